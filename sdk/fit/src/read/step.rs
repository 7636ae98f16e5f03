//! The frequency response that a step response stands for.

use std::f64::consts::{PI, TAU};

use crate::error::Error;
use crate::response::{Complex, Response};

/// A record that moves by more of its height near its end says nothing of the DC gain.
const MOST_DRIFT: f64 = 0.25;

/// A record, as the pieces between its points.
pub(super) struct Step {
    pieces: Vec<Piece>,
    duration: f64,
    volts: Vec<f64>,
}

struct Piece {
    /// The time of its middle.
    time: f64,
    length: f64,
    rise: f64,
    curvature: f64,
}

impl Step {
    /// The times do not fall.
    pub(super) fn new(times: &[f64], volts: Vec<f64>) -> Self {
        let curvature_at = |point: usize| {
            let &[a, b, c] = times.get(point.checked_sub(1)?..)?.first_chunk()?;
            let &[x, y, z] = volts[point - 1..].first_chunk()?;
            let curvature = 2.0 * ((z - y) / (c - b) - (y - x) / (b - a)) / (c - a);
            curvature.is_finite().then_some(curvature)
        };
        // Beside a corner, only the smooth side says how the wave bends.
        let curvature = |start: usize| match curvature_at(start).zip(curvature_at(start + 1)) {
            Some((left, right)) if left.abs() > 3.0 * right.abs() => right,
            Some((left, right)) if right.abs() > 3.0 * left.abs() => left,
            Some((left, right)) => (left + right) / 2.0,
            None => curvature_at(start)
                .or(curvature_at(start + 1))
                .unwrap_or(0.0),
        };

        let piece = |start: usize| Piece {
            time: (times[start] + times[start + 1]) / 2.0,
            length: times[start + 1] - times[start],
            rise: volts[start + 1] - volts[start],
            curvature: curvature(start),
        };
        Self {
            pieces: (0..times.len() - 1).map(piece).collect(),
            duration: times[times.len() - 1] - times[0],
            volts,
        }
    }

    fn height(&self) -> f64 {
        self.volts[self.volts.len() - 1] - self.volts[0]
    }

    fn swing(&self) -> f64 {
        self.departures().fold(0.0, f64::max)
    }

    /// How far each later point is from the first.
    fn departures(&self) -> impl Iterator<Item = f64> {
        let later = self.volts[1..].iter();
        later.map(|volts| (volts - self.volts[0]).abs())
    }

    /// The transform of its slope, with the time counted from `origin`.
    fn spectrum(&self, hertz: f64, origin: f64) -> Complex {
        let of_piece = |piece: &Piece| {
            let x = PI * hertz * piece.length;
            let (sine, cosine) = x.sin_cos();
            let (even, odd) = if x < 1e-3 {
                (1.0 - x * x / 6.0, x / 3.0)
            } else {
                (sine / x, (sine / x - cosine) / x)
            };

            let bend = piece.curvature * piece.length * piece.length / 2.0;
            Complex::new(piece.rise * even, -bend * odd)
                * Complex::cis(-TAU * hertz * (piece.time - origin))
        };
        self.pieces.iter().map(of_piece).sum()
    }

    /// The piece in which it first gets halfway.
    fn edge(&self) -> &Piece {
        let half = self.swing() / 2.0;
        let halfway = self.departures().position(|volts| volts >= half);
        &self.pieces[halfway.unwrap_or(0)]
    }

    fn require_a_step(&self) -> Result<(), Error> {
        if self.height().abs() <= 0.005 * self.swing() || self.duration <= 0.0 {
            return Err(Error::NoHeight);
        }

        // A ringing step passes from one of these to the other a few times at most.
        let low = self.volts.iter().copied().fold(f64::MAX, f64::min);
        let high = self.volts.iter().copied().fold(f64::MIN, f64::max);
        let shares = self.volts.iter().map(|volts| (volts - low) / (high - low));
        let outer = shares.filter(|share| (share - 0.5).abs() > 0.25);
        let mut sides: Vec<bool> = outer.map(|share| share > 0.5).collect();
        sides.dedup();
        if sides.len() > 12 {
            return Err(Error::Swinging);
        }

        let drift = self.drift().filter(|share| *share > MOST_DRIFT);
        match drift.map(|share| 100.0 * share) {
            Some(percent) => Err(Error::Unsettled { percent }),
            None => Ok(()),
        }
    }

    /// By how much of its height it still moves in its last fifth, if that is more than noise.
    pub(super) fn drift(&self) -> Option<f64> {
        let end = self.pieces[self.pieces.len() - 1].time;
        let from = |share: f64| {
            self.pieces
                .partition_point(|piece| piece.time < end - share * self.duration)
        };
        let earlier = &self.volts[from(0.2)..=from(0.1)];
        let later = &self.volts[from(0.1)..];

        let mean = |volts: &[f64]| volts.iter().sum::<f64>() / volts.len() as f64;
        let bend = |three: &[f64]| (three[0] - 2.0 * three[1] + three[2]).abs();
        let bends = later.windows(3).map(bend);
        let count = bends.len().max(1) as f64;
        let noise = bends.sum::<f64>() / count.powf(1.5);
        let drift = (mean(later) - mean(earlier)).abs();
        (drift > 1e-3 * self.height().abs() + 3.0 * noise).then(|| drift / self.height().abs())
    }

    /// Without `input`, the step is ideal and of `volts`.
    pub(super) fn response(
        &self,
        input: Option<&Self>,
        volts: f64,
        max_frequency: Option<f64>,
    ) -> Result<Response, Error> {
        self.require_a_step()?;
        if let Some(Err(cause)) = input.map(Self::require_a_step) {
            return Err(Error::OfInput(Box::new(cause)));
        }

        // A jump takes no time, so the points around it say what is resolved.
        let edge = self.edge();
        let is_later = |piece: &&Piece| piece.time >= edge.time && piece.length > 0.0;
        let spacing = self.pieces.iter().find(is_later).unwrap_or(edge).length;
        let spacing = spacing.max(1e-7 * self.duration);
        if let Some(hertz) = max_frequency.filter(|asked| asked * spacing > 0.5) {
            return Err(Error::TooCoarse { spacing, hertz });
        }

        let input_edge = input.map_or(0.0, |input| input.edge().time);
        let drive =
            |hertz: f64| input.map_or(volts.into(), |input| input.spectrum(hertz, input_edge));
        let mut points = Vec::new();
        let mut peak = 0.0f64;
        for hertz in self.frequencies(max_frequency.unwrap_or(0.05 / spacing)) {
            let output = self.spectrum(hertz, edge.time);
            peak = peak.max(output.norm());
            // Further down, the errors of the record outweigh the response.
            if max_frequency.is_none() && output.norm() < 0.1 * peak {
                break;
            }
            points.push((hertz, output / drive(hertz)));
        }
        Ok(Response {
            name: String::new(),
            points,
            has_phase: true,
            delay: edge.time - input_edge,
        })
    }

    /// From DC to `top`, mostly no closer than the record can tell apart.
    fn frequencies(&self, top: f64) -> Vec<f64> {
        let resolution = (1.0 / self.duration).min(top / 60.0);
        let next = |hertz: &f64| Some(hertz + resolution.clamp(0.02 * hertz, 0.25 * hertz));

        let above_dc = std::iter::successors(Some(0.05 * resolution), next)
            .take_while(|hertz| *hertz < 0.99 * top);
        [0.0].into_iter().chain(above_dc).chain([top]).collect()
    }
}
