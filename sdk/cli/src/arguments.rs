//! The command line.

use std::path::PathBuf;

use ami_format::ami::VersionChoice;
use ami_lab::{Models, Rigour, USUAL_TIMEOUT};
use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

use crate::flags::Flags;

const PLAN_HELP: &str = "\
A plan is a TOML file. Its keys are the flags of the commands, and its paths count from its own folder:

  [sim]                  # for every case
  rate = \"28G\"

  [[case]]
  name = \"backplane\"
  sim = { channel = \"thru.s4p\", sweep = { corner = [\"typ\", \"slow\", \"fast\"] } }
  limits = { errors = { max = 0 }, statistical.eye_height = { min = 0.02 } }

With neither --tx nor --rx, the model of the project in this folder is built and used.";
const DEBUG_HELP: &str =
    "Build with symbols, and run the models in this very process, where a debugger reaches them";
const JSON_HELP: &str = "Print the result as JSON";

/// Fit, build, check, simulate, qualify and package IBIS-AMI models written in Rust.
#[derive(Parser)]
#[command(
    name = "cargo-ami",
    bin_name = "cargo ami",
    version,
    max_term_width = 110
)]
#[command(after_help = "Exit status: 0 fine, 1 the model or a file is at fault, 2 wrong usage.")]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

pub fn parse() -> Command {
    // Cargo passes the subcommand's own name first.
    let words = std::env::args_os()
        .enumerate()
        .filter(|(index, word)| *index != 1 || word != "ami");
    let matches = CommandLine::command().get_matches_from(words.map(|(_, word)| word));
    let mut command = CommandLine::from_arg_matches(&matches)
        .unwrap_or_else(|error| error.exit())
        .command;

    if let (Command::Sim(sim), Some((_, matches))) = (&mut command, matches.subcommand()) {
        sim.place_repeaters(matches);
    }
    command
}

#[derive(Subcommand)]
pub enum Command {
    /// Start a model project that builds, tests, checks and simulates as it is
    New(New),
    /// Build a kit for each model: its library, .ami and .ibs
    Build(BuildCommand),
    /// Check IBIS files, then run the models they name through the conformance checks
    Check(Check),
    /// Simulate a link and measure its eye
    Sim(Box<Sim>),
    /// Find the poles and zeros, or the saturation curve, in a circuit's data
    Fit(Box<Fit>),
    /// Run a model on a recorded input, and compare its output with a recorded one
    Correlate(Box<Correlate>),
    /// Check a kit, then run a plan of cases and hold their results against limits
    Qualify(Box<Qualify>),
    /// Tell what a customer will notice between two releases of a kit
    Compare(Compare),
    /// Build, check and qualify a kit, then zip it with a guide for the customer
    Package(Package),
}

impl Command {
    /// Whether its models are to run in this process.
    pub fn is_debug(&self) -> bool {
        match self {
            Self::Check(check) => check.debug,
            Self::Sim(sim) => sim.debug,
            Self::Correlate(correlate) => correlate.debug,
            Self::Qualify(qualify) => qualify.debug,
            _ => false,
        }
    }

    pub fn has_workers(&self) -> bool {
        !self.is_debug() && !matches!(self, Self::New(_) | Self::Build(_) | Self::Fit(_))
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum End {
    Tx,
    Rx,
}

#[derive(Args)]
pub struct New {
    /// The folder to make; its last part is the model's name
    pub name: PathBuf,
    /// What to start from
    #[arg(long, value_enum, default_value = "blank")]
    pub template: Template,
    /// Take the parameters from an existing .ami file
    #[arg(long, value_name = "FILE.ami", conflicts_with = "template")]
    pub from: Option<PathBuf>,
    /// With --from: which end of the link the model is [default: what the file suggests]
    #[arg(long, value_enum, requires = "from")]
    pub role: Option<End>,
    /// Depend on the SDK in this git repository [default: where this command was installed from]
    #[arg(long, value_name = "URL")]
    pub sdk_git: Option<String>,
    /// Depend on the SDK in this checkout
    #[arg(long, value_name = "DIR", conflicts_with = "sdk_git")]
    pub sdk_path: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Template {
    /// A model written by hand, with a flat gain to replace
    Blank,
    /// A transmitter made of an FFE block
    TxFfe,
    /// A receiver made of CTLE, DFE and CDR blocks
    RxCtleDfe,
    /// A receiver made of parts, with DAC codes, a digital clock loop and firmware
    RxMixedSignal,
    /// A PAM4 receiver with an ADC, an adaptive FFE and a DFE
    RxAdc,
    /// A 200 Gb/s receiver with an interleaved ADC, floating FFE taps and MLSD
    #[value(name = "rx-200g")]
    Rx200g,
    /// A receiver whose CTLE and saturation are fitted to its circuit's data
    RxFitted,
}

#[derive(Args)]
pub struct BuildCommand {
    #[command(flatten)]
    pub build: Build,
    /// Build with symbols and without optimising the model, to debug it inside a simulator
    #[arg(long, conflicts_with = "builder")]
    pub debug: bool,
}

#[derive(Args, Default)]
pub struct Build {
    /// The model to build; may be repeated [default: the one in this folder, or all in a workspace's root]
    #[arg(short, long, value_name = "PKG")]
    pub package: Vec<String>,
    /// Build every model of the workspace
    #[arg(long, conflicts_with = "package")]
    pub workspace: bool,
    /// Where each kit's folder goes [default: target/ami]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Build for this platform, such as x86_64-pc-windows-gnu; repeat for one kit with several [default: this machine]
    #[arg(long, value_name = "TRIPLE")]
    pub target: Vec<String>,
    /// AMI_Version: `ratified` for the lowest that covers the model, a version such as 7.0, or 2.0 [default: 2.0, if the model allows]
    #[arg(long, value_name = "V")]
    pub ami_version: Option<VersionChoice>,
    /// The tool that compiles the library [default: cargo-c if it is installed]
    #[arg(long, value_enum)]
    pub builder: Option<Builder>,
    /// Link through zig, so that the Linux library loads on this glibc: 2.17 for RHEL 7, 2.28 for RHEL 8
    #[arg(long, value_name = "VERSION", value_parser = glibc_minor)]
    pub glibc: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Builder {
    CargoC,
    Cargo,
}

#[derive(Args)]
#[command(
    after_help = "Without --static this runs the code of the libraries that the files name, in a child process."
)]
pub struct Check {
    /// .ibs, .ami, .pkg or .ebd files, or folders of kits [default: build this project's kit]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Build and check this model of the workspace; may be repeated
    #[arg(short, long, value_name = "PKG", conflicts_with = "paths")]
    pub package: Vec<String>,
    #[arg(long, help = JSON_HELP)]
    pub json: bool,
    /// Only read the files; run no code of theirs
    #[arg(long = "static", conflicts_with = "set")]
    pub only_static: bool,
    /// Build with symbols, and run the model in this very process, where a debugger reaches it
    #[arg(long, conflicts_with = "only_static")]
    pub debug: bool,
    #[command(flatten)]
    pub spec: Flags<ami_lab::Check>,
}

#[derive(Args)]
#[command(
    after_help = "With neither --tx nor --rx, the model of the project in this folder is built and used. A missing end is ideal."
)]
pub struct Sim {
    #[command(flatten)]
    pub spec: Flags<ami_lab::Sim>,
    #[arg(long, help = DEBUG_HELP)]
    pub debug: bool,
    #[arg(long, help = JSON_HELP, help_heading = "Results")]
    pub json: bool,
}

