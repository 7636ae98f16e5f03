//! The `cargo ami` command. Run `cargo ami --help`; this library has no interface of its own.

#![forbid(unsafe_code)]

mod arguments;
mod build;
mod check;
mod files;
mod html;
mod new;
mod package;
mod project;
mod sheet;
mod sim;
mod terminal;
mod worker;

use std::process::ExitCode;

use arguments::Command;

/// An error in how the command was called, as opposed to one in a model or a file.
#[derive(Debug)]
struct WrongUsage(String);

impl std::fmt::Display for WrongUsage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for WrongUsage {}

fn wrong_usage(message: impl Into<String>) -> anyhow::Error {
    WrongUsage(message.into()).into()
}

#[doc(hidden)]
pub fn main() -> ExitCode {
    let outcome = match arguments::parse() {
        Command::New(arguments) => new::run(&arguments),
        Command::Build(arguments) => build::run(&arguments).map(drop),
        Command::Check(arguments) => check::run(&arguments),
        Command::Sim(arguments) => sim::run(arguments),
        Command::Package(arguments) => package::run(&arguments),
        Command::Worker { folder } => worker::serve(&folder),
    };
    outcome.map_or_else(
        |error| {
            terminal::error(format_args!("{error:#}"));
            ExitCode::from(if error.is::<WrongUsage>() { 2 } else { 1 })
        },
        |()| ExitCode::SUCCESS,
    )
}
