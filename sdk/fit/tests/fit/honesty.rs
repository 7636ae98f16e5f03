//! Data that tempt a fit to flatter itself.

use std::cell::RefCell;
use std::f64::consts::TAU;

use ami_fit::{Complex, Fit, Goal, Response, Verdict, fit};
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::{Known, logarithmic};

fn ctle() -> Known {
    Known::of(0.5, &[(-12e9, 0.0), (-25e9, 0.0)], &[(-3e9, 0.0)])
}

/// `spoil` takes a point's number, its frequency and its gain.
fn fit_with(goal: Goal, spoil: impl Fn(usize, f64, Complex) -> Complex) -> Fit {
    let point = |(index, hertz): (usize, f64)| (hertz, spoil(index, hertz, ctle().at(hertz)));
    let response = Response {
        points: logarithmic(201, 3e10)
            .into_iter()
            .enumerate()
            .map(point)
            .collect(),
        has_phase: true,
        ..Response::default()
    };
    fit(&response, &goal).unwrap()
}

fn few_poles() -> Goal {
    Goal {
        max_poles: 6,
        ..Goal::default()
    }
}

#[track_caller]
fn assert_is_the_ctle(fit: &Fit) {
    assert!(
        fit.verdict == Verdict::Met && fit.filter.poles.len() == 2,
        "{fit:?}"
    );
    assert!(ctle().error_of(&fit.filter, 3e10) < 0.01, "{fit:?}");
}

#[test]
fn a_missed_resonance_or_ripple_is_no_noise() {
    let resonance = Known::of(1.0, &[(-8e9 / 120.0, 8e9)], &[]);
    let missed = fit_with(few_poles(), |_, hertz, gain| gain * resonance.at(hertz));
    assert_eq!(missed.verdict, Verdict::Missed, "{missed:?}");

    for radians_per_point in [1.0, 1.6, 3.0] {
        let ripple = |index: usize| 1.0 + 0.05 * (radians_per_point * index as f64).sin();
        let missed = fit_with(few_poles(), |index, _, gain| gain * ripple(index));
        assert!(
            missed.verdict == Verdict::Missed && missed.gain_error_db > 0.35,
            "{missed:?}"
        );
    }
}

#[test]
fn a_ripple_that_outruns_the_points_is_no_noise() {
    for (size, delay, growth) in [
        (0.2, 1e-9, 0),
        (0.03, 3e-9, 0),
        (0.1, 2e-8, 0),
        (0.2, 2e-9, 1),
    ] {
        let echo =
            |hertz: f64| size * (hertz / 3e10).powi(growth) * Complex::cis(-TAU * hertz * delay);
        let missed = fit_with(few_poles(), |_, hertz, gain| gain * (1.0 + echo(hertz)));
        assert_eq!(missed.verdict, Verdict::Missed, "{delay}: {missed:?}");
    }
}

#[test]
fn a_notch_that_one_point_shows_is_no_bad_point() {
    let centre = logarithmic(201, 3e10)[170];
    for quality in [300.0, 3000.0] {
        let root = |damping: f64| [(-centre * damping / quality, centre)];
        let notch = Known::of(1.0, &root(0.5), &root(0.1));
        let missed = fit_with(few_poles(), |_, hertz, gain| gain * notch.at(hertz));
        assert_eq!(missed.verdict, Verdict::Missed, "{missed:?}");
    }
}

#[test]
fn noise_that_grows_along_the_band_is_noise() {
    let sizes: [fn(f64) -> f64; 2] = [
        |hertz| 0.02 * hertz / 3e10,
        |hertz| if hertz > 1e10 { 0.015 } else { 0.004 },
    ];
    for size in sizes {
        let random = RefCell::new(Random::seed_from_u64(1));
        let draw = || random.borrow_mut().sample::<f64, _>(StandardNormal);
        let noisy = fit_with(few_poles(), |_, hertz, gain| {
            gain * (size(hertz) * Complex::new(draw(), draw())).exp()
        });
        assert!(
            matches!(noisy.verdict, Verdict::Noisy { noise_db } if noise_db > 0.01),
            "{noisy:?}"
        );
    }
}

#[test]
fn a_bad_point_is_named_and_buys_no_pole() {
    for (bad, factor) in [
        (150, Complex::new(1.5, 0.0)),
        (40, Complex::new(0.0, 1.0)),
        (1, Complex::new(0.9, 0.0)),
    ] {
        let fitted = fit_with(
            few_poles(),
            |index, _, gain| if index == bad { gain * factor } else { gain },
        );
        assert_is_the_ctle(&fitted);
        assert_eq!(fitted.bad_points.len(), 1);
        assert!((fitted.bad_points[0].frequency / logarithmic(201, 3e10)[bad] - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_lag_is_noticed_and_an_early_phase_is_not_taken_for_one() {
    let lagging = fit_with(Goal::default(), |_, _, gain| gain.conj());
    assert_is_the_ctle(&lagging);
    assert!(lagging.has_lag_for_phase);

    let early = fit_with(Goal::default(), |_, hertz, gain| {
        gain * Complex::cis(hertz / 1e10)
    });
    assert_is_the_ctle(&early);
    assert!(!early.has_lag_for_phase && early.delay < 0.0);
}

#[test]
fn a_low_corner_can_be_left_out() {
    let goal = Goal {
        min_frequency: Some(3e8),
        ..Goal::default()
    };
    let high_pass = |hertz: f64| Complex::new(0.0, hertz) / Complex::new(3e5, hertz);
    assert_is_the_ctle(&fit_with(goal, |_, hertz, gain| gain * high_pass(hertz)));
}