impl Sim {
    /// The order of two different flags shows only in the matches.
    fn place_repeaters(&mut self, matches: &ArgMatches) {
        let positions = |flag: &str| matches.indices_of(flag).into_iter().flatten();
        for (repeater, position) in self.spec.0.repeater.iter_mut().zip(positions("repeater")) {
            repeater.after_channels = Some(
                positions("channel")
                    .filter(|channel| *channel < position)
                    .count(),
            );
        }
    }
}

#[derive(Args)]
pub struct Fit {
    /// Frequency or step responses, .s2p or .s4p files, or GPZ tables. Each curve is a setting, in this order
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub spec: Flags<ami_lab::Fit>,
    #[arg(long, help = JSON_HELP)]
    pub json: bool,
}

#[derive(Args)]
#[command(
    after_help = "With neither --tx nor --rx, the model of the project in this folder is built and used."
)]
pub struct Correlate {
    #[command(flatten)]
    pub spec: Flags<ami_lab::Correlate>,
    #[arg(long, help = DEBUG_HELP)]
    pub debug: bool,
    #[arg(long, help = JSON_HELP, help_heading = "Results")]
    pub json: bool,
}

#[derive(Args)]
#[command(after_help = PLAN_HELP)]
pub struct Qualify {
    /// The plan [default: the project's qualify.toml]
    #[arg(value_name = "PLAN.toml")]
    pub plan: Option<PathBuf>,
    #[command(flatten)]
    pub models: Flags<Models>,
    #[arg(long, help = DEBUG_HELP)]
    pub debug: bool,
    /// How long a run may stand still before it counts as hung
    #[arg(long, value_name = "SECONDS", default_value_t = USUAL_TIMEOUT, value_parser = clap::value_parser!(u32).range(1..))]
    pub timeout: u32,
    /// Write a self-contained page with a pass or a fail for each case
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Write the verdicts as JUnit XML, for a CI server
    #[arg(long, value_name = "FILE.xml")]
    pub junit: Option<PathBuf>,
    #[arg(long, help = JSON_HELP)]
    pub json: bool,
}

#[derive(Args)]
#[command(
    after_help = "The exit status is 1 if a change can break a customer's saved simulation. Each model is run briefly; --plan also compares their results."
)]
pub struct Compare {
    /// The earlier release: an .ibs file, or a kit's folder
    pub old: PathBuf,
    /// The later release
    pub new: PathBuf,
    /// Run this qualification plan on both, and compare the results too
    #[arg(long, value_name = "PLAN.toml")]
    pub plan: Option<PathBuf>,
    /// How long a run may stand still before it counts as hung
    #[arg(long, value_name = "SECONDS", default_value_t = USUAL_TIMEOUT, value_parser = clap::value_parser!(u32).range(1..))]
    pub timeout: u32,
    /// Write a self-contained page with the changes
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    #[arg(long, help = JSON_HELP)]
    pub json: bool,
}

#[derive(Args)]
pub struct Package {
    #[command(flatten)]
    pub build: Build,
    #[command(flatten)]
    pub rigour: Flags<Rigour>,
    /// The plan that the kit must pass, and whose results go into the guide [default: the project's qualify.toml]
    #[arg(long, value_name = "PLAN.toml")]
    pub plan: Option<PathBuf>,
    /// Run no plan; the guide then says so
    #[arg(long, conflicts_with = "plan")]
    pub no_plan: bool,
}

fn glibc_minor(text: &str) -> Result<u32, &'static str> {
    let minor = text.strip_prefix("2.").and_then(|minor| minor.parse().ok());
    minor
        .filter(|minor| (17..100).contains(minor))
        .ok_or("give a version from 2.17, the oldest that Rust supports")
}
