//! The saturating amplifier.

use super::mode::Switch;
use super::tables::{SaturationTables, TableFiles};
use crate::context::{Block, CloneAndDebug, Init, Params, Result, Stream, Watched, Written, bail};
use crate::kernel::{limit, map_samples};
use crate::parts::PiecewiseLinear;

/// The shape of a [`Saturator`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Params)]
#[non_exhaustive]
pub enum Curve {
    /// Approaches the limit smoothly.
    Soft,
    /// Follows the table.
    Table,
}

/// Amplifier that compresses large signals.
///
/// `T` names [fitted curves](derive@super::SaturationTables), which take the place of its own. Init, which can only be
/// linear, applies the slope at 0 V.
#[derive(CloneAndDebug, Params)]
#[doc(alias = "FileSaturator")]
pub struct Saturator<T: SaturationTables = ()> {
    /// Off leaves the signal as it is.
    #[ami(default = Switch::On)]
    pub mode: Switch,
    /// The shape of the compression.
    #[ami(default = if Self::IS_FITTED { Curve::Table } else { Curve::Soft }, hide = Self::IS_FITTED)]
    pub curve: Curve,
    /// The output that the soft curve approaches, in volts.
    #[ami(default = 1.0, range = 0.01..=10.0, hide = Self::IS_FITTED)]
    pub limit: f64,
    /// Output against input in volts, joined by straight lines and flat beyond the ends.
    #[ami(default = [(-1.0, -1.0), (1.0, 1.0)], labels = ["vin", "vout"], hide = Self::IS_FITTED)]
    pub table: Vec<(f64, f64)>,
    /// The process corner.
    #[ami(constant, corner = ["typ", "slow", "fast"], hide = !TableFiles::<T>::HAS_CORNERS)]
    corner: String,
    files: TableFiles<T>,
    #[ami(skip)]
    lines: PiecewiseLinear,
    written: Written,
}

impl<T: SaturationTables> Saturator<T> {
    const IS_FITTED: bool = T::ROWS > 0;

    /// A table that is not in use may be anything.
    fn take_table(&mut self) -> Result<()> {
        if self.table.len() >= 2 && self.table.is_sorted_by(|a, b| a.0 < b.0) {
            self.lines.set(&self.table);
        } else if self.mode == Switch::On && self.curve == Curve::Table {
            bail!("the table needs two or more rows, in order of rising vin");
        }
        Ok(())
    }
}

impl<T: SaturationTables> Block for Saturator<T> {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        const SMALL: f64 = 1e-6;
        if Self::IS_FITTED {
            let rows = self.files.rows(&self.corner, init)?;
            let rows: Vec<(f64, f64)> = rows.into_iter().map(Into::into).collect();
            self.lines.set(&rows);
        } else {
            self.take_table()?;
        }
        if self.mode == Switch::On && self.curve == Curve::Table {
            init.impulse
                .scale((self.lines.at(SMALL) - self.lines.at(-SMALL)) / (2.0 * SMALL));
        }
        self.watch_fields();
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        if self.take_written()? && !Self::IS_FITTED {
            self.take_table()?;
        }

        let ceiling = self.limit;
        match self.curve {
            _ if self.mode == Switch::Off => {}
            Curve::Soft => map_samples(wave, move |sample| {
                // Bounded so that its square cannot overflow.
                let relative = limit(sample / ceiling, -1e100, 1e100);
                ceiling * relative / (1.0 + relative * relative).sqrt()
            }),
            Curve::Table => wave
                .iter_mut()
                .for_each(|sample| *sample = self.lines.at(*sample)),
        }
        Ok(())
    }
}
