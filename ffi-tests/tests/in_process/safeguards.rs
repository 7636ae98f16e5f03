//! What a chain declares and holds without being asked, and how an author overrides it.
#![allow(dead_code, reason = "a parameter is read only through the out string")]

use ami_host::{Channel, Device, Link, Part, Simulation};
use ami_sdk::__private::ami::{AmiFile, VersionChoice};
use ami_sdk::testing::Harness;
use ami_sdk::{Exported, parts::*, prelude::*};

macro_rules! model {
    ($role:ident, $($item:tt)+) => {{
        #[derive(Params, Chain)]
        $($item)+
        export_model!($role<Own>);
        AMI_MODEL
    }};
}

fn ami(model: Exported) -> AmiFile {
    model.ami_file().unwrap()
}

fn paths(model: Exported) -> String {
    let paths: Vec<String> = ami(model)
        .parameters()
        .into_iter()
        .map(|(path, _)| path)
        .collect();
    paths[2..].join(" ")
}

fn value(model: Exported, path: &str) -> String {
    let file = ami(model);
    let parameter = file
        .parameters()
        .into_iter()
        .find(|(own, _)| own == path)
        .unwrap()
        .1;
    parameter.default_values()[0].to_string()
}

fn version(model: Exported) -> String {
    ami(model)
        .set_version(VersionChoice::Ratified)
        .unwrap()
        .to_string()
}

#[test]
fn the_shortest_receiver_declares_its_safeguards_in_the_words_of_its_version() {
    let nrz = model!(
        Rx,
        #[ami(show())]
        struct Own {
            ctle: Ctle,
            dfe: Dfe<2>,
        }
    );
    assert_eq!(
        paths(nrz),
        "Rx_Clock_PDF Max_Init_Aggressors Ignore_Bits dfe.cdr.lock.locked dfe.cdr.lock.restarts"
    );
    assert_eq!([version(nrz), value(nrz, "Ignore_Bits")], ["5.1", "15000"]);

    let adc = model!(
        Rx,
        #[ami(show(dsp.mode))]
        struct Own {
            agc: Agc,
            ffe: Ffe<0, 1>,
            dsp: AdcEqualiser<0, 0, 1, Nrz>,
        }
    );
    assert_eq!(
        paths(adc),
        "Rx_Clock_Recovery_Mean Rx_Clock_Recovery_Rj Rx_Clock_Recovery_Dj Rx_Noise Max_Init_Aggressors Ignore_Bits dsp.mode \
         dsp.cdr.sampler.rj dsp.cdr.sampler.dj dsp.cdr.sampler.sj dsp.cdr.sampler.dcd dsp.cdr.lock.locked \
         dsp.cdr.lock.restarts dsp.clipped"
    );
    assert_eq!([version(adc), value(adc, "Ignore_Bits")], ["6.0", "30002"]);
}

#[test]
fn an_author_overrides_each() {
    let own = model!(
        Rx,
        #[ami(show())]
        struct Own {
            #[ami(with(cdr.lock(hide)))]
            dfe: Dfe<2>,
            #[ami(reserved = Rx_Clock_Recovery_Rj, type = UI, default = 0.01)]
            dither: f64,
            #[ami(reserved = Ignore_Bits, default = 7)]
            settling: u32,
            #[ami(reserved = Max_Init_Aggressors, hide)]
            aggressors: u32,
        }
    );
    assert_eq!(paths(own), "Rx_Clock_Recovery_Rj Ignore_Bits");
    assert_eq!(value(own, "Ignore_Bits"), "7");
}

#[test]
fn show_keeps_a_group_a_corner_and_a_parameter_that_was_hidden() {
    let own = model!(
        Tx,
        #[ami(show(ffe.taps, ffe.spacing))]
        struct Own {
            ffe: Ffe<0, 1>,
            #[ami(with(gain_db(corner = [0.0, -1.0, 1.0])))]
            vga: Vga,
            secret: f64,
        }
    );
    assert_eq!(
        paths(own),
        "Max_Init_Aggressors Ignore_Bits ffe.taps.0 ffe.taps.1 ffe.spacing vga.gain_db"
    );
    let lane = Harness::new(own)
        .input("(own (Ignore_Bits 2) (secret 1))")
        .init()
        .unwrap();
    assert!(lane.message().contains("`secret`") && !lane.message().contains("Ignore_Bits"));
}

