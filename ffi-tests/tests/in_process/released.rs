//! What was written against the last release, and what was stored with it, still works.

#[rustfmt::skip]
#[path = "../../released/programs/api.rs"]
mod api;
#[rustfmt::skip]
#[path = "../../released/programs/every_block.rs"]
mod every_block;
#[rustfmt::skip]
#[path = "../../released/programs/more_api.rs"]
mod more_api;
#[allow(dead_code, reason = "it only has to compile")]
#[rustfmt::skip]
#[path = "../../released/programs/names.rs"]
mod names;

use std::path::Path;

use ami_format::ami::AmiFile;
use ami_format::check::Code;
use ami_lab::{CaseResult, Lab, Models, Plan};
use ffi_tests::{released_interface, released_links, root, write_linked_kit};

use crate::kit;

#[test]
fn the_examples_give_the_released_figures() {
    let links = released_links();
    let of_examples: Vec<_> = links.iter().filter(|link| link.is_of_examples()).collect();
    assert!(of_examples.len() > 10);
    of_examples.iter().for_each(|link| link.assert_kept(kit));
}

#[test]
fn every_block_gives_the_released_figures() {
    let folder = tempfile::tempdir().unwrap();
    let models = [("every_block", every_block::AMI_MODEL)];
    let ibs = write_linked_kit(Path::new("every_block"), &models, folder.path());

    let links = released_links();
    let of_blocks: Vec<_> = links.iter().filter(|link| !link.is_of_examples()).collect();
    assert!(of_blocks.len() > 40);
    for link in of_blocks {
        link.assert_kept(|_| ibs.clone());
    }
}

#[test]
fn the_examples_keep_their_parameters() {
    for (model, paths) in released_interface()["parameters"].as_object().unwrap() {
        let path = kit(model).with_extension("ami");
        let text = std::fs::read_to_string(&path).unwrap();
        let file = AmiFile::read(&text, &path).0.unwrap();
        let today = file.parameters();

        for path in paths.as_str().unwrap().split(' ') {
            assert!(today.iter().any(|(own, _)| own == path), "{model}: {path}");
        }
    }
}

#[test]
fn every_code_keeps_its_meaning() {
    for (text, name) in released_interface()["codes"].as_object().unwrap() {
        let code = Code::ALL.iter().find(|code| code.to_string() == *text);
        let meaning = code.map(|code| format!("{code:?}"));
        assert_eq!(meaning.as_deref(), name.as_str(), "{text}");
    }
}

#[test]
fn the_stored_plan_gives_the_same_verdicts() {
    let plan = Plan::open(root().join("ffi-tests/released/stored/qualify.toml")).unwrap();
    let models = Models::default().rx(kit("rx_ctle_dfe"));
    let qualification = Lab::in_process().qualify(&plan, &models).unwrap();

    let verdict = |result: &CaseResult| (result.case.name.clone(), result.passed());
    let verdicts: Vec<(String, bool)> = qualification.cases.iter().map(verdict).collect();
    let released = [
        ("corners", true),
        ("too much loss", false),
        ("too short to show it", false),
        ("no such figure", false),
        ("tolerance", true),
        ("against the circuit", false),
    ];
    assert_eq!(
        verdicts,
        released.map(|(name, passed)| (name.into(), passed))
    );
}
