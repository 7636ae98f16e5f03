//! What `derive(Chain)` does with one field.
//!
//! A macro cannot tell whether a type is a block. So it calls `Member::<T>::init` and the like: Rust takes the
//! functions of `Member` itself where `T` is a block, and otherwise those of `NoBlock`, which do nothing.

use std::marker::PhantomData;

use ami_format::params::PlainValue;

use super::block::Block;
use super::error::Result;
use super::init::Init;
use super::search::Search;
use super::start::Start;
use super::stream::Stream;

#[doc(hidden)]
pub struct Member<T>(PhantomData<T>);

impl<B: Block> Member<B> {
    pub const IS_BLOCK: bool = true;
    pub const PASSES_NON_FINITE: bool = B::PASSES_NON_FINITE;

    pub fn require_block_or_value<T>() {}

    /// Starts the block, and names it in whatever goes wrong.
    pub fn init(block: &mut B, name: &'static str, init: &mut Init) -> Result<()> {
        init.place.enter(name);
        let outcome = block
            .init(init)
            .and_then(|()| init.require_finite("the block produced"));
        init.place.leave();
        outcome.map_err(|error| error.context(name))
    }

    pub fn finish_init(block: &mut B, name: &'static str, init: &mut Init) {
        init.place.enter(name);
        block.finish_init(init);
        init.place.leave();
    }

    /// Runs the block within the chain `C`, and names it in whatever goes wrong.
    #[inline]
    pub fn process<C: Block>(
        block: &mut B,
        name: &'static str,
        wave: &mut [f64],
        stream: &mut Stream,
    ) -> Result<()> {
        stream.place.enter(name);
        let mut outcome = block.process(wave, stream);
        // The SDK's own blocks turn no finite sample into NaN, so a chain of only those is tested once, at its end.
        if outcome.is_ok() && !C::PASSES_NON_FINITE {
            outcome = stream.require_finite(
                wave,
                "the block produced",
                "look for an overflow or a division by zero",
            );
        }
        stream.place.leave();
        outcome.map_err(|error| error.context(name))
    }

    pub fn tune(block: &mut B, name: &'static str, search: &mut Search) {
        search.place.enter(name);
        block.tune(search);
        search.place.leave();
    }

    pub fn as_block<C>(block: &B) -> Option<&B> {
        Some(block)
    }
}

impl Member<Start> {
    pub fn set_start(start: &Start, init: &mut Init) {
        if *start == Start::Given && init.start != Start::Given {
            init.warn(
                "start is Given, so Init's response shows the values after a reset; only GetWave shows the adapted receiver",
            );
        }
        init.start = *start;
    }

    /// From a reset the loops have further to go.
    pub fn reset_ui(start: &Start) -> u32 {
        15_000 * u32::from(*start == Start::Given)
    }
}

#[doc(hidden)]
pub trait NoBlock<T> {
    const IS_BLOCK: bool = false;
    const PASSES_NON_FINITE: bool = true;

    fn require_block_or_value<V: PlainValue>() {}

    fn set_start(_: &T, _: &mut Init) {}

    fn reset_ui(_: &T) -> u32 {
        0
    }

    fn init(_: &mut T, _: &str, _: &mut Init) -> Result<()> {
        Ok(())
    }

    fn process<C>(_: &mut T, _: &str, _: &mut [f64], _: &mut Stream) -> Result<()> {
        Ok(())
    }

    fn finish_init(_: &mut T, _: &str, _: &mut Init) {}

    fn tune(_: &mut T, _: &str, _: &mut Search) {}

    fn as_block<C>(_: &T) -> Option<&C> {
        None
    }
}

impl<T> NoBlock<T> for Member<T> {}
