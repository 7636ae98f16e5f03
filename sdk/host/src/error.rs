//! Why a link could not be run.
//!
//! A message names the cause and the fix. It names an input by its key between single guillemets, as in `‹port_order›`,
//! which a front end spells in its own way.

use std::env::consts::{ARCH, OS};
use std::fmt::Display;
use std::path::PathBuf;

use ami_format::ami::Role;
use ami_format::wording::{excerpt, one_of};
use serde::{Deserialize, Serialize};

/// What is at fault. [`Error::root_cause`] gives the fault without the file or the model that it was found in.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting or an option is wrong, or two contradict each other.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// A channel, a waveform or a pattern cannot be read, or cannot serve at this rate.
    #[error(transparent)]
    Channel(#[from] ChannelError),
    /// A kit's files cannot be read or loaded.
    #[error(transparent)]
    Kit(#[from] KitError),
    /// A model failed a call, or returned what no simulator could use.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A model needs a part of the standard that is not implemented. It was not called.
    #[error(transparent)]
    Unsupported(#[from] UnsupportedError),
    /// The caller asked to stop.
    #[error("the run was stopped")]
    Stopped,
}

impl Error {
    /// The innermost error, which names the fault itself.
    pub fn root_cause(&self) -> &Self {
        match self {
            Self::Setting(SettingError::OfEnd { cause, .. })
            | Self::Channel(ChannelError::InFile { cause, .. })
            | Self::Kit(KitError::OfModel { cause, .. } | KitError::InTs4file { cause, .. })
            | Self::Model(ModelError::OfModel { cause, .. } | ModelError::OfClock { cause, .. })
            | Self::Unsupported(UnsupportedError::OfModel { cause, .. }) => cause.root_cause(),
            fault => fault,
        }
    }

    pub(crate) fn in_file(self, kind: FileKind, name: impl Display) -> Self {
        let name = name.to_string();
        let cause = Box::new(self);
        ChannelError::InFile { kind, name, cause }.into()
    }

    pub(crate) fn at_line(number: usize, cause: impl Display) -> Self {
        let cause = cause.to_string();
        ChannelError::Line { number, cause }.into()
    }

    pub(crate) fn content(cause: String) -> Self {
        ChannelError::Content(cause).into()
    }

    /// Every table that the host reads is a channel or a waveform.
    pub(crate) fn of_table(error: ami_data::Error) -> Self {
        Self::Channel(match error {
            ami_data::Error::Io(cause) => ChannelError::Unreadable(cause.to_string()),
            other => ChannelError::Table(other.to_string()),
        })
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        SettingError::OutOfRange(limit).into()
    }
}

/// For programs whose own errors are text.
impl From<Error> for String {
    fn from(error: Error) -> Self {
        error.to_string()
    }
}

/// What is wrong with a setting or an option.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)] // Here and below, the message describes each variant and its fields.
pub enum SettingError {
    #[error("‹set› {label}: {cause}")]
    OfEnd { label: String, cause: Box<Error> },
    #[error(transparent)]
    OutOfRange(Limit),
    #[error("{0}")]
    Timing(String),
    /// The .ami file has no such input, or does not allow the value.
    #[error("{0}")]
    Input(String),
    /// Of a budget, or of a parameter that the model is not sent.
    #[error("{path}: {cause}")]
    BadValue { path: String, cause: String },
    #[error("{path} states what the model can do, and cannot be set")]
    ReadOnly { path: String },
    #[error("{path} belongs to the other end of the link")]
    OtherEnd { path: String },
    #[error("the {0:?} is ideal, and takes only jitter and noise budgets; name a kit")]
    IdealEnd(Role),
    #[error("a setting must name the end first: write tx.{path} or rx.{path}")]
    NoEnd { path: String },
    #[error("{path} names no model of this link, whose paths begin with {}", one_of(.known))]
    NoSuchEnd { path: String, known: Vec<String> },
    #[error("{model} is at no pin `{pin}`; name {}", one_of(.pins))]
    NoSuchPin {
        model: String,
        pin: String,
        pins: Vec<String>,
    },
    #[error("no [Component] `{component}` has the {role:?} at a pin; {}", component_hint(.components))]
    NoSuchComponent {
        role: Role,
        component: String,
        components: Vec<String>,
    },
    #[error("choose the {role:?} with {}: {}", model_key(*.role), one_of(.models))]
    ModelUnclear { role: Role, models: Vec<String> },
    #[error("the model given as the {given:?} is exported as a {exported:?}")]
    WrongRole { given: Role, exported: Role },
    #[error("name one model with ‹tx› or ‹rx›, or run this in its project")]
    NotOneModel,
    #[error("{asker} asks for {wanted}, but {model} {has}; make them agree")]
    ModulationClash {
        asker: String,
        wanted: String,
        model: String,
        has: String,
    },
    #[error(
        "a symbol of {modulation} carries no whole number of bits, so it has no codewords; leave out ‹fec›"
    )]
    FecWithoutBits { modulation: String },
    #[error("use kp4 or kr4")]
    UnknownFec,
    #[error(
        "there is no pattern `{0}`; use random, prbs7, prbs9, prbs11, prbs13, prbs15, prbs23, prbs31, prbs13q, prbs31q or clock, or name a file"
    )]
    UnknownPattern(String),
    #[error("the pattern {pattern} {cause}")]
    PatternMisfit { pattern: String, cause: String },
    #[error("{channel} has no such ports beside the victim's; name a file of crosstalk")]
    NoAggressorPorts { channel: String },
    #[error("{model} returns no impulse response, so ‹init_only› would leave it out")]
    InitOnlyWithoutImpulse { model: String },
    #[error("the retimer {model} decides in GetWave; leave out ‹init_only› repeater")]
    InitOnlyRetimer { model: String },
    #[error("{model} takes the strobe in GetWave; leave out ‹init_only› rx")]
    InitOnlyStrobe { model: String },
    #[error("{model} trains through GetWave; leave out ‹init_only›")]
    InitOnlyTraining { model: String },
    #[error(
        "{model} cannot be probed: a kit for shipping shows nothing of its inside; run the command in the model's project, without ‹tx› and ‹rx›"
    )]
    NoProbes { model: String },
    #[error("{model} has no block `{block}`; {}", probe_hint(.blocks))]
    NoSuchBlock {
        model: String,
        block: String,
        blocks: Vec<String>,
    },
    #[error("there is no model with a block `{block}`; run this in its project")]
    NoModelToProbe { block: String },
    #[error("a probe in the Tx leaves no receiver to train it; leave out ‹train›")]
    ProbeWithTraining,
    #[error("no model of this link declares BCI_Protocol; leave out ‹train›")]
    NoProtocol,
    #[error("‹train› fills in BCI_State and BCI_ID; leave out their ‹set›")]
    TrainingSetByHand,
    #[error("cannot make a folder for training in {parent}: {cause}; set TMPDIR")]
    TrainingFolder { parent: String, cause: String },
    #[error("a skew needs a strobe; add ‹strobe›")]
    SkewWithoutStrobe,
    #[error("a strobe through a repeater is not simulated; leave out one")]
    StrobeThroughRepeater,
    #[error(
        "a strobe needs a receiver with Rx_Use_Clock_Input, which {model} lacks; leave out ‹strobe›"
    )]
    NoClockInput { model: String },
    #[error("Rx_Use_Clock_Input of {model} is {form}, so it takes no strobe; leave out ‹strobe›")]
    ClockInputOff { model: String, form: String },
    #[error(
        "Rx_Use_Clock_Input is Times, but the strobe's receiver {model} gives no ticks; set rx.Rx_Use_Clock_Input=Wave, or take ‹strobe› ideal"
    )]
    StrobeWithoutTicks { model: String },
    #[error("after what is ignored, the waveforms have no UI in common; lower ‹ignore›")]
    NoOverlap,
}

