//! `Dfe<5>` at its defaults, as an author would build it from the parts. A benchmark times it too.

use ami_sdk::{parts::*, prelude::*};

const RATE: f64 = 5e-5;
const STEP: f64 = 1.0 / 256.0;
const GAINS: LoopGains = LoopGains {
    proportional: STEP - STEP * 0.001,
    integral: STEP * 0.001,
};

#[derive(Params)]
pub struct OwnDfe {
    #[ami(usage = InOut, range = -0.5..=0.5)]
    pub taps: Taps<1, 5>,
    slicer: Nrz,
    filter: ProportionalIntegral,
    lock: Recovery,
    #[ami(skip)]
    feedback: FeedbackTaps<5>,
    #[ami(skip)]
    gears: TapGears<5>,
    #[ami(skip)]
    node: SummingNode,
    #[ami(skip)]
    vote: f64,
    #[ami(skip)]
    next_move_ui: f64,
}

impl OwnDfe {
    fn recover(&mut self, wave: &[f64], stream: &Stream) -> Result<()> {
        let rescue = self.lock.listen(wave, stream, true);
        if let Some(Reacquisition::Restart(estimate) | Reacquisition::Review(estimate)) = &rescue {
            let pulse = estimate.pulse();
            let main =
                Alexander.settling_point(pulse, &|postcursor| self.feedback.cancels(postcursor));
            self.feedback
                .set_all(|tap| pulse.cursor(main, tap as i32), &());

            if matches!(rescue, Some(Reacquisition::Restart(_))) {
                self.node
                    .skip(().jump(self.node.next_ui(), estimate.time_of(main), stream)?);
                self.filter.set_drift(estimate.drift_ui());
                self.slicer.start(pulse.at(main));
            }
        }

        self.lock
            .judge_taps(&mut self.gears, &self.feedback, &SignSign, RATE, stream);
        Ok(())
    }

    #[inline(always)]
    fn run(&mut self, wave: &mut [f64], stream: &mut Stream) {
        let gains = self.lock.narrowed(GAINS);
        let rate = self.gears.narrowed(RATE);
        let mut taps = self.feedback;

        self.node.run(
            &mut IdealSampler,
            wave,
            stream,
            #[inline(always)]
            |previous, symbol| {
                let move_ui = self.next_move_ui;
                self.next_move_ui = self.filter.update(self.vote, gains);

                symbol.decide(self.slicer.slice(symbol.sample));
                let feedback = taps.push(symbol);
                taps.adapt(&SignSign, rate, symbol.error, &());

                self.vote = Alexander.vote(previous, symbol);
                self.lock.count(symbol, self.vote, move_ui);
                NextUi { move_ui, feedback }
            },
        );
        self.feedback = taps;
    }
}

impl Block for OwnDfe {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.feedback.follow(&mut self.taps, 0.0, &())?;
        let pulse = init.impulse.pulse();
        let main =
            Alexander.settling_point(&pulse, &|postcursor| self.feedback.cancels(postcursor));

        self.feedback.zero_force(&pulse, main, &(), init);
        self.feedback.cancel_postcursors(&pulse, main, init);
        self.taps.copy_from_slice(self.feedback.volts());

        self.slicer.start(pulse.at(main).abs());
        self.node = SummingNode::new(main, init.timing, &IdealSampler)?;
        self.lock.start(init.timing, 2, 5);
        self.lock.expect_cursor(pulse.at(main));
        Ok(())
    }

    fn reports_ticks(&self) -> bool {
        true
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        stream.in_periods(wave, self.lock.period(), |piece, stream| {
            self.recover(piece, stream)?;
            vectorised(
                #[inline(always)]
                || self.run(piece, stream),
            );
            Ok(())
        })?;

        self.taps.copy_from_slice(self.feedback.volts());
        Ok(())
    }
}
