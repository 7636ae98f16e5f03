//! An NRZ receiver that uses only the IBIS 5.1 language.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

/// NRZ receiver: CTLE, then a five-tap adaptive DFE with clock recovery.
#[derive(Params, Chain)]
struct Receiver {
    /// Linear equaliser with one zero and two poles.
    #[ami(with(
        dc_gain_db(default = -3.0),
        peaking_db(range = 0.0..=16.0),
        peaking_frequency(default = 10e9, range = 1e9..=28e9),
        dfe_taps(default = 5, hide),
    ))]
    ctle: Ctle,

    /// Decision-feedback equaliser and clock recovery.
    dfe: Dfe<5>,
}

export_model!(Rx<Receiver>);
