//! Curves from DC sweeps of a known shape.

use ami_data::Traces;
use ami_fit::{Saturation, saturation_of_sweep};
use ami_format::fitted::Filter;

fn fitted(
    heading: &str,
    steps: std::ops::RangeInclusive<i32>,
    row: impl Fn(f64) -> String,
    filter: Option<&Filter>,
) -> Saturation {
    let text = heading.to_owned()
        + &steps
            .map(|step| row(f64::from(step) / 40.0) + "\n")
            .collect::<String>();
    saturation_of_sweep(&Traces::parse(&text).unwrap(), Default::default(), filter)
        .unwrap()
        .0
}

#[track_caller]
fn assert_follows(curve: &Saturation, shape: fn(f64) -> f64, within: f64) {
    let inner = &curve.rows[1..curve.rows.len() - 1];
    assert!(
        inner.len() > 50
            && inner
                .iter()
                .all(|[input, output]| (output - shape(*input)).abs() < within),
        "{curve:?}"
    );
}

#[test]
fn a_sweep_gives_its_curve_in_volts() {
    let curve = fitted(
        "vout (mV),vin (V)\n",
        -40..=40,
        |x| format!("{},{x}", 500.0 * (2.0 * x).tanh()),
        None,
    );
    assert_follows(&curve, |x| 0.5 * (2.0 * x).tanh(), 5e-4);
    assert!(
        curve.notes.is_empty()
            && curve.rms_error_percent < 0.01
            && curve.linear_rms_error_percent > 10.0
    );
    assert!(curve.rows[0][0] < -1.9 && curve.rows[0][1] < curve.rows[1][1]);
}

#[test]
fn after_a_filter_the_curve_has_unit_slope() {
    let curve = fitted(
        "",
        -40..=40,
        |x| format!("{x},{}", (0.1 * x).tanh()),
        Some(&Filter::new(-20.0, &[], &[])),
    );
    assert_follows(&curve, f64::tanh, 1e-5);
}

#[test]
fn half_a_sweep_is_mirrored_and_an_inversion_left_out() {
    let curve = fitted("", 0..=40, |x| format!("{x},{}", -x.tanh()), None);
    assert_follows(&curve, f64::tanh, 5e-4);
    assert!(curve.notes[0].contains("symmetric") && curve.notes[1].contains("inverts"));
}

#[test]
fn a_sweep_of_one_leg_is_not_mirrored() {
    let row = |x: f64| format!("{x},{}", (4.0 * (x - 0.5)).tanh());
    let curve = fitted("", 0..=40, row, None);
    assert!(!curve.notes.concat().contains("symmetric"), "{curve:?}");
    assert!((output_at(&curve, 0.75) - 1f64.tanh()).abs() < 2e-3);
}

#[test]
fn noise_does_not_reach_the_slope() {
    let curve = fitted(
        "",
        -40..=40,
        |x| format!("{x},{}", x.tanh() + 0.005 * (1e3 * x + 1.0).powi(2).sin()),
        None,
    );
    let slope = |pair: &[[f64; 2]]| {
        (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]) * pair[0][0].cosh().powi(2)
    };
    for pair in curve.rows.windows(2).filter(|pair| pair[0][0].abs() < 0.5) {
        assert!((slope(pair) - 1.0).abs() < 0.05, "{curve:?}");
    }
}

#[test]
fn errors_that_repeat_with_the_inputs_do_not_bend_the_small_signal_slope() {
    let row = |index: i32| {
        let place = f64::from(index % 60 - 30);
        let input = (place / 2.0).floor() / 15.0 + 0.012 * place.rem_euclid(2.0);
        let repeating = 0.002 * (place * place).sin();
        let noise = 0.002 * f64::from(index).powi(2).sin();
        format!("{input},{}\n", input.tanh() + repeating + noise)
    };
    let text = "vin,vout\n".to_owned() + &(0..6000).map(row).collect::<String>();
    let rows = saturation_of_sweep(&Traces::parse(&text).unwrap(), Default::default(), None)
        .unwrap()
        .0
        .rows;

    let zero = rows.iter().position(|row| row[0] == 0.0).unwrap();
    for [input, output] in [rows[zero - 1], rows[zero + 1]] {
        assert!((output / input - 1.0).abs() < 0.02, "{rows:?}");
    }
}

