//! Blocks that are one analog filter.

use std::f64::consts::PI;

use crate::context::{Block, Init, Params, Result, Stream, Timing, Watched, Written};
use crate::kernel::libm;
use crate::parts::{AnalogFilter, Root, Transfer};

/// The symbol rate that a filter's corners are shares of.
pub(super) fn rate_of(design_rate: f64, timing: Timing) -> f64 {
    if design_rate > 0.0 {
        design_rate
    } else {
        1.0 / timing.symbol_time()
    }
}

/// Butterworth low-pass filter.
///
/// It has `ORDER` poles.
#[derive(Clone, Debug, Params)]
pub struct LowPass<const ORDER: usize> {
    /// The 3 dB frequency, as a share of the design rate.
    #[ami(default = 0.75, range = 0.1..=4.0)]
    pub bandwidth: f64,
    /// The symbol rate that the filter is designed for, in baud; 0 follows the simulator's.
    #[ami(range = 0.0..=1e12)]
    pub design_rate: f64,
    #[ami(skip)]
    filter: AnalogFilter,
    written: Written,
}

impl<const ORDER: usize> LowPass<ORDER> {
    /// A pair counts as one, so only the first half of them is used.
    fn poles(&self, timing: Timing) -> [Root; ORDER] {
        let corner = self.bandwidth * rate_of(self.design_rate, timing);
        let mut poles = [Root::real(-corner); ORDER];
        for (index, pole) in poles[..ORDER / 2].iter_mut().enumerate() {
            let (sine, cosine) = libm::sincos(PI * (index as f64 + 0.5) / ORDER as f64);
            *pole = Root::pair(-corner * sine, corner * cosine);
        }
        poles
    }
}

impl<const ORDER: usize> Block for LowPass<ORDER> {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let poles = &self.poles(init.timing)[..ORDER.div_ceil(2)];
        self.filter = AnalogFilter::start(Transfer::new(0.0, &[], poles), init)?;
        self.watch_fields();
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        if self.take_written()? {
            let poles = &self.poles(stream.timing())[..ORDER.div_ceil(2)];
            self.filter.retune(Transfer::new(0.0, &[], poles))?;
        }
        self.filter.process(wave);
        Ok(())
    }
}

/// Linear filter with the poles and zeros that its user gives.
#[derive(Clone, Debug, Params)]
pub struct PoleZero {
    /// Gain at DC, in dB.
    #[ami(range = -40.0..=40.0)]
    pub dc_gain_db: f64,
    /// As s/2pi in Hz. An imaginary part makes a conjugate pair; a row of zeros is no root.
    #[ami(labels = ["real", "imaginary"])]
    pub zeros: Vec<(f64, f64)>,
    /// As the zeros. A stable pole has a negative real part.
    #[ami(labels = ["real", "imaginary"])]
    pub poles: Vec<(f64, f64)>,
    #[ami(skip)]
    filter: AnalogFilter,
    /// The zeros and the poles that the rows stand for.
    #[ami(skip)]
    roots: [Vec<Root>; 2],
    written: Written,
}

impl PoleZero {
    fn take_rows(&mut self) {
        for (roots, rows) in self.roots.iter_mut().zip([&self.zeros, &self.poles]) {
            let used = rows.iter().filter(|row| **row != (0.0, 0.0));
            roots.clear();
            roots.reserve(rows.len());
            roots.extend(used.map(|&(real, imaginary)| Root::new(real, imaginary)));
        }
    }
}

impl Block for PoleZero {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.take_rows();
        let [zeros, poles] = &self.roots;
        self.filter = AnalogFilter::start(Transfer::new(self.dc_gain_db, zeros, poles), init)?;
        self.filter.reserve(2 * self.poles.len());
        self.watch_fields();
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        if self.take_written()? {
            self.take_rows();
            let [zeros, poles] = &self.roots;
            self.filter
                .retune(Transfer::new(self.dc_gain_db, zeros, poles))?;
        }
        self.filter.process(wave);
        Ok(())
    }
}
