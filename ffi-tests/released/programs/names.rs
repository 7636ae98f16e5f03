//! The items that the manual names in its text and its tables, and no program of it uses.

use ami_sdk::{InUse, Pulse};
use ami_sdk::{parts::*, prelude::*};
use ami_sdk::testing::Lane;

#[derive(Params, Chain)]
struct Transmitter {
    ffe: Ffe<-1, 1, FixedSwing>,
    dac: TxDac,
    noise: TxNoise,
    edges: Edges,
}

#[derive(Parts)]
struct Silicon {
    detector: Alexander,
    filter: Voting,
    interpolator: Interpolator<64>,
    sampler: JitteredSampler,
    rule: Damped<Lms>,
    dac: Dac<7>,
    tail: Tail,
}

#[derive(Parts)]
struct Usual {
    detector: Detector,
    filter: ProportionalIntegral,
    sampler: IdealSampler,
    tail: Tail,
}

#[derive(Params, Chain)]
struct Receiver {
    expected: TxNoise,
    ctle: TableCtle<super::every_block::Table, TailIsi>,
    agc: Agc<Nrz, UnsignedDac<6>>,
    dfe: Dfe<2, Silicon>,
    mlsd: Mlsd<Viterbi>,
}

type Parts = (
    Dfe<3, Usual>,
    (Recovery, LockDetector, GearShift, TapGears<2>, PowerMeter),
    (SummingNode, SampleAndHold, FeedbackTaps<2>, ForwardTaps, PlacedTaps),
    InUse<f64>,
);

fn clock(sampler: &mut impl Sampler, filter: &mut impl LoopFilter, steps: &mut impl PhaseInterpolator, wave: &Window, gains: LoopGains) -> f64 {
    steps.advance(filter.update(sampler.data(wave), gains))
}

fn detector(detector: &impl PhaseDetector, pulse: &Pulse) -> (bool, f64) {
    (detector.reads_edges(), detector.settling_point(pulse, &|volts| volts))
}

fn adaptation(rule: &impl AdaptationRule, dac: &impl DacLevels, boost: &mut impl BoostRule) -> f64 {
    dac.output(dac.code(rule.change(0.1, 0.1, 0.1)) + boost.vote(&[]))
}

fn converter(adc: &mut impl Adc, noise: &mut WhiteNoise, _: (impl NumberFormat, impl SequenceDetector, impl TailTap)) -> f64 {
    adc.convert(arithmetic::libm::exp(0.1), noise) + adc.noise_power()
}

fn firmware(rx: &mut Receiver, dsp: &mut AdcEqualiser<-1, 1, 1>, init: &mut Init) {
    *dsp.ffe.tap_mut(-1) = -0.1;
    *rx.dfe.codes.tap_mut(1) = 20;
    rx.dfe.finish_init(init);
}

fn training<P: Protocol>(tx: &mut Transmitter, training: &mut RxTraining<P>, request: &P::Request, stream: &Stream) {
    if training.receive(stream).is_some() && training.is_ready() && training.send(request) && tx.ffe.move_tap(1, 0.02) {
        training.converge();
    } else {
        training.fail("no reply");
    }
}

fn strobed(lane: &mut Lane, wave: &mut [f64]) -> Result<Vec<f64>> {
    lane.get_wave_with_clock(wave, &[0.0])
}
