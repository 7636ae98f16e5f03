//! A transmitter, a channel and a receiver, after their Init. A link may be a chain of them.

use ami_format::ami::reserved::Name;
use ami_sdk::Pulse;

use super::init_flow::InitFlow;
use super::route::Route;
use crate::error::Error;
use crate::link::end::{Feed, Terminal};
use crate::link::spec::{Part, Setup};
use crate::link::warning::{Remarks, WarningCode};
use crate::signal::spectrum::in_series;
use crate::signal::{Budget, Colour};

pub(crate) struct Hop {
    pub tx: Terminal,
    pub rx: Terminal,
    pub feed: Feed,
    pub route: Route,
    pub init: InitFlow,
    /// What Init says that the receiver does to noise at its pad; `None` for nothing.
    pub noise_filter: Option<Vec<f64>>,
    /// What the noise of this pad and of those upstream becomes at the latch; `None` without noise.
    pub noise: Option<Colour>,
    /// The noise that each receiver upstream declares and passes on, with the response from there to this latch.
    pub passed_on_noise: Vec<(Budget, Vec<f64>)>,
    /// The UI from the link's first stimulus to this receiver's latch, as far as Init shows.
    pub delay_ui: usize,
    pub upstream_ignored_ui: usize,
    /// What the time-domain flow puts on the edges of the victim, in UI.
    pub launch_jitter: Budget,
    /// The UI from the link's first stimulus to the one that this hop's responses begin at.
    launch_ui: usize,
    /// The samples in the longest response of one hop, of this and those whose wave it takes.
    longest_tail: usize,
}

impl Hop {
    pub(crate) fn start(
        [mut tx, mut rx]: [Terminal; 2],
        route: Route,
        before: Option<&Hop>,
        setup: Setup,
        remarks: &mut Remarks,
    ) -> Result<Self, Error> {
        let mut feed = tx.side.feed;
        let upstream = before.filter(|_| feed.is_analog());
        let response = upstream.map(|upstream| upstream.response_onwards(setup));
        let repeated = upstream.map(|hop| &hop.rx);
        let has_noise = setup.link.has(Part::Noise);
        rx.meet_partner(&mut tx, repeated, &route.responses[0], has_noise)?;

        let mut init = InitFlow::run(
            route.responses.clone(),
            response,
            tx.caller.as_ref(),
            rx.caller.as_ref(),
            setup.timing,
            remarks,
        )?;
        if let Some(caller) = tx.caller.as_ref().filter(|_| tx.side.probe.is_some()) {
            init.leave_out_channel(caller)?;
        }
        fall_back_on_init(&init, &mut feed, &mut tx, &rx, remarks);
        tx.start(std::mem::take(&mut init.transmitters), remarks);
        rx.start(init.receiver.take().into_iter().collect(), remarks);
        let peak = Pulse::new(&init.into_rx[0], setup.timing).peak();
        rx.time_ideal_clock(peak / setup.link.samples_per_ui as f64);

        let interval = setup.timing.sample_interval();
        let arriving = upstream.and_then(|upstream| upstream.noise.as_ref());
        let arriving = arriving.map(|noise| noise.through(&init.after_tx[0], interval));
        let sigma = setup.link.pad_noise();
        let own = (sigma > 0.0).then(|| Colour::white(sigma * sigma));
        let at_pad = arriving.into_iter().chain(own).reduce(Colour::plus);

        let declared = upstream.map_or(Vec::new(), |upstream| upstream.declared_noise(interval));
        let has_noise = at_pad.is_some() || !declared.is_empty();
        let filters_noise = rx
            .caller
            .as_ref()
            .filter(|rx| rx.model.returns_impulse() && has_noise);
        let noise_filter = filters_noise
            .map(|rx| init.receiver_filter(rx))
            .transpose()?;
        let noise = at_pad.map(|noise| match &noise_filter {
            Some(filter) => noise.through(filter, interval),
            None => noise,
        });
        let to_latch = |(noise, response): (Budget, Vec<f64>)| {
            let filters = [&init.after_tx[0]].into_iter().chain(&noise_filter);
            let then = |so_far: Vec<f64>, filter: &Vec<f64>| in_series(&so_far, filter, interval);
            (noise, filters.fold(response, then))
        };
        let passed_on_noise = declared.into_iter().map(to_latch).collect();

        let launch_ui = match (before, feed) {
            (Some(before), Feed::Decisions { latency_ui }) => before.delay_ui + latency_ui,
            (Some(before), _) => before.launch_ui,
            (None, _) => 0,
        };
        let delay_ui = launch_ui
            + Pulse::new(&init.after_rx[0], setup.timing).peak() as usize
                / setup.link.samples_per_ui;
        let upstream_ignored_ui = before.map_or(0, Hop::ignored_ui);

        let own_rows = init.analog[0].len() - response.map_or(0, <[f64]>::len);
        let longest_tail = own_rows.max(upstream.map_or(0, |upstream| upstream.longest_tail));

        Ok(Self {
            launch_jitter: tx.log.facts.tx_jitter(),
            longest_tail,
            tx,
            rx,
            feed,
            route,
            init,
            noise_filter,
            noise,
            passed_on_noise,
            delay_ui,
            upstream_ignored_ui,
            launch_ui,
        })
    }

