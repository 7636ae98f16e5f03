//! How far a model's wave is from a reference, kept as sums.

/// The stretches of the whole that each have a largest difference.
const STRETCHES: usize = 400;

/// In volts.
#[doc(hidden)]
#[derive(Clone, Debug, Default, serde::Deserialize, serde::Serialize)]
pub struct Difference {
    pub samples: usize,
    pub peak: f64,
    /// The number of the sample with that difference.
    pub peak_at: usize,
    /// The lowest and the highest difference in each stretch.
    pub envelope: Vec<[f64; 2]>,
    pub stretch: usize,
    /// The lowest and the highest sample of the reference.
    extremes: [f64; 2],
    sum: f64,
    squares: f64,
    /// The sums of reference, reference², and reference · difference.
    moments: [f64; 3],
}

#[doc(hidden)]
impl Difference {
    /// For about this many samples.
    pub fn new(expected: usize) -> Self {
        Self {
            stretch: expected.div_ceil(STRETCHES).max(1),
            extremes: [f64::MAX, f64::MIN],
            ..Self::default()
        }
    }

    pub fn push(&mut self, model: &[f64], reference: &[f64]) {
        for (model, &reference) in model.iter().zip(reference) {
            let difference = model - reference;
            if difference.abs() > self.peak {
                (self.peak, self.peak_at) = (difference.abs(), self.samples);
            }
            match self.envelope.get_mut(self.samples / self.stretch) {
                Some([low, high]) => (*low, *high) = (low.min(difference), high.max(difference)),
                None => self.envelope.push([difference; 2]),
            }

            self.extremes = [
                self.extremes[0].min(reference),
                self.extremes[1].max(reference),
            ];
            self.sum += difference;
            self.squares += difference * difference;
            self.moments[0] += reference;
            self.moments[1] += reference * reference;
            self.moments[2] += reference * difference;
            self.samples += 1;
        }
    }

    /// Of the reference.
    pub fn peak_to_peak(&self) -> f64 {
        self.extremes[1] - self.extremes[0]
    }

    pub fn rms_percent(&self) -> f64 {
        100.0 * (self.squares / self.samples as f64).sqrt() / self.peak_to_peak()
    }

    pub fn peak_percent(&self) -> f64 {
        100.0 * self.peak / self.peak_to_peak()
    }

    /// The mean of the model less that of the reference.
    pub fn offset(&self) -> f64 {
        self.sum / self.samples as f64
    }

    /// The model's swing over the reference's, by least squares.
    pub fn gain(&self) -> f64 {
        let [sum, squares, products] = self.moments;
        1.0 + (products - sum * self.offset()) / (squares - sum * sum / self.samples as f64)
    }
}
