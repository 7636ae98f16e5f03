//! `cargo ami sim` against closed forms, scikit-rf's figures and the real channel.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use ami_host::channel::Channel;
use ami_sdk::Timing;
use approx::assert_abs_diff_eq;
use ffi_tests::{c_kit, cli, root, shared_data};
use serde_json::Value;

/// The sample interval at 10 GBd and 32 samples per UI.
const INTERVAL: f64 = 3.125e-12;

fn sim(folder: &Path, arguments: &str, paths: &[&Path]) -> Value {
    cli!().run(folder, &format!("sim --json {arguments}"), paths).exits(0).json()
}

fn number(result: &Value, pointer: &str) -> f64 {
    result.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no {pointer} in {result}"))
}

/// Rows of a time and a response, with one cursor each UI.
fn cursor_rows(cursors: &[f64]) -> Vec<(f64, f64)> {
    let response = |row: usize| if row % 32 == 8 { cursors.get(row / 32).unwrap_or(&0.0) / INTERVAL } else { 0.0 };
    (0..400).map(|row| (row as f64 * INTERVAL, response(row))).collect()
}

fn write_cursors(path: &Path, cursors: &[f64]) {
    fs::write(
        path,
        cursor_rows(cursors).iter().map(|(time, value)| format!("{time:e},{value:e}\n")).collect::<String>(),
    )
    .unwrap();
}

#[test]
fn the_eye_of_known_cursors_matches_the_closed_form() {
    let folder = tempfile::tempdir().unwrap();
    write_cursors(&folder.path().join("thru.csv"), &[0.02, 0.6, 0.08, -0.04]);
    write_cursors(&folder.path().join("inverted.csv"), &[-0.02, -0.6, -0.08, 0.04]);
    write_cursors(&folder.path().join("leak.csv"), &[0.0, 0.0, 0.01, -0.02]);
    for (arguments, height) in [
        ("--channel thru.csv", 0.6 - 0.14),
        ("--channel inverted.csv", 0.6 - 0.14),
        ("--channel thru.csv --samples-per-ui 16", 0.6 - 0.14),
        ("--channel thru.csv --modulation pam4", 0.2 - 0.14),
        ("--channel thru.csv --aggressor leak.csv --aggressor leak.csv", 0.6 - 0.14 - 0.06),
        ("--loss 0", 1.0),
    ] {
        let result = sim(folder.path(), &format!("--rate 10G --symbols 20000 {arguments}"), &[]);
        for pointer in ["/eye_height", "/statistical/eye_height", "/statistical/worst_case_eye_height"] {
            assert_abs_diff_eq!(number(&result, pointer), height, epsilon = 1e-9);
        }
        assert_abs_diff_eq!(number(&result, "/eye_width_ui"), 0.97, epsilon = 0.031);
        assert!(result["errors"] == 0 && result["symbols"] == 20_000, "{result}");
    }
}

#[test]
fn a_closed_eye_has_the_error_rate_of_its_cursors() {
    let folder = tempfile::tempdir().unwrap();
    // A symbol is lost when both the two before it differ from it.
    write_cursors(&folder.path().join("thru.csv"), &[0.4, 0.3, 0.3]);
    let result = sim(folder.path(), "--rate 10e9 --channel thru.csv", &[]);
    assert_abs_diff_eq!(number(&result, "/errors") / number(&result, "/symbols"), 0.25, epsilon = 0.01);
    assert!(result["eye_height"] == 0.0 && result["eye_width_ui"] == 0.0);
}

