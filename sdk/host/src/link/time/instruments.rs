//! The meters and recorders on one hop.

use ami_sdk::Pulse;

use super::pipeline::Step;
use super::stages::{Meter, Recorder};
use crate::kit::Facts;
use crate::link::end::{BlockEyes, sampler};
use crate::link::results::Waves;
use crate::link::spec::{Phase, Setup, Watch};
use crate::link::statistical::Hop;
use crate::measure::{Counting, Eye, EyeMeter, MeterPlan, Picture, Sampling, Start};

/// The latency that is usual for the models of one hop, beyond what their impulse responses show.
const HIDDEN_LATENCY_UI: usize = 512;
/// Of an eye that is only a picture.
const PICTURED_SYMBOLS: usize = 30_000;

pub(crate) struct Instruments {
    /// Only where pictures are wanted.
    before_rx: Option<Meter>,
    at_latch: Meter,
    /// After the transmitter, at the pad and at the latch.
    recorders: Option<[Recorder; 3]>,
}

pub(crate) struct Measured {
    pub eye: Eye,
    /// How another run can measure from its start, if this one saw the data too late.
    pub start: Option<Start>,
    pub before_rx: Option<Picture>,
    pub waves: Option<Waves>,
}

impl Measured {
    /// The eyes before and after the receiver.
    pub(crate) fn pictures(&self) -> Option<[Picture; 2]> {
        Some([self.before_rx.clone()?, self.eye.picture.clone()?])
    }
}

impl Instruments {
    /// For the hop with this number, whose blocks get meters too. They see the wave from the position `start` on, and
    /// measure so many `symbols`.
    pub(crate) fn attach(
        hop: &mut Hop,
        number: usize,
        sampling: &Sampling,
        [start, symbols]: [usize; 2],
        setup: Setup,
        watch: &Watch,
    ) -> Self {
        let Setup {
            link,
            timing,
            modulation,
            coding,
        } = setup;
        let pulse = Pulse::new(&hop.init.after_rx[0], timing);
        let (samples_per_ui, ideal) = (link.samples_per_ui, Facts::default());
        let supplied = hop.rx.side.supplied_clock.clone();
        let for_picture = MeterPlan {
            sent: setup.symbols(0),
            counting: Counting::of(coding),
            samples_per_ui,
            clock: setup.clock(),
            inverts_by_init: pulse.at(pulse.peak()) < 0.0,
            swing: pulse.at(pulse.peak()).abs(),
            start,
            ignored: hop.ignored_ui() + hop.delay_ui,
            is_random: link.pattern.is_random(),
            known: None,
            error_rate: None,
            may_skip: true,
            delay: hop.delay_ui,
            max_delay: hop.delay_ui + (number + 1) * HIDDEN_LATENCY_UI,
            wanted: PICTURED_SYMBOLS.min(symbols),
            sampling: Sampling {
                edge_jitter: sampling.edge_jitter.clone(),
                ..sampler::sampling(&ideal, Phase::Best, timing)
            },
            skew: supplied.as_ref().map_or(0.0, |clock| clock.skew),
            draws: watch.pictures,
            seed: setup.seed(number),
        };
        for terminal in [&mut hop.tx, &mut hop.rx] {
            terminal.eyes = Some(BlockEyes::new(
                for_picture.clone(),
                sampler::slicer(&ideal, modulation),
            ));
        }

        let meter = |plan: MeterPlan, facts: &Facts| Meter {
            meter: EyeMeter::new(plan, sampler::slicer(facts, modulation)),
            samples_per_ui,
            receiver: hop.rx.side.name.clone(),
            clock_advice: supplied.iter().map(|clock| &*clock.advice).collect(),
        };
        let before_rx = watch.pictures.then(|| {
            meter(
                MeterPlan {
                    ignored: hop.upstream_ignored_ui + hop.delay_ui,
                    ..for_picture.clone()
                },
                &ideal,
            )
        });
        let at_latch = meter(
            MeterPlan {
                wanted: symbols,
                counting: setup.counting(symbols),
                known: link.starts.get(number).cloned().flatten(),
                error_rate: link
                    .stress
                    .is_none_or(|stress| stress.is_extrapolated)
                    .then_some(link.error_rate),
                may_skip: false,
                sampling: sampling.clone(),
                ..for_picture
            },
            &hop.rx.log.facts,
        );
        hop.rx.log.health.measured_from = Some(at_latch.meter.settled() / samples_per_ui);

        Self {
            before_rx,
            at_latch,
            recorders: None,
        }
    }

    /// The position of the first sample that counts.
    pub(crate) fn settled(&self) -> usize {
        self.at_latch.meter.settled()
    }

    pub(crate) fn record(&mut self, position: usize, ui: usize) {
        let stretch = position..position + ui * self.at_latch.samples_per_ui;
        self.recorders = Some([(); 3].map(|()| Recorder {
            stretch: stretch.clone(),
            samples: Vec::new(),
            instants: Vec::new(),
        }));
    }

    /// Those that go after the transmitter, at the pad and at the latch.
    pub(crate) fn steps(&mut self) -> [Vec<Step<'_>>; 3] {
        let recorders = self
            .recorders
            .as_mut()
            .map(|all| all.each_mut().map(|recorder| vec![Step::here(recorder)]));
        let [at_tx, mut at_pad, mut at_latch] = recorders.unwrap_or_default();

        at_pad.extend(self.before_rx.as_mut().map(Step::here));
        at_latch.push(Step::anywhere(&mut self.at_latch));
        [at_tx, at_pad, at_latch]
    }

    pub(crate) fn finish(self, Setup { timing, .. }: Setup) -> Measured {
        let tick = |instant: &f64| instant * timing.sample_interval() - timing.symbol_time() / 2.0;
        let waves = self.recorders.map(|[at_tx, at_pad, at_latch]| Waves {
            first_sample: at_tx.stretch.start,
            ticks: at_latch.instants.iter().map(tick).collect(),
            tx_output: at_tx.samples,
            rx_input: at_pad.samples,
            rx_output: at_latch.samples,
        });

        let before_rx = self
            .before_rx
            .and_then(|stage| stage.meter.finish().picture);
        Measured {
            start: self.at_latch.meter.start_for_next_run(),
            eye: self.at_latch.meter.finish(),
            before_rx,
            waves,
        }
    }
}
