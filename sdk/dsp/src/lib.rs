//! Equaliser blocks for IBIS-AMI models, and the contexts they run in. Use them through `ami-sdk`.
//!
//! Every block gives bit-identical results however the wave is cut into calls, and on every instruction set.

#![forbid(unsafe_code)]

// The derive macros name `ami_sdk`, which in turn depends on this crate.
extern crate self as ami_sdk;

pub mod blocks;
mod context;
mod kernel;
pub mod parts;
pub mod solve;

pub use context::{
    Block, ClockInput, Error, Impulse, InUse, Init, Pulse, Result, Sampling, Search, Stream,
    Symbol, Timing, Watched, Written, require_finite,
};

#[doc(hidden)]
pub mod __private {
    pub use ami_format::fitted::Filter;
    pub use ami_format::{ami, params};

    pub use crate::blocks::tables::{Tables, curve_in, filters_in};
    pub use crate::context::{
        ClockKind, CloneAndDebug, Forwarded, ImpulseSum, Member, NoBlock, Place, WaveSum,
    };
    pub use crate::kernel::{first_non_finite, instruction_set};
    pub use crate::solve::mmse::Problem;
    pub use crate::solve::search::copy_for_search;
}