#[test]
fn the_four_flows_agree_for_linear_models_and_count_each_equaliser_once() {
    let kit = c_kit("-DFAULT=NONE");
    write_cursors(&kit.path().join("thru.csv"), &[0.7, 0.2]);
    write_cursors(&kit.path().join("leak.csv"), &[0.02]);
    let (tx, gain, only_init, only_wave) =
        (cli!().ibs("tx_ffe"), cli!().ibs("gain"), cli!().ibs("init_only"), cli!().ibs("wave_only"));
    let taps = "--set tx.ffe.taps.-1=0 --set tx.ffe.taps.0=0.8 --set tx.ffe.taps.1=-0.2 --set tx.ffe.taps.2=0";
    // The pulse is (0.8, -0.2) * (0.7, 0.2) = (0.56, 0.02, -0.04), and the crosstalk (0.016, -0.004).
    let expected = (0.56 - 0.06 - 0.02) * 10f64.powf(0.3);
    let common = "--rate 10G --symbols 5000 --channel thru.csv --aggressor leak.csv --tx {} --rx {}";
    let mut lossy = Vec::new();
    for flow in ["", "--init-only tx", "--init-only rx", "--init-only tx --init-only rx"] {
        let result = sim(kit.path(), &format!("{common} {taps} --set rx.gain_db=6 {flow}"), &[&tx, &gain]);
        assert_abs_diff_eq!(number(&result, "/eye_height"), expected, epsilon = 1e-6);
        assert_abs_diff_eq!(number(&result, "/statistical/eye_height"), expected, epsilon = 1e-6);
        assert_eq!(result["tx"]["flow"] == "Init", flow.contains("tx"));
        let ctle = sim(
            kit.path(),
            &format!("--rate 28G --symbols 5000 --tx {{}} --rx {{}} {flow}"),
            &[&tx, &cli!().ibs("ctle_only")],
        );
        lossy.push(number(&ctle, "/eye_height"));
    }
    assert!(lossy[0] > 0.05 && lossy.iter().all(|height| (height - lossy[0]).abs() < 1e-6), "{lossy:?}");
    let single =
        sim(kit.path(), &format!("{common} --set tx.gain_db=-20 --set rx.gain_db=6"), &[&only_wave, &only_init]);
    assert_abs_diff_eq!(number(&single, "/eye_height"), (0.5 - 0.02) * 0.1 * 10f64.powf(0.3), epsilon = 1e-9);
    // The C model ticks on each UI, so it is sampled half a UI later: (1, -0.25) * (0.7, 0.2) = (0.7, 0.025, -0.05).
    let clocked = sim(kit.path(), "--rate 10G --symbols 5000 --channel thru.csv --rx link.ibs", &[]);
    assert_abs_diff_eq!(number(&clocked, "/eye_height"), 0.625, epsilon = 1e-9);
    assert_eq!(clocked["used_clock_ticks"], true);
}

