//! The feed-forward equaliser.

use std::marker::PhantomData;

use ami_format::ami::Usage;
use ami_format::params::{Declare, Node};
use ami_format::wording::Number;

use super::mode::{FirstMode, Mode};
use super::presets::Preset;
use crate::context::{
    Block, CloneAndDebug, Init, Params, Result, Search, Stream, Taps, Watched, Written, bail,
};
use crate::kernel::limit;
use crate::parts::DelayLine;

/// The grid that Adapt tries where the taps have no resolution.
const SEARCH_STEP: f64 = 0.01;

/// Feed-forward equaliser.
///
/// Its taps run from `FIRST` to `LAST`, so `Ffe<-1, 2>` has one precursor and two postcursors. The main cursor is
/// delayed by one spacing for each precursor. `K` is a choice of [`Preset`]s, a [`FixedSwing`], or both.
#[derive(CloneAndDebug, Params)]
#[ami(declare = Self::for_its_kind)]
#[doc(alias = "TxFfe")]
pub struct Ffe<const FIRST: i32, const LAST: usize, K: FfeKind = ()> {
    /// Adapt picks a preset in Init or, where there are none, the taps.
    #[ami(default = Mode::Fixed, hide = !K::HAS_FIXED_SWING)]
    pub mode: Mode,
    /// A stored set of tap weights, which replaces the taps.
    pub preset: K::Preset,
    /// Tap weights; 0 is the main cursor and -1 the first precursor.
    #[ami(range = -1.0..=1.0)]
    pub taps: Taps<FIRST, LAST>,
    /// Resolution of a tap; 0 for none.
    #[ami(range = 0.0..=0.1, hide = !K::HAS_FIXED_SWING)]
    pub step: f64,
    /// Scale the taps so that their magnitudes sum to 1.
    #[ami(hide = K::HAS_FIXED_SWING)]
    pub normalize: bool,
    /// The delay from one tap to the next.
    #[ami(constant, hide, type = UI, default = 1.0, range = 0.125..=2.0)]
    pub spacing: f64,
    #[ami(skip)]
    line: DelayLine,
    /// The weights of the preset in use. It is empty for the entry that leaves the taps to the user.
    #[ami(skip)]
    preset_in_use: Vec<f64>,
    #[ami(skip)]
    first_mode: FirstMode,
    written: Written,
}

/// Makes the main tap of an [`Ffe`] what the others leave of 1, as in a transmitter, and lets Init choose them.
///
/// `P` adds presets, as in `Ffe<-1, 1, FixedSwing<PciePreset>>`.
#[derive(Debug)]
pub struct FixedSwing<P = ()>(PhantomData<P>);

/// A [`Preset`], or a [`FixedSwing`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a set of presets nor a FixedSwing",
    note = "write `impl Preset for {Self}`; within FixedSwing<...> it must also derive Clone"
)]
pub trait FfeKind: Sized {
    /// Its stored weights.
    type Preset: Preset;
    /// Whether the main tap follows from the others.
    const HAS_FIXED_SWING: bool = false;

    /// Starts `ffe` at its best setting. It stands here so that a model without a fixed swing holds no search.
    #[doc(hidden)]
    fn adapt<const FIRST: i32, const LAST: usize>(
        _: &mut Ffe<FIRST, LAST, Self>,
        _: &mut Init,
    ) -> Result<()> {
        bail!("only an Ffe with a FixedSwing can adapt; set mode to Fixed")
    }
}

#[diagnostic::do_not_recommend]
impl<P: Preset> FfeKind for P {
    type Preset = P;
}

impl<P: Preset + Clone> FfeKind for FixedSwing<P> {
    type Preset = P;
    const HAS_FIXED_SWING: bool = true;

    fn adapt<const FIRST: i32, const LAST: usize>(
        ffe: &mut Ffe<FIRST, LAST, Self>,
        init: &mut Init,
    ) -> Result<()> {
        init.search(ffe, Ffe::clone, Init::lack_of_snr)
    }
}

impl<const FIRST: i32, const LAST: usize, K: FfeKind> Ffe<FIRST, LAST, K> {
    /// The index of tap 0.
    const MAIN: usize = {
        assert!(
            FIRST <= 0 || !K::HAS_FIXED_SWING,
            "a fixed swing needs a main tap, which is tap 0; precursors are negative, as in Ffe<-1, 1, FixedSwing>"
        );
        FIRST.unsigned_abs() as usize
    };

    fn for_its_kind(ffe: Declare<Self>) -> Declare<Self> {
        if K::HAS_FIXED_SWING {
            return ffe
                .part::<K::Preset>("preset", |preset| preset.usage(Usage::InOut))
                .part::<Taps<FIRST, LAST>>("taps", |taps| {
                    let description = "Tap weights; -1 is the first precursor. The main tap, 0, follows from the others.";
                    taps.usage(Usage::InOut).description(description)
                });
        }
        if FIRST <= 0 {
            return ffe;
        }
        let advice = format!(
            "has no main tap, which is tap 0; precursors are negative, so did you mean Ffe<-{FIRST}, {LAST}>?"
        );
        Declare::group(ffe.finish().followed_by(vec![Node::advice(advice)]))
    }

