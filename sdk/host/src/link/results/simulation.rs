//! What a run of a link gives.

use std::fmt;

use crate::measure::{Codewords, Extrapolated, StatisticalEye};
use serde::{Deserialize, Serialize};

use super::arrays::{Curve, Response, Waves};
use super::model::ModelResult;
use super::pictures::Pictures;
use super::trial::Trial;
use crate::error::{Error, ModelError};
use crate::link::spec::End;
use crate::link::warning::Warning;
use crate::signal::Modulation;

/// The figures of one run. Those outside `statistical` are from the time-domain flow.
#[derive(Clone, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Simulation {
    /// Whether the data were found in the receiver's output. [`Link::run`](crate::Link::run) fails unless they were.
    ///
    /// Otherwise nothing was counted, and each figure of the time domain is the worst that its type can hold.
    pub data_found: bool,
    /// In volts at the sampling instant: the smallest of the eyes, and 0 when closed.
    pub eye_height: f64,
    /// The time for which every symbol clears its thresholds by the sensitivity. It says nothing of timing if the output is held.
    pub eye_width_ui: f64,
    /// The volts from the nearest threshold to its eye. It is negative where a threshold is outside its eye.
    pub margin: f64,
    /// Each eye by itself, from the lowest.
    pub eyes: Vec<EyeFigures>,
    /// The same figures at the link's error rate. `None` if a level had fewer than 2,000 symbols, or if the receiver
    /// puts out only its decisions.
    pub extrapolated: Option<Extrapolated>,
    /// Whether the receiver holds each sample for a UI, as an ADC does.
    pub output_is_held: bool,
    /// The wrong symbols among those measured, once any precoding is undone.
    pub errors: usize,
    /// The wrong bits in those. `None` unless a symbol carries whole bits.
    pub bit_errors: Option<usize>,
    /// Those over the bits that were measured.
    pub bit_error_rate: Option<f64>,
    /// The rate that the true one is below, with a confidence of 95%.
    pub bit_error_rate_bound: Option<f64>,
    /// The wrong decisions, before any precoding is undone.
    pub slicer_errors: usize,
    /// Those that crossed each threshold, from the lowest.
    pub errors_by_eye: Vec<usize>,
    /// How many runs of them had a length of one, two and so on. The last of 1,024 counts any longer ones too.
    pub bursts: Vec<usize>,
    /// What [`Link::fec`](crate::Link::fec) asked for.
    pub fec: Option<Codewords>,
    /// The name of what was sent.
    pub pattern: String,
    /// How many were measured.
    pub symbols: usize,
    /// How many the models asked to have ignored first, or took to train.
    pub ignored_symbols: usize,
    /// The power of the symbols over that of their error at the slicer.
    pub snr_db: f64,
    /// Of all the channels at the Nyquist frequency, without the analog ends.
    pub channel_loss_db: f64,
    /// What was sent.
    pub modulation: Modulation,
    /// Whether the receiver's clock gave the sampling instants.
    pub used_clock_ticks: bool,
    /// The figures from the models' Init.
    pub statistical: Statistical,
    /// The eye inside each repeater, in the order of the signal.
    pub repeaters: Vec<AtRepeater>,
    /// How training ended, if it was asked for.
    pub training: Option<Training>,
    /// All that may make these figures mislead, each with a code.
    pub warnings: Vec<Warning>,
    /// The warnings that tell what was assumed, as text.
    pub notes: Vec<String>,
    /// What the kits declare and the simulation ignores.
    pub not_modelled: Vec<String>,
    /// The names of the channel's pieces.
    pub channel: String,
    /// How many paths of crosstalk reach the receiver.
    pub aggressors: usize,
    /// Where the symbols were sampled.
    pub sampled_at: SampledAt,
    /// The seconds between samples, in every response and wave.
    pub sample_interval: f64,
    /// Each model, in the order of the signal, and then a strobe's receiver.
    pub models: Vec<ModelResult>,
    /// Of the channel with its analog ends, and then on to each model in turn.
    pub responses: Vec<Response>,
    /// The statistical symbol error rate against the UI from the sampling instant.
    pub time_bathtub: Curve,
    /// The same against the volts by which every threshold is raised.
    pub voltage_bathtub: Curve,
    /// The first of those two from the time domain: counted at high rates, and extrapolated at low ones. It may be empty.
    pub extrapolated_time_bathtub: Curve,
    /// The second.
    pub extrapolated_voltage_bathtub: Curve,
    /// What [`Link::record`](crate::Link::record) asked for.
    pub waves: Option<Waves>,
    /// Pairs of a name and a value: all that the run was set to.
    pub settings: Vec<[String; 2]>,
    /// The block after which all is measured, with the name of its end.
    #[doc(hidden)]
    pub probe: Option<String>,
    #[doc(hidden)]
    pub pictures: Pictures,
    #[doc(hidden)]
    pub evidence: Evidence,
    #[serde(skip)]
    pub(crate) trial: Trial,
}

/// The figures of one eye, which mean the same as those of a whole [`Simulation`].
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct EyeFigures {
    /// The mean of the slicer's threshold, in volts.
    pub threshold: f64,
    /// In volts. `None` if the pattern has no level on one side of it.
    pub eye_height: Option<f64>,
    /// The time for which every symbol clears the threshold.
    pub eye_width_ui: f64,
    /// Whether that time says nothing of the receiver's timing.
    pub output_is_held: bool,
    /// In volts.
    pub margin: f64,
    /// The wrong decisions across the threshold.
    pub errors: usize,
    /// At the link's error rate.
    pub extrapolated: Option<Extrapolated>,
    /// From the models' Init. Its error rate and its worst-case height are those of all eyes.
    pub statistical: Statistical,
    /// That of the whole link.
    #[doc(hidden)]
    pub evidence: Evidence,
}

