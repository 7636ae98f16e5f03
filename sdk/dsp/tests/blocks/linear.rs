//! The linear blocks against their formulas.

use std::f64::consts::TAU;

use ami_derive::Params;
use ami_dsp::blocks::*;
use ami_dsp::parts::*;
use approx::assert_abs_diff_eq;

use super::*;

type Roots = &'static [[f64; 2]];

const ROWS: [(f64, Roots, Roots); 2] = [
    (-3.0, &[[-2e9, 0.0]], &[[-10e9, 0.0], [-20e9, 0.0]]),
    (
        2.0,
        &[[-0.4e9, 0.0], [-6e9, 3e9]],
        &[[-0.6e9, 0.0], [-4e9, 20e9], [-30e9, 10e9], [-45e9, 0.0]],
    ),
];

struct Table;

impl CtleSettings for Table {
    const SETTINGS: &[Transfer<'_>] = &[
        Transfer::new(
            -3.0,
            &[Root::real(-2e9)],
            &[Root::real(-10e9), Root::real(-20e9)],
        ),
        Transfer::new(
            2.0,
            &[Root::real(-0.4e9), Root::pair(-6e9, 3e9)],
            &[
                Root::real(-0.6e9),
                Root::pair(-4e9, 20e9),
                Root::pair(-30e9, 10e9),
                Root::real(-45e9),
            ],
        ),
    ];
}

fn measured_db(impulse: &[f64], timing: Timing, frequency: f64) -> f64 {
    let turn = TAU * frequency * timing.sample_interval();
    let part = |wave: fn(f64) -> f64| {
        impulse
            .iter()
            .enumerate()
            .map(|(row, h)| h * wave(turn * row as f64))
            .sum::<f64>()
    };
    20.0 * (part(f64::cos).hypot(part(f64::sin)) * timing.sample_interval()).log10()
}

fn analog_db(dc_gain_db: f64, zeros: &[[f64; 2]], poles: &[[f64; 2]], frequency: f64) -> f64 {
    let one = |real: f64, imaginary: f64| {
        20.0 * (real.hypot(frequency - imaginary) / real.hypot(imaginary)).log10()
    };
    let sum = |roots: &[[f64; 2]]| {
        roots
            .iter()
            .map(|&[re, im]| one(re, im) + if im == 0.0 { 0.0 } else { one(re, -im) })
            .sum::<f64>()
    };
    dc_gain_db + sum(zeros) - sum(poles)
}

/// The largest error in decibels from DC to the symbol rate.
fn worst_error<B: Block + Params>(
    settings: &str,
    samples: f64,
    analog: impl Fn(f64) -> f64,
) -> f64 {
    let impulse = start::<B>(
        settings,
        timing(samples),
        &ideal(timing(samples), (200.0 * samples) as usize),
    )
    .unwrap()
    .impulse;
    let frequencies = (0..=56).map(|step| f64::from(step) * RATE / 56.0);
    frequencies
        .map(|frequency| {
            (measured_db(&impulse, timing(samples), frequency) - analog(frequency)).abs()
        })
        .fold(0.0, f64::max)
}

#[test]
fn the_ctle_is_within_its_documented_error_of_the_analog_formula() {
    for (samples, tolerance) in [(128.0, 1e-4), (32.0, 1e-4), (31.5, 1e-4), (8.0, 0.01)] {
        let mut worst = 0.0f64;
        for (peaking_db, peak) in [(1.0, 14e9), (6.0, 14e9), (12.0, 5e9), (20.0, 28e9)] {
            let share = (1.0 - 10f64.powf(-peaking_db / 10.0)).sqrt();
            let pole = peak / share.sqrt();
            let analog = |frequency| {
                analog_db(
                    -4.0,
                    &[[pole * ((1.0 - share) / 2.0).sqrt(), 0.0]],
                    &[[pole, 0.0]; 2],
                    frequency,
                )
            };
            assert_abs_diff_eq!(analog(peak), peaking_db - 4.0, epsilon = 1e-9);
            assert!(analog(0.99 * peak) < analog(peak) && analog(1.01 * peak) < analog(peak));
            let settings = format!(
                "(mode Fixed) (dc_gain_db -4) (peaking_db {peaking_db}) (peaking_frequency {peak})"
            );
            worst = worst.max(worst_error::<Ctle>(&settings, samples, analog));
        }
        let table = |(row, (gain, zeros, poles)): (usize, (f64, _, _))| {
            worst_error::<TableCtle<Table>>(
                &format!("(mode Fixed) (setting {row})"),
                samples,
                |f| analog_db(gain, zeros, poles, f),
            )
        };
        let worst_table = ROWS.into_iter().enumerate().map(table).fold(0.0, f64::max);
        println!("{samples} samples per UI: Ctle {worst:.4} dB, TableCtle {worst_table:.4} dB");
        assert!(worst < tolerance && worst_table < tolerance);
    }
}

