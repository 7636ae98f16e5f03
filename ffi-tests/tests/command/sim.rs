//! `cargo ami sim`: what it prints, writes and exits with.

use std::fs;
use std::path::Path;
use std::process::Command;

use ffi_tests::{Kits, MATCHED, cli, edit, has_tool, number, root, run, write_cursors};

use crate::ami;
use serde_json::Value;

fn sim(folder: &Path, arguments: &str, paths: &[&Path]) -> Value {
    cli!()
        .run(folder, &format!("sim --json {arguments}"), paths)
        .exits(0)
        .json()
}

#[test]
fn a_crash_or_a_hang_is_one_row_and_text_stays_text() {
    let kits = Kits::new();
    kits.add("rx", MATCHED, "");
    let mut command = cli!().command(kits.folder());
    command.args(
        "sim --rate 10G --symbols 100 --rx rx.ibs --timeout 8 --csv t.csv --report r.html"
            .split(' '),
    );
    command.args([
        "--sweep",
        "rx.habit=halves,crashes,hangs,none",
        "--set",
        "rx.says=[name '=SUM[1,2]'][tap -0.5]",
    ]);
    let finished = ffi_tests::run(&mut command)
        .exits(0)
        .says("2 of 4 runs failed");

    let rows: Vec<&str> = finished.stdout.lines().collect();
    assert!(
        rows[2].contains("crashed") && rows[3].contains("hung") && rows[4].contains("best"),
        "{rows:#?}"
    );
    let csv = fs::read_to_string(kits.file("t.csv")).unwrap();
    assert!(
        csv.lines().count() == 5 && csv.contains(",1,,\"'=SUM(1,2)\",-0.5,0,,"),
        "{csv}"
    );
    let page = fs::read_to_string(kits.file("r.html")).unwrap();
    assert!(
        page.contains("<h2>Sweep</h2>\n<svg")
            && page.contains("The best run")
            && page.contains("Bathtub")
    );

    ami(
        kits.folder(),
        "sim --rate 10G --rx rx.ibs --sweep rx.habit=crashes",
    )
    .exits(1)
    .says("every run failed");
}

#[test]
fn a_wrong_sweep_is_refused_before_any_run() {
    for (sweep, message) in [
        ("loss=0:1e-9:20", "100,000"),
        ("loss=0:0.1:40 --sweep ppm=0:1:400", "100,000"),
        ("loss=0:-1:20", "never leads"),
        ("loss=0:20", "FROM:STEP:TO"),
        ("loss=1 --sweep loss=2", "twice"),
        ("gain_db=1,2", "rx.gain_db"),
        ("rx.gain_db=0,13", "from -12 to 12"),
        ("rx.gain_db", "no list"),
        ("rx.gian_db", "nearest is `gain_db`"),
    ] {
        let flags = format!("sim --rate 10G --rx {{}} --sweep {sweep}");
        let refused = cli!().run(root(), &flags, &[&cli!().trial("gain")]);
        assert_eq!(refused.exits(2).says(message).stdout, "");
    }
}

#[test]
fn no_output_replaces_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let channel = folder.path().join("responses.csv");
    write_cursors(&channel, &[0.8]);
    let before = fs::read(&channel).unwrap();

    for output in [
        "--csv ./responses.csv",
        "--save .",
        "--save responses.csv",
        "--report responses.csv",
        "--eye a.svg --report a.svg",
    ] {
        ami(
            folder.path(),
            &format!("sim --rate 10G --channel responses.csv {output}"),
        )
        .exits(2);
    }
    assert_eq!(fs::read(channel).unwrap(), before);
}

