//! Times an author's loop on the receiver template.
//!
//! `cargo bench --bench author_loop`. Every project starts with an empty target folder. The folder AMI_BASELINE may
//! hold another `cargo-ami` to compare with.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use ffi_tests::{baseline, cli, edit, run};

const EDITS: usize = 3;

const STEPS: [&str; 4] = [
    "a one-line edit to the eye",
    "first sim",
    "first cargo test",
    "first sim and first cargo test",
];

fn seconds(command: &mut Command, folder: &Path) -> f64 {
    let start = Instant::now();
    run(command.current_dir(folder).env_remove("CARGO_TARGET_DIR")).exits(0);
    start.elapsed().as_secs_f64()
}

/// The seconds of each step.
fn measure(program: &Path) -> [f64; 4] {
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("my_rx");
    seconds(
        Command::new(program).args(["new", "my_rx", "--template", "rx-ctle-dfe"]),
        parent.path(),
    );
    seconds(Command::new("cargo").arg("fetch"), &folder);

    let sim = || {
        seconds(
            Command::new(program).args(["sim", "--rate", "28G"]),
            &folder,
        )
    };
    let first_sim = sim();
    let first_test = seconds(Command::new("cargo").arg("test"), &folder);

    let mut edits = [0.0; EDITS];
    for (index, time) in edits.iter_mut().enumerate() {
        edit(
            &folder.join("src/lib.rs"),
            &format!("..={}.0", 12 + index),
            &format!("..={}.0", 13 + index),
        );
        *time = sim();
    }
    edits.sort_by(f64::total_cmp);
    [
        edits[EDITS / 2],
        first_sim,
        first_test,
        first_sim + first_test,
    ]
}

fn main() {
    let then = baseline().map(|folder| measure(&folder.join("cargo-ami")));
    let now = measure(Path::new(cli!().program));

    for (step, name) in STEPS.into_iter().enumerate() {
        let ratio = |then: [f64; 4]| format!("   {:.2} x the baseline", now[step] / then[step]);
        let remark = then.map(ratio).unwrap_or_default();
        println!("{name:<34}{:>8.1} s{remark}", now[step]);
    }
}
