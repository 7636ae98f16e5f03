//! Signals, and the processes that outlast them.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use crate::run;

/// Sends the signal to this one process, and asserts that it dies of it.
#[track_caller]
pub fn end_by(signal: i32, child: &mut Child) {
    run(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())])).exits(0);
    assert_eq!(child.wait().expect("a child").signal(), Some(signal));
}

/// The command line of each living process that names `folder`, or works in it.
pub fn processes_in(folder: &Path) -> Vec<String> {
    let command_line = |process: fs::DirEntry| {
        let line = fs::read_to_string(process.path().join("cmdline")).ok()?;
        let works_in = fs::read_link(process.path().join("cwd")).ok()?;
        (line.contains(folder.to_str()?) || works_in.starts_with(folder)).then_some(line)
    };
    let processes = fs::read_dir("/proc").expect("Linux").flatten();
    processes.filter_map(command_line).collect()
}

/// Panics if that takes minutes.
#[track_caller]
pub fn wait_until(mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed().as_secs() < 300, "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}
