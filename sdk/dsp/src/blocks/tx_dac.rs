//! The DAC of a transmitter.

use crate::context::{Block, Init, Params, Result, Stream, Watched, Written, bail};
use crate::kernel::{limit, map_samples, rounded};

/// The peak of x - x³ from -1 to 1.
const PEAK_OF_CUBIC: f64 = 0.384_900_179_459_750_5;

/// The DAC that drives a transmitter's output, with its resolution and its INL.
///
/// Put it after the FFE. Init, which can only be linear, leaves it out.
///
/// The R_LM of a [`LevelMismatch`](super::LevelMismatch) before it is that of the whole transmitter, with the DAC's errors. So the
/// two codes of the unequalised inner levels give exactly that R_LM.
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
    /// The declared R_LM, and the volts of the unequalised outer levels that reach it.
    #[ami(skip)]
    declared: Option<(f64, f64)>,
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
        let linear = move |code: f64| {
            let place = (code - middle) * per_middle;
            let inl = (1.0 - place * place) * (bow + cubic * place);
            (code - middle + inl) * volts_per_code
        };
        // The rows divide a power of two.
        let measured = |code: f64| {
            let row = code as usize & self.inl_table.len().wrapping_sub(1);
            self.inl_table
                .get(row)
                .map_or(0.0, |inl| inl * volts_per_code)
        };

        // Each inner level's code, with its volts. No code is -1.
        let mut inner = [(-1.0, 0.0); 2];
        if let Some((r_lm, outer)) = self.declared {
            let codes = [-1.0, -r_lm / 3.0, r_lm / 3.0, 1.0].map(|share| code_of(share * outer));
            let [lowest, .., highest] = codes.map(|code| linear(code) + measured(code));
            let volts = |share: f64| (highest + lowest + share * (highest - lowest)) / 2.0;
            if codes.is_sorted_by(|a, b| a < b) {
                inner = [
                    (codes[1], volts(-r_lm / 3.0)),
                    (codes[2], volts(r_lm / 3.0)),
                ];
            }
        }
        let output = move |code: f64, volts: f64| {
            let [(lower, lower_volts), (upper, upper_volts)] = inner;
            let volts = if code == lower { lower_volts } else { volts };
            if code == upper { upper_volts } else { volts }
        };

        if self.inl_table.iter().all(|inl| *inl == 0.0) {
            return map_samples(wave, move |volts| {
                output(code_of(volts), linear(code_of(volts)))
            });
        }
        for sample in wave {
            let code = code_of(*sample);
            *sample = output(code, linear(code) + measured(code));
        }
    }
}

impl Block for TxDac {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.require_whole_table()?;
        let taps = init.impulse.ffe_taps();
        let swing: f64 = taps.iter().map(|weight| weight.abs()).sum();
        self.declared = init.r_lm.map(|r_lm| (r_lm, swing / 2.0));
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
