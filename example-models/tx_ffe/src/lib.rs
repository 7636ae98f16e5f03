//! A transmitter that is one block.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

/// Transmitter with a four-tap feed-forward equaliser.
#[derive(Params, Chain)]
struct Transmitter {
    /// One precursor, the main cursor and two postcursors.
    #[ami(with(taps(
        default = [-0.06, 0.76, -0.14, -0.04],
        ranges = [-0.5..=0.5, 0.0..=1.0, -0.5..=0.5, -0.5..=0.5],
    )))]
    ffe: Ffe<-1, 2>,
}

export_model!(Tx<Transmitter>);
