//! Runs a link: its analog responses, then the statistical flow, then the time-domain flow.

use super::end::{Caller, Side, Terminal, modulation};
use super::features::{self, Feature, Findings};
use super::outcome;
use super::results::Simulation;
use super::spec::{End, Link, SettingPath, Setup, Watch};
use super::statistical::{AtLatch, Hop, Route};
use super::time::WaveFlow;
use super::warning::{Remarks, WarningCode};
use crate::channel::{self, Cascade, Channel};
use crate::error::{Error, SettingError};
use crate::signal::Modulation;

/// The loss of the line that stands in for a channel that is not given.
const DEFAULT_LOSS_DB: f64 = 12.0;

/// A link whose settings have been checked.
struct Run<'a> {
    setup: Setup<'a>,
    sides: Vec<Side>,
    features: Vec<Box<dyn Feature<'a> + 'a>>,
    remarks: Remarks,
}

impl Link {
    /// Finds wrong settings without loading any library.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Error> {
        Run::new(self).map(drop)
    }

    pub(super) fn run_once(&self, watch: &Watch) -> Result<Simulation, Error> {
        let link = self.up_to_probe()?;
        Run::new(&link)?.finish(watch)
    }

    /// A probe in the transmitter leaves the first channel only for its Init to see.
    fn up_to_probe(&self) -> Result<Self, Error> {
        let mut link = self.clone();
        if self.probe.is_none() || Side::all(self)?[0].probe.is_none() {
            return Ok(link);
        }
        if self.trains {
            return Err(SettingError::ProbeWithTraining.into());
        }

        link.settings
            .retain(|(path, _)| SettingPath::within(path, End::Tx).is_some());
        if let Some(first) = link.repeaters.drain(..).next() {
            link.channels = first.channels;
        }
        Ok(Self {
            rx: None,
            aggressors: Vec::new(),
            noise_density: 0.0,
            strobe: None,
            skew: 0.0,
            ..link
        })
    }

    /// The victim's path first. Only the last hop has aggressors. `sides` has the two ends of each hop in turn.
    fn paths_of_each_hop(
        &self,
        sides: &[Side],
        remarks: &mut Remarks,
    ) -> Result<Vec<Vec<Cascade>>, Error> {
        let to_repeaters = self
            .repeaters
            .iter()
            .map(|repeater| (&repeater.channels, &[][..]));
        let hops = to_repeaters.chain([(&self.channels, &self.aggressors[..])]);

        let mut paths = Vec::new();
        for ((channels, aggressors), ends) in hops.zip(sides.chunks(2)) {
            let has_one_leg = ends.iter().any(Side::is_single_ended);
            let line = channels
                .is_empty()
                .then(|| Channel::lossy_line(DEFAULT_LOSS_DB));
            let channels = channels.iter().chain(&line);
            let channels = Vec::from_iter(channels.map(|channel| channel.for_link(has_one_leg)));

            let mut assumed = Vec::new();
            paths.push(channel::paths(&channels, aggressors, &mut assumed)?);
            remarks.warn_all(WarningCode::ChannelFile, assumed);
            for channel in &channels {
                let faults = channel.band_faults(self.symbol_rate / 2.0)?;
                remarks.warn_all(WarningCode::ChannelBand, faults);
            }
        }
        Ok(paths)
    }
}

impl<'a> Run<'a> {
    fn new(link: &'a Link) -> Result<Self, Error> {
        let mut remarks = Remarks::default();
        let timing = link.timing()?;
        let mut sides = Side::all(link)?;
        let of_pattern = link.pattern.is_quaternary().then_some(Modulation::PAM4);
        let modulation =
            modulation::agree(link.modulation.or(of_pattern), &mut sides, &mut remarks)?;
        let coding = modulation::coding(link, modulation, &sides)?;
        let setup = Setup {
            link,
            timing,
            modulation,
            coding,
        };

        let mut features = features::of(link);
        for feature in &mut features {
            feature.settle(&mut sides, setup, &mut remarks)?;
        }
        for side in &mut sides {
            side.follow_tables(link, &mut remarks)?;
        }
        Ok(Self {
            setup,
            sides,
            features,
            remarks,
        })
    }

    fn finish(mut self, watch: &Watch) -> Result<Simulation, Error> {
        let (setup, link) = (self.setup, self.setup.link);
        let channels = link.paths_of_each_hop(&self.sides, &mut self.remarks)?;

        let mut flow = WaveFlow::new(self.start_hops(&channels, watch)?, setup);
        for feature in &mut self.features {
            feature.wire(&mut flow, &channels, setup, &mut self.remarks)?;
        }
        let settings = outcome::settings(link, &flow.hops, &self.features);

        let mut restarted = None;
        for feature in &mut self.features {
            restarted = feature.prelude(&mut flow, setup, watch)?.or(restarted);
        }
        let mut latches = AtLatch::of_each(restarted.as_ref().unwrap_or(&flow.hops), setup);
        let mut measured = flow.measure(&mut latches, watch)?;

        let waves = outcome::take_waves(&mut measured);
        let inside = outcome::take_inside(&mut flow.hops);
        let findings = Findings {
            setup,
            hops: &flow.hops,
            statistical_hops: restarted.as_ref().unwrap_or(&flow.hops),
            latches: &latches,
            measured: &measured,
        };

        let mut simulation =
            outcome::simulation(findings, &mut self.features, self.remarks, watch)?;
        simulation.settings = settings;
        simulation.waves = waves;
        simulation.pictures.inside = inside;
        Ok(simulation)
    }

    /// Loads every model, and then calls their Init in the order of the signal.
    fn start_hops(&mut self, channels: &[Vec<Cascade>], watch: &Watch) -> Result<Vec<Hop>, Error> {
        let (setup, remarks) = (self.setup, &mut self.remarks);
        let load = |side: &Side| Caller::of(side, setup.timing, watch.pictures);
        let mut callers: Vec<Option<Caller>> =
            self.sides.iter().map(load).collect::<Result<_, _>>()?;
        for feature in &mut self.features {
            feature.connect(&self.sides, &mut callers)?;
        }

        let resolve = |(side, caller)| Terminal::resolved(side, caller, setup, remarks);
        let terminals = self.sides.drain(..).zip(callers).map(resolve);
        let mut terminals: Vec<Terminal> = terminals.collect::<Result<_, _>>()?;

        let mut hops = Vec::new();
        for paths in channels {
            let (tx, mut rx) = (terminals.remove(0), terminals.remove(0));
            let route = Route::new(paths, [&tx, &rx], setup.timing, remarks)?;
            route.tell(&mut rx);
            hops.push(Hop::start([tx, rx], route, hops.last(), setup, remarks)?);
        }
        Ok(hops)
    }
}
