//! `cargo ami compare`.

use std::fs;
use std::path::Path;
use std::process::Command;

use ffi_tests::{c_kit, cli, edit, run, touchstone};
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

/// A copy of a kit.
fn next_release(old: &Path) -> tempfile::TempDir {
    let new = tempfile::tempdir().unwrap();
    for file in fs::read_dir(old).unwrap().flatten() {
        fs::copy(file.path(), new.path().join(file.file_name())).unwrap();
    }
    new
}

/// An empty `cause` stands for no breaking change.
#[track_caller]
fn assert_breaks(old: &Path, new: &Path, flags: &str, cause: &str) {
    let kits = [old, new].map(|kit| kit.join("link.ibs"));
    let finished = cli!().run(
        old,
        &format!("compare {{}} {{}} --json {flags}"),
        &[&kits[0], &kits[1]],
    );
    let found = finished.exits(i32::from(!cause.is_empty())).json();
    assert!(
        found["breaking"].to_string().contains(cause),
        "no `{cause}` in {found}"
    );
}

/// Builds `link.so` from a wire whose Init begins with `first`.
fn compile(kit: &Path, first: &str, flags: &str) {
    let source = format!(
        "#include <stdlib.h>\n#include <string.h>\n#include <sys/random.h>\nvoid elsewhere(void);
         long AMI_Init(double *h, long rows, long others, double dt, double ui, char *in, char **out, void **handle, char **msg) {{
             {first}; *out = \"(link)\"; *handle = h; return 1; }}
         long AMI_GetWave(double *wave, long size, double *ticks, char **out, void *handle) {{ ticks[0] = -1; return 1; }}
         long AMI_Close(void *handle) {{ return 1; }}"
    );
    fs::write(kit.join("wire.c"), source).unwrap();
    let mut compile = Command::new("cc");
    compile
        .args(["-shared", "-fPIC", "-o", "link.so", "wire.c"])
        .args(flags.split_whitespace());
    run(compile.current_dir(kit)).exits(0);
}

#[test]
fn a_library_that_no_longer_runs_somewhere_is_breaking() {
    let old = c_kit("-DFAULT=NONE");
    let old = old.path();
    compile(old, "if (ui < 1 / 50e9) abort()", "");
    let case = "[[case]]\nname = 'rates'\nsim = { loss = 3, symbols = 100, sweep = { rate = ['10G', '16G'] } }\n";
    fs::write(old.join("plan.toml"), case).unwrap();

    for (first, link_flags, flags, cause) in [
        ("if (ui < 1 / 40e9) abort()", "", "--plan plan.toml", ""),
        (
            "if (ui < 1 / 15e9) abort()",
            "",
            "--plan plan.toml",
            "no longer runs in `rates` with rate=16G: the model crashed",
        ),
        (
            "if (ui < 1 / 15e9) return 0",
            "",
            "--plan plan.toml",
            "with rate=16G: receiver: AMI_Init returned 0",
        ),
        (
            "return 0",
            "",
            "--plan plan.toml",
            "the case no longer runs",
        ),
        (
            "if (ui < 1 / 15e9) abort()",
            "",
            "",
            "no longer runs at 28 GBd",
        ),
        ("if (ui > 40 * dt) return 0", "", "", "at 64 samples per UI"),
        ("if (others) abort()", "", "", "with aggressors"),
        (
            "if (strstr(in, \"(mode 1)\")) abort()",
            "",
            "",
            "with every setting",
        ),
        ("memset(h, 0, rows * sizeof *h)", "", "", "Init has no data"),
        ("elsewhere()", "-Wl,-z,now", "", "undefined symbol"),
        ("", "-DAMI_GetWave=other", "", "does not export AMI_GetWave"),
        ("getrandom(h, 0, 0)", "", "", "needs glibc 2.25"),
        ("", "-Wl,--no-as-needed -lresolv", "", "now needs libresolv"),
    ] {
        let new = next_release(old);
        compile(new.path(), first, link_flags);
        assert_breaks(old, new.path(), flags, cause);
    }
}

#[test]
fn a_model_for_one_rate_is_tried_at_that_rate() {
    let old = c_kit("-DFAULT=NONE");
    let old = old.path();
    let only_32g = "if (ui < 1 / 32.1e9 || ui > 1 / 31.9e9) return 0;";
    compile(old, only_32g, "");

    let new = next_release(old);
    compile(new.path(), &format!("{only_32g} abort()"), "");
    assert_breaks(old, new.path(), "", "no longer runs at 32 GBd");
}

#[test]
fn a_file_that_is_lost_or_damaged_is_breaking() {
    let old = c_kit("-DFAULT=NONE");
    let old = old.path();
    let files = "(Supporting_Files (Usage Info) (Type String) (Table (\"ctle.txt\") (\"die.s4p\"))))\n  (Model_Specific\n\
        (taps (Usage Info) (Type String) (Value \"taps.txt\"))";
    edit(&old.join("link.ami"), ")\n  (Model_Specific", files);
    fs::write(old.join("ctle.txt"), "1 2\n3 4\n").unwrap();
    fs::write(old.join("taps.txt"), "5 6\n").unwrap();
    fs::write(
        old.join("die.s4p"),
        touchstone(4, 10e9, |_, _, _| (0.1, 0.0)),
    )
    .unwrap();
    fs::write(
        old.join("plan.toml"),
        "[[case]]\nname = 'a'\nsim = { rate = '10G', symbols = 100 }\n",
    )
    .unwrap();

    for file in [
        "link.so", "link.ibs", "link.ami", "ctle.txt", "taps.txt", "die.s4p",
    ] {
        let whole = fs::read(old.join(file)).unwrap();
        for kept in [0, whole.len() / 2, whole.len() - 3] {
            let new = next_release(old);
            fs::write(new.path().join(file), &whole[..kept]).unwrap();
            assert_breaks(old, new.path(), "", file);
        }
        if file != "link.ibs" {
            let new = next_release(old);
            fs::remove_file(new.path().join(file)).unwrap();
            assert_breaks(old, new.path(), "", file);
        }
    }

    let new = next_release(old);
    let new = new.path();
    fs::write(new.join("ctle.txt"), "1 2\n3 5\n").unwrap();
    assert_breaks(old, new, "", "");
    edit(&new.join("die.s4p"), "# Hz", "! Hz");
    assert_breaks(old, new, "", "no longer be read as a Touchstone file");

    // The header of an ELF file names its processor in this byte.
    let mut library = fs::read(old.join("link.so")).unwrap();
    library[18] = 183;
    fs::write(new.join("link.so"), library).unwrap();
    assert_breaks(old, new, "", "no longer for x86_64");

    fs::write(new.join("link.ibs"), "").unwrap();
    assert_breaks(old, new, "--plan plan.toml", "the case no longer runs");
}

#[test]
fn a_saved_setting_that_changes_its_meaning_is_breaking() {
    let base = c_kit("-DFAULT=NONE");
    let with = |parameter: &str| {
        let kit = next_release(base.path());
        edit(
            &kit.path().join("link.ami"),
            "(Model_Specific",
            &format!("(Model_Specific {}", parameter.replace('\'', "\"")),
        );
        kit
    };
    let code = |rest: &str| format!("(code (Usage In) (Type Integer) {rest})");
    let tips = |codes: &str, tips: &str| code(&format!("(List {codes}) (List_Tip {tips})"));
    let told = |text: &str| code(&format!("(Range 0 0 2) (Description '{text}')"));
    let columns = |labels: &str| code(&format!("(Table (Labels {labels}) (1 2))"));
    let table = |rows: [&str; 2]| {
        let rows =
            [0, 1].map(|row| format!("(Row{row} (Usage Info) (Type Float) (List {}))", rows[row]));
        format!(
            "(table (Dependency (Parameter (Usage Info) (Type String) (List 'mode In' 'echo Out_Match')) {}))",
            rows.concat()
        )
    };
    let three = tips("0 1 2", "'off' 'fixed' 'adapt'");

    for (old, new, cause) in [
        (
            &three,
            tips("0 1 2", "'adapt' 'fixed' 'off'"),
            "a saved 0 meant `off`, and now means `adapt`",
        ),
        (
            &three,
            tips("0 1 2 3", "'off' 'fixed' 'hold' 'Adapt'"),
            "a saved 2 meant `adapt`, and now means `hold`",
        ),
        (&three, tips("2 1 0", "'off' 'fixed' 'adapt'"), "a saved 0"),
        (
            &three,
            told("Mode. 0: fixed. 1: off. 2: adapt."),
            "a saved 1 meant `fixed`, and now means `off`",
        ),
        (
            &three,
            tips("0 2 1 3", "'Off' 'adapt always' 'manual' 'adapt once'"),
            "",
        ),
        (
            &tips("0 1", "'3 dB' '6 dB'"),
            tips("0 1", "'3.0dB' '9 dB'"),
            "a saved 1 meant `6 dB`",
        ),
        (&told("0=off or 1=on"), told("0=on or 1=off"), "a saved 0"),
        (
            &told("Swing, in mV"),
            told("Swing (V)"),
            "was in mV, and is now in V",
        ),
        (
            &told("Swing, in V, at 3 GHz"),
            told("The swing in volts"),
            "",
        ),
        (
            &told("Off (0), on (1)"),
            told("On (0), off (1)"),
            "a saved 0",
        ),
        (&told("Load, in ohms"), told("Load, in kOhm"), "now in kOhm"),
        (&told("Step in UI"), told("Step in % of UI"), "now in %"),
        (&told("Gain in dB"), told("Linear gain"), "now in Linear"),
        (
            &told("Jitter, in ps rms"),
            told("Jitter, in ps p-p"),
            "now in peak to peak",
        ),
        (
            &tips("0 1", "'1 MHz' '2 MHz'"),
            tips("0 1", "'1 GHz' '2 GHz'"),
            "meant `1 MHz`",
        ),
        (
            &tips("0 1", "'800 mV' '900 mV'"),
            tips("0 1", "'0: 0.8 V' '1: 0.9 V'"),
            "",
        ),
        (
            &tips("0 1", "'Off' 'On'"),
            tips("0 1", "'Enabled' 'Disabled'"),
            "meant `Off`",
        ),
        (
            &columns("'place' 'weight'"),
            columns("'weight' 'place'"),
            "the columns of a saved table",
        ),
        (
            &code("(Corner 1 2 3)"),
            code("(Corner 1 3 2)"),
            "a saved corner",
        ),
        (&code("(Corner 1 2 3)"), code("(Corner 1 2 4)"), ""),
        (
            &code("(List 1 2 3)"),
            code("(Corner 1 2 3)"),
            "the corner now picks",
        ),
        (
            &table(["0 -0.1", "1 -0.2"]),
            table(["0 -0.2", "1 -0.1"]),
            "mode = 0 gave echo -0.1, and now gives -0.2",
        ),
        (
            &table(["0 -0.1", "1 -0.2"]),
            table(["1 -0.2", "0 -0.1"]),
            "",
        ),
    ] {
        assert_breaks(with(old).path(), with(&new).path(), "", cause);
    }

    for (file, before, after, cause) in [
        (
            "link.ibs",
            "3 in_p receiver\n4 in_n",
            "3 in_n receiver\n4 in_p",
            "[Pin] 3",
        ),
        (
            "link.ibs",
            "Model_type Output",
            "Model_type Input",
            "was Output and is Input",
        ),
        (
            "link.ami",
            "(Max_Init",
            "(Modulation (Usage Info) (Type String) (Value \"PAM4\")) (Max_Init",
            "Modulation",
        ),
    ] {
        let new = next_release(base.path());
        edit(&new.path().join(file), before, after);
        assert_breaks(base.path(), new.path(), "", cause);
    }
    let single_ended = next_release(base.path());
    edit(&single_ended.path().join("link.ibs"), "3 4 20m NA\n", "");
    assert_breaks(single_ended.path(), base.path(), "", "now in a pair");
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