#[test]
fn a_transmitter_with_a_null_and_a_receiver_without_aggressors_still_give_the_right_eye() {
    let (folder, tx, rx) = (tempfile::tempdir().unwrap(), cli!().ibs("tx_ffe"), cli!().ibs("rx_ctle_dfe"));
    let taps = "--set tx.ffe.taps.-1=-0.15 --set tx.ffe.taps.0=0.5 --set tx.ffe.taps.1=-0.35 --set tx.ffe.taps.2=0";
    let common = "--rate 10G --symbols 2000 --init-only rx --tx {} --rx {}";
    let [divided, direct] =
        ["", "--init-only tx"].map(|flow| sim(folder.path(), &format!("{common} {taps} {flow}"), &[&tx, &rx]));
    assert!(
        divided["eye_height"] == direct["eye_height"] && divided["notes"].to_string().contains("cannot be divided out")
    );

    write_cursors(&folder.path().join("leak.csv"), &[0.004, -0.004]);
    for file in rx.parent().unwrap().read_dir().unwrap().flatten() {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    fs::write(
        folder.path().join("rx_ctle_dfe.ami"),
        fs::read_to_string(rx.with_extension("ami")).unwrap().replace("(Value 64)", "(Value 0)"),
    )
    .unwrap();
    let [given, estimated] =
        [&rx, folder.path()].map(|rx| sim(folder.path(), &format!("{common} --aggressor leak.csv"), &[&tx, rx]));
    approx::assert_relative_eq!(number(&estimated, "/eye_height"), number(&given, "/eye_height"), max_relative = 0.03);
}

fn loss_of_impulse(channel: &Channel, rate: f64) -> f64 {
    let impulse = channel.impulse(Timing::new(1.0 / rate / 32.0, 1.0 / rate).unwrap()).unwrap();
    let part = |wave: fn(f64) -> f64| {
        impulse.iter().enumerate().map(|(row, h)| h * wave(TAU * row as f64 / 64.0)).sum::<f64>()
    };
    -20.0 * (part(f64::cos).hypot(part(f64::sin)) / rate / 32.0).log10()
}

#[test]
fn the_built_in_line_has_its_loss_and_is_causal() {
    for loss in [3.0, 12.0, 35.0] {
        assert_abs_diff_eq!(loss_of_impulse(&Channel::lossy_line(loss), 28e9), loss, epsilon = 0.05);
    }
    // An acausal response would have wrapped round, or start at its peak.
    let impulse = Channel::lossy_line(12.0).impulse(Timing::new(INTERVAL, 1e-10).unwrap()).unwrap();
    assert!(impulse[0].abs() * INTERVAL < 1e-6 && (0.9..1.0).contains(&(impulse.iter().sum::<f64>() * INTERVAL)));
}

#[test]
fn the_real_channels_load_with_the_loss_that_scikit_rf_gives() {
    let Some(folder) = shared_data("channels") else { return };
    let thru = "SerDes_Demo_02_Thru.s4p";
    for (file, rate, loss) in [
        (thru, 0.2e9, 0.80),
        (thru, 10e9, 8.67),
        (thru, 16e9, 12.32),
        (thru, 28e9, 18.28),
        ("FCI_CC_Long_Link_Pair_2_to_Pair_9_FEXT.s4p", 28e9, 54.06),
        ("FCI_CC_Long_Link_Pair_11_to_Pair_9_NEXT.s4p", 28e9, 71.54),
        // By numpy, at 3.125 ps steps.
        ("Channel_Impulse.csv", 10e9, 26.16),
    ] {
        let result = sim(&folder, &format!("--channel {file} --rate {rate} --symbols 100"), &[]);
        assert_abs_diff_eq!(number(&result, "/channel_loss_db"), loss, epsilon = 0.05);
        assert_abs_diff_eq!(
            loss_of_impulse(&Channel::open(&folder.join(file), None).unwrap(), rate),
            loss,
            epsilon = 0.05
        );
        assert_eq!(result["notes"].to_string().contains("--port-order"), file.starts_with("FCI"));
    }
    let impulse =
        Channel::open(&folder.join(thru), None).unwrap().impulse(Timing::new(INTERVAL, 1e-10).unwrap()).unwrap();
    assert_abs_diff_eq!(impulse.iter().sum::<f64>() * INTERVAL, 0.97, epsilon = 0.04);
}

#[test]
fn the_examples_open_the_closed_eye_of_the_real_channel() {
    let Some(channel) = shared_data("channels/SerDes_Demo_02_Thru.s4p") else { return };
    let bare = sim(root(), "--channel {} --rate 28G", &[&channel]);
    assert!(bare["eye_height"] == 0.0 && number(&bare, "/errors") > 1000.0, "{bare}");
    for (rx, rate, modulation) in [("rx_ctle_dfe", "28G", "NRZ"), ("rx_pam4", "16G", "PAM4")] {
        let result = sim(
            root(),
            &format!("--channel {{}} --tx {{}} --rx {{}} --rate {rate} --symbols 1M"),
            &[&channel, &cli!().ibs("tx_ffe"), &cli!().ibs(rx)],
        );
        assert!(
            result["errors"] == 0 && result["symbols"] == 1_000_000 && result["modulation"] == modulation,
            "{result}"
        );
        assert!(number(&result, "/eye_height") > 0.05 && result["used_clock_ticks"] == true, "{result}");
    }
}

/// A line with 0.4 dB a gigahertz and 1 ns of delay, and a tenth of that coupled between its legs.
fn touchstone(
    options: &str,
    hertz_per_unit: f64,
    through: [(usize, usize); 2],
    cell: fn(f64, f64) -> String,
) -> String {
    let point = |step: i32| {
        let frequency = f64::from(step) * 1e8;
        let entry = |index: usize| {
            let joins = |(a, b): (usize, usize)| [(a, b), (b, a)].contains(&(index / 4 + 1, index % 4 + 1));
            let across = [(through[0].0, through[1].1), (through[1].0, through[0].1)];
            let share = if through.into_iter().any(joins) {
                1.0
            } else if across.into_iter().any(joins) {
                0.1
            } else {
                1e-6
            };
            cell(share * 10f64.powf(-0.02 * frequency / 1e9), -TAU * frequency * 1e-9)
                + if index % 4 == 3 { "\n" } else { " " }
        };
        format!("{} {}", frequency / hertz_per_unit, (0..16).map(entry).collect::<String>())
    };
    format!("! A comment.\n# {options}\n{}", (1..=200).map(point).collect::<String>())
}

#[test]
fn touchstone_files_give_one_result_in_any_format_and_port_order() {
    let folder = tempfile::tempdir().unwrap();
    let open = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        Channel::open(&folder.path().join(name), None)
    };
    let plain = touchstone("GHz S RI R 50", 1e9, [(1, 2), (3, 4)], |gain, phase| {
        format!("{} {}", gain * phase.cos(), gain * phase.sin())
    });
    for text in [
        plain.replace('\n', "\r"),
        plain.replace('.', ","),
        touchstone("MHz MA S R 50", 1e6, [(1, 3), (2, 4)], |gain, phase| format!("{gain} {}", phase.to_degrees())),
        touchstone("r 50 db hz s", 1.0, [(1, 2), (3, 4)], |gain, phase| {
            format!("{} {}", 20.0 * gain.log10(), phase.to_degrees())
        }),
    ] {
        let channel = open("line.S4P", &text).unwrap();
        assert_abs_diff_eq!(loss_of_impulse(&channel, 10e9), 2.0 - 20.0 * 0.9f64.log10(), epsilon = 0.01);
        assert!(channel.notes.is_empty());
    }
    let two_port =
        open("line.s2p", "# GHz S MA R 50\n0 0 0 1 0 0.1 0 0 0\n5 0 0 0.5 -90 0.1 0 0 0\n10 0 0 0.25 180 0.1 0 0 0\n")
            .unwrap();
    let points = "0 0 0 1 0 1 0 0 0\n5 0 0 0.5 -90 0.5 -90 0 0\n10 0 0 0.25 180 0.25 180 0 0\n";
    let keywords = "[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Number of Frequencies] 3\n[Reference]\n50\n50\n[Network Data]";
    let with_noise = open("line.s2p", &format!("# GHz S MA R 50\n{points}1 0.7 0.6 69 0.4\n"));
    for channel in
        [with_noise, open("line.ts", &format!("[Version] 2.0\n# GHz S MA R 50\n{keywords}\n{points}[End]\n"))]
    {
        assert_abs_diff_eq!(loss_of_impulse(&channel.unwrap(), 10e9), 6.0206, epsilon = 0.05);
    }
    assert_abs_diff_eq!(loss_of_impulse(&two_port, 10e9), 6.0206, epsilon = 0.05);
    assert!(two_port.impulse(Timing::new(1e-12, 1e-11).unwrap()).unwrap_err().contains("below the Nyquist frequency"));
    for (old, new, cause) in [
        ("# GHz", "! GHz", "no option line"),
        (" S ", " Z ", "Z-parameters"),
        ("\n0.2 ", "\noops ", "oops"),
        ("\n0.2 ", "\n0.1 ", "frequenc"),
    ] {
        let error = open("line.s4p", &plain.replacen(old, new, 1)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn an_impulse_response_survives_spreadsheet_habits_or_names_the_cause() {
    let (folder, rows) = (tempfile::tempdir().unwrap(), cursor_rows(&[0.625, 0.125]));
    let text =
        |row: &dyn Fn(f64, f64) -> String| rows.iter().map(|&(time, value)| row(time, value)).collect::<String>();
    let plain = text(&|time, value| format!("{time:e},{value:e}\n"));
    let open = |bytes: &[u8]| {
        fs::write(folder.path().join("h.csv"), bytes).unwrap();
        Channel::open(&folder.path().join("h.csv"), None)
    };
    for bytes in [
        format!("Measured in 2026\n\ntime,h(t)\n{plain},\n").replace('\n', "\r").into_bytes(),
        plain.replace(',', ";").replace('.', ",").into(),
        plain.replace(',', "  ").into(),
        text(&|time, value| format!("\"{time:e}\",\"{value:e}\"\r\n").replace('.', ",")).into(),
        format!("\u{feff}{}", plain.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text(&|time, value| format!("{time:.2E},{value:e}\n")).into(),
        format!("Time (ps),V/s\n{}", text(&|time, value| format!("{},{value}\n", time * 1e12))).into(),
        text(&|time, value| format!("{time:e} {}\n", value * INTERVAL)).into(),
        format!(
            "# time (ns), h (mV/ps), Fs = 320 GHz\n{}",
            text(&|time, value| format!("{},{}\n", time * 1e9, value / 1e9))
        )
        .into(),
    ] {
        assert_abs_diff_eq!(loss_of_impulse(&open(&bytes).unwrap(), 10e9), 6.0206, epsilon = 0.005);
    }
    for (bad, cause) in [
        (plain.replacen("6.25e-12,0e0", "6.25e-12,#N/A", 1), "line 3"),
        (plain.replacen("6.25e-12", "1e-13", 1), "line 3 is not after"),
        (text(&|_, value| format!("{value}\n")), "each row needs two"),
        (text(&|time, value| format!("{},{value}\n", time * 1e9)), "head it with its unit"),
        (String::new(), "fewer than two rows"),
    ] {
        let error = open(bad.as_bytes()).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn settings_are_checked_against_the_ami_file() {
    let refused = |arguments: &str, message: &str| {
        cli!().run(root(), &format!("sim --rx {{}} {arguments}"), &[&cli!().ibs("gain")]).exits(2).says(message)
    };
    refused("--rate 10G --set rx.gian_db=1", "the nearest is `gain_db`");
    refused("--rate 10G --set rx.gain_db=13", "a number from -12 to 12");
    refused("--rate 10G --set gain_db=1", "write tx.gain_db or rx.gain_db");
    refused("--rate 10G --set tx.a=1", "the Tx is ideal");
    refused("--rate 28", "as in 28G or 28e9");
    cli!()
        .run(root(), "sim --rate 10G --tx {}", &[&cli!().ibs("gain")])
        .exits(1)
        .says("no [Algorithmic Model] for a Tx");
}

#[test]
fn the_report_is_self_contained_and_escapes_what_models_say() {
    let (folder, kit) = (tempfile::tempdir().unwrap(), cli!().ibs("full_tx"));
    let arguments =
        "--rate 10G --loss 2 --symbols 2000 --tx {} --rx {} --set tx.ffe.preset=6 --report r.html --eye e.svg";
    let result = sim(folder.path(), arguments, &[&kit, &kit]);
    assert!(result["rx"]["values"]["front_end.gain"] == 0.875 && result["modulation"] == "PAM4", "{result}");
    let page = fs::read_to_string(folder.path().join("r.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;alert(&#39;ami_")
            && !page.contains("<script")
            && !page.contains("src=")
            && !page.contains("href=")
    );
    for part in
        ["Before the receiver", "After the receiver", "Pulse response", "Frequency (GHz)", "Not modelled", "Tx_Rj"]
    {
        assert!(page.contains(part), "{part}");
    }
    assert!(page.contains(&fs::read_to_string(folder.path().join("e.svg")).unwrap()));
}
