//! The CTLE whose settings are the rows of a table.

use super::ctle_choice::{choose_setting, peak_distortion};
use super::mode::{FirstMode, Mode};
use super::tables::{CtleTables, TableFiles};
use crate::context::{
    Block, CloneAndDebug, Error, InUse, Init, Params, Pulse, Result, Search, Start, Stream,
    Tunable, Watched, Written, bail,
};
use crate::parts::{AnalogFilter, BoostRule, OwnedTransfer, Transfer};

/// A rule that has been given no symbol after this many UI never will be.
const PATIENCE_UI: f64 = 4096.0;

/// Continuous-time linear equaliser with a table of gain, pole and zero settings.
///
/// `T` has the table, in [Rust](super::CtleSettings) or in [files](derive@super::CtleTables). With a [`BoostRule`] as `A`,
/// such as [`TailIsi`](crate::parts::TailIsi), it also adapts during GetWave.
#[derive(CloneAndDebug, Params)]
#[doc(alias = "FileCtle")]
pub struct TableCtle<T: CtleTables, A: BoostRule = ()> {
    /// Adapt picks the setting from the pulse response in Init, and follows any rule in GetWave.
    #[ami(default = Mode::Adapt)]
    pub mode: Mode,
    /// The setting of the circuit, from 0.
    #[ami(usage = InOut, type = Integer, range = 0..=Self::SETTINGS - 1)]
    pub setting: Tunable,
    /// The slice of the table that the setting is in, from 0.
    #[ami(range = 0..=T::SLICES - 1, hide = T::SLICES == 1)]
    pub slice: usize,
    /// Postcursors that Adapt leaves to a DFE.
    #[ami(constant, range = 0..=64)]
    pub dfe_taps: u16,
    /// The process corner.
    #[ami(constant, corner = ["typ", "slow", "fast"], hide = !TableFiles::<T>::HAS_CORNERS)]
    corner: String,
    files: TableFiles<T>,
    /// The loop that moves the setting during GetWave.
    pub rule: A,
    /// For a control function: true holds the setting against that loop, whatever the mode.
    #[ami(hide)]
    pub frozen: bool,
    #[ami(skip)]
    rows: Rows,
    #[ami(skip)]
    filter: AnalogFilter,
    #[ami(skip)]
    setting_in_use: InUse<f64>,
    #[ami(skip)]
    first_mode: FirstMode,
    #[ami(skip)]
    has_seen_symbols: bool,
    written: Written,
}

#[derive(Clone, Debug, Default)]
struct Rows(Vec<OwnedTransfer>);

impl Rows {
    /// `first` is the row of setting 0, or `None` for a CTLE that is Off.
    fn with<T>(
        &self,
        first: Option<usize>,
        setting: f64,
        work: impl FnOnce(Transfer) -> Result<T>,
    ) -> Result<T> {
        let Some(first) = first else {
            return work(Transfer::FLAT);
        };
        let row = self
            .0
            .get(first + setting as usize)
            .filter(|_| setting >= 0.0);
        row.ok_or_else(|| Error::new("the table has no such row"))
            .and_then(|row| work(row.transfer()))
            .map_err(|error| error.context(format_args!("setting {setting}")))
    }
}

impl<T: CtleTables, A: BoostRule> TableCtle<T, A> {
    const SETTINGS: usize = {
        assert!(
            T::ROWS > 0 && T::SLICES > 0 && T::ROWS.is_multiple_of(T::SLICES),
            "SETTINGS needs a row, and as many for each of the SLICES"
        );
        T::ROWS / T::SLICES
    };

    fn first_row(&self) -> Option<usize> {
        (self.mode != Mode::Off).then_some(self.slice * Self::SETTINGS)
    }

    /// Lets the rule move the setting, if its vote is due.
    fn adapt(&mut self, was_written: bool, stream: &Stream) -> Result<()> {
        let Some(symbols) = A::EVERY_UI.map(|ui| stream.due(ui)).transpose()?.flatten() else {
            return Ok(());
        };
        if self.mode != Mode::Adapt || self.frozen || was_written {
            self.rule.restart();
            return Ok(());
        }

        self.has_seen_symbols |= !symbols.is_empty();
        if !self.has_seen_symbols && stream.time() > PATIENCE_UI * stream.timing().symbol_time() {
            bail!(
                "no block decides symbols for this CTLE to adapt to; put a Dfe, a Cdr or an AdcEqualiser after it"
            );
        }
        let moved = self.setting.value + f64::from(self.rule.vote(symbols));
        self.setting.value = self.setting.nearest(moved);
        Ok(())
    }
}

impl<T: CtleTables, A: BoostRule> Block for TableCtle<T, A> {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let rows = self.files.rows(&self.corner, init)?;
        self.rows = Rows(rows.iter().map(OwnedTransfer::from).collect());
        let first = self.first_row();
        let timing = init.timing;
        let design = |setting: f64| {
            self.rows.with(first, setting, |transfer| {
                AnalogFilter::new(transfer, timing)
            })
        };
        if let Some(every_ui) = A::EVERY_UI {
            init.schedule(every_ui)?;
        }

        if self.mode == Mode::Adapt {
            // Each row is real silicon, so the search may skip none.
            for setting in self.setting.candidates() {
                design(setting)?;
            }
            let cost = |pulse: &Pulse| {
                let distance = self.rule.distance(pulse);
                distance.unwrap_or_else(|| peak_distortion(pulse, self.dfe_taps))
            };
            if A::EVERY_UI.is_none() || init.start == Start::Solved {
                choose_setting("setting", &mut self.setting, &design, &cost, init);
            }
        }

        self.filter = design(self.setting.value)?;
        let orders = self.rows.0.iter().map(|row| row.transfer().order());
        self.filter.reserve(orders.max().unwrap_or(0));
        self.filter.apply_to(&mut init.impulse);

        self.setting_in_use = InUse::new(self.setting.value);
        self.first_mode = FirstMode::new(A::EVERY_UI.map_or(self.mode, |_| Mode::Adapt));
        self.watch_fields();
        Ok(())
    }

    fn tune(&mut self, search: &mut Search) {
        if self.mode == Mode::Adapt {
            search.vary("setting", &mut self.setting);
        }
    }

    fn settling_ui(&self) -> u32 {
        self.rule
            .ui_per_move()
            .saturating_mul(Self::SETTINGS as u32)
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        let has_changed = self.take_written()?;
        self.first_mode.require_possible(self.mode)?;
        let was_written = self.setting.value != self.setting_in_use.get();
        if was_written {
            self.setting.value = self.setting.nearest(self.setting.value);
            self.rule.restart();
        }
        self.adapt(was_written, stream)?;

        if self.setting_in_use.changes_to(self.setting.value) || has_changed {
            let first = self.first_row();
            self.rows.with(first, self.setting.value, |transfer| {
                self.filter.retune(transfer)
            })?;
        }
        self.filter.process(wave);
        Ok(())
    }
}
