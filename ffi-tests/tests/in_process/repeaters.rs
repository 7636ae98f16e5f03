//! Redrivers and retimers between two channels.

use std::fs;
use std::path::Path;

use ami_host::{Channel, Device, Error, Link, ModelError, Modulation, Part};
use approx::assert_abs_diff_eq;
use ffi_tests::{
    Kits, MATCHED, assert_refused, cursor_text, lossless, number, shared_data, sigmas_at, sim,
    write_cursors,
};

use crate::kit;

fn cursors(cursors: &[f64]) -> Channel {
    Channel::parse("h.csv", &cursor_text(cursors)).unwrap()
}

/// Both halves of a wire that repeats.
fn wire(kits: &Kits, kind: &str, more: &str) -> [Device; 2] {
    let reserved = format!("(Repeater_Type (Usage Info) (Type String) (Value \"{kind}\")){more}");
    [
        kits.add("rx", MATCHED, &reserved),
        kits.add("tx", MATCHED, ""),
    ]
}

fn through(link: Link, [input, output]: [Device; 2]) -> Link {
    link.repeater(input, output)
}

fn convolve(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; a.len() + b.len()];
    for (i, x) in a.iter().enumerate() {
        sums[i..]
            .iter_mut()
            .zip(b)
            .for_each(|(sum, y)| *sum += x * y);
    }
    sums
}

#[test]
fn the_redriver_makes_the_eye_after_two_boards_five_times_as_tall() {
    let [tx, rx] = ["pcie5_tx", "pcie5_rx"].map(|model| Device::kit(kit(model)));
    let board = shared_data("channels/board_40ghz/example2_THRU.s4p")
        .map(|path| Channel::open(path).unwrap());

    for channel in board.into_iter().chain([Channel::lossy_line(30.0)]) {
        let first = Link::new(32e9)
            .without(Part::Jitter)
            .without(Part::Noise)
            .tx(tx.clone())
            .rx(rx.clone())
            .channel(channel.clone());
        let halves = Device::repeater_halves(kit("redriver_rx")).unwrap();
        let [direct, redriven] = [first.clone(), through(first, halves)]
            .map(|link| link.channel(channel.clone()).run().unwrap());
        assert!(
            redriven.errors == 0 && redriven.eye_height > 5.0 * direct.eye_height,
            "{direct:#?} {redriven:#?}"
        );
    }
}

#[test]
fn both_flows_of_linear_redrivers_are_the_convolution_of_the_cursors() {
    let (kits, ends) = (Kits::new(), Kits::new());
    let pieces = [&[1.0, 0.2][..], &[0.05, 0.8, -0.1], &[0.9, 0.0, 0.1]];
    let whole = convolve(&convolve(pieces[0], pieces[1]), pieces[2]);
    let worst = 2.0 * whole.iter().copied().fold(0.0, f64::max)
        - whole.iter().map(|volts| volts.abs()).sum::<f64>();

    // Each bit takes one model's GetWave away.
    for init_only in 0..16 {
        let flow = |bit: u32, device: Device| {
            if init_only >> bit & 1 == 1 {
                device.init_only()
            } else {
                device
            }
        };
        let [input, output] = wire(&kits, "Redriver", "");
        let halves = [flow(0, input), flow(1, output)];

        let link = Link::new(10e9)
            .symbols(5000)
            .tx(flow(2, ends.add("tx", MATCHED, "")))
            .rx(flow(3, ends.add("rx", MATCHED, "")));
        let link = through(
            through(link.channel(cursors(pieces[0])), halves.clone()).channel(cursors(pieces[1])),
            halves,
        );
        let halving = ["tx", "repeater.rx", "repeater2.tx", "rx"]
            .iter()
            .fold(link, |link, end| {
                link.set(&format!("{end}.habit"), "halves")
            });

        let run = halving.channel(cursors(pieces[2])).run().unwrap();
        assert_abs_diff_eq!(run.eye_height, worst / 32.0, epsilon = 1e-6);
        assert_abs_diff_eq!(run.statistical.eye_height, worst / 32.0, epsilon = 2e-5);
        assert_abs_diff_eq!(run.repeaters[0].eye_height, 0.8 / 4.0, epsilon = 1e-6);
    }
}

