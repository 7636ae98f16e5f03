//! The parts as an author has them: through `ami_sdk` alone.

mod abilities;
mod control;
mod link;
mod loops;
mod own_dfe;
mod recovery;
mod replaced;
mod steering;

// The blocks' own sources compile against the public items, so they use nothing that an author cannot.
#[path = "../../../dsp/src/blocks"]
#[allow(dead_code, unused_imports)]
mod blocks {
    mod adc;
    mod agc;
    mod cdr;
    mod ctle;
    mod ctle_choice;
    mod dfe;
    mod edges;
    mod ffe;
    mod filters;
    mod level_mismatch;
    mod mlsd;
    mod mode;
    mod noise;
    mod presets;
    mod saturator;
    mod snr_meter;
    mod table_ctle;
    mod tables;
    mod two_gain_ctle;
    mod tx_dac;
    mod vga;
    mod vref;
}
use ami_sdk::parts::arithmetic as kernel;
use ami_sdk::{parts, solve};
mod context {
    // It only saves writing both by hand.
    pub use ami_sdk::__private::CloneAndDebug;
    pub use ami_sdk::blocks::Start;
    pub use ami_sdk::parts::Dither;
    pub use ami_sdk::parts::arithmetic::{level_count_of, symbol_power};
    pub use ami_sdk::*;
}
