//! How closely a model follows a recorded output, with all that a report shows of it.

use std::ops::ControlFlow;

use ami_sdk::Timing;

use super::pairs::{Pairs, Stretch, System};
use super::spikes::Spikes;
use super::waveform::Waveform;
use crate::error::{ChannelError, Error};
use crate::link::{Inside, Link, ModelResult, Solo};
use crate::measure::{Difference, Fold, Framing, Picture};

const EXCERPT_UI: usize = 40;

/// What is asked for besides the figures.
pub struct Wanted<'a> {
    /// The default is what the model asks for, if the recording is long enough.
    pub ignored_ui: Option<usize>,
    pub pictures: bool,
    /// Hears all that is compared, and the samples that there will be. `Break` ends the run with [`Error::Stopped`].
    pub visit: &'a mut dyn FnMut(&Stretch, usize) -> ControlFlow<()>,
}

/// Both waves around their largest difference.
#[derive(Clone, Debug, Default, serde::Deserialize, serde::Serialize)]
pub struct Excerpt {
    pub time: f64,
    pub model: Vec<f64>,
    pub reference: Vec<f64>,
}

/// Times are in seconds, on the reference's scale.
#[derive(Clone, Debug, serde::Deserialize, serde::Serialize)]
pub struct Correlation {
    #[serde(with = "crate::link::timing_as_seconds")]
    pub timing: Timing,
    pub difference: Difference,
    /// Where a few samples stand far from the rest, the rms error without them.
    pub rms_percent_without_spikes: Option<f64>,
    /// By which the reference is later.
    pub delay: f64,
    /// Of the first sample that is compared.
    pub start: f64,
    pub ignored_ui: usize,
    pub excerpt: Excerpt,
    /// The reference's and the model's.
    pub eyes: Option<[Picture; 2]>,
    pub inside: Vec<Inside>,
    /// `tx` or `rx`.
    pub end: String,
    pub probe: Option<String>,
    pub model: ModelResult,
    pub settings: Vec<[String; 2]>,
    pub notes: Vec<String>,
}

impl System for Solo {
    fn restart(&mut self) -> Result<(), Error> {
        Self::restart(self)
    }

    fn process(&mut self, wave: &mut [f64]) -> Result<(), Error> {
        Self::process(self, wave)
    }

    fn added_delay_ui(&self) -> usize {
        Self::added_delay_ui(self)
    }
}

impl Correlation {
    /// The rms error that a limit is held against, which no single sample can move.
    pub fn judged_percent(&self) -> f64 {
        self.rms_percent_without_spikes
            .unwrap_or(self.difference.rms_percent())
    }

    /// Of the largest difference.
    pub fn peak_time(&self) -> f64 {
        self.start + self.difference.peak_at as f64 * self.timing.sample_interval()
    }

    /// Of the only model of `link`, on an input and its reference.
    pub fn of(link: &Link, waveforms: [&Waveform; 2], wanted: Wanted) -> Result<Self, Error> {
        let mut solo = Solo::new(link, wanted.pictures)?;
        let timing = solo.timing();
        let ignored_ui = wanted
            .ignored_ui
            .unwrap_or_else(|| usual_ignored_ui(&mut solo, waveforms[0]));
        let pairs = Pairs::align(&mut solo, waveforms, timing, ignored_ui)?;

        let mut difference = Difference::new(pairs.samples());
        let mut spikes = Spikes::new(pairs.samples(), waveforms[1], timing);
        let (mut excerpt, mut start, mut eyes) = (Excerpt::default(), None, Eyes::default());
        pairs.compare(&mut solo, |solo, stretch| {
            let before = difference.samples;
            difference.push(stretch.model, stretch.reference);
            spikes.push(stretch.model, stretch.reference);
            if let Some(index) = difference.peak_at.checked_sub(before) {
                excerpt = Excerpt::around(index, &stretch, timing);
            }

            start.get_or_insert(stretch.time);
            if wanted.pictures {
                eyes.push(solo, &stretch);
            }
            match (wanted.visit)(&stretch, pairs.samples()) {
                ControlFlow::Continue(()) => Ok(()),
                ControlFlow::Break(()) => Err(Error::Stopped),
            }
        })?;
        if difference.peak_to_peak() <= 1e-9 * waveforms[1].peak_to_peak {
            return Err(waveforms[1].fault(ChannelError::FlatReference.into()));
        }

        let blocks: Vec<(String, Picture)> = eyes
            .blocks
            .into_iter()
            .map(|(block, fold)| (block, fold.picture))
            .collect();
        Ok(Self {
            timing,
            rms_percent_without_spikes: spikes.rms_percent_without(&difference),
            difference,
            delay: pairs.delay,
            start: start.unwrap_or_default(),
            ignored_ui,
            excerpt,
            eyes: eyes.both.map(|both| both.map(|fold| fold.picture)),
            inside: solo.inside(&blocks),
            end: solo.end().into(),
            probe: solo.probe().map(String::from),
            settings: solo.settings(),
            model: solo.result(),
            notes: [solo.notes, pairs.notes].concat(),
        })
    }
}

fn usual_ignored_ui(solo: &mut Solo, input: &Waveform) -> usize {
    let recorded = (input.end - input.start) / solo.timing().symbol_time();
    let asked = solo.settling_ui();
    if 2.0 * asked as f64 <= recorded {
        return asked;
    }

    // Most of that time is for the blocks that decide, and those come last.
    if solo.probe().is_none() {
        solo.notes.push(format!(
            "the model asks for {asked} UI to settle, but the input has only {recorded:.0}, so none is ignored; ‹ignore› sets that"
        ));
    }
    0
}

impl Excerpt {
    fn around(index: usize, stretch: &Stretch, timing: Timing) -> Self {
        let length = (EXCERPT_UI * timing.samples_per_ui() as usize).min(stretch.model.len());
        let first = index
            .saturating_sub(length / 2)
            .min(stretch.model.len() - length);
        Self {
            time: stretch.time + first as f64 * timing.sample_interval(),
            model: stretch.model[first..][..length].into(),
            reference: stretch.reference[first..][..length].into(),
        }
    }
}

#[derive(Default)]
struct Eyes {
    both: Option<[Fold; 2]>,
    blocks: Vec<(String, Fold)>,
    /// Whether the stretch that framed them was long enough to be typical.
    are_framed: bool,
}

impl Eyes {
    fn push(&mut self, solo: &Solo, stretch: &Stretch) {
        let ui = solo.timing().samples_per_ui() as usize;
        let blocks = solo
            .probes
            .0
            .iter()
            .map(|(block, wave)| (block, &wave[stretch.within_call.clone()]));

        let framing =
            Framing::of(stretch.reference, ui).widened_for(Framing::of(stretch.model, ui));
        let is_better = !self.are_framed && stretch.model.len() >= 256 * ui;
        if self.both.is_none() || is_better {
            self.both = Some([(); 2].map(|()| Fold::new(framing, ui)));
            self.blocks = blocks
                .clone()
                .map(|(block, wave)| (block.clone(), Fold::new(Framing::of(wave, ui), ui)))
                .collect();
            self.are_framed = is_better && framing.has_edges();
        }

        for (fold, wave) in self
            .both
            .iter_mut()
            .flatten()
            .zip([stretch.reference, stretch.model])
        {
            fold.push(wave);
        }
        self.blocks
            .iter_mut()
            .zip(blocks)
            .for_each(|((_, fold), (_, wave))| fold.push(wave));
    }
}
