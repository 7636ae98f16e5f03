//! `cargo ami check` on C models that each make one mistake, and on our examples.

use ffi_tests::{EXAMPLES, c_kit, cli, root};
use serde_json::Value;

/// Each check that did not pass and was not skipped, as `name verdict`, with all their evidence.
fn flagged(report: &Value) -> (Vec<String>, String) {
    let checks = report["models"][0]["checks"].as_array().unwrap();
    assert_eq!(checks.len(), 15);
    let flagged = || checks.iter().filter(|check| check["verdict"] == "fail" || check["verdict"] == "warning");
    let text = |check: &Value, key: &str| check[key].as_str().unwrap().to_owned();
    (
        flagged().map(|check| text(check, "name") + " " + &text(check, "verdict")).collect(),
        flagged().map(|check| text(check, "evidence")).collect(),
    )
}

#[test]
fn each_mistake_is_caught_by_its_check() {
    let mut wrong = Vec::new();
    for (fault, expected, evidence) in [
        ("NONE", &[][..], ""),
        ("CHATTERS", &[], ""),
        ("CRASHES", &["defaults fail"], "the model crashed (signal: 11"),
        ("HANGS", &["defaults fail"], "the model hung: no answer in 1 s"),
        ("EXITS", &["defaults fail"], "ended the process"),
        ("FAILS_INIT", &["defaults fail"], "AMI_Init returned 0: echo must be"),
        ("NAN_AT_RANGE_END", &["extremes fail"], "with echo = 0: sample 5 of the impulse response from Init is NaN"),
        ("CRASHES_AT_RANGE_END", &["extremes fail", "instances fail"], "crashed with echo = -0.5"),
        ("ACCEPTS_ANYTHING", &["out-of-range warning"], "such as echo = 1"),
        ("UNBALANCED_STRING", &["strings fail"], "is never closed"),
        ("WRONG_ROOT", &["strings fail"], "must have the root `link`"),
        ("FORGETS_OUTPUT", &["strings fail"], "lacks `level`"),
        ("WRITES_PAST_MATRIX", &["buffers fail"], "past the end of the impulse matrix"),
        ("WRITES_PAST_WAVE", &["buffers fail"], "past the end of a wave"),
        ("WRITES_INPUT", &["buffers fail"], "wrote into AMI_parameters_in"),
        ("OVERRUNS_CLOCK", &["buffers fail"], "of clock_times"),
        ("NO_TERMINATOR", &["clock-times fail"], "no -1 follows"),
        ("TICKS_RESTART", &["clock-times fail", "block-size fail"], "ticks must rise"),
        ("DIFFERS_EACH_RUN", &["repeatable fail"], "a second run differs"),
        ("GLOBAL_STATE", &["instances fail"], "keep all state behind the handle"),
        ("FORGETS_BETWEEN_CALLS", &["block-size fail"], "carry all filter state"),
        ("KEEPS_INIT_STATE", &["init-state fail"], "rings on in GetWave"),
        ("TRUNCATES_UI", &["sample-rate fail"], "at 31.999999 samples per UI"),
        ("ASSUMES_32_SAMPLES", &["sample-rate fail"], "at 16 samples per UI"),
        ("VIEWS_DISAGREE", &["init-vs-getwave fail"], "though the model is linear"),
        ("SKIPS_AGGRESSORS", &["aggressors fail"], "leaves column 1 as it was"),
        ("COLUMNS_LEAK", &["aggressors fail"], "column 1 went in empty"),
        ("LEAKS_MEMORY", &["memory fail"], "MB per million symbols"),
        ("SLOW", &["speed warning"], "ns a sample"),
    ] {
        let arguments = if fault == "HANGS" { "check link.ibs --json --timeout 1" } else { "check link.ibs --json" };
        let finished = cli!().run(c_kit(&format!("-DFAULT={fault}")).path(), arguments, &[]);
        let (checks, seen) = flagged(&finished.json());
        let status = i32::from(expected.iter().any(|check| check.ends_with("fail")));
        if checks != expected || !seen.contains(evidence) || finished.code != Some(status) {
            wrong.push(format!("{fault}: {checks:?} {seen}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn static_checks_run_no_code() {
    let kit = c_kit("-DFAULT=CRASHES");
    assert_eq!(
        cli!().run(kit.path(), "check link.ibs --static --json", &[]).exits(0).json()["models"],
        serde_json::json!([])
    );
}

#[test]
fn a_crash_during_a_simulation_is_an_error_and_chatter_does_not_spoil_the_json() {
    let simulate = |fault: &str| {
        cli!().run(c_kit(&format!("-DFAULT={fault}")).path(), "sim --rx link.ibs --rate 10G --symbols 1000 --json", &[])
    };
    simulate("CRASHES").exits(1).says("the model crashed");
    simulate("TICKS_RESTART").exits(1).says("out of order");
    assert_eq!(simulate("CHATTERS").exits(0).json()["rx"]["values"]["level"], 1.0);
}

#[test]
fn our_models_pass() {
    for model in EXAMPLES.into_iter().chain(["init_only", "wave_only", "ctle_only"]) {
        let (mut checks, evidence) =
            flagged(&cli!().run(root(), "check {} --json", &[&cli!().ibs(model)]).exits(0).json());
        checks.retain(|check| !(model.starts_with("rx_") && check == "init-vs-getwave warning"));
        assert!(checks.is_empty(), "{model}: {checks:?} {evidence}");
    }
}
