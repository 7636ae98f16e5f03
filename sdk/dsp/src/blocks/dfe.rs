//! The decision-feedback equaliser.

use super::cdr::{Cdr, NewTaps};
use super::mode::Mode;
use crate::context::{
    Block, CloneAndDebug, InUse, Init, Params, Pulse, Result, Start, Stream, Taps, Watched, Written,
};
use crate::parts::{
    Codes, DacLevels, FeedbackTaps, Nrz, Parts, Slicer, TailTap, TapGears, TapLimits, vectorised,
};

/// Decision-feedback equaliser, with the clock that times it.
///
/// It has `N` taps. A tap equals the postcursor that it cancels, in volts of the pulse response, and adapts within
/// the range declared for it. `P` is its slicer, or names its [`Parts`].
#[derive(CloneAndDebug, Params)]
#[ami(declare = P::figures)]
pub struct Dfe<const N: usize, P: Parts = Nrz> {
    /// Adapt zero-forces the taps in Init and follows with sign-sign LMS in GetWave.
    #[ami(default = Mode::Adapt)]
    pub mode: Mode,
    /// The postcursors to cancel, in volts of the pulse response.
    #[ami(usage = InOut, range = -0.5..=0.5)]
    pub taps: Taps<1, N>,
    /// Resolution of a tap in volts; 0 for none.
    #[ami(range = 0.0..=0.1, hide = P::Dac::HAS_CODES)]
    pub step: f64,
    /// How far a tap adapts in one UI, in volts.
    #[ami(default = 5e-5, range = 0.0..=0.01)]
    pub rate: f64,
    /// Limits on the taps that follow the cursor.
    #[ami(hide, constant)]
    pub limits: TapLimits,
    /// The clock.
    pub cdr: Cdr<P>,
    /// The adaptation rule.
    pub rule: P::Rule,
    /// The DAC of each tap.
    pub dac: P::Dac,
    /// The DAC code of each tap.
    pub codes: Codes<P::Dac, N>,
    /// The IIR tap.
    pub tail: P::Tail,
    /// For a control function: true holds the taps, whatever the mode.
    #[ami(hide)]
    pub frozen: bool,
    #[ami(skip)]
    feedback: FeedbackTaps<N>,
    #[ami(skip)]
    gears: TapGears<N>,
    #[ami(skip)]
    given_rate: InUse<f64>,
    /// In volts, for the limits.
    #[ami(skip)]
    cursor: f64,
    written: Written,
}

impl<const N: usize, P: Parts> Dfe<N, P> {
    /// Has `set` change the taps within their declared ranges, and then holds them to the limits.
    fn set_taps(&mut self, set: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if !self.limits.are_set() {
            return set(self);
        }
        self.feedback.confine(self.taps.limits(), &self.dac);
        set(self)?;
        let ranges = self.limits.ranges(
            self.feedback.accumulators(),
            self.taps.limits(),
            self.cursor,
        );
        self.feedback.confine(&ranges, &self.dac);
        Ok(())
    }

    fn take_taps(&mut self) -> Result<()> {
        self.tail.follow()?;
        self.set_taps(|dfe| dfe.feedback.follow(&mut dfe.taps, dfe.step, &dfe.dac))
    }

    /// The limits bound what the first tap cancels, and so move the phase that the clock settles at.
    fn foresee_limits(&mut self, pulse: &Pulse) -> Result<()> {
        let main = self
            .cdr
            .settling_point(pulse, &|volts| self.feedback.cancels(volts));
        let polarity = pulse.at(main).signum();
        self.set_taps(|dfe| {
            dfe.feedback
                .set_all(|tap| polarity * pulse.cursor(main, tap as i32), &dfe.dac);
            Ok(())
        })
    }

    fn solve(&mut self, pulse: &Pulse, main: f64, init: &mut Init) -> Result<()> {
        if self.taps.take_was_set() {
            init.warn_of_unused_value("taps");
        }
        self.set_taps(|dfe| {
            dfe.feedback.zero_force(pulse, main, &dfe.dac, init);
            Ok(())
        })?;

        let polarity = pulse.at(main).signum();
        self.tail
            .solve(&|index| polarity * pulse.cursor(main, (N + 1 + index) as i32));
        self.tail.warn(init);
        Ok(())
    }

    fn cancel_postcursors(&self, pulse: &Pulse, main: f64, init: &mut Init) {
        self.feedback.cancel_postcursors(pulse, main, init);

        let polarity = pulse.at(main).signum();
        for (index, volts) in self.tail.response().into_iter().enumerate() {
            init.impulse
                .cancel_postcursor(main, N + 1 + index, polarity * volts);
        }
    }

