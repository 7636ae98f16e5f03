//! A command loses nothing and leaves nothing, however it ends.

use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use ffi_tests::{cli, cursor_text, run};

use crate::ami;

#[test]
fn no_spelling_of_a_path_lets_an_output_replace_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let text = cursor_text(&[1.0]);
    fs::write(folder.path().join("in.csv"), &text).unwrap();
    fs::create_dir_all(folder.path().join("a/b")).unwrap();
    std::os::unix::fs::symlink("a/b", folder.path().join("link")).unwrap();

    for output in ["new/../in.csv", "link/new/../../../in.csv", "./a/../in.csv"] {
        for command in ["sim --rate 10G --channel in.csv --csv", "fit in.csv --out"] {
            ami(folder.path(), &format!("{command} {output}"))
                .exits(2)
                .says("would be overwritten");
        }
    }
    assert_eq!(
        fs::read_to_string(folder.path().join("in.csv")).unwrap(),
        text
    );
    assert!(!folder.path().join("new").exists());
}

#[test]
fn a_curve_does_not_replace_a_bare_table_of_filters() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("dc.csv"),
        "vin,vout\n-1,-1\n0,0\n1,1\n2,1.5\n",
    )
    .unwrap();
    fs::write(folder.path().join("gpz.csv"), "-6,-12e9,-3e9,-25e9\n").unwrap();

    ami(folder.path(), "fit --saturation dc.csv --out gpz.csv")
        .exits(2)
        .says("holds other data");
}

fn sim_in(folder: &Path, flags: &str) -> Command {
    let mut command = cli!().command(folder);
    command
        .args(["sim", "--rate", "10G"])
        .args(flags.split(' '));
    command
}

#[test]
fn results_that_cannot_be_written_are_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let full = File::create("/dev/full").unwrap();
    run(sim_in(folder.path(), "--symbols 100").stdout(full))
        .exits(1)
        .says("cannot write the results to standard output");

    for flags in ["--rx", "--sweep loss=1,2,3 --rx"] {
        run(sim_in(folder.path(), flags)
            .arg(cli!().trial("gain"))
            .env("TMPDIR", "/dev/full"))
        .exits(1)
        .says("error: cannot write in the temporary folder");
    }
}

#[test]
fn a_signal_leaves_no_worker_and_no_folder() {
    for (signal, flags) in [(2, "--rx"), (15, "--sweep loss=1,2,3 --rx")] {
        let folder = tempfile::tempdir().unwrap();
        let mut command = sim_in(folder.path(), &format!("--symbols 1000000000 {flags}"));
        command
            .arg(cli!().trial("gain"))
            .env("TMPDIR", folder.path());
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();

        let has_worker = || {
            let processes = fs::read_dir("/proc").unwrap().flatten();
            processes
                .filter_map(|process| fs::read_to_string(process.path().join("cmdline")).ok())
                .any(|line| line.contains(folder.path().to_str().unwrap()))
        };
        while !has_worker() {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(20));
        }

        run(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())])).exits(0);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert!(!has_worker());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
