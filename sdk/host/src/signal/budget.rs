//! Jitter and noise as sums of the standard's terms.

use std::f64::consts::{PI, TAU};

use super::random::Random;

/// One term. Its size is a sigma for the Gaussian, and half of peak to peak for the others.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Offset(f64),
    Gaussian(f64),
    Uniform(f64),
    /// Duty-cycle distortion: late and early in turn.
    Alternating(f64),
    /// A sinusoid whose phase is drawn afresh each time.
    Arcsine(f64),
    Sine {
        amplitude: f64,
        turns_per_symbol: f64,
    },
    /// Values with their probabilities, which sum to 1.
    Discrete(Vec<(f64, f64)>),
}

/// Independent terms that add: UI for jitter, volts for noise.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Budget {
    terms: Vec<Term>,
}

impl Budget {
    /// Terms of size zero are left out.
    pub(crate) fn new(terms: impl IntoIterator<Item = Term>) -> Self {
        Self {
            terms: terms
                .into_iter()
                .filter(|term| term.size() != 0.0)
                .collect(),
        }
    }

    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self {
            terms: [&self.terms[..], &other.terms].concat(),
        }
    }

    pub(crate) fn mean(&self) -> f64 {
        self.terms.iter().map(Term::mean).sum()
    }

    /// A transmitter's jitter as a sampler sees it that follows the mean: a late edge is an early instant.
    pub(crate) fn mirrored_about_mean(&self) -> Self {
        Self::new(self.terms.iter().map(|term| {
            match term {
                Term::Offset(_) => Term::Offset(0.0),
                Term::Discrete(values) => Term::Discrete(
                    values
                        .iter()
                        .map(|(value, share)| (term.mean() - value, *share))
                        .collect(),
                ),
                symmetric => symmetric.clone(),
            }
        }))
    }

    /// That of the uniform terms of noise.
    pub(crate) fn bounded_variance(&self) -> f64 {
        let of_term = |term: &Term| match term {
            Term::Uniform(half) => half * half / 3.0,
            _ => 0.0,
        };
        self.terms.iter().map(of_term).sum()
    }

    /// Noise that has a new value in each UI, after a filter with these cursors.
    pub(crate) fn through(&self, cursors: &[f64]) -> Self {
        let mut gains: Vec<f64> = cursors.iter().map(|cursor| cursor.abs()).collect();
        gains.sort_by(|a, b| b.total_cmp(a));
        let total = |gains: &[f64]| gains.iter().copied().fold(0.0, f64::hypot);
        // Many small uniform terms are as good as a Gaussian.
        let (large, small) = gains.split_at(gains.len().min(8));

        Self::new(self.terms.iter().flat_map(|term| match *term {
            Term::Uniform(half) => {
                let rest = Term::Gaussian(half / 3f64.sqrt() * total(small));
                let each = large.iter().map(|gain| Term::Uniform(half * gain));
                each.chain([rest]).collect()
            }
            _ => vec![Term::Gaussian(term.size() * total(&gains))],
        }))
    }

    /// The sum of its terms' sizes.
    pub(crate) fn size(&self) -> f64 {
        self.terms.iter().map(Term::size).sum()
    }

    /// The share of a draw that the symbol's number decides, and no chance.
    pub(crate) fn periodic(&self, index: u64) -> f64 {
        self.terms.iter().map(|term| term.periodic(index)).sum()
    }

    /// The value for symbol number `index`.
    #[inline]
    pub(crate) fn draw(&self, index: u64, random: &mut Random) -> f64 {
        self.terms
            .iter()
            .fold(0.0, |sum, term| sum + term.draw(index, random))
    }
}

impl Term {
    pub(crate) fn size(&self) -> f64 {
        match self {
            Self::Offset(size)
            | Self::Gaussian(size)
            | Self::Uniform(size)
            | Self::Alternating(size) => size.abs(),
            Self::Arcsine(amplitude) | Self::Sine { amplitude, .. } => amplitude.abs(),
            Self::Discrete(values) => values
                .iter()
                .fold(0.0, |most, (value, _)| value.abs().max(most)),
        }
    }

    fn mean(&self) -> f64 {
        match self {
            Self::Offset(value) => *value,
            Self::Discrete(values) => values.iter().map(|(value, share)| value * share).sum(),
            _ => 0.0,
        }
    }

    #[inline]
    fn periodic(&self, index: u64) -> f64 {
        match self {
            Self::Alternating(size) => size * if index.is_multiple_of(2) { 1.0 } else { -1.0 },
            Self::Sine {
                amplitude,
                turns_per_symbol,
            } => amplitude * (TAU * (turns_per_symbol * index as f64).fract()).sin(),
            _ => 0.0,
        }
    }

    #[inline]
    fn draw(&self, index: u64, random: &mut Random) -> f64 {
        match self {
            Self::Offset(value) => *value,
            Self::Gaussian(sigma) => sigma * random.normal(),
            Self::Uniform(half) => half * (2.0 * random.uniform() - 1.0),
            Self::Alternating(_) | Self::Sine { .. } => self.periodic(index),
            Self::Arcsine(amplitude) => amplitude * (PI * (random.uniform() - 0.5)).sin(),
            Self::Discrete(values) => {
                let mut left = random.uniform();
                let chosen = values.iter().find(|(_, probability)| {
                    left -= probability;
                    left < 0.0
                });
                chosen.or(values.last()).map_or(0.0, |(value, _)| *value)
            }
        }
    }
}
