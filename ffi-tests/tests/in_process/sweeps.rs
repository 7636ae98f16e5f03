//! `--sweep`.

use approx::assert_abs_diff_eq;
use ffi_tests::{number, root, sim};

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
