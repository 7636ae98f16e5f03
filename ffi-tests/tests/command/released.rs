//! The last release's commands, and the projects and kits that were stored with it, still work.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use ami_format::ami::{AmiFile, Parameter};
use ffi_tests::{
    assert_has_fields, c_kit, cli, edit, library_of, number, released_interface, root, run,
};

use crate::ami;
use serde_json::Value;

fn stored(name: &str) -> PathBuf {
    root().join("ffi-tests/released/stored").join(name)
}

fn strings(list: &Value) -> impl Iterator<Item = &str> {
    let list = list.as_array().unwrap();
    list.iter().map(|text| text.as_str().unwrap())
}

/// Everything about each parameter but its free text, which may be improved.
fn parameters(path: &Path) -> Vec<String> {
    let text = fs::read_to_string(path).unwrap();
    let file = AmiFile::read(&text, path).0.unwrap();
    let line = |(path, own): (String, &Parameter)| {
        let declared = (own.usage, &own.types, &own.format, &own.default);
        format!("{path} {declared:?}")
    };
    file.parameters().into_iter().map(line).collect()
}

#[test]
fn the_stored_manifests_give_the_same_kit() {
    let built = cli!().trial("full_tx");
    let text = |path: &Path| fs::read_to_string(path).unwrap();
    assert_eq!(text(&built), text(&stored("full_tx.ibs")));
    for name in ["full_tx.ami", "full_rx.ami"] {
        let mut today = parameters(&built.with_file_name(name));
        if name == "full_tx.ami" {
            // A chain declares these by itself, after its author's reserved parameters.
            let added: Vec<String> = today.drain(10..12).collect();
            assert!(
                added[0].starts_with("Max_Init_Aggressors") && added[1].starts_with("Ignore_Bits")
            );
        }
        assert_eq!(today, parameters(&stored(name)));
    }
}

#[test]
fn a_stored_kit_opens_its_eye() {
    let folder = tempfile::tempdir().unwrap();
    let library = library_of(&cli!().trial("rx_ctle_dfe"));
    for path in [
        stored("rx_ctle_dfe.ibs"),
        stored("rx_ctle_dfe.ami"),
        library,
    ] {
        fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
    }

    let [without, with] = ["ideal", "rx_ctle_dfe.ibs"].map(|rx| {
        let arguments = format!("sim --rx {rx} --rate 28G --loss 20 --symbols 5000 --json");
        ami(folder.path(), &arguments).exits(0).json()
    });
    assert!(number(&without, "errors") > 100.0, "{without}");
    assert!(
        with["errors"] == 0 && number(&with, "eye_height") > 0.1,
        "{with}"
    );
}

#[test]
fn every_released_flag_is_still_taken() {
    for line in strings(&released_interface()["commands"]) {
        // The words before `--help` are parsed first, and nothing is run.
        let finished = ami(root(), &format!("{line} --help"));
        finished.exits(0).says("Usage:");
    }
    for wrong in ["sim --no-such-flag --help", "sim --modulation none --help"] {
        ami(root(), wrong).exits(2);
    }
}

/// Each run gives its exit status, and the pointers of its JSON by their kind.
#[test]
fn every_released_json_field_status_and_check_is_still_there() {
    let kit = c_kit("-DFAULT=NONE");
    edit(&kit.path().join("link.ami"), "\"7.0\"", "\"2.0\"");
    let word_for = |word: &str| -> OsString {
        match word.split_at(1) {
            ("/", path) => root().join(path).into(),
            _ => word.into(),
        }
    };

    let interface = released_interface();
    for (line, released) in interface["runs"].as_object().unwrap() {
        let words = line.split(' ').map(word_for);
        let finished = run(cli!().command(kit.path()).args(words));
        let result = finished.exits(number(released, "status") as i32).json();

        assert_has_fields(&result, &released["fields"], line);
        if let Some(checks) = result.pointer("/models/0/checks").and_then(Value::as_array) {
            let names = checks.iter().map(|check| check["name"].as_str().unwrap());
            let names: Vec<&str> = names.collect();
            assert!(strings(&interface["checks"]).all(|name| names.contains(&name)));
        }
    }
}
