//! An analog filter at work, whose transfer function can change while the wave runs.

use ami_format::fitted::Filter;

use super::transfer::{Mapping, Root, Sections, Transfer};
use crate::context::{Impulse, Init, Result, Timing, bail};
use crate::kernel::{Biquad, Section, level, limit};

/// A change takes this many of the new filter's longest time constant, so that its start from rest is not seen.
const FADE_TIME_CONSTANTS: f64 = 6.0;
const SHORTEST_FADE_UI: f64 = 8.0;
const LONGEST_FADE_UI: f64 = 256.0;
/// The samples that both filters handle at a time during a change.
const FADE_PIECE: usize = 256;

/// An analog filter at work, for a block of your own. The default passes the signal as it is.
///
/// ```
/// use ami_sdk::{Timing, parts::*, prelude::*};
///
/// # fn main() -> Result<()> {
/// let poles = [Root::real(-20e9)];
/// let mut filter = AnalogFilter::new(Transfer::new(0.0, &[], &poles), Timing::new(1e-12, 32e-12)?)?;
/// filter.process(&mut [1.0; 500]);
///
/// // The gain glides from 1 to 10.
/// filter.retune(Transfer::new(20.0, &[], &poles))?;
/// let mut wave = [1.0; 500];
/// filter.process(&mut wave);
/// assert!(wave.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.06));
/// assert!((wave[499] - 10.0).abs() < 1e-9);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct AnalogFilter {
    running: Vec<Biquad>,
    mapping: Option<Mapping>,
    design: Sections,
    /// The sections that are running, or that a change leads to.
    target: Vec<Section>,
    /// The length of the change to `design`, if that has not begun.
    waiting: Option<usize>,
    fade: Fade,
}

/// A change that is under way, until `elapsed` reaches `length`.
#[derive(Clone, Debug, Default)]
struct Fade {
    arriving: Vec<Biquad>,
    elapsed: usize,
    length: usize,
}

/// Two sections at a time are faster than each by itself.
fn build(sections: &[Section], biquads: &mut Vec<Biquad>) {
    let (pairs, rest) = sections.as_chunks();
    biquads.extend(pairs.iter().map(Biquad::pair));
    biquads.extend(rest.iter().map(|(b, a)| Biquad::new(*b, *a)));
}

fn run(biquads: &mut [Biquad], wave: &mut [f64]) {
    for biquad in biquads {
        biquad.process(level(), wave);
    }
}

impl AnalogFilter {
    /// Filters every column of `init.impulse`, and gives the filter in a clean state for `process`.
    pub fn start(transfer: Transfer, init: &mut Init) -> Result<Self> {
        let filter = Self::new(transfer, init.timing)?;
        filter.apply_to(&mut init.impulse);
        Ok(filter)
    }

    /// For `cargo ami fit`.
    #[doc(hidden)]
    pub fn fitted(row: &Filter, timing: Timing) -> Result<Self> {
        Self::new(OwnedTransfer::from(row).transfer(), timing)
    }

    /// A filter in a clean state, which has not touched Init's responses.
    pub fn new(transfer: Transfer, timing: Timing) -> Result<Self> {
        let mapping = Mapping::new(timing);
        let mut filter = Self {
            mapping: Some(mapping),
            ..Self::default()
        };
        filter.reserve(transfer.order());
        filter.redesign(transfer, mapping)?;

        build(&filter.design.sections, &mut filter.running);
        Ok(filter)
    }

    /// Says whether the design is a new one.
    fn redesign(&mut self, transfer: Transfer, mapping: Mapping) -> Result<bool> {
        if transfer != Transfer::FLAT {
            mapping.timing.require_samples_per_ui(2.0)?;
        }
        self.design.design(transfer, mapping)?;
        let is_new = self.target != self.design.sections;
        self.target.clone_from(&self.design.sections);
        Ok(is_new)
    }

