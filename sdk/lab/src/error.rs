//! Why a study could not be carried out.

#![allow(missing_docs, reason = "each variant's message says what it is")]

use std::path::{Path, PathBuf};

use ami_format::wording::{Hertz, Number, counted, excerpt};
use serde::{Deserialize, Serialize};
use thiserror::Error;

/// Why a study, or one run of it, gave no result.
#[derive(Clone, Debug, Error, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Host(#[from] ami_host::Error),
    #[error(transparent)]
    Key(#[from] KeyError),
    #[error(transparent)]
    Usage(#[from] UsageError),
    #[error(transparent)]
    Plan(#[from] PlanError),
    #[error("{0}; `cargo ami check` may show why")]
    Crash(Crash),
    #[error("interrupted")]
    Stopped,

    #[error("cannot use the plan {}: {cause}", path.display())]
    InPlan { path: PathBuf, cause: Box<Error> },
    #[error("case `{}`: {cause}", excerpt(name))]
    InCase { name: String, cause: Box<Error> },
    #[error("at {}, {cause}", Hertz(*hertz))]
    AtFrequency { hertz: f64, cause: Box<Error> },
    #[error("every run failed, the first with: {0}")]
    EveryRunFailed(Box<Error>),
    #[error(
        "no case has run {} of this kit; leave `tx` or `rx` out of a case so that the kit takes that end, and sweep tx-model or rx-model to run each row of a selector",
        .0.join(", ")
    )]
    NeverRun(Vec<String>),
    #[error("cannot use the mask {}: {fault}", path.display())]
    Mask { path: PathBuf, fault: MaskError },
    #[error("cannot fit {}: {cause}", path.display())]
    Fit { path: PathBuf, cause: String },
    #[error(transparent)]
    Waveform(ami_host::Error),
    #[error("cannot fit a curve: {0}")]
    FitOfWaves(String),
    #[error("cannot use the table {}: {cause}", path.display())]
    FilterTable { path: PathBuf, cause: String },
    #[error(
        "no model could use this fit, as in its table {0}. Check the data's units, or leave out a low corner with ‹min_frequency›"
    )]
    UnusableFit(String),

    #[error("{} has no [Algorithmic Model] for an Rx; name the kit of the strobe's receiver, or `ideal`", .0.display())]
    NoStrobeReceiver(PathBuf),
    #[error("{} has no [Model]; name the .ibs file of a kit, or its folder", .0.display())]
    NoModel(PathBuf),
    #[error(
        "case `{0}` names its own kit where these would go, so it runs neither; remove its `tx` or `rx`"
    )]
    RunsNeitherRelease(String),
    #[error("case `{name}` runs with neither release, so nothing was compared: {cause}")]
    NothingCompared { name: String, cause: Box<Error> },
    #[error("{0}")]
    Build(String),

    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: String },
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: String },
    #[error("cannot write in the temporary folder {}; make room there, or set TMPDIR", std::env::temp_dir().display())]
    TemporaryFolder,
    #[error("a path is not valid Unicode; rename its folder")]
    PathNotUnicode,
    #[error("cannot run {}: {cause}", program.display())]
    Program { program: PathBuf, cause: String },
    #[error("{} did not start as a worker of this version; call Lab::with_workers() first in its main", .0.display())]
    NoWorker(PathBuf),
}

impl Error {
    /// Whether what was asked for is wrong, as opposed to a model or a file.
    pub fn is_usage(&self) -> bool {
        match self {
            Self::Usage(_) | Self::Host(ami_host::Error::Setting(_)) => true,
            Self::InPlan { cause, .. } | Self::InCase { cause, .. } => cause.is_usage(),
            _ => false,
        }
    }

    /// Keeps the fault of one run among many, and passes on one that ends them all.
    pub(crate) fn of_one_run<T>(result: Result<T, Self>) -> Result<Result<T, Self>, Self> {
        match result {
            Err(fatal @ (Self::Stopped | Self::NoWorker(_) | Self::Program { .. })) => Err(fatal),
            own => Ok(own),
        }
    }

    pub(crate) fn read(path: &Path, cause: impl ToString) -> Self {
        let (path, cause) = (path.into(), cause.to_string());
        Self::Read { path, cause }
    }

    pub(crate) fn fit(path: &Path, cause: impl ToString) -> Self {
        let (path, cause) = (path.into(), cause.to_string());
        Self::Fit { path, cause }
    }

