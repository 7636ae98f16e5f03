//! One hop in the time-domain flow: what its stages remember, and their order.

use super::block::{Block, Stage};
use super::instruments::Instruments;
use super::pipeline::{self, Step};
use super::source::Source;
use super::stages::{OutputNoise, PadNoise, Paths, Receiver, Transmitters};
use crate::error::Error;
use crate::link::end::Feed;
use crate::link::spec::Setup;
use crate::link::statistical::Hop;
use crate::signal::{BandFilter, Convolver, PathFilter, Purpose, Random, Stimulus, WhiteNoise};

pub(crate) struct Circuit<'c> {
    /// The victim's first.
    pub sources: Vec<Source>,
    /// What supplies the receiver's clock. It runs just before the receiver.
    pub clock_supply: Option<Box<dyn Stage + 'c>>,
    paths: Paths,
    noise: Option<PadNoise>,
    keeps_stimulus: bool,
    /// `None` unless the next hop takes the wave.
    output_noise: Option<OutputNoise>,
}

impl Circuit<'_> {
    /// For the hop with this number.
    pub(crate) fn new(hops: &[Hop], number: usize, setup: Setup) -> Self {
        let interval = setup.timing.sample_interval();
        let hop = &hops[number];
        let source = |path: usize| {
            let stimulus = stimulus(hop, number, path, setup);
            match hop.feed {
                Feed::Wave if path == 0 => Source::Passed,
                Feed::Stimulus if path == 0 => Source::Launched,
                _ => Source::Symbols(stimulus.into(), Box::new(setup.symbols(path))),
            }
        };
        let noise = (setup.link.pad_noise() > 0.0).then(|| PadNoise {
            sigma: setup.link.pad_noise(),
            white: WhiteNoise::new(Random::new(setup.seed(number), Purpose::PadNoise)),
            filter: hop
                .noise_filter
                .as_ref()
                .filter(|_| !hop.rx.repeats_init())
                .map(|filter| Convolver::new(filter, interval)),
            noise: Vec::new(),
        });

        let passes_wave_on = hops
            .get(number + 1)
            .is_some_and(|next| next.feed.is_analog());
        Self {
            sources: (0..hop.init.analog.len()).map(source).collect(),
            clock_supply: None,
            paths: paths(hop, setup),
            noise,
            keeps_stimulus: hops[number..]
                .iter()
                .any(|later| later.feed == Feed::Stimulus),
            output_noise: passes_wave_on.then(|| OutputNoise {
                noise: hop.rx.log.facts.noise(),
                random: Random::new(setup.seed(number), Purpose::OutputNoise),
                samples_per_ui: setup.link.samples_per_ui,
            }),
        }
    }

    /// Its noise is then unlike that of any other circuit.
    pub(crate) fn reseed_noise(&mut self, seed: u32) {
        self.noise
            .iter_mut()
            .for_each(|noise| noise.white = WhiteNoise::new(Random::new(seed, Purpose::PadNoise)));
    }

    /// The samples in a block that its filters handle best.
    pub(crate) fn capacity(&self, setup: Setup) -> usize {
        self.paths.capacity(setup.link.samples_per_ui)
    }

    /// Takes one block through it on this thread, with no instruments.
    pub(crate) fn pass(
        &mut self,
        hop: &mut Hop,
        block: &mut Block,
        setup: Setup,
    ) -> Result<(), Error> {
        pipeline::pass(self.steps(hop, None, setup), block)
    }

    pub(super) fn steps<'a>(
        &'a mut self,
        Hop { tx, rx, .. }: &'a mut Hop,
        instruments: Option<&'a mut Instruments>,
        setup: Setup<'a>,
    ) -> Vec<Step<'a>> {
        let Self {
            sources,
            clock_supply,
            paths,
            noise,
            keeps_stimulus,
            output_noise,
        } = self;
        let [at_tx, at_pad, at_latch] = instruments.map(Instruments::steps).unwrap_or_default();
        let samples_per_ui = setup.link.samples_per_ui;

        let mut steps = vec![Step::here(Transmitters {
            terminal: tx,
            sources,
            keeps_stimulus: *keeps_stimulus,
            samples_per_ui,
        })];
        steps.extend(at_tx);
        steps.push(Step::anywhere(paths));
        steps.extend(noise.as_mut().map(Step::anywhere));
        steps.extend(at_pad);
        steps.extend(clock_supply.as_mut().map(|stage| Step::here(&mut **stage)));
        if rx.uses_get_wave() {
            steps.push(Step::here(Receiver {
                terminal: rx,
                setup,
                takes_ticks: output_noise.is_none(),
            }));
        }
        steps.extend(at_latch);
        steps.extend(output_noise.as_mut().map(Step::here));
        steps
    }
}

fn paths(hop: &Hop, setup: Setup) -> Paths {
    let (ui, interval) = (setup.link.samples_per_ui, setup.timing.sample_interval());
    let responses: Vec<Vec<f64>> = hop.filters().collect();

    // Symbols that begin on samples have an exact short cut of their own.
    let has_jitter = !hop.launch_jitter.is_empty() || setup.link.stress.is_some();
    let is_off_samples = has_jitter || !setup.clock().is_on_samples();
    let band_limited = is_off_samples.then(|| BandFilter::new(&responses, interval, ui));

    band_limited
        .flatten()
        .map(Paths::BandLimited)
        .unwrap_or_else(|| {
            let exact = responses
                .iter()
                .map(|response| PathFilter::new(response, interval, ui));
            Paths::Exact(exact.collect())
        })
}

/// With the jitter of the hop's transmitter, which is the same each time for the same hop and path.
pub(crate) fn stimulus(hop: &Hop, number: usize, path: usize, setup: Setup) -> Stimulus {
    let random = Random::new(setup.seed(number), Purpose::Edges(path));
    let jitter = match path {
        0 => hop.launch_jitter.clone(),
        _ => hop.tx.log.facts.tx_jitter(),
    };
    Stimulus::new(setup.modulation, setup.clock(), jitter, random)
}
