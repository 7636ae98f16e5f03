//! Every kernel on every instruction set that this machine has, against a plain loop.

use approx::assert_abs_diff_eq;

use super::*;

fn noise(count: usize) -> Vec<f64> {
    (0..count)
        .map(|index| ((index * index) as f64 * 0.618).sin())
        .collect()
}

#[test]
fn the_instruction_sets_are_tried_or_said_to_be_skipped() {
    let names: Vec<&str> = available().into_iter().map(|(name, _)| name).collect();
    assert_eq!(names.first(), Some(&"sse2"));
    for lacking in ["avx2", "avx512"].iter().filter(|set| !names.contains(set)) {
        // Written past the capture of the test's output.
        let note = format!("skipped in the kernels' tests: this processor lacks {lacking}\n");
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
    }
}

/// The output on each instruction set and for each cutting, which must all be the same bits.
fn same_everywhere<K: Clone>(
    kernel: &K,
    input: &[f64],
    process: impl Fn(&mut K, Level, &mut [f64]),
) -> Vec<f64> {
    let mut outputs = Vec::new();
    for (name, level) in available() {
        for size in [input.len(), 1, 7, 64, 333] {
            let (mut kernel, mut wave) = (kernel.clone(), input.to_vec());
            wave.chunks_mut(size)
                .for_each(|piece| process(&mut kernel, level, piece));
            outputs.push((name, size, wave));
        }
    }
    for (name, size, wave) in &outputs {
        assert!(
            wave.iter()
                .zip(&outputs[0].2)
                .all(|(a, b)| a.to_bits() == b.to_bits()),
            "{name} in pieces of {size}"
        );
    }
    outputs.remove(0).2
}

#[test]
#[cfg(target_arch = "x86_64")]
fn each_instruction_set_of_the_machine_can_be_forced() {
    let names: Vec<&str> = available().iter().map(|(name, _)| *name).collect();
    assert_eq!(names[0], "sse2");
    assert_eq!(names.contains(&"avx2"), is_x86_feature_detected!("avx2"));
    assert_eq!(
        names.contains(&"avx512"),
        is_x86_feature_detected!("avx512vbmi2")
    );
}

#[test]
fn the_delay_line_is_a_convolution() {
    let input = noise(1500);
    for spacing in [1.0, 8.0, 24.5, 32.0, 33.0, 128.0] {
        for weights in [
            &[0.0, 1.0][..],
            &[0.9, -0.1],
            &[-0.1, 0.7, -0.2],
            &[-0.1, 0.7, -0.1, 0.05],
            &[0.1; 5],
            &[0.1; 9],
        ] {
            let taps = || {
                weights
                    .iter()
                    .enumerate()
                    .map(|(tap, weight)| (tap as f64 * spacing, *weight))
            };
            let sample = |index: f64| {
                if index < 0.0 {
                    0.0
                } else {
                    input[index as usize]
                }
            };
            let output = same_everywhere(&SparseFir::new(taps()), &input, SparseFir::process);
            for (index, actual) in output.iter().enumerate() {
                let delayed = |delay: f64| {
                    let at = index as f64 - delay.floor();
                    sample(at) * (1.0 - delay.fract()) + sample(at - 1.0) * delay.fract()
                };
                assert_abs_diff_eq!(
                    *actual,
                    taps()
                        .map(|(delay, weight)| weight * delayed(delay))
                        .sum::<f64>(),
                    epsilon = 1e-14
                );
            }
        }
    }
}

#[test]
fn the_biquad_follows_its_recurrence() {
    let ([b0, b1, b2], [a1, a2]) = ([0.9, -0.8, 0.05], [-1.8, 0.85]);
    let input = [vec![-0.0; 21], noise(3000)].concat();
    let [mut x1, mut x2, mut y1, mut y2] = [0.0; 4];
    for (x, actual) in input.iter().zip(same_everywhere(
        &Biquad::new([b0, b1, b2], [a1, a2]),
        &input,
        Biquad::process,
    )) {
        let y = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
        assert_abs_diff_eq!(actual, y, epsilon = 1e-12);
        (x2, x1, y2, y1) = (x1, *x, y1, y);
    }
}

