//! Margins from the thresholds, and eyes at error rates that a run cannot count, against closed forms.

use ami_host::{Channel, Device, Link, Modulation, Part, Pattern, Phase, WarningCode};
use approx::assert_abs_diff_eq;
use ffi_tests::{Kits, MATCHED, cursor_text, falls_to, lossless, sigmas_at, tail, warning};

use crate::kit;

pub fn thresholds([lower, centre, upper]: [f64; 3]) -> String {
    let named = [("Lower", lower), ("Center", centre), ("Upper", upper)];
    let parameter =
        |(name, volts)| format!("(PAM4_{name}Threshold (Usage Info) (Type Float) (Value {volts}))");
    named.map(parameter).concat() + "(Modulation (Usage Info) (Type String) (Value \"PAM4\"))"
}

/// The volts that all but `rate` of a level's symbols stay within, for Gaussian noise on these cursors.
pub fn reach(others: &[f64], levels: usize, sigma: f64, rate: f64) -> f64 {
    const STEP: f64 = 1e-4;
    let mut shares = vec![1.0];
    for cursor in others {
        let steps = (cursor.abs() / STEP / (levels - 1) as f64).round() as usize;
        let mut wider = vec![0.0; shares.len() + steps * (levels - 1)];
        for (place, share) in shares.iter().enumerate() {
            (0..levels).for_each(|level| wider[place + level * steps] += share / levels as f64);
        }
        shares = wider;
    }
    let middle = (shares.len() - 1) as f64 / 2.0;
    falls_to(rate, [0.0, 2.0], |volts| {
        let beyond = |(place, share): (usize, &f64)| {
            share * tail((volts - (place as f64 - middle) * STEP) / sigma)
        };
        shares.iter().enumerate().map(beyond).sum()
    })
}

fn plain() -> Link {
    lossless().without(Part::Analog)
}

#[test]
fn an_offset_counts_against_the_margin_the_width_and_the_statistical_rate() {
    let kits = Kits::new();
    let shifted = |volts: f64| {
        let link = plain().rx(kits.add("rx", MATCHED, "")).symbols(20_000);
        link.set("rx.habit", format!("shifts {volts}"))
    };

    let inside = shifted(0.3).run().unwrap();
    assert_abs_diff_eq!(inside.margin, 0.2, epsilon = 1e-6);
    assert_abs_diff_eq!(inside.statistical.margin, 0.2, epsilon = 1e-4);
    assert!(
        inside.errors == 0 && inside.warnings.is_empty(),
        "{inside:#?}"
    );
    let noisy = shifted(-0.3).set("rx.Rx_Noise", 0.05).run().unwrap();
    assert_abs_diff_eq!(
        noisy.statistical.error_rate / (tail(4.0) / 2.0),
        1.0,
        epsilon = 0.15
    );

    let outside = shifted(0.6).run().unwrap();
    assert_abs_diff_eq!(outside.eye_height, 1.0, epsilon = 1e-6);
    assert_abs_diff_eq!(outside.margin, -0.1, epsilon = 1e-6);
    assert_abs_diff_eq!(outside.statistical.error_rate, 0.5, epsilon = 1e-6);
    assert_eq!(
        [outside.eye_width_ui, outside.statistical.eye_width_ui],
        [0.0; 2]
    );
    assert!(
        warning(&outside, WarningCode::Threshold)
            .unwrap()
            .contains("an offset of 0.6 V")
    );
}

#[test]
fn each_eye_has_its_own_margin_from_its_own_threshold() {
    let kits = Kits::new();
    let run = |volts: [f64; 3]| {
        plain()
            .rx(kits.add("rx", MATCHED, &thresholds(volts)))
            .run()
            .unwrap()
    };

    let sixth = 1.0 / 6.0;
    let uneven = run([-0.3, 0.1, 0.4]);
    for (eye, margin) in uneven.eyes.iter().zip([0.3 - sixth, sixth - 0.1, 0.1]) {
        assert_abs_diff_eq!(eye.eye_height.unwrap(), 1.0 / 3.0, epsilon = 1e-6);
        assert_abs_diff_eq!(eye.margin, margin, epsilon = 1e-6);
        assert_abs_diff_eq!(eye.statistical.margin, margin, epsilon = 1e-4);
    }
    assert_eq!((uneven.eyes.len(), uneven.errors), (3, 0));
    assert_eq!(uneven.margin, uneven.eyes[1].margin);

    let zeros = run([0.0; 3]);
    assert_abs_diff_eq!(zeros.margin, -sixth, epsilon = 1e-6);
    assert!(zeros.eye_width_ui == 0.0 && zeros.eyes[1].eye_width_ui > 0.9);
    assert!(warning(&zeros, WarningCode::Threshold).is_some());
}

