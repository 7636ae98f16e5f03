//! The trait that a block implements.

use super::error::Result;
use super::init::Init;
use super::search::Search;
use super::stream::Stream;

/// One stage of a signal path, holding both its parameters and its state.
///
/// Derive `Params` for the parameters and mark the state `#[ami(skip)]`. A struct of blocks becomes a block itself
/// with `#[derive(Chain)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a block",
    note = "if `{Self}` is a struct of blocks, it lacks `derive(Chain)`: write #[derive(Params, Chain)] above it"
)]
pub trait Block {
    /// The statistical side, called once: prepare for `process`, and apply the block to `init.impulse`.
    ///
    /// A linear block filters every column, each from a clean state, and leaves a clean state for `process`.
    fn init(&mut self, init: &mut Init) -> Result<()>;

    /// Called once, after the `init` of every block, for a block that reports what the whole receiver has become.
    ///
    /// A chain calls it. A hand-written model calls it for each of its blocks, at the end of its own `init`.
    fn finish_init(&mut self, init: &mut Init) {
        let _ = init;
    }

    /// The time-domain side: equalise the next samples in place. `wave` is finite and may have any length.
    ///
    /// The block's fields may have been written since the last call. Use them as they are now; a field of type
    /// [`Written`](crate::Written) says when that is needed.
    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()>;

    /// Whether `process` calls [`Stream::tick`]. A chain asks after `init`, and refuses two blocks that do.
    fn reports_ticks(&self) -> bool {
        false
    }

    /// Offers settings to the search of a chain with `#[ami(search)]`, as in `search.vary("boost", &mut self.boost)`.
    ///
    /// `init` is then called on copies of the block with trial values, and at last on the block itself with the best.
    fn tune(&mut self, search: &mut Search) {
        let _ = search;
    }

    /// The number of levels, if this block decides symbols.
    ///
    /// A chain asks before `init`, and passes it to every block as [`Init::levels`].
    fn chosen_levels(&self) -> Option<usize> {
        None
    }

    /// The volts beyond which this block clips its input, if it is a converter. An `Agc` before it fills that range.
    fn full_scale(&self) -> Option<f64> {
        None
    }

    /// The UI that the block needs to settle, with its default settings. A model's Ignore_Bits is their sum.
    fn settling_ui(&self) -> u32 {
        0
    }

    /// Whether a non-finite input is harmless to `process` and shows in its output at once, so that one test of the
    /// output serves for both. It must also turn no finite sample into NaN. True saves a pass over the wave.
    const PASSES_NON_FINITE: bool = false;
}
