//! The bursts that a run was too short to see. At low error rates, they fail the most codewords.

use super::confidence::poisson_bounds;
use super::layout::{Layout, PcsLanes};
use crate::signal::{Purpose, Random};

/// The longest bursts, of which there are so many, show how fast longer ones become rare.
const LONG_BURSTS: usize = 30;
/// The most UI of a burst, in the counts and in the model.
const LONGEST: usize = 1024;
/// The bursts that are laid over the codewords, each at another place and with other skews.
const TRIALS: usize = 256;

/// The lengths of the error events, and which of their bits are wrong.
#[derive(Clone, Debug)]
pub(super) struct Bursts {
    bits_per_ui: u64,
    /// The first and the last UI with a wrong bit, of the event that is going on.
    span: Option<[u64; 2]>,
    /// How many events took one UI, two and so on.
    lengths: Vec<usize>,
    /// How often the first bit of a UI was wrong, the second and so on.
    by_place: Vec<usize>,
}

impl Bursts {
    pub(super) fn new(bits_per_ui: u32) -> Self {
        Self {
            bits_per_ui: bits_per_ui.into(),
            span: None,
            lengths: vec![0; LONGEST],
            by_place: vec![0; bits_per_ui as usize],
        }
    }

    pub(super) fn wrong_bit(&mut self, bit: u64) {
        let ui = bit / self.bits_per_ui;
        self.span.get_or_insert([ui; 2])[1] = ui;
        self.by_place[(bit % self.bits_per_ui) as usize] += 1;
    }

    pub(super) fn end_event(&mut self) {
        if let Some([first, last]) = self.span.take() {
            self.lengths[((last - first) as usize).min(LONGEST - 1)] += 1;
        }
    }

    /// How often a run would see each length, with a geometric tail in place of the longest that this one saw.
    fn expected_lengths(&self, is_bound: bool) -> Vec<f64> {
        let from = |index: usize| self.lengths[index..].iter().sum::<usize>();
        let start = (1..LONGEST)
            .take_while(|index| from(*index) >= LONG_BURSTS)
            .last()
            .unwrap_or(1);
        let long = from(start) as f64;

        // How often a long burst went on for one more UI, of the times that it could.
        let longer = self.lengths[start..]
            .iter()
            .enumerate()
            .map(|(more, count)| more * count);
        let mut went_on = longer.sum::<usize>() as f64;
        if is_bound {
            // The length of each burst varies as much as it is long.
            went_on = poisson_bounds(went_on)[1] * (poisson_bounds(long)[1] / long.max(1.0)).sqrt();
        }
        // One more chance, at the odds of any burst to be long, steadies a short run.
        let ratio = (went_on + long / from(0).max(1) as f64) / (went_on + long + 1.0);

        let seen = self.lengths[..start].iter().map(|count| *count as f64);
        let tail = (0..).map(|more| long * (1.0 - ratio) * ratio.powi(more));
        seen.chain(tail.take_while(|count| *count > 1e-30))
            .take(LONGEST)
            .collect()
    }

    /// How often such events would make one symbol of a codeword wrong, two, and so on. The first is unused.
    pub(super) fn expected_hits(&self, layout: Layout, is_bound: bool) -> Vec<f64> {
        let lengths = self.expected_lengths(is_bound);
        let spanned: usize = (1..)
            .zip(&self.lengths)
            .map(|(length, count)| length * count)
            .sum();
        let wrong_bits: usize = self.by_place.iter().sum();
        let density = wrong_bits as f64 / spanned.max(1) as f64;

        let mut random = Random::new(1, Purpose::Codewords);
        let mut hits = vec![0.0; 2 * LONGEST];
        for _ in 0..TRIALS {
            let mut lanes = PcsLanes::new(layout);
            lanes.draw_skews(&mut random);
            let first_ui = (random.uniform() * 1e6) as u64;
            let mut wrong = vec![0; layout.interleave];

            for (ui, count) in (first_ui..).zip(&lengths) {
                // A burst begins with an error.
                let bits = (density + random.uniform()) as usize;
                for _ in 0..bits.max(usize::from(ui == first_ui)) {
                    let bit = ui * self.bits_per_ui + self.draw_place(wrong_bits, &mut random);
                    if let Some(codeword) = lanes.newly_wrong(bit) {
                        wrong[codeword] += 1;
                    }
                }
                for size in wrong.iter().filter(|size| **size > 0) {
                    hits[(*size).min(2 * LONGEST - 1)] += count / TRIALS as f64;
                }
            }
        }
        hits
    }

    fn draw_place(&self, wrong_bits: usize, random: &mut Random) -> u64 {
        let mut left = random.uniform() * wrong_bits as f64;
        let place = self.by_place.iter().position(|count| {
            left -= *count as f64;
            left < 0.0
        });
        place.unwrap_or(0) as u64
    }
}
