//! The block: its parameters, its Init, and its loop over the parts.

use std::ops::RangeInclusive;

use super::digital::Digital;
use super::taps::{GivenTaps, in_format, include_rounding};
use crate::blocks::cdr::Cdr;
use crate::blocks::mode::Mode;
use crate::context::{
    Block, CloneAndDebug, InUse, Init, Params, Result, Start, Stream, Taps, Watched, Written,
};
use crate::parts::{
    AdaptationRule, Adc, AdcReceiver, FloatingTaps, ForwardedClock, LockPoint, LoopFilter,
    Modulations, NumberFormat, Parts, Reacquisition, Recovery, Sampler, Slicer, TapLimits,
    WhiteNoise, vectorised,
};
use crate::solve::{ConverterInput, Design, Designer, jitter_noise_power};

/// A receiver that is locked starts again only for this much more SNR, which is 1.5 dB.
const CLEAR_GAIN: f64 = 1.4;

/// The share of the error's power.
const HARMFUL_CLIPPING: f64 = 0.05;

/// Floating FFE taps may have to be placed again, once the others have settled.
const PLACING_UI: u32 = 10_000;

/// ADC, symbol-spaced FFE, DFE and Mueller-Mueller clock, all adapted on one error.
///
/// The FFE has the taps `FIRST` to `LAST`, and the DFE has `DFE` fixed taps, one at least. `P` is its slicer, or names
/// its [`Parts`]. The output is the slicer's input, held for a UI, so the width of its eye means nothing.
#[derive(CloneAndDebug, Params)]
#[ami(declare = P::figures)]
pub struct AdcEqualiser<
    const FIRST: i32,
    const LAST: usize,
    const DFE: usize,
    P: Parts<AdcReceiver> = Modulations,
> {
    /// Adapt solves the taps in Init and follows with LMS in GetWave. Fixed keeps the taps given.
    #[ami(default = Mode::Adapt)]
    pub mode: Mode,
    /// Where Adapt begins in GetWave.
    pub start: Start,
    /// The sampler and the quantiser.
    pub adc: P::Adc,
    /// FFE weights; 0 is the main tap and -1 the first precursor.
    #[ami(usage = InOut, range = -2.0..=2.0)]
    pub ffe: Taps<FIRST, LAST>,
    /// The postcursors to cancel, as shares of the cursor.
    #[ami(usage = InOut, range = -0.85..=0.85)]
    pub dfe: Taps<1, DFE>,
    /// Limits on the sum of those taps.
    #[ami(hide, constant)]
    pub limits: TapLimits,
    /// Taps that Init places.
    pub floating: P::Floating,
    /// The LMS step, as a share of the power at a tap.
    #[ami(default = P::Rule::DIGITAL_RATE, range = 0.0..=0.005)]
    pub rate: f64,
    /// The clock.
    pub cdr: Cdr<P, AdcReceiver>,
    /// The power of the symbols over that of the error at the slicer, in dB.
    #[ami(usage = Out)]
    pub snr_db: f64,
    /// The model's own noise at the slicer, in volts. GetWave has it in the wave, and returns 0.
    #[ami(reserved = Rx_Noise, usage = Out, shared, side = Rx)]
    pub noise: f64,
    /// How many samples have lain beyond the converter's range.
    #[ami(usage = Out, safeguard)]
    pub clipped: u32,
    /// The adaptation rule.
    pub rule: P::Rule,
    /// The word lengths.
    pub format: P::Format,
    /// For a control function: true holds the taps, whatever the mode. The clock goes on.
    #[ami(hide)]
    pub frozen: bool,
    #[ami(skip)]
    white_noise: WhiteNoise,
    #[ami(skip)]
    digital: Digital,
    /// Of the fixed and the floating taps.
    #[ami(skip)]
    ffe_limits: Vec<RangeInclusive<f64>>,
    /// Room for the design of a restart.
    #[ami(skip)]
    design: Option<Design>,
    /// In V², at the converter.
    #[ami(skip)]
    jitter_noise: f64,
    #[ami(skip)]
    input: ConverterInput,
    #[ami(skip)]
    is_off: InUse<bool>,
    written: Written,
}

