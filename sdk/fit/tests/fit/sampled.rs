//! A table's row as a model applies it.

use std::f64::consts::TAU;

use ami_fit::Complex;
use ami_format::fitted::{Filter, read_filters};
use ami_sdk::Timing;
use ami_sdk::parts::AnalogFilter;

use crate::Known;

/// The largest error up to twice the symbol rate, in dB and in degrees. A delay is no error.
fn errors(poles: &[(f64, f64)], zeros: &[(f64, f64)], samples_per_ui: f64) -> [f64; 2] {
    let [row_poles, row_zeros] =
        [poles, zeros].map(|roots| roots.iter().map(|(re, im)| [*re, *im]).collect::<Vec<_>>());
    let interval = 1e-10 / samples_per_ui;
    let mut impulse = vec![0.0; 40 * samples_per_ui as usize];
    impulse[0] = 1.0;
    AnalogFilter::fitted(
        &Filter::new(0.0, &row_poles, &row_zeros),
        Timing::new(interval, 1e-10).unwrap(),
    )
    .unwrap()
    .process(&mut impulse);

    let ratio = |hertz: f64| {
        let gain = impulse.iter().rev().fold(Complex::ZERO, |sum, sample| {
            sum * Complex::cis(-TAU * hertz * interval) + sample
        });
        gain / Known::of(1.0, poles, zeros).at(hertz)
    };
    let error = |hertz: f64| {
        [
            20.0 * ratio(hertz).norm().log10(),
            (ratio(hertz).arg() - ratio(1.5e10).arg() * hertz / 1.5e10).to_degrees(),
        ]
    };
    (1..=20)
        .map(|step| error(f64::from(step) * 1e9))
        .fold([0.0; 2], |most, error| {
            [0, 1].map(|part| error[part].abs().max(most[part]))
        })
}

#[test]
fn a_root_anywhere_keeps_the_documented_error() {
    for (samples_per_ui, limits) in [
        (16.0, [0.03, 0.6]),
        (32.0, [0.005, 0.1]),
        (64.0, [0.002, 0.02]),
    ] {
        let mut worst = [0f64; 2];
        for size in (0..60).map(|step| 2e9 * 1.13f64.powi(step)) {
            let (real, pair) = ([(-size, 0.0)], [(-0.6 * size, 0.8 * size)]);
            let slow = [(-1e9, 0.0), (-2e9, 0.0)];
            for (poles, zeros) in [
                (&real[..], &[][..]),
                (&pair, &[]),
                (&slow, &real),
                (&slow, &pair),
                (&slow, &[(size, 0.0)]),
            ] {
                let found = errors(poles, zeros, samples_per_ui);
                worst = [0, 1].map(|part| worst[part].max(found[part]));
            }
        }
        println!(
            "{samples_per_ui} samples per UI: {:.4} dB, {:.3} degrees",
            worst[0], worst[1]
        );
        assert!(worst[0] < limits[0] && worst[1] < limits[1]);
    }
}

#[test]
fn repeated_poles_are_read_and_applied() {
    let row = "0,-9e9,-4e9,-9e9,-4e9,-9e9,0,-2e10+1e10i,0,-2e10+1e10i,0,-2e10-1e10i,0,-2e10-1e10i";
    let filter = read_filters(row).unwrap().remove(0);
    assert_eq!(
        filter.poles,
        [
            [-9e9, 0.0],
            [-9e9, 0.0],
            [-9e9, 0.0],
            [-2e10, 1e10],
            [-2e10, 1e10]
        ]
    );

    let poles: Vec<(f64, f64)> = filter.poles.iter().map(|[re, im]| (*re, *im)).collect();
    let [decibels, degrees] = errors(&poles, &[(-4e9, 0.0); 2], 32.0);
    assert!(decibels < 0.02 && degrees < 0.3, "{decibels} {degrees}");
}

#[test]
fn an_ac_coupled_row_keeps_its_gain_and_droops_as_its_corner_says() {
    for (zero, symbol_time) in [
        (-3.0, 1e-10),
        (-1e-3, 4.5e-12),
        (2e-2, 2e-11),
        (-900.0, 9e-12),
    ] {
        // A gain of 0.8 above a corner of 200 kHz.
        let dc_gain_db = 20.0 * (0.8 * f64::abs(zero) / 2e5).log10();
        let row = format!("{dc_gain_db},-2e5,{zero},-12e9,-4e9,-16e9");
        let timing = Timing::new(symbol_time / 32.0, symbol_time).unwrap();

        let mut step = vec![1.0; 400_000];
        AnalogFilter::fitted(&read_filters(&row).unwrap()[0], timing)
            .unwrap()
            .process(&mut step);
        for sample in [20_000, 399_999] {
            let droop = (-TAU * 2e5 * sample as f64 * timing.sample_interval()).exp();
            let expected = 0.8 * (droop + (1.0 - droop) * -zero / 2e5);
            assert!(
                (step[sample].abs() / expected - 1.0).abs() < 1e-4,
                "{row}: {}",
                step[sample]
            );
        }
    }
}
