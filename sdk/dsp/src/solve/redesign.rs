//! A [`Design`] made anew during GetWave, by least squares on the samples of a [`ChannelEstimate`].

use std::ops::{Range, RangeInclusive};

use super::channel_estimate::ChannelEstimate;
use super::cursors::dot;
use super::design::{Design, EIGHTHS};
use super::least_squares::UNLIMITED;
use super::placement::Groups;
use crate::context::symbol_power;

/// What one tap weighs in each of the `rows`. The FFE's taps come first, and then the DFE's.
fn column_of<'a>(
    [samples, decisions]: [&'a [f64]; 2],
    design: &Design,
    main_tap: usize,
    rows: &Range<usize>,
    index: usize,
) -> &'a [f64] {
    let from_first_row = match index.checked_sub(design.ffe.len()) {
        Some(tap) => &decisions[rows.start - design.feedback[tap].postcursor..],
        None => &samples[rows.start + main_tap - design.delay_of(index)..],
    };
    &from_first_row[..rows.len()]
}

impl ChannelEstimate {
    /// Replaces the phase and the taps of `design` by the best ones. All taps keep their places.
    ///
    /// The cursor stays as it is if the FFE's `limits` allow, since a simulator may still use the thresholds from Init.
    /// `noise_power` is what the converter adds to each sample. `None` if there is no solution.
    pub fn solve(
        &mut self,
        design: &mut Design,
        limits: &[RangeInclusive<f64>],
        main_tap: usize,
        noise_power: f64,
    ) -> Option<()> {
        let rows = self.rows_for(design)?;
        let taps = design.ffe.len();
        // The weights are for a cursor of 1, and a DFE's are negative.
        let limits_at =
            |cursor: Option<f64>, design: &Design, index: usize| match index.checked_sub(taps) {
                Some(tap) => (
                    -design.feedback[tap].limits.end(),
                    -design.feedback[tap].limits.start(),
                ),
                None => cursor.map_or(UNLIMITED, |cursor| {
                    (limits[index].start() / cursor, limits[index].end() / cursor)
                }),
            };
        let error_at = |estimate: &mut Self, position: f64| {
            estimate.pose(position, design, main_tap, &rows, noise_power);
            estimate.fit.solve(|index| limits_at(None, design, index))
        };

        let position = self.best_position(EIGHTHS, error_at)?;
        error_at(self, position)?;

        let fits = |(weight, limits): (&f64, &RangeInclusive<f64>)| {
            limits.contains(&(weight * design.cursor))
        };
        if !self.fit.weights.iter().zip(limits).all(fits) {
            let main_weight = limits[main_tap]
                .start()
                .max(1.0)
                .min(*limits[main_tap].end());
            design.cursor =
                Some(main_weight / self.fit.weights[main_tap]).filter(|cursor| *cursor > 0.0)?;
        }
        self.fit
            .solve(|index| limits_at(Some(design.cursor), design, index))?;

        let (ffe, dfe) = self.fit.weights.split_at(taps);
        for (tap, weight) in design.ffe.iter_mut().zip(ffe) {
            *tap = weight * design.cursor;
        }
        for (tap, weight) in design.feedback.iter_mut().zip(dfe) {
            tap.weight = -weight;
        }

        let cursor = design.cursor;
        self.measure(design, position, main_tap, &rows, noise_power)?;
        design.cursor = cursor;
        Some(())
    }

    /// Moves the `groups` of floating FFE taps in `design` onto the ISI that the fixed taps leave. Solve it afterwards.
    ///
    /// `design` must have the phase of [`solve`](Self::solve). Its taps stay where they are unless they are whole groups.
    pub fn place_groups(
        &mut self,
        design: &mut Design,
        groups: Groups,
        main_tap: usize,
        noise_power: f64,
    ) -> Option<()> {
        let rows = self.rows(main_tap + groups.span)?;
        if design.floating.len() != groups.count * groups.taps {
            return None;
        }
        let fixed = design.ffe.len() - design.floating.len();

        let keep_groups = |design: &mut Design, count: usize| {
            design.floating.truncate(count * groups.taps);
            design.ffe.truncate(fixed + count * groups.taps);
        };
        let put_group = |design: &mut Design, number: usize, first: usize| {
            keep_groups(design, number);
            design
                .floating
                .extend((main_tap + first..).take(groups.taps));
            design.ffe.resize(fixed + design.floating.len(), 0.0);
        };
        let error_of = |estimate: &mut Self, design: &Design| {
            estimate.pose(design.position, design, main_tap, &rows, noise_power);
            estimate.fit.solve(|_| UNLIMITED)
        };

        for number in 0..groups.count {
            keep_groups(design, number);
            error_of(self, design)?;
            self.note_errors(design, main_tap, &rows);

            let is_taken =
                |tap: usize| main_tap + tap < fixed || design.floating.contains(&(main_tap + tap));
            let isi = |tap: usize| {
                dot(
                    &self.scratch[rows.clone()],
                    &self.decisions[rows.start - tap..],
                )
            };
            let first = groups
                .on_most_isi(is_taken, isi)?
                .with_least_error(|first| {
                    put_group(design, number, first);
                    error_of(self, design)
                });
            put_group(design, number, first);
        }
        Some(())
    }

