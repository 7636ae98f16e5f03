//! The `cargo ami` command. Run `cargo ami --help`; this library has no interface of its own.

#![forbid(unsafe_code)]

mod arguments;
mod build;
mod flags;
mod interrupt;
mod lab;
mod new;
mod outputs;
mod package;
mod project;
mod studies;
mod terminal;
mod usage;

use std::process::ExitCode;

use ami_lab::Lab;
use anyhow::Result;

use arguments::{BuildCommand, Command};
use build::Purpose;

#[doc(hidden)]
pub fn main() -> ExitCode {
    let outcome = run().and_then(|()| terminal::require_all_printed());
    let Err(error) = outcome else {
        return ExitCode::SUCCESS;
    };
    terminal::error(format_args!("{error:#}"));
    ExitCode::from(if usage::is_wrong_usage(&error) { 2 } else { 1 })
}

fn run() -> Result<()> {
    let mut lab = Lab::with_workers()?;
    let command = arguments::parse();
    if command.is_debug() {
        lab = Lab::in_process();
    }
    let lab = lab::set_up(lab, command.is_debug());

    // A study stops its workers and removes their files first. Nothing would stop a model that hangs in this process.
    let _deferred = command.has_workers().then(interrupt::defer);
    match command {
        Command::New(arguments) => new::run(&arguments),
        Command::Build(BuildCommand { build, debug: true }) => {
            build::run(&build, Purpose::Debugging)
        }
        Command::Build(BuildCommand { build, .. }) => build::run(&build, Purpose::Shipping),
        Command::Check(arguments) => studies::check(&lab, &arguments),
        Command::Sim(arguments) => studies::sim(&lab, &arguments),
        Command::Fit(arguments) => studies::fit(&lab, &arguments),
        Command::Correlate(arguments) => studies::correlate(&lab, &arguments),
        Command::Qualify(arguments) => studies::qualify(&lab, &arguments),
        Command::Compare(arguments) => studies::compare(&lab, &arguments),
        Command::Package(arguments) => package::run(&lab, &arguments),
    }
}
