//! Maximum-likelihood sequence detection.

use super::mode::Switch;
use crate::context::{
    Block, Init, Params, Result, Sampling, Stream, Symbol, Watched, Written, bail,
};
use crate::kernel::{SILENCE, limit, power_decibels};
use crate::parts::{HeldOutput, SequenceDetector, Viterbi, vectorised};
use crate::solve::SlicerInput;

/// The cursor and alpha follow the DFE after every so many symbols.
const SYMBOLS_PER_UPDATE: u32 = 128;
/// More than any detector's delay.
const REMEMBERED: usize = 256;
/// Init's gain is that of an endless traceback, which a shorter one than this is far from.
const SHORT_TRACEBACK: usize = 12;
/// The limits of the residual, as a share of the way to a threshold.
const MOST_RESIDUAL: f64 = 0.99;
const LEAST_RESIDUAL: f64 = 0.7;

/// Maximum-likelihood sequence detector for 1 + alpha D, which takes the place of the first tap of the DFE before it.
///
/// That DFE still solves and adapts alpha, and its decisions drive the loops. The output is the detector's decision plus
/// what is left of its sample, which is limited so that a simulator slices the same decision. Init shrinks all but the
/// main cursor by the detector's gain, so that a statistical flow finds about its error rate.
///
/// ```
/// use ami_sdk::prelude::*;
///
/// #[derive(Params, Chain)]
/// struct Receiver {
///     agc: Agc,
///     dsp: AdcEqualiser<-6, 8, 1>,
///     mlsd: Mlsd,
/// }
///
/// assert_eq!(Receiver::from_tree("").unwrap().mlsd.detector.traceback, 32);
/// ```
#[derive(Clone, Debug, Params)]
pub struct Mlsd<D: SequenceDetector = Viterbi> {
    /// Off leaves the decisions to the DFE.
    #[ami(constant, default = Switch::On)]
    pub mode: Switch,
    /// The detector.
    pub detector: D,
    /// How far the output may lie from its level, as a share of the way to a threshold. A low one flatters the SNR.
    #[ami(default = 0.9, range = LEAST_RESIDUAL..=MOST_RESIDUAL)]
    pub residual_limit: f64,
    /// The first postcursor, as a share of the cursor.
    #[ami(usage = Out)]
    pub alpha: f64,
    /// What Init expects it to gain over a DFE whose earlier decisions are right, in dB.
    #[ami(usage = Out)]
    pub gain_db: f64,
    written: Written,
    /// `None` while it is bypassed.
    #[ami(skip)]
    state: Option<Box<State>>,
}

#[derive(Clone, Debug)]
struct State {
    delay_ui: usize,
    /// From a level to a threshold, as a share of the cursor.
    half_spacing: f64,
    target: Target,
    /// A ring of the last samples, as shares of the cursor.
    samples: [f64; REMEMBERED],
    latest: u8,
    last_decision: f64,
    output: HeldOutput,
}

/// The cursor and alpha that the DFE works with, as its symbols show them.
#[derive(Clone, Copy, Debug, Default)]
struct Target {
    cursor: f64,
    per_cursor: f64,
    alpha: f64,
    last_decision: f64,
    sums: Sums,
}

#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    symbols: u32,
    level_by_decision: f64,
    decisions: f64,
    tap_by_last_decision: f64,
    last_decisions: f64,
}

impl Target {
    fn set(&mut self, cursor: f64, alpha: f64) {
        self.cursor = cursor.max(SILENCE);
        self.per_cursor = self.cursor.recip();
        self.alpha = limit(alpha, -2.0, 2.0);
    }

    #[inline(always)]
    fn follow(&mut self, symbol: &Symbol) {
        let sums = &mut self.sums;
        sums.symbols += 1;
        sums.level_by_decision += (symbol.sample - symbol.error) * symbol.decision;
        sums.decisions += symbol.decision * symbol.decision;
        sums.tap_by_last_decision += symbol.first_tap * self.last_decision;
        sums.last_decisions += self.last_decision * self.last_decision;
        self.last_decision = symbol.decision;

        if sums.symbols == SYMBOLS_PER_UPDATE {
            self.update();
        }
    }