    /// Makes room for a [`retune`](Self::retune) to as many as `order` poles. There is room for those it began with.
    pub fn reserve(&mut self, order: usize) {
        let most_sections = order + 1;
        self.design.reserve(order);
        self.target.reserve(most_sections);
        self.running.reserve(most_sections);
        self.fade.arriving.reserve(most_sections);
    }

    /// Filters every column of Init's responses, each from this filter's present state, which it keeps.
    pub fn apply_to(&self, impulse: &mut Impulse) {
        if !self.running.is_empty() {
            impulse
                .columns_mut()
                .for_each(|column| run(&mut self.running.clone(), column));
        }
    }

    /// Changes to another transfer function, with no step in the output and no allocation.
    ///
    /// The output glides from the old filter's to the new one's, over six of the new one's longest time constant, but
    /// over 8 to 256 UI. A change that is asked for during another begins when that has ended. The same
    /// transfer function as before changes nothing.
    pub fn retune(&mut self, transfer: Transfer) -> Result<()> {
        let Some(mapping) = self.mapping else {
            bail!("the AnalogFilter was not started; make it with `start` or `new` in `init`");
        };
        if !self.redesign(transfer, mapping)? {
            return Ok(());
        }

        let settling_ui =
            FADE_TIME_CONSTANTS * transfer.longest_time_constant() / mapping.timing.symbol_time();
        let fade_ui = limit(settling_ui, SHORTEST_FADE_UI, LONGEST_FADE_UI);
        self.waiting = Some((fade_ui * mapping.timing.samples_per_ui()).ceil() as usize);
        Ok(())
    }

    /// Filters the next samples in place.
    pub fn process(&mut self, mut wave: &mut [f64]) {
        while !wave.is_empty() && self.is_fading() {
            let count = wave
                .len()
                .min(FADE_PIECE)
                .min(self.fade.length - self.fade.elapsed);
            let (piece, rest) = wave.split_at_mut(count);
            self.fade_through(piece);
            wave = rest;
        }
        run(&mut self.running, wave);
    }

    /// Begins a change that waits, if none is under way.
    fn is_fading(&mut self) -> bool {
        if self.fade.elapsed == self.fade.length
            && let Some(length) = self.waiting.take()
        {
            self.fade.arriving.clear();
            build(&self.design.sections, &mut self.fade.arriving);
            self.fade.elapsed = 0;
            self.fade.length = length;
        }
        self.fade.elapsed < self.fade.length
    }

    #[cold]
    fn fade_through(&mut self, piece: &mut [f64]) {
        let mut arriving = [0.0; FADE_PIECE];
        let arriving = &mut arriving[..piece.len()];
        arriving.copy_from_slice(piece);
        run(&mut self.fade.arriving, arriving);
        run(&mut self.running, piece);

        for (sample, new) in piece.iter_mut().zip(arriving) {
            self.fade.elapsed += 1;
            let progress = self.fade.elapsed as f64 / self.fade.length as f64;
            let share = progress * progress * (3.0 - 2.0 * progress);
            *sample += share * (*new - *sample);
        }

        if self.fade.elapsed == self.fade.length {
            std::mem::swap(&mut self.running, &mut self.fade.arriving);
        }
    }
}

/// A row of a fitted table, with its roots as a [`Transfer`] takes them.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct OwnedTransfer {
    dc_gain_db: f64,
    zeros: Vec<Root>,
    poles: Vec<Root>,
}

impl From<&Filter> for OwnedTransfer {
    fn from(row: &Filter) -> Self {
        let roots = |roots: &[[f64; 2]]| {
            roots
                .iter()
                .map(|&[real, imaginary]| Root::new(real, imaginary))
                .collect()
        };
        Self {
            dc_gain_db: row.dc_gain_db,
            zeros: roots(&row.zeros),
            poles: roots(&row.poles),
        }
    }
}

impl OwnedTransfer {
    pub fn transfer(&self) -> Transfer<'_> {
        Transfer::new(self.dc_gain_db, &self.zeros, &self.poles)
    }
}
