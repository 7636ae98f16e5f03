//! The delay line of a filter that runs once a UI.

/// The last values, the latest first. Each is stored twice, so that they always lie in one piece.
#[derive(Clone, Debug, Default)]
pub(super) struct ShiftRegister {
    values: Vec<f64>,
    start: usize,
}

impl ShiftRegister {
    pub(super) fn new(length: usize) -> Self {
        Self {
            values: vec![0.0; 2 * length.max(1)],
            start: 0,
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: f64) {
        let length = self.values.len() / 2;
        self.start = if self.start == 0 {
            length - 1
        } else {
            self.start - 1
        };
        self.values[self.start] = value;
        self.values[self.start + length] = value;
    }

    #[inline(always)]
    pub(super) fn latest(&self) -> &[f64] {
        &self.values[self.start..][..self.values.len() / 2]
    }
}
