//! `cargo ami` as its users meet it, on C models and on trial builds of new projects.

mod author;
mod compare;
mod correlate;
mod faults;
mod fitted;
mod losses;
mod package;
mod probes;
mod projects;
mod qualify;
mod released;
mod signals;
mod sim;
mod studies;

use std::fs;
use std::path::Path;

use ffi_tests::{Finished, Project, cli};

const SELECTOR: &str = r#"[package.metadata.ami]
pairs = [
    { pins = ["A1", "A2"], package = { resistance = 0.1, inductance = 1e-10, capacitance = 2e-14 } },
    { pins = ["B1", "B2"], package = { resistance = 0.2, inductance = [6e-10, 7e-10], capacitance = 1e-12 } },
]
variants = [
    { name = "long_reach", description = "Adapts everything" },
    { name = "short_reach", description = "No DFE", buffer = { impedance = 45.0 }, defaults = { dfe.mode = "Off" } },
]
"#;

/// Runs `cargo ami` in `folder`.
#[track_caller]
fn ami(folder: &Path, arguments: &str) -> Finished {
    cli!().run(folder, arguments, &[])
}

/// A receiver with a selector, and a package for each pin.
fn receiver(name: &str) -> Project {
    let project = cli!().project(name, "--template rx-ctle-dfe", &[]);
    project.edit("Cargo.toml", "[package.metadata.ami]\n", SELECTOR);
    project
}

fn write(project: &Project, name: &str, text: &str) {
    fs::write(project.folder.join(name), text).unwrap();
}

fn read(project: &Project, name: &str) -> String {
    fs::read_to_string(project.folder.join(name)).unwrap()
}
