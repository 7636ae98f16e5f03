//! One lane of a Touchstone file, in mixed-mode form, at any frequency.

use super::ports::Ports;
use super::touchstone::Touchstone;
use super::trace::{Echoes, Through};
use super::two_port::{MOST_OHMS_OF_A_LEG, Modes, REFERENCE, TwoPort};
use crate::error::{ChannelError, Error};
use crate::signal::spectrum::Complex;

/// A lane's ports are referred to no less.
const LEAST_OHMS: f64 = 0.1;

#[derive(Clone, Debug)]
enum Trace {
    Through(Through),
    Echoes(Echoes),
    Zero,
}

#[derive(Clone, Debug)]
pub(super) struct Network {
    /// SDD21.
    pub through: Through,
    /// S11, S12, S21 and S22, each as `Modes` has it.
    traces: [[[Trace; 2]; 2]; 4],
    /// The reference impedance of a leg.
    pub reference: f64,
    /// Whether the lowest frequencies were left out, as a capacitor blocks them.
    pub is_ac_coupled: bool,
}

impl Network {
    pub(super) fn new(file: &Touchstone, ports: Ports) -> Result<Self, Error> {
        file.require_ports(ports.all())?;

        let file = &*file.with_one_reference();
        let ohms = file.references[ports.tx[0]];
        if ohms < LEAST_OHMS
            || ports
                .all()
                .iter()
                .any(|port| file.references[*port] != ohms)
        {
            return Err(ChannelError::PowerPort(ports.to_string()).into());
        }

        let gains =
            |from: [usize; 2], to: [usize; 2], modes: [usize; 2]| mixed_mode(file, from, to, modes);
        let differential = gains(ports.tx, ports.rx, [0, 0]);
        let first = first_above_coupling(&file.frequencies, &differential);
        let frequencies = &file.frequencies[first..];

        let trace =
            |from: [usize; 2], to: [usize; 2], modes: [usize; 2]| match &gains(from, to, modes)
                [first..]
            {
                gains if gains.iter().all(|gain| *gain == Complex::ZERO) => Trace::Zero,
                gains if from != to && modes[0] == modes[1] => {
                    Trace::Through(Through::new(frequencies, gains))
                }
                gains => Trace::Echoes(Echoes::new(frequencies, gains)),
            };
        let paths = [
            (ports.tx, ports.tx),
            (ports.rx, ports.tx),
            (ports.tx, ports.rx),
            (ports.rx, ports.rx),
        ];
        let traces = paths
            .map(|(from, to)| [0, 1].map(|out| [0, 1].map(|into| trace(from, to, [out, into]))));

        let is_differential = ports.is_single() && ohms > MOST_OHMS_OF_A_LEG;
        let reference = if is_differential { ohms / 2.0 } else { ohms };
        let through = Through::new(frequencies, &differential[first..]);
        Ok(Self {
            through,
            traces,
            reference,
            is_ac_coupled: first > 0,
        })
    }

    /// As `new`, for a link that has one leg, whatever the file's reference.
    pub(super) fn of_one_leg(file: &Touchstone, ports: Ports) -> Result<Self, Error> {
        let network = Self::new(file, ports)?;
        Ok(Self {
            reference: file.with_one_reference().references[ports.tx[0]],
            ..network
        })
    }

    /// Referred to the file's own impedances.
    pub(super) fn as_given(&self, frequency: f64) -> TwoPort {
        let value = |trace: &Trace| match trace {
            Trace::Through(through) => through.at(frequency),
            Trace::Echoes(echoes) => echoes.at(frequency),
            Trace::Zero => Complex::ZERO,
        };
        let [s11, s12, s21, s22] = self
            .traces
            .each_ref()
            .map(|modes| Modes(modes.each_ref().map(|row| row.each_ref().map(value))));
        TwoPort { s11, s12, s21, s22 }
    }

    pub(super) fn at(&self, frequency: f64) -> TwoPort {
        if self.reference == REFERENCE {
            return self.as_given(frequency);
        }
        TwoPort::junction(REFERENCE, self.reference)
            .then(self.as_given(frequency))
            .then(TwoPort::junction(self.reference, REFERENCE))
    }
}

/// The mode `out` at the pair `to`, for the mode `into` at the pair `from`.
fn mixed_mode(
    file: &Touchstone,
    from: [usize; 2],
    to: [usize; 2],
    [out, into]: [usize; 2],
) -> Vec<Complex> {
    if from[0] == from[1] {
        return file
            .path(from[0], to[0])
            .map(|gain| gain * f64::from(out == into))
            .collect();
    }

    let sign = |mode: usize, leg: usize| if mode == 0 && leg == 1 { -1.0 } else { 1.0 };
    let mut sums = vec![Complex::ZERO; file.frequencies.len()];
    for (leg_in, leg_out) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
        let weight = sign(into, leg_in) * sign(out, leg_out) / 2.0;
        sums.iter_mut()
            .zip(file.path(from[leg_in], to[leg_out]))
            .for_each(|(sum, gain)| *sum += gain * weight);
    }
    sums
}

/// The first point past the corner of a coupling capacitor, or 0. That corner is far too slow for the response to hold,
/// and a zero at DC alone would be read as a droop within it.
pub(super) fn first_above_coupling(frequencies: &[f64], gains: &[Complex]) -> usize {
    const HIGHEST_CORNER: f64 = 20e6;
    let low = (frequencies.partition_point(|frequency| *frequency < HIGHEST_CORNER) + 1)
        .min(frequencies.len() - 1);
    let plateau = gains[..low]
        .iter()
        .map(|gain| gain.norm())
        .fold(0.0, f64::max);

    let is_blocked = plateau > 0.2 && gains[0].norm() < 0.8 * plateau;
    gains
        .iter()
        .position(|gain| !is_blocked || gain.norm() >= 0.995 * plateau)
        .unwrap_or(0)
}
