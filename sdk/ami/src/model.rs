//! The trait that a model implements.

use ami_dsp::{Init, Result, Stream, bail};
use ami_format::ami::Role;
use ami_format::params::Params;

/// An equaliser, as a simulator sees it.
///
/// For each lane the simulator calls [`init`](Self::init) once, [`get_wave`](Self::get_wave) any number of times, and
/// then [`close`](Self::close). Lanes may run on different threads, so keep all state in `Self`. An error or a panic
/// fails the call with its text, and every later `get_wave` of that lane.
///
/// `init` and `get_wave` each describe the whole equaliser, and a simulator uses one or the other.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    note = "implement Model for it; or, if it is a block or a #[derive(Chain)] struct, export `Tx<{Self}>` or `Rx<{Self}>`"
)]
pub trait Model: Sized + Send + 'static {
    /// A struct with `#[derive(Params)]`, or `()`.
    type Params: Params + Send + 'static;

    /// Which end of the link this is.
    const ROLE: Role;

    /// Equalises `init.impulse` and makes the state for `get_wave`.
    ///
    /// `params` have been validated. What is written to their Out and InOut fields goes back to the simulator.
    fn init(params: &mut Self::Params, init: &mut Init) -> Result<Self>;

    /// Equalises the next samples in place. They are finite differential volts.
    ///
    /// The length of `wave` can change from call to call, down to one sample, so carry filter state across calls.
    /// Only an `init_only` model may leave this method out.
    fn get_wave(&mut self, wave: &mut [f64], call: &mut GetWave<Self::Params>) -> Result<()> {
        let _ = (wave, call);
        bail!("the model has no get_wave; implement it, or export the model with `init_only`")
    }

    /// Runs before the model is dropped, unless it has panicked. Most models need nothing here.
    fn close(&mut self) -> Result<()> {
        Ok(())
    }

    /// For a model that is a block, whose Ignore_Bits and Max_Init_Aggressors the SDK declares.
    #[doc(hidden)]
    fn settling_ui(_: &Self::Params) -> Option<u32> {
        None
    }

    /// Whether `get_wave` tests its samples for being finite itself, while they are in the cache.
    #[doc(hidden)]
    const CHECKS_SAMPLES: bool = false;
}

/// What the simulator hands to GetWave, besides the samples.
#[derive(Debug)]
#[non_exhaustive]
pub struct GetWave<'a, P> {
    /// The model's parameters. What is written to their Out and InOut fields goes back to the simulator.
    pub params: &'a mut P,
    /// The time of the samples, and where clock ticks go. Blocks take it too.
    pub stream: &'a mut Stream,
}

/// Works out the parameters that have `usage = Dep`, for a model that is exported with `resolve`.
///
/// Implement it for the struct of parameters, or for the chain. A simulator asks for the values before it builds the
/// analog channel, and the SDK calls the method again before `init`, which so sees the same ones.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say how its Dep parameters follow from the others",
    note = "write `impl Resolve for {Self}`, or remove `resolve` from export_model!"
)]
pub trait Resolve {
    /// Sets each Dep field from the inputs and from `symbol_time`, the UI in seconds.
    fn resolve(&mut self, symbol_time: f64) -> Result<()>;
}
