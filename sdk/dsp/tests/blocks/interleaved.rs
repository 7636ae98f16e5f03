//! The interleaved converter, against the closed forms for a sine.

use std::f64::consts::TAU;

use ami_derive::{Chain, Params};
use ami_dsp::blocks::*;
use ami_dsp::parts::Interleaved;
use ami_dsp::parts::*;

use super::*;

#[derive(Parts)]
struct Lanes<S: Slicer> {
    slicer: S,
    adc: Interleaved,
}

type Bare = AdcEqualiser<0, 0, 1, Lanes<Nrz>>;

const AMPLITUDE: f64 = 0.45;
/// A share of the symbol rate, near the Nyquist frequency. It makes whole cycles in `MEASURED` symbols.
const FREQUENCY: f64 = 3931.0 / MEASURED as f64;
const MEASURED: usize = 8192;

/// The converter's samples of a wave that is given against time in UI, after so many have passed.
fn converted(adc: &str, samples: f64, passed: usize, wave: impl Fn(f64) -> f64) -> Vec<f64> {
    let settings = format!("(mode Fixed) (cdr (mode Fixed)) (adc (quantiser (bits 16)) {adc})");
    let impulse = Channel(&[0.8]).impulse(timing(samples));
    let mut started = start::<Bare>(&settings, timing(samples), &impulse).unwrap();

    let count = ((passed + MEASURED + 16) as f64 * samples) as usize;
    let input: Vec<f64> = (0..count)
        .map(|index| wave(index as f64 / samples))
        .collect();
    let output = started.run(&input, 4096);
    let ticks = &started.stream.ticks_mut()[passed + 8..][..MEASURED];
    ticks
        .iter()
        .map(|tick| output[(tick * RATE * samples) as usize])
        .collect()
}

fn sndr_db(adc: &str, samples: f64, passed: usize) -> f64 {
    let codes = converted(adc, samples, passed, |ui| {
        AMPLITUDE * (TAU * FREQUENCY * ui).sin()
    });
    let part = |wave: fn(f64) -> f64| -> f64 {
        let products = (0..)
            .zip(&codes)
            .map(|(n, code)| code * wave(TAU * FREQUENCY * f64::from(n)));
        2.0 * products.sum::<f64>() / MEASURED as f64
    };

    let signal = (part(f64::sin).powi(2) + part(f64::cos).powi(2)) / 2.0;
    let all = codes.iter().map(|code| code * code).sum::<f64>() / MEASURED as f64;
    10.0 * (signal / (all - signal)).log10()
}

#[test]
fn each_mismatch_alone_gives_the_sndr_of_its_closed_form() {
    // A pole at the symbol rate changes by x / √(1 + x²) for each share of its frequency, where x = f / pole.
    let of_bandwidth = FREQUENCY / FREQUENCY.hypot(1.0);
    for (adc, noise_over_signal) in [
        ("(offset_rms 0.002)", 2.0 * (0.002 / AMPLITUDE).powi(2)),
        ("(gain_rms 0.005)", 0.005f64.powi(2)),
        ("(skew_rms 0.0056)", (TAU * FREQUENCY * 0.0056).powi(2)),
        (
            "(skew_rms 0.02) (samplers 512)",
            (TAU * FREQUENCY * 0.02).powi(2),
        ),
        ("(bandwidth_rms 0.02)", (0.02 * of_bandwidth).powi(2)),
        ("(gain_rms 0.01) (lanes 999)", 0.01f64.powi(2)),
        ("(lanes 6) (table 0 0.02 0 0 0 -0.02 0 0)", 0.02f64.powi(2)),
    ] {
        let expected = -10.0 * noise_over_signal.log10();
        // The mean over many lanes, of several chips.
        let lanes = if adc.contains("lanes") {
            ""
        } else {
            "(lanes 1024)"
        };
        let of_seed = |seed: u32| sndr_db(&format!("{adc} {lanes} (seed {seed})"), 32.0, 0);
        let found = (0..12).map(of_seed).sum::<f64>() / 12.0;
        println!("{adc}: {found:.2} dB for {expected:.2}");
        assert!((found - expected).abs() < 0.2);
    }
    assert!(sndr_db("", 32.0, 0) > 90.0);
}

