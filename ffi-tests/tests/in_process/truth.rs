//! The example receivers say the same in both flows, and say when they do not work.

use std::f64::consts::PI;

use ami_host::{Channel, Device, Link, Part, Simulation, WarningCode};

use ffi_tests::touchstone;

use crate::kit;

fn link(tx: &str, rx: &str, rate: f64, loss_db: f64) -> Link {
    let [tx, rx] = [tx, rx].map(|model| Device::kit(kit(model)));
    Link::new(rate)
        .tx(tx)
        .rx(rx)
        .channel(Channel::lossy_line(loss_db))
        .samples_per_ui(16)
}

fn adc(loss_db: f64) -> Link {
    link("tx_ffe", "rx_adc", 53.125e9, loss_db).symbols(30_000)
}

/// Without those of the model's own message and of settings.
fn codes(run: &Simulation) -> Vec<WarningCode> {
    let codes = run.warnings.iter().map(|warning| warning.code);
    codes
        .filter(|code| ![WarningCode::ModelMessage, WarningCode::Setting].contains(code))
        .collect()
}

#[test]
fn eyes_and_error_rates_agree() {
    for (tx, rx, rate, losses, noise_density) in [
        ("tx_ffe", "rx_ctle_dfe", 28e9, [6.0, 13.0, 20.0], 1.4e-5),
        ("pcie5_tx", "pcie5_rx", 32e9, [15.0, 25.0, 36.0], 1e-6),
        (
            "tx_ffe",
            "rx_mixed_signal",
            28e9,
            [10.0, 18.0, 26.0],
            2.5e-6,
        ),
        ("tx_ffe", "rx_pam4", 26.5625e9, [5.0, 10.0, 14.0], 1.5e-6),
        ("tx_ffe", "rx_adc", 53.125e9, [12.0, 24.0, 35.0], 9e-8),
    ] {
        for loss_db in losses {
            let run = link(tx, rx, rate, loss_db).error_rate(2e-5).run().unwrap();
            let gap = (run.eye_height - run.statistical.eye_height).abs();
            assert!(
                gap < (0.15 * run.statistical.eye_height).max(0.005),
                "{rx} at {loss_db} dB: {run:#?}"
            );
            assert_eq!(codes(&run), []);
        }

        let run = link(tx, rx, rate, losses[2])
            .noise_density(noise_density)
            .symbols(1_000_000)
            .run()
            .unwrap();
        let ratio = run.errors as f64 / run.symbols as f64 / run.statistical.error_rate;
        assert!(
            run.errors >= 50 && (0.1..10.0).contains(&ratio),
            "{rx}: {run:#?}"
        );
    }
}

/// The DFE's tap is then negative, and its step makes the edges of Init's response cross more than once.
#[test]
fn the_eyes_agree_behind_a_transmitter_that_equalises_too_much() {
    for loss_db in [4.0, 12.0, 18.0] {
        let link = adc(loss_db)
            .samples_per_ui(32)
            .set("tx.ffe.taps.-1", -0.18)
            .set("tx.ffe.taps.0", 0.55)
            .set("tx.ffe.taps.1", -0.27)
            .error_rate(2e-5);

        let run = link.run().unwrap();
        let gap = (run.eye_height - run.statistical.eye_height).abs();
        assert!(gap < 0.15 * run.eye_height, "{loss_db} dB: {run:#?}");

        let init_only = Device::kit(kit("rx_adc")).init_only();
        let by_init = link.rx(init_only).run().unwrap();
        assert_eq!(by_init.errors, 0, "{loss_db} dB: {by_init:#?}");
    }
}

#[test]
fn the_noise_that_a_receiver_declares_is_in_both_flows_once() {
    let without_own = adc(35.0).set("rx.noise.included", "False");
    let outside = without_own.clone().noise_density(8.2e-9).run().unwrap();
    assert!(without_own.run().unwrap().snr_db > outside.snr_db + 4.0);

    for density in [0.0, 4e-9, 8.2e-9] {
        let run = adc(35.0).noise_density(density).run().unwrap();
        assert!((run.snr_db - outside.snr_db).abs() < 0.3, "{run:#?}");
        assert!((run.statistical.eye_height - outside.statistical.eye_height).abs() < 0.003);
        assert_eq!(codes(&run), []);
    }

    let quiet = adc(35.0).without(Part::Noise).run().unwrap();
    assert!(quiet.snr_db > outside.snr_db + 4.0, "{quiet:#?}");
    let doubled = adc(35.0).set("rx.noise.included", "True");
    assert_eq!(
        codes(&doubled.noise_density(1e-9).run().unwrap()),
        [WarningCode::NoiseTwice]
    );
}

