//! The CTLE of IEEE 802.3.

use super::filters::rate_of;
use super::mode::{FirstMode, Mode};
use crate::context::{
    Block, Init, Params, Result, Search, Stream, Timing, Tunable, Watched, Written, bail,
};
use crate::kernel::from_decibels;
use crate::parts::{AnalogFilter, Root, Transfer};

/// Continuous-time linear equaliser with the two gains of IEEE 802.3.
#[derive(Clone, Debug, Params)]
pub struct TwoGainCtle {
    /// Adapt picks both gains, in Init.
    #[ami(default = Mode::Adapt)]
    pub mode: Mode,
    /// Gain below the main zero, in dB.
    #[ami(usage = InOut, default = -8.0, range = -20.0..=0.0, increment = 1.0)]
    pub g_dc: Tunable,
    /// Further gain at the lowest frequencies, in dB.
    #[ami(usage = InOut, default = -2.0, range = -6.0..=0.0, increment = 1.0)]
    pub g_dc2: Tunable,
    /// The symbol rate that the filter is designed for, in baud; 0 follows the simulator's.
    #[ami(range = 0.0..=1e12)]
    pub design_rate: f64,
    /// The main zero at a g_dc of 0 dB, in Hz; 0 for 1/2.5 of the design rate.
    #[ami(hide, range = 0.0..=1e12)]
    pub f_z: f64,
    /// The first pole, in Hz; 0 for 1/2.5 of the design rate.
    #[ami(hide, range = 0.0..=1e12)]
    pub f_p1: f64,
    /// The second pole, in Hz; 0 for the design rate.
    #[ami(hide, range = 0.0..=1e12)]
    pub f_p2: f64,
    /// The pole of g_dc2, in Hz; 0 for 1/80 of the design rate.
    #[ami(hide, range = 0.0..=1e12)]
    pub f_lf: f64,
    #[ami(skip)]
    filter: AnalogFilter,
    #[ami(skip)]
    first_mode: FirstMode,
    written: Written,
}

impl TwoGainCtle {
    /// Its zeros and its poles.
    fn roots(&self, timing: Timing) -> ([Root; 2], [Root; 3]) {
        let rate = rate_of(self.design_rate, timing);
        let or_rate_over =
            |hertz: f64, divisor: f64| if hertz > 0.0 { hertz } else { rate / divisor };
        let low = or_rate_over(self.f_lf, 80.0);
        let zeros = [
            or_rate_over(self.f_z, 2.5) * from_decibels(self.g_dc.value),
            low * from_decibels(self.g_dc2.value),
        ];
        let poles = [
            or_rate_over(self.f_p1, 2.5),
            or_rate_over(self.f_p2, 1.0),
            low,
        ];
        let root = |hertz: f64| Root::real(-hertz);
        (zeros.map(root), poles.map(root))
    }

    fn transfer<'a>(&self, (zeros, poles): &'a ([Root; 2], [Root; 3])) -> Transfer<'a> {
        if self.mode == Mode::Off {
            return Transfer::FLAT;
        }
        Transfer::new(self.g_dc.value + self.g_dc2.value, zeros, poles)
    }
}

impl Block for TwoGainCtle {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let corners = [self.f_z, self.f_p1, self.f_p2, self.f_lf, self.design_rate];
        if let Some(hertz) = corners.iter().find(|hertz| (1e-9..1e3).contains(*hertz)) {
            bail!("a frequency is {hertz} Hz; give it in hertz, as in {hertz}e9");
        }
        if self.mode == Mode::Adapt && !init.is_searched() {
            return init.search(self, Self::clone, Init::lack_of_snr);
        }

        self.first_mode = FirstMode::new(self.mode);
        let roots = self.roots(init.timing);
        self.filter = AnalogFilter::start(self.transfer(&roots), init)?;
        self.filter.reserve(roots.1.len());
        self.watch_fields();
        Ok(())
    }

    fn tune(&mut self, search: &mut Search) {
        if self.mode == Mode::Adapt {
            search.vary("g_dc", &mut self.g_dc);
            search.vary("g_dc2", &mut self.g_dc2);
        }
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        if self.take_written()? {
            self.first_mode.require_possible(self.mode)?;
            self.g_dc.value = self.g_dc.nearest(self.g_dc.value);
            self.g_dc2.value = self.g_dc2.nearest(self.g_dc2.value);
            self.filter
                .retune(self.transfer(&self.roots(stream.timing())))?;
        }
        self.filter.process(wave);
        Ok(())
    }
}
