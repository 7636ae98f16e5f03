//! What a model can tell a host that the standard has no reserved name for, spelt here and nowhere else.
//!
//! The spellings are those of the SDK's blocks, and count for any vendor's model.

use super::file::AmiFile;
use super::names::Name;
use super::parameter::{Parameter, Type, Usage};

/// What a parameter under `Model_Specific` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convention {
    /// False while a receiver's clock or taps have not settled.
    Locked,
    /// How often a receiver has started its loops again.
    Restarts,
    /// How many samples have lain beyond an ADC's range.
    Clipped,
    /// How training stands, in words.
    TrainingStatus,
    /// Whether the model itself adds the noise at its pad.
    PadNoiseIncluded,
    /// The density of the noise that the simulator adds at the pad, which the model then leaves out of its own.
    ExternalNoise,
    /// A transmitter's signal over its noise, in dB.
    Sndr,
    /// Whether a transmitter adds that noise.
    TxNoiseIncluded,
    /// The FFE taps that a transmitter has ahead of that noise.
    TapsBeforeNoise,
    /// Those taps, as a receiver that declares the transmitter's noise takes them.
    PartnerTaps,
    /// A transmitter's level mismatch.
    LevelMismatch,
    /// A sampler's random jitter, in UI.
    SamplerRj,
    /// The uniform jitter beside that.
    SamplerDj,
    /// The sinusoidal jitter beside that.
    SamplerSj,
    /// The duty-cycle distortion beside that.
    SamplerDcd,
    /// A parameter of an ADC.
    Adc,
    /// It picks a CTLE's response.
    CtleSetting,
    /// At [`FIXED_MODE`], its block keeps the settings that it is given.
    Mode,
    /// An analog model's Touchstone file, from before Ts4file was reserved.
    AnalogFile,
}

/// The value of a [`Convention::Mode`] under which nothing adapts.
pub const FIXED_MODE: &str = "Fixed";
/// The value of a [`Convention::Sndr`] that stands for no noise.
pub const NOISELESS_SNDR: &str = "100";

