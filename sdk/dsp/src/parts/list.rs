//! The parts of a clocked block, by name.

use std::marker::PhantomData;

use ami_format::params::Declare;

use super::adc::{Adc, Converter};
use super::clock::{
    Detector, LinearMuellerMuller, LoopFilter, PhaseDetector, PhaseInterpolator,
    ProportionalIntegral,
};
use super::sampling::{
    ForwardedClock, IdealSampler, JitteredSampler, SampleAndHold, SampleLoop, Sampler, Strobe,
    SummingNode,
};
use super::slicing::{Modulations, Nrz, Slicer};
use super::taps::{AdaptationRule, DacLevels, FloatingTaps, Lms, NumberFormat, SignSign, TailTap};
use crate::context::Field;

/// The parts of a `Dfe`, a `Cdr` or an `AdcEqualiser`. Derive it for a struct that names those which differ from the usual ones.
///
/// A slicer alone is such a list too, as in `Dfe<5, Pam4>`.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// #[derive(Parts)]
/// struct Silicon {
///     #[ami(with(latency(default = 2)))]
///     filter: Voting,
///     dac: Dac<7>,
/// }
///
/// assert_eq!(Dfe::<5, Silicon>::from_tree("").unwrap().cdr.filter.latency, 2);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of this block's parts",
    note = "give a slicer, or a struct with #[derive(Parts)] that has a field for each part, as in `filter: Voting`",
    note = "`dac` and `tail` are parts of a Dfe, and `adc`, `floating` and `format` of an AdcEqualiser",
    note = "if the model lists its parts by position, see \"To upgrade a model\" in docs/changelog.md"
)]
pub trait Parts<R: ReceiverKind = AnalogReceiver> {
    /// Decides the symbols.
    type Slicer: Slicer;
    /// Reads the wave.
    type Sampler: Sampler;
    /// Tells early from late.
    type Detector: PhaseDetector;
    /// Turns votes into moves of the clock.
    type Filter: LoopFilter;
    /// Makes the moves.
    type Interpolator: PhaseInterpolator;
    /// Takes the place of those three.
    type Strobe: ForwardedClock;
    /// Adapts the taps.
    type Rule: AdaptationRule;
    /// Sets each tap of a `Dfe`.
    type Dac: DacLevels;
    /// The IIR tap of a `Dfe`.
    type Tail: TailTap;
    /// The converter of an `AdcEqualiser`.
    type Adc: Adc;
    /// Its floating taps.
    type Floating: FloatingTaps;
    /// Its word lengths.
    type Format: NumberFormat;

    /// Gives a block's parts the figures that stand beside them.
    #[doc(hidden)]
    fn figures<B: Field>(block: Declare<B>) -> Declare<B> {
        block
    }
}

/// The usual parts that differ between an [`AnalogReceiver`] and an [`AdcReceiver`].
pub trait ReceiverKind {
    /// The usual slicer.
    type Slicer: Slicer;
    /// The usual sampler.
    type Sampler: Sampler;
    /// The usual phase detector.
    type Detector: PhaseDetector;
    /// The usual adaptation rule.
    type Rule: AdaptationRule;
    /// What runs its symbols over the wave.
    type SampleLoop: SampleLoop;
    /// Whether it samples only once a UI, and holds its output.
    const HAS_ADC: bool;
}

/// The receiver of a `Dfe` or a `Cdr`.
#[derive(Debug)]
pub struct AnalogReceiver;

impl ReceiverKind for AnalogReceiver {
    type Slicer = Nrz;
    type Sampler = IdealSampler;
    type Detector = Detector;
    type Rule = SignSign;
    type SampleLoop = SummingNode;
    const HAS_ADC: bool = false;
}

/// The receiver of an `AdcEqualiser`.
#[derive(Debug)]
pub struct AdcReceiver;

impl ReceiverKind for AdcReceiver {
    type Slicer = Modulations;
    type Sampler = JitteredSampler;
    type Detector = LinearMuellerMuller;
    type Rule = Lms;
    type SampleLoop = SampleAndHold;
    const HAS_ADC: bool = true;
}

#[diagnostic::do_not_recommend]
impl<S: Slicer, R: ReceiverKind> Parts<R> for S {
    type Slicer = S;
    type Sampler = R::Sampler;
    type Detector = R::Detector;
    type Filter = ProportionalIntegral;
    type Interpolator = ();
    type Strobe = ();
    type Rule = R::Rule;
    type Dac = ();
    type Tail = ();
    type Adc = Converter;
    type Floating = ();
    type Format = ();
}

/// The parts `P` with a [`Strobe`] as their clock, as in `Dfe<4, Strobed>` or `Dfe<1, Strobed<Pam<3>>>`.
#[derive(Debug)]
#[doc(alias = "StrobedDfe")]
pub struct Strobed<P = Nrz>(PhantomData<P>);

impl<P: Parts<R>, R: ReceiverKind> Parts<R> for Strobed<P> {
    type Slicer = P::Slicer;
    type Sampler = P::Sampler;
    type Detector = P::Detector;
    type Filter = P::Filter;
    type Interpolator = P::Interpolator;
    type Strobe = Strobe;
    type Rule = P::Rule;
    type Dac = P::Dac;
    type Tail = P::Tail;
    type Adc = P::Adc;
    type Floating = P::Floating;
    type Format = P::Format;

    fn figures<B: Field>(block: Declare<B>) -> Declare<B> {
        P::figures(block)
    }
}
