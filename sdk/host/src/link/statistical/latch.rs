//! The statistical eye at a receiver, and where the time-domain flow then samples.

use ami_sdk::Pulse;

use super::hop::{Hop, segments};
use crate::link::end::sampler;
use crate::link::spec::Setup;
use crate::measure::{Aim, Sampling, StatisticalEye};
use crate::signal::{Budget, Colour, Term};

pub(crate) struct AtLatch {
    pub eye: StatisticalEye,
    pub sampling: Sampling,
}

impl AtLatch {
    /// For each hop's receiver.
    pub(crate) fn of_each(hops: &[Hop], setup: Setup) -> Vec<Self> {
        let up_to = |count: usize| {
            let segment = segments(&hops[..count]).next_back().unwrap_or(hops);
            let mut latch = Self::of_last(segment, setup);

            // A later segment numbers its symbols anew.
            if segment.len() == count {
                latch.sampling.edge_jitter = Hop::jitter_of(segments(hops).next().unwrap_or(hops));
            }
            // The edges have the jitter of a receiver that passes its wave on.
            if hops.get(count).is_some_and(|next| next.feed.is_analog()) {
                latch.sampling.jitter = Budget::default();
            }
            latch
        };
        (1..=hops.len()).map(up_to).collect()
    }

    fn of_last(segment: &[Hop], setup: Setup) -> Self {
        let Setup { link, timing, .. } = setup;
        let receiver = &segment[segment.len() - 1].rx;
        let rx = &receiver.log.facts;
        let tx_jitter = Hop::jitter_of(segment);

        let mut sampling = sampler::sampling(rx, receiver.side.phase, timing);
        let supplied = receiver.side.supplied_clock.as_ref();
        if let Some(clock) = supplied.filter(|clock| clock.skew != 0.0) {
            sampling.aim = Aim::At(decision_position(segment, setup) + clock.skew);
        }
        let eye = statistical_eye(segment, &sampling, setup);

        // In a noisy wave a search would find a lucky phase, and not the best.
        let last = &segment[segment.len() - 1];
        let has_noise_in_wave = last.noise.is_some() || !last.passed_on_noise.is_empty();
        let is_noisy = has_noise_in_wave
            || [tx_jitter.clone(), rx.rx_jitter(), rx.noise()]
                .iter()
                .any(|budget| !budget.is_empty());
        let has_offsets = rx
            .eye_offsets(setup.modulation)
            .iter()
            .any(|offset| *offset != 0.0);
        let lateness = tx_jitter.mean() * timing.samples_per_ui();
        let position = eye.position + lateness;
        sampling.aim = match sampling.aim {
            Aim::Best if is_noisy || has_offsets => Aim::BestNear {
                best: position,
                centre: eye.centre + lateness,
            },
            Aim::Centre if has_noise_in_wave => Aim::CentreNear(position),
            aim => aim,
        };
        if receiver.caller.is_none() {
            sampling.white_noise = link.pad_noise();
        }
        Self { eye, sampling }
    }
}

/// Where in its pulse response the last receiver decides, in samples.
pub(crate) fn decision_position(segment: &[Hop], setup: Setup) -> f64 {
    let rx = &segment[segment.len() - 1].rx;
    let sampling = sampler::sampling(&rx.log.facts, rx.side.phase, setup.timing);
    match sampling.aim {
        Aim::At(position) => position,
        _ => statistical_eye(segment, &sampling, setup).position,
    }
}

fn statistical_eye(segment: &[Hop], sampling: &Sampling, setup: Setup) -> StatisticalEye {
    let Setup { link, timing, .. } = setup;
    let last = &segment[segment.len() - 1];
    let (tx_jitter, mut sampling) = (Hop::jitter_of(segment), sampling.clone());
    // A supplied clock leaves as late as the data do.
    let tx_delay = if matches!(sampling.aim, Aim::At(_)) && last.rx.side.supplied_clock.is_none() {
        tx_jitter.mean()
    } else {
        0.0
    };
    sampling.jitter = sampling
        .jitter
        .plus(&tx_jitter.mirrored_about_mean())
        .plus(&Budget::new([Term::Offset(-tx_delay)]));

    let power = last.noise.as_ref().map_or(0.0, Colour::power);
    let pad_noise = Term::Gaussian(power.sqrt());
    let mut slicer = sampler::slicer(&last.rx.log.facts, setup.modulation);
    slicer.noise = slicer.noise.plus(&Budget::new([pad_noise]));
    for (noise, response) in &last.passed_on_noise {
        // It has a new value in each UI, so it reaches the latch as symbols do.
        let peak = Pulse::new(&last.init.after_rx[0], timing).peak();
        let pulse = Pulse::new(response, timing);
        let cursors: Vec<f64> = pulse.cursors(peak).map(|(_, volts)| volts).collect();
        slicer.noise = slicer.noise.plus(&noise.through(&cursors));
    }
    // Thresholds are for the whole signal, which the responses lack if a model returns none.
    slicer.thresholds.take_if(|_| {
        segment
            .iter()
            .any(|hop| hop.tx.is_unseen_in_init() || hop.rx.is_unseen_in_init())
    });

    StatisticalEye::new(
        &last.init.after_rx,
        timing,
        setup.modulation,
        &sampling,
        &slicer,
        link.error_rate,
    )
}
