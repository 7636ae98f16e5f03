//! A transmitter, a channel and a receiver, after their Init. A link may be a chain of them.

use ami_format::ami::reserved::Name;
use ami_sdk::Pulse;

use super::init_flow::InitFlow;
use super::route::Route;
use crate::error::Error;
use crate::link::end::{Feed, Terminal};
use crate::link::spec::Setup;
use crate::link::warning::{Remarks, WarningCode};
use crate::signal::Colour;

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
    /// The UI from the link's first stimulus to this receiver's latch, as far as Init shows.
    pub delay_ui: usize,
    pub upstream_ignored_ui: usize,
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
        rx.meet_partner(&tx, upstream.map(|hop| &hop.rx), &route.responses[0])?;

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

        let filters_noise = rx
            .caller
            .as_ref()
            .filter(|rx| rx.model.returns_impulse() && setup.link.pad_noise() > 0.0);
        let noise_filter = filters_noise
            .map(|rx| init.receiver_filter(rx))
            .transpose()?;
        let interval = setup.timing.sample_interval();
        let noise = (setup.link.pad_noise() > 0.0).then(|| {
            let arriving = upstream.and_then(|upstream| upstream.noise.as_ref());
            let arriving = arriving.map(|noise| noise.through(&init.after_tx[0], interval));
            let at_pad = arriving.map_or(Colour::white(), Colour::plus_white);
            noise_filter
                .iter()
                .fold(at_pad, |noise, filter| noise.through(filter, interval))
        });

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
            longest_tail,
            tx,
            rx,
            feed,
            route,
            init,
            noise_filter,
            noise,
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

/// The last of `hops`, and those before it back to where its signal was last made from symbols.
pub(super) fn segment(hops: &[Hop]) -> &[Hop] {
    &hops[hops
        .iter()
        .rposition(|hop| !hop.feed.is_analog())
        .unwrap_or(0)..]
}

/// In the order of the signal.
pub(crate) fn terminals(hops: &[Hop]) -> impl Iterator<Item = &Terminal> {
    hops.iter().flat_map(|hop| [&hop.tx, &hop.rx])
}