#[test]
fn both_flows_carry_the_noise_and_the_jitter_that_a_redriver_declares() {
    let kits = Kits::new();
    let redriven = |reserved: &str, after: &[f64]| {
        let link = lossless().without(Part::Analog).symbols(200_000);
        through(link, wire(&kits, "Redriver", reserved)).channel(cursors(after))
    };

    // The second channel filters the noise as it does the symbols, and half of those have its postcursor against them.
    let link = redriven(
        "(Rx_Noise (Usage Info) (Type Float) (Value 0.02))",
        &[0.6, 0.2],
    );
    let run = link.run().unwrap();
    let expected = 0.4 - 2.0 * sigmas_at(2e-12) * 0.02 * 0.6f64.hypot(0.2);
    assert_abs_diff_eq!(run.statistical.eye_height, expected, epsilon = 0.002);
    assert!(
        run.eye_height < 0.4 - 0.08 && run.warnings.is_empty(),
        "{run:#?}"
    );

    let link = redriven(
        "(Rx_UniformNoise (Usage Info) (Type Float) (Value 0.1))",
        &[0.6, 0.2],
    );
    let run = link.run().unwrap();
    assert_abs_diff_eq!(
        run.statistical.eye_height,
        0.4 - 2.0 * 0.08,
        epsilon = 0.002
    );

    let link = redriven("(Rx_Rj (Usage Info) (Type UI) (Value 0.015))", &[1.0]);
    let run = link.set("repeater.tx.Tx_Rj", "0.02UI").run().unwrap();
    let expected = 1.0 - 2.0 * sigmas_at(2e-12) * 0.025;
    assert_abs_diff_eq!(run.statistical.eye_width_ui, expected, epsilon = 0.02);
    assert_abs_diff_eq!(
        run.extrapolated.unwrap().eye_width_ui,
        expected,
        epsilon = 0.04
    );
}

fn column(file: &Path, heading: &str) -> Vec<f64> {
    let text = fs::read_to_string(file).unwrap();
    let index = text
        .lines()
        .next()
        .unwrap()
        .split(',')
        .position(|name| name == heading)
        .unwrap();
    text.lines()
        .skip(1)
        .map(|row| row.split(',').nth(index).unwrap().parse().unwrap())
        .collect()
}

#[test]
fn the_example_redriver_is_its_stimulus_convolved_with_its_response() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--rate 32G --samples-per-ui 16 --symbols 2000 --channel h.csv --repeater {} --channel h.csv --save out --report r.html \
                 --set repeater.tx.compression.curve=Off --set repeater.rx.ctle.setting=1";
    let decay = |row: i32| {
        format!(
            "{:e},{:e}\n",
            f64::from(row) * 2e-12,
            f64::from(row) * (-f64::from(row) / 12.0).exp() / 144.0 / 2e-12
        )
    };
    fs::write(
        folder.path().join("h.csv"),
        (0..300).map(decay).collect::<String>(),
    )
    .unwrap();
    let result = sim(folder.path(), flags, &[&kit("redriver_rx")]);

    let impulse = column(
        &folder.path().join("out/responses.csv"),
        "with_repeater_tx_impulse_v_per_s",
    );
    let [sent, received] = ["tx_output_v", "rx_output_v"]
        .map(|name| column(&folder.path().join("out/waves.csv"), name));
    let expected: Vec<f64> = convolve(&sent, &impulse)
        .iter()
        .map(|sum| sum / 32e9 / 16.0)
        .collect();
    assert_abs_diff_eq!(
        received[impulse.len()..],
        expected[impulse.len()..received.len()],
        epsilon = 1e-6
    );

    assert_eq!(result["repeaters"][0]["rx"]["values"]["ctle.setting"], 1.0);
    assert!(
        fs::read_to_string(folder.path().join("r.html"))
            .unwrap()
            .contains("Eye at repeater.rx")
    );
}

#[test]
fn noise_at_a_redrivers_pad_reaches_the_last_receiver_in_both_flows() {
    let kits = Kits::new();
    let link = through(
        lossless().without(Part::Analog),
        wire(&kits, "Redriver", ""),
    )
    .channel(Channel::lossy_line(0.0));
    let run = link
        .set("repeater.tx.habit", "halves")
        .noise_density(1e-6)
        .symbols(50_000)
        .run()
        .unwrap();

    // White to 160 GHz: once halved, and once whole.
    let sigma = (1e-6 * 160.0 * 1.25f64).sqrt();
    assert_abs_diff_eq!(run.snr_db, 20.0 * (0.25 / sigma).log10(), epsilon = 0.1);
    assert_abs_diff_eq!(
        run.statistical.eye_height,
        0.5 - 2.0 * 7.034 * sigma,
        epsilon = 2e-3
    );
}