#[test]
fn a_reference_voltage_that_is_off_takes_its_error_from_the_margin() {
    let [tx, rx] = ["tx_ffe", "ddr5_rx"].map(|model| Device::kit(kit(model)));
    let link = Link::new(6.4e9)
        .tx(tx)
        .rx(rx)
        .channel(Channel::lossy_line(6.0));
    let link = link.symbols(10_000).set("rx.vref.mode", "Fixed");
    let [near, far] =
        [0.9, 1.0].map(|volts| link.clone().set("rx.vref.volts", volts).run().unwrap());

    assert!(
        near.errors == 0 && (0.005..0.02).contains(&near.margin),
        "{near:#?}"
    );
    assert_abs_diff_eq!(far.margin, near.margin - 0.1, epsilon = 0.005);
    assert!(
        far.eye_width_ui == 0.0 && far.statistical.error_rate > 0.4,
        "{far:#?}"
    );
}

#[test]
fn a_million_symbols_give_the_height_at_1e_12() {
    let decaying: Vec<f64> = (0..30).map(|index| 0.1 * 0.8f64.powi(index)).collect();
    for (levels, others, sigma) in [
        (2, &[][..], 0.06),
        (2, &[0.2, -0.1, 0.05], 0.03),
        (2, &[0.02; 20], 0.01),
        (2, &[0.015; 40], 0.005),
        (2, &decaying, 0.015),
        (4, &[0.06, -0.03, 0.015, 0.015], 0.01),
        (4, &[0.009; 15], 0.008),
    ] {
        let link = through(&[&[1.0], others].concat()).modulation(Modulation::pam(levels).unwrap());
        let run = link
            .set("rx.Rx_Noise", sigma)
            .symbols(1_000_000)
            .run()
            .unwrap();

        let spacing = 1.0 / f64::from(levels - 1);
        let expected = spacing - 2.0 * reach(others, levels.into(), sigma, 1e-12);
        let eye = run.extrapolated.unwrap();
        let error = (eye.eye_height - expected).abs();
        println!(
            "{:.2}% of the spacing, ±{:.2}%",
            100.0 * error / spacing,
            100.0 * eye.eye_height_uncertainty / spacing
        );
        assert!(
            expected > 0.0 && error < 0.02 * spacing,
            "{eye:?} for {expected}"
        );
        assert!(
            error < eye.eye_height_uncertainty && eye.eye_height_uncertainty < 0.05 * spacing,
            "{eye:?} for {expected}"
        );
        assert_eq!(warning(&run, WarningCode::FlowsDisagree), None);
    }
}

#[test]
fn a_million_symbols_give_the_width_at_1e_12() {
    for (dirac, sigma) in [
        (0.0, 0.01),
        (0.0, 0.05),
        (0.1, 0.02),
        (0.2, 0.004),
        (0.03, 0.03),
    ] {
        let [early, late, rj] = [-dirac, dirac, sigma].map(|ui| ui * 1e-10);
        let link = lossless().phase(Phase::Standard).samples_per_ui(16);
        let link = link.set(
            "tx.Tx_Jitter",
            format!("Dual-Dirac {early:e} {late:e} {rj:e}"),
        );
        let run = link.symbols(1_000_000).run().unwrap();

        // Half of the symbols have an edge on each side.
        let crossed = |ui: f64| (tail((ui - dirac) / sigma) + tail((ui + dirac) / sigma)) / 4.0;
        let expected = 1.0 - 2.0 * falls_to(1e-12, [0.0, 1.0], crossed);
        let eye = run.extrapolated.unwrap();
        println!(
            "{:.4} UI, ±{:.4}",
            eye.eye_width_ui - expected,
            eye.eye_width_uncertainty_ui
        );
        assert_abs_diff_eq!(eye.eye_width_ui, expected, epsilon = 0.04);

        let bathtub = run.extrapolated_time_bathtub.points().into_iter();
        let open: Vec<f64> = bathtub
            .filter(|(_, rate)| *rate < 1e-12)
            .map(|(ui, _)| ui)
            .collect();
        assert_abs_diff_eq!(open[open.len() - 1] - open[0], expected, epsilon = 0.05);
    }
}

