//! The crates together, in one process: against closed forms, plain loops and real channels. No library is built.

mod alignment;
mod analog;
mod budgets;
mod channels;
mod codewords;
mod conformance;
mod dependents;
mod files;
mod flows;
mod habits;
mod known_links;
mod lab;
mod layout;
mod loops;
mod margins;
mod plain_receiver;
mod receivers;
mod released;
mod repeaters;
mod results;
mod rules;
mod safeguards;
mod stock_chains;
mod strobes;
mod sweeps;
mod tolerance;
mod touchstones;
mod training;
mod truth;
mod two_hundred;
mod verdicts;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ffi_tests::{source_of, write_linked_kit};

/// The .ibs file of an example or a test model.
fn kit(model: &str) -> PathBuf {
    static WRITTEN: Mutex<BTreeMap<String, PathBuf>> = Mutex::new(BTreeMap::new());
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("kits/linked")
        .join(model);
    let write = || write_linked_kit(&source_of(model), linked_models::MODELS, &folder);
    WRITTEN
        .lock()
        .unwrap()
        .entry(model.into())
        .or_insert_with(write)
        .clone()
}
