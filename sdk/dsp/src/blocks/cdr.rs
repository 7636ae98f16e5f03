//! Clock and data recovery, which also drives a DFE.

use ami_format::params::Declare;

use super::mode::Mode;
use crate::context::{
    Block, CloneAndDebug, Dither, InUse, Init, Params, Pulse, Result, Sampling, Start, Stream,
    Symbol, Watched, Written, bail,
};
use crate::kernel::{SILENCE, first_non_finite};
use crate::parts::{
    AnalogReceiver, Aperture, ClockBudget, DacLevels, ForwardedClock, LockPoint, LoopFilter,
    LoopGains, NextUi, Nrz, Parts, PhaseDetector, PhaseInterpolator, Reacquisition, ReceiverKind,
    Recovery, SampleLoop, Sampler, Slicer, Timebase, vectorised,
};

/// Clock and data recovery.
///
/// By itself it reports clock ticks and leaves the wave as it is. A [`Dfe`](super::Dfe) and an
/// [`AdcEqualiser`](super::AdcEqualiser) each have one inside. `P` names its [`Parts`].
#[derive(CloneAndDebug, Params)]
#[ami(declare = Self::with_its_parts)]
pub struct Cdr<P: Parts<R> = Nrz, R: ReceiverKind = AnalogReceiver> {
    /// Fixed keeps the phase that Init found; Off does too, but reports no clock ticks.
    #[ami(default = Mode::Adapt, hide = Self::IS_FORWARDED)]
    pub mode: Mode,
    /// The phase detector.
    #[ami(hide = Self::IS_FORWARDED)]
    pub detector: P::Detector,
    /// Order of the loop: 2 also learns a frequency offset.
    #[ami(default = 2, range = 1..=2, hide = Self::IS_FORWARDED)]
    pub order: u8,
    /// Phase change for a vote of 1, such as one early or late decision, in UI.
    #[ami(type = UI, default = 0.00390625, range = 0.0001..=0.05, hide = Self::IS_FORWARDED)]
    pub step: f64,
    /// Change of the period for each vote, as a share of the step.
    #[ami(default = 0.001, range = 0.0..=0.05, hide = Self::IS_FORWARDED)]
    pub integral_gain: f64,
    /// The modulation.
    pub slicer: P::Slicer,
    /// The loop filter.
    #[ami(hide = Self::IS_FORWARDED)]
    pub filter: P::Filter,
    /// The phase interpolator.
    #[ami(hide = Self::IS_FORWARDED)]
    pub interpolator: P::Interpolator,
    /// The samplers.
    pub sampler: P::Sampler,
    /// The forwarded clock.
    pub strobe: P::Strobe,
    /// Lock detection and recovery.
    pub lock: Recovery,
    /// What a statistical flow is told of the clock.
    #[ami(side = Rx, hide = Self::IS_FORWARDED)]
    pub budget: ClockBudget,
    /// For a control function: true holds the loop at its frequency, whatever the mode.
    #[ami(hide)]
    pub frozen: bool,
    #[ami(skip)]
    node: R::SampleLoop,
    #[ami(skip)]
    last_vote: f64,
    #[ami(skip)]
    next_move_ui: f64,
    #[ami(skip)]
    given_gains: InUse<[f64; 2]>,
    #[ami(skip)]
    is_off: InUse<bool>,
    written: Written,
}

/// What [`Cdr::recover`] asks of the DFE around it.
#[derive(Debug)]
pub enum NewTaps<'a> {
    /// They stay as they are.
    None,
    /// They have latched up, and start again from 0.
    Cleared,
    /// They take the postcursors of the pulse response that was measured.
    From {
        /// That response.
        pulse: &'a Pulse,
        /// The position of its main cursor.
        main: f64,
    },
}

impl NewTaps<'_> {
    fn cleared_if(is_latched_up: bool) -> Self {
        if is_latched_up {
            Self::Cleared
        } else {
            Self::None
        }
    }
}

