//! Finds the port order of a four-port file of crosstalk, which has no through path to show it.
//!
//! Under either usual order, the paths that the other order takes for the crosstalk join the two legs at one end.

use super::arrivals::Arrivals;
use super::ports::Ports;
use super::touchstone::Touchstone;
use crate::error::ChannelError;

const ORDERS: [Ports; 2] = [Ports::ODD_TO_EVEN, Ports::LOW_TO_HIGH];
/// A path that is so much weaker than another was left out of the file.
const NOTHING: f64 = 1e-4;
/// The samples over which the window spreads an arrival.
const SPREAD: usize = 4;
/// Two measurements of the same pins agree within this factor.
const ALIKE: f64 = 2.0;

/// The order, if the file alone shows it.
pub(super) fn evident_order(file: &Touchstone) -> Option<Ports> {
    let sizes = ORDERS.map(|order| size(file, legs(order)));
    let onsets = ORDERS.map(|order| {
        let [first, second] = legs(order).map(|[from, to]| Arrivals::new(file, from, to).onset());
        first.min(second)
    });

    let is_alone = |own: &usize| sizes[1 - own] < NOTHING * sizes[*own];
    // The legs of a pair couple from their ports on, and crosstalk must first travel to where the lanes meet.
    let is_later = |own: &usize| onsets[*own] > 2 * onsets[1 - own] + SPREAD;
    let found = (0..2).find(is_alone).or_else(|| (0..2).find(is_later));
    found.map(|index| ORDERS[index])
}

/// The order of a file that ends at the receiver of the four-port `victim`, whose own order is `known`.
pub(super) fn order_beside(
    file: &Touchstone,
    victim: &Touchstone,
    known: Ports,
) -> Result<Ports, ChannelError> {
    let Some(same) = ORDERS.iter().position(|order| order.has_ends_of(known)) else {
        return Ok(known);
    };
    let other = ORDERS[1 - same];
    if let Some(order) = evident_order(file) {
        return Ok(if order == other { other } else { known });
    }

    // Both files have the receiver's pins, so their legs couple alike there.
    let expected = size(victim, [known.rx; 2]).max(f64::MIN_POSITIVE);
    let [as_known, as_other] = [known, other].map(|order| {
        let coupling = size(file, [order.rx; 2]).max(f64::MIN_POSITIVE);
        (coupling.ln() - expected.ln()).abs()
    });
    if as_known <= as_other + ALIKE.ln() {
        Ok(known)
    } else if as_other < ALIKE.ln() {
        Ok(other)
    } else {
        Err(ChannelError::CrosstalkOrderUnclear)
    }
}

fn legs(order: Ports) -> [[usize; 2]; 2] {
    [0, 1].map(|leg| [order.tx[leg], order.rx[leg]])
}

/// The rms gain of two paths.
fn size(file: &Touchstone, paths: [[usize; 2]; 2]) -> f64 {
    let gains = paths.iter().flat_map(|[from, to]| file.path(*from, *to));
    let power: f64 = gains.map(|gain| gain.norm_sqr()).sum();
    (power / (2 * file.frequencies.len()) as f64).sqrt()
}