#[test]
fn jitter_that_shuts_an_eye_with_steep_edges_leaves_it_no_height() {
    let link = lossless().phase(Phase::Standard).set("tx.Tx_Rj", "0.09UI");
    let run = link.symbols(100_000).run().unwrap();
    let eye = run.extrapolated.unwrap();
    assert!(
        run.eye_height > 0.99 && eye.eye_height == 0.0 && eye.margin < -0.4,
        "{run:#?}"
    );
}

fn through(cursors: &[f64]) -> Link {
    let channel = Channel::parse("h.csv", &cursor_text(cursors)).unwrap();
    Link::new(10e9).channel(channel)
}

#[test]
fn a_width_is_that_which_clears_the_sensitivity() {
    // Each edge is a straight line of 1 V in half a UI.
    let sample = |row: i32| {
        let response = if (8..24).contains(&row) { 2e10 } else { 0.0 };
        format!("{:e},{response:e}\n", f64::from(row) * 3.125e-12)
    };
    let ramp: String = (0..200).map(sample).collect();
    let link = Link::new(10e9).channel(Channel::parse("h.csv", &ramp).unwrap());
    let link = link.set("rx.Rx_Noise", 0.01);
    let run = link.set("rx.Rx_Receiver_Sensitivity", 0.2).run().unwrap();

    let expected = 1.0 - (0.2 + 0.01 * sigmas_at(2e-12));
    let eye = run.extrapolated.unwrap();
    assert_abs_diff_eq!(run.statistical.eye_width_ui, expected, epsilon = 0.01);
    assert_abs_diff_eq!(eye.eye_width_ui, expected, epsilon = 0.02);
    assert!((expected..0.8).contains(&run.eye_width_ui), "{run:#?}");
    assert_abs_diff_eq!(eye.margin, 0.5 - 0.01 * sigmas_at(1e-12), epsilon = 0.005);
}

#[test]
fn a_saturation_that_hides_isi_does_not_raise_the_extrapolated_margin() {
    assert_margin_behind_saturation(0.3, 0.015);
    assert_margin_behind_saturation(0.15, 0.02);
}

fn assert_margin_behind_saturation(limit: f64, most_error: f64) {
    let kits = Kits::new();
    let link = through(&[&[0.6][..], &[0.01; 40]].concat()).rx(kits.add("rx", MATCHED, ""));
    let link = link.set("rx.habit", format!("limits {limit}, hisses 0.003"));

    let beyond = |margin: f64| {
        let (mut sum, mut share) = (0.0, 0.5f64.powi(40));
        for against in (0..=40).map(f64::from) {
            let volts = limit * ((0.5 - 0.01 * against) / limit).tanh();
            sum += share * tail((volts - margin) / 0.003);
            share *= (40.0 - against) / (against + 1.0);
        }
        sum
    };
    let expected = -falls_to(1e-12, [-0.3, 0.0], |volts| beyond(-volts));
    for seed in 0..3 {
        let eye = link.clone().seed(seed).run().unwrap().extrapolated.unwrap();
        let error = (eye.margin - expected).abs();
        assert!(
            error < eye.margin_uncertainty.min(most_error),
            "{eye:?} for {expected}"
        );
    }
}

