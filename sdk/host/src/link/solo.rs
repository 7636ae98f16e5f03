//! One end of a link by itself, on a wave that comes from elsewhere.

use ami_format::ami::reserved::Name;
use ami_sdk::Timing;

use super::end::{Caller, Log, Side, modulation};
use super::results::{Inside, ModelResult, settings};
use super::spec::Link;
use super::statistical::{IDEAL_DELAY_UI, ideal_channel};
use super::warning::Remarks;
use crate::channel::{self, Channel};
use crate::error::{Error, SettingError};
use crate::kit::{Lane, Probes};
use crate::measure::Picture;
use crate::signal::Convolver;
use crate::signal::spectrum::undo_filter;

/// Enough for the tail of a slow pole, which is all that an Init-only model can show of it.
const RESPONSE_UI: usize = 1024;

pub(crate) struct Solo {
    side: Side,
    caller: Caller,
    /// What Init is given.
    channel: Vec<f64>,
    has_real_channel: bool,
    lane: Lane,
    /// Init's filter, unless GetWave stands for it.
    filter: Option<Convolver>,
    samples: usize,
    log: Log,
    /// Those of the last call.
    pub probes: Probes,
    pub notes: Vec<String>,
}

impl Solo {
    /// Starts the link's only model. With `listens`, it also gives the samples after each block.
    pub(crate) fn new(link: &Link, listens: bool) -> Result<Self, Error> {
        let timing = link.timing()?;
        let mut remarks = Remarks::default();
        let mut sides = Side::all(link)?;
        modulation::agree(link.modulation, &mut sides, &mut remarks)?;

        sides.retain(|side| side.device.is_some());
        let mut side = sides
            .pop()
            .filter(|_| sides.is_empty())
            .ok_or(SettingError::NotOneModel)?;
        side.follow_tables(link, &mut remarks)?;
        let mut notes = remarks.messages(|_| true);
        let caller = Caller::of(&side, timing, listens)?.ok_or(SettingError::NotOneModel)?;

        let channel = channel_for_init(link, &side, timing, &mut notes)?;
        let lane = caller.init(std::slice::from_ref(&channel))?;
        let log = Log::new(&side);

        let mut solo = Self {
            side,
            caller,
            channel,
            has_real_channel: !link.channels.is_empty(),
            lane,
            filter: None,
            samples: 0,
            log,
            probes: Probes::default(),
            notes,
        };
        solo.begin();
        solo.notes.extend(solo.log.replaced(&solo.side.settings));
        Ok(solo)
    }

    /// Forgets the waves so far.
    pub(crate) fn restart(&mut self) -> Result<(), Error> {
        if self.samples > 0 {
            self.lane = self.caller.init(std::slice::from_ref(&self.channel))?;
            self.begin();
        }
        Ok(())
    }

    fn begin(&mut self) {
        let returned = &self.lane.columns[0];
        let timing = self.timing();
        let own_response = || {
            if !self.has_real_channel {
                return returned.clone();
            }
            let ideal = ideal_channel(returned.len(), timing);
            undo_filter(&ideal, returned, &self.channel)
        };
        self.filter = (!self.caller.repeats_init())
            .then(|| Convolver::new(&own_response(), timing.sample_interval()));

        self.samples = 0;
        self.log = Log::new(&self.side);
        self.log.record_init(&self.lane);
    }

    pub(crate) fn process(&mut self, wave: &mut [f64]) -> Result<(), Error> {
        self.samples += wave.len();
        if let Some(filter) = &mut self.filter {
            filter.process(wave);
        }

        if self.caller.uses_get_wave {
            let call = self.caller.get_wave(&mut self.lane, wave, None)?;
            self.log.record(
                self.samples / self.timing().samples_per_ui() as usize,
                call.reply.output.as_deref(),
            );
            self.probes = call.probes;
        }
        Ok(())
    }

    pub(crate) fn result(&self) -> ModelResult {
        ModelResult::new(&self.side, &self.caller, &self.log)
    }

    pub(crate) fn timing(&self) -> Timing {
        self.caller.timing
    }

    pub(crate) fn end(&self) -> &str {
        &self.side.label
    }

    /// The UI by which its output is late for no reason of the model's.
    pub(crate) fn added_delay_ui(&self) -> usize {
        if self.filter.is_some() {
            IDEAL_DELAY_UI
        } else {
            0
        }
    }

    /// The UI that it asks to have ignored.
    pub(crate) fn settling_ui(&self) -> usize {
        let ignore_bits = self
            .log
            .facts
            .number(Name::Ignore_Bits)
            .filter(|_| self.caller.uses_get_wave);
        ignore_bits.unwrap_or(0.0) as usize
    }

    pub(crate) fn probe(&self) -> Option<&str> {
        self.side.probe.as_deref()
    }

    /// Pairs of a parameter's path and its value.
    pub(crate) fn settings(&self) -> Vec<[String; 2]> {
        settings::of_parameters(&self.side, &self.caller.model)
    }

    pub(crate) fn inside(&self, eyes: &[(String, Picture)]) -> Vec<Inside> {
        Inside::of_end(self.end(), &self.caller, &self.lane, eyes)
    }
}

/// The link's channel between ideal ends or, if it has none, an ideal one.
fn channel_for_init(
    link: &Link,
    side: &Side,
    timing: Timing,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>, Error> {
    let rows = RESPONSE_UI * link.samples_per_ui;
    if link.channels.is_empty() {
        return Ok(ideal_channel(rows, timing));
    }

    let for_link = |channel: &Channel| channel.for_link(side.is_single_ended());
    let channels = Vec::from_iter(link.channels.iter().map(for_link));
    let victim = channel::paths(&channels, &[], notes)?.remove(0);
    let mut response = victim.impulse(None, None, timing)?;
    response.resize(response.len() + rows, 0.0);
    Ok(response)
}
