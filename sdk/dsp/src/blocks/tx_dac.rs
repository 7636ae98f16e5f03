//! The DAC of a transmitter.

use super::level_mismatch::r_lm;
use crate::context::{Block, Init, Params, Result, Stream, Watched, Written, bail};
use crate::kernel::{limit, map_samples, rounded};

/// The peak of x - x³ from -1 to 1.
const PEAK_OF_CUBIC: f64 = 0.384_900_179_459_750_5;

const R_LM_TOLERANCE: f64 = 0.002;

/// The DAC that drives a transmitter's output, with its resolution and its INL.
///
/// Put it after the FFE. Init, which can only be linear, leaves it out.
#[derive(Clone, Debug, Params)]
pub struct TxDac {
    /// Resolution.
    #[ami(default = 7, range = 2..=16)]
    pub bits: u8,
    /// Its codes span plus and minus this many volts of the stimulus, whose outer levels are at 0.5.
    #[ami(default = 0.5, range = 0.01..=10.0)]
    pub full_scale: f64,
    /// INL in the shape of a bow, in steps at the middle code.
    #[ami(range = -8.0..=8.0)]
    pub bow_inl: f64,
    /// INL in the shape of an S, in steps at its peaks. A positive one compresses the outer codes.
    #[ami(range = -8.0..=8.0)]
    pub cubic_inl: f64,
    /// Measured INL in steps, for each code from the lowest, or for a part that repeats.
    #[ami(labels = ["inl"])]
    pub inl_table: Vec<f64>,
    written: Written,
}

impl TxDac {
    fn require_whole_table(&self) -> Result<()> {
        let codes = 1usize << self.bits;
        let rows = self.inl_table.len();
        if rows > 0 && !codes.is_multiple_of(rows) {
            bail!(
                "inl_table has {rows} rows for {codes} codes; give one for each code, or a number that divides {codes}"
            );
        }
        Ok(())
    }

    fn convert(&self, wave: &mut [f64]) {
        let top = f64::from((1u32 << self.bits) - 1);
        let middle = top / 2.0;
        let volts_per_code = self.full_scale / middle;
        let codes_per_volt = volts_per_code.recip();
        let per_middle = middle.recip();
        let bow = self.bow_inl;
        let cubic = self.cubic_inl / PEAK_OF_CUBIC;

        let code_of = move |volts: f64| rounded(limit(volts * codes_per_volt + middle, 0.0, top));
        let output = move |code: f64| {
            let place = (code - middle) * per_middle;
            let inl = (1.0 - place * place) * (bow + cubic * place);
            (code - middle + inl) * volts_per_code
        };

        if self.inl_table.iter().all(|inl| *inl == 0.0) {
            map_samples(wave, move |volts| output(code_of(volts)));
            return;
        }

        // The rows divide a power of two.
        let last_row = self.inl_table.len() - 1;
        for sample in wave {
            let code = code_of(*sample);
            *sample = output(code) + self.inl_table[code as usize & last_row] * volts_per_code;
        }
    }
}

impl Block for TxDac {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.require_whole_table()?;
        let wanted = r_lm(init.pam4_levels);
        self.convert(&mut init.pam4_levels);
        let made = r_lm(init.pam4_levels);
        if wanted < 1.0 - R_LM_TOLERANCE && (made - wanted).abs() > R_LM_TOLERANCE {
            init.warn(format_args!(
                "its codes and its INL turn an R_LM of {wanted:.3} into {made:.3}; put the LevelMismatch after the TxDac"
            ));
        }
        self.watch_fields();
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        if self.take_written()? {
            self.require_whole_table()?;
        }
        self.convert(wave);
        Ok(())
    }
}
