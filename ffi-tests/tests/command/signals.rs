//! Nothing that the command has started outlives it.

use std::process::Stdio;

use ffi_tests::{c_kit, cli, end_by, processes_in, wait_until};

use crate::write;

#[test]
fn a_hung_worker_ends_with_a_command_that_is_killed() {
    let kit = c_kit("-DFAULT=HANGS");
    for arguments in ["sim --rate 10G --rx link.ibs", "check link.ibs"] {
        let temporary = tempfile::tempdir().unwrap();
        let folders = || temporary.path().read_dir().unwrap().flatten();
        let mut command = cli!().command(kit.path());
        command
            .args(arguments.split(' '))
            .env("TMPDIR", temporary.path());
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| folders().any(|folder| folder.path().join("steps.txt").exists()));

        assert_eq!(processes_in(temporary.path()).len(), 1);
        end_by(9, &mut child);
        wait_until(|| processes_in(temporary.path()).is_empty());
        assert_eq!(folders().count(), 0);
    }
}

#[test]
fn a_signal_during_a_build_ends_cargo_and_its_children() {
    let project = cli!().project("interrupted", "", &[]);
    let script =
        r#"fn main() { std::process::Command::new("sleep").arg("600").status().unwrap(); }"#;
    write(&project, "build.rs", script);

    for arguments in ["build", "sim --rate 10G", "check --debug"] {
        let mut command = cli!().command(&project.folder);
        command.args(arguments.split(' ')).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        wait_until(|| {
            assert_eq!(child.try_wait().unwrap(), None);
            let running = processes_in(&project.folder);
            running.iter().any(|line| line.starts_with("sleep"))
        });

        end_by(15, &mut child);
        wait_until(|| processes_in(&project.folder).is_empty());
    }
}