fn model_key(role: Role) -> String {
    format!("‹{role:?}_model›").to_lowercase()
}

fn component_hint(components: &[String]) -> String {
    match components {
        [] => "give it a row of [Pin]".into(),
        _ => format!("name {}", one_of(components)),
    }
}

fn probe_hint(blocks: &[String]) -> String {
    match blocks {
        [] => "only the fields of a #[derive(Chain)] struct can be probed".into(),
        _ => format!("probe {}", one_of(blocks)),
    }
}

/// The number that is out of range.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Limit {
    #[error("the rate must be from 1e6 to 1e13 symbols per second")]
    Rate,
    #[error("there must be 4 to 256 samples per UI")]
    SamplesPerUi,
    #[error("the checks cannot run at {0} samples per UI; give 4 to 256")]
    SamplesPerUiOfChecks(u16),
    #[error("from 100 to 1e12 symbols can be measured")]
    Symbols,
    #[error("the loss of the built-in line is in positive decibels")]
    Loss,
    #[error("the noise density must be from 0 to 1 V²/GHz, as in 1e-8")]
    NoiseDensity,
    #[error("the frequency offset must be from -10000 to 10000 ppm")]
    Ppm,
    #[error("the error rate must be from 1e-20 to 0.1, as in 1e-6")]
    ErrorRate,
    #[error("the spread must be from 0 to 10000 ppm, as in ‹ssc› 5000@33k")]
    SscPpm,
    #[error(
        "the spread must repeat at 1 Hz to a thousandth of the symbol rate, as in ‹ssc› 5000@33k"
    )]
    SscFrequency,
    #[error("from 1 to 64 codewords can be interleaved")]
    Interleave,
    #[error("1, 2 or 4 PCS lanes can be multiplexed")]
    BitMux,
    #[error("only symbols that are measured can be saved; raise ‹symbols›, or lower ‹save_ui›")]
    SavedUi,
    #[error(
        "at most 33 million samples of each wave can be saved; lower ‹save_ui› or ‹samples_per_ui›"
    )]
    SavedSamples,
    #[error("the skew must be within 100 UI; write it like 5ps or 0.1UI")]
    Skew,
    #[error(
        "jitter at {hertz} Hz cannot be tried: its frequency must be from {lowest:.0} Hz to a quarter of the symbol rate; write it like 4M or 4e6"
    )]
    JitterFrequency { hertz: f64, lowest: f64 },
}