impl<const FIRST: i32, const LAST: usize, const DFE: usize, P: Parts<AdcReceiver>>
    AdcEqualiser<FIRST, LAST, DFE, P>
{
    const MAIN: usize = {
        assert!(
            FIRST <= 0,
            "the FFE needs a main tap, which is tap 0; precursors are negative, as in AdcEqualiser<-5, 14, 1>"
        );
        FIRST.unsigned_abs() as usize
    };

    fn design(&self, designer: &Designer, given: &GivenTaps, init: &mut Init) -> Design {
        let design = match self.mode {
            Mode::Adapt => self.solve(designer, given),
            _ => designer.with_taps(&given.ffe, &given.floating, &given.feedback),
        };

        let design = design.and_then(|design| in_format(design, &self.format, designer));
        design.unwrap_or_else(|| {
            init.warn("no signal reaches the slicer; check the channel, the gains before this block, and that its main tap is positive");
            designer.without_signal(&self.ffe, &given.feedback, self.adc.full_scale())
        })
    }

    /// If the taps pass their limits, it solves again within those, so that the FFE makes up for it.
    fn solve(&self, designer: &Designer, given: &GivenTaps) -> Option<Design> {
        let mut feedback = given.feedback[..DFE].to_vec();
        let design = designer.solve(&feedback, self.floating.reach())?;
        if !self.limits.are_set() {
            return Some(design);
        }

        let weights: [f64; DFE] = std::array::from_fn(|tap| design.feedback[tap].weight);
        let ranges = self.limits.ranges(&weights, self.dfe.limits(), 1.0);
        for (tap, range) in feedback.iter_mut().zip(ranges) {
            tap.limits = range;
        }
        designer.solve(&feedback, self.floating.reach())
    }

    fn warn_of_adaptation(&mut self, start: Start, init: &mut Init) {
        for (name, was_set) in [
            ("ffe", self.ffe.take_was_set()),
            ("dfe", self.dfe.take_was_set()),
        ] {
            if was_set && start == Start::Solved {
                init.warn_of_unused_value(name);
            }
        }

        let of_ffe = ("ffe", FIRST, &self.ffe[..], self.ffe.limits());
        for (name, first, weights, limits) in [of_ffe, ("dfe", 1, &self.dfe, self.dfe.limits())] {
            let taps = (first..).zip(weights).zip(limits);
            for ((tap, weight), limits) in taps.filter(|((tap, _), _)| *tap != 0) {
                init.warn_if_at_limit(&format!("{name}.{tap}"), *weight, limits.clone());
            }
        }
    }

    /// Takes the fields as they are now.
    fn follow(&mut self) -> Result<()> {
        if self.take_written()? {
            self.is_off
                .require("mode, to or from Off,", self.mode == Mode::Off)?;
            self.format.follow(self.adc.volts_per_code())?;
            self.digital.confine_dfe(self.dfe.limits());
            let floating = self.floating.rows().map(|rows| &rows[..]);
            self.digital.take_written(&self.ffe, &self.dfe, floating)?;
            self.digital
                .limit_dfe::<DFE>(&self.limits, self.dfe.limits());
        }
        self.digital.set_rate(self.rate * f64::from(self.adapts()));
        self.cdr.follow()
    }

    fn adapts(&self) -> bool {
        self.mode == Mode::Adapt && !self.frozen
    }

    /// Does what Init did, from the wave, if the loops are lost or have settled badly.
    fn recover(&mut self, wave: &[f64], stream: &Stream) -> Result<()> {
        let solves = self.adapts() && self.rate > 0.0;
        let fixed_time_ui = self.cdr.fixed_time_ui();
        let may_restart = match solves {
            true => !self.digital.is_starting(),
            false => self.cdr.is_running(),
        };
        let (estimate, is_lost) = match self.cdr.lock.listen(wave, stream, may_restart) {
            Some(Reacquisition::Restart(estimate)) => (estimate, true),
            Some(Reacquisition::Review(estimate)) if solves => (estimate, false),
            Some(Reacquisition::Reset { .. }) if fixed_time_ui.is_none() => {
                self.cdr.filter.forget_frequency();
                return Ok(());
            }
            _ => return Ok(()),
        };
        let Some(design) = &mut self.design else {
            return Ok(());
        };

        estimate.fixed_time_ui = fixed_time_ui;
        let noise_power = self.adc.noise_power() + self.jitter_noise;
        self.digital.describe(design);
        let present_snr = estimate
            .with_taps(design, Self::MAIN, noise_power)
            .map(|()| design.snr);
        let is_found = if solves {
            self.digital.describe(design);
            let mut found = estimate.solve(design, &self.ffe_limits, Self::MAIN, noise_power);

            let groups = self.floating.groups();
            if groups.count > 0 && design.floating.len() == groups.count * groups.taps {
                found = found
                    .and_then(|()| estimate.place_groups(design, groups, Self::MAIN, noise_power))
                    .and_then(|()| {
                        estimate.solve(design, &self.ffe_limits, Self::MAIN, noise_power)
                    });
            }
            found.is_some()
        } else {
            present_snr.is_some()
        };
        if !is_found || !(is_lost || design.snr > CLEAR_GAIN * present_snr.unwrap_or(0.0)) {
            return Ok(());
        }

        let time_ui = estimate.time_of(design.position);
        let drift_ui = estimate.drift_ui();
        self.cdr.jump(time_ui, drift_ui, stream)?;
        self.cdr.expect(lock_point(design, &self.cdr.slicer));
        self.digital.confine_dfe(self.dfe.limits());
        self.digital.restart(design);

        if !is_lost {
            self.cdr.lock.count_restart();
        }
        self.cdr.lock.expect_snr(design.snr);
        Ok(())
    }

    #[inline(always)]
    fn run(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        let full_scale = self.adc.full_scale();
        let mut clipped = 0;
        let mut convert = self.adc.prepared();

        self.cdr.run(
            wave,
            stream,
            #[inline(always)]
            |slicer, symbol| {
                // A sample is equalised one UI after it is taken, as in silicon. The processor then works on both at once.
                clipped += u32::from(symbol.sample.abs() > full_scale);
                let converted = convert(symbol.sample, &mut self.white_noise);
                self.digital
                    .decide(slicer, &self.rule, &self.format, symbol);
                self.digital.push(converted);
                0.0
            },
        )?;

        self.clipped = self.clipped.saturating_add(clipped).min(i32::MAX as u32);
        Ok(())
    }

    fn report(&mut self) {
        self.digital.report(
            &self.format,
            &mut self.ffe,
            &mut self.dfe,
            self.floating.rows(),
        );
        self.snr_db = self.digital.snr_db();
        self.watch_fields();
    }
}

