//! Patterns, bit errors, bursts and codewords, against closed forms and published vectors.

use ami_host::{Channel, Device, Fec, Link, Modulation, Pattern, Phase, SampledAt, WarningCode};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::plain_receiver::AMI_MODEL;
use ffi_tests::{Kits, MATCHED, cursor_text, lossless, tail, warning};

#[track_caller]
fn assert_count(found: usize, expected: f64) {
    assert!(
        (found as f64 - expected).abs() < 4.0 * expected.sqrt() + 1.0,
        "{found} for {expected}"
    );
}

/// As digits, from the symbol at which measuring begins.
fn sent(link: Link, count: usize) -> (usize, String) {
    let run = link
        .samples_per_ui(4)
        .symbols(count)
        .record(count)
        .run()
        .unwrap();
    assert!(
        run.errors == 0 && run.eye_height > 0.3 && run.warnings.is_empty(),
        "{run:?}"
    );

    let (waves, top) = (run.waves.unwrap(), run.modulation.levels() as f64 - 1.0);
    let digits = waves
        .tx_output
        .iter()
        .skip(1)
        .step_by(4)
        .map(|volts| ((volts + 0.5) * top).round().to_string());
    (waves.first_sample / 4, digits.collect())
}

fn named(name: &str) -> Link {
    lossless().pattern(name.parse().unwrap())
}

#[test]
fn each_pattern_follows_its_polynomial_or_its_vector() {
    for (order, lags) in [
        (7, &[6, 7][..]),
        (9, &[5, 9]),
        (11, &[9, 11]),
        (13, &[1, 2, 12, 13]),
        (15, &[14, 15]),
        (23, &[18, 23]),
        (31, &[28, 31]),
    ] {
        for modulation in [Modulation::NRZ, Modulation::PAM4] {
            let (_, digits) = sent(named(&format!("PRBS{order}")).modulation(modulation), 300);
            let gray = |digit: char| ["00", "01", "11", "10"][digit as usize - 48];
            let bits = if modulation == Modulation::NRZ {
                digits
            } else {
                digits.chars().map(gray).collect()
            };

            let bit = |place: usize| bits.as_bytes()[place] & 1;
            let inverts = u8::from(order == 31);
            assert!(
                (order..bits.len())
                    .all(|n| bit(n) == lags.iter().fold(inverts, |sum, lag| sum ^ bit(n - lag))),
                "{order}"
            );
            assert!(bits.contains('1'));
        }
    }

    // The start that IEEE 802.3 gives comes round after 8,191 symbols.
    let (first, digits) = sent(named("prbs13q"), 8300);
    assert!(digits[8191 - first..].starts_with("1031320220111130103121231210012102121023131112"));

    let mut bits = vec![1u8; 31];
    (31..4000).for_each(|n| bits.push(bits[n - 31] ^ bits[n - 28]));
    let expected: String = bits[31..]
        .chunks_exact(2)
        .map(|pair| ['2', '3', '1', '0'][usize::from(2 * pair[0] + pair[1])])
        .collect();
    let (first, digits) = sent(named("prbs31q"), 200);
    assert!(
        expected.starts_with("22222222222222012222222222220002222222222201201222")
            && expected[first..].starts_with(&digits)
    );

    assert!(
        sent(named("clock").modulation(Modulation::PAM4), 100)
            .1
            .contains("030303030")
    );
    let own = |text: &str| {
        lossless()
            .modulation(Modulation::PAM4)
            .pattern(Pattern::parse_file("a.txt", text).unwrap())
    };
    assert!(
        sent(own("# mine\n0, 0, 3\r\n1 2"), 100)
            .1
            .contains("0031200312")
    );
    assert!(
        sent(own("bits\n00 01 11 10 10"), 100)
            .1
            .contains("0123301233")
    );

    let (_, precoded) = sent(own("00312").precode(), 100);
    let decoded = precoded
        .as_bytes()
        .windows(2)
        .map(|two| char::from(48 + (two[0] + two[1]) % 4));
    assert!(decoded.collect::<String>().contains("0031200312"));

    assert!(Pattern::parse_file("a.csv", "0\n#DIV/0!\n1\n").is_err());

    for (link, cause) in [
        (own("0110"), "`bits` or `symbols`"),
        (own("0142"), "has the digit 4"),
        (named("prbs13q").modulation(Modulation::NRZ), "is for PAM4"),
        (
            named("prbs7").modulation(Modulation::pam(3).unwrap()),
            "no whole number",
        ),
    ] {
        assert!(
            link.run().unwrap_err().to_string().contains(cause),
            "{cause}"
        );
    }
}

