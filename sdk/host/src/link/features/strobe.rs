//! A forwarded clock, which takes the place of the receiver's own.

use std::cell::RefCell;
use std::rc::Rc;

use ami_format::ami::reserved::Name;

use super::feature::{Feature, Findings};
use super::strobe_path::StrobePath;
use crate::channel::Cascade;
use crate::error::{Error, SettingError};
use crate::kit::ClockInput;
use crate::link::end::{Side, SuppliedClock, Terminal};
use crate::link::results::Simulation;
use crate::link::spec::{End, Setup};
use crate::link::time::{Block, Stage, WaveFlow};
use crate::link::warning::{Remarks, WarningCode};

#[derive(Default)]
pub(super) struct Strobe<'a> {
    /// Its receiver, until the path is built.
    side: Option<Side>,
    /// The flow runs it as a stage, and it is asked afterwards how that went.
    path: Option<Rc<RefCell<StrobePath<'a>>>>,
}

impl Stage for Rc<RefCell<StrobePath<'_>>> {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        self.borrow_mut().process(block)
    }
}

impl<'a> Feature<'a> for Strobe<'a> {
    fn settle(
        &mut self,
        sides: &mut [Side],
        setup: Setup<'a>,
        _: &mut Remarks,
    ) -> Result<(), Error> {
        let rx = &mut sides[sides.len() - 1];
        rx.prefer(Name::Rx_Use_Clock_Input, &["Wave", "Times"]);
        require_taker(rx)?;

        let device = setup.link.strobe.as_ref().and_then(Option::as_ref);
        let side = Side::new(setup.link, End::Strobe, device)?;
        rx.supplied_clock = Some(SuppliedClock {
            skew: setup.link.skew / setup.timing.sample_interval(),
            advice: format!(
                "; that clock is the strobe, whose every edge must pass the channel and its receiver ({}), so switch off any DFE there",
                side.name
            ),
        });
        self.side = Some(side);
        Ok(())
    }

    fn wire(
        &mut self,
        flow: &mut WaveFlow<'a>,
        channels: &[Vec<Cascade>],
        setup: Setup<'a>,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let Some(side) = self.side.take() else {
            return Ok(());
        };
        let path = StrobePath::start(side, &flow.hops[0], &channels[0], setup, remarks)?;
        flow.hops[0].upstream_ignored_ui += path.ignored_ui();

        let path = Rc::new(RefCell::new(path));
        flow.circuits[0].clock_supply = Some(Box::new(path.clone()));
        self.path = Some(path);
        Ok(())
    }

    fn visit_models(&self, visit: &mut dyn FnMut(&Terminal, bool)) {
        if let Some(path) = &self.path {
            let hop = &path.borrow().hop;
            visit(&hop.rx, hop.route.uses_buffers);
        }
    }

    fn report(
        &mut self,
        findings: Findings,
        _: &mut Simulation,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        if !findings.hops[0].tx.log.facts.tx_jitter().is_empty() {
            remarks.warn(
                WarningCode::ClockInput,
                "the statistical eye takes the strobe to be free of the transmitter's jitter; only the time domain shows what they share",
            );
        }
        self.path
            .iter()
            .try_for_each(|path| path.borrow().require_ticks())
    }
}

/// The data's receiver must be set to take a clock.
fn require_taker(rx: &Side) -> Result<(), SettingError> {
    let model = rx.name.clone();
    let Some(form) = rx.choices.facts.text(Name::Rx_Use_Clock_Input) else {
        return Err(SettingError::NoClockInput { model });
    };
    if ClockInput::named(form) == ClockInput::None {
        let form = form.into();
        return Err(SettingError::ClockInputOff { model, form });
    }
    if rx.is_init_only() {
        return Err(SettingError::InitOnlyStrobe { model });
    }
    Ok(())
}
