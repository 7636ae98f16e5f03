//! The stages of the time-domain flow.

use super::block::{Block, Decisions, Stage, UI_PER_CALL};
use super::source::Source;
use crate::error::{Error, ModelError};
use crate::link::end::{Terminal, sampler};
use crate::link::spec::Setup;
use crate::measure::EyeMeter;
use crate::signal::{BandFilter, Budget, Convolver, PathFilter, Random, Stress, WhiteNoise};

/// Begins each block where the last one ended.
pub(crate) struct Ruler {
    pub position: usize,
    /// In samples, a whole number of UI.
    pub length: usize,
    pub stress: Option<(Stress, usize)>,
}

impl Stage for Ruler {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        block.start = self.position;
        block.stress = self.stress;
        self.position += self.length;

        block.waves.resize_with(block.waves.len().max(1), Vec::new);
        block.waves[0].resize(self.length, 0.0);
        Ok(())
    }
}

/// Fills each path's wave from its source, through a transmitter's GetWave if there is one.
pub(crate) struct Transmitters<'a> {
    pub terminal: &'a mut Terminal,
    pub sources: &'a mut [Source],
    pub keeps_stimulus: bool,
    pub samples_per_ui: usize,
}

impl Stage for Transmitters<'_> {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        let length = block.waves[0].len();
        block
            .waves
            .resize_with(self.sources.len(), || vec![0.0; length]);
        self.sources
            .iter_mut()
            .enumerate()
            .for_each(|(path, source)| source.fill(block, path));
        block.decisions.clear();
        if self.keeps_stimulus && self.sources[0].makes_a_stimulus() {
            block.launched.clone_from(&block.waves[0]);
        }

        let Terminal {
            caller,
            lanes,
            log,
            eyes,
            ..
        } = &mut *self.terminal;
        let Some(caller) = caller.as_ref().filter(|caller| caller.uses_get_wave) else {
            return Ok(());
        };
        for (path, (lane, wave)) in lanes.iter_mut().zip(&mut block.waves).enumerate() {
            let mut end = block.start;
            for piece in wave.chunks_mut(UI_PER_CALL * self.samples_per_ui) {
                let call = caller.get_wave(lane, piece, None)?;
                end += piece.len();

                if path == 0 {
                    log.record(end / self.samples_per_ui, call.reply.output.as_deref());
                    eyes.iter_mut().for_each(|eyes| eyes.push(&call.probes));
                }
            }
        }
        Ok(())
    }
}

/// Filters each path's wave, and adds the aggressors to the victim.
pub(crate) enum Paths {
    Exact(Vec<PathFilter>),
    /// Far less work, where edges lie between samples and the channel is smooth.
    BandLimited(BandFilter),
}

impl Paths {
    /// The whole UI that its transforms handle best, in samples.
    pub(super) fn capacity(&self, samples_per_ui: usize) -> usize {
        match self {
            Self::Exact(filters) => filters.iter().map(PathFilter::capacity).max().unwrap_or(0),
            Self::BandLimited(filter) => filter.capacity() / samples_per_ui * samples_per_ui,
        }
    }
}

impl Stage for Paths {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        match self {
            Self::BandLimited(filter) => filter.process(&mut block.waves),
            Self::Exact(filters) => {
                for (filter, wave) in filters.iter_mut().zip(&mut block.waves) {
                    filter.process(wave);
                }
                let (victim, aggressors) = block.waves.split_at_mut(1);
                aggressors
                    .iter()
                    .for_each(|crosstalk| add(&mut victim[0], crosstalk));
            }
        }
        Ok(())
    }
}

fn add(sums: &mut [f64], samples: &[f64]) {
    sums.iter_mut()
        .zip(samples)
        .for_each(|(sum, sample)| *sum += sample);
}

/// Adds white noise at the receiver's pad.
pub(crate) struct PadNoise {
    pub sigma: f64,
    pub white: WhiteNoise,
    /// The receiver's Init filter, where the wave has been through it already.
    pub filter: Option<Convolver>,
    pub noise: Vec<f64>,
}

impl Stage for PadNoise {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        let Some(filter) = &mut self.filter else {
            self.white.add(self.sigma, &mut block.waves[0]);
            return Ok(());
        };

        self.noise.clear();
        self.noise.resize(block.waves[0].len(), 0.0);
        self.white.add(self.sigma, &mut self.noise);
        filter.process(&mut self.noise);

        add(&mut block.waves[0], &self.noise);
        Ok(())
    }
}

