//! The context of time-domain processing.

use std::ops::Range;

use ami_format::params::Written;

use super::clock_input::{ClockInput, Forwarded};
use super::error::{Result, bail};
use super::place::Place;
use super::schedule::{Requests, SymbolLog};
use super::symbol::Symbol;
use super::timing::Timing;
use crate::kernel::{PIECE, first_non_finite};

/// Where the current samples lie in time, and where clock ticks go.
#[derive(Debug)]
pub struct Stream {
    timing: Timing,
    position: u64,
    /// How many the current samples are.
    length: usize,
    /// The positions of the simulator's whole call.
    call: Range<u64>,
    forwarded: Forwarded,
    ticks: Vec<f64>,
    tick_limit: usize,
    /// The first tick that was reported for the current samples.
    first_tick: usize,
    log: SymbolLog,
    /// For the branches of parallel chains.
    pub(super) wave_buffers: Vec<Vec<f64>>,
    /// The type of the model's chain, if it has a control function, and what that may write.
    pub(super) watched: Option<(&'static str, Written)>,
    pub(super) place: Place,
}

impl Stream {
    /// The time base that Init was given.
    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// How many samples came before the current ones.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The time of the first current sample, in seconds from the first sample of all.
    pub fn time(&self) -> f64 {
        self.position as f64 * self.timing.sample_interval()
    }

    /// The forwarded clock for the current samples. A [`Strobe`](crate::parts::Strobe) turns it into instants.
    pub fn clock_input(&self) -> ClockInput<'_> {
        self.forwarded.within(
            self.position..self.position + self.length as u64,
            &self.call,
            self.timing.sample_interval(),
        )
    }

    /// Reports that the receiver samples a symbol at `time`, on the scale of [`time`](Self::time).
    ///
    /// Give the sampling instant itself: the SDK subtracts the half UI that the standard asks for. Times must rise.
    /// Work them out from [`position`](Self::position), as a running sum loses precision over millions of symbols.
    #[inline]
    pub fn tick(&mut self, time: f64) {
        // One more than the limit is kept, to show that it was passed.
        if self.ticks.len() <= self.tick_limit {
            self.ticks.push(time);
        }
    }

    /// As `tick`, for many.
    pub(crate) fn tick_all(&mut self, times: &[f64]) {
        if self.ticks.len() <= self.tick_limit {
            self.ticks.extend_from_slice(times);
        }
    }

    pub(crate) fn records_symbols(&self) -> bool {
        self.log.is_kept
    }

    /// As `record`, for many.
    pub(crate) fn record_all(&mut self, symbols: &[Symbol]) {
        if self.log.is_kept {
            self.log.symbols.extend_from_slice(symbols);
        }
    }

    /// The ticks that the blocks before this one have reported for the current samples. One may lie past their end.
    pub fn ticks(&self) -> &[f64] {
        self.ticks.get(self.first_tick..).unwrap_or_default()
    }

    /// Passes a decided symbol on to later blocks and to the control function, if any of them asked for symbols.
    #[inline(always)]
    pub fn record(&mut self, symbol: &Symbol) {
        if self.log.is_kept {
            self.log.symbols.push(*symbol);
        }
    }

    /// The symbols that a block before this one has decided in the current samples.
    ///
    /// There are none unless [`Init::request_symbols`](crate::Init::request_symbols) was called.
    pub fn symbols(&self) -> &[Symbol] {
        self.log.of_piece()
    }

    /// If a period of `period_ui` ends where the current samples begin, the symbols that were decided in it.
    ///
    /// [`Init::schedule`](crate::Init::schedule) sets the period. A block before the slicer adapts in this way.
    pub fn due(&self, period_ui: u32) -> Result<Option<&[Symbol]>> {
        self.log.due(period_ui)
    }

    /// Hands `work` the wave in pieces that end on each multiple of `period` samples, counted from the first of all.
    ///
    /// What it does at the start of such a period is then the same however the simulator cuts its calls.
    pub fn in_periods(
        &mut self,
        mut wave: &mut [f64],
        period: u64,
        mut work: impl FnMut(&mut [f64], &mut Self) -> Result<()>,
    ) -> Result<()> {
        let (start, length) = (self.position, self.length);
        let mut outcome = Ok(());

        while !wave.is_empty() && outcome.is_ok() {
            let left = period.max(1) - self.position % period.max(1);
            let (piece, rest) = wave.split_at_mut(left.min(wave.len() as u64) as usize);
            self.length = piece.len();
            outcome = work(piece, self);
            self.advance(piece.len());
            wave = rest;
        }

        (self.position, self.length) = (start, length);
        outcome
    }

    pub(super) fn new(timing: Timing, requests: &Requests) -> Self {
        Self {
            timing,
            position: 0,
            length: 0,
            call: 0..0,
            forwarded: Forwarded::default(),
            ticks: Vec::new(),
            tick_limit: usize::MAX,
            first_tick: 0,
            log: SymbolLog::new(requests, timing),
            wave_buffers: (0..requests.wave_buffers)
                .map(|_| Vec::with_capacity(PIECE))
                .collect(),
            watched: None,
            place: Place::default(),
        }
    }

    /// Hands `work` the wave in pieces that end wherever scheduled work is due.
    ///
    /// With `is_cached` they also stay in the first-level cache.
    pub(super) fn in_pieces(
        &mut self,
        mut wave: &mut [f64],
        is_cached: bool,
        mut work: impl FnMut(&mut [f64], &mut Self) -> Result<()>,
    ) -> Result<()> {
        let start = self.position;
        let length = wave.len();

        while !wave.is_empty() {
            // Pieces that start on a cache line are faster to load and store.
            let longest = match wave.as_ptr().align_offset(64) {
                _ if self.log.is_kept => self.log.begin_piece(self.position),
                _ if !is_cached => length,
                0 => PIECE,
                to_line => to_line.min(PIECE),
            };
            let (piece, rest) = wave.split_at_mut(longest.min(wave.len()));

            self.length = piece.len();
            self.first_tick = self.ticks.len();
            work(piece, self)?;
            self.advance(piece.len());
            wave = rest;
        }

        self.position = start;
        self.length = length;
        Ok(())
    }
}

/// For the SDK's own use.
#[doc(hidden)]
impl Stream {
    pub fn begin_call(&mut self, samples: usize) {
        self.call = self.position..self.position + samples as u64;
        self.length = samples;
    }

    /// The position at which the simulator's call began.
    pub fn call_start(&self) -> u64 {
        self.call.start
    }

    pub fn forwarded_mut(&mut self) -> &mut Forwarded {
        &mut self.forwarded
    }

    pub fn place(&self) -> Place {
        self.place
    }

    pub fn advance(&mut self, samples: usize) {
        self.position += samples as u64;
    }

    pub fn limit_ticks(&mut self, limit: usize) {
        self.tick_limit = limit;
    }

    pub fn ticks_mut(&mut self) -> &mut Vec<f64> {
        &mut self.ticks
    }

    pub(super) fn require_finite(&self, wave: &[f64], source: &str, fix: &str) -> Result<()> {
        match first_non_finite(wave) {
            Some(index) => {
                bail!(
                    "{source} a non-finite sample: number {} is {}; {fix}",
                    self.position + index as u64,
                    wave[index]
                )
            }
            None => Ok(()),
        }
    }
}