#[test]
fn a_declared_jitter_goes_to_the_sampler_of_an_adc_and_of_nothing_else() {
    #[derive(Parts)]
    struct Jittered {
        sampler: JitteredSampler,
    }
    let adc = model!(
        Rx,
        struct Own {
            dsp: AdcEqualiser<0, 0, 1>,
            #[ami(reserved = Rx_Rj, type = UI, corner = [0.02, 0.03, 0.01])]
            jitter: f64,
        }
    );
    assert!(!paths(adc).contains("Rx_Rj") && value(adc, "dsp.cdr.sampler.rj") == "0.02");
    assert!(
        Harness::new(adc)
            .set("dsp.cdr.sampler.rj", 0.03)
            .init()
            .is_ok()
    );

    let analog = model!(
        Rx,
        struct Own {
            dfe: Dfe<1, Jittered>,
            #[ami(reserved = Rx_Rj, type = UI, default = 0.02)]
            jitter: f64,
        }
    );
    assert_eq!(
        [value(analog, "Rx_Rj"), value(analog, "dfe.cdr.sampler.rj")],
        ["0.02", "0"]
    );

    let in_seconds = model!(
        Rx,
        struct Own {
            dsp: AdcEqualiser<0, 0, 1>,
            #[ami(reserved = Rx_Dj, default = 1e-12)]
            jitter: f64,
        }
    );
    assert!(
        in_seconds
            .ami_file()
            .unwrap_err()
            .to_string()
            .contains("give it `type = UI`")
    );
}

#[test]
fn a_transmitter_has_its_pad_noise_in_its_wave() -> Result<()> {
    let tx = model!(
        Tx,
        struct Own {
            noise: PadNoise,
        }
    );
    assert_eq!(
        paths(tx),
        "Max_Init_Aggressors noise.density noise.included noise.seed"
    );

    let mut wave = vec![0.0; 200_000];
    Harness::new(tx)
        .timing(25e9, 16.0)
        .init()?
        .get_wave(&mut wave)?;
    let power = wave.iter().map(|volts| volts * volts).sum::<f64>() / wave.len() as f64;
    assert!((power / (1e-8 * 200.0) - 1.0).abs() < 0.02, "{power}");
    Ok(())
}

#[test]
fn init_refuses_a_rate_that_is_not_declared() {
    let own = model!(
        Rx,
        #[ami(symbol_rates = [8e9, 16e9..=20e9])]
        struct Own {
            vga: Vga,
        }
    );
    for rate in [8e9, 8.002e9, 16e9, 18e9, 20e9] {
        assert!(Harness::new(own).timing(rate, 8.0).init().is_ok());
    }
    assert!(Harness::new(own).init().is_ok());

    let error = Harness::new(own)
        .timing(32e9, 8.0)
        .init()
        .err()
        .unwrap()
        .to_string();
    assert!(
        error.contains("runs at 32 GBd, but this model is valid only at 8 or 16 to 20 GBd"),
        "{error}"
    );
}

#[test]
fn what_firmware_writes_is_held_in_every_block() -> Result<()> {
    /// It knows nothing of firmware.
    #[derive(Params)]
    struct Offset {
        #[ami(range = -0.1..=0.1, increment = 0.02)]
        volts: f64,
    }
    impl Block for Offset {
        fn init(&mut self, _: &mut Init) -> Result<()> {
            Ok(())
        }
        fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
            wave.iter_mut().for_each(|sample| *sample += self.volts);
            Ok(())
        }
    }
    let own = model!(
        Rx,
        #[ami(control = |rx: &mut Own, _: &[Symbol]| (rx.ctle.dc_gain_db, rx.offset.volts) = (300.0, rx.wanted), every_ui = 4)]
        struct Own {
            #[ami(with(mode(default = Mode::Fixed)))]
            ctle: Ctle,
            offset: Offset,
            wanted: f64,
        }
    );

    for (wanted, held) in [(5.0, 0.1), (0.033, 0.04), (-1e9, -0.1)] {
        let mut wave = vec![0.01; 20_000];
        Harness::new(own)
            .set("wanted", wanted)
            .init()?
            .get_wave(&mut wave)?;
        assert!(
            (wave[19_999] - (0.01 * 10.0 + held)).abs() < 1e-9,
            "{}",
            wave[19_999]
        );
    }
    Ok(())
}

