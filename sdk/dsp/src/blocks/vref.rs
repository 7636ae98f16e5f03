//! The reference voltage of a single-ended receiver.

use super::mode::Mode;
use crate::context::{Block, Init, Params, Result, Stream, Tunable, Watched, Written};
use crate::kernel::{limit, map_samples};

/// An offset of no more volts than this gets no warning.
const NEGLIGIBLE: f64 = 1e-3;

/// The voltage that a single-ended input is compared with.
///
/// The simulator centres the wave on 0 V and sends what it took off as DC_Offset. This block adds the difference between
/// that and the reference, which Init's response cannot show. Using it makes a model's AMI version at least 7.1.
#[derive(Clone, Debug, Params)]
pub struct Vref {
    /// Adapt sets the reference to the step that is nearest to DC_Offset.
    #[ami(default = Mode::Adapt)]
    pub mode: Mode,
    /// The reference, in volts.
    #[ami(usage = InOut, range = 0.0..=5.0)]
    pub volts: Tunable,
    /// Its resolution in volts, for Adapt; 0 for none.
    #[ami(range = 0.0..=0.1)]
    pub step: f64,
    /// The middle of the signal at the pad, in volts, which the simulator fills in.
    #[ami(reserved = DC_Offset)]
    pub dc_offset: f64,
    written: Written,
}

impl Vref {
    fn adapt(&mut self) {
        let nearest = if self.step.is_normal() {
            (self.dc_offset / self.step).round() * self.step
        } else {
            self.dc_offset
        };
        let (min, max) = self.volts.limits().into_inner();
        self.volts.value = limit(nearest, min, max);
    }

    fn offset(&self) -> f64 {
        if self.mode == Mode::Off {
            0.0
        } else {
            self.dc_offset - self.volts.value
        }
    }
}

impl Block for Vref {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        if self.mode == Mode::Adapt {
            self.adapt();
            if self.volts.take_was_set() {
                init.warn_of_unused_value("volts");
            }
        }

        if self.offset().abs() > self.step.max(NEGLIGIBLE) {
            let doubt = if self.dc_offset == 0.0 {
                "; does the simulator send it?"
            } else {
                ""
            };
            init.warn(format_args!(
                "the reference lies {:.1} mV from DC_Offset, which a statistical flow cannot show{doubt}",
                1e3 * self.offset().abs()
            ));
        }
        self.watch_fields();
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        if self.take_written()? && self.mode == Mode::Adapt {
            self.adapt();
        }

        let offset = self.offset();
        map_samples(wave, move |sample| sample + offset);
        Ok(())
    }
}
