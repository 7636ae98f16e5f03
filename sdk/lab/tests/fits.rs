//! Which of a circuit's files is its input, and when a fit has missed.

use std::fs;
use std::path::Path;

use ami_lab::{Fit, Fitted, Lab};

/// Each file is a name and its text.
fn fit(files: &[(&str, String)], saturation: bool) -> Result<Fitted, String> {
    let folder = tempfile::tempdir().unwrap();
    let mut spec = Fit::default();
    spec.saturation = saturation;
    for (name, text) in files {
        spec.files.push(folder.path().join(name));
        fs::write(folder.path().join(name), text).unwrap();
    }
    Lab::in_process()
        .fit(&spec)
        .map_err(|error| error.to_string())
}

fn wave(heading: &str, shape: fn(f64) -> f64) -> String {
    let row = |step: i32| format!("{step}e-12,{}\n", shape(f64::from(step) / 25.0));
    format!("time,{heading}\n") + &(0..1500).map(row).collect::<String>()
}

#[test]
fn the_input_and_the_output_may_come_in_either_order() {
    let [input, output]: [fn(f64) -> f64; 2] = [f64::sin, |phase| phase.sin().tanh()];
    for (names, headings, turned) in [
        (["a.csv", "b.csv"], ["v(in)", "v(out)"], None),
        (["a.csv", "b.csv"], ["Input (V)", "vod"], None),
        (["a.csv", "b.csv"], ["inp", "outp"], None),
        (["x_in.csv", "x_out.csv"], ["CH1", "CH2"], None),
        (
            ["a.csv", "b.csv"],
            ["CH1", "vout"],
            Some("the output comes first"),
        ),
        (
            ["a.csv", "b.csv"],
            ["CH1", "CH2"],
            Some("the gain grows with the signal"),
        ),
    ] {
        let mut files = [
            (names[0], wave(headings[0], input)),
            (names[1], wave(headings[1], output)),
        ];
        for refusal in [None, turned] {
            match (fit(&files, true), refusal) {
                (Ok(Fitted::Saturation(found)), None) => {
                    let rows = &found.curve.rows[1..found.curve.rows.len() - 1];
                    assert!(
                        rows.iter().all(|[x, y]| (y - x.tanh()).abs() < 1e-3),
                        "{headings:?}"
                    );
                    assert!(found.meets_tolerance());
                }
                (Err(error), Some(cause)) => assert!(error.contains(cause), "{error}"),
                (other, _) => panic!("{headings:?}: {:?}", other.err()),
            }
            files.reverse();
        }
    }

    let row = |step: i32| {
        format!(
            "{},{}\n",
            (f64::from(step) / 20.0).tanh(),
            f64::from(step) / 20.0
        )
    };
    let turned = fit(&[("a.csv", (-20..=20).map(row).collect())], true);
    assert!(
        turned
            .unwrap_err()
            .contains("the gain grows with the signal")
    );
}

#[test]
fn an_output_that_is_no_function_of_the_input_misses() {
    let input = wave("in", |phase| phase.sin() + (2.3 * phase).sin());
    let filtered = wave("out", |phase| phase.sin() + 0.7 * (2.3 * phase).sin());
    let Ok(Fitted::Saturation(found)) = fit(&[("a.csv", input), ("b.csv", filtered)], true) else {
        panic!("no curve");
    };
    assert!(found.has_missed());
}

#[test]
fn a_phase_beyond_the_tolerance_misses() {
    let row = |step: i32| format!("{step}e8,0,{}\n", 0.7 * (f64::from(step) * 0.8).sin());
    let text = "freq,db,deg\n".to_owned() + &(1..200).map(row).collect::<String>();
    let Ok(Fitted::Filters(found)) = fit(&[("a.csv", text)], false) else {
        panic!("no filter");
    };
    let fit = found.missed()[0].fit().unwrap();
    assert!(
        fit.gain_error_db < 0.05 && fit.phase_error_degrees > Some(0.5),
        "{fit:?}"
    );
}

#[test]
fn a_steep_curve_is_found_in_waveforms() {
    fn input(phase: f64) -> f64 {
        0.7 * phase.sin() + 0.3 * (1.65 * phase).sin()
    }
    let output = wave("out", |phase| 0.4 * (50.0 * input(phase)).tanh());
    let files = [("a.csv", wave("in", input)), ("b.csv", output)];
    let Ok(Fitted::Saturation(found)) = fit(&files, true) else {
        panic!("no curve");
    };
    let is_on_curve = |[x, y]: &[f64; 2]| (y - 0.4 * (50.0 * x).tanh()).abs() < 1e-3;
    assert!(found.curve.rows.iter().all(is_on_curve) && found.meets_tolerance());
}

/// The tutorial's circuit has a small-signal gain of 1 after its filter, and its wave repeats.
#[test]
fn the_errors_of_a_repeating_wave_buy_no_short_lines() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut spec = Fit::default();
    spec.saturation = true;
    spec.files.push(root.join("docs/fitting/data/large.csv"));
    spec.after = Some(root.join("ffi-tests/released/stored/ctle.csv"));
    spec.setting = Some(2);
    let Ok(Fitted::Saturation(found)) = Lab::in_process().fit(&spec) else {
        panic!("no curve");
    };

    let mut lines = found.curve.rows.windows(2);
    let line = lines.find(|line| line[1][0] > 0.0).unwrap();
    let slope = (line[1][1] - line[0][1]) / (line[1][0] - line[0][0]);
    assert!(
        (slope - 1.0).abs() < 0.01 && found.meets_tolerance(),
        "{slope}"
    );
}