    /// Leaves the error of each symbol under the last fit in `scratch`.
    fn note_errors(&mut self, design: &Design, main_tap: usize, rows: &Range<usize>) {
        let inputs = [&self.samples[..], &self.decisions];
        let errors = &mut self.scratch[rows.clone()];
        errors.copy_from_slice(&self.decisions[rows.clone()]);

        for (index, weight) in self.fit.weights.iter().enumerate() {
            let column = column_of(inputs, design, main_tap, rows, index);
            for (error, value) in errors.iter_mut().zip(column) {
                *error -= weight * value;
            }
        }
    }

    /// Finds the best phase for the taps that `design` has, and what they achieve there.
    pub fn with_taps(
        &mut self,
        design: &mut Design,
        main_tap: usize,
        noise_power: f64,
    ) -> Option<()> {
        let rows = self.rows_for(design)?;
        let error_at = |estimate: &mut Self, position: f64| {
            estimate.measure(design, position, main_tap, &rows, noise_power)?;
            Some(design.snr.recip())
        };

        let position = self.best_position(-8..=8, error_at)?;
        self.measure(design, position, main_tap, &rows, noise_power)
    }

    fn rows_for(&self, design: &Design) -> Option<Range<usize>> {
        let postcursors = design.feedback.iter().map(|tap| tap.postcursor);
        let delays = postcursors.chain(design.floating.iter().copied());
        self.rows(delays.fold(design.ffe.len(), usize::max))
    }

    fn best_position(
        &mut self,
        eighths: RangeInclusive<i32>,
        mut error_at: impl FnMut(&mut Self, f64) -> Option<f64>,
    ) -> Option<f64> {
        if let Some(time_ui) = self.fixed_time_ui {
            return Some(self.position_at(time_ui));
        }
        let mut least_error = f64::INFINITY;
        let mut try_at = |best: Option<f64>, eighths: f64| {
            let position = self.eighths_from_peak(eighths);
            match error_at(self, position) {
                Some(error) if error < least_error => {
                    least_error = error;
                    Some(eighths)
                }
                _ => best,
            }
        };

        let mut best = eighths.map(f64::from).fold(None, &mut try_at)?;
        for step in [0.5, 0.25] {
            best = [best - step, best + step]
                .into_iter()
                .fold(Some(best), &mut try_at)?;
        }
        Some(self.eighths_from_peak(best))
    }

    fn pose(
        &mut self,
        position: f64,
        design: &Design,
        main_tap: usize,
        rows: &Range<usize>,
        noise_power: f64,
    ) {
        self.sample_at(position);
        let taps = design.ffe.len();
        let inputs = [&self.samples[..], &self.decisions];
        let column = |index: usize| column_of(inputs, design, main_tap, rows, index);

        self.fit.set_columns(taps + design.feedback.len(), column);
        self.fit.set_target(&self.decisions[rows.clone()], column);
        for tap in 0..taps {
            self.fit.add_noise(tap, noise_power * rows.len() as f64);
        }
    }

    /// Fills in all but the taps of `design`, as they are at this phase.
    fn measure(
        &mut self,
        design: &mut Design,
        position: f64,
        main_tap: usize,
        rows: &Range<usize>,
        noise_power: f64,
    ) -> Option<()> {
        self.sample_at(position);
        let (samples, decisions) = (&self.samples, &self.decisions);
        let output = |row: usize| -> f64 {
            let weighed = |(tap, weight): (usize, &f64)| {
                weight * samples[row + main_tap - design.delay_of(tap)]
            };
            design.ffe.iter().enumerate().map(weighed).sum()
        };
        let wanted = |row: usize| -> f64 {
            let feedback = design
                .feedback
                .iter()
                .map(|tap| tap.weight * decisions[row - tap.postcursor]);
            decisions[row] + feedback.sum::<f64>()
        };

        // The timing error is linear in the output and in what is wanted, so its two parts are summed apart.
        let [
            mut outputs,
            mut product,
            mut wants,
            mut skew_of_output,
            mut skew_of_wanted,
        ] = [0.0; 5];
        for row in rows.clone() {
            let (output, wanted) = (output(row), wanted(row));
            let neighbours = decisions[row - 1] - decisions[row + 1];
            outputs += output * output;
            product += output * wanted;
            wants += wanted * wanted;
            skew_of_output += output * neighbours;
            skew_of_wanted += wanted * neighbours;
        }

        let count = rows.len() as f64;
        let signal = symbol_power(self.levels.count()) * count;
        let cursor = Some(product / wants).filter(|cursor| *cursor > 0.0)?;
        let noise = noise_power * dot(&design.ffe, &design.ffe) * count;
        let error = (outputs + noise) / (cursor * cursor) - wants;

        design.position = position;
        design.cursor = cursor;
        design.snr = signal / error.max(1e-12 * signal);
        design.input_power =
            dot(&samples[rows.clone()], &samples[rows.clone()]) / count + noise_power;
        design.imbalance = (skew_of_output / cursor - skew_of_wanted) / signal;
        Some(())
    }
}