fn convolve(wave: &[f64], impulse: &[f64], timing: Timing) -> Vec<f64> {
    let output = |index: usize| {
        wave[..=index]
            .iter()
            .rev()
            .zip(impulse)
            .map(|(x, h)| x * h)
            .sum::<f64>()
            * timing.sample_interval()
    };
    (0..wave.len()).map(output).collect()
}

fn views_agree<B: Block + Params>(settings: &str) {
    for samples in SAMPLE_COUNTS {
        // It ends far from zero, so that state left by Init would show.
        let (timing, channel) = (
            timing(samples),
            &Channel(&[0.5, 0.2]).impulse(timing(samples))[..(2.6 * samples) as usize],
        );
        let channel = [&vec![0.0; (10.0 * samples) as usize], channel].concat();
        let stimulus = &Channel(&[1.0]).wave(&symbols(NRZ, 20), samples, -2.0)[..channel.len()];
        let mut started = start::<B>(settings, timing, &channel).unwrap();
        assert!(
            started
                .run(&[0.0; 600], 600)
                .iter()
                .all(|sample| *sample == 0.0)
        );
        let by_init = convolve(stimulus, &started.impulse, timing);
        assert!(by_init.iter().any(|sample| sample.abs() > 0.01));
        assert_abs_diff_eq!(
            started.run(&convolve(stimulus, &channel, timing), 100)[..],
            by_init[..],
            epsilon = 1e-9
        );
    }
}

#[test]
fn init_and_get_wave_agree_and_init_leaves_no_state() {
    views_agree::<Ffe<-1, 2>>("(taps (-1 -0.2) (0 0.6) (1 -0.1) (2 0.1))");
    views_agree::<Ctle>("(mode Fixed) (peaking_db 12)");
    views_agree::<Ctle>("(mode Adapt)");
    views_agree::<TableCtle<Table>>("(mode Fixed) (setting 1)");
    views_agree::<TwoGainCtle>("");
    views_agree::<LowPass<6>>("");
    views_agree::<Ffe<-1, 1, FixedSwing<PciePreset>>>("(preset P7)");
    views_agree::<Vga>("(gain_db -6)");
    views_agree::<Agc>("(mode Fixed) (gain_db 4)");
}

#[derive(Params)]
enum Emphasis {
    Custom,
    Strong,
}

impl Preset for Emphasis {
    fn taps(&self) -> Option<&[f64]> {
        matches!(self, Self::Strong).then_some(&[-1.0, 6.0, -1.0])
    }
}

#[test]
fn the_ffe_takes_a_preset_and_normalises() {
    let taps = |settings: &str| {
        let impulse = start::<Ffe<-1, 1, Emphasis>>(settings, timing(8.0), &ideal(timing(8.0), 17))
            .unwrap()
            .impulse;
        [0, 8, 16].map(|row| impulse[row] * timing(8.0).sample_interval())
    };
    assert_abs_diff_eq!(
        taps("(preset Strong) (normalize True)")[..],
        [-0.125, 0.75, -0.125][..],
        epsilon = 1e-12
    );
    assert_abs_diff_eq!(
        taps("(taps (1 -0.25))")[..],
        [0.0, 1.0, -0.25][..],
        epsilon = 1e-12
    );
    assert!(start::<Ffe<0, 1>>("(taps (0 0)) (normalize True)", timing(8.0), &[1.0]).is_err());
}

