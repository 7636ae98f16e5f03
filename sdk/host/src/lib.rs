//! Plays the channel simulator for IBIS-AMI models.
//!
//! An author's tests use it to run the conformance checks of `cargo ami check` on the crate's own model:
//!
//! ```
//! use ami_sdk::prelude::*;
//!
//! export_model!(Tx<Ffe<-1, 1>>);
//!
//! # fn main() {
//! ami_host::check(AMI_MODEL).assert_passed();
//! # }
//! ```
//!
//! They also run a [`Link`] as `cargo ami sim` does, to hold a model to a channel:
//!
//! ```
//! use ami_host::{Channel, Link};
//! use ami_sdk::prelude::*;
//!
//! export_model!(Tx<Ffe<-1, 1>>);
//!
//! # fn main() -> Result<(), ami_host::Error> {
//! let link = Link::new(28e9).tx(AMI_MODEL).channel(Channel::lossy_line(12.0)).symbols(10_000);
//! let run = link.set("tx.taps.0", 0.75).set("tx.taps.1", -0.25).set("tx.Tx_Rj", "0.01UI").run()?;
//!
//! assert!(run.eye_height > 0.05, "{run:#?}");
//! # Ok(())
//! # }
//! ```
//!
//! The hidden items serve `cargo ami`, and may change in any release.

mod channel;
mod conformance;
mod error;
#[doc(hidden)]
pub mod kit;
mod link;
mod measure;
#[doc(hidden)]
pub mod replay;
mod signal;

pub use channel::{Channel, Ports};
#[doc(hidden)]
pub use conformance::{Answer, Datasheet, Failure, Family, Task, Trial, check_files};
pub use conformance::{Conformance, Outcome, Report, Verdict};
pub use error::{
    ChannelError, Error, FileKind, KitError, Limit, ModelError, SettingError, Trespass,
    UnsupportedError,
};
pub use kit::Corner;
pub use link::{
    AtRepeater, BadPath, Curve, Device, End, Ends, EyeFigures, Flow, Link, ModelResult, Part,
    Phase, Response, SampledAt, SettingPath, Simulation, Statistical, Training, Warning,
    WarningCode, Waves,
};
#[doc(hidden)]
pub use link::{Evidence, Inside, MaskTrial, Pictures, Watch};
pub use measure::{Codewords, Extrapolated, Fec};
#[doc(hidden)]
pub use measure::{Difference, Picture, poisson_bounds};
pub use signal::{Modulation, Pattern};

/// Runs every conformance check on the `AMI_MODEL` of `export_model!`, with the defaults of [`Conformance`].
pub fn check(model: ami_sdk::Exported) -> Report {
    Conformance::new(model).run()
}
