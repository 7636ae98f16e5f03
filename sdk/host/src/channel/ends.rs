//! The analog ends of a link, from the die to the pin.

use crate::error::{Error, KitError};
use std::f64::consts::{PI, TAU};

use super::file::read_touchstone;
use super::network::Network;
use super::ports::Ports;
use super::two_port::{REFERENCE, TwoPort};
use crate::kit::Buffer;
use crate::signal::spectrum::Complex;

/// The 20% to 80% time of a Gaussian edge, in sigmas, and of a single pole, in time constants.
const GAUSSIAN_EDGE: f64 = 1.6832;
const POLE_EDGE: f64 = 1.3863;

/// A buffer with its package.
#[derive(Clone, Debug)]
pub(crate) struct End {
    buffer: Buffer,
    /// Its Ts4file.
    pub(super) network: Option<Network>,
}

impl End {
    pub(crate) fn new(buffer: Buffer) -> Result<Self, Error> {
        let ports = if buffer.has_inputs_first {
            Ports::LOW_TO_HIGH
        } else {
            Ports::ODD_TO_EVEN
        };
        let read = |path: &std::path::PathBuf| {
            let network = read_touchstone(path).and_then(|file| Network::new(&file, ports));
            network.map_err(|cause| KitError::InTs4file {
                path: path.clone(),
                cause: cause.into(),
            })
        };
        Ok(Self {
            network: buffer.ts4file.as_ref().map(read).transpose()?,
            buffer,
        })
    }

    /// Matched to `ohms`, and 1 V peak to peak into as many.
    pub(super) fn ideal(ohms: f64) -> Self {
        Self {
            buffer: Buffer {
                step: 2.0,
                ohms,
                ..Buffer::default()
            },
            network: None,
        }
    }

    /// The sigma of the source's edge. A ramp is measured with C_comp in place, so that share is taken off.
    pub(super) fn edge_sigma(&self) -> f64 {
        let Buffer {
            ohms,
            farads,
            edge_time,
            ..
        } = self.buffer;
        let of_the_pole = POLE_EDGE * farads * ohms * REFERENCE / (ohms + REFERENCE);
        (edge_time * edge_time - of_the_pole * of_the_pole)
            .max(0.0)
            .sqrt()
            / GAUSSIAN_EDGE
    }

    /// The spectrum of the source for the standard's stimulus.
    pub(super) fn drive(&self, frequency: f64) -> f64 {
        self.buffer.step * (-2.0 * (PI * frequency * self.edge_sigma()).powi(2)).exp()
    }

    /// From the source to the pin. Resistors, inductors and capacitors are evaluated at `lumped_frequency`.
    pub(super) fn as_source(&self, frequency: f64, lumped_frequency: f64) -> TwoPort {
        let source = TwoPort::of_modes(self.ohms().map(TwoPort::source));
        self.parts(frequency, lumped_frequency)
            .into_iter()
            .flatten()
            .fold(source, TwoPort::then)
    }

    /// From the pin to the volts that the algorithm reads.
    pub(super) fn as_load(&self, frequency: f64, lumped_frequency: f64) -> TwoPort {
        let load = TwoPort::of_modes(self.ohms().map(TwoPort::load));
        let parts = self
            .parts(frequency, lumped_frequency)
            .into_iter()
            .flatten();
        parts.fold(load, |inner, outer| outer.then(inner))
    }

    /// In the differential and in the common mode. An exact short or open could resonate without end.
    fn ohms(&self) -> [f64; 2] {
        let Buffer { ohms, common, .. } = self.buffer;
        [ohms, common.map_or(ohms, |leg| leg.ohms)].map(|ohms| ohms.clamp(1e-6, 1e12))
    }

    /// Those that are there, from the die outwards.
    fn parts(&self, frequency: f64, lumped_frequency: f64) -> [Option<TwoPort>; 4] {
        let s = Complex::new(0.0, TAU * lumped_frequency);
        let capacitor = |farads: f64| TwoPort::to_ground(s * farads);
        let Buffer {
            farads,
            common,
            packages,
            ..
        } = self.buffer;

        let of_die = [farads, common.map_or(farads, |leg| leg.farads)];
        let leads = packages.map(|package| package.ohms + s * package.henries);
        let of_pins = packages.map(|package| package.farads);
        [
            self.network.as_ref().map(|network| network.at(frequency)),
            (farads > 0.0).then(|| TwoPort::of_modes(of_die.map(capacitor))),
            (leads != [Complex::ZERO; 2]).then(|| TwoPort::of_legs(leads.map(TwoPort::in_series))),
            (of_pins != [0.0; 2]).then(|| TwoPort::of_legs(of_pins.map(capacitor))),
        ]
    }
}
