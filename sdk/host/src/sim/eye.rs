//! Measures the eye of a stream of samples against the symbols that were sent, keeping only a short tail of it.

use std::collections::VecDeque;

use super::alignment::{self, Alignment, CALIBRATION_SYMBOLS};
use super::{Modulation, Symbols};

/// Rows of the density picture.
pub const DENSITY_ROWS: usize = 160;
/// Its columns, across two UI.
pub const DENSITY_COLUMNS: usize = 192;
/// More symbols than this do not change the picture.
const DENSITY_SYMBOLS: usize = 30_000;

/// How often the wave passes through each cell of two UI around the sampling instant.
#[derive(Clone, Debug, Default)]
pub struct Density {
    /// Column by column, each from `-volts` up to `volts`.
    pub counts: Vec<u32>,
    pub volts: f64,
}

#[derive(Clone, Debug)]
pub struct Eye {
    /// In volts at the sampling instant; the smallest of the three for PAM4, and 0 when closed.
    pub height: f64,
    pub width_ui: f64,
    pub errors: usize,
    pub symbols: usize,
    pub used_ticks: bool,
    pub is_inverted: bool,
    pub density: Density,
}

/// The samples still needed, and the instants to sample them at. Positions count samples from the first of all.
pub(super) struct Window {
    pub samples: Vec<f64>,
    pub start: usize,
    pub instants: VecDeque<f64>,
    pub samples_per_ui: usize,
}

impl Window {
    pub(super) fn end(&self) -> usize {
        self.start + self.samples.len()
    }

    pub(super) fn at(&self, position: f64) -> f64 {
        let index = position as usize - self.start;
        self.samples[index] + position.fract() * (self.samples[index + 1] - self.samples[index])
    }
}

pub(super) struct EyeMeter {
    window: Window,
    modulation: Modulation,
    sent: Symbols,
    /// Where measuring may begin.
    settled: usize,
    /// The longest that a symbol can take to arrive, in UI.
    max_delay: usize,
    wanted: usize,
    /// The thresholds that the receiver reports, lowest first.
    pub thresholds: Option<Vec<f64>>,
    tally: Option<Tally>,
}

struct Tally {
    alignment: Alignment,
    /// For each level, the lowest and the highest sample at each phase of two UI.
    lowest: Vec<Vec<f64>>,
    highest: Vec<Vec<f64>>,
    trace: Vec<f64>,
    eye: Eye,
}

impl EyeMeter {
    pub(super) fn new(
        sent: Symbols,
        modulation: Modulation,
        samples_per_ui: usize,
        ignored: usize,
        max_delay: usize,
        wanted: usize,
    ) -> Self {
        let window = Window { samples: Vec::new(), start: 0, instants: VecDeque::new(), samples_per_ui };
        let settled = (ignored.max(max_delay) + 2) * samples_per_ui;
        Self { window, modulation, sent, settled, max_delay, wanted, thresholds: None, tally: None }
    }

    /// The symbols to send before a receiver whose clock keeps pace has been measured in full.
    pub(super) fn symbols_to_send(&self) -> usize {
        self.settled / self.window.samples_per_ui + self.wanted.max(CALIBRATION_SYMBOLS) + 8
    }

    pub(super) fn measured(&self) -> usize {
        self.tally.as_ref().map_or(0, |tally| tally.eye.symbols)
    }

    pub(super) fn is_done(&self) -> bool {
        self.measured() == self.wanted
    }

    /// Takes the next samples, and the receiver's sampling instants as positions.
    pub(super) fn push(&mut self, wave: &[f64], instants: impl Iterator<Item = f64>) {
        if self.is_done() {
            return;
        }
        let (ui, window) = (self.window.samples_per_ui, &mut self.window);
        window.samples.extend_from_slice(wave);
        if self.tally.as_ref().is_none_or(|tally| tally.eye.used_ticks) {
            let earliest = self.settled.max(window.start + ui) as f64;
            window.instants.extend(instants.filter(|instant| *instant >= earliest));
        }
        if self.tally.is_none() && window.end() >= self.settled + (CALIBRATION_SYMBOLS + 8) * ui {
            let alignment = alignment::find(window, &mut self.sent, self.modulation, self.settled, self.max_delay);
            self.tally = Some(Tally::new(alignment, window, self.modulation));
        }
        self.measure();
        // A receiver may report an instant some calls after its samples.
        let window = &mut self.window;
        let oldest = if self.tally.is_some() {
            window.instants.front().map_or(usize::MAX, |next| *next as usize)
        } else {
            self.settled
        };
        let surplus = oldest.min(window.end().saturating_sub(256 * ui)).saturating_sub(2 * ui + window.start);
        window.samples.drain(..surplus);
        window.start += surplus;
    }

