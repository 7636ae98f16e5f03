//! How a chain runs its blocks.

use ami_format::params::{Field, Written};

use super::block::Block;
use super::error::{Result, bail};
use super::init::Init;
use super::stream::Stream;
use super::symbol::Symbol;

/// For `derive(Chain)`.
#[doc(hidden)]
impl Init<'_> {
    /// Takes what the blocks of a chain must know of later ones, unless a chain around it has given its own.
    pub fn look_ahead(&mut self, chain: &impl Block) {
        self.levels = self.levels.or(chain.chosen_levels());
        self.full_scale = self.full_scale.or(chain.full_scale());
    }

    /// Takes each block's name, and whether it reports ticks. Inlined, it leaves no code in a chain without a clock.
    #[inline(always)]
    pub fn require_one_clock(&self, blocks: &[(&str, bool)]) -> Result<()> {
        let mut clocks = blocks.iter().filter(|(_, reports_ticks)| *reports_ticks);
        if let (Some((first, _)), Some((second, _))) = (clocks.next(), clocks.next()) {
            bail!(
                "two blocks recover a clock, `{first}` and `{second}`, and a receiver has only one; a Dfe has its own \
                 Cdr, so remove one block or set the mode of its clock to Off"
            );
        }
        Ok(())
    }
}

/// For `derive(Chain)` and the boundary.
#[doc(hidden)]
impl Stream {
    /// Runs a block in pieces that stay in the first-level cache, refusing samples that are not finite.
    pub fn run<B: Block>(&mut self, block: &mut B, wave: &mut [f64]) -> Result<()> {
        self.in_pieces(wave, true, |piece, stream| {
            if !B::PASSES_NON_FINITE {
                return stream.checked(piece, |piece, stream| block.process(piece, stream));
            }

            block.process(piece, stream)?;
            stream.require_finite(
                piece,
                "the simulator sent, or an overflow made,",
                "check the channel and the gains",
            )
        })
    }

    /// Has what the control function of `chain` writes held to its declaration.
    pub fn watch<C: Field>(&mut self, chain: &mut C, mut written: Written) {
        written.start(chain);
        self.watched = Some((std::any::type_name::<C>(), written));
    }

    /// Calls a chain's control function, if it is due.
    #[inline]
    pub fn run_control<C: Field, R: ControlOutcome>(
        &mut self,
        period_ui: u32,
        chain: &mut C,
        control: impl FnOnce(&mut C, &[Symbol]) -> R,
    ) -> Result<()> {
        self.place.enter("control");
        let outcome = match self.due(period_ui) {
            Ok(Some(symbols)) => control(chain, symbols)
                .into_result()
                .and_then(|()| self.hold(chain)),
            other => other.map(drop),
        };
        self.place.leave();
        outcome.map_err(|error| error.context("control"))
    }

    fn hold<C: Field>(&mut self, chain: &mut C) -> Result<()> {
        if let Some((name, written)) = &mut self.watched
            && *name == std::any::type_name::<C>()
        {
            written.hold(chain)?;
        }
        Ok(())
    }

    /// Runs a hand-written model, which gets the whole wave at once unless it has asked for symbols.
    pub fn run_model(
        &mut self,
        wave: &mut [f64],
        mut model: impl FnMut(&mut [f64], &mut Self) -> Result<()>,
    ) -> Result<()> {
        self.in_pieces(wave, false, |piece, stream| {
            stream.checked(piece, &mut model)
        })
    }

    fn checked(
        &mut self,
        wave: &mut [f64],
        work: impl FnOnce(&mut [f64], &mut Self) -> Result<()>,
    ) -> Result<()> {
        self.require_finite(
            wave,
            "the simulator sent",
            "check the channel and the model before this one",
        )?;
        work(wave, self)?;
        self.require_finite(
            wave,
            "the model produced",
            "look for an overflow or a division by zero",
        )
    }
}

#[diagnostic::on_unimplemented(
    message = "a control function cannot return `{Self}`",
    note = "return nothing, or Result<()>"
)]
pub trait ControlOutcome {
    fn into_result(self) -> Result<()>;
}

impl ControlOutcome for () {
    fn into_result(self) -> Result<()> {
        Ok(())
    }
}

impl ControlOutcome for Result<()> {
    fn into_result(self) -> Result<()> {
        self
    }
}
