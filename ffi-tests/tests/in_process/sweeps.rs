//! `--sweep`.

use ami_lab::{Lab, Progress};
use approx::assert_abs_diff_eq;
use ffi_tests::{Kits, MATCHED, assert_refused, edit, number, root, sim, sim_spec, write_cursors};

use crate::kit;
use serde_json::{Value, json};

fn column(result: &Value, pointer: &str) -> Vec<Value> {
    result["runs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|run| run.pointer(pointer).cloned().unwrap_or_default())
        .collect()
}

#[test]
fn flags_multiply_and_each_row_is_the_single_run() {
    let (rx, common) = (kit("gain"), "--symbols 2000 --without analog --rx {}");
    let result = sim(
        root(),
        &format!("{common} --sweep rx.gain_db=-6:6:6 --sweep loss=3,0 --sweep rate=10G"),
        &[&rx],
    );

    assert_eq!(
        column(&result, "/settings/rx.gain_db"),
        [-6.0, -6.0, 0.0, 0.0, 6.0, 6.0].map(Value::from)
    );
    assert_eq!(result["best"], 5);
    let marks = column(&result, "/best");
    assert_eq!(marks.iter().filter(|best| **best == true).count(), 1);
    assert_abs_diff_eq!(
        number(&result, "/runs/5/eye_height"),
        10f64.powf(0.3),
        epsilon = 1e-9
    );

    let single = sim(
        root(),
        &format!("{common} --set rx.gain_db=-6 --loss 3 --rate 10G"),
        &[&rx],
    );
    for (field, value) in single.as_object().unwrap() {
        assert_eq!(result["runs"][0][field], *value, "{field}");
    }
}

#[test]
fn a_bare_name_takes_every_declared_value() {
    let flags =
        "--rate 28G --symbols 100 --rx {} --set rx.mode=Fixed --sweep corner --sweep rx.mode";
    let result = sim(root(), flags, &[&kit("ctle_only")]);
    assert_eq!(
        column(&result, "/settings/corner")[..4],
        ["typ", "typ", "typ", "slow"].map(Value::from)
    );
    assert_eq!(
        column(&result, "/settings/rx.mode")[..3],
        ["Off", "Fixed", "Adapt"].map(Value::from)
    );
}

#[test]
fn the_example_receiver_tracks_slow_jitter_and_not_fast_jitter() {
    let flags = "--rate 28G --symbols 60000 --rx {} --sweep tx.Tx_Sj=0.05UI,1UI --sweep tx.Tx_Sj_Frequency=500k,500M";
    let result = sim(root(), flags, &[&kit("rx_ctle_dfe")]);

    let errors = column(&result, "/errors");
    assert!(
        errors[..3] == [json!(0), json!(0), json!(0)] && errors[3].as_u64() > Some(5000),
        "{errors:?}"
    );
    assert!(
        number(&result, "/runs/2/eye_width_ui") > 0.8 * number(&result, "/runs/0/eye_width_ui"),
        "{result:#}"
    );
}

#[test]
fn runs_that_chance_could_put_in_either_order_are_a_tie() {
    let swept = |more: &str| {
        let flags = "--rate 10G --symbols 20000 --set rx.Rx_Noise=0.03 --sweep loss=3,3.005,9";
        sim(root(), &format!("{flags} {more}"), &[])
    };
    for seed in 0..4 {
        let result = swept(&format!("--seed {seed}"));
        assert_eq!(result["tied"], json!([0, 1]), "{seed}");
        assert_eq!(column(&result, "/tied"), [true, true, false]);
    }

    // The statistical flow has no chance in it.
    let result = swept("--best-by statistical.eye_height");
    assert_eq!(result["best_by"], "statistical.eye_height");
    assert_eq!((&result["best"], &result["tied"]), (&json!(0), &json!([])));

    let flags = "--rate 10G --sweep loss=3,9 --best-by snr";
    assert_refused(root(), flags, &[], 2, "the nearest is `snr_db`");
}

#[test]
fn no_run_is_the_best_by_a_figure_that_none_gives() {
    let flags = "--rate 10G --symbols 2000 --sweep loss=3,9 --best-by fec.codeword_error_rate";
    assert_eq!(sim(root(), flags, &[])["best"], json!(null));
}

#[test]
fn a_run_without_an_error_has_the_best_codeword_rate() {
    let flags = "--rate 10G --loss 0 --samples-per-ui 4 --fec kp4 --sweep rx.Rx_Noise=0.15,0.01";
    let result = sim(
        root(),
        &format!("{flags} --best-by fec.codeword_error_rate"),
        &[],
    );
    assert_eq!(result["best"], 1);
}

#[test]
fn best_by_takes_the_place_of_the_eye() {
    // More gain makes the eye taller, and more loss makes the SNR worse.
    let flags = "--rate 10G --symbols 2000 --rx {} --sweep rx.gain_db=0,6 --sweep loss=3,6";
    let best = |more: &str| sim(root(), &format!("{flags} {more}"), &[&kit("gain")]);
    assert_eq!(best("")["best"], 2);
    assert_eq!(best("--best-by snr_db")["tied"], json!([0, 2]));
}

#[test]
fn a_study_keeps_the_kit_and_the_channel_that_it_began_with() {
    let kits = Kits::new();
    let _ = kits.add("rx", MATCHED, "");
    write_cursors(&kits.file("h.csv"), &[0.8]);
    let flags = "--rate 10G --symbols 500 --rx rx.ibs --channel h.csv --sweep seed=1:1:4";
    let spec = sim_spec(kits.folder(), flags, &[]).unwrap();

    let files = ["rx.ami", "wire.so", "h.csv"].map(|name| kits.file(name));
    let lab = Lab::in_process().on_progress(move |progress| {
        if let Progress::Runs { done: 2, .. } = progress {
            edit(&files[0], "\"none\"", "\"halves\"");
            std::fs::remove_file(&files[1]).unwrap();
            write_cursors(&files[2], &[0.3]);
        }
    });
    let sweep = lab.sweep(&spec).unwrap();
    for row in &sweep.runs {
        let run = &row.result.as_ref().unwrap().simulation;
        assert_abs_diff_eq!(run.eye_height, 0.8, epsilon = 1e-6);
    }
    assert_eq!(sweep.origin.kits[0].1.ibs, kits.file("rx.ibs"));
    assert!(!kits.file("wire.so").exists());
}
