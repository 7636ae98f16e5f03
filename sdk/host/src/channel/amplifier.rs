//! The gain of an amplifier in a Touchstone file. It may be weak at low frequencies, and passes only one way.

use super::pairing::differential;
use super::ports::Ports;
use super::touchstone::Touchstone;
use crate::error::{ChannelError, Error};
use crate::signal::spectrum::Complex;

/// By how much the right ports outdo the wrong ones. A differential pair gives 4.
const CLEAR: f64 = 2.5;

pub(super) fn gains(file: &Touchstone, ports: Ports) -> Result<Vec<Complex>, Error> {
    file.require_ports(ports.all())?;
    if ports.is_single() {
        return Ok(file.path(ports.tx[0], ports.rx[0]).collect());
    }
    Ok(differential(file, ports).collect())
}

/// The usual numbering with the most gain, if the data leave no doubt.
pub(super) fn ports(file: &Touchstone) -> Result<Ports, Error> {
    let strength = |ports: Ports| {
        // The lower half, as coupling grows with frequency.
        let gains = gains(file, ports).unwrap_or_default();
        gains
            .iter()
            .take(gains.len().div_ceil(2))
            .map(|gain| gain.norm())
            .sum::<f64>()
    };
    let usual = match (file.ports, &file.pairs[..]) {
        (_, &[tx, rx]) => vec![Ports { tx, rx }],
        (2, _) => vec![Ports::single(0, 1)],
        (4, _) => vec![Ports::ODD_TO_EVEN, Ports::LOW_TO_HIGH],
        (count, _) => return Err(ChannelError::NoUsualPorts(count).into()),
    };

    let is_clear = |ports: &Ports| {
        let backwards = Ports {
            tx: ports.rx,
            rx: ports.tx,
        };
        let outdoes = |other: &Ports| other == ports || strength(*ports) > CLEAR * strength(*other);
        usual.iter().all(outdoes) && strength(backwards) < CLEAR * strength(*ports)
    };
    let clear = usual.iter().copied().find(is_clear);
    let usual = usual[0].to_string();
    Ok(clear.ok_or(ChannelError::InputUnclear { usual })?)
}
