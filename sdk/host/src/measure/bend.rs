//! How a saturation bends the ISI around one level.
//!
//! A level that is compressed has less ISI than the symbols that stray towards its eye, so a straight line through all
//! of them would promise too much.

/// The sums that fit a parabola to what a straight line leaves of the samples.
#[derive(Clone, Copy, Default)]
pub(super) struct BendFit {
    count: f64,
    /// Of the ISI's second and fourth powers.
    isi: [f64; 2],
    /// Of the rest, alone, times the ISI, and times its square.
    rest: [f64; 3],
    rest_squared: f64,
}

/// ISI that a straight line has at `x` volts towards an eye lies at `gain · x + curvature · x²`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bend {
    gain: f64,
    curvature: f64,
    /// Whether it goes on as the exponential with that slope and curvature, as the flank of a deep saturation does.
    is_exponential: bool,
}

impl BendFit {
    #[inline(always)]
    pub(super) fn add(&mut self, isi: f64, rest: f64) {
        let square = isi * isi;
        self.count += 1.0;
        self.isi = [self.isi[0] + square, self.isi[1] + square * square];
        let [alone, by_isi, by_square] = self.rest;
        self.rest = [alone + rest, by_isi + rest * isi, by_square + rest * square];
        self.rest_squared += rest * rest;
    }

    /// For the eye that lies in this direction. Only what is beyond chance, and narrows the eye, is kept.
    pub(super) fn towards(self, sign: f64) -> Bend {
        let ([second, fourth], [alone, by_isi, by_square]) = (self.isi, self.rest);
        let mean_square = second / self.count;
        let rms = (self.rest_squared / self.count).sqrt();
        let slope = |product: f64, spread: f64| {
            let beyond_chance = product - 3.0 * rms * spread.sqrt();
            (beyond_chance / spread.max(f64::MIN_POSITIVE)).max(0.0)
        };
        Bend {
            gain: 1.0 + slope(by_isi, second),
            curvature: slope(
                sign * (by_square - alone * mean_square),
                fourth - second * mean_square,
            ),
            ..Bend::NONE
        }
    }
}

impl Bend {
    pub(super) const NONE: Self = Self {
        gain: 1.0,
        curvature: 0.0,
        is_exponential: false,
    };

    pub(super) fn exponential(self) -> Self {
        Self {
            is_exponential: self.curvature > 0.0,
            ..self
        }
    }

    pub(super) fn of(self, volts: f64) -> f64 {
        volts * (self.gain + self.curvature * volts.max(0.0))
    }

    pub(super) fn undo(self, volts: f64) -> f64 {
        if self.is_exponential && volts > 0.0 {
            let growth = 2.0 * self.curvature / self.gain;
            return (growth * volts / self.gain).ln_1p() / growth;
        }
        let root = (self.gain * self.gain + 4.0 * self.curvature * volts.max(0.0)).sqrt();
        2.0 * volts / (self.gain + root)
    }
}
