//! The program of `docs/studies.md`, which uses the lab without the command.

use std::fs;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use ami_lab::{Axis, Ending, Error, Jtol, Lab, Models, Plan, Sim};
use ffi_tests::{blocks_of, c_kit, cli, edit, root, run};

const PAGE: &str = "docs/studies.md";

#[test]
fn the_manuals_program_runs_each_study_and_survives_a_crash() {
    let source = fs::read_to_string(root().join("ffi-tests/src/bin/studies.rs")).unwrap();
    assert!(source.ends_with(&blocks_of(PAGE, "rust,no_run")[0]));

    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    let ours = cli!().trial("rx_ctle_dfe").with_file_name("");
    let crashing = c_kit("-DFAULT=CRASHES");
    fs::remove_file(crashing.path().join("plain.ibs")).unwrap();
    for (kit, name) in [(&*ours, "old"), (&ours, "new"), (crashing.path(), "vendor")] {
        run(Command::new("cp").arg("-R").arg(kit).arg(file(name))).exits(0);
    }
    edit(&file("old/rx_ctle_dfe.ami"), "(peaking_db", "(boost_db");
    fs::write(file("mask.csv"), &blocks_of(PAGE, "csv")[0]).unwrap();
    fs::write(file("qualify.toml"), &blocks_of(PAGE, "toml")[1]).unwrap();

    let mut program = Command::new(env!("CARGO_BIN_EXE_studies"));
    let finished = run(program.current_dir(&folder))
        .exits(0)
        .says("6 of 6 runs");
    assert_eq!(finished.stdout, blocks_of(PAGE, "text")[0]);

    for (name, text) in [
        ("sweep.html", "<svg"),
        ("sweep.csv", "20,fast,"),
        ("jtol.html", "Jitter tolerance"),
        ("qualify.html", "long reach"),
        ("qualify.xml", "<failure"),
        ("compare.html", "boost_db"),
    ] {
        let written = fs::read_to_string(file(name)).unwrap();
        assert!(written.contains(text), "no `{text}` in {name}");
    }
}

const PLAN: &str = "[[case]]\nname = 'a'\nsim = { rate = '10G', symbols = 100 }";

#[test]
fn the_lab_s_timeout_ends_a_hang_in_each_study() {
    let kit = c_kit("-DFAULT=HANGS");
    let lab = Lab::with_workers_of(cli!().program).timeout(1);
    let mut sim = Sim::new(10e9);
    sim.models = Models::default().rx(kit.path().join("link.ibs"));
    let hung = Ending::Hung { seconds: 1 };
    let has_hung = |error: Error| matches!(error, Error::Crash(crash) if crash.ending == hung);

    sim.jtol = Some(Jtol::Frequencies(vec![1e8]));
    assert!(has_hung(lab.simulate(&sim).unwrap_err()));
    (sim.jtol, sim.sweep) = (None, vec![Axis::new("noise_density", [0])]);
    let row = lab.sweep(&sim).unwrap().runs.remove(0);
    assert!(has_hung(row.result.unwrap_err()));
}

#[test]
fn a_stop_or_a_missing_worker_is_no_verdict() {
    let plan = Plan::parse(PLAN, "").unwrap();
    let qualify = |lab: Lab| lab.qualify(&plan, &Models::default()).err();

    let calls = AtomicUsize::new(0);
    let once = move || calls.fetch_add(1, Ordering::Relaxed) == 0;
    assert_eq!(
        qualify(Lab::in_process().stop_when(once)),
        Some(Error::Stopped)
    );
    let error = qualify(Lab::with_workers_of("no-such-program"));
    assert!(matches!(error, Some(Error::Program { .. })));
}
