//! The standard's flows, against closed forms and the real channel.

use std::fs;

use approx::assert_abs_diff_eq;
use ffi_tests::{c_kit, number, root, shared_data, sim, write_cursors};

use crate::kit;

#[test]
fn the_eye_of_known_cursors_matches_the_closed_form() {
    let folder = tempfile::tempdir().unwrap();
    write_cursors(&folder.path().join("thru.csv"), &[0.02, 0.6, 0.08, -0.04]);
    write_cursors(
        &folder.path().join("inverted.csv"),
        &[-0.02, -0.6, -0.08, 0.04],
    );
    write_cursors(&folder.path().join("leak.csv"), &[0.0, 0.0, 0.01, -0.02]);
    for (arguments, height) in [
        ("--channel thru.csv", 0.6 - 0.14),
        ("--channel inverted.csv", 0.6 - 0.14),
        ("--channel thru.csv --samples-per-ui 16", 0.6 - 0.14),
        ("--channel thru.csv --modulation pam4", 0.2 - 0.14),
        (
            "--channel thru.csv --aggressor leak.csv --aggressor leak.csv",
            0.6 - 0.14 - 0.06,
        ),
        ("--loss 0", 1.0),
    ] {
        let result = sim(
            folder.path(),
            &format!("--rate 10G --symbols 20000 {arguments}"),
            &[],
        );
        for pointer in [
            "/eye_height",
            "/statistical/eye_height",
            "/statistical/worst_case_eye_height",
        ] {
            assert_abs_diff_eq!(number(&result, pointer), height, epsilon = 1e-9);
        }
        assert_abs_diff_eq!(number(&result, "/eye_width_ui"), 0.97, epsilon = 0.031);
        assert!(
            result["errors"] == 0 && result["symbols"] == 20_000,
            "{result}"
        );
    }
}

#[test]
fn a_closed_eye_has_the_error_rate_of_its_cursors() {
    let folder = tempfile::tempdir().unwrap();
    // A symbol is lost when both the two before it differ from it.
    write_cursors(&folder.path().join("thru.csv"), &[0.4, 0.3, 0.3]);
    let result = sim(folder.path(), "--rate 10e9 --channel thru.csv", &[]);
    assert_abs_diff_eq!(
        number(&result, "/errors") / number(&result, "/symbols"),
        0.25,
        epsilon = 0.01
    );
    assert!(result["eye_height"] == 0.0 && result["eye_width_ui"] == 0.0);
}

#[test]
fn the_four_flows_agree_for_linear_models_and_count_each_equaliser_once() {
    let c_model = c_kit("-DFAULT=NONE");
    write_cursors(&c_model.path().join("thru.csv"), &[0.7, 0.2]);
    write_cursors(&c_model.path().join("leak.csv"), &[0.02]);
    let (tx, gain, only_init, only_wave) = (
        kit("tx_ffe"),
        kit("gain"),
        kit("init_only"),
        kit("wave_only"),
    );
    let taps = "--set tx.ffe.taps.-1=0 --set tx.ffe.taps.0=0.8 --set tx.ffe.taps.1=-0.2 --set tx.ffe.taps.2=0";
    // The pulse is (0.8, -0.2) * (0.7, 0.2) = (0.56, 0.02, -0.04), and the crosstalk (0.016, -0.004).
    let expected = (0.56 - 0.06 - 0.02) * 10f64.powf(0.3);
    let common =
        "--rate 10G --symbols 5000 --channel thru.csv --aggressor leak.csv --tx {} --rx {}";
    let mut lossy = Vec::new();
    for flow in [
        "",
        "--init-only tx",
        "--init-only rx",
        "--init-only tx --init-only rx",
    ] {
        let result = sim(
            c_model.path(),
            &format!("{common} {taps} --set rx.gain_db=6 {flow}"),
            &[&tx, &gain],
        );
        assert_abs_diff_eq!(number(&result, "/eye_height"), expected, epsilon = 1e-6);
        assert_abs_diff_eq!(
            number(&result, "/statistical/eye_height"),
            expected,
            epsilon = 1e-6
        );
        assert_eq!(result["tx"]["flow"] == "Init", flow.contains("tx"));
        let ctle = sim(
            c_model.path(),
            &format!("--rate 28G --symbols 5000 --without analog --tx {{}} --rx {{}} {flow}"),
            &[&tx, &kit("ctle_only")],
        );
        lossy.push(number(&ctle, "/eye_height"));
    }
    assert!(
        lossy[0] > 0.05 && lossy.iter().all(|height| (height - lossy[0]).abs() < 1e-6),
        "{lossy:?}"
    );
    let single = sim(
        c_model.path(),
        &format!("{common} --set tx.gain_db=-20 --set rx.gain_db=6"),
        &[&only_wave, &only_init],
    );
    assert_abs_diff_eq!(
        number(&single, "/eye_height"),
        (0.5 - 0.02) * 0.1 * 10f64.powf(0.3),
        epsilon = 1e-9
    );
    // The C model ticks on each UI, so it is sampled half a UI later: (1, -0.25) * (0.7, 0.2) = (0.7, 0.025, -0.05).
    let clocked = sim(
        c_model.path(),
        "--rate 10G --symbols 5000 --channel thru.csv --rx link.ibs",
        &[],
    );
    assert_abs_diff_eq!(number(&clocked, "/eye_height"), 0.625, epsilon = 1e-9);
    assert_eq!(clocked["used_clock_ticks"], true);
}