#[test]
fn the_same_poles_give_one_wave_from_a_file_from_rust_and_from_parameters() -> Result<()> {
    #[derive(CtleTables)]
    #[ami(typ = "fixtures/sliced_ctle.csv", slices = 2)]
    struct InFile;

    struct InRust;
    impl CtleSettings for InRust {
        const SETTINGS: &[Transfer<'_>] = &[Transfer::new(
            -3.0,
            &[Root::real(-4e9)],
            &[Root::real(-9e9), Root::pair(-70e9, 0.0)],
        )];
    }

    let wave_of = |model: Exported, settings: &str| -> Result<Vec<f64>> {
        let mut wave = vec![1.0; 200];
        let harness = Harness::new(model)
            .timing(28e9, 8.0)
            .input(&format!("(safeguards (ctle {settings}))"));
        harness.init()?.get_wave(&mut wave)?;
        Ok(wave)
    };
    let of_file = wave_of(
        model!(
            Rx,
            struct Own {
                ctle: TableCtle<InFile>,
            }
        ),
        "(slice 1)",
    )?;
    assert_eq!(
        of_file,
        wave_of(
            model!(
                Rx,
                struct Own {
                    ctle: TableCtle<InRust>,
                }
            ),
            ""
        )?
    );
    let rows = "(dc_gain_db -3) (zeros -4e9 0) (poles -9e9 0 -70e9 0 -70e9 0)";
    assert_eq!(
        of_file,
        wave_of(
            model!(
                Rx,
                struct Own {
                    ctle: PoleZero,
                }
            ),
            rows
        )?
    );
    Ok(())
}

fn on_a_short_line(link: Link) -> Simulation {
    let link = link.channel(Channel::lossy_line(3.0)).samples_per_ui(16);
    link.symbols(50_000).run().unwrap()
}

#[test]
fn the_links_noise_replaces_only_that_of_a_block_at_the_pad() {
    let at_pad = model!(
        Rx,
        struct Own {
            #[ami(with(density(default = 3e-5, hide)))]
            noise: PadNoise,
            filter: LowPass<4>,
        }
    );
    let behind = model!(
        Rx,
        struct Own {
            gain: Vga,
            #[ami(with(density(default = 3e-5)))]
            noise: PadNoise,
            filter: LowPass<4>,
        }
    );
    let snr_db = |rx: Exported, density: f64| {
        on_a_short_line(Link::new(28e9).rx(rx).noise_density(density)).snr_db
    };
    assert!((snr_db(at_pad, 3e-5) - snr_db(at_pad, 0.0)).abs() < 0.2);
    assert!((snr_db(behind, 3e-5) - snr_db(at_pad, 6e-5)).abs() < 0.2);
    assert!(snr_db(behind, 3e-5) < snr_db(behind, 0.0) - 1.0);
}

#[test]
fn a_transmitters_noise_counts_once_at_a_receiver_without_get_wave() {
    let tx = model!(
        Tx,
        struct Own {
            #[ami(with(sndr_db(default = 20.0)))]
            noise: TxNoise,
        }
    );
    let rx = model!(
        Rx,
        struct Own {
            partner: TxNoise,
            filter: LowPass<4>,
        }
    );
    let [both, init_only] = [Device::from(rx), Device::from(rx).init_only()]
        .map(|rx| on_a_short_line(Link::new(28e9).tx(tx).rx(rx)).snr_db);
    assert!((both - init_only).abs() < 0.4, "{both} and {init_only}");
}

#[test]
fn the_jitter_at_an_adc_goes_with_jitter_and_not_with_noise() {
    let rx = model!(
        Rx,
        struct Own {
            filter: LowPass<4>,
            agc: Agc,
            dsp: AdcEqualiser<-2, 6, 1>,
            #[ami(reserved = Rx_Rj, type = UI, default = 0.08)]
            jitter: f64,
        }
    );
    let link = Link::new(28e9).rx(rx);
    let [all, quiet, steady] = [
        link.clone(),
        link.clone().without(Part::Noise),
        link.without(Part::Jitter),
    ]
    .map(on_a_short_line);
    assert_eq!(quiet.statistical.eye_height, all.statistical.eye_height);
    assert!(steady.snr_db > all.snr_db + 3.0);
}

#[test]
fn an_adc_whose_sampler_cannot_take_a_declared_jitter_is_refused() {
    #[derive(Parts)]
    struct Steady {
        sampler: IdealSampler,
    }
    let rx = model!(
        Rx,
        struct Own {
            dsp: AdcEqualiser<0, 0, 1, Steady>,
            #[ami(reserved = Rx_Rj, type = UI, default = 0.05)]
            jitter: f64,
        }
    );
    let error = rx.ami_file().unwrap_err().to_string();
    assert!(error.contains("use JitteredSampler"), "{error}");
}

#[test]
fn limits_that_contradict_each_other_are_refused() {
    let rx = model!(
        Rx,
        struct Own {
            #[ami(with(limits.of_cursor(default = [(0.3, 0.5)]), limits.sum(default = 0.5)))]
            dfe: Dfe<4>,
        }
    );
    let error = Harness::new(rx).init().err().unwrap().to_string();
    assert!(error.contains("sum at 1.200 or more"), "{error}");
}
