//! The ADC equaliser and its solver.

use ami_dsp::__private::Problem;
use ami_dsp::blocks::*;
use ami_dsp::parts::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::*;

const CURSORS: [f64; 9] = [0.01, 0.09, 0.42, 0.21, 0.07, -0.03, 0.02, 0.01, -0.005];
const NOISE: [f64; 6] = [4e-5, 1e-5, -5e-6, 0.0, 0.0, 0.0];
const POWER: f64 = 5.0 / 36.0;
/// The main cursor is the third, and so is the main tap.
const DELAY: usize = 4;

/// The error of an FFE at the gain that makes the cursor 1, with the best DFE up to `most`, term by term.
fn plain_error(ffe: &[f64], most: f64) -> f64 {
    let output = |index: usize| {
        (0..=index.min(5))
            .map(|tap| ffe[tap] * CURSORS.get(index - tap).unwrap_or(&0.0))
            .sum::<f64>()
    };
    let left = |index: usize| match output(index) / output(DELAY) {
        _ if index == DELAY => 0.0,
        share if index == DELAY + 1 => share - share.clamp(-most, most),
        share => share,
    };
    let noise: f64 = (0..36)
        .map(|pair| ffe[pair / 6] * ffe[pair % 6] * NOISE[(pair / 6).abs_diff(pair % 6)])
        .sum();
    POWER * (0..15).map(|index| left(index).powi(2)).sum::<f64>() + noise / output(DELAY).powi(2)
}

/// Nudges one tap after another, in ever smaller steps.
fn plain_search(most_ffe: f64, most_dfe: f64) -> [f64; 6] {
    let mut best = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0];
    for step in (0..3000).map(|round| 0.1 * 0.994f64.powi(round)) {
        for (tap, sign) in [0, 1, 3, 4, 5]
            .into_iter()
            .flat_map(|tap| [(tap, 1.0), (tap, -1.0)])
        {
            let mut trial = best;
            trial[tap] = (trial[tap] + sign * step).clamp(-most_ffe, most_ffe);
            if plain_error(&trial, most_dfe) < plain_error(&best, most_dfe) {
                best = trial;
            }
        }
    }
    best
}

#[test]
fn the_solver_finds_what_a_plain_search_finds_with_and_without_limits() {
    for (most_ffe, most_dfe) in [(2.0, 2.0), (2.0, 0.1), (0.15, 2.0)] {
        let (ffe_limits, feedback) = (&[(-most_ffe, most_ffe); 6], &[(1, (-most_dfe, most_dfe))]);
        let problem = Problem {
            cursors: &CURSORS,
            delay: DELAY,
            noise: &NOISE,
            symbol_power: POWER,
            ffe_limits,
            main_tap: 2,
            floating: &[],
            feedback,
        };
        let (solution, expected) = (problem.solve().unwrap(), plain_search(most_ffe, most_dfe));

        assert_relative_eq!(
            solution.mean_square_error,
            plain_error(&solution.ffe, most_dfe),
            max_relative = 1e-9
        );
        assert_relative_eq!(
            solution.mean_square_error,
            plain_error(&expected, most_dfe),
            max_relative = 1e-9
        );
        assert!(
            solution
                .ffe
                .iter()
                .zip(expected)
                .all(|(tap, plain)| (tap / solution.ffe[2] - plain).abs() < 1e-5)
        );
    }
}

type Bare = AdcEqualiser<0, 0, 1, Nrz>;

fn held_output(settings: &str, volts: f64) -> Vec<f64> {
    let settings = format!("(mode Fixed) (cdr (mode Fixed)) (adc {settings})");
    let mut started = start::<Bare>(
        &settings,
        timing(8.0),
        &Channel(&[0.5]).impulse(timing(8.0)),
    )
    .unwrap();
    started
        .run(&[volts; 80_000], 1000)
        .into_iter()
        .skip(16)
        .step_by(8)
        .collect()
}

#[test]
fn the_converter_rounds_clips_and_adds_its_seeded_noise() {
    // Three bits over ±0.35 V lie 0.1 V apart, on odd multiples of 0.05 V.
    for (input, output) in [
        (0.01, 0.05),
        (-0.12, -0.15),
        (0.29, 0.25),
        (9.0, 0.35),
        (-1e300, -0.35),
    ] {
        assert_abs_diff_eq!(
            held_output("(bits 3) (full_scale 0.35)", input)[5],
            output,
            epsilon = 1e-12
        );
    }

    let noisy = |seed: u32| held_output(&format!("(bits 16) (noise_rms 0.01) (seed {seed})"), 0.0);
    let noise = noisy(1);
    let moment = |power: i32| {
        noise
            .iter()
            .map(|volts| (volts / 0.01).powi(power))
            .sum::<f64>()
            / noise.len() as f64
    };
    assert!(
        moment(1).abs() < 0.04 && (moment(2) - 1.0).abs() < 0.05 && (moment(4) - 3.0).abs() < 0.3
    );
    assert!(noise == noisy(1) && noise != noisy(2));
}