#[test]
fn white_noise_gives_the_bit_errors_and_the_codewords_of_the_closed_forms() {
    for (modulation, sigmas, code, length, interleave) in [
        (Modulation::NRZ, 3.05, Fec::Kr4, 528, 1),
        (Modulation::PAM4, 2.72, Fec::Kp4, 544, 2),
    ] {
        let levels = modulation.levels() as f64;
        let link = lossless()
            .modulation(modulation)
            .samples_per_ui(4)
            .fec(code, interleave);
        let link = link.set("rx.Rx_Noise", 0.5 / (levels - 1.0) / sigmas);
        let run = link.clone().symbols(3_000_000).run().unwrap();

        let symbol_rate = 2.0 * (levels - 1.0) / levels * tail(sigmas);
        assert_count(run.bit_errors.unwrap(), 3e6 * symbol_rate);
        assert_eq!(run.bit_errors, Some(run.errors));
        assert_eq!(
            run.bit_error_rate,
            Some(run.errors as f64 / 3e6 / levels.log2())
        );
        run.errors_by_eye
            .iter()
            .for_each(|errors| assert_count(*errors, 3e6 * symbol_rate / (levels - 1.0)));
        assert_count(run.bursts[1], 3e6 * symbol_rate * symbol_rate);

        let share = 1.0 - (1.0 - symbol_rate).powf(10.0 / levels.log2());
        let ways = |wrong: usize| {
            (0..wrong)
                .map(|taken| (length - taken) as f64 / (taken + 1) as f64)
                .product::<f64>()
        };
        let chance = |wrong: usize| {
            ways(wrong) * share.powi(wrong as i32) * (1.0 - share).powi((length - wrong) as i32)
        };
        let failing: f64 = (code.corrects() + 1..100).map(chance).sum();

        let fec = run.fec.as_ref().unwrap();
        assert_count(fec.failed, fec.codewords as f64 * failing);
        (0..20).for_each(|wrong| {
            assert_count(
                *fec.histogram.get(wrong).unwrap_or(&0),
                fec.codewords as f64 * chance(wrong),
            )
        });
        assert_eq!(warning(&run, WarningCode::FlowsDisagree), None);

        let short = link.symbols(150_000).run().unwrap().fec.unwrap();
        let ratio = short.codeword_error_rate.unwrap() / failing;
        assert!(
            short.is_estimated && (0.5..2.0).contains(&ratio),
            "{short:?} for {failing}"
        );
    }

    let clean = lossless().run().unwrap();
    assert!(
        (clean.bit_error_rate_bound.unwrap() - 2.996 / 5000.0).abs() < 1e-6
            && clean.bursts.is_empty()
    );
    let pam6 = lossless().modulation(Modulation::pam(6).unwrap());
    assert_eq!(pam6.run().unwrap().bit_errors, None);
}

#[test]
fn a_kit_s_own_mapping_decides_its_bit_errors() {
    let kits = Kits::new();
    let rx = kits.add("rx", MATCHED, "(Modulation (Usage Info) (Type String) (Value \"PAM4\")) (PAM4_Mapping (Usage Info) (Type String) (Value \"0123\"))");
    let run = lossless()
        .rx(rx)
        .set("rx.Rx_Noise", 0.06)
        .symbols(50_000)
        .run()
        .unwrap();

    // In binary, the middle eye lies between 01 and 10.
    assert!(run.errors > 100 && run.not_modelled.is_empty());
    assert_eq!(run.bit_errors, Some(run.errors + run.errors_by_eye[1]));
}

/// PAM4 on 1 + aD into a DFE, with noise of `sigma` where the levels are ±1 and ±3.
pub fn dfe(tap: f64, sigma: f64) -> Link {
    let rows = (0..40).map(|row| {
        format!(
            "{:e},{:e}\n",
            f64::from(row) * 25e-12,
            [1.0, 0.0, 0.0, 0.0, tap].get(row as usize).unwrap_or(&0.0) / 25e-12
        )
    });
    let channel = Channel::parse("h.csv", &rows.collect::<String>()).unwrap();

    let link = Link::new(10e9)
        .channel(channel)
        .samples_per_ui(4)
        .modulation(Modulation::PAM4);
    link.rx(AMI_MODEL)
        .set("rx.tap", tap)
        .noise_density((sigma / 6.0).powi(2) / 20.0)
}