/// What the slicer sees with the main cursor at the position `main`.
fn lock_point(
    pulse: &Pulse,
    main: f64,
    cancelled: &dyn Fn(f64) -> f64,
    symbol_power: f64,
) -> LockPoint {
    let cursor = pulse.at(main);
    let postcursor = cursor.signum() * pulse.cursor(main, 1);
    let imbalance = postcursor - cancelled(postcursor) - cursor.signum() * pulse.cursor(main, -1);
    LockPoint::new(
        cursor.abs(),
        imbalance / cursor.abs().max(SILENCE),
        symbol_power,
    )
}

/// For a block around this one, which calls these in place of `init` and `process`.
impl<P: Parts<R>, R: ReceiverKind> Cdr<P, R> {
    const IS_FORWARDED: bool = P::Strobe::IS_FORWARDED;

    fn with_its_parts(cdr: Declare<Self>) -> Declare<Self> {
        P::figures(cdr.of_adc(R::HAS_ADC))
    }

    /// Starts the clock at `position` in the pulse response, for a block with so many `taps` and these lanes.
    pub fn start_at(
        &mut self,
        position: f64,
        lock_point: LockPoint,
        taps: usize,
        apertures: Vec<Aperture>,
        init: &mut Init,
    ) -> Result<()> {
        self.require_edges()?;
        let ui = init.timing.require_samples_per_ui(4.0)?;
        let phase = (position / ui).rem_euclid(1.0);
        let rounding = self.interpolator.start(phase)? - phase;
        self.expect(lock_point);
        self.sampler.start();
        self.strobe.start(position, init);

        let timebase = Timebase {
            position: position + rounding * ui,
            reach_ui: self.sampler.reach_ui(),
            apertures,
            is_forwarded: Self::IS_FORWARDED,
            is_silent: self.mode == Mode::Off,
        };
        self.node = SampleLoop::start(timebase, init.timing)?;
        self.lock
            .start(init.timing, self.slicer.level_count(), taps);
        self.given_gains = InUse::new([self.step, self.integral_gain]);
        self.is_off = InUse::new(self.mode == Mode::Off);
        self.watch_fields();
        Ok(())
    }

    /// Tells the detector and the slicer what they will see.
    pub fn expect(&mut self, lock_point: LockPoint) {
        self.detector.start(lock_point);
        self.slicer.start(lock_point.cursor);
    }

    /// Whether the loop moves the clock.
    pub fn is_running(&self) -> bool {
        self.mode == Mode::Adapt && !self.frozen && !Self::IS_FORWARDED
    }

    /// When a clock that its loop does not move next samples, in UI after the start of the current samples.
    pub fn fixed_time_ui(&self) -> Option<f64> {
        (!self.is_running()).then(|| self.node.next_ui())
    }

    /// Has the clock, if it is running, sample `time_ui` after the start of the current samples, and `drift_ui` later in each UI.
    pub fn jump(&mut self, time_ui: f64, drift_ui: f64, stream: &Stream) -> Result<()> {
        if !self.is_running() {
            return Ok(());
        }
        let skip_ui = self
            .interpolator
            .jump(self.node.next_ui(), time_ui, stream)?;
        self.node.skip(skip_ui);
        self.filter.set_drift(drift_ui);
        Ok(())
    }

    /// Takes the fields as they are now. Call it once for each `process`.
    pub fn follow(&mut self) -> Result<()> {
        if self.take_written()? {
            self.is_off
                .require("cdr.mode, to or from Off,", self.mode == Mode::Off)?;
            self.require_edges()?;
        }
        if self.given_gains.changes_to([self.step, self.integral_gain]) {
            self.lock.hand_over_gears();
        }
        Ok(())
    }

