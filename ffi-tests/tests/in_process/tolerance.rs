//! Jitter tolerance and spread-spectrum clocking.

use std::f64::consts::TAU;

use ami_host::{Device, Link, WarningCode};

use crate::plain_receiver::AMI_MODEL;
use ffi_tests::{assert_refused, lossless, number, sim};

use crate::kit;

fn linear_loop(gain: f64) -> Link {
    lossless()
        .rx(AMI_MODEL)
        .set("rx.gain", gain)
        .pattern("clock".parse().unwrap())
        .symbols(1000)
}

#[test]
fn a_linear_loop_tolerates_what_its_closed_form_says() {
    // Its corner is at 16 MHz.
    const GAIN: f64 = 0.01;
    for hertz in [3e5, 3e6, 3e7, 3e8] {
        // The open loop is GAIN / (z - 1), and the margin is a UI.
        let (sine, cosine) = (TAU * hertz / 10e9).sin_cos();
        let expected = (cosine - 1.0 + GAIN).hypot(sine) / (cosine - 1.0).hypot(sine);

        let found = linear_loop(GAIN).jitter_tolerance(hertz).unwrap();
        println!("{hertz:e} Hz: {found:.3} UI for {expected:.3}");
        assert!(
            (found / expected - 1.0).abs() < 0.15,
            "{found} for {expected} at {hertz:e} Hz"
        );
    }

    let noisy = linear_loop(GAIN).set("rx.Rx_Noise", 0.25);
    assert_eq!(noisy.jitter_tolerance(3e8), Ok(0.0));
    assert!(noisy.error_rate(0.1).jitter_tolerance(3e8).unwrap() > 0.5);
}

#[test]
fn the_spread_is_a_triangle_below_the_rate() {
    const CYCLE: usize = 20_000;
    let link = linear_loop(0.5)
        .ssc(5000.0, 10e9 / CYCLE as f64)
        .symbols(2 * CYCLE);
    let run = link.record(2 * CYCLE).run().unwrap();
    assert_eq!(run.errors, 0);

    for ticks in run.waves.unwrap().ticks.chunks_exact(200) {
        let share = (ticks[100] * 10e9 / CYCLE as f64).fract();
        let expected = -5000.0 * 2.0 * share.min(1.0 - share);
        let found = 1e6 * (199.0 / 10e9 / (ticks[199] - ticks[0]) - 1.0);
        assert!(
            (found - expected).abs() < 60.0,
            "{found} ppm for {expected}"
        );
    }

    // A fixed phase follows the spread, as it does an offset.
    let ideal = lossless()
        .ssc(5000.0, 33e3)
        .symbols(200_000)
        .samples_per_ui(8)
        .run()
        .unwrap();
    assert!(ideal.errors == 0 && ideal.eye_height > 0.999, "{ideal:?}");
    assert_eq!(ideal.warnings[0].code, WarningCode::ShortRun);
}

#[test]
fn the_mixed_signal_receiver_tracks_the_spread_of_pci_express() {
    let [tx, rx] = ["tx_ffe", "rx_mixed_signal"].map(|model| Device::kit(kit(model)));
    let link = Link::new(28e9)
        .tx(tx)
        .rx(rx)
        .samples_per_ui(16)
        .symbols(900_000);
    let run = link.ssc(5000.0, 33e3).run().unwrap();
    assert!(run.errors == 0 && run.used_clock_ticks, "{run:#?}");
}

#[test]
fn a_mask_is_a_line_between_its_rows() {
    let folder = tempfile::tempdir().unwrap();
    let points = |mask: &str| {
        std::fs::write(folder.path().join("mask.csv"), format!("Hz,UIpp\n{mask}")).unwrap();
        let flags =
            "--rate 32G --loss 10 --symbols 5000 --samples-per-ui 8 --rx {} --jtol mask.csv";
        let result = sim(folder.path(), flags, &[&kit("pcie5_rx")]);
        result["jtol"].as_array().unwrap().clone()
    };

    // The tolerance falls steeply and then lies flat, so a straight line from below it at each end crosses it.
    let missed = points("3e6,1.3\n3e8,0.4\n");
    let [first, between @ .., last] = &missed[..] else {
        panic!("{missed:?}")
    };
    let is_below = |point| number(point, "amplitude_ui_pp") < number(point, "mask_ui_pp");
    assert!(!is_below(first) && !is_below(last), "{missed:?}");
    assert!(between.iter().any(is_below), "{missed:?}");
    for point in between {
        let line = 1.3 * (0.4f64 / 1.3).powf((number(point, "frequency") / 3e6).log10() / 2.0);
        assert!((number(point, "mask_ui_pp") / line - 1.0).abs() < 0.01);
        assert!(point["meets_mask"] == false && point["closed_at_mask"] != is_below(point));
    }

    assert_eq!(points("3e7,0.1\n3e8,0.1\n").len(), 2);
}

#[test]
fn a_sinusoid_of_the_same_frequency_adds_to_the_jitter_on_trial() {
    for hertz in [1e7, 1.3e7, 2e7] {
        let link = ffi_tests::lossless().symbols(5000).set("tx.Tx_Sj", "0.2UI");
        let link = link.set("tx.Tx_Sj_Frequency", hertz);
        let found = link.jitter_tolerance(hertz).unwrap();
        assert!((0.55..0.61).contains(&found), "{found} at {hertz}");
    }
}

#[test]
fn a_mask_in_another_measure_or_with_a_gap_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refuses = |text: &str, cause: &str| {
        std::fs::write(folder.path().join("mask.csv"), text).unwrap();
        let flags = "--rate 10G --symbols 2000 --jtol mask.csv";
        assert_refused(folder.path(), flags, &[], 1, cause);
    };
    for unit in [
        "UIpk",
        "UI peak",
        "UI rms",
        "UIrms",
        "%UI",
        "mUIpp",
        "UI zero to peak",
    ] {
        let text = format!("Hz,SJ ({unit})\n1e7,0.5\n1e8,0.1\n");
        refuses(&text, "is not in UI peak to peak");
    }
    refuses("Hz,UIpp\n1e6,1\n1e7,\n1e8,0.1\n", "line 3");
}

#[test]
fn a_loop_that_shifts_gears_tolerates_what_its_first_gear_does_for_every_seed() {
    let link = Link::new(28e9)
        .tx(Device::kit(kit("tx_ffe")))
        .rx(Device::kit(kit("rx_ctle_dfe")))
        .channel(ami_host::Channel::lossy_line(18.0))
        .samples_per_ui(16)
        .symbols(20_000);
    let unshifted = link.clone().set("rx.dfe.cdr.lock.gear_shifts", 0);
    let expected = unshifted.jitter_tolerance(1e6).unwrap();

    for seed in 0..6 {
        let found = link.clone().seed(seed).jitter_tolerance(1e6).unwrap();
        assert!(
            (found / expected - 1.0).abs() < 0.07,
            "seed {seed}: {found} for {expected}"
        );
    }
}