    #[cold]
    fn update(&mut self) {
        let sums = std::mem::take(&mut self.sums);
        let cursor = sums.level_by_decision / sums.decisions;
        let alpha = sums.tap_by_last_decision / (sums.last_decisions * cursor);
        if alpha.is_finite() {
            self.set(cursor, alpha);
        }
    }
}

impl<D: SequenceDetector> Mlsd<D> {
    /// Scales all but the main cursor.
    fn equalise(&mut self, input: &SlicerInput, mut sampling: Sampling, init: &mut Init) {
        let gain = input.sequence_gain();
        self.gain_db = power_decibels(gain * gain);

        init.impulse.scale(gain.recip());
        let lost = input.cursor * (1.0 - gain.recip());
        init.impulse.cancel_postcursor(sampling.position, 0, -lost);
        sampling.snr = Some(input.snr() * gain * gain);
        init.set_sampling(sampling);
    }
}

impl State {
    #[inline(always)]
    fn run(
        &mut self,
        detector: &mut impl SequenceDetector,
        residual_limit: f64,
        wave: &mut [f64],
        stream: &Stream,
    ) {
        let most = residual_limit * self.half_spacing;
        let delay = self.delay_ui as u8;

        self.output.run(
            wave,
            stream,
            #[inline(always)]
            |symbol| {
                self.target.follow(symbol);
                let Target { alpha, cursor, .. } = self.target;
                // The limit keeps a huge sample from swamping the costs.
                let share = (symbol.sample + symbol.first_tap) * self.target.per_cursor;
                let sample = limit(share, -4.0, 4.0);
                self.latest = self.latest.wrapping_add(1);
                self.samples[usize::from(self.latest)] = sample;

                let decision = detector.decide(sample, alpha);
                let its_sample = self.samples[usize::from(self.latest.wrapping_sub(delay))];
                let residual = its_sample - alpha * self.last_decision - decision;
                self.last_decision = decision;
                (decision + limit(residual, -most, most)) * cursor
            },
        );
    }
}

impl<D: SequenceDetector> Block for Mlsd<D> {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.watch_fields();
        if self.mode == Switch::Off {
            return Ok(());
        }
        let Some(sampling) = init.sampling() else {
            init.warn("it is bypassed, as no block before it decides symbols; put it after an AdcEqualiser or a Dfe that is not Off");
            return Ok(());
        };

        if !sampling.is_current {
            bail!(
                "it takes its samples from the DFE, and would miss the block between them; put it directly after the DFE"
            );
        }

        let levels = init.levels().unwrap_or(2);
        self.detector.start(levels)?;
        let delay_ui = self.detector.delay_ui();
        if delay_ui >= REMEMBERED {
            bail!("the detector's delay is {delay_ui} UI; it may be 255 at most");
        }

        let input = SlicerInput::new(init, sampling.position, levels);
        let mut target = Target::default();
        target.set(input.cursor.abs(), input.alpha);
        self.alpha = target.alpha;
        if delay_ui < SHORT_TRACEBACK {
            init.warn(format_args!(
                "a traceback of {delay_ui} loses gain that Init still counts, so a statistical flow is too hopeful; give {SHORT_TRACEBACK} or more"
            ));
        }
        self.equalise(&input, sampling, init);

        init.request_symbols();
        self.state = Some(Box::new(State {
            delay_ui,
            half_spacing: 0.5 / (levels - 1) as f64,
            target,
            samples: [0.0; REMEMBERED],
            latest: 0,
            last_decision: 0.0,
            output: HeldOutput::new(init.timing),
        }));
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.take_written()?;
        let Some(state) = &mut self.state else {
            return Ok(());
        };

        vectorised(
            #[inline(always)]
            || state.run(&mut self.detector, self.residual_limit, wave, stream),
        );
        self.alpha = state.target.alpha;
        Ok(())
    }
}