    /// `decide` takes each sampled symbol, fills it in, and gives the volts that a summing node takes off the next UI.
    ///
    /// Cut the wave with [`Stream::in_periods`] at the period of `lock`. It is fastest within [`vectorised`].
    #[inline(always)]
    pub fn run(
        &mut self,
        wave: &mut [f64],
        stream: &mut Stream,
        mut decide: impl FnMut(&mut P::Slicer, &mut Symbol) -> f64,
    ) -> Result<()> {
        let gains = self.gains();
        let mut vote = self.last_vote;
        let mut next_move_ui = self.next_move_ui;
        let mut votes = 0.0;

        self.node.run_on(
            self.strobe.latches(wave, stream),
            &mut self.sampler,
            wave,
            stream,
            #[inline(always)]
            |previous, symbol| {
                if Self::IS_FORWARDED {
                    let feedback = decide(&mut self.slicer, symbol);
                    self.lock.count(symbol, 0.0, 0.0);
                    return NextUi {
                        move_ui: 0.0,
                        feedback,
                    };
                }

                // A vote acts two UI late, as in silicon. That also lets the processor work on three UI at once.
                let wanted_ui = self.filter.update(vote, gains);
                let move_ui =
                    std::mem::replace(&mut next_move_ui, self.interpolator.advance(wanted_ui));

                let feedback = decide(&mut self.slicer, symbol);
                vote = self
                    .detector
                    .vote(&Self::for_timing(previous), &Self::for_timing(symbol));
                votes += vote + wanted_ui;
                self.lock.count(symbol, vote, move_ui);
                NextUi { move_ui, feedback }
            },
        );

        self.last_vote = vote;
        self.next_move_ui = next_move_ui;
        // The loop's limits would hide it. A sample that is not finite gets an error of its own.
        if !votes.is_finite() && first_non_finite(wave).is_none() {
            bail!(
                "the phase detector voted {votes}, or the loop filter gave that; look for a division by zero in `vote` or `update`"
            );
        }
        Ok(())
    }

    /// How the clock dithers, given what the ISI does to it. The loop's latency counts where that is wider.
    pub fn dither(&self, pulse: &Pulse, main: f64, taps: usize) -> Dither {
        if self.mode != Mode::Adapt || Self::IS_FORWARDED {
            return Dither::default();
        }
        let narrows = self.order >= 2 && self.integral_gain > 0.0;
        let shifts = self.lock.gear_shifts.min(8) * u8::from(narrows);
        let step_ui = self.step / f64::from(1u16 << shifts);

        let of_isi = self.detector.dither(pulse, main, taps, step_ui);
        let cycle_ui = step_ui * self.filter.limit_cycle_steps();
        Dither::new(of_isi.sigma_ui, of_isi.bound_ui.max(cycle_ui))
    }

    /// An ADC's FFE shapes the first postcursor for its DFE, so a detector must not add that back as it does an analog one's.
    #[inline(always)]
    fn for_timing(symbol: &Symbol) -> Symbol {
        let mut symbol = *symbol;
        if R::HAS_ADC {
            symbol.first_tap = 0.0;
        }
        symbol
    }

    fn require_edges(&self) -> Result<()> {
        if R::HAS_ADC && self.detector.reads_edges() {
            bail!(
                "the phase detector needs edge samples, but an ADC samples once a UI; use LinearMuellerMuller, or, if \
                 yours reads no `edge`, give it `fn reads_edges(&self) -> bool {{ false }}`"
            );
        }
        Ok(())
    }

    fn gains(&mut self) -> LoopGains {
        let step = self.step * f64::from(self.is_running());
        let mut integral = step * self.integral_gain;
        if self.order < 2 {
            self.filter.forget_frequency();
            integral = 0.0;
        }

        // The integral path takes a vote at once, so the step is the sum of both paths.
        let proportional = step - integral;
        self.lock.narrowed(LoopGains {
            proportional,
            integral,
        })
    }
}

/// For an analog block around this one, which has so many `taps`. `cancelled` says how many volts of a first postcursor
/// it takes off.
impl<P: Parts> Cdr<P> {
    /// Where the clock settles in the pulse response, in samples.
    pub fn settling_point(&self, pulse: &Pulse, cancelled: &dyn Fn(f64) -> f64) -> f64 {
        if Self::IS_FORWARDED {
            return pulse.eye_centre(cancelled);
        }
        self.detector.settling_point(pulse, cancelled)
    }