    fn measure(&mut self) {
        let Some(tally) = &mut self.tally else { return };
        let (ui, window) = (self.window.samples_per_ui, &mut self.window);
        while tally.eye.symbols < self.wanted
            && let Some(instant) = window
                .instants
                .front()
                .copied()
                .filter(|instant| (*instant as usize).saturating_add(ui + 1) < window.end())
        {
            window.instants.pop_front();
            if !tally.eye.used_ticks {
                window.instants.push_back(instant + ui as f64);
            }
            let samples = &window.samples[instant as usize - ui - window.start..];
            let share = instant.fract();
            tally
                .trace
                .iter_mut()
                .zip(samples.iter().zip(&samples[1..]))
                .for_each(|(point, (a, b))| *point = a + share * (b - a));
            tally.count(self.sent.next().unwrap_or(0), self.thresholds.as_deref());
        }
    }

    pub(super) fn finish(self) -> Option<Eye> {
        let Tally { lowest, highest, mut eye, .. } = self.tally?;
        let centre = self.window.samples_per_ui;
        // A short run may lack a level; its neighbours then make the eye.
        let seen: Vec<usize> = (0..lowest.len()).filter(|level| lowest[*level][centre].is_finite()).collect();
        let eyes = || seen.windows(2).map(|pair| (&lowest[pair[1]], &highest[pair[0]]));
        let margin = |phase: usize| {
            let of_eye = |(top, bottom): (&Vec<f64>, &Vec<f64>)| {
                let middle = (top[centre] + bottom[centre]) / 2.0;
                (top[phase] - middle).min(middle - bottom[phase])
            };
            eyes().map(of_eye).reduce(f64::min).unwrap_or(0.0)
        };
        let margins: Vec<f64> = (0..=2 * centre).map(margin).collect();
        eye.height = (2.0 * margins[centre]).max(0.0);
        eye.width_ui = (open_width(&margins, centre) / centre as f64).min(1.0);
        Some(eye)
    }
}

impl Tally {
    fn new(alignment: Alignment, window: &Window, modulation: Modulation) -> Self {
        let phases = 2 * window.samples_per_ui + 1;
        let peak = window
            .samples
            .iter()
            .rev()
            .take(CALIBRATION_SYMBOLS * window.samples_per_ui)
            .fold(1e-9, |peak, sample| sample.abs().max(peak));
        let density = Density { counts: vec![0; DENSITY_COLUMNS * DENSITY_ROWS], volts: 1.1 * peak };
        let (used_ticks, is_inverted) = (alignment.uses_ticks, alignment.is_inverted);
        Self {
            lowest: vec![vec![f64::INFINITY; phases]; modulation.levels()],
            highest: vec![vec![f64::NEG_INFINITY; phases]; modulation.levels()],
            trace: vec![0.0; phases],
            eye: Eye { height: 0.0, width_ui: 0.0, errors: 0, symbols: 0, used_ticks, is_inverted, density },
            alignment,
        }
    }

    fn count(&mut self, sent: u8, thresholds: Option<&[f64]>) {
        let level = if self.alignment.is_inverted { self.lowest.len() - 1 - usize::from(sent) } else { sent.into() };
        let sample = self.trace[self.trace.len() / 2];
        let decided =
            thresholds.unwrap_or(&self.alignment.thresholds).iter().filter(|threshold| sample > **threshold).count();
        self.eye.errors += usize::from(decided != level);
        self.eye.symbols += 1;
        for ((lowest, highest), point) in self.lowest[level].iter_mut().zip(&mut self.highest[level]).zip(&self.trace) {
            (*lowest, *highest) =
                (if point < lowest { *point } else { *lowest }, if point > highest { *point } else { *highest });
        }
        if self.eye.symbols <= DENSITY_SYMBOLS {
            self.draw();
        }
    }

    fn draw(&mut self) {
        let Density { counts, volts } = &mut self.eye.density;
        let (samples_per_column, rows_per_volt) =
            ((self.trace.len() - 1) as f64 / DENSITY_COLUMNS as f64, DENSITY_ROWS as f64 / (2.0 * *volts));
        for (column, cells) in counts.chunks_exact_mut(DENSITY_ROWS).enumerate() {
            let phase = (column as f64 + 0.5) * samples_per_column;
            let before = phase as usize;
            let point = self.trace[before] + (phase - before as f64) * (self.trace[before + 1] - self.trace[before]);
            cells[(((point + *volts) * rows_per_volt) as usize).min(DENSITY_ROWS - 1)] += 1;
        }
    }
}

/// How many samples around `centre` the margins stay positive for, with the ends interpolated.
pub(super) fn open_width(margins: &[f64], centre: usize) -> f64 {
    let reach = |side: Vec<f64>| match side.iter().position(|margin| *margin <= 0.0) {
        Some(0) => 0.0,
        Some(closed) => (closed - 1) as f64 + side[closed - 1] / (side[closed - 1] - side[closed]),
        None => (side.len() - 1) as f64,
    };
    reach(margins[centre..].to_vec()) + reach(margins[..=centre].iter().rev().copied().collect())
}