    /// The UI that the models up to here ask to have ignored. Each hop settles only after those before it.
    pub(crate) fn ignored_ui(&self) -> usize {
        let asked = [&self.tx, &self.rx]
            .into_iter()
            .filter_map(|end| end.side.choices.facts.number(Name::Ignore_Bits));
        self.upstream_ignored_ui + asked.fold(0.0, f64::max) as usize
    }

    /// Whether symbols that stand still are the receiver's doing. On a lossless line they do so at its pad already.
    pub(crate) fn can_hold_output(&self, setup: Setup) -> bool {
        let pulse = Pulse::new(&self.init.into_rx[0], setup.timing);
        let peak = pulse.at(pulse.peak());
        let is_at_peak = |volts: &&f64| (*volts - peak).abs() <= 1e-9 * peak.abs();
        let at_peak = pulse.samples().iter().filter(is_at_peak).count();
        self.rx.uses_get_wave() && at_peak <= setup.link.samples_per_ui / 2
    }

    /// That of every model in the segment but its last receiver, in UI.
    pub(crate) fn jitter_of(segment: &[Self]) -> Budget {
        let add_pair = |jitter: Budget, pair: &[Self]| {
            let with_input = jitter.plus(&pair[0].rx.log.facts.rx_jitter());
            with_input.plus(&pair[1].tx.log.facts.tx_jitter())
        };
        segment
            .windows(2)
            .fold(segment[0].tx.log.facts.tx_jitter(), add_pair)
    }

    /// A wave that is passed on has no edges to move, so all jitter goes on those that its segment begins with.
    pub(crate) fn launch_with_later_jitter(hops: &mut [Self]) {
        for segment in hops.chunk_by_mut(|_, next| next.feed.is_analog()) {
            segment[0].launch_jitter = Self::jitter_of(segment);
        }
    }

    /// In the wave that its receiver passes on.
    fn declared_noise(&self, interval: f64) -> Vec<(Budget, Vec<f64>)> {
        let own = Some(self.rx.log.facts.noise()).filter(|noise| !noise.is_empty());
        let own = own.map(|noise| (noise, vec![1.0 / interval]));
        self.passed_on_noise.iter().cloned().chain(own).collect()
    }

    /// Up to this receiver's latch. Each hop would lengthen it by a tail of tails, which is left off.
    fn response_onwards(&self, setup: Setup) -> &[f64] {
        let response = &self.init.after_rx[0];
        let peak = Pulse::new(response, setup.timing).peak() as usize;
        &response[..response.len().min(peak + self.longest_tail)]
    }

    /// What the time-domain flow applies between the models' GetWave, on each path.
    pub(crate) fn filters(&self) -> impl Iterator<Item = Vec<f64>> {
        (0..self.init.analog.len()).map(|path| match self.feed {
            Feed::Stimulus => self.init.after_rx[path].clone(),
            _ => self
                .init
                .filter(path, self.tx.repeats_init(), self.rx.repeats_init()),
        })
    }
}

/// A receiver that acts through Init alone may leave no way to use the GetWave of the models before it.
fn fall_back_on_init(
    init: &InitFlow,
    feed: &mut Feed,
    tx: &mut Terminal,
    rx: &Terminal,
    remarks: &mut Remarks,
) {
    let needs_quotient = feed.is_analog() || (tx.repeats_init() && !tx.is_unseen_in_init());
    if !needs_quotient
        || rx.caller.is_none()
        || rx.repeats_init()
        || init.can_separate_receiver(tx.repeats_init())
    {
        return;
    }

    if feed.is_analog() {
        *feed = Feed::Stimulus;
        remarks.warn(WarningCode::InitStandsIn, format!(
            "the filter of {} cannot be told from what lies before it, so its eye has the Init of the models there, and neither their GetWave nor their noise",
            rx.side.name
        ));
    } else {
        remarks.warn(
            WarningCode::InitStandsIn,
            format!(
                "the filter of {} cannot be divided out, so its Init is used and not its GetWave",
                tx.side.name
            ),
        );
    }
    tx.caller
        .iter_mut()
        .for_each(|caller| caller.uses_get_wave = false);
}

/// Each stretch of hops whose signal is made from symbols only at its start.
pub(crate) fn segments(hops: &[Hop]) -> impl DoubleEndedIterator<Item = &[Hop]> {
    hops.chunk_by(|_, next| next.feed.is_analog())
}

/// In the order of the signal.
pub(crate) fn terminals(hops: &[Hop]) -> impl Iterator<Item = &Terminal> {
    hops.iter().flat_map(|hop| [&hop.tx, &hop.rx])
}