/// How far a run supports its figures.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Evidence {
    /// What the BER is above, with a confidence of 95%.
    pub least_bit_error_rate: f64,
    /// Likewise the symbol error rate, by its extrapolation.
    pub least_error_rate: f64,
    /// The volts by which a symbol must clear a threshold.
    pub sensitivity: f64,
    /// The volts by which an extrapolated margin may be too small, beyond its uncertainty.
    pub pessimism: f64,
    /// Likewise for a width.
    pub width_pessimism_ui: f64,
    /// The most that the time domain allows the eye to be at the link's error rate.
    pub most_eye_height: f64,
    pub most_eye_width_ui: f64,
    /// How far the counted eye would stray with other data and noise.
    pub height_scatter: f64,
    pub width_scatter_ui: f64,
    /// Whether the statistical flow lacks a whole model.
    pub init_lacks_a_model: bool,
}

/// What gave the sampling instants of the time-domain flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SampledAt {
    /// The ticks that the receiver returned.
    Ticks,
    /// Midway between the median edges, moved by the receiver's clock budgets.
    Centre,
    /// The receiver's Rx_Decision_Time.
    DecisionTime,
    /// The fixed phase with the tallest eye.
    BestPhase,
}

/// The figures of the statistical flow.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Statistical {
    /// In volts at the link's error rate: the smallest of the eyes, and 0 when closed.
    pub eye_height: f64,
    /// At the same error rate.
    pub eye_width_ui: f64,
    /// The volts from the nearest threshold to its eye, at the same error rate.
    pub margin: f64,
    /// In volts, with every cursor against the symbol, and neither jitter nor noise.
    pub worst_case_eye_height: f64,
    /// The probability of a wrong symbol.
    pub error_rate: f64,
}

impl Statistical {
    /// Of all eyes together, or of one.
    pub(crate) fn of(eye: &StatisticalEye, only: Option<usize>) -> Self {
        let opening = eye.opening(only);
        Self {
            eye_height: opening.height,
            eye_width_ui: opening.width_ui,
            margin: opening.margin,
            worst_case_eye_height: eye.worst_case_height(),
            error_rate: eye.error_rate(),
        }
    }
}

/// The figures after a repeater's receiving half, against the data that the link's transmitter sent.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct AtRepeater {
    /// The name of that half.
    pub model: String,
    /// False for a redriver, whose eye is measured at the best fixed phase.
    pub is_retimer: bool,
    /// As in a [`Simulation`], which has found its data only if each repeater has.
    pub data_found: bool,
    /// In volts.
    pub eye_height: f64,
    /// The time for which every symbol clears its thresholds.
    pub eye_width_ui: f64,
    /// Whether that time says nothing of its timing.
    pub output_is_held: bool,
    /// The volts from the nearest threshold to its eye.
    pub margin: f64,
    /// The wrong symbols.
    pub errors: usize,
    /// The power of the symbols over that of their error.
    pub snr_db: f64,
    /// The figures from the models' Init.
    pub statistical: Statistical,
}

/// How back-channel training ended.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Training {
    /// A value of BCI_State: "Converged", "Failed" or "Error", or "Training" if the receiver overran its budget.
    pub state: String,
    /// Whether that is "Converged".
    pub has_converged: bool,
    /// How many it took.
    pub symbols: usize,
    /// What the models that took part had said by then.
    pub models: Vec<ModelResult>,
}

// A failed assertion should show the figures, and not the arrays or the settings.
impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Simulation");
        macro_rules! show {
            ($($field:ident)*) => { $(fields.field(stringify!($field), &self.$field);)* };
        }
        show!(eye_height eye_width_ui margin extrapolated errors bit_errors slicer_errors symbols ignored_symbols snr_db);
        show!(channel_loss_db modulation sampled_at statistical fec repeaters training models warnings);
        fields.finish_non_exhaustive()
    }
}

impl Simulation {
    /// Fails unless [the data were found](Self::data_found).
    pub fn require_data(&self) -> Result<(), Error> {
        if self.data_found {
            Ok(())
        } else {
            Err(ModelError::DataNotFound.into())
        }
    }

    /// The last value that a model returned for a number, as in `returned("rx.dfe.taps.1")`.
    pub fn returned(&self, path: &str) -> Option<f64> {
        let (model, path) = self.owner_of(path)?;
        model.value(path)?.parse().ok()
    }

    /// How such a number adapted, against the count of symbols.
    pub fn history(&self, path: &str) -> Option<&Curve> {
        let (model, path) = self.owner_of(path)?;
        model.history.get(path)
    }

    /// `None` at an ideal end.
    pub fn model(&self, end: End) -> Option<&ModelResult> {
        self.models.iter().find(|model| model.end == end)
    }

    fn owner_of<'a>(&self, path: &'a str) -> Option<(&ModelResult, &'a str)> {
        self.models.iter().find_map(|model| {
            let rest = path.strip_prefix(&model.label)?.strip_prefix('.')?;
            Some((model, rest))
        })
    }
}