fn lock_point(design: &Design, slicer: &impl Slicer) -> LockPoint {
    LockPoint::new(design.cursor, design.imbalance, slicer.symbol_power())
}

impl<const FIRST: i32, const LAST: usize, const DFE: usize, P: Parts<AdcReceiver>> Block
    for AdcEqualiser<FIRST, LAST, DFE, P>
{
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        init.set_levels(self.cdr.slicer.level_count());
        init.full_scale = None;
        self.is_off = InUse::new(self.mode == Mode::Off);
        if self.mode == Mode::Off {
            let pulse = init.impulse.pulse();
            self.cdr.slicer.start(pulse.at(pulse.peak()).abs());
            self.watch_fields();
            return Ok(());
        }
        init.timing.require_samples_per_ui(4.0)?;
        self.limits.require_possible(DFE)?;
        self.adc.start(init)?;
        self.format.follow(self.adc.volts_per_code())?;

        let given = GivenTaps::new(&self.ffe, &self.dfe, &mut self.floating)?;
        let groups = self.floating.groups();
        let symbol_power = self.cdr.slicer.symbol_power();
        self.jitter_noise = jitter_noise_power(init, self.cdr.sampler.jitter_ui(), symbol_power);
        let designer = Designer::new(
            init,
            self.ffe.limits(),
            Self::MAIN,
            symbol_power,
            self.adc.noise_power() + self.jitter_noise,
            groups,
        );
        let mut design = self.design(&designer, &given, init);
        self.input = ConverterInput::new(init, design.position, self.cdr.slicer.level_count());
        let taps = design.ffe.len() + design.feedback.len();
        let lock_point = lock_point(&design, &self.cdr.slicer);
        self.cdr.start_at(
            design.position,
            lock_point,
            taps,
            self.adc.apertures(),
            init,
        )?;
        let dither = self.cdr.dither(&init.impulse.pulse(), design.position, DFE);

        designer.apply(&design, init);
        if let Some(mut sampling) = init.sampling() {
            sampling.dither = dither;
            init.set_sampling(sampling);
            // The FFE has delayed the main cursor by whole UI.
            self.cdr.strobe.start(sampling.position, init);
        }
        include_rounding(&mut design, &self.format, symbol_power, init);

        self.noise = init.impulse.included_noise_rms();
        self.white_noise = WhiteNoise::new(self.adc.seed());
        self.ffe_limits = self.ffe.limits().into();
        self.ffe_limits
            .resize(design.ffe.len(), -groups.limit..=groups.limit);
        self.digital = Digital::new(
            &design,
            &self.ffe_limits,
            Self::MAIN,
            groups.span,
            self.cdr.slicer.level_count(),
            symbol_power,
        );
        self.digital
            .limit_dfe::<DFE>(&self.limits, self.dfe.limits());
        self.report();

        self.cdr.lock.expect_snr(design.snr);
        self.cdr.budget.report_unless_searched(init);
        self.design = Some(design);

        if self.mode == Mode::Adapt {
            let start = if init.start == Start::Given {
                Start::Given
            } else {
                self.start
            };
            self.warn_of_adaptation(start, init);
            if start == Start::Given {
                self.digital
                    .start_from(&given.ffe[..self.ffe.len()], &given.feedback[..DFE]);
            }
        }
        Ok(())
    }

    fn finish_init(&mut self, init: &mut Init) {
        self.cdr.budget.report(init);
        self.noise = init.impulse.included_noise_rms();
        let Some(design) = &self.design else {
            return;
        };

        // Clipping matters once it rivals the other errors, since it comes in rare and large ones.
        let clipping = self.input.clipping(self.adc.full_scale());
        let ffe_gain: f64 = design.ffe.iter().map(|weight| weight * weight).sum();
        let error_power =
            self.cdr.slicer.symbol_power() * design.cursor * design.cursor / design.snr;
        if clipping.power * ffe_gain > HARMFUL_CLIPPING * error_power {
            init.warn(format_args!(
                "about {:.2}% of the samples will clip, which Init's response does not show; lower the gain before the converter, or raise adc.full_scale",
                100.0 * clipping.share
            ));
        }
    }

    fn full_scale(&self) -> Option<f64> {
        (self.mode != Mode::Off).then(|| self.adc.full_scale())
    }

    fn settling_ui(&self) -> u32 {
        let placing = PLACING_UI * u32::from(self.floating.groups().count > 0);
        let reset = Recovery::SETTLING_UI * u32::from(self.start == Start::Given);
        Recovery::SETTLING_UI + placing + reset
    }

    fn chosen_levels(&self) -> Option<usize> {
        Some(self.cdr.slicer.level_count())
    }

    fn reports_ticks(&self) -> bool {
        self.mode != Mode::Off && self.cdr.mode != Mode::Off
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.noise = 0.0;
        if self.is_off.get() && self.mode == Mode::Off {
            return Ok(());
        }
        self.follow()?;
        stream.in_periods(wave, self.cdr.lock.period(), |piece, stream| {
            self.recover(piece, stream)?;
            if stream.position().is_multiple_of(self.cdr.lock.period()) {
                self.digital
                    .limit_dfe::<DFE>(&self.limits, self.dfe.limits());
            }
            vectorised(
                #[inline(always)]
                || self.run(piece, stream),
            )
        })?;
        self.report();
        Ok(())
    }
}