    pub(crate) fn write(path: &Path, cause: impl ToString) -> Self {
        let (path, cause) = (path.into(), cause.to_string());
        Self::Write { path, cause }
    }

    pub(crate) fn program(program: impl Into<PathBuf>, cause: impl ToString) -> Self {
        let (program, cause) = (program.into(), cause.to_string());
        Self::Program { program, cause }
    }
}

/// How a model ended its worker.
#[derive(Clone, Debug, Error, PartialEq, Deserialize, Serialize)]
#[error("the model {}", self.in_words())]
#[non_exhaustive]
pub struct Crash {
    pub ending: Ending,
    /// What it was doing, as in `after 20000 symbols`.
    pub step: Option<String>,
    /// The last line on its standard error.
    pub last_words: Option<String>,
}

/// The end of a worker that gave no result. A status is in the system's words.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Ending {
    Crashed { status: String },
    Exited { status: String },
    Hung { seconds: u64 },
}

impl Crash {
    fn in_words(&self) -> String {
        let step: String = self.step.iter().map(|step| format!(" {step}")).collect();
        let printed: String = self
            .last_words
            .iter()
            .map(|line| format!("; it last printed `{line}`"))
            .collect();
        match &self.ending {
            Ending::Crashed { status } => format!("crashed{step} ({status}){printed}"),
            Ending::Exited { status } => format!("ended the process{step} ({status}){printed}"),
            Ending::Hung { seconds } => {
                format!("hung{step}: no answer in {seconds} s; if it is only slow, raise ‹timeout›")
            }
        }
    }
}

/// Why keys and their texts make no spec.
#[derive(Clone, Debug, Error, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum KeyError {
    #[error("there is no key {}; the nearest is `{nearest}`", spellings(key))]
    Unknown { key: String, nearest: String },
    #[error("invalid value '{}' for ‹{key}›: {fix}", excerpt(text))]
    Value {
        key: String,
        text: String,
        fix: String,
    },
    #[error("‹{0}› is required; give it")]
    Missing(String),
    #[error("‹{key}› needs ‹{}›; add that, or leave it out", any_of.join("› or ‹"))]
    Needs { key: String, any_of: Vec<String> },
    #[error("‹{key}› cannot be used with ‹{other}›; leave out one")]
    Excludes { key: String, other: String },
}

/// A plan may have spelt a key either way.
fn spellings(key: &str) -> String {
    let key = excerpt(key);
    if key.contains('_') {
        format!("`{}` or `{key}`", key.replace('_', "-"))
    } else {
        format!("`{key}`")
    }
}

