//! Seeded random filters, with and without noise.

use std::f64::consts::TAU;

use ami_fit::{Complex, Fit, Goal, Response, Verdict, fit};
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::{Known, logarithmic};

const TOP: f64 = 40e9;

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("FIT_SEEDS").map_or(24, |count| count.parse().unwrap())
}

/// Up to six poles. Its roots are at least a factor of 1.4 apart, or the data could not tell them.
fn random_filter(random: &mut Random, has_right_zeros: bool) -> Known {
    let mut places: Vec<f64> = (0..11)
        .map(|slot| 2e8 * 1.6f64.powi(slot) * random.random_range(1.0..1.14))
        .collect();
    let mut roots = |order: usize, random: &mut Random| {
        let (mut roots, mut left) = (Vec::new(), order);
        while left > 0 {
            let size = places.swap_remove(random.random_range(0..places.len()));
            let angle: f64 = if left > 1 && random.random_bool(0.4) {
                random.random_range(0.4..1.35)
            } else {
                0.0
            };
            roots.push((-size * angle.cos(), size * angle.sin()));
            left -= 1 + usize::from(angle != 0.0);
        }
        roots
    };

    let order: usize = random.random_range(1..=6);
    let poles = roots(order, random);
    let mut zeros = roots(
        random.random_range(order.saturating_sub(3)..=order.min(5)),
        random,
    );
    zeros
        .iter_mut()
        .filter(|_| has_right_zeros && random.random_bool(0.2))
        .for_each(|zero| zero.0 *= -1.0);
    Known::of(random.random_range(0.1..3.0), &poles, &zeros)
}

fn frequencies(seed: u64, random: &mut Random) -> Vec<f64> {
    match seed % 3 {
        0 => logarithmic(150, TOP),
        1 => (0..=2000)
            .map(|step| f64::from(step) * TOP / 2000.0)
            .collect(),
        _ => logarithmic(200, TOP)
            .into_iter()
            .map(|hertz| hertz * random.random_range(0.97..1.0))
            .collect(),
    }
}

fn response(frequencies: &[f64], mut gain: impl FnMut(f64) -> Complex) -> Response {
    Response {
        points: frequencies
            .iter()
            .map(|hertz| (*hertz, gain(*hertz)))
            .collect(),
        has_phase: true,
        ..Response::default()
    }
}

#[track_caller]
fn assert_same_roots(known: &Known, found: &Fit, within: f64) {
    for (known_roots, roots) in [&known.poles, &known.zeros]
        .into_iter()
        .zip(found.filter.all_roots())
    {
        let is_found = |known: &Complex| {
            roots
                .iter()
                .any(|[re, im]| (Complex::new(*re, *im) / known - 1.0).norm() < within)
        };
        assert!(
            roots.len() == known_roots.len() && known_roots.iter().all(is_found),
            "{known:?}\n{found:?}"
        );
    }
}

#[test]
fn clean_data_give_back_the_roots_the_delay_and_the_sign() {
    for seed in seeds() {
        let mut random = Random::seed_from_u64(seed);
        let known = random_filter(&mut random, true);
        let (delay, sign) = (
            [0.0, 13e-12, 0.0, 850e-12][seed as usize % 4],
            if seed % 5 == 0 { -1.0 } else { 1.0 },
        );
        let data = response(&frequencies(seed, &mut random), |hertz| {
            known.at(hertz) * Complex::from_polar(sign, -TAU * hertz * delay)
        });

        let goal = crate::with(|goal: &mut Goal| goal.tolerance_db = 1e-4);
        let found = fit(&data, &goal).unwrap();
        assert_same_roots(&known, &found, 1e-4);
        assert!(
            (found.delay - delay).abs() < 1e-15 && found.is_inverted == (sign < 0.0),
            "{found:?}"
        );

        let found = fit(&data, &Goal::default()).unwrap();
        assert!(
            found.verdict == Verdict::Met && known.error_of(&found.filter, 0.97 * TOP) < 0.055,
            "{known:?}\n{found:?}"
        );
        assert!(found.filter.all_roots().concat().len() <= known.poles.len() + known.zeros.len());
    }
}

