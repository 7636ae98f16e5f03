//! Write IBIS-AMI models in safe Rust.
//!
//! A model is a [`Model`] with a struct of [`Params`](derive@Params). [`export_model!`] turns it into the C interface
//! that channel simulators load, and `cargo ami build` makes the library with its .ami and .ibs files.
//!
//! ```
//! use ami_sdk::prelude::*;
//!
//! /// A receiver, read from top to bottom.
//! #[derive(Params, Chain)]
//! struct Receiver {
//!     #[ami(with(peaking_frequency(default = 8e9)))]
//!     ctle: Ctle,
//!     dfe: Dfe<3>,
//! }
//!
//! export_model!(Rx<Receiver>);
//! # fn main() {}
//! ```
//!
//! [`blocks`] has the equalisers that come with the SDK, and [`testing`] drives a model from `cargo test`.

#[cfg(panic = "abort")]
compile_error!(
    "an IBIS-AMI model cannot be built with panic = \"abort\": a panic would end the simulator that loaded it. \
     Remove that setting from the Cargo profile, or from RUSTFLAGS."
);

// The derive macros name this crate.
extern crate self as ami_sdk;

#[allow(unsafe_code)]
mod boundary;
mod chain;
mod model;
pub mod testing;
pub mod training;

/// Runs the fields of a struct as one [`Block`], from top to bottom.
///
/// Derive [`Params`](derive@Params) too, and export the struct as [`Tx`] or [`Rx`]. A number, a Boolean, a string, a table or
/// an enum beside the blocks is a parameter of the chain itself. So is a group of parameters that has a `usage`. A
/// field of type [`Start`](blocks::Start) says where the adaptation of all blocks begins.
///
/// `#[ami(control = start_up, every_ui = 64)]` above the struct names a `fn(&mut Self, &[Symbol])`, which may also
/// return `Result<()>`. It is called every so many UI with the symbols decided since its last call, and what it writes to
/// the blocks' fields takes effect from the next sample.
///
/// With `#[ami(search)]` above the struct, Init picks the [tunable settings](Block::tune) of all its blocks together,
/// for the highest [SNR](Init::snr_db). `#[ami(search = cost)]` names a `fn(&Init) -> f64` to minimise instead.
///
/// With `#[ami(parallel)]`, each block is a branch that takes the chain's input, and their outputs are summed.
///
/// With `#[ami(symbol_rates = [16e9, 25e9..=32e9])]`, Init refuses any other rate.
pub use ami_derive::Chain;
/// Declares parameters: the one source of parsing, defaults, validation, the out string and the .ami file.
///
/// On a struct, each field is a parameter or a group of them, and its doc comment is its Description. On an enum, the
/// variants are the entries of a List: strings, or integers if the variants have discriminants.
///
/// | `#[ami(...)]` | Effect |
/// | --- | --- |
/// | `default = 0.5` | The value when the simulator sends none |
/// | `range = 0.0..=1.0` | Format Range; with `increment = 0.25` or `steps = 4`, those formats |
/// | `ranges = [a..=b, ...]` | A range for each of the [`Taps`] |
/// | `list = [1, 2]`, `tips = ["a", "b"]` | Format List, and its List_Tip |
/// | `corner = [typ, slow, fast]` | Format Corner |
/// | `labels = ["vin", "vout"]` | Column names of a table, which is a `Vec` of tuples |
/// | `usage = Out` | `In` (the default), `Out`, `InOut`, `Info`, or `Dep` with [`Resolve`] |
/// | `type = UI` | `UI` or `Tap` for an `f64`; `Integer` for a [`Tunable`] |
/// | `rename = "Name"`, `description = "..."` | Replace the field's name and its doc comment |
/// | `reserved = Ignore_Bits` | One of the standard's reserved parameters |
/// | `shared` | With `reserved`: other blocks may declare it too, as all return the same value |
/// | `hide` | Keep the default, and leave the parameter out of the .ami file; `hide = false` shows it again |
/// | `constant` | Only Init can use it, so GetWave fails if it is [written](Watched) |
/// | `safeguard` | It stays in view where a `show` leaves it out |
/// | `side = Rx` | Only a receiver shows it, or with `Tx` only a transmitter |
/// | `takes = Rx_Rj` | In an ADC's sampler: it stands for that jitter, if the model declares it |
/// | `skip` | Not a parameter; starts as `Default::default()` |
/// | `with(field(...), ...)` | Apply any of these to a field of a nested struct or block, or to a path such as `cdr.step` |
///
/// `#[ami(show(ctle.mode, dfe.taps))]` above a struct lists what a customer sees, and hides the rest.
pub use ami_derive::Params;
/// Names the [parts](crate::parts::Parts) of a block that differ from the usual ones.
///
/// Each field is called after the part that it replaces, and takes the options of [`Params`](derive@Params) for its figures.
pub use ami_derive::Parts;
#[doc(inline)]
pub use ami_dsp::{
    Block, ClockInput, Error, Impulse, InUse, Init, Pulse, Result, Sampling, Search, Stream,
    Symbol, Timing, Watched, Written, bail, blocks, parts, require_finite, solve,
};
#[doc(inline)]
pub use ami_format::ami::Role;
#[doc(inline)]
pub use ami_format::params::{DjRj, DualDirac, Field, Gaussian, Params, Taps, Tunable};
pub use boundary::export::Exported;
pub use chain::{Rx, Tx};
pub use model::{GetWave, Model, Resolve};

/// What an author types: the macros, the traits of a model, the blocks and the slicers. The other parts are in [`parts`].
pub mod prelude {
    pub use crate::blocks::{
        AdcEqualiser, Agc, Cdr, CodedVga, Ctle, CtleSettings, CtleTables, Dfe, Edges, Ffe,
        FixedSwing, LevelMismatch, LowPass, Mlsd, Mode, PadNoise, Pcie6Preset, PciePreset,
        PoleZero, Preset, SaturationTables, Saturator, Start, Switch, TableCtle, TwoGainCtle,
        TxDac, TxNoise, Vga, Vref,
    };
    pub use crate::parts::{
        AnalogFilter, Modulations, Nrz, Pam, Pam4, Root, Strobed, Transfer, arithmetic,
    };
    pub use crate::training::{Protocol, RxTraining, TxTraining};
    pub use crate::{
        Block, Chain, DjRj, DualDirac, Error, Gaussian, GetWave, Init, Model, Params, Parts,
        Resolve, Result, Role, Rx, Search, Stream, Symbol, Taps, Tunable, Tx, bail, export_model,
    };
}

/// For the macros and for the other crates of the SDK. Not covered by any promise of stability.
#[doc(hidden)]
pub mod __private {
    pub use ami_dsp::__private::{
        CloneAndDebug, Filter, ImpulseSum, Member, NoBlock, Problem, Tables, WaveSum,
        copy_for_search, curve_in, filters_in, first_non_finite, instruction_set,
    };
    pub use ami_format::{ami, params};
    pub use once_cell::sync::OnceCell;

    pub use crate::boundary::caller::{EntryPoints, Handle, Reply, cause_in};
    pub use crate::boundary::export::{Export, Kind, describe, last_segment};
    pub use crate::boundary::{abi, close, get_wave, init, probe, resolve, resolve_close};
    pub use crate::training::letter::Letter;
}
