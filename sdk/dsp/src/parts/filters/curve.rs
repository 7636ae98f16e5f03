//! A curve of straight lines.

use crate::kernel::limit;

/// Straight lines through a table's rows, flat beyond its ends, with an index that spares each sample a search.
#[derive(Clone, Debug, Default)]
pub struct PiecewiseLinear {
    lines: Vec<Line>,
    /// For each of many equal cells of the input, the first line that reaches into it.
    index: Vec<u32>,
    cells_per_volt: f64,
    lowest: f64,
    highest: f64,
}

#[derive(Clone, Copy, Debug)]
struct Line {
    /// The input at which it ends.
    end: f64,
    slope: f64,
    at_zero: f64,
}

impl PiecewiseLinear {
    /// Takes two or more rows of an input and an output, with rising inputs. It allocates only for more rows than before.
    pub fn set(&mut self, rows: &[(f64, f64)]) {
        const CELLS: usize = 2048;
        let line = |pair: &[(f64, f64)]| {
            let (start, from) = pair[0];
            let (end, to) = pair[1];
            let slope = (to - from) / (end - start);
            // From the end that is nearer to 0 V, so that a curve through it passes it exactly.
            let at_zero = if start.abs() < end.abs() {
                from - slope * start
            } else {
                to - slope * end
            };
            Line {
                end,
                slope,
                at_zero,
            }
        };
        self.lines.clear();
        self.lines.extend(rows.windows(2).map(line));

        self.lowest = rows[0].0;
        self.highest = rows[rows.len() - 1].0;
        self.cells_per_volt = CELLS as f64 / (self.highest - self.lowest);
        let first_in = |cell: usize| {
            let is_before =
                |line: &Line| (line.end - self.lowest) * self.cells_per_volt < cell as f64;
            self.lines
                .partition_point(is_before)
                .min(self.lines.len() - 1) as u32
        };
        self.index.clear();
        self.index.extend((0..=CELLS).map(first_in));
    }

    /// The output for an input.
    #[inline(always)]
    pub fn at(&self, input: f64) -> f64 {
        let input = limit(input, self.lowest, self.highest);
        let cell = ((input - self.lowest) * self.cells_per_volt) as u32;

        let mut line = self.index[cell as usize] as usize;
        while input > self.lines[line].end {
            line += 1;
        }
        self.lines[line].at_zero + self.lines[line].slope * input
    }
}