#[test]
fn a_decayed_biquad_reaches_zero_and_not_denormals() {
    let pulse = [vec![1.0], vec![0.0; 20_000]].concat();
    let output = same_everywhere(
        &Biquad::new([1.0, 0.0, 0.0], [-1.8, 0.81]),
        &pulse,
        Biquad::process,
    );
    assert!(!output.iter().any(|sample| sample.is_subnormal()));
    assert_eq!(output[20_000], 0.0);
}

#[test]
fn a_staircase_subtracts_or_holds_each_level_from_its_start() {
    let input = noise(101);
    let steps = [
        (2, 0.5),
        (3, -1.0),
        (5, 2.0),
        (40, 0.25),
        (98, 4.0),
        (120, 7.0),
    ]
    .map(|(start, level)| Step {
        instant: (start - 1i64) << FRACTION_BITS,
        level,
    });
    let level_at = |index: i64| {
        steps
            .iter()
            .rfind(|step| sample_after(step.instant) <= index)
            .map_or(9.0, |step| step.level)
    };
    let held: Vec<f64> = (0..101).map(level_at).collect();
    let subtracted: Vec<f64> = input
        .iter()
        .zip(&held)
        .map(|(x, level)| x - level)
        .collect();

    for (_, level) in available() {
        let mut wave = input.clone();
        let mut staircase = Staircase::new(9.0);
        steps
            .iter()
            .for_each(|step| staircase.step(&mut wave, step.instant, step.level));
        staircase.finish(&mut wave);
        assert_eq!(wave, subtracted);

        hold_steps(level, &mut wave, 9.0, &steps);
        assert_eq!(wave, held);
    }
}

#[test]
fn a_tap_that_gets_a_weight_sees_the_inputs_from_before() {
    let input = noise(700);
    let taps = |last: f64| [(0.0, 1.0), (32.0, -0.25), (64.0, 0.0), (96.0, last)].into_iter();
    let expected = same_everywhere(&SparseFir::new(taps(0.125)), &input, SparseFir::process);

    for size in [1, 40, 300] {
        let mut filter = SparseFir::new(taps(0.0));
        let mut wave = input.clone();
        wave[..600]
            .chunks_mut(size)
            .for_each(|piece| filter.process(level(), piece));

        filter.reweigh(taps(0.125));
        filter.process(level(), &mut wave[600..]);
        assert_eq!(wave[600..], expected[600..]);
    }
}

#[test]
fn map_and_the_finite_test_see_every_sample() {
    let input = noise(203);
    let tripled = same_everywhere(&(), &input, |(), level, wave| {
        map_on(level, wave, |sample| sample * 3.0)
    });
    assert_eq!(
        tripled,
        input.iter().map(|sample| sample * 3.0).collect::<Vec<_>>()
    );
    for (_, level) in available() {
        assert_eq!(first_non_finite_on(level, &[f64::MAX; 100]), None);
        for (index, bad) in (0..input.len()).zip(
            [f64::NAN, f64::INFINITY, f64::NEG_INFINITY]
                .into_iter()
                .cycle(),
        ) {
            let mut wave = input.clone();
            wave[index] = bad;
            assert_eq!(first_non_finite_on(level, &wave), Some(index));
        }
    }
}

#[test]
fn a_pair_of_sections_is_the_two_in_series_and_decays_to_zero() {
    let sections = [
        ([0.9, -0.8, 0.05], [-1.8, 0.85]),
        ([0.2, 0.1, -0.3], [-0.5, 0.3]),
    ];
    let input = [vec![-0.0; 21], noise(3000), vec![0.0; 20_000]].concat();
    let in_series = sections.iter().fold(input.clone(), |wave, (b, a)| {
        same_everywhere(&Biquad::new(*b, *a), &wave, Biquad::process)
    });

    let output = same_everywhere(&Biquad::pair(&sections), &input, Biquad::process);
    assert_abs_diff_eq!(output[..], in_series[..], epsilon = 1e-12);
    assert!(!output.iter().any(|sample| sample.is_subnormal()) && output[23_000] == 0.0);
}
