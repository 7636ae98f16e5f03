//! Codeword error rates beside their counts, and with bit multiplexing.

use ami_host::{Channel, Fec, Link, Modulation, Part, Phase};
use ffi_tests::{Kits, MATCHED, lossless, tail};

#[test]
fn errors_that_slow_jitter_crowds_together_are_not_taken_for_independent_ones() {
    let link = |size: &str| {
        let link = Link::new(28e9)
            .channel(Channel::lossy_line(3.0))
            .fec(Fec::Kp4, 1);
        let link = link.set("tx.Tx_Sj", size).set("tx.Tx_Sj_Frequency", "100k");
        link.set("rx.Rx_Noise", 0.05)
    };
    let fec = link("0.452UI")
        .symbols(2_000_000)
        .run()
        .unwrap()
        .fec
        .unwrap();
    let counted = fec.failed as f64 / fec.codewords as f64;
    assert!((10..30).contains(&fec.failed), "{fec:?}");
    assert!(
        (fec.codeword_error_rate.unwrap() / counted - 1.0).abs() < 0.4,
        "{fec:?}"
    );

    // With less jitter none fails, but the histogram comes near to it. Independent errors would give 1e-15.
    let fec = link("0.44UI")
        .symbols(2_000_000)
        .run()
        .unwrap()
        .fec
        .unwrap();
    let worst = fec.histogram.len() - 1;
    assert!(fec.failed == 0 && worst >= 10, "{fec:?}");
    assert!(
        (1e-5..1e-3).contains(&fec.codeword_error_rate.unwrap()),
        "{fec:?}"
    );
    let by_count = 3.0 / fec.codewords as f64;
    assert!((fec.codeword_error_rate_bound / by_count - 1.0).abs() < 0.01);
}

#[test]
fn crowding_that_is_too_slight_to_be_sure_of_stays_within_the_bound() {
    let link = lossless().symbols(544_000).fec(Fec::Kp4, 1);
    let link = link.set("rx.Rx_Rj", "0.125UI").set("tx.Tx_Sj", "0.12UI");
    let link = link
        .set("tx.Tx_Sj_Frequency", 36_765)
        .phase(Phase::Standard);

    let failing = |step: u32| {
        let late = 0.12 * (f64::from(step) * std::f64::consts::TAU / 100.0).sin();
        let of_bit = (tail((0.5 - late) / 0.125) + tail((0.5 + late) / 0.125)) / 2.0;
        let wrong = 1.0 - (1.0 - of_bit).powi(10);
        let binomial = (1..100)
            .map(f64::from)
            .scan((1.0 - wrong).powi(544), |term, count| {
                *term *= (545.0 - count) / count * wrong / (1.0 - wrong);
                Some(*term)
            });
        binomial.skip(15).sum::<f64>()
    };
    let truth = (0..100).map(failing).sum::<f64>() / 100.0;
    for seed in 0..6 {
        let fec = link.clone().seed(seed).run().unwrap().fec.unwrap();
        let decades = (fec.codeword_error_rate.unwrap() / truth).log10();
        assert!(
            fec.codeword_error_rate_bound > truth && decades.abs() < 1.5,
            "{fec:?} for {truth}"
        );
    }
}

#[test]
fn a_burst_spoils_a_symbol_of_each_pcs_lane() {
    // Each burst is four wrong bits in a row, and each codeword has ten bursts.
    let kits = Kits::new();
    let link = lossless()
        .without(Part::Analog)
        .rx(kits.add("rx", MATCHED, ""));
    let link = link.set("rx.habit", "flips 4, every 544").samples_per_ui(4);
    let link = link.fec(Fec::Kp4, 1).symbols(544_000);

    let mean_wrong = |lanes: usize| {
        let fec = link.clone().bit_mux(lanes).run().unwrap().fec.unwrap();
        let wrong: usize = fec
            .histogram
            .iter()
            .enumerate()
            .map(|(wrong, count)| wrong * count)
            .sum();
        wrong as f64 / fec.codewords as f64
    };
    // A run of b bits on one lane touches 1 + (b - 1) / 10 symbols, on average over where it begins.
    for (lanes, expected) in [(1, 13.0), (2, 22.0), (4, 40.0)] {
        let found = mean_wrong(lanes);
        assert!((found - expected).abs() < 1.2, "{lanes}: {found}");
    }
}

#[test]
fn the_multiplexing_is_that_of_ethernet_at_the_lane_rate() {
    for (rate, modulation, lanes) in [
        (25.78125e9, Modulation::NRZ, 1),
        (26.5625e9, Modulation::PAM4, 2),
        (53.125e9, Modulation::PAM4, 4),
        (106.25e9, Modulation::PAM4, 1),
    ] {
        let link = Link::new(rate)
            .channel(Channel::lossy_line(0.0))
            .modulation(modulation);
        let fec = link
            .fec(Fec::Kp4, 2)
            .samples_per_ui(4)
            .run()
            .unwrap()
            .fec
            .unwrap();
        assert_eq!((fec.bit_mux, fec.codewords), (lanes, 100));
    }
}

#[test]
fn a_short_run_foretells_what_multiplexing_costs_a_dfe() {
    let link = crate::lab::dfe(0.85, 0.302).fec(Fec::Kp4, 2).bit_mux(4);
    let long = link.clone().symbols(10_000_000).run().unwrap().fec.unwrap();
    let counted = long.failed as f64 / long.codewords as f64;

    let [short, plain] = [4, 1].map(|lanes| {
        let link = link.clone().bit_mux(lanes).symbols(500_000).seed(1);
        link.run().unwrap().fec.unwrap()
    });
    let rate = short.codeword_error_rate.unwrap();
    assert!(
        long.failed > 5 && (0.3..3.0).contains(&(rate / counted)),
        "{short:?} for {counted}"
    );
    assert!(
        plain.codeword_error_rate.unwrap() < rate / 30.0,
        "{plain:?}"
    );
}
