//! Runs cargo so that neither it nor a program that it started outlives a signal.

use std::io;
use std::process::{Child, Command};
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::interrupt;

/// How often a wait looks for a signal.
pub const PAUSE: Duration = Duration::from_millis(100);

/// A signal ends the program, and is an error.
pub fn succeeds(command: &mut Command) -> io::Result<bool> {
    let _deferred = interrupt::defer();
    let mut child = command.spawn()?;
    while !interrupt::is_pending() {
        if let Some(status) = child.wait_timeout(PAUSE)? {
            return Ok(status.success());
        }
    }

    kill_with_descendants(&mut child)?;
    child.wait()?;
    Err(io::ErrorKind::Interrupted.into())
}

/// Cargo stays in our process group, so that a hang-up, Ctrl-Z and a password prompt work. Its descendants must
/// therefore be found one by one.
#[cfg(target_os = "linux")]
fn kill_with_descendants(child: &mut Child) -> io::Result<()> {
    use rustix::process::{Pid, Signal, kill_process};

    // A process that is stopped starts no other, and keeps its children. Any may have ended already.
    let mut tree = Vec::new();
    let mut found = vec![Pid::from_child(child)];
    while !found.is_empty() {
        for pid in found {
            let _ = kill_process(pid, Signal::STOP);
            tree.push(pid);
        }
        found = children_of(&tree);
        found.retain(|pid| !tree.contains(pid));
    }

    for pid in tree {
        let _ = kill_process(pid, Signal::KILL);
    }
    Ok(())
}

#[cfg(target_os = "linux")]
fn children_of(parents: &[rustix::process::Pid]) -> Vec<rustix::process::Pid> {
    let pid = |text: &str| rustix::process::Pid::from_raw(text.parse().ok()?);
    let child = |entry: std::fs::DirEntry| {
        let own = pid(entry.file_name().to_str()?)?;
        let status = std::fs::read(entry.path().join("status")).ok()?;
        let status = String::from_utf8_lossy(&status);
        let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
        parents.contains(&pid(parent.trim())?).then_some(own)
    };
    let processes = std::fs::read_dir("/proc").into_iter().flatten();
    processes.flatten().filter_map(child).collect()
}

/// On Windows, cargo's children are in a job that ends with it.
#[cfg(not(target_os = "linux"))]
fn kill_with_descendants(child: &mut Child) -> io::Result<()> {
    child.kill()
}