    /// Takes the fields as they are now.
    fn follow(&mut self) -> Result<()> {
        self.codes.take_written(&mut self.taps, &self.dac);
        if self.take_written()? {
            self.take_taps()?;
        }
        if self.given_rate.changes_to(self.rate) {
            self.cdr.lock.hand_over_gears();
            self.gears = TapGears::default();
        }
        self.cdr.follow()
    }

    fn adapts(&self) -> bool {
        self.mode == Mode::Adapt && !self.frozen && self.rate > 0.0
    }

    fn recover(&mut self, wave: &[f64], stream: &Stream) -> Result<()> {
        let adapts = self.adapts();
        let cancelled = |postcursor: f64| match self.mode {
            Mode::Off => 0.0,
            _ if adapts => self.feedback.cancels(postcursor),
            _ => self.feedback.volts()[0],
        };

        let new_taps = self.cdr.recover(wave, stream, adapts, &cancelled)?;
        let postcursor = |number: usize| match new_taps {
            NewTaps::From { pulse, main } => pulse.cursor(main, number as i32),
            _ => 0.0,
        };
        if adapts && !matches!(new_taps, NewTaps::None) {
            self.tail.solve(&|index| postcursor(N + 1 + index));
            self.cursor = postcursor(0).abs();
            let volts: [f64; N] = std::array::from_fn(|tap| postcursor(tap + 1));
            self.set_taps(|dfe| {
                dfe.feedback.set_all(|tap| volts[tap - 1], &dfe.dac);
                Ok(())
            })?;
        } else if let Some(cursor) = self.cdr.lock.measured_cursor(stream).filter(|_| adapts) {
            self.cursor = cursor;
            self.set_taps(|_| Ok(()))?;
        }

        self.cdr.lock.judge_taps(
            &mut self.gears,
            &self.feedback,
            &self.rule,
            self.rate,
            stream,
        );
        Ok(())
    }

    #[inline(always)]
    fn run(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        let is_on = self.mode != Mode::Off;
        let adapts = self.adapts();
        let rate = self.gears.narrowed(self.rate);
        // A copy can stay in registers.
        let mut taps = self.feedback;

        self.cdr.run(
            wave,
            stream,
            #[inline(always)]
            |slicer, symbol| {
                symbol.decide(slicer.slice(symbol.sample));
                let of_taps = taps.push(symbol);
                let feedback = self.tail.push(taps.dropped_decision(), of_taps);

                if adapts {
                    taps.adapt(&self.rule, rate, symbol.error, &self.dac);
                    self.tail.adapt(&self.rule, rate, symbol.error);
                } else if !is_on {
                    symbol.first_tap = 0.0;
                    return 0.0;
                }
                feedback
            },
        )?;

        self.feedback = taps;
        Ok(())
    }

    fn report(&mut self) {
        self.taps.copy_from_slice(self.feedback.volts());
        self.codes.report(self.feedback.volts(), &self.dac);
        self.watch_fields();
    }
}

impl<const N: usize, P: Parts> Block for Dfe<N, P> {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.limits.require_possible(N)?;
        let pulse = init.impulse.pulse();
        self.cursor = pulse.at(pulse.peak()).abs();
        self.take_taps()?;

        // With no rate, only Init adapts.
        let is_reset = init.start == Start::Given && self.rate > 0.0;
        let solves = self.mode == Mode::Adapt && !is_reset;
        if solves && self.limits.are_set() {
            self.feedback.confine(self.taps.limits(), &self.dac);
            self.foresee_limits(&pulse)?;
        }
        let cancelled = |postcursor: f64| match self.mode {
            Mode::Off => 0.0,
            _ if solves => self.feedback.cancels(postcursor),
            _ => self.feedback.volts()[0],
        };
        let sampling = self.cdr.start(init, &pulse, N, &cancelled)?;

        self.cursor = pulse.at(sampling.position).abs();
        if solves {
            self.solve(&pulse, sampling.position, init)?;
        } else {
            self.set_taps(|_| Ok(()))?;
        }
        if self.mode != Mode::Off {
            self.cancel_postcursors(&pulse, sampling.position, init);
        }
        init.set_sampling(sampling);
        self.cdr.budget.report_unless_searched(init);
        self.given_rate = InUse::new(self.rate);
        self.report();
        Ok(())
    }

    fn finish_init(&mut self, init: &mut Init) {
        self.cdr.finish_init(init);
    }

    fn settling_ui(&self) -> u32 {
        self.cdr.settling_ui()
    }

    fn chosen_levels(&self) -> Option<usize> {
        self.cdr.chosen_levels()
    }

    fn reports_ticks(&self) -> bool {
        self.cdr.reports_ticks()
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.follow()?;
        stream.in_periods(wave, self.cdr.lock.period(), |piece, stream| {
            self.recover(piece, stream)?;
            vectorised(
                #[inline(always)]
                || self.run(piece, stream),
            )
        })?;
        self.report();
        Ok(())
    }
}