/// Adds the noise that a receiver declares to the wave that it passes on, with a new value in each UI.
pub(crate) struct OutputNoise {
    /// As Init has it.
    pub noise: Budget,
    pub random: Random,
    pub samples_per_ui: usize,
}

impl Stage for OutputNoise {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        let calls = block.waves[0].chunks_mut(UI_PER_CALL * self.samples_per_ui);
        for (call, piece) in calls.enumerate() {
            let returned = block.decisions.get(call).map(|said| &said.slicer.noise);
            let noise = returned.unwrap_or(&self.noise);
            if noise.is_empty() {
                continue;
            }
            for symbol in piece.chunks_mut(self.samples_per_ui) {
                let volts = noise.draw(0, &mut self.random);
                symbol.iter_mut().for_each(|sample| *sample += volts);
            }
        }
        Ok(())
    }
}

/// A receiver's GetWave.
pub(crate) struct Receiver<'a> {
    pub terminal: &'a mut Terminal,
    pub setup: Setup<'a>,
    /// They do not count where the next hop takes the wave.
    pub takes_ticks: bool,
}

impl Stage for Receiver<'_> {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        let Terminal {
            caller: Some(caller),
            lanes,
            log,
            eyes,
            last_tick,
            ..
        } = &mut *self.terminal
        else {
            return Ok(());
        };
        let (ui, timing) = (self.setup.link.samples_per_ui, self.setup.timing);
        let mut symbols = block.start / ui;

        for (number, piece) in block.waves[0].chunks_mut(UI_PER_CALL * ui).enumerate() {
            let call = caller.get_wave(
                &mut lanes[0],
                piece,
                block.clock_input.get(number).map(Vec::as_slice),
            )?;
            symbols += piece.len() / ui;
            log.record(symbols, call.reply.output.as_deref());
            eyes.iter_mut().for_each(|eyes| eyes.push(&call.probes));

            let latest = (symbols + UI_PER_CALL) as f64 * timing.symbol_time();
            let mut instants = if self.takes_ticks {
                call.ticks
            } else {
                Vec::new()
            };
            for tick in &mut instants {
                if !(*tick > *last_tick && (0.0..latest).contains(tick)) {
                    return Err(
                        caller.fault(ModelError::TickOutOfOrder(format!("{tick:e}")).into())
                    );
                }
                *last_tick = *tick;
                // A tick lies half a UI before its sampling instant.
                *tick = *tick / timing.sample_interval() + ui as f64 / 2.0;
            }
            block.decisions.push(Decisions {
                instants,
                slicer: sampler::slicer(&log.facts, self.setup.modulation),
            });
        }
        Ok(())
    }
}

/// Measures the eye of the wave as it passes.
pub(crate) struct Meter {
    pub meter: EyeMeter,
    pub samples_per_ui: usize,
    /// Whose clock is at fault, if one is.
    pub receiver: String,
    /// What follows the cause of such a fault.
    pub clock_advice: String,
}

impl Stage for Meter {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        for (call, piece) in block.waves[0]
            .chunks(UI_PER_CALL * self.samples_per_ui)
            .enumerate()
        {
            let decisions = block.decisions.get(call);
            if let Some(Decisions { slicer, .. }) = decisions {
                self.meter.slicer.clone_from(slicer);
            }

            let instants = decisions.map_or(&[][..], |decisions| &decisions.instants);
            let fault = |cause: Error| ModelError::OfClock {
                model: self.receiver.clone(),
                cause: cause.into(),
                advice: self.clock_advice.clone(),
            };
            self.meter.push(piece, instants).map_err(fault)?;
        }

        (block.measured, block.is_last) = (self.meter.measured(), self.meter.is_done());
        Ok(())
    }
}

/// Keeps the samples and the sampling instants of one stretch.
pub(crate) struct Recorder {
    pub stretch: std::ops::Range<usize>,
    pub samples: Vec<f64>,
    pub instants: Vec<f64>,
}

impl Stage for Recorder {
    fn process(&mut self, block: &mut Block) -> Result<(), Error> {
        let wave = &block.waves[0];
        let [from, to] = [self.stretch.start, self.stretch.end]
            .map(|position| position.saturating_sub(block.start).min(wave.len()));
        self.samples.extend_from_slice(&wave[from..to]);

        let instants = block
            .decisions
            .iter()
            .flat_map(|decisions| &decisions.instants);
        self.instants
            .extend(instants.filter(|instant| self.stretch.contains(&(**instant as usize))));
        Ok(())
    }
}