#[test]
fn precoding_turns_each_burst_of_a_dfe_into_two_errors() {
    let [plain, precoded] =
        [dfe(1.0, 0.3), dfe(1.0, 0.3).precode()].map(|link| link.symbols(1_000_000).run().unwrap());

    for run in [&plain, &precoded] {
        // With a tap of 1, three of four wrong decisions make the next wrong too.
        let bursts: usize = run.bursts.iter().sum();
        assert_count(bursts, 1e6 * 1.5 * tail(1.0 / 0.3));
        assert!(
            (run.slicer_errors as f64 / bursts as f64 - 4.0).abs() < 0.5 && run.bursts.len() > 12,
            "{run:?}"
        );
    }
    // Now and then a decision in a burst is two levels off.
    assert!((0..10).contains(&(plain.bit_errors.unwrap() - plain.slicer_errors)));

    let per_burst = precoded.errors as f64 / precoded.bursts.iter().sum::<usize>() as f64;
    assert!(
        (per_burst - 2.0).abs() < 0.02 && precoded.bit_errors == Some(precoded.errors),
        "{precoded:?}"
    );
}

#[test]
#[ignore = "it simulates 100 million symbols; .ci/run includes it"]
fn a_run_without_a_failed_codeword_foretells_one_a_hundred_times_as_long() {
    let link = dfe(0.85, 0.31).fec(Fec::Kp4, 1);
    let codewords = |link: Link| link.run().unwrap().fec.unwrap();
    let long = codewords(link.clone().symbols(100_000_000));
    let counted = long.failed as f64 / long.codewords as f64;

    let short = (1..=6).map(|seed| codewords(link.clone().seed(seed).symbols(1_000_000)));
    let estimates: Vec<f64> = short
        .filter(|fec| fec.failed == 0)
        .map(|fec| fec.codeword_error_rate.unwrap())
        .collect();
    println!(
        "{} of {} failed, or {counted:.2e}; estimates {estimates:?}",
        long.failed, long.codewords
    );
    assert!(long.failed > 15 && estimates.len() > 1, "{long:?}");
    assert!(
        estimates
            .iter()
            .all(|rate| (1.0 / 3.0..3.0).contains(&(rate / counted))),
        "{estimates:?} for {counted}"
    );
}

#[test]
fn a_kit_without_a_clock_is_sampled_midway_between_the_median_edges() {
    // One pole: the pulse peaks at its end, and the edges cross where it is as high as a UI later.
    let time_constant = 0.4;
    let rows = (0..600).map(|row| {
        format!(
            "{:e},{:e}\n",
            f64::from(row) * 3.125e-12,
            (-(f64::from(row) + 0.5) / 32.0 / time_constant).exp() / (time_constant * 1e-10)
        )
    });
    let link = Link::new(10e9)
        .symbols(5000)
        .channel(Channel::parse("h.csv", &rows.collect::<String>()).unwrap());

    let decay = (-1.0 / time_constant).exp();
    let height = |time: f64| 1.0 - 2.0 * (-time / time_constant).exp();
    let centre = time_constant * (2.0 - decay).ln() + 0.5;

    let kits = Kits::new();
    let with_kit = link.clone().rx(kits.add("rx", MATCHED, ""));
    for (link, sampled_at, expected) in [
        (with_kit.clone(), SampledAt::Centre, height(centre)),
        (
            with_kit.phase(Phase::Best),
            SampledAt::BestPhase,
            height(1.0),
        ),
        (link.clone(), SampledAt::BestPhase, height(1.0)),
        (
            link.phase(Phase::Standard),
            SampledAt::Centre,
            height(centre),
        ),
    ] {
        let run = link.run().unwrap();
        let is_close = |found: f64| (found - expected).abs() < 0.012;
        assert!(
            run.sampled_at == sampled_at
                && is_close(run.eye_height)
                && is_close(run.statistical.eye_height),
            "{run:?} for {expected}"
        );
    }
}