#[derive(Clone, Copy)]
enum Spelling {
    Named(&'static str),
    /// In upper or lower case.
    NameHas(&'static str),
    PathEnds(&'static str),
    PathHas(&'static str),
}

/// One way to declare a convention.
struct Row {
    convention: Convention,
    spelling: Spelling,
    has_usage: fn(Usage) -> bool,
    /// Empty for any.
    types: &'static [Type],
    /// What its group must have too. These tell a block from a stranger, whatever its author named the group.
    beside: &'static [&'static str],
}

const TABLE: &[Row] = {
    use Convention::*;
    use Spelling::*;
    const FLAG: &[Type] = &[Type::Boolean];
    const COUNT: &[Type] = &[Type::Integer, Type::Float];
    const UI: &[Type] = &[Type::UI];
    &[
        output(Locked, Named("locked")).of(FLAG),
        output(Locked, Named(Name::Adaptation_Valid.text())).of(FLAG),
        output(Restarts, Named("restarts")).of(COUNT),
        output(Clipped, Named("clipped")).of(COUNT),
        output(TrainingStatus, PathEnds(".status")).of(&[Type::String]),
        input(PadNoiseIncluded, Named("included"))
            .of(FLAG)
            .beside(&["density"]),
        input(PadNoiseIncluded, Named("included"))
            .of(FLAG)
            .beside(&["external"]),
        input(ExternalNoise, Named("external")).beside(&["included"]),
        input(Sndr, PathEnds("sndr_db")),
        input(TxNoiseIncluded, Named("included"))
            .of(FLAG)
            .beside(&["sndr_db"]),
        output(TapsBeforeNoise, Named("ffe_taps")).beside(&["sndr_db"]),
        input(PartnerTaps, Named("ffe_taps")).beside(&["sndr_db"]),
        input(LevelMismatch, Named("r_lm")),
        // An author may hide the other parameters of a part, so the name that the stock blocks give it counts too.
        input(SamplerRj, PathEnds("sampler.rj")),
        input(SamplerRj, PathEnds(".rj"))
            .of(UI)
            .beside(&["dj", "dcd", "seed"]),
        input(SamplerDj, Named("dj")).beside(&["rj"]),
        input(SamplerSj, Named("sj")).beside(&["rj"]),
        input(SamplerDcd, Named("dcd")).beside(&["rj"]),
        row(Adc, PathHas("adc."), |_| true),
        output(Adc, Named("clipped")).of(COUNT),
        input(Adc, Named("bits")).beside(&["full_scale", "noise_rms"]),
        input(CtleSetting, Named("setting")),
        input(CtleSetting, Named("peaking_db")),
        input(CtleSetting, Named("g_dc")),
        input(CtleSetting, Named("g_dc2")),
        input(CtleSetting, NameHas("ctle")),
        input(Mode, PathEnds(".mode")),
        row(AnalogFile, Named("Tstonefile"), |usage| !usage.is_input()),
    ]
};

const fn row(convention: Convention, spelling: Spelling, has_usage: fn(Usage) -> bool) -> Row {
    Row {
        convention,
        spelling,
        has_usage,
        types: &[],
        beside: &[],
    }
}

const fn input(convention: Convention, spelling: Spelling) -> Row {
    row(convention, spelling, Usage::is_input)
}

const fn output(convention: Convention, spelling: Spelling) -> Row {
    row(convention, spelling, Usage::is_output)
}

impl Row {
    const fn of(self, types: &'static [Type]) -> Self {
        Self { types, ..self }
    }

    const fn beside(self, beside: &'static [&'static str]) -> Self {
        Self { beside, ..self }
    }

    fn fits(&self, path: &str, parameter: &Parameter, all: &[(String, &Parameter)]) -> bool {
        let is_spelt = match self.spelling {
            Spelling::Named(name) => parameter.name == name,
            Spelling::NameHas(part) => parameter.name.to_lowercase().contains(part),
            Spelling::PathEnds(end) => path.ends_with(end),
            Spelling::PathHas(part) => path.contains(part),
        };
        let has_type = |wanted: &Type| parameter.types.contains(wanted);
        let is_beside = |name: &&str| {
            let wanted = format!("{}{name}", group_of(path));
            all.iter().any(|(other, _)| *other == wanted)
        };
        is_spelt
            && (self.has_usage)(parameter.usage)
            && (self.types.is_empty() || self.types.iter().any(has_type))
            && self.beside.iter().all(is_beside)
    }
}

/// The path of the group around a parameter or a group, with its last dot. It is empty at the top.
fn group_of(path: &str) -> &str {
    let dot = path.trim_end_matches('.').rfind('.');
    &path[..dot.map_or(0, |dot| dot + 1)]
}

/// The parameters of one model that follow a convention, by their dotted paths.
#[derive(Clone, Debug, Default)]
pub struct Conventions(Vec<(String, Convention)>);

impl Conventions {
    /// Finds them by their names, usages and types.
    pub fn of(ami: &AmiFile) -> Self {
        let all = ami.parameters();
        let mut found = Vec::new();
        for (path, parameter) in &all {
            let rows = TABLE.iter().filter(|row| row.fits(path, parameter, &all));
            found.extend(rows.map(|row| (path.clone(), row.convention)));
        }
        found.dedup();
        Self(found)
    }

    /// Those that follow `convention`, in the order of the file.
    pub fn paths(&self, convention: Convention) -> impl Iterator<Item = &str> {
        let following = self.0.iter().filter(move |(_, own)| *own == convention);
        following.map(|(path, _)| path.as_str())
    }

    /// Those that the parameter at `path` follows.
    pub fn at(&self, path: &str) -> impl Iterator<Item = Convention> {
        let own = self.0.iter().filter(move |(known, _)| known == path);
        own.map(|(_, convention)| *convention)
    }

    /// Whether the parameter at `path` follows `convention`.
    pub fn means(&self, path: &str, convention: Convention) -> bool {
        self.at(path).any(|own| own == convention)
    }

    /// The one that follows `convention` in the same group as `path`.
    pub fn beside(&self, path: &str, convention: Convention) -> Option<&str> {
        self.paths(convention)
            .find(|other| group_of(other) == group_of(path))
    }

    /// The [`Convention::PartnerTaps`] and the [`Convention::Sndr`] of a receiver that declares its transmitter's noise.
    pub fn partner_noise(&self) -> Option<[&str; 2]> {
        let taps = self.paths(Convention::PartnerTaps).next()?;
        Some([taps, self.beside(taps, Convention::Sndr)?])
    }

    /// The [`Convention::SamplerRj`] of the first block that has both a sampler and an ADC.
    pub fn adc_jitter(&self) -> Option<&str> {
        self.paths(Convention::SamplerRj).find(|rj| {
            let clock = group_of(group_of(rj));
            let block = clock.strip_suffix("cdr.").unwrap_or(clock);
            self.paths(Convention::Adc)
                .any(|adc| adc.starts_with(block))
        })
    }
}

/// One line of the message of Init.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MessageLine {
    /// It only says that Init went well.
    Ready,
    /// A warning, without its mark.
    Warning(String),
    /// Anything else.
    Remark,
}

impl MessageLine {
    /// Reads the mark that follows the model's name.
    pub fn parse(line: &str) -> Self {
        match line.split_once(": warning: ") {
            Some((model, warning)) => Self::Warning(format!("{model}: {warning}")),
            None if line.ends_with(": ready") => Self::Ready,
            None => Self::Remark,
        }
    }
}

/// Whether a value that this machine's library returned has a path or the system's name, and so may differ on another.
pub fn names_its_system(value: &str) -> bool {
    value.contains('/') || value.to_lowercase().contains(std::env::consts::OS)
}