fn swept(points: i32, shape: impl Fn(f64) -> f64) -> Saturation {
    let row = |step: i32| f64::from(step) / f64::from(points / 2);
    let rows = (-points / 2..=points / 2).map(row);
    let text: String = rows.map(|x| format!("{x},{}\n", shape(x))).collect();
    let table = Traces::parse(&text).unwrap();
    saturation_of_sweep(&table, Default::default(), None)
        .unwrap()
        .0
}

fn output_at(curve: &Saturation, input: f64) -> f64 {
    let mut lines = curve.rows.windows(2);
    let line = lines.find(|line| line[1][0] >= input).unwrap();
    line[0][1] + (line[1][1] - line[0][1]) * (input - line[0][0]) / (line[1][0] - line[0][0])
}

#[test]
fn steep_and_uneven_curves_keep_their_slope() {
    let shapes: [fn(f64) -> f64; 5] = [
        |x| 0.4 * (50.0 * x).tanh(),
        |x| 0.4 * (8.0 * x).tanh(),
        |x| (20.0 * x).clamp(-0.3, 0.5),
        |x| {
            if x < 0.0 {
                0.1 * (60.0 * x).tanh()
            } else {
                0.6 * (10.0 * x).tanh()
            }
        },
        |x| (30.0 * (x - 0.02)).tanh() + 0.6f64.tanh(),
    ];
    for shape in shapes {
        let curve = swept(2001, shape);
        assert!(
            curve.peak_error_percent < 0.1 && curve.rows.len() < 200,
            "{curve:?}"
        );
        for input in (-1000..=1000).map(|step| f64::from(step) / 1000.0) {
            assert!(
                (output_at(&curve, input) - shape(input)).abs() < 1e-3,
                "{input}"
            );
        }
        let rise = output_at(&curve, 1e-6) - output_at(&curve, -1e-6);
        assert!(
            (rise / (shape(1e-6) - shape(-1e-6)) - 1.0).abs() < 0.01,
            "{:?}",
            curve.rows
        );
    }
}

#[test]
fn a_coarse_sweep_of_a_steep_curve_does_not_ring() {
    for points in [11, 21, 41, 81] {
        let curve = swept(points, |x| 0.4 * (50.0 * x).tanh());
        assert!(
            curve.rows.iter().all(|row| row[1].abs() < 0.401),
            "{:?}",
            curve.rows
        );
        assert!(curve.peak_error_percent < 0.1 && curve.notes[0].contains("too far apart"));
    }
}

#[test]
fn only_noise_excuses_a_miss() {
    let noise = |x: f64| 0.012 * (1e4 * x + 1.0).powi(2).sin();
    let noisy = swept(2001, |x| 0.4 * (50.0 * x).tanh() + noise(x));
    assert!(
        noisy.peak_error_percent > 1.0 && noisy.leaves_only_noise(1.0),
        "{noisy:?}"
    );
    let slope = output_at(&noisy, 0.002) - output_at(&noisy, -0.002);
    // The noise hides the bend within a short line. Evenly spaced lines are 35% low.
    assert!((slope / 0.004 / 20.0 - 1.0).abs() < 0.15, "{slope}");

    // An output that lags its input runs round a loop.
    for (period, noise_size) in [(40.0, 0.0), (97.3, 0.0), (97.3, 0.3)] {
        let row = |step: i32| {
            let phase = std::f64::consts::TAU * f64::from(step) / period + 0.1;
            let output = (phase - 0.1).sin().tanh() + noise_size * noise(phase);
            format!("{},{output}\n", phase.sin())
        };
        let text = "vin,vout\n".to_owned() + &(0..2000).map(row).collect::<String>();
        let table = Traces::parse(&text).unwrap();
        let curve = saturation_of_sweep(&table, Default::default(), None)
            .unwrap()
            .0;
        assert!(
            curve.peak_error_percent > 1.0 && !curve.leaves_only_noise(1.0),
            "{period}"
        );
    }
}

#[test]
fn memory_is_no_noise_even_at_one_sample_a_symbol() {
    let input = |step: i32| 0.5 * (f64::from(step) + 1.0).powi(2).sin();
    let row = |step: i32| {
        let output = (input(step) + 0.05 * input(step - 1)).tanh();
        format!("{},{output}\n", input(step))
    };
    let text = "vin,vout\n".to_owned() + &(0..4000).map(row).collect::<String>();
    let table = Traces::parse(&text).unwrap();
    let (curve, _) = saturation_of_sweep(&table, Default::default(), None).unwrap();
    assert!(curve.peak_error_percent > 1.0 && !curve.leaves_only_noise(1.0));
}
