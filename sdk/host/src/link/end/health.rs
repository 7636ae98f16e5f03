//! What a receiver says of its own state while it is measured.

use ami_format::ami::conventions::Convention;

use crate::link::warning::{Warning, WarningCode};

/// More of the samples than this may not clip. A well-set gain leaves a few in ten thousand.
const MOST_CLIPPED: f64 = 2e-3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Health {
    /// The symbol at which measuring begins, once that is known.
    pub measured_from: Option<usize>,
    symbols: usize,
    /// The last symbol at which it was not locked.
    unlocked_at: Option<usize>,
    restarts: Counter,
    clipped: Counter,
}

/// A count that the model keeps from its start.
#[derive(Clone, Copy, Debug, Default)]
struct Counter {
    before_measuring: f64,
    now: f64,
}

impl Counter {
    fn absorb(&mut self, text: &str, is_measured: bool) {
        self.now = text.parse().unwrap_or(0.0);
        if !is_measured {
            self.before_measuring = self.now;
        }
    }

    fn while_measuring(self) -> f64 {
        self.now - self.before_measuring
    }
}

impl Health {
    /// Takes a value that was returned after so many `symbols`.
    pub(crate) fn absorb(&mut self, symbols: usize, convention: Convention, text: &str) {
        let is_measured = self.measured_from.is_some_and(|from| symbols > from);
        self.symbols = symbols;

        match convention {
            Convention::Locked if is_measured && text == "False" => {
                self.unlocked_at = Some(symbols)
            }
            Convention::Restarts => self.restarts.absorb(text, is_measured),
            Convention::Clipped => self.clipped.absorb(text, is_measured),
            _ => {}
        }
    }

    pub(crate) fn warnings(&self, model: &str) -> Vec<Warning> {
        let mut warnings = Vec::new();
        if let Some(unlocked_at) = self.unlocked_at {
            let message = if unlocked_at == self.symbols {
                format!(
                    "{model} was not locked at the end of the run; look for a closed eye, a frequency offset beyond its range, or a pattern that is too regular to adapt on"
                )
            } else {
                format!(
                    "{model} was not locked at symbol {unlocked_at}, which was measured; it needs a larger Ignore_Bits, or it lost its lock"
                )
            };
            warnings.push(Warning::new(WarningCode::NotLocked, message));
        } else if self.restarts.while_measuring() > 0.0 {
            let message = format!(
                "{model} restarted its clock and taps while it was measured, which can slip a symbol; it needs a larger Ignore_Bits, or less jitter"
            );
            warnings.push(Warning::new(WarningCode::NotLocked, message));
        }

        let measured = self.symbols.saturating_sub(self.measured_from.unwrap_or(0));
        let share = self.clipped.while_measuring() / measured.max(1) as f64;
        if share > MOST_CLIPPED {
            let message = format!(
                "{:.2}% of the samples of {model} clipped, which the statistical results lack; lower the gain before its converter",
                100.0 * share
            );
            warnings.push(Warning::new(WarningCode::Clipping, message));
        }
        warnings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_restart_that_is_measured_is_warned_of() {
        let mut health = Health {
            measured_from: Some(1000),
            ..Health::default()
        };
        health.absorb(900, Convention::Restarts, "2");
        health.absorb(1100, Convention::Restarts, "2");
        assert_eq!(health.warnings("rx"), []);

        health.absorb(1300, Convention::Restarts, "3");
        assert_eq!(health.warnings("rx")[0].code, WarningCode::NotLocked);
    }
}
