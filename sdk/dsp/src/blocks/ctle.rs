//! The CTLE that is given by its peak.

use super::ctle_choice::{choose_setting, peak_distortion};
use super::mode::{FirstMode, Mode};
use crate::context::{
    Block, Init, Params, Pulse, Result, Search, Stream, Tunable, Watched, Written, bail,
};
use crate::kernel::from_decibels;
use crate::parts::{AnalogFilter, Root, Transfer};

/// Continuous-time linear equaliser with one zero and a double pole.
///
/// They are placed so that the gain peaks exactly at `peaking_frequency`, `peaking_db` above the gain at DC.
#[derive(Clone, Debug, Params)]
pub struct Ctle {
    /// Adapt picks peaking_db from the pulse response, in Init.
    #[ami(default = Mode::Adapt)]
    pub mode: Mode,
    /// Gain at DC, in dB.
    #[ami(range = -20.0..=20.0)]
    pub dc_gain_db: f64,
    /// Gain at the peak over the gain at DC, in dB.
    #[ami(usage = InOut, default = 6.0, range = 0.0..=20.0)]
    pub peaking_db: Tunable,
    /// Frequency of the peak, in Hz.
    #[ami(default = 14e9, range = 1e8..=1e11)]
    pub peaking_frequency: f64,
    /// Postcursors that Adapt leaves to a DFE.
    #[ami(constant, range = 0..=64)]
    pub dfe_taps: u16,
    #[ami(skip)]
    filter: AnalogFilter,
    written: Written,
    #[ami(skip)]
    first_mode: FirstMode,
}

#[derive(Clone, Copy)]
struct Peak {
    is_on: bool,
    dc_gain_db: f64,
    peaking_db: f64,
    frequency: f64,
}

impl Peak {
    const ORDER: usize = 2;

    fn steepness(self) -> f64 {
        (1.0 - from_decibels(-2.0 * self.peaking_db)).sqrt()
    }

    /// The frequency of the double pole.
    fn pole(self) -> f64 {
        self.frequency / self.steepness().sqrt()
    }

    fn with_transfer<T>(self, work: impl FnOnce(Transfer) -> Result<T>) -> Result<T> {
        let zero = self.pole() * ((1.0 - self.steepness()) / 2.0).sqrt();
        match self.peaking_db {
            _ if !self.is_on => work(Transfer::FLAT),
            0.0 => work(Transfer::new(self.dc_gain_db, &[], &[])),
            ..0.0 => bail!(
                "peaking_db is {}; a peak cannot be below the gain at DC",
                self.peaking_db
            ),
            _ => work(Transfer::new(
                self.dc_gain_db,
                &[Root::real(-zero)],
                &[Root::pair(-self.pole(), 0.0)],
            )),
        }
    }
}

impl Ctle {
    fn peak(&self) -> Peak {
        Peak {
            is_on: self.mode != Mode::Off,
            dc_gain_db: self.dc_gain_db,
            peaking_db: self.peaking_db.value,
            frequency: self.peaking_frequency,
        }
    }
}

impl Block for Ctle {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let timing = init.timing;
        let given = self.peak();
        let highest = Peak {
            peaking_db: *self.peaking_db.limits().end(),
            ..given
        };

        // A slight peak has its poles far out. Adapt passes over those that need approximating, unless all do.
        let nyquist = 0.5 / timing.sample_interval();
        let passes_over = self.mode == Mode::Adapt && highest.pole() < nyquist;
        let design = |peaking_db: f64| {
            let peak = Peak {
                peaking_db,
                ..given
            };
            if passes_over && peaking_db > 0.0 && peak.pole() >= nyquist {
                bail!("a peak of {peaking_db} dB needs more samples per UI");
            }
            peak.with_transfer(|transfer| AnalogFilter::new(transfer, timing))
        };

        if self.mode == Mode::Adapt {
            // The flat setting can always be realised, and must not hide that no other can.
            design(highest.peaking_db)?;
            let cost = |pulse: &Pulse| peak_distortion(pulse, self.dfe_taps);
            choose_setting("peaking_db", &mut self.peaking_db, &design, &cost, init);
        }

        self.filter = design(self.peaking_db.value)?;
        self.filter.reserve(Peak::ORDER);
        self.filter.apply_to(&mut init.impulse);

        self.watch_fields();
        self.first_mode = FirstMode::new(self.mode);
        Ok(())
    }

    fn tune(&mut self, search: &mut Search) {
        if self.mode == Mode::Adapt {
            search.vary("peaking_db", &mut self.peaking_db);
        }
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        if self.take_written()? {
            self.first_mode.require_possible(self.mode)?;
            self.peaking_db.value = self.peaking_db.nearest(self.peaking_db.value);
            self.peak()
                .with_transfer(|transfer| self.filter.retune(transfer))?;
        }

        self.filter.process(wave);
        Ok(())
    }
}