/// What a file was to be used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum FileKind {
    Channel,
    Waveform,
    Pattern,
}

/// What is wrong with a channel, a waveform or a pattern. Frequencies are in hertz, and lines and ports count from 1.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ChannelError {
    #[error("cannot use the {} {name}: {cause}", format!("{:?}", .kind).to_lowercase())]
    InFile {
        kind: FileKind,
        name: String,
        cause: Box<Error>,
    },
    #[error("{0}")]
    Unreadable(String),
    #[error("line {number}: {cause}")]
    Line { number: usize, cause: String },
    /// The numbers of one frequency of a Touchstone file.
    #[error("the record from line {line} {cause}")]
    Record { line: usize, cause: String },
    /// What [`ami_data::Error`] says of it.
    #[error("{0}")]
    Table(String),
    /// The file as a whole must be corrected, or exported again.
    #[error("{0}")]
    Content(String),
    #[error("it is no Touchstone file")]
    NotTouchstone,
    #[error("it has {count} ports, so there is no port {port}")]
    NoSuchPort { count: usize, port: usize },
    #[error("one of the ports {0} has the reference of a power net; name the lane with ‹ports›")]
    PowerPort(String),
    #[error("it shows no clear through path; name the lane with ‹ports›, as in 1,3:2,4")]
    NoThroughPath,
    #[error(
        "its data do not show whether its crosstalk runs 12-34 or 13-24; give that with ‹port_order›, and the channel's own with ‹ports›"
    )]
    CrosstalkOrderUnclear,
    #[error("it has {0} ports; name the input and the output with ‹ports›, as in 1,3:2,4")]
    NoUsualPorts(usize),
    #[error(
        "its data do not show which ports are the input; name them with ‹ports›, as in {usual}"
    )]
    InputUnclear { usual: String },
    #[error("its {}", band_hint(*.top, *.nyquist))]
    BandTooLow { top: f64, nyquist: f64 },
    #[error("a Ts4file's {}, or add ‹without› analog", band_hint(*.top, *.nyquist))]
    Ts4fileBandTooLow { top: f64, nyquist: f64 },
    /// A waveform's times do not fit the symbol rate.
    #[error(
        "{0}; check ‹rate›, and give its times in seconds or head them with their unit, as in `time (ns)`"
    )]
    TimeScale(String),
    #[error("it does not change in the time that is compared; lower ‹ignore›")]
    FlatReference,
}

