//! The joint search: Init tries a chain's settings together, and keeps those with the lowest cost.

use super::descent;

use crate::context::{Block, Init, Knob, Result, Search};

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be copied for a search",
    note = "#[ami(search)] tries settings on copies of the chain; add Clone to the derive of `{Self}`"
)]
pub trait Searchable: Sized {
    fn copy(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Searchable for T {
    fn copy(&self) -> Self {
        self.clone()
    }
}

/// A clone, with a plain message where there is none.
pub fn copy_for_search<T: Searchable>(field: &T) -> T {
    field.copy()
}

impl Init<'_> {
    /// The usual cost of a [`search`](Self::search): the SNR in dB, negated.
    pub fn lack_of_snr(trial: &Init) -> f64 {
        -trial.snr_db()
    }

    /// Starts `block` at the [settings](Block::tune) for which a copy of it costs least.
    ///
    /// A block calls it from its own `init`, unless it [is being searched](Self::is_searched).
    pub fn search<B: Block>(
        &mut self,
        block: &mut B,
        copy: fn(&B) -> B,
        cost: fn(&Init) -> f64,
    ) -> Result<()> {
        let knobs = Search::of(&mut copy(block), None);
        let (rows, mut samples) = (self.rows_for_trials(), Vec::new());
        let mut cost_of = |choice: &[usize]| {
            let (mut trial_block, mut log) = (copy(block), Vec::new());
            Search::of(&mut trial_block, Some(choice));

            let mut trial = self.trial(rows, &mut samples, &mut log);
            trial_block
                .init(&mut trial)
                .map_or(f64::INFINITY, |()| cost(&trial))
        };

        let ranges: Vec<descent::Range> = knobs.iter().map(Knob::range).collect();
        let choice = descent::cheapest(&ranges, &mut cost_of);
        let knobs = Search::of(block, Some(&choice));

        self.is_searched = true;
        let outcome = block.init(self);
        self.is_searched = false;

        let needs_more = outcome.is_err() || !self.has_ample_margin();
        for (knob, index) in knobs.iter().zip(choice) {
            knob.warn(self, needs_more.then_some(index));
        }
        outcome
    }

    /// The rows that a search's trials need. A longer tail costs time, and does not change which setting is best.
    fn rows_for_trials(&self) -> usize {
        const TAIL_UI: f64 = 512.0;
        let peak_of = |column: &[f64]| {
            (0..column.len()).max_by(|a, b| column[*a].abs().total_cmp(&column[*b].abs()))
        };
        let columns = self.impulse.aggressors().chain([self.impulse.victim()]);
        let last_peak = columns.filter_map(peak_of).max().unwrap_or(0);
        self.impulse
            .rows
            .min((last_peak as f64 + TAIL_UI * self.timing.samples_per_ui()) as usize + 1)
    }
}

impl Search {
    /// The knobs of `block`, which are set to `choice` if there is one.
    fn of(block: &mut impl Block, choice: Option<&[usize]>) -> Vec<Knob> {
        let mut search = Self {
            choice: choice.map(Vec::from),
            ..Self::default()
        };
        block.tune(&mut search);
        search.knobs
    }
}

impl Knob {
    /// A search starts from the value nearest to zero, which for taps and decibels is no equalisation.
    fn range(&self) -> descent::Range {
        let start = (0..self.values.len())
            .min_by(|a, b| self.values[*a].abs().total_cmp(&self.values[*b].abs()));
        descent::Range {
            count: self.count,
            start: start.unwrap_or(0),
            is_ordered: !self.values.is_empty(),
        }
    }

    /// `index` is that of its value, if the link could use a better one.
    fn warn(&self, init: &mut Init, index: Option<usize>) {
        let outside = init.place;
        init.place = outside.joined(self.place);
        if self.was_set {
            init.warn_of_unused_value(&self.name);
        }
        if let [lowest, _, .., highest] = self.values[..]
            && let Some(index) = index
        {
            init.warn_if_at_limit(&self.name, self.values[index], lowest..=highest);
        }
        init.place = outside;
    }
}
