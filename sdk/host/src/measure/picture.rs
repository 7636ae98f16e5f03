//! The picture of an eye.

/// How often the wave passes through each cell of two UI around the sampling instant.
#[doc(hidden)]
#[derive(Clone, Debug, Default, serde::Deserialize, serde::Serialize)]
pub struct Picture {
    /// Column by column, each from `-volts` up to `volts`.
    pub cells: Vec<f64>,
    pub volts: f64,
}

#[doc(hidden)]
impl Picture {
    pub const ROWS: usize = 160;
    pub const COLUMNS: usize = 192;

    pub(super) fn new(volts: f64) -> Self {
        Self {
            cells: vec![0.0; Self::COLUMNS * Self::ROWS],
            volts,
        }
    }

    /// `trace` spans the two UI.
    pub(super) fn draw(&mut self, trace: &[f64]) {
        let samples_per_column = (trace.len() - 1) as f64 / Self::COLUMNS as f64;
        let rows_per_volt = Self::ROWS as f64 / (2.0 * self.volts);

        for (column, cells) in self.cells.chunks_exact_mut(Self::ROWS).enumerate() {
            let phase = (column as f64 + 0.5) * samples_per_column;
            let before = phase as usize;
            let point =
                trace[before] + (phase - before as f64) * (trace[before + 1] - trace[before]);
            cells[(((point + self.volts) * rows_per_volt) as usize).min(Self::ROWS - 1)] += 1.0;
        }
    }
}