#[test]
fn adapt_picks_the_setting_whose_zero_cancels_the_channels_pole() {
    struct Zeros;
    impl CtleSettings for Zeros {
        const SETTINGS: &[Transfer<'_>] = &[
            Transfer::new(0.0, &[Root::real(-8e9)], &[Root::real(-40e9)]),
            Transfer::new(0.0, &[Root::real(-4e9)], &[Root::real(-40e9)]),
            Transfer::new(0.0, &[Root::real(-2e9)], &[Root::real(-40e9)]),
        ];
    }
    for (row, pole) in [8e9, 4e9, 2e9].into_iter().enumerate() {
        let channel: Vec<f64> = (0..3200)
            .map(|n| {
                TAU * pole * (-TAU * pole * f64::from(n) * timing(32.0).sample_interval()).exp()
            })
            .collect();
        assert_eq!(
            start::<TableCtle<Zeros>>("", timing(32.0), &channel)
                .unwrap()
                .block
                .setting
                .value,
            row as f64
        );
    }
}

#[test]
fn a_design_that_cannot_be_realised_fails_init_with_the_reason() {
    struct Bad;
    impl CtleSettings for Bad {
        const SETTINGS: &[Transfer<'_>] = &[
            Transfer::new(0.0, &[], &[Root::pair(1e9, 5e9)]),
            Transfer::new(0.0, &[Root::real(-1e9)], &[]),
        ];
    }
    let table = |settings: &str| {
        start::<TableCtle<Bad>>(settings, timing(32.0), &[1.0])
            .err()
            .unwrap()
            .to_string()
    };
    assert!(table("").starts_with("setting 0: the pole with real part 1e9 Hz is unstable"));
    assert!(table("(mode Fixed) (setting 1)").contains("more zeros than poles"));
}

#[test]
fn the_low_pass_and_the_two_gain_ctle_follow_their_formulas() {
    let butterworth = |order: i32| {
        move |frequency: f64| -10.0 * (1.0 + (frequency / (0.75 * RATE)).powi(2 * order)).log10()
    };
    let two_gains = |frequency: f64| {
        let factor = |gain: f64, corner: f64| gain.hypot(frequency * corner / RATE);
        let zeros = factor(10f64.powf(-0.6), 2.5) * factor(10f64.powf(-0.15), 80.0);
        20.0 * (zeros / factor(1.0, 2.5) / factor(1.0, 1.0) / factor(1.0, 80.0)).log10()
    };

    for (samples, tolerance) in [(128.0, 1e-3), (31.5, 1e-3), (8.0, 0.06)] {
        let errors = [
            worst_error::<LowPass<1>>("", samples, butterworth(1)),
            worst_error::<LowPass<4>>("", samples, butterworth(4)),
            worst_error::<LowPass<7>>(
                "(bandwidth 0.375) (design_rate 56e9)",
                samples,
                butterworth(7),
            ),
            worst_error::<TwoGainCtle>("(mode Fixed) (g_dc -12) (g_dc2 -3)", samples, two_gains),
        ];
        assert!(
            errors.iter().all(|error| *error < tolerance),
            "{samples}: {errors:?}"
        );
    }
}

#[test]
fn a_root_beyond_half_the_sample_rate_is_within_its_documented_error() {
    for (samples, tolerance) in [(8.0, 0.03), (32.0, 0.001)] {
        let mut worst = 0.0f64;
        for share in [1.001, 1.5, 4.0, 1e3, 1e200] {
            let far = share * samples * RATE / 2.0;
            let cases: [[&[[f64; 2]]; 2]; 4] = [
                [&[], &[[-far, 0.0]]],
                [&[], &[[-0.1 * far, far]]],
                [&[[-5e9, 0.0]], &[[-far, 0.0]]],
                [&[[far, 0.0]], &[[-9e9, 0.0]]],
            ];
            for [zeros, poles] in cases {
                let rows = |roots: &[[f64; 2]]| {
                    roots
                        .iter()
                        .map(|[re, im]| format!(" {re:e} {im:e}"))
                        .collect::<String>()
                };
                let settings = format!("(zeros 0 0{}) (poles{})", rows(zeros), rows(poles));
                worst = worst.max(worst_error::<PoleZero>(&settings, samples, |f| {
                    analog_db(0.0, zeros, poles, f)
                }));
            }
        }
        println!("{samples} samples per UI: roots beyond half the sample rate {worst:.4} dB");
        assert!(worst < tolerance);
    }
}