#[test]
fn the_command_holds_the_tolerance_against_a_mask() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("mask.csv"),
        "Frequency (MHz),Jitter (UI)\n400,5\n20,0.05\n",
    )
    .unwrap();
    let sim = |flags: &str| {
        let arguments =
            format!("sim --rate 28G --loss 8 --symbols 5000 --samples-per-ui 16 --rx {{}} {flags}");
        cli!().run(folder.path(), &arguments, &[&cli!().trial("rx_ctle_dfe")])
    };

    let run = sim("--jtol mask.csv --json --report a.html --save out")
        .exits(0)
        .says("15 of 15 frequencies");
    let result = run.json();
    // Between the rows, it lists where the mask is missed.
    let [first, .., last] = &result["jtol"].as_array().unwrap()[..] else {
        panic!("{result}")
    };
    assert!(first["frequency"] == 2e7 && last["frequency"] == 4e8);
    assert!(
        (0.2..1.0).contains(&number(last, "/amplitude_ui_pp")),
        "{result}"
    );
    assert!(first["meets_mask"] == true && last["meets_mask"] == false);
    assert_eq!(
        result["warnings"].as_array().unwrap().last().unwrap()["code"],
        "below-mask"
    );

    let page = fs::read_to_string(folder.path().join("a.html")).unwrap();
    for words in [
        "Jitter (UI peak to peak)",
        "rx_ctle_dfe.ibs, version 0.",
        "mask.csv, 42 bytes",
        "cargo ami sim --rate 28G",
        " UTC",
    ] {
        assert!(page.contains(words), "{words}");
    }
    assert!(folder.path().join("out/jtol.csv").exists() && !page.contains("/rx_ctle_dfe.ibs"));

    sim("--jtol 4Q").exits(2).says("neither a file nor a list");
    sim("--jtol 20G")
        .exits(2)
        .says("a quarter of the symbol rate");
    sim("--jtol mask.csv --csv mask.csv")
        .exits(2)
        .says("would be overwritten");
}

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn the_command_plots_training_keeps_the_budget_and_leaves_no_file() {
    let (folder, temporary) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let mut command = cli!().command(folder.path());
    command.args(
        "sim --rate 28G --loss 15 --train --json --report r.html --set rx.BCI_Training_UI=100000"
            .split(' '),
    );
    command
        .arg("--tx")
        .arg(cli!().trial("trained_tx"))
        .arg("--rx")
        .arg(cli!().trial("trained_rx"));
    // Its messages pass a redriver by.
    command
        .arg("--repeater")
        .arg(cli!().trial("redriver_rx"))
        .args(["--set", "repeater.rx.ctle.setting=1"]);

    for debug in [None, Some("--debug")] {
        let result = run(command.args(debug).env("TMPDIR", temporary.path()))
            .exits(0)
            .says("BCI_Training_UI has run out")
            .json();
        assert!(
            result["training"]["state"] == "Failed" && result["training"]["symbols"] == 100_352,
            "{result}"
        );
        assert!(
            fs::read_to_string(folder.path().join("r.html"))
                .unwrap()
                .contains("Training of tx.ffe.taps")
        );
        assert_eq!(
            [&folder, &temporary].map(|folder| folder.path().read_dir().unwrap().count()),
            [1, 0]
        );
    }
}

#[test]
fn settings_are_checked_against_the_ami_file() {
    let refused = |arguments: &str, message: &str| {
        let arguments = format!("sim --rx {{}} {arguments}");
        let refused = cli!().run(root(), &arguments, &[&cli!().trial("gain")]);
        refused.exits(2).says(message)
    };
    refused("--rate 10G --set rx.gian_db=1", "the nearest is `gain_db`");
    refused("--rate 10G --set rx.gain_db=13", "a number from -12 to 12");
    refused(
        "--rate 10G --set gain_db=1",
        "write tx.gain_db or rx.gain_db",
    );
    refused("--rate 10G --set tx.a=1", "the Tx is ideal");
    refused("--rate 28", "as in 28G or 28e9");
    cli!()
        .run(root(), "sim --rate 10G --tx {}", &[&cli!().trial("gain")])
        .exits(1)
        .says("no [Algorithmic Model] for a Tx");
}

#[test]
fn a_seed_repeats_on_any_number_of_cores() {
    let rx = cli!().trial("rx_ctle_dfe");
    let flags = "--rate 28G --symbols 50000 --noise-density 1e-6 --set tx.Tx_Rj=0.01UI --set rx.Rx_Noise=2mV --seed";
    let [first, other] =
        [7, 8].map(|seed| sim(root(), &format!("{flags} {seed} --rx {{}}"), &[&rx]));
    assert_ne!(first["eye_height"], other["eye_height"]);

    if has_tool("taskset", &["--version"]) {
        let mut on_one_core = Command::new("taskset");
        on_one_core
            .args(["-c", "0", cli!().program, "sim", "--json"])
            .args(flags.split(' '))
            .args(["7", "--rx"]);
        assert_eq!(run(on_one_core.arg(rx)).exits(0).json(), first);
    }
}