#[test]
fn the_lanes_take_turns_and_a_positive_skew_is_late() {
    let table = "(lanes 3) (table 0.01 0 0 0 0 0 0.1 0 0 0 0 0)";
    let [skewed, plain] =
        [table, "(lanes 3)"].map(|adc| converted(adc, 8.0, 0, |ui| 0.2 * (0.01 * ui).sin()));

    let first_three: Vec<f64> = (0..3).map(|lane| skewed[lane] - plain[lane]).collect();
    // The sine rises by 2 mV in a UI. The ninth tick holds the eighth sample, which is the second lane's.
    approx::assert_abs_diff_eq!(first_three[..], [0.0002, 0.0, 0.01][..], epsilon = 3e-5);
}

#[test]
fn calibration_removes_offset_and_gain_from_a_reset_and_keeps_a_solved_start() {
    let mismatched =
        "(lanes 8) (table 0.02 0.04 0 0  -0.02 0.04 0 0  0.02 -0.04 0 0  -0.02 -0.04 0 0)";
    let with = |calibration: &str, passed: usize| {
        sndr_db(
            &format!("{mismatched} (calibration {calibration})"),
            4.0,
            passed,
        )
    };

    let none = with("", 0);
    let offset_only = with("(offset True)", 0);
    assert!(none < 23.0 && (offset_only + 20.0 * 0.04f64.log10()).abs() < 0.2);

    let both = "(offset True) (gain True)";
    let from_reset = format!("{both} (start Given)");
    assert!(with(both, 0) > 55.0);
    assert!(with(&from_reset, 0) < 40.0 && with(&from_reset, 300_000) > 55.0);
}

#[derive(Debug, Params, Chain)]
struct Filtered {
    #[ami(with(bandwidth(default = 0.5)))]
    filter: LowPass<2>,
    dsp: AdcEqualiser<-3, 8, 1, Lanes<Pam4>>,
}

#[test]
fn init_foretells_what_the_mismatches_cost() {
    let channel = Channel(&[0.05, 0.4, 0.2, 0.05]);
    let impulse = channel.impulse(timing(16.0));
    for adc in [
        "(offset_rms 0.008)",
        "(gain_rms 0.04)",
        "(skew_rms 0.05)",
        "(bandwidth_rms 0.1) (bandwidth 0.6)",
        "(gain_rms 0.1) (lanes 4) (calibration (offset True) (gain True) (averaging 512))",
    ] {
        let settings = format!("(dsp (adc (quantiser (bits 10)) {adc}))");
        let mut started = start::<Filtered>(&settings, timing(16.0), &impulse).unwrap();
        let predicted = started.block.dsp.snr_db;
        let measured = measured_snr(&mut started, &channel, PAM4, 16.0);
        println!("{adc}: {measured:.1} dB for {predicted:.1}");
        assert!((measured - predicted).abs() < 1.0 && predicted < 33.0);
    }
}

#[test]
fn a_table_or_a_count_that_does_not_fit_is_named() {
    for (adc, cause) in [
        ("(lanes 6) (samplers 4)", "a divisor of adc.lanes"),
        ("(lanes 3) (table 0 0 0 0 0 0 0 0)", "2 rows for 3 lanes"),
        ("(table 0 1.01 0 0)", "0.01 is a gain that is 1% high"),
    ] {
        let error = start::<Bare>(&format!("(adc {adc})"), timing(8.0), &[1.0]).err();
        assert!(error.unwrap().to_string().contains(cause), "{cause}");
    }
}

/// Four independent draws have a variance with three degrees of freedom, whose decibels have a sigma of 4.2.
#[test]
fn the_mismatch_of_few_lanes_differs_from_chip_to_chip() {
    let of_seed = |seed: u32| sndr_db(&format!("(lanes 4) (skew_rms 0.01) (seed {seed})"), 8.0, 0);
    let all: Vec<f64> = (0..200).map(of_seed).collect();
    let mean = all.iter().sum::<f64>() / 200.0;
    let variance = all.iter().map(|db| (db - mean).powi(2)).sum::<f64>() / 199.0;
    assert!((variance.sqrt() - 4.2).abs() < 0.8, "{}", variance.sqrt());
}