#[test]
fn a_retimer_removes_the_jitter_that_a_redriver_passes_on() {
    let kits = Kits::new();
    let width = |kind: &str| {
        let link = lossless()
            .without(Part::Analog)
            .set("tx.Tx_Dj", "0.2UI")
            .set("repeater.rx.habit", "ticks");
        let run = through(link, wire(&kits, kind, ""))
            .channel(Channel::lossy_line(0.0))
            .run()
            .unwrap();
        assert_eq!(run.errors, 0);
        assert_abs_diff_eq!(run.repeaters[0].eye_width_ui, 0.6, epsilon = 0.04);
        [run.eye_width_ui, run.statistical.eye_width_ui]
    };

    assert_abs_diff_eq!(width("Redriver")[..], [0.6; 2][..], epsilon = 0.04);
    assert_abs_diff_eq!(width("Retimer")[..], [1.0; 2][..], epsilon = 0.04);
}

#[test]
fn a_retimer_with_a_real_clock_follows_an_offset_and_can_come_twice() {
    let (kit, folder) = (kit("retimer_rx"), tempfile::tempdir().unwrap());
    let flags = "--rate 10G --loss 6 --ppm 300 --set tx.Tx_Rj=0.03UI --repeater {} --repeater {} --set repeater2.tx.swing=0";
    let result = sim(folder.path(), flags, &[&kit, &kit]);

    assert!(
        result["errors"] == 0
            && result["ignored_symbols"] == 6002
            && result["channel_loss_db"] == 18.0,
        "{result}"
    );
    assert!(
        number(&result, "/eye_width_ui") > number(&result, "/repeaters/0/eye_width_ui"),
        "{result}"
    );
    assert_eq!(
        [0, 1].map(|index| number(&result, &format!("/repeaters/{index}/tx/values/Tx_V"))),
        [0.8, 0.5]
    );
}

#[test]
fn a_retimer_sends_its_wrong_decisions_on() {
    let kits = Kits::new();
    let run = |more: &str, modulation: Modulation| {
        let link = lossless()
            .without(Part::Analog)
            .symbols(40_000)
            .modulation(modulation)
            .set("repeater.rx.habit", "ticks");
        through(link, wire(&kits, "Retimer", more))
            .channel(Channel::lossy_line(0.0))
            .run()
    };
    assert_eq!(run("", Modulation::PAM4).unwrap().errors, 0);

    // Two sigma to the threshold.
    let noisy = run(
        "(Rx_Noise (Usage Info) (Type Float) (Value 0.25))",
        Modulation::NRZ,
    )
    .unwrap();
    assert_abs_diff_eq!(noisy.errors as f64 / 40_000.0, 0.02275, epsilon = 0.003);
    assert_abs_diff_eq!(noisy.statistical.error_rate, 0.02275, epsilon = 2e-4);
    assert_eq!(noisy.statistical.eye_height, 0.0);

    // Five and a half sigma give no error in this run, and far more than 1e-12.
    let rare = run(
        "(Rx_Noise (Usage Info) (Type Float) (Value 0.09))",
        Modulation::NRZ,
    )
    .unwrap();
    assert!(rare.errors == 0 && rare.eye_height > 0.99, "{rare:#?}");
    assert_eq!(rare.extrapolated.unwrap().eye_height, 0.0);

    // Every symbol is held, so none of the data get through.
    let deaf = run(
        "(Rx_Receiver_Sensitivity (Usage Info) (Type Float) (Value 0.6))",
        Modulation::NRZ,
    );
    assert_eq!(deaf.err(), Some(ModelError::DataNotFound.into()));
}

#[test]
fn a_repeater_that_cannot_serve_is_named() {
    let kits = Kits::new();
    let silent = through(lossless(), wire(&kits, "Retimer", "")).run();
    assert!(
        matches!(
            &silent,
            Err(Error::Model(ModelError::RetimerWithoutTicks { .. }))
        ),
        "{silent:?}"
    );

    write_cursors(&kits.file("h.csv"), &[1.0]);
    let redriver = kit("redriver_rx");
    for (flags, code, cause) in [
        ("--repeater rx.ibs", 1, "has no [Repeater Pin]"),
        (
            "--channel h.csv --repeater {}",
            2,
            "between two ‹channel› flags",
        ),
        (
            "--repeater {} --set repeater2.rx.a=1",
            2,
            "names no model of this link",
        ),
    ] {
        assert_refused(
            kits.folder(),
            &format!("--rate 10G {flags}"),
            &[&redriver],
            code,
            cause,
        );
    }
}