#[test]
fn the_command_gives_the_lab_s_figures_and_sweeps_channels_and_seeds() {
    let folder = tempfile::tempdir().unwrap();
    let run = |flags: &str| {
        ami(
            folder.path(),
            &format!("sim --rate 10G --symbols 20000 {flags}"),
        )
    };
    write_cursors(&folder.path().join("a.csv"), &[0.5]);
    write_cursors(&folder.path().join("b.csv"), &[0.5, 0.1]);

    let noisy =
        "--loss 0 --pattern prbs13q --precode --fec kp4 --interleave 2 --set rx.Rx_Noise=55mV";
    run(noisy)
        .exits(0)
        .says("PAM4 at 10 GBd")
        .says("before decoding")
        .says("KP4, 2 interleaved, no bit multiplexing: 0 of 6 codewords failed");
    let result = run(&format!("{noisy} --json")).json();
    assert!(
        number(&result, "/bit_errors") > 1.9 * number(&result, "/slicer_errors")
            && number(&result, "/fec/codeword_error_rate") > 0.0
    );
    assert_eq!(result["warnings"][0]["code"], "short-run");

    let swept = sim(
        folder.path(),
        "--rate 10G --symbols 2000 --sweep channel=a.csv,b.csv --sweep seed=1:1:2 --set rx.Rx_Noise=1mV",
        &[],
    );
    let heights = [0, 1, 2].map(|run| number(&swept, &format!("/runs/{run}/eye_height")));
    assert!(
        (heights[0] - 0.493).abs() < 0.003
            && heights[1] != heights[0]
            && (heights[2] - 0.393).abs() < 0.003,
        "{heights:?}"
    );

    run("--save out --save-ui 5000 --samples-per-ui 4").exits(0);
    assert_eq!(
        fs::read_to_string(folder.path().join("out/waves.csv"))
            .unwrap()
            .lines()
            .count(),
        20_001
    );

    run("--save out --save-ui 30000")
        .exits(2)
        .says("raise --symbols");
    run("--pattern prbs8").exits(2).says("use random, prbs7");
    run("--pattern b.csv").exits(1).says("is not only digits");
    run("--sweep channel=a.csv,b.csv --csv b.csv")
        .exits(2)
        .says("would be overwritten");
    run("--sweep channel=a.csv,c.csv").exits(1).says("c.csv");
    run("--ssc 5000").exits(2).says("5000@33k");
}

#[test]
fn sim_warns_of_a_setting_that_is_replaced_and_of_a_search_at_its_limit() {
    let warnings = |arguments: &str| {
        let arguments = format!("sim --rate 28G --symbols 100 --rx {{}} {arguments}");
        cli!()
            .run(root(), &arguments, &[&cli!().trial("rx_ctle_dfe")])
            .exits(0)
            .stderr
    };

    assert_eq!(warnings("--loss 12"), "");
    assert_eq!(
        warnings("--set rx.ctle.peaking_db=3 --set rx.ctle.mode=Fixed"),
        ""
    );
    assert!(
        warnings("--loss 40")
            .contains("ctle: the search for peaking_db ended on 16, the upper limit")
    );
    // 6 dB is the default, so only the simulator can know that it was asked for.
    for setting in ["ctle.peaking_db=3", "ctle.peaking_db=6", "dfe.taps.1=0.4"] {
        let warnings = warnings(&format!("--loss 14 --set rx.{setting}"));
        assert!(
            warnings.lines().count() == 1 && warnings.contains("to keep it"),
            "{warnings}"
        );
    }
}

#[test]
fn the_tool_fills_in_its_parameters_and_says_what_it_ignores() {
    let kits = Kits::new();
    let text = |name: &str| format!("({name} (Usage In) (Type String) (Value \"placeholder\"))");
    let reserved = ["Component_Name", "Signal_Name", "BCI_ID", "BCI_Protocol"]
        .map(text)
        .concat()
        + "(Rx_Vendor_Mode (Usage Info) (Type String) (Value \"a\"))(DC_Offset (Usage In) (Type Float) (Value 9))(Rx_Use_Clock_Input (Usage In) (Type String) (List \"Times\" \"None\"))"
        + "(BCI_State (Usage InOut) (Type String) (List \"Training\" \"Off\" \"Converged\" \"Failed\" \"Error\"))";
    kits.add("rx", MATCHED, &reserved);
    edit(
        &kits.file("rx.ibs"),
        "Executable",
        "Executable Linux_gcc_64 missing.so rx.ami\nExecutable",
    );

    let finished = ami(kits.folder(), "sim --rate 10G --symbols 100 --rx rx.ibs").exits(0);
    [
        "(Component_Name \"part\")",
        "(Signal_Name \"lane_p\")",
        "(BCI_ID \"ami_",
        "(BCI_State \"Off\")",
        "(DC_Offset 0)",
        "Input \"None\")",
    ]
    .into_iter()
    .fold(
        finished.says("not modelled: Rx_Vendor_Mode of rx"),
        |finished, part| finished.says(part),
    );
}