#[test]
fn a_transmitter_with_a_null_and_a_receiver_without_aggressors_still_give_the_right_eye() {
    let (folder, tx, rx) = (
        tempfile::tempdir().unwrap(),
        kit("tx_ffe"),
        kit("rx_ctle_dfe"),
    );
    let taps = "--set tx.ffe.taps.-1=-0.15 --set tx.ffe.taps.0=0.5 --set tx.ffe.taps.1=-0.35 --set tx.ffe.taps.2=0";
    let common = "--rate 10G --symbols 2000 --without analog --init-only rx --tx {} --rx {}";
    let [divided, direct] = ["", "--init-only tx"].map(|flow| {
        sim(
            folder.path(),
            &format!("{common} {taps} {flow}"),
            &[&tx, &rx],
        )
    });
    assert!(
        divided["eye_height"] == direct["eye_height"]
            && divided["notes"]
                .to_string()
                .contains("cannot be divided out")
    );

    write_cursors(&folder.path().join("leak.csv"), &[0.004, -0.004]);
    for file in rx.parent().unwrap().read_dir().unwrap().flatten() {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    fs::write(
        folder.path().join("rx_ctle_dfe.ami"),
        fs::read_to_string(rx.with_extension("ami"))
            .unwrap()
            .replace("(Value 64)", "(Value 0)"),
    )
    .unwrap();
    let [given, estimated] = [&rx, folder.path()].map(|rx| {
        sim(
            folder.path(),
            &format!("{common} --aggressor leak.csv"),
            &[&tx, rx],
        )
    });
    approx::assert_relative_eq!(
        number(&estimated, "/eye_height"),
        number(&given, "/eye_height"),
        max_relative = 0.03
    );
}

#[test]
fn the_examples_open_the_closed_eye_of_the_real_channel() {
    let Some(channel) = shared_data("channels/SerDes_Demo_02_Thru.s4p") else {
        return;
    };
    let bare = sim(root(), "--channel {} --rate 28G", &[&channel]);
    assert!(
        bare["eye_height"] == 0.0 && number(&bare, "/errors") > 1000.0,
        "{bare}"
    );
    for (rx, rate, modulation) in [("rx_ctle_dfe", "28G", "NRZ"), ("rx_pam4", "16G", "PAM4")] {
        let result = sim(
            root(),
            &format!("--channel {{}} --tx {{}} --rx {{}} --rate {rate} --symbols 1M"),
            &[&channel, &kit("tx_ffe"), &kit(rx)],
        );
        assert!(
            result["errors"] == 0
                && result["symbols"] == 1_000_000
                && result["modulation"] == modulation,
            "{result}"
        );
        assert!(
            number(&result, "/eye_height") > 0.05 && result["used_clock_ticks"] == true,
            "{result}"
        );
    }
}
