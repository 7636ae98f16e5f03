//! The files that a run writes.

use std::fs;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ffi_tests::{c_kit, sim, write_cursors};

use crate::kit;

#[test]
fn the_report_is_self_contained_and_escapes_what_models_say() {
    let folder = tempfile::tempdir().unwrap();
    let kit = kit("full_tx");
    let arguments = "--rate 10G --loss 2 --symbols 2000 --tx {} --rx {} --set tx.ffe.preset=6 --report r.html --eye e.svg";
    let result = sim(folder.path(), arguments, &[&kit, &kit]);
    assert!(
        result["rx"]["values"]["front_end.gain"] == 0.875 && result["modulation"] == "PAM4",
        "{result}"
    );
    let page = fs::read_to_string(folder.path().join("r.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;alert('ami_")
            && !page.contains("<script")
            && !page.contains("src=")
            && !page.contains("href=")
    );
    for part in [
        "Before the receiver",
        "After the receiver",
        "Pulse response",
        "Frequency (GHz)",
        "Bathtub in time",
        "<polygon",
        "tx.Tx_Rj",
        "tx.ffe.preset",
    ] {
        assert!(page.contains(part), "{part}");
    }
    assert!(page.contains(&fs::read_to_string(folder.path().join("e.svg")).unwrap()));
}

#[test]
fn the_saved_tables_hold_the_closed_forms() {
    let kit = c_kit("-DFAULT=NONE");
    write_cursors(&kit.path().join("thru.csv"), &[0.8]);
    sim(
        kit.path(),
        "--rate 10G --symbols 100 --channel thru.csv --rx link.ibs --set rx.Rx_Noise=0.1 --save out",
        &[],
    );
    let columns = |name: &str| {
        ffi_tests::columns_of(&fs::read_to_string(kit.path().join("out").join(name)).unwrap())
    };

    // The receiver subtracts a quarter of its input one UI before.
    let responses = columns("responses.csv");
    assert_abs_diff_eq!(responses[2][20], 0.8, epsilon = 1e-9);
    assert_abs_diff_eq!(responses[4][52], -0.2, epsilon = 1e-9);
    assert_abs_diff_eq!(
        columns("gains.csv")[2][0],
        20.0 * 0.6f64.log10(),
        epsilon = 1e-9
    );

    let [times, sent, at_pad, at_latch] = &columns("waves.csv")[..] else {
        panic!("four columns")
    };
    for row in 32..times.len() {
        assert_abs_diff_eq!(at_pad[row], 0.8 * sent[row - 8], epsilon = 1e-9);
        assert_abs_diff_eq!(
            at_latch[row],
            at_pad[row] - 0.25 * at_pad[row - 32],
            epsilon = 1e-9
        );
    }
    let ticks = fs::read_to_string(kit.path().join("out/ticks.csv")).unwrap();
    let ticks: Vec<f64> = ticks
        .lines()
        .skip(1)
        .map(|line| line.parse().unwrap())
        .collect();
    assert!(
        ticks.len() == 1024
            && (ticks[0] - times[0]).abs() < 1e-15
            && (ticks[1] - ticks[0] - 1e-10).abs() < 1e-15
    );

    // Half the samples lie 3 sigmas from the threshold, and half lie 5.
    for name in ["bathtub_time.csv", "bathtub_voltage.csv"] {
        let bathtub = columns(name);
        let centre = bathtub[0].iter().position(|offset| *offset == 0.0).unwrap();
        assert_relative_eq!(
            bathtub[1][centre],
            (1.349_9e-3 + 2.87e-7) / 2.0,
            max_relative = 0.01
        );
        assert!(bathtub[1][0] > 0.2);
    }
}
