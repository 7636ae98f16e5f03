//! Work that is due every so many UI, and the symbols that are kept for it.
//!
//! The wave is cut at fixed positions, so the work sees the same symbols however the simulator cuts its calls.

use std::ops::Range;

use super::error::{Result, bail};
use super::symbol::Symbol;
use super::timing::Timing;
use crate::kernel::PIECE;

pub(super) const LONGEST_PERIOD_UI: u32 = 65_536;

/// What the blocks asked for in Init.
#[derive(Clone, Debug, Default)]
pub(super) struct Requests {
    pub symbols: bool,
    pub periods_ui: Vec<u32>,
    pub wave_buffers: usize,
}

#[derive(Debug)]
struct Schedule {
    period_ui: u32,
    period_samples: u64,
    next_position: u64,
    /// The first symbol that was decided since it was last due.
    first_symbol: usize,
    /// The symbols of the period that ended where the current samples begin.
    due: Option<Range<usize>>,
}

impl Schedule {
    fn move_to(&mut self, position: u64, symbols_so_far: usize) {
        self.due = None;
        if position >= self.next_position {
            self.due = Some(self.first_symbol..symbols_so_far);
            self.first_symbol = symbols_so_far;
            self.next_position = position.saturating_add(self.period_samples);
        }
    }
}

#[derive(Debug)]
pub(super) struct SymbolLog {
    pub is_kept: bool,
    pub symbols: Vec<Symbol>,
    first_of_piece: usize,
    piece_position: u64,
    schedules: Vec<Schedule>,
}

impl SymbolLog {
    pub(super) fn new(requests: &Requests, timing: Timing) -> Self {
        let schedule = |&period_ui: &u32| {
            let samples = (f64::from(period_ui) * timing.samples_per_ui()).round();
            let period_samples = (samples as u64).max(1);
            Schedule {
                period_ui,
                period_samples,
                next_position: period_samples,
                first_symbol: 0,
                due: None,
            }
        };

        // Up to half of the log is stale, and a clock may run fast.
        let longest_period = requests.periods_ui.iter().copied().max().unwrap_or(0);
        let in_a_piece = PIECE as f64 / timing.samples_per_ui().max(1.0);
        let capacity = 3.0 * (f64::from(longest_period) + 2.0 * in_a_piece + 2.0);

        Self {
            is_kept: requests.symbols,
            symbols: Vec::with_capacity(if requests.symbols {
                capacity as usize
            } else {
                0
            }),
            first_of_piece: 0,
            piece_position: 0,
            schedules: requests.periods_ui.iter().map(schedule).collect(),
        }
    }

    /// Starts a piece of the wave, and gives the most samples that it may have.
    pub(super) fn begin_piece(&mut self, position: u64) -> usize {
        // A model that wraps another begins the same piece twice.
        if position != self.piece_position {
            self.piece_position = position;
            self.drop_stale_symbols();
            self.first_of_piece = self.symbols.len();
            for schedule in &mut self.schedules {
                schedule.move_to(position, self.symbols.len());
            }
        }

        let until_due = |schedule: &Schedule| schedule.next_position - position;
        self.schedules
            .iter()
            .map(until_due)
            .fold(PIECE as u64, u64::min) as usize
    }

    fn drop_stale_symbols(&mut self) {
        let first_wanted = self.schedules.iter().map(|schedule| schedule.first_symbol);
        let stale = first_wanted.min().unwrap_or(self.symbols.len());

        if 2 * stale >= self.symbols.len() {
            self.symbols.drain(..stale);
            for schedule in &mut self.schedules {
                schedule.first_symbol -= stale;
            }
        }
    }

    pub(super) fn of_piece(&self) -> &[Symbol] {
        &self.symbols[self.first_of_piece..]
    }

    pub(super) fn due(&self, period_ui: u32) -> Result<Option<&[Symbol]>> {
        let mut schedules = self.schedules.iter();
        let Some(schedule) = schedules.find(|schedule| schedule.period_ui == period_ui) else {
            bail!(
                "nothing is scheduled every {period_ui} UI; call init.schedule({period_ui}) in `init`"
            );
        };
        Ok(schedule.due.clone().map(|range| &self.symbols[range]))
    }
}
