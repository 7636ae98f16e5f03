//! The output of a block that works on the symbols of an earlier one.

use crate::context::{Stream, Symbol, Timing};
use crate::kernel::{FRACTION_BITS, PIECE, Step, first_non_finite, hold_steps, level};

/// Replaces the wave by one value for each tick of an earlier block's clock.
///
/// The value that is worked out from a symbol is held around the next tick, so the output is one UI late.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// Shows the simulator the decisions, in place of the samples.
/// #[derive(Params)]
/// struct Decisions {
///     #[ami(skip)]
///     output: HeldOutput,
/// }
///
/// impl Block for Decisions {
///     fn init(&mut self, init: &mut Init) -> Result<()> {
///         init.request_symbols();
///         self.output = HeldOutput::new(init.timing);
///         Ok(())
///     }
///
///     fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
///         self.output.run(wave, stream, |symbol| symbol.decision);
///         Ok(())
///     }
/// }
/// ```
#[derive(Clone, Debug, Default)]
pub struct HeldOutput {
    volts: f64,
    /// The changes that are still to come, counted from the start of the current samples.
    steps: Vec<Step>,
}

impl HeldOutput {
    /// It begins at 0 V.
    pub fn new(timing: Timing) -> Self {
        let symbols_in_a_piece = PIECE as f64 / timing.samples_per_ui().max(1.0);
        Self {
            volts: 0.0,
            steps: Vec::with_capacity(2 * symbols_in_a_piece as usize + 8),
        }
    }

    /// Calls `each_symbol` for each of [`Stream::symbols`], and holds the volts that it gives.
    #[inline(always)]
    pub fn run(
        &mut self,
        wave: &mut [f64],
        stream: &Stream,
        mut each_symbol: impl FnMut(&Symbol) -> f64,
    ) {
        let samples_per_second = stream.timing().sample_interval().recip();
        let half_ui = stream.timing().samples_per_ui() / 2.0;
        let position = stream.position() as i64;

        for symbol in stream.symbols() {
            let last_sample = (symbol.time * samples_per_second + half_ui) as i64;
            self.steps.push(Step {
                instant: (last_sample - position) << FRACTION_BITS,
                level: each_symbol(symbol),
            });
        }
        self.write(wave);
    }

    fn write(&mut self, wave: &mut [f64]) {
        let length = (wave.len() as i64) << FRACTION_BITS;
        let due = self.steps.partition_point(|step| step.instant < length);

        // A sample that is not finite must be left for the caller to find.
        if first_non_finite(wave).is_none() {
            hold_steps(level(), wave, self.volts, &self.steps[..due]);
        }

        if let Some(last) = self.steps.drain(..due).next_back() {
            self.volts = last.level;
        }
        for step in &mut self.steps {
            step.instant -= length;
        }
    }
}