/// What is wrong with a spec, whatever its models and files hold.
#[derive(Clone, Debug, Error, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum UsageError {
    #[error("give the symbol rate, as in ‹rate› 28G")]
    NoRate,
    #[error("‹ports› is for the files of ‹channel›; name one")]
    PortsWithoutChannel,
    #[error("give ‹ports› once, or once for each ‹channel›")]
    PortsCount,
    #[error("‹ports› is for Touchstone files, and the channel is none")]
    PortsWithoutTouchstone,
    #[error("put each ‹repeater› between two ‹channel› flags, in the order of the signal")]
    RepeaterPlace,
    #[error("‹init_only› repeater needs a ‹repeater›")]
    InitOnlyWithoutRepeater,
    #[error("an ideal end has no pin `{0}`; name a kit")]
    IdealHasNoPin(String),
    #[error("the {0:?} is ideal and has no [Model] to choose; name a kit")]
    IdealHasNoModel(ami_format::ami::Role),
    #[error("the {0:?} is ideal and has no [Component] to choose; name a kit")]
    IdealHasNoComponent(ami_format::ami::Role),
    #[error("{} is an archive; unpack it, and name its folder", .0.display())]
    Archive(PathBuf),
    #[error("{} holds {}; name one", folder.display(), counted(*count, ".ibs file"))]
    NotOneKit { folder: PathBuf, count: usize },
    #[error("{} holds no IBIS file; name a kit's folder, or a file", .0.display())]
    NoIbisFile(PathBuf),
    #[error("only `cargo ami` builds a project; build it, and name its kit")]
    NoBuilder,
    #[error("{0}")]
    NoProject(String),
    #[error("‹set›: {0}")]
    Setting(String),

    #[error("‹sweep› {name}: {fix}")]
    Sweep { name: String, fix: String },
    #[error("that makes {} runs, and a sweep may have 100,000; take larger steps or fewer names", Number(*.0))]
    TooManyRuns(f64),
    #[error("the spec has a ‹sweep›; run it with Lab::sweep")]
    SweepAsOneRun,
    #[error("the spec has nothing to ‹sweep›; add an Axis, or run it with Lab::simulate")]
    NothingToSweep,
    #[error(
        "‹best_by› takes a metric that can be better or worse, and `{name}` is none; the nearest is `{nearest}`"
    )]
    BestBy { name: String, nearest: String },
    #[error("‹jtol› {} is neither a file nor a list of frequencies; write those like 400k,4M,40M", .0.display())]
    NoMask(PathBuf),
    #[error("‹jtol› takes from 1 to {0} frequencies")]
    FrequencyCount(usize),

    #[error("name a kit with ‹tx› or ‹rx›, or run this in a model's project")]
    NothingToCorrelate,
    #[error("one model is correlated at a time; leave the other out with ‹tx› ideal or ‹rx› ideal")]
    TwoToCorrelate,
    #[error("name a kit or a file to check")]
    NothingToCheck,
    #[error("name a file to fit")]
    NothingToFit,
    #[error("a saturation curve has one output; give one ‹column›")]
    SeveralOutputs,
    #[error("‹saturation› takes a DC sweep, or an input and an output waveform")]
    SaturationFiles,
    #[error("give the circuit's row of {} with ‹setting›, from 0 to {last}", table.display())]
    NoFilterRow { table: PathBuf, last: usize },

    #[error("{} would be overwritten; give the output a name that ends in .{ending}", path.display())]
    OverwritesOtherKind { path: PathBuf, ending: String },
    #[error("{} is an input or another output, and would be overwritten; choose another name", .0.display())]
    OverwritesInput(PathBuf),
    #[error("{} holds other data than this table, and would be overwritten; choose another name", .0.display())]
    OverwritesData(PathBuf),
    #[error("‹save› takes a folder, and {} is a file", .0.display())]
    SavesIntoFile(PathBuf),
}

/// Why a text is no plan.
#[derive(Clone, Debug, Error, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum PlanError {
    #[error("{0}")]
    Unreadable(String),
    #[error("it is larger than the limit of 1 MiB; split it")]
    TooLarge,
    #[error(
        "it has format {found}, and this version reads format {known}; install a newer cargo-ami"
    )]
    NewerFormat { found: i64, known: i64 },
    /// With the line and the key, as the TOML reader words them.
    #[error("{}", .0.trim_end())]
    Toml(String),
    #[error("it has no case; add a [[case]] with `name`, `sim` and `limits`")]
    NoCase,
    #[error("its name is empty; give one")]
    EmptyName,
    #[error("two cases have this name; rename one")]
    SameName,
    #[error("give either `sim` or `correlate`, with the keys of that command")]
    Kind,
    #[error("`{}` is both given and swept; remove one", excerpt(.0))]
    GivenAndSwept(String),
    #[error("`{}` is given twice; remove one", excerpt(.0))]
    GivenTwice(String),
    #[error("`{}` takes a text, a number, true or false, or a list of those", excerpt(.0))]
    ValueKind(String),
    #[error("`{0}` is empty; give it a value")]
    EmptyValue(String),
    #[error("the limit `{}` is not understood; give a result its `min` or `max` as a plain number, as in snr_db = {{ min = 22.0 }}", excerpt(.0))]
    LimitForm(String),
    #[error("the limit `{}` has its min above its max; swap them", excerpt(.0))]
    MinAboveMax(String),
    #[error("there is no result `{path}` to limit; the nearest is `{nearest}`")]
    NoSuchMetric { path: String, nearest: String },
}

/// Why a file is no jitter tolerance mask.
#[derive(Clone, Debug, Error, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum MaskError {
    #[error("{0}")]
    Unreadable(String),
    #[error(
        "it must have one column of frequencies and one of jitter in UI peak to peak; remove any others"
    )]
    Columns,
    #[error("line {0}: a number is missing; fill it in")]
    Gap(usize),
    #[error("{0} is not in UI peak to peak; convert it")]
    Unit(String),
    #[error("line {0}: the jitter must be above 0")]
    NotPositive(usize),
}
