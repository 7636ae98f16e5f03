//! Finds the lanes of a file from its data.

use super::arrivals::Arrivals;
use super::ports::Ports;
use super::touchstone::Touchstone;
use super::trace::Through;
use crate::signal::spectrum::Complex;

/// A lane that was found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lane {
    pub ports: Ports,
    /// Whether another reading of its ports is as likely, and would give another result.
    pub is_unsure: bool,
}

/// The lanes, by their lowest port. None if no path passes low frequencies, as in a file of crosstalk.
pub(super) fn lanes(file: &Touchstone) -> Vec<Lane> {
    let sure = |ports: Ports| Lane {
        ports,
        is_unsure: false,
    };
    if file.ports == 2 {
        return vec![sure(Ports::single(0, 1))];
    }

    if let [tx, rx] = file.pairs[..] {
        return vec![sure(Ports { tx, rx })];
    }
    if !file.pairs.is_empty() {
        let lane = |(a, b): (usize, usize)| Ports {
            tx: file.pairs[a],
            rx: file.pairs[b],
        };
        let joined = strongest_links(file.pairs.len(), |a, b| {
            low_frequency_gain(file, differential(file, lane((a, b))))
        });
        return joined.into_iter().map(lane).map(sure).collect();
    }

    match legs(file)[..] {
        [(from, to)] if file.ports == 3 => vec![sure(Ports::single(from, to))],
        ref legs => legs
            .as_chunks()
            .0
            .iter()
            .map(|[first, second]| orient(file, *first, *second))
            .collect(),
    }
}

/// The two ports of each conductor, by its lower one.
pub(super) fn legs(file: &Touchstone) -> Vec<(usize, usize)> {
    strongest_links(file.ports, |a, b| low_frequency_gain(file, file.path(a, b)))
}

/// The first conductor of a bus.
pub(super) fn first_single_lane(file: &Touchstone) -> Option<Lane> {
    let (from, to) = match file.ports {
        2 => (0, 1),
        _ => *legs(file).first()?,
    };
    Some(Lane {
        ports: Ports::single(from, to),
        is_unsure: false,
    })
}

/// The other lanes of the kind that `own` is, each from the end that has the lower port of `own`.
pub(super) fn neighbours(file: &Touchstone, own: Ports) -> Vec<Ports> {
    if !own.is_single() {
        return lanes(file).iter().map(|lane| lane.ports).collect();
    }

    let own = (own.tx[0].min(own.rx[0]), own.tx[0].max(own.rx[0]));
    let beside = |leg| {
        let Ports { tx, rx } = orient(file, own, leg).ports;
        Ports::single(tx[1], rx[1])
    };
    legs(file).into_iter().map(beside).collect()
}

pub(super) fn differential(file: &Touchstone, ports: Ports) -> impl Iterator<Item = Complex> {
    let [tx_true, tx_inverting, rx_true, rx_inverting] = ports.all();
    let direct = file
        .path(tx_true, rx_true)
        .zip(file.path(tx_inverting, rx_inverting));
    let across = file
        .path(tx_true, rx_inverting)
        .zip(file.path(tx_inverting, rx_true));
    direct
        .zip(across)
        .map(|((pp, nn), (pn, np))| (pp - np - pn + nn) / 2.0)
}

/// The mean over the lowest twentieth of the points. DC is left out, where a coupling capacitor passes nothing.
fn low_frequency_gain(file: &Touchstone, gains: impl Iterator<Item = Complex>) -> f64 {
    let count = file.frequencies.len().div_ceil(20);
    gains
        .skip(usize::from(file.frequencies[0] == 0.0))
        .take(count)
        .map(Complex::norm)
        .sum::<f64>()
        / count as f64
}

/// The pairs of which each is clearly the other's strongest partner, the lower first.
fn strongest_links(count: usize, gain: impl Fn(usize, usize) -> f64) -> Vec<(usize, usize)> {
    let partner = |own: usize| {
        let others = (0..count).filter(|other| *other != own);
        let mut gains: Vec<(f64, usize)> = others
            .map(|other| (gain(own.min(other), own.max(other)), other))
            .collect();
        gains.sort_by(|a, b| b.0.total_cmp(&a.0));

        let (strongest, partner) = *gains.first()?;
        (strongest > 0.3
            && gains
                .get(1)
                .is_none_or(|(second, _)| strongest > 2.5 * second))
        .then_some(partner)
    };

    let partners: Vec<Option<usize>> = (0..count).map(partner).collect();
    let link = |own: usize| {
        partners[own]
            .filter(|other| *other > own && partners[*other] == Some(own))
            .map(|other| (own, other))
    };
    (0..count).filter_map(link).collect()
}

/// Decides which end of the second leg lies beside the start of the first. Coupling within one end arrives early.
fn orient(file: &Touchstone, (start, end): (usize, usize), (low, high): (usize, usize)) -> Lane {
    let usual = Ports {
        tx: [start, low],
        rx: [end, high],
    };
    let turned = Ports {
        tx: [start, high],
        rx: [end, low],
    };

    let delay = Through::new(
        &file.frequencies,
        &file.path(start, end).collect::<Vec<_>>(),
    )
    .delay();
    let [at_low, at_high] = [low, high].map(|port| early_energy(file, start, port, delay));
    if at_high > 10.0 * at_low + 1e-8 {
        return Lane {
            ports: turned,
            is_unsure: false,
        };
    }

    // The two usual numberings need no evidence. Any other does, unless the choice makes no difference.
    let is_usual = end < low || end < high;
    let matters = differential(file, usual)
        .zip(differential(file, turned))
        .any(|(a, b)| (a - b).norm() > 0.01);
    Lane {
        ports: usual,
        is_unsure: !is_usual && matters && at_low <= 10.0 * at_high + 1e-8,
    }
}

/// What arrives on a path in the first half of `delay`, with 1 for all of a lossless through.
/// It is 0 where that is only the skirt of a later arrival.
fn early_energy(file: &Touchstone, from: usize, to: usize, delay: f64) -> f64 {
    const LEAST_SHARE: f64 = 0.1;
    let frequencies = &file.frequencies;
    let top = frequencies[frequencies.len() - 1];
    // The window spreads an arrival over 1/top, which must not reach back from `delay`.
    if delay * top < 4.0 {
        return 0.0;
    }

    let arrivals = Arrivals::new(file, from, to);
    let total = arrivals.total;
    let energy = arrivals.take(((delay * top) as usize).min(1000)).sum();
    if energy > LEAST_SHARE * total {
        energy
    } else {
        0.0
    }
}
