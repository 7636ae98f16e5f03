//! `cargo ami compare`.

use ffi_tests::{c_kit, cli, edit};
use serde_json::Value;

use crate::{receiver, write};

fn paths(list: &Value) -> Vec<&str> {
    let entries = list.as_array().unwrap().iter();
    entries
        .map(|entry| entry["path"].as_str().unwrap())
        .collect()
}

#[test]
fn each_change_to_the_files_is_found_and_judged() {
    const BREAKING: &str = "breaking";
    const HARMLESS: &str = "changes";
    let old = c_kit("-DFAULT=NONE");

    for (file, before, after, kind, path) in [
        (
            "link.ami",
            "(echo (Usage In) (Type Float) (Range -0.25 -0.5 0))",
            "",
            BREAKING,
            "echo",
        ),
        ("link.ami", "(mode ", "(gear ", BREAKING, "mode"),
        ("link.ami", "-0.25 -0.5 0", "-0.25 -0.4 0", BREAKING, "echo"),
        ("link.ami", "(List 0 1)", "(List 0 2)", BREAKING, "mode"),
        ("link.ami", "-0.25 -0.5 0", "-0.2 -0.5 0", HARMLESS, "echo"),
        ("link.ami", "-0.25 -0.5 0", "-0.25 -0.6 0", HARMLESS, "echo"),
        ("link.ibs", "5 ground GND\n", "", BREAKING, "[Pin] 5"),
        (
            "link.ibs",
            "3 in_p receiver",
            "3 in_p NC",
            BREAKING,
            "[Pin] 3",
        ),
        ("link.ibs", "3 4 20m", "4 3 20m", BREAKING, "[Diff Pin] 3"),
        (
            "link.ami",
            "(Value 4)",
            "(Value 2)",
            BREAKING,
            "Max_Init_Aggressors",
        ),
        (
            "link.ibs",
            "C_comp 0.1p",
            "C_comp 0.3p",
            HARMLESS,
            "[Model] receiver",
        ),
    ] {
        let new = c_kit("-DFAULT=NONE");
        edit(&new.path().join(file), before, after);
        let kits = [&old, &new].map(|kit| kit.path().join("link.ibs"));

        let finished = cli!().run(old.path(), "compare {} {} --json", &[&kits[0], &kits[1]]);
        let found = finished.exits(i32::from(kind == BREAKING)).json();
        assert_eq!(paths(&found[kind]), [path], "{after}: {found}");
    }
}

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn a_changed_ctle_curve_needs_a_plan_and_one_source_gives_no_change() {
    let project = receiver("compared");
    let plan = "[[case]]\nname = 'line'\nsim = { rate = '28G', loss = 15, symbols = 2000, samples-per-ui = 16 }\n";
    write(&project, "plan.toml", plan);
    let with_pole_at = |pole: &str, folder: &str| {
        project.edit(
            "src/lib.rs",
            "peaking_frequency(default",
            &format!("peaking_frequency(hide, default = {pole}), //"),
        );
        project
            .run(&format!("build --debug --out {folder}"))
            .exits(0);
        project.edit(
            "src/lib.rs",
            &format!("hide, default = {pole}), //"),
            "default",
        );
    };
    with_pole_at("14e9", "first");
    with_pole_at("14.0e9", "second");
    with_pole_at("11e9", "third");

    let compare = |flags: &str| {
        project
            .run(&format!("compare first/compared {flags} --json"))
            .exits(0)
    };
    let same = compare("second/compared --plan plan.toml").json();
    assert!(
        paths(&same["breaking"]).is_empty() && paths(&same["changes"]).is_empty(),
        "{same}"
    );

    let unseen = compare("third/compared")
        .says("--plan compares their results")
        .json();
    assert!(paths(&unseen["changes"]).is_empty(), "{unseen}");
    let seen = compare("third/compared --plan plan.toml").json();
    assert!(paths(&seen["changes"]).contains(&"snr_db"), "{seen}");
}
