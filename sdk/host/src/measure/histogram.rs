//! The distribution of very many values, in fixed memory.

const BINS: usize = 2048;
const HALF: f64 = (BINS / 2) as f64;

/// Its bins lie evenly about zero, and widen to take any value.
#[derive(Clone, Debug)]
pub(super) struct Histogram {
    bins_per_unit: f64,
    counts: Box<[u64; BINS]>,
}

impl Default for Histogram {
    fn default() -> Self {
        Self {
            // A power of two, so that widening rounds nothing.
            bins_per_unit: 2f64.powi(34),
            counts: Box::new([0; BINS]),
        }
    }
}

impl Histogram {
    #[inline(always)]
    pub(super) fn add(&mut self, value: f64) {
        if (value * self.bins_per_unit).abs() >= HALF {
            self.widen_for(value);
        }
        let bin = (value * self.bins_per_unit + HALF) as i32 as usize;
        self.counts[bin.min(BINS - 1)] += 1;
    }

    #[cold]
    fn widen_for(&mut self, value: f64) {
        while (value * self.bins_per_unit).abs() >= HALF {
            let mut wider = Box::new([0; BINS]);
            for (bin, count) in self.counts.iter().enumerate() {
                wider[BINS / 4 + bin / 2] += count;
            }
            self.counts = wider;
            self.bins_per_unit /= 2.0;
        }
    }

    pub(super) fn distribution(&self) -> Distribution {
        self.summed(self.counts.iter())
    }

    /// That of the values with their signs changed.
    pub(super) fn mirrored(&self) -> Distribution {
        self.summed(self.counts.iter().rev())
    }

    fn summed<'a>(&self, counts: impl Iterator<Item = &'a u64>) -> Distribution {
        let sums = counts.scan(0.0, |sum, count| {
            *sum += *count as f64;
            Some(*sum)
        });
        Distribution {
            step: self.bins_per_unit.recip(),
            below: [0.0].into_iter().chain(sums).collect(),
        }
    }
}

/// A finished histogram. The values of a bin are taken to fill it evenly.
#[derive(Clone, Debug)]
pub(super) struct Distribution {
    step: f64,
    /// How many values lie below each edge of a bin.
    below: Vec<f64>,
}

impl Distribution {
    pub(super) fn total(&self) -> f64 {
        self.below[BINS]
    }

    pub(super) fn step(&self) -> f64 {
        self.step
    }

    pub(super) fn count_below(&self, value: f64) -> f64 {
        let place = (value / self.step + HALF).clamp(0.0, BINS as f64);
        let bin = (place as usize).min(BINS - 1);
        self.below[bin] + (place - bin as f64) * (self.below[bin + 1] - self.below[bin])
    }

    /// The value that so many lie below. The count is above 0.
    pub(super) fn value_at(&self, count: f64) -> f64 {
        let count = count.min(self.total());
        let bin = self.below.partition_point(|below| *below < count).max(1) - 1;
        let in_bin = (self.below[bin + 1] - self.below[bin]).max(1.0);
        (bin as f64 + (count - self.below[bin]) / in_bin - HALF) * self.step
    }

    /// The middle and the count of each bin below `value`, and the upper edge of the last of them.
    pub(super) fn bins_below(&self, value: f64) -> (impl Iterator<Item = (f64, f64)>, f64) {
        let bins = ((value / self.step + HALF).ceil() as usize).min(BINS);
        let bin = |bin: usize| {
            let middle = (bin as f64 + 0.5 - HALF) * self.step;
            (middle, self.below[bin + 1] - self.below[bin])
        };
        ((0..bins).map(bin), (bins as f64 - HALF) * self.step)
    }
}
