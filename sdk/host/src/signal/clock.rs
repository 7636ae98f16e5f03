//! When a transmitter's symbols begin.

use std::f64::consts::TAU;

/// A clock with its frequency offset and its spread. Positions count samples from the first of all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// The samples in a symbol, at the highest frequency.
    pub period: f64,
    spread: Option<Spread>,
}

/// A triangle that starts at the highest frequency.
#[derive(Clone, Copy, Debug)]
struct Spread {
    /// The share by which the slowest symbol is longer.
    stretch: f64,
    symbols_per_cycle: f64,
}

impl Clock {
    pub(crate) fn steady(period: f64) -> Self {
        let spread = None;
        Self { period, spread }
    }

    /// Spread down by the share `depth` of its frequency, once in so many samples.
    pub(crate) fn spread(self, depth: f64, samples_per_cycle: f64) -> Self {
        let stretch = depth / (1.0 - depth);
        let symbols_per_cycle = samples_per_cycle / (self.period * (1.0 + stretch / 2.0));
        let spread = Some(Spread {
            stretch,
            symbols_per_cycle,
        });
        Self { spread, ..self }
    }

    /// Whether each symbol takes the same whole number of samples.
    pub(crate) fn is_on_samples(self) -> bool {
        self.spread.is_none() && self.period.fract() == 0.0
    }

    /// The symbols by which it has fallen behind a steady clock.
    #[inline]
    fn lag(self, symbol: f64) -> f64 {
        let Some(Spread {
            stretch,
            symbols_per_cycle,
        }) = self.spread
        else {
            return 0.0;
        };
        let cycles = symbol.max(0.0) / symbols_per_cycle;
        let share = cycles.fract();

        let area = if share < 0.5 {
            share * share
        } else {
            0.5 - (1.0 - share) * (1.0 - share)
        };
        stretch * symbols_per_cycle * (cycles.floor() / 2.0 + area)
    }

    #[inline]
    pub(crate) fn position(self, symbol: f64) -> f64 {
        (symbol + self.lag(symbol)) * self.period
    }

    /// The samples that `count` symbols take, from the symbol `first`.
    #[inline]
    pub(crate) fn span(self, first: f64, count: f64) -> f64 {
        (count + (self.lag(first + count) - self.lag(first))) * self.period
    }

    #[inline]
    pub(crate) fn symbol_at(self, position: f64) -> f64 {
        // Each round gains two digits.
        let steady = position / self.period;
        (0..6).fold(steady, |symbol, _| steady - self.lag(symbol))
    }
}

/// Sinusoidal jitter that grows from nothing over its first cycle, as a jitter tolerance test applies it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stress {
    /// Peak to peak.
    pub size_ui: f64,
    pub symbols_per_cycle: f64,
    /// Whether the eye under it is extrapolated, which takes longer.
    pub is_extrapolated: bool,
}

impl Stress {
    /// The symbols over which it grows.
    pub(crate) fn ramp(self) -> f64 {
        self.symbols_per_cycle.max(4096.0)
    }

    /// In UI, so many symbols after it began to grow, and after a phase of 0.
    pub(crate) fn at(self, grown: f64, symbols: f64) -> f64 {
        let share = (grown / self.ramp()).clamp(0.0, 1.0);
        let envelope = share * share * (3.0 - 2.0 * share);
        self.size_ui / 2.0 * envelope * (TAU * (symbols / self.symbols_per_cycle).fract()).sin()
    }
}
