//! The warnings of a run, each with a code that scripts can rely on.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Why a result may mislead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningCode {
    /// The data that were sent cannot be found in the receiver's output, so nothing was counted.
    NoData,
    /// A threshold lies outside an eye that is open.
    Threshold,
    /// A receiver said that it was not locked, while its symbols were counted.
    NotLocked,
    /// A receiver's converter clipped.
    Clipping,
    /// Both the simulation and the receiver add noise at its pad.
    NoiseTwice,
    /// The frequencies of a channel's file do not cover what the link needs.
    ChannelBand,
    /// The counted and the statistical results cannot both be true.
    FlowsDisagree,
    /// Too few symbols were measured for a figure that was asked for.
    ShortRun,
    /// Something had to be assumed about a channel's file, or its data are not physical.
    ChannelFile,
    /// The analog ends are not simulated as the kits have them.
    AnalogEnds,
    /// A model's modulation was changed or is unknown.
    Modulation,
    /// A setting has no effect, or not the one that it seems to have.
    Setting,
    /// The statistical results lack a model, or a part of one.
    NoInitModel,
    /// A model's Init stands in for its GetWave, or for its effect on aggressors.
    InitStandsIn,
    /// A budget is missing or ignored.
    Budget,
    /// A model's Resolve did not behave.
    Resolve,
    /// Training did not converge, or did not reach every model.
    Training,
    /// A forwarded clock is missing, ideal or not followed.
    ClockInput,
    /// The receiver's clock began after its Ignore_Bits.
    LateClock,
    /// The link inverts the signal.
    Inverted,
    /// A kit declares something that the simulation ignores.
    NotModelled,
    /// A model's own message has a warning.
    ModelMessage,
    /// The link fails without added jitter, so its jitter tolerance is 0.
    NoTolerance,
    /// The jitter tolerance is below its mask.
    BelowMask,
}

impl fmt::Display for WarningCode {
    /// As in the JSON, such as `not-locked`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl WarningCode {
    /// Whether it casts doubt on a run's figures, so that a case of a plan fails unless it accepts this code.
    pub fn undermines(self) -> bool {
        use WarningCode::*;
        matches!(
            self,
            Threshold | FlowsDisagree | NotLocked | Clipping | Inverted | ShortRun
        )
    }

    /// Whether it tells what was assumed, and so stands among a simulation's `notes` too.
    pub(super) fn is_note(self) -> bool {
        use WarningCode::*;
        !matches!(
            self,
            NoData
                | Threshold
                | NotLocked
                | Clipping
                | NoiseTwice
                | ChannelBand
                | FlowsDisagree
                | ShortRun
                | NotModelled
                | ModelMessage
        )
    }
}

/// Something that the user should know before trusting a result.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// Its kind.
    pub code: WarningCode,
    /// What was seen, and what to do about it.
    pub message: String,
}

impl Warning {
    /// One of this kind.
    pub fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
        }
    }
}

/// What a run has to say besides its figures.
#[derive(Default)]
pub(crate) struct Remarks {
    pub warnings: Vec<Warning>,
}

impl Remarks {
    /// A file or a model that a link has twice is remarked on once.
    pub(crate) fn add(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub(crate) fn warn(&mut self, code: WarningCode, message: impl Into<String>) {
        self.add([Warning::new(code, message)]);
    }

    pub(crate) fn warn_all(
        &mut self,
        code: WarningCode,
        messages: impl IntoIterator<Item = String>,
    ) {
        self.add(
            messages
                .into_iter()
                .map(|message| Warning::new(code, message)),
        );
    }

    /// The messages of those whose code passes `test`.
    pub(crate) fn messages(&self, test: impl Fn(WarningCode) -> bool) -> Vec<String> {
        let passing = self.warnings.iter().filter(|warning| test(warning.code));
        passing.map(|warning| warning.message.clone()).collect()
    }
}
