//! What a latch or a track-and-hold reads of the wave.

use super::aperture::Aperture;
use super::history::WaveHistory;
use crate::context::{Field, Params};
use crate::kernel::{fraction, sample_after};

/// Reads the wave at the clock's instants. Replace it to model offsets, skew or an aperture.
///
/// In a [`Dfe`](crate::blocks::Dfe) it acts on the loops alone: the simulator slices the summing node's wave itself, and
/// learns of a latch's offset only from Rx_Receiver_Sensitivity. In an [`AdcEqualiser`](crate::blocks::AdcEqualiser) it
/// reaches the output.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// Half-rate data latches, each with an offset of its own.
/// #[derive(Params)]
/// struct HalfRate {
///     #[ami(default = 0.005, range = -0.1..=0.1)]
///     even_offset: f64,
///     #[ami(default = -0.003, range = -0.1..=0.1)]
///     odd_offset: f64,
///     #[ami(skip)]
///     is_odd: bool,
/// }
///
/// impl Sampler for HalfRate {
///     fn data(&mut self, wave: &Window) -> f64 {
///         self.is_odd = !self.is_odd;
///         wave.now() + if self.is_odd { self.odd_offset } else { self.even_offset }
///     }
/// }
///
/// #[derive(Parts)]
/// struct Silicon {
///     sampler: HalfRate,
/// }
///
/// type MyDfe = Dfe<5, Silicon>;
/// assert_eq!(MyDfe::from_tree("").unwrap().cdr.sampler.even_offset, 0.005);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a sampler",
    note = "for your own, write `impl Sampler for {Self}`"
)]
pub trait Sampler: Field {
    /// The volts of one data sample.
    fn data(&mut self, wave: &Window) -> f64;

    /// The volts of the edge sample, which is taken half a UI before each data sample of an analog receiver.
    #[inline(always)]
    fn edge(&mut self, wave: &Window) -> f64 {
        wave.now()
    }

    /// The furthest that it reads from the instant with [`Window::at`], in UI. Init asks once.
    ///
    /// A [`SummingNode`](super::SummingNode) allows 0.25, and a [`SampleAndHold`](super::SampleAndHold) 4.
    fn reach_ui(&self) -> f64 {
        0.0
    }

    /// The RMS of its jitter, in UI. An ADC's Init counts that as noise.
    fn jitter_ui(&self) -> f64 {
        0.0
    }

    /// Prepares its state. It is called in Init.
    fn start(&mut self) {}
}

/// Reads the wave exactly at the instant.
#[derive(Clone, Copy, Debug, Params)]
pub struct IdealSampler;

impl Sampler for IdealSampler {
    #[inline(always)]
    fn data(&mut self, wave: &Window) -> f64 {
        wave.now()
    }
}

/// The wave around one instant of the clock, before any feedback.
#[derive(Clone, Copy, Debug)]
pub struct Window<'a> {
    pub(super) history: &'a WaveHistory,
    pub(super) wave: &'a [f64],
    /// In fixed point, as is the next.
    pub(super) instant: i64,
    pub(super) ui: f64,
    pub(super) reach_ui: f64,
    /// Of the converter's lane that takes this sample.
    pub(super) aperture: Option<&'a Aperture>,
}

impl Window<'_> {
    /// The volts at the instant.
    #[inline(always)]
    pub fn now(&self) -> f64 {
        self.read(self.instant)
    }

    /// The volts so many UI later, or earlier if that is negative.
    ///
    /// # Panics
    /// Beyond the sampler's [`reach_ui`](Sampler::reach_ui). The simulator then shows the reason.
    #[inline(always)]
    pub fn at(&self, offset_ui: f64) -> f64 {
        if offset_ui.abs() <= self.reach_ui {
            self.read(self.instant + (offset_ui * self.ui) as i64)
        } else {
            out_of_reach(offset_ui, self.reach_ui)
        }
    }

    #[inline(always)]
    fn read(&self, instant: i64) -> f64 {
        match self.aperture {
            None => self.point(instant),
            Some(aperture) => aperture.read(
                #[inline(always)]
                |offset_ui| self.point(instant + (offset_ui * self.ui) as i64),
            ),
        }
    }

    #[inline(always)]
    fn point(&self, instant: i64) -> f64 {
        self.history
            .between(self.wave, sample_after(instant), fraction(instant))
    }
}

#[cold]
fn out_of_reach(offset_ui: f64, reach_ui: f64) -> ! {
    panic!(
        "the sampler reads {offset_ui} UI from its instant, but its `reach_ui` is {reach_ui}; return more from that method"
    )
}
