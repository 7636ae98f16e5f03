//! A PAM4 receiver. Its slicer brings the reserved PAM4 parameters, and with them AMI version 6.1.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

/// PAM4 receiver: CTLE, AGC, FFE, then an adaptive DFE with clock recovery.
#[derive(Params, Chain)]
#[ami(search)]
struct Receiver {
    /// Linear equaliser with one zero and two poles.
    #[ami(with(
        dc_gain_db(hide),
        peaking_db(range = 0.0..=16.0),
        peaking_frequency(default = 4e9, range = 1e9..=28e9),
        dfe_taps(default = 8, hide),
    ))]
    ctle: Ctle,

    /// Brings the signal to the slicer's level.
    agc: Agc,

    /// One precursor, the main cursor and one postcursor.
    #[ami(with(taps(default = [-0.02, 1.0, 0.0], ranges = [-0.3..=0.3, 0.5..=1.0, -0.3..=0.3]), normalize(hide)))]
    ffe: Ffe<-1, 1>,

    /// Decision-feedback equaliser and clock recovery.
    #[ami(with(taps(range = -0.3..=0.3), cdr.step(default = 0.002)))]
    dfe: Dfe<8, Pam4>,

    /// Symbols that the gain, the thresholds, the clock and the taps need to settle.
    #[ami(reserved = Ignore_Bits, default = 20_000)]
    ignore_bits: u32,
}

export_model!(Rx<Receiver>);