    /// Moves one tap while the wave runs, as training does. If a limit forbids that, it changes nothing and says false.
    pub fn move_tap(&mut self, tap: i32, change: f64) -> bool {
        let index = usize::try_from(i64::from(tap) - i64::from(FIRST)).unwrap_or(usize::MAX);
        if index >= self.taps.len() || tap == 0 || self.mode == Mode::Off {
            return false;
        }

        let before = self.taps.clone();
        self.taps[index] += change;
        self.round();
        let has_moved = self.scale().is_ok() && (self.taps[index] - before[index]).abs() > 1e-12;
        if !has_moved {
            self.taps = before;
        }
        has_moved
    }

    /// Makes the taps those that the mode, a new preset, the resolution and the swing leave.
    fn settle(&mut self) -> Result<()> {
        let preset = self.preset.taps().unwrap_or_default();
        if !preset.is_empty() && preset != self.preset_in_use {
            if preset.len() != self.taps.len() {
                bail!(
                    "the preset has {} weights for {} taps; give one for each",
                    preset.len(),
                    self.taps.len()
                );
            }
            self.taps.copy_from_slice(preset);
        }
        self.preset_in_use.clear();
        self.preset_in_use.extend(preset);

        if self.mode == Mode::Off {
            for (number, weight) in (FIRST..).zip(self.taps.iter_mut()) {
                *weight = f64::from(number == 0);
            }
        }
        if K::HAS_FIXED_SWING || self.step > 0.0 {
            self.round();
        }
        self.scale()
    }

    fn round(&mut self) {
        for tap in 0..self.taps.len() {
            let (min, max) = self.taps.limits()[tap].clone().into_inner();
            let mut weight = self.taps[tap];
            if self.step.is_normal() {
                weight = (weight / self.step).round() * self.step;
            }
            self.taps[tap] = limit(weight, min, max) + 0.0;
        }
    }

    fn scale(&mut self) -> Result<()> {
        if K::HAS_FIXED_SWING {
            self.taps[Self::MAIN] = 0.0;
        }
        let peak: f64 = self.taps.iter().map(|weight| weight.abs()).sum();

        if K::HAS_FIXED_SWING {
            let limits = self.taps.limits()[Self::MAIN].clone();
            let main = 1.0 - peak;
            let least = limits.start().max(0.0);
            if main < least - 1e-9 {
                bail!(
                    "the other taps leave {main:.3} for the main tap, which needs {}; make them smaller",
                    Number(least)
                );
            }
            self.taps[Self::MAIN] = limit(main, least, *limits.end());
        } else if self.normalize {
            if !peak.is_normal() {
                bail!("taps that are all zero cannot be normalised; set the main tap");
            }
            self.taps.iter_mut().for_each(|weight| *weight /= peak);
        }
        Ok(())
    }
}

impl<const FIRST: i32, const LAST: usize, K: FfeKind> Block for Ffe<FIRST, LAST, K> {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        init.timing
            .require_samples_per_ui(self.spacing.recip().max(1.0))?;
        if self.mode == Mode::Adapt && !(K::HAS_FIXED_SWING && init.is_searched()) {
            return K::adapt(self, init);
        }

        let replaces_taps = self
            .preset
            .taps()
            .is_some_and(|preset| *self.taps != *preset);
        if self.taps.take_was_set() && replaces_taps && self.mode != Mode::Off {
            init.warn("the values set for taps are not used, as the preset replaces them; choose the preset that leaves the taps to you");
        }
        self.preset_in_use = Vec::with_capacity(self.taps.len());
        self.settle()?;

        self.first_mode = FirstMode::new(self.mode);
        self.line = DelayLine::spaced(&self.taps, FIRST.max(0) as usize, self.spacing, init.timing);
        self.line.apply_to(&mut init.impulse);
        self.watch_fields();
        Ok(())
    }

    fn tune(&mut self, search: &mut Search) {
        if !K::HAS_FIXED_SWING || self.mode != Mode::Adapt {
            return;
        }
        let mut presets = K::Preset::all();
        if !presets.is_empty() {
            if let Some(index) = search.among_entries("preset", presets.len()) {
                self.preset = presets.swap_remove(index);
            }
            return;
        }

        let step = if self.step > 1e-3 {
            self.step
        } else {
            SEARCH_STEP
        };
        let mut was_set = self.taps.take_was_set();
        for tap in (0..self.taps.len()).filter(|tap| *tap != Self::MAIN) {
            let limits = &self.taps.limits()[tap];
            let first = (limits.start().max(-0.5) / step - 1e-9).ceil() as i32;
            let last = (limits.end().min(0.5) / step + 1e-9).floor() as i32;
            let values = (first..=last)
                .map(|steps| f64::from(steps) * step)
                .collect();

            let name = format!("taps.{}", tap as i32 + FIRST);
            if let Some(weight) = search.among_values(&name, values, std::mem::take(&mut was_set)) {
                self.taps[tap] = weight;
            }
        }
    }

    fn settling_ui(&self) -> u32 {
        (self.spacing * (LAST as i32 + 1 - FIRST.min(0)) as f64).ceil() as u32
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        if self.take_written()? {
            self.first_mode.require_possible(self.mode)?;
            self.settle()?;
            self.line.set_weights(&self.taps);
            self.watch_fields();
        }
        self.line.process(wave);
        Ok(())
    }
}