#[test]
fn the_gain_alone_gives_the_filter_of_minimum_phase() {
    for seed in seeds() {
        let mut random = Random::seed_from_u64(100 + seed);
        let known = random_filter(&mut random, false);
        let data = response(&frequencies(seed, &mut random), |hertz| {
            known.at(hertz).norm().into()
        });

        let has_phase = false;
        let goal = crate::with(|goal: &mut Goal| goal.tolerance_db = 1e-5);
        let found = fit(&Response { has_phase, ..data }, &goal).unwrap();
        assert_same_roots(&known, &found, 1e-3);
    }
}

#[test]
fn noise_is_averaged_out_and_adds_no_root() {
    for seed in seeds() {
        let mut random = Random::seed_from_u64(200 + seed);
        let known = random_filter(&mut random, seed % 2 == 0);
        let noise_db = [0.016, 0.05, 0.2, 0.1][seed as usize % 4];
        let frequencies = frequencies(seed, &mut random);
        let mut noise = || noise_db / 8.686 * random.sample::<f64, _>(StandardNormal);
        let data = response(&frequencies, |hertz| {
            known.at(hertz) * Complex::new(noise(), noise()).exp()
        });

        let found = fit(&data, &Goal::default()).unwrap();
        match found.verdict {
            Verdict::Noisy { noise_db: measured } => {
                assert!((measured / noise_db - 1.0).abs() < 0.3, "{found:?}")
            }
            verdict => assert!(
                verdict == Verdict::Met && noise_db < 0.02,
                "{known:?}\n{found:?}"
            ),
        }
        let [poles, zeros] = found.filter.all_roots();
        assert!(
            known.error_of(&found.filter, 0.97 * TOP) < (2.0 * noise_db).max(0.06),
            "{known:?}\n{found:?}"
        );
        assert!(
            poles.len() + zeros.len() <= known.poles.len() + known.zeros.len(),
            "{known:?}\n{found:?}"
        );
        assert!(
            poles
                .iter()
                .all(|[re, im]| *re < -1e7 && re.hypot(*im) < 3.0 * TOP),
            "{known:?}\n{found:?}"
        );
    }
}

#[test]
fn a_floor_of_noise_does_not_spoil_the_band_above_it() {
    let known = Known::of(
        0.5,
        &[(-3e9, 0.0), (-9e9, 8e9), (-15e9, 0.0)],
        &[(-1e9, 0.0)],
    );
    let mut random = Random::seed_from_u64(1);
    let mut noise = || 2e-3 * random.sample::<f64, _>(StandardNormal);
    let data = response(
        &(1..=600)
            .map(|step| f64::from(step) * 1e8)
            .collect::<Vec<_>>(),
        |hertz| known.at(hertz) + Complex::new(noise(), noise()),
    );

    let found = fit(&data, &Goal::default()).unwrap();
    assert_same_roots(&known, &found, 0.05);
    assert!(known.error_of(&found.filter, 20e9) < 0.03, "{found:?}");
}

#[test]
fn what_no_filter_can_follow_is_said() {
    let known = Known::of(1.0, &[(-5e9, 0.0), (-20e9, 0.0)], &[(-1e9, 0.0)]);
    let frequencies: Vec<f64> = (1..=400).map(|step| f64::from(step) * 1e8).collect();
    let verdict = |gain: &dyn Fn(f64) -> Complex| {
        let goal = crate::with(|goal: &mut Goal| goal.max_poles = 5);
        fit(&response(&frequencies, gain), &goal).unwrap().verdict
    };

    let with_echo = |hertz: f64| known.at(hertz) * (1.0 + 0.1 * Complex::cis(-TAU * hertz * 5e-10));
    assert_eq!(verdict(&with_echo), Verdict::Missed);
    assert_eq!(
        verdict(&|hertz| known.at(hertz) * Complex::cis((hertz / 1e9).sin())),
        Verdict::PhaseImpossible
    );

    let goal = crate::with(|goal: &mut Goal| goal.max_frequency = Some(3e8));
    let few = fit(&response(&frequencies, |hertz| known.at(hertz)), &goal);
    assert!(
        few.unwrap_err()
            .to_string()
            .contains("raise ‹max_frequency›")
    );
}