#[test]
fn what_is_bounded_but_not_fitted_contradicts_no_statistical_eye() {
    let echoes = through(&[&[0.6][..], &[0.0; 200], &[0.01; 40]].concat());
    let uniform = plain().set("rx.Rx_UniformNoise", 0.25);
    for (link, seed) in [(echoes.set("rx.Rx_Noise", 0.005), 2), (uniform, 0)] {
        let run = link.seed(seed).run().unwrap();
        assert_eq!(warning(&run, WarningCode::FlowsDisagree), None);
    }
}

#[test]
fn a_pattern_has_only_the_isi_and_the_eyes_of_its_own_symbols() {
    let listed =
        |digits: &str| Pattern::parse_file("listed", &format!("symbols\n{digits}")).unwrap();
    let digits = crate::alignment::random_digits;

    let idle = "0".repeat(36_000) + &digits(4000, 2, 1);
    let others = [0.1, 0.05, 0.03];
    let link = through(&[&[0.6], &others[..]].concat()).set("rx.Rx_Noise", 0.005);
    let run = link.pattern(listed(&idle)).symbols(400_000).run().unwrap();
    let expected = 0.6 - 2.0 * reach(&others, 2, 0.005, 1e-12);
    assert_abs_diff_eq!(
        run.extrapolated.unwrap().eye_height,
        expected,
        epsilon = 0.01
    );

    let link = plain().modulation(Modulation::PAM4);
    let run = link.pattern(listed(&digits(5000, 3, 1))).run().unwrap();
    assert_abs_diff_eq!(run.eye_height, 1.0 / 3.0, epsilon = 1e-6);
    assert_eq!(run.eyes[2].eye_height, None);
}

#[test]
fn decisions_are_not_extrapolated() {
    // Behind them lie five sigma, which fail far more often than 1e-12.
    let kits = Kits::new();
    let rounded = (0..400).map(|row| {
        format!(
            "{:e},{:e}\n",
            f64::from(row) * 3.125e-12,
            if (4..24).contains(&row) { 1.6e10 } else { 0.0 }
        )
    });
    let link =
        Link::new(10e9).channel(Channel::parse("h.csv", &rounded.collect::<String>()).unwrap());
    let link = link
        .rx(kits.add("rx", MATCHED, ""))
        .noise_density(6e-5)
        .symbols(20_000);
    let run = link.set("rx.habit", "decides").run().unwrap();
    assert!(
        run.output_is_held && run.errors == 0 && run.extrapolated.is_none(),
        "{run:#?}"
    );
}

#[test]
fn noise_that_no_model_declares_is_extrapolated_and_traced_to_its_source() {
    let kits = Kits::new();
    let link = plain()
        .tx(kits.add("tx", MATCHED, ""))
        .rx(kits.add("rx", MATCHED, ""));
    let link = link
        .set("tx.Tx_Rj", "0.005UI")
        .symbols(100_000)
        .samples_per_ui(8);

    for end in ["tx", "rx"] {
        let run = link
            .clone()
            .set(&format!("{end}.habit"), "hisses 0.03")
            .run()
            .unwrap();
        let eye = run.extrapolated.unwrap();
        assert_abs_diff_eq!(
            eye.eye_height,
            1.0 - 2.0 * 0.03 * sigmas_at(1e-12),
            epsilon = 0.02
        );
        assert_abs_diff_eq!(run.statistical.eye_height, 1.0, epsilon = 1e-3);

        let message = warning(&run, WarningCode::FlowsDisagree).unwrap();
        let is_traced = message.contains(&format!("the cause is the GetWave of {end} "));
        assert!(
            is_traced && message.matches("GetWave").count() == 1 && !message.contains("jitter"),
            "{message}"
        );
    }
}

#[test]
fn a_transmitters_noise_is_named_where_the_receiver_does_not_expect_it() {
    let [tx, rx] = ["tx_200g", "rx_pam4"].map(|model| Device::kit(kit(model)));
    let link = Link::new(26.5625e9)
        .tx(tx)
        .rx(rx)
        .channel(Channel::lossy_line(6.0));
    let run = link.samples_per_ui(16).symbols(30_000).run().unwrap();
    let message = warning(&run, WarningCode::FlowsDisagree).unwrap();
    assert!(
        message.contains("the cause is the transmitter's noise"),
        "{message}"
    );
}