fn band_hint(top: f64, nyquist: f64) -> String {
    let [top, nyquist] = [top, nyquist].map(|hertz| hertz / 1e9);
    format!(
        "data end at {top:.4} GHz, below the Nyquist frequency of {nyquist:.4} GHz; lower ‹rate›"
    )
}

/// What is wrong with a kit's files.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum KitError {
    #[error("{model}: {cause}")]
    OfModel { model: String, cause: Box<Error> },
    #[error("cannot use the Ts4file {path}: {cause}")]
    InTs4file { path: PathBuf, cause: Box<Error> },
    #[error("cannot read {path}: {cause}")]
    Unreadable { path: PathBuf, cause: String },
    /// With the line and the text of its first fault.
    #[error("cannot use {path}{}; `cargo ami check` shows every fault and its fix", first_fault(.first))]
    BadAmiFile {
        path: PathBuf,
        first: Option<(usize, String)>,
    },
    #[error(
        "{path} has no [Algorithmic Model] for a {role:?}; name a kit's .ibs file, and mind ‹tx› and ‹rx›"
    )]
    NoModel { path: PathBuf, role: Role },
    #[error(
        "{0} has no [Repeater Pin]; build a kit of an Rx with Repeater_Type and of its Tx, named by `with` in the manifest"
    )]
    NoRepeaterPin(PathBuf),
    #[error("pin `{pin}` of [Repeater Pin] in {path} has no [Algorithmic Model] for a {role:?}")]
    NoModelAtPin {
        path: PathBuf,
        pin: String,
        role: Role,
    },
    #[error("{model} is no repeater's input; it must declare Repeater_Type as Redriver or Retimer")]
    NoRepeaterType { model: String },
    #[error("the retimer {model} has no GetWave to give its ticks")]
    RetimerWithoutGetWave { model: String },
    #[error(
        "the kit has no library of `{model}` for this machine ({OS}, {ARCH}); build or ask for one"
    )]
    NoLibrary { model: String },
    #[error("cannot load {path}: {cause}")]
    Unloadable { path: PathBuf, cause: String },
    #[error("{0} does not export {1}")]
    NotExported(PathBuf, String),
    #[error("GetWave_Exists is True, but {0} does not export AMI_GetWave")]
    GetWaveNotExported(PathBuf),
    #[error("the Ts4file `{0}` does not lie in or below the folder of the .ami file")]
    Ts4fileOutside(String),
    #[error("its Ts4file needs Tx_V")]
    Ts4fileWithoutSwing,
    #[error("{0:?}_Port_Order is `{1}`, but must be \"13-24\" or \"12-34\"")]
    BadPortOrder(Role, String),
    #[error(
        "the dependency table {table} of {model} gives {path} a value that it cannot take: {cause}"
    )]
    BadDependent {
        model: String,
        table: String,
        path: String,
        cause: String,
    },
    #[error("the PAM4_Mapping of {model} must have each of the digits 0 to 3 once, as in 0132")]
    BadMapping { model: String },
}