    /// Starts the clock there, and gives what the block is to [tell Init](Init::set_sampling) once it has changed the responses.
    pub fn start(
        &mut self,
        init: &mut Init,
        pulse: &Pulse,
        taps: usize,
        cancelled: &dyn Fn(f64) -> f64,
    ) -> Result<Sampling> {
        init.timing.require_samples_per_ui(4.0)?;
        init.set_levels(self.slicer.level_count());
        let main = self.settling_point(pulse, cancelled);
        let is_reset =
            init.start == Start::Given && self.mode == Mode::Adapt && !Self::IS_FORWARDED;
        let position = if is_reset { 0.0 } else { main };

        let symbol_power = self.slicer.symbol_power();
        let lock_point = lock_point(pulse, main, cancelled, symbol_power);
        self.start_at(position, lock_point, taps, Vec::new(), init)?;
        if taps > 0 {
            self.lock.expect_cursor(lock_point.cursor);
        }

        let mut sampling = Sampling::new(main, symbol_power);
        sampling.dither = self.dither(pulse, main, taps);
        Ok(sampling)
    }

    /// Restarts a clock that is lost, and tells a block whose taps adapt how to set them. Call it before each [`run`](Self::run).
    pub fn recover(
        &mut self,
        wave: &[f64],
        stream: &Stream,
        taps_adapt: bool,
        cancelled: &dyn Fn(f64) -> f64,
    ) -> Result<NewTaps<'_>> {
        let is_running = self.is_running();
        let (estimate, is_lost) = match self.lock.listen(wave, stream, is_running || taps_adapt) {
            Some(Reacquisition::Restart(estimate)) => (estimate, true),
            Some(Reacquisition::Review(estimate)) => (estimate, false),
            Some(Reacquisition::Reset { is_latched_up }) => {
                if is_running {
                    self.filter.forget_frequency();
                }
                return Ok(NewTaps::cleared_if(is_latched_up));
            }
            // On a strobe there is no clock to find first.
            None if Self::IS_FORWARDED => {
                let is_latched_up = self.lock.has_latched_up(stream);
                return Ok(NewTaps::cleared_if(is_latched_up));
            }
            None => return Ok(NewTaps::None),
        };

        let mut main = estimate.position_at(self.node.next_ui());
        if is_running {
            main = self.detector.settling_point(estimate.pulse(), cancelled);
        }
        // After a review the loop follows the taps, without a jump that could cost a symbol.
        if is_lost {
            let time_ui = estimate.time_of(main);
            let drift_ui = estimate.drift_ui();
            let lock_point = lock_point(
                estimate.pulse(),
                main,
                cancelled,
                self.slicer.symbol_power(),
            );
            self.expect(lock_point);
            self.jump(time_ui, drift_ui, stream)?;
        }
        let pulse = self.lock.estimate().map(|estimate| estimate.pulse());
        Ok(pulse.map_or(NewTaps::None, |pulse| NewTaps::From { pulse, main }))
    }
}

impl<P: Parts> Block for Cdr<P> {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        const {
            assert!(
                !P::Dac::HAS_CODES && size_of::<P::Tail>() == 0,
                "a Cdr has no taps; remove the parts `dac` and `tail`, or use a Dfe"
            )
        };
        let pulse = init.impulse.pulse();
        let sampling = self.start(init, &pulse, 0, &|_| 0.0)?;
        init.set_sampling(sampling);
        self.node.only_watch();
        self.budget.report_unless_searched(init);
        Ok(())
    }

    fn finish_init(&mut self, init: &mut Init) {
        self.budget.report(init);
    }

    fn chosen_levels(&self) -> Option<usize> {
        Some(self.slicer.level_count())
    }

    fn settling_ui(&self) -> u32 {
        Recovery::SETTLING_UI
    }

    fn reports_ticks(&self) -> bool {
        self.mode != Mode::Off
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.follow()?;
        stream.in_periods(wave, self.lock.period(), |piece, stream| {
            self.recover(piece, stream, false, &|_| 0.0)?;
            vectorised(
                #[inline(always)]
                || {
                    self.run(
                        piece,
                        stream,
                        #[inline(always)]
                        |slicer, symbol| {
                            symbol.decide(slicer.slice(symbol.sample));
                            0.0
                        },
                    )
                },
            )
        })
    }
}