/// The test channel is flat at each cursor, and the clock needs a slope.
#[derive(Debug, ami_derive::Params, ami_derive::Chain)]
struct Filtered {
    #[ami(with(bandwidth(default = 0.5)))]
    filter: LowPass<2>,
    #[ami(with(adc(with(noise_rms(default = 0.004)))))]
    dsp: AdcEqualiser<-3, 8, 1>,
}

#[test]
fn get_wave_has_the_snr_that_init_predicts_at_any_sample_rate_and_polarity() {
    let inverted = CURSORS.map(|cursor| -cursor);
    for (samples, cursors) in [(8.0, &CURSORS), (13.37, &inverted), (32.0, &CURSORS)] {
        let channel = Channel(cursors);
        let mut started =
            start::<Filtered>("", timing(samples), &channel.impulse(timing(samples))).unwrap();
        let (predicted, noise) = (started.block.dsp.snr_db, started.block.dsp.noise);
        let measured = measured_snr(&mut started, &channel, PAM4, samples);

        assert!(
            predicted > 22.0 && (measured - predicted).abs() < 0.5,
            "{samples}: {predicted} and {measured}"
        );
        assert!(
            (started.block.dsp.snr_db - measured).abs() < 0.3
                && noise > 0.004
                && started.block.dsp.noise == 0.0
        );
    }
}

#[test]
fn floating_taps_land_on_the_far_echoes() {
    let mut cursors = [0.0; 32];
    (cursors[0], cursors[1], cursors[17], cursors[29]) = (0.5, 0.1, 0.02, -0.015);
    let channel = Channel(&cursors);

    let mut started = start::<AdcEqualiser<0, 0, 1, WithFloating<Modulations, Floating<2>>>>(
        "(adc (bits 12))",
        timing(16.0),
        &channel.impulse(timing(16.0)),
    )
    .unwrap();
    assert!(measured_snr(&mut started, &channel, PAM4, 16.0) > 40.0);
    let [(first, near), (second, far)] = started.block.floating.taps[..] else {
        panic!("two taps")
    };
    assert!(
        (first, second) == (17, 29) && (near - 0.04).abs() < 0.002 && (far + 0.03).abs() < 0.002
    );

    let misplaced = start::<AdcEqualiser<0, 0, 1, WithFloating<Nrz, Floating<2>>>>(
        "(floating (taps 1 0.01))",
        timing(16.0),
        &[1.0],
    );
    assert!(
        misplaced
            .err()
            .unwrap()
            .to_string()
            .contains("postcursors from 2 to 40")
    );
}

#[derive(Debug, ami_derive::Params, ami_derive::Chain)]
struct Follower<B: Block + Params> {
    #[ami(with(target_rms(default = 0.25)))]
    agc: Agc,
    slicing: B,
}

#[test]
fn every_block_follows_the_modulation_that_the_simulator_chose() {
    let channel = Channel(&[0.5, 0.05]);
    let impulse = channel.impulse(timing(16.0));
    let even = |count: usize| {
        (0..count)
            .map(|level| level as f64 / (count - 1) as f64 - 0.5)
            .collect::<Vec<f64>>()
    };
    let power =
        |count: usize| even(count).iter().map(|level| level * level).sum::<f64>() / count as f64;
    let of_nrz = start::<Agc>("", timing(16.0), &impulse)
        .unwrap()
        .block
        .gain_db
        .value;

    let mut three = start::<Follower<Dfe<1, Pam<3>>>>("", timing(16.0), &impulse).unwrap();
    let mut sixteen = start::<Follower<AdcEqualiser<-1, 1, 1, Pam<16>>>>(
        "(slicing (adc (bits 10) (full_scale 1)))",
        timing(16.0),
        &impulse,
    )
    .unwrap();
    let mut two =
        start::<Follower<Dfe<1, Modulations>>>("(Modulation \"NRZ\")", timing(16.0), &impulse)
            .unwrap();
    for (agc, count) in [
        (&three.block.agc, 3),
        (&sixteen.block.agc, 16),
        (&two.block.agc, 2),
    ] {
        assert_abs_diff_eq!(
            agc.gain_db.value - of_nrz,
            10.0 * (0.25 / power(count)).log10(),
            epsilon = 1e-9
        );
    }

    // Without its tap, the postcursor would leave 20 dB.
    assert!(measured_snr(&mut three, &channel, &even(3), 16.0) > 26.0);
    assert!(measured_snr(&mut sixteen, &channel, &even(16), 16.0) > 38.0);
    assert!(measured_snr(&mut two, &channel, &even(2), 16.0) > 26.0);
}
