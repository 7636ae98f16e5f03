//! `cargo ami check` on C models that each make one mistake.

use ffi_tests::{c_kit, cli, edit, flagged};

use crate::ami;
use serde_json::Value;

#[test]
fn each_mistake_is_caught_by_its_check() {
    let mut wrong = Vec::new();
    for (fault, expected, evidence) in [
        ("NONE", &[][..], ""),
        ("CHATTERS", &[], ""),
        (
            "CRASHES",
            &["defaults fail"],
            "the model crashed (signal: 11",
        ),
        (
            "HANGS",
            &["defaults fail"],
            "the model hung: no answer in 1 s",
        ),
        ("EXITS", &["defaults fail"], "ended the process"),
        (
            "FAILS_INIT",
            &["defaults fail"],
            "AMI_Init returned 0: echo must be",
        ),
        (
            "NAN_AT_RANGE_END",
            &["extremes fail"],
            "with --set echo=0: sample 5 of the impulse response from Init is NaN",
        ),
        (
            "CRASHES_AT_RANGE_END",
            &["extremes fail", "instances fail"],
            "crashed with --set echo=-0.5",
        ),
        (
            "ACCEPTS_ANYTHING",
            &["out-of-range warning"],
            "such as echo = 1",
        ),
        ("UNBALANCED_STRING", &["strings fail"], "is never closed"),
        ("WRONG_ROOT", &["strings fail"], "must have the root `link`"),
        ("FORGETS_OUTPUT", &["strings fail"], "lacks `level`"),
        (
            "WRITES_PAST_MATRIX",
            &["buffers fail"],
            "past the end of the impulse matrix",
        ),
        (
            "WRITES_PAST_WAVE",
            &["buffers fail"],
            "past the end of a wave",
        ),
        (
            "WRITES_INPUT",
            &["buffers fail"],
            "wrote into AMI_parameters_in",
        ),
        ("OVERRUNS_CLOCK", &["buffers fail"], "of clock_times"),
        ("NO_TERMINATOR", &["clock-times fail"], "no -1 follows"),
        (
            "TICKS_RESTART",
            &["clock-times fail", "block-size fail"],
            "ticks must rise",
        ),
        (
            "DIFFERS_EACH_RUN",
            &["repeatable fail"],
            "in a second run the impulse response differs",
        ),
        (
            "GLOBAL_STATE",
            &["instances fail"],
            "keep all state behind the handle",
        ),
        (
            "FORGETS_BETWEEN_CALLS",
            &["block-size fail", "flows-agree warning"],
            "carry all filter state",
        ),
        (
            "KEEPS_INIT_STATE",
            &["init-state fail"],
            "rings on in GetWave",
        ),
        (
            "TRUNCATES_UI",
            &["sample-rate fail"],
            "at 31.999999 samples per UI",
        ),
        (
            "ASSUMES_32_SAMPLES",
            &["sample-rate fail"],
            "at 16 samples per UI",
        ),
        (
            "VIEWS_DISAGREE",
            &["init-vs-getwave fail", "flows-agree warning"],
            "though the model is linear",
        ),
        (
            "MUTES_AFTER_SILENCE",
            &["recovery warning"],
            "from: silence first (",
        ),
        (
            "COMPRESSES_UNSEEN",
            &["flows-agree warning"],
            "model the difference in Init",
        ),
        (
            "ADAPTS_AWAY",
            &["flows-agree fail"],
            "a statistical flow would mislead",
        ),
        (
            "SKIPS_AGGRESSORS",
            &["aggressors fail"],
            "leaves column 1 as it was",
        ),
        (
            "COLUMNS_LEAK",
            &["aggressors fail"],
            "column 1 went in empty",
        ),
        ("LEAKS_MEMORY", &["memory fail"], "MB per million symbols"),
        (
            "HALF_RATE_TICKS",
            &["clock-times fail"],
            "the ticks are 2.00 UI apart",
        ),
        (
            "EIGHTH_RATE_TICKS",
            &["clock-times fail"],
            "the ticks are 8.00 UI apart",
        ),
        (
            "GLITCHES_WHEN_ON",
            &["block-size fail"],
            "with --set mode=1: in blocks of",
        ),
        (
            "LEAKS_WHEN_ON",
            &["memory fail"],
            "with --set mode=1: memory grows",
        ),
        (
            "GLOBAL_CLOCK",
            &["instances fail"],
            "take turns the ticks differ",
        ),
        (
            "LOSES_TICKS",
            &["block-size fail"],
            "the ticks differ: there are 0 in place of 512",
        ),
        ("GIVES_NO_SIGNAL", &["defaults fail"], "gives no signal"),
        (
            "ONLY_64",
            &["defaults fail"],
            "check with --samples-per-ui 64",
        ),
        (
            "FAILS_SILENTLY",
            &["defaults fail"],
            "AMI_Init returned 0: it gave no message",
        ),
        (
            "ENDS_WITH_A_BLANK_LINE",
            &["defaults fail"],
            "it last printed `last words`",
        ),
        (
            "CLOCK_RUNS_ON",
            &[
                "clock-times fail",
                "repeatable fail",
                "flows-agree warning",
                "recovery warning",
            ],
            "when it was repeated, after it had passed and other instances had run: the tick",
        ),
        (
            "NONE -DOFFSET=0.6",
            &["flows-agree fail"],
            "and a simulator decides at 0 V",
        ),
        ("SLOW", &["speed warning"], "ns a sample"),
    ] {
        let arguments = if fault == "HANGS" {
            "check link.ibs --json --timeout 1"
        } else {
            "check link.ibs --json"
        };
        let finished = ami(c_kit(&format!("-DFAULT={fault}")).path(), arguments);
        let (checks, seen) = flagged(&finished.json());
        let status = i32::from(expected.iter().any(|check| check.ends_with("fail")));
        if checks != expected || !seen.contains(evidence) || finished.code != Some(status) {
            wrong.push(format!("{fault}: {checks:?} {seen}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

const AGGRESSORS: &str = "(Max_Init_Aggressors (Usage Info) (Type Integer) (Value 4))";

/// Checks the C model with one piece of one of its files replaced.
fn check_edited(fault: &str, file: &str, old: &str, new: &str, flags: &str) -> Value {
    let kit = c_kit(&format!("-DFAULT={fault}"));
    edit(&kit.path().join(file), old, new);
    ami(kit.path(), &format!("check link.ibs --json {flags}"))
        .exits(0)
        .json()
}

#[test]
fn legal_habits_of_vendors_pass() {
    let version = "(AMI_Version (Usage Info) (Type String) (Value \"7.0\"))";
    let in_7_2 = |name: &str, usage: &str, value: &str| {
        version.replace("7.0", "7.2")
            + &format!("({name} (Usage {usage}) (Type String) (Value \"{value}\"))")
    };

    for (fault, old, new, flags, expected, evidence) in [
        (
            "FILTERS_ONLY_IN_INIT",
            version,
            String::new(),
            "",
            &[][..],
            "",
        ),
        (
            "USES_CLOCK_TIMES",
            version,
            in_7_2("Rx_Use_Clock_Input", "In", "Times"),
            "",
            &[],
            "",
        ),
        (
            "USES_CLOCK_WAVE",
            version,
            in_7_2("Rx_Use_Clock_Input", "In", "Wave"),
            "",
            &[],
            "",
        ),
        (
            "ONLY_64",
            AGGRESSORS,
            String::new(),
            "--samples-per-ui 64",
            &["sample-rate warning"],
            "needs 64",
        ),
        (
            "NULL_OUT",
            "(level (Usage Out)",
            "(level (Usage Info)".into(),
            "",
            &["strings warning"],
            "no string came back",
        ),
    ] {
        let (mut checks, seen) = flagged(&check_edited(fault, "link.ami", old, &new, flags));
        // That depends on what else the machine is doing.
        checks.retain(|check| check != "speed warning");
        assert!(
            checks == expected && seen.contains(evidence),
            "{fault}: {checks:?} {seen}"
        );
    }
}

#[test]
fn a_model_that_needs_an_unknown_layout_is_not_called() {
    let kit = c_kit("-DFAULT=EXITS");
    let block =
        "[Algorithmic Model]\nExecutable Linux_gcc_64 link.so link.ami\n[End Algorithmic Model]\n";
    edit(&kit.path().join("link.ibs"), block, "");
    edit(
        &kit.path().join("link.ibs"),
        "[Voltage Range] 1.2 ",
        &format!("{block}[Voltage Range] 1.2 "),
    );
    edit(&kit.path().join("link.ami"), "7.0", "7.2");
    edit(
        &kit.path().join("link.ami"),
        AGGRESSORS,
        "(Tx_Impulse_Input (Usage Info) (Type String) (Value \"Separate\"))",
    );

    ami(kit.path(), "check link.ibs")
        .exits(0)
        .says("is not supported");
    ami(kit.path(), "sim --rate 10G --tx link.ibs")
        .exits(1)
        .says("is not supported");
}

#[test]
fn every_model_of_a_selector_is_checked_the_default_first() {
    let receiver = ffi_tests::fixture("link.ibs");
    let receiver =
        &receiver[receiver.find("[Model] receiver").unwrap()..receiver.find("[Submodel]").unwrap()];
    let [first, second] = ["first", "second"].map(|name| receiver.replace("receiver", name));
    let selector =
        format!("[Model Selector] receiver\nsecond the default\nfirst the other\n{first}{second}");

    let report = check_edited("NONE", "link.ibs", receiver, &selector, "");
    assert_eq!(report["models"][0]["model"], "second");
    assert_eq!(report["models"][1]["model"], "first");
}

#[test]
fn an_input_that_cannot_be_varied_is_named_until_it_is_set() {
    let with_one_value = |flags: &str| {
        let (range, value) = ("(Range -0.25 -0.5 0)", "(Value -0.25)");
        check_edited("NONE", "link.ami", range, value, flags).to_string()
    };

    assert!(with_one_value("").contains("a list: echo. Try other values with --set echo=VALUE"));
    assert!(!with_one_value("--set echo=-0.25").contains("not varied"));
}

#[test]
fn static_checks_run_no_code() {
    let kit = c_kit("-DFAULT=CRASHES");
    assert_eq!(
        ami(kit.path(), "check link.ibs --static --json")
            .exits(0)
            .json()["models"],
        serde_json::json!([])
    );
}

#[test]
fn a_crash_during_a_simulation_is_an_error_and_chatter_does_not_spoil_the_json() {
    let simulate = |fault: &str| {
        ami(
            c_kit(&format!("-DFAULT={fault}")).path(),
            "sim --rx link.ibs --rate 10G --symbols 1000 --json",
        )
    };
    simulate("CRASHES").exits(1).says("the model crashed");
    simulate("TICKS_RESTART").exits(1).says("out of order");
    assert_eq!(
        simulate("CHATTERS").exits(0).json()["rx"]["values"]["level"],
        1.0
    );
}

#[test]
fn each_mistake_in_the_rest_of_the_interface_is_caught_by_its_check() {
    let text = |name: &str, usage: &str, format: &str| {
        format!("({name} (Usage {usage}) (Type String) ({format}))")
    };
    let resolves = "(Resolve_Exists (Usage Info) (Type Boolean) (Value True))(Rx_Noise (Usage Dep) (Type Float) (Value 0))";
    let retimes = text("Repeater_Type", "Info", "Value \"Retimer\"");
    let trains = text("BCI_Protocol", "In", "Value \"ours\"")
        + &text("BCI_ID", "In", "Value \"id\"")
        + &text(
            "BCI_State",
            "InOut",
            "List \"Off\" \"Training\" \"Converged\" \"Failed\" \"Error\"",
        )
        + "(BCI_Message_Interval_UI (Usage Info) (Type Integer) (Value 1024))"
        + "(BCI_Training_UI (Usage In) (Type Integer) (Value 100000))";
    let [times, wave] = ["Times", "Wave"]
        .map(|form| text("Rx_Use_Clock_Input", "In", &format!("Value \"{form}\"")));

    for (fault, reserved, expected, evidence) in [
        ("NONE", &*(resolves.to_owned() + &retimes + &trains), "", ""),
        (
            "RESOLVE_DRIFTS",
            resolves,
            "resolve fail",
            "gave 0.001 for `Rx_Noise` at first",
        ),
        (
            "RESOLVE_FORGETS",
            resolves,
            "resolve fail",
            "leaves out `Rx_Noise`",
        ),
        ("GIVES_NO_TICKS", &retimes, "repeater fail", "gives no tick"),
        (
            "WRITES_WHEN_OFF",
            &trains,
            "training fail",
            "under BCI_State Off it writes",
        ),
        (
            "NEEDS_A_PARTNER",
            &trains,
            "training fail",
            "with no partner, AMI_GetWave returned 0",
        ),
        (
            "TRUSTS_ITS_FILE",
            &trains,
            "training fail",
            "crashed while training, after its files were cut short",
        ),
        (
            "STROBE_ENDS_EARLY",
            &wave,
            "clock-input fail",
            "-1 does not end it",
        ),
        (
            "NEEDS_AN_EDGE",
            &times,
            "clock-input fail",
            "while the strobe pauses",
        ),
        (
            "NONE",
            &times,
            "clock-input warning",
            "does not move its ticks",
        ),
    ] {
        let kit = c_kit(&format!("-DFAULT={fault} -DRESOLVES"));
        edit(
            &kit.path().join("link.ami"),
            "\"7.0\"))",
            &format!("\"7.2\")){reserved}"),
        );
        edit(&kit.path().join("link.ibs"), "Ver] 7.0", "Ver] 7.2");

        let (mut checks, seen) = flagged(&ami(kit.path(), "check link.ibs --json").json());
        checks.retain(|check| check != "speed warning");
        assert!(
            checks.concat() == expected && seen.contains(evidence),
            "{fault}: {checks:?} {seen}"
        );
    }
}

#[test]
fn a_redrivers_transmitter_that_slices_is_caught() {
    let (kit, slicer) = (c_kit("-DFAULT=NONE"), c_kit("-DFAULT=SLICES"));
    let file = |name: &str| kit.path().join(name);
    std::fs::copy(slicer.path().join("link.so"), file("slicer.so")).unwrap();
    std::fs::copy(file("link.ami"), file("slicer.ami")).unwrap();

    let block = "[Algorithmic Model]\nExecutable Linux_gcc_64 slicer.so slicer.ami\n[End Algorithmic Model]\n";
    edit(
        &file("link.ibs"),
        "[Voltage Range] 1.2 ",
        &format!("{block}[Voltage Range] 1.2 "),
    );
    edit(
        &file("link.ibs"),
        "[Model] driver",
        "[Repeater Pin] tx_non_inv_pin\n3 1\n[Model] driver",
    );
    edit(
        &file("link.ami"),
        AGGRESSORS,
        "(Repeater_Type (Usage Info) (Type String) (Value \"Redriver\"))",
    );

    let (checks, seen) = flagged(&ami(kit.path(), "check link.ibs --json").exits(1).json());
    assert!(
        checks.contains(&"repeater fail".into()) && seen.contains("not slice it"),
        "{checks:?} {seen}"
    );
}

/// The template's settings are 3 dB apart, and with eight DFE taps two of them are nearly tied.
#[test]
fn choosing_the_next_setting_at_another_sample_rate_is_no_mistake() {
    let project = cli!().project("nearly_tied", "--template rx-fitted", &[]);
    project.edit("src/lib.rs", "show(", "show(ctle.dfe_taps, ");

    project
        .run("check --samples-per-ui 8 --set ctle.dfe_taps=8")
        .exits(0)
        .says("with the settings that Init returned held");
}