#[test]
fn flows_that_disagree_are_warned_of_with_the_cause_that_shows() {
    let kit = |model: &str| Device::kit(crate::kit(model));
    let link = |rx: &str, rate: f64| {
        Link::new(rate)
            .tx(kit("tx_ffe"))
            .rx(kit(rx))
            .samples_per_ui(16)
            .symbols(30_000)
    };
    let slow_jitter = link("rx_ctle_dfe", 28e9)
        .set("tx.Tx_Sj", "0.6UI")
        .set("tx.Tx_Sj_Frequency", "200k");

    for (link, cause) in [
        (
            link("rx_adc", 53.125e9).set("rx.agc.target_rms", 0.35),
            "clipping",
        ),
        (slow_jitter, "the cause is the jitter"),
        (
            link("rx_ctle_dfe", 28e9).ssc(10_000.0, 5e6),
            "the frequency offset",
        ),
        (dfe(0.85, 0.0).symbols(5000), "the cause is the GetWave of"),
    ] {
        let run = link.run().unwrap();
        assert!(
            warning(&run, WarningCode::FlowsDisagree)
                .is_some_and(|message| message.contains(cause)),
            "{run:#?}"
        );
    }
}

#[test]
fn a_link_is_said_to_invert_only_on_evidence() {
    let through = |cursors: &[f64]| {
        Link::new(10e9)
            .symbols(5000)
            .channel(Channel::parse("h.csv", &cursor_text(cursors)).unwrap())
    };
    for pattern in ["random", "clock", "prbs7"] {
        for (cursors, inverts) in [(&[0.8, 0.1][..], false), (&[-0.8, -0.1], true)] {
            let run = through(cursors)
                .pattern(pattern.parse().unwrap())
                .run()
                .unwrap();
            assert!(
                run.errors == 0 && warning(&run, WarningCode::Inverted).is_some() == inverts,
                "{pattern}: {run:?}"
            );
        }
    }
    for seed in 0..8 {
        // The signal is a fifth of the noise.
        let drowned = through(&[0.16])
            .noise_density(1e-3)
            .seed(seed)
            .run()
            .unwrap();
        assert_eq!(warning(&drowned, WarningCode::Inverted), None);
    }
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(20), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_pattern_is_the_same_however_its_file_is_laid_out(
        rest in prop::collection::vec((0..4u8, "(|,| |\t|\r\n|\n|; |_| # 12 x\n)"), 0..40),
        stray in "[g-z.+-]",
    ) {
        let bare: String = rest.iter().map(|(digit, _)| digit.to_string()).collect();
        let text: String = rest.iter().map(|(digit, between)| format!("{digit}{between}")).collect();

        prop_assert_eq!(Pattern::parse_file("a", &format!("03{text}")).unwrap(), Pattern::parse_file("a", &format!("03{bare}")).unwrap());
        let damaged = format!("03{text}\n{stray}");
        prop_assert!(Pattern::parse_file("a", &damaged).is_err());
    }
}

#[test]
fn a_fixed_phase_follows_no_jitter() {
    let slow_sine = lossless()
        .symbols(20_000)
        .set("tx.Tx_Sj", "0.3UI")
        .set("tx.Tx_Sj_Frequency", "1MHz");
    let dcd = lossless().set("tx.Tx_DCD", "0.26UI");

    for (link, width) in [(slow_sine, 0.4), (dcd, 0.48)] {
        let run = link.phase(Phase::Standard).run().unwrap();
        assert_eq!(run.errors, 0);
        assert!(
            (run.eye_width_ui - width).abs() < 0.05,
            "{}",
            run.eye_width_ui
        );
    }
}

#[test]
fn both_flows_take_the_same_best_phase_under_jitter() {
    let link = Link::new(10e9).channel(Channel::lossy_line(3.0));
    let run = link.set("rx.Rx_Rj", "0.15UI").run().unwrap();

    // Half of the symbols have an edge on each side, half a UI away.
    assert_count(run.errors, 1e5 * tail(0.5 / 0.15));
}

#[test]
fn noise_is_as_strong_between_two_samples_as_on_one() {
    let link = lossless()
        .samples_per_ui(16)
        .symbols(50_000)
        .noise_density(3e-4);

    // 0.5 V, against the density over 80 GHz.
    let expected = 10.0 * (0.25f64 / (3e-4 * 80.0)).log10();
    for link in [
        link.clone().phase(Phase::Standard),
        link.clone(),
        link.ppm(100.0),
    ] {
        let run = link.run().unwrap();
        assert!(
            (run.snr_db - expected).abs() < 0.15,
            "{} for {expected}",
            run.snr_db
        );
    }
}

#[test]
fn without_an_error_there_is_no_codeword_error_rate() {
    let run = lossless().fec(Fec::Kp4, 1).run().unwrap();
    assert_eq!(run.fec.unwrap().codeword_error_rate, None);
}