fn first_fault(fault: &Option<(usize, String)>) -> String {
    let in_words = |(line, cause): &(usize, String)| format!(", line {line}: {cause}");
    fault.as_ref().map(in_words).unwrap_or_default()
}

/// What a model did wrong. A number that it gave is kept as text, since JSON has no infinity.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ModelError {
    #[error("{model}: {cause}")]
    OfModel { model: String, cause: Box<Error> },
    #[error("{model}: {cause}{advice}")]
    OfClock {
        model: String,
        cause: Box<Error>,
        advice: String,
    },
    /// Its parameters make no .ami file.
    #[error("{0}")]
    Declaration(String),
    /// It cannot be checked at these times.
    #[error("{0}")]
    Timing(String),
    #[error("AMI_Init returned 0: {}", .0.as_deref().unwrap_or("it gave no message"))]
    InitFailed(Option<String>),
    #[error("AMI_GetWave returned 0: {}", .0.as_deref().unwrap_or("it gave no out string"))]
    GetWaveFailed(Option<String>),
    /// With the cause that it gave, or else its out string.
    #[error("{0}")]
    ResolveFailed(String),
    #[error(
        "the data that were sent cannot be found in the receiver's output, so nothing was counted; look for an output that is silent, stuck or only noise"
    )]
    DataNotFound,
    #[error("Resolve_Exists is True, but AMI_Resolve and AMI_Resolve_Close are not both exported")]
    ResolveNotExported,
    #[error("AMI_Resolve gave no out string")]
    ResolveWithoutString,
    #[error("the out string of {function}, `{}`, {cause}", excerpt(.text))]
    BadOutString {
        function: String,
        text: String,
        cause: String,
    },
    #[error(transparent)]
    Trespass(Trespass),
    #[error("{function} returned the sample {sample}; `cargo ami check` may show why")]
    NotFinite { function: String, sample: String },
    #[error(
        "sample {index} of {what} is {sample}; look for a division by zero or a read past a buffer"
    )]
    NotFiniteAt {
        index: usize,
        what: String,
        sample: String,
    },
    #[error("its clock stopped after {0} ticks; it must give one a UI")]
    ClockStopped(usize),
    #[error("the clock tick {0} is out of order or outside the simulation")]
    TickOutOfOrder(String),
    #[error(
        "its clock ticks are {0} UI apart, but one symbol is taken at each; it must give one a UI, also from a half-rate clock"
    )]
    TickSpacing(String),
    #[error("{model} is a retimer, but gave no clock ticks to decide at; give it a CDR")]
    RetimerWithoutTicks { model: String },
    #[error("a stage of the link panicked")]
    StagePanicked,
}

/// A model's write to memory that is not its own.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Trespass {
    #[error("Init wrote before the impulse matrix")]
    BeforeMatrix,
    #[error("Init wrote past the end of the impulse matrix")]
    PastMatrix,
    #[error("Init wrote into AMI_parameters_in")]
    InputString,
    #[error("GetWave wrote before a wave of {0} samples")]
    BeforeWave(usize),
    #[error("GetWave wrote past the end of a wave of {0} samples")]
    PastWave(usize),
    #[error("GetWave wrote slot {slot} of clock_times, where simulators allot {allotted}")]
    ClockTimes { slot: usize, allotted: usize },
}

/// What a model needs that is not implemented.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum UnsupportedError {
    #[error("{model}: {cause}")]
    OfModel { model: String, cause: Box<Error> },
    #[error(
        "Tx_Impulse_Input \"{0}\" is not supported, only \"Downstream\" is; the model was not called"
    )]
    ImpulseInput(String),
    #[error("{model} asks for modulation {text}; {fix}")]
    Modulation {
        model: String,
        text: String,
        fix: String,
    },
    #[error("{model} cannot be trained: {reason}; the model was not called")]
    Training { model: String, reason: String },
    #[error("{model}: only the BCI_Training_Mode GetWave is supported")]
    TrainingMode { model: String },
}
