//! Reading a wave between its samples, and across the start of a piece.

/// The samples before the current ones, for a block that reads the wave at instants of its own.
///
/// ```
/// use ami_sdk::parts::WaveHistory;
///
/// let mut history = WaveHistory::new(4);
/// history.remember(&[0.0, 1.0]);
/// assert_eq!(history.at(&[3.0, 5.0], -0.5), 2.0);
/// assert_eq!(history.at(&[3.0, 5.0], 0.25), 3.5);
/// ```
#[derive(Clone, Debug, Default)]
pub struct WaveHistory {
    /// The latest last.
    samples: Vec<f64>,
}

impl WaveHistory {
    /// Remembers this many samples, which start as zeros.
    pub fn new(samples: usize) -> Self {
        Self {
            samples: vec![0.0; samples],
        }
    }

    /// The volts at `position`, in samples from the start of `wave`, on a straight line between the two nearest.
    ///
    /// Beyond the history, or beyond the wave, the samples count as zeros.
    #[inline]
    pub fn at(&self, wave: &[f64], position: f64) -> f64 {
        let before = position.floor();
        self.between(wave, before as i64 + 1, position - before)
    }

    /// Call it at the end of each `process`, with the samples as they were read.
    pub fn remember(&mut self, wave: &[f64]) {
        let new = wave.len().min(self.samples.len());
        let kept = self.samples.len() - new;

        self.samples.copy_within(new.., 0);
        self.samples[kept..].copy_from_slice(&wave[wave.len() - new..]);
    }

    #[inline(always)]
    pub(super) fn between(&self, wave: &[f64], after: i64, fraction: f64) -> f64 {
        // Two slices of one length need one test of the index.
        let laters = wave.get(1..).unwrap_or_default();
        let earliers = &wave[..laters.len()];

        let before = (after - 1) as usize;
        let [earlier, later] = match laters.get(before) {
            Some(later) => [earliers[before], *later],
            None => [self.sample(wave, after - 1), self.sample(wave, after)],
        };
        earlier + fraction * (later - earlier)
    }

    #[inline(always)]
    fn sample(&self, wave: &[f64], index: i64) -> f64 {
        let sample = match index {
            0.. => wave.get(index as usize),
            _ => self
                .samples
                .get((self.samples.len() as i64 + index) as usize),
        };
        sample.copied().unwrap_or(0.0)
    }
}