#[test]
fn a_loss_that_drowns_the_signal_in_that_noise_gives_errors_by_default() {
    let run = adc(52.0).symbols(100_000).run().unwrap();
    let bursts: usize = run.bursts.iter().sum();
    let expected = run.statistical.error_rate * 1e5;
    assert!(bursts > 20, "{run:#?}");
    assert!(
        (0.25..4.0).contains(&(bursts as f64 / expected)),
        "{run:#?}"
    );
}
#[test]
fn jitter_at_the_converter_adds_noise_as_its_square() {
    let noise_at = |rj: f64| {
        let run = adc(24.0).set("rx.Rx_Rj", format!("{rj}UI")).run().unwrap();
        assert!(
            run.notes
                .iter()
                .any(|note| note.contains("dsp.cdr.sampler.rj"))
        );
        10f64.powf(-run.snr_db / 10.0)
    };

    let [none, little, twice] = [0.0, 0.02, 0.04].map(noise_at);
    assert!(
        ((twice - none) / (little - none) - 4.0).abs() < 0.7,
        "{none} {little} {twice}"
    );
}

#[test]
fn sinusoidal_jitter_reaches_the_converter_as_random_jitter_of_its_power_does() {
    let snr_db = |budget: &str, ui: f64| {
        adc(24.0)
            .set(budget, format!("{ui}UI"))
            .run()
            .unwrap()
            .snr_db
    };
    let sinusoidal = snr_db("rx.Rx_Sj", 0.05);
    assert!((sinusoidal - snr_db("rx.Rx_Rj", 0.05 / 2f64.sqrt())).abs() < 0.3);
    assert!(sinusoidal < snr_db("rx.Rx_Sj", 0.0) - 2.0);
}

#[test]
fn clipping_and_a_lack_of_lock_are_warned_of() {
    let clipped = adc(24.0).set("rx.agc.target_rms", 0.3).run().unwrap();
    assert!(codes(&clipped).contains(&WarningCode::Clipping));
    assert!(clipped.models[1].message.contains("will clip"));

    let drowned = adc(24.0).noise_density(1e-4).run().unwrap();
    assert!(codes(&drowned).contains(&WarningCode::NotLocked));

    let hurried = adc(24.0)
        .ppm(-4000.0)
        .set("rx.Ignore_Bits", 0)
        .run()
        .unwrap();
    assert!(hurried.warnings[0].message.contains("a larger Ignore_Bits"));
}

#[test]
fn the_ctle_is_chosen_well_on_a_channel_with_a_stub() {
    // A line, and half of the signal once more from a stub whose notch lies at 17 GHz.
    let text = touchstone(2, 50e6, |frequency, from, to| match from == to {
        true => (0.0, 0.0),
        false => (
            (PI * frequency / 34e9).cos() / (1.0 + (frequency / 9e9).powi(2)).sqrt(),
            1e-9 + (frequency / 9e9).atan() / (2.0 * PI * frequency.max(1.0)),
        ),
    });
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stub.s2p");
    std::fs::write(&path, text).unwrap();

    let [tx, rx] = ["tx_ffe", "rx_pam4"].map(|model| Device::kit(kit(model)));
    let link = Link::new(26.5625e9)
        .tx(tx)
        .rx(rx)
        .channel(Channel::open(path).unwrap())
        .samples_per_ui(16)
        .symbols(10_000);
    let snr_at = |peaking_db: i32| {
        let fixed = link.clone().set("rx.ctle.mode", "Fixed");
        let run = fixed.set("rx.ctle.peaking_db", peaking_db).run();
        run.unwrap().snr_db
    };

    let best = [0, 4, 8, 12, 16]
        .map(snr_at)
        .into_iter()
        .fold(0.0, f64::max);
    assert!(link.run().unwrap().snr_db > best - 1.0);
}
