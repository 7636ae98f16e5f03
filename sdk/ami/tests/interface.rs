//! Resolve and a forwarded clock through the test harness, and the reader of the back channel's files.

use ami_sdk::__private::Letter;
use ami_sdk::prelude::*;
use ami_sdk::testing::Harness;
use approx::assert_abs_diff_eq;
use proptest::prelude::{ProptestConfig, prop_assert, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;

#[derive(Params, Chain)]
struct Receiver {
    gain: Vga,
    #[ami(with(mode(default = Mode::Fixed)))]
    dfe: Dfe<2, Strobed>,
    #[ami(reserved = Rx_Noise, usage = Dep)]
    noise: f64,
}

impl Resolve for Receiver {
    fn resolve(&mut self, _: f64) -> Result<()> {
        self.noise = 1e-3 * 10f64.powf(self.gain.gain_db / 20.0);
        Ok(())
    }
}

export_model!(Rx<Receiver>, resolve);

const UI: f64 = 1e-10;

fn harness() -> Harness {
    Harness::new(AMI_MODEL).timing(1.0 / UI, 32.0)
}

#[test]
fn resolve_follows_a_blocks_setting() {
    assert_eq!(
        harness()
            .set("gain.gain_db", 20)
            .resolve("Rx_Noise")
            .unwrap(),
        "0.01"
    );
    assert!(
        harness()
            .resolve("gain.gain_db")
            .unwrap_err()
            .to_string()
            .contains("there is no")
    );
}

#[test]
fn the_dfe_latches_at_the_strobes_edges_in_either_form_however_the_wave_is_cut() {
    let edges: Vec<f64> = (0..200)
        .map(|edge| (f64::from(edge) + 0.7 + 0.1 * f64::from(edge).sin()) * UI)
        .collect();
    let time_of = |sample: usize| sample as f64 * UI / 32.0;
    // Straight through each edge, so that its crossing is exact.
    let strobe_at = |sample: usize| {
        let gap = |edge: &usize| time_of(sample) - edges[*edge];
        let nearest = (0..edges.len())
            .min_by(|a, b| gap(a).abs().total_cmp(&gap(b).abs()))
            .unwrap();
        gap(&nearest) / UI * if nearest % 2 == 0 { 1.0 } else { -1.0 }
    };
    let symbol = |index: usize| if (index * index) % 7 < 3 { 0.5 } else { -0.5 };

    for (form, piece) in [
        ("Times", 6400),
        ("Times", 45),
        ("Wave", 6400),
        ("Wave", 45),
        ("Wave", 1),
    ] {
        let mut lane = harness()
            .set("Rx_Use_Clock_Input", form)
            .set("dfe.taps.1", 0.2)
            .init()
            .unwrap();
        let mut wave: Vec<f64> = (0..6400usize)
            .map(|at| symbol(at / 32 + 1) + 0.2 * symbol(at / 32))
            .collect();

        let mut ticks = Vec::new();
        for (start, samples) in (0..).step_by(piece).zip(wave.chunks_mut(piece)) {
            let span = start..start + samples.len();
            let clock: Vec<f64> = match form {
                "Wave" => span.map(strobe_at).collect(),
                _ => edges
                    .iter()
                    .copied()
                    .filter(|edge| (time_of(span.start)..time_of(span.end)).contains(edge))
                    .collect(),
            };
            ticks.extend(lane.get_wave_with_clock(samples, &clock).unwrap());
        }

        let expected: Vec<f64> = edges.iter().map(|edge| edge - UI / 2.0).collect();
        assert_abs_diff_eq!(ticks[..], expected[..], epsilon = 1e-9 * UI);
        assert!(
            (1..200).all(|index| (wave[32 * index + 22] - symbol(index + 1)).abs() < 1e-12),
            "{form} in {piece}"
        );
    }
}

const LETTER: &str = r#"(bci (protocol "p") (from "a1") (to "b2") (state "Training") (sequence 12) (message (tap -1)))"#;

#[test]
fn no_part_of_a_letter_is_a_letter() {
    assert_eq!(Letter::parse(LETTER, "p").unwrap().sequence, 12);
    assert!((0..LETTER.len()).all(|cut| Letter::parse(&LETTER[..cut], "p").is_err()));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_letter_is_refused_or_reads_back_as_it_was_taken(at in 0..LETTER.len(), lost in 0..6usize, noise in r#"[()" 0-9a-z|µ\x00-]{0,4}"#) {
        let text = format!("{}{noise}{}", &LETTER[..at], &LETTER[(at + lost).min(LETTER.len())..]);
        if let Ok(letter) = Letter::parse(&text, "p") {
            prop_assert!(!letter.sender.is_empty());
            if let Ok(written) = letter.to_text("p") {
                prop_assert_eq!(Letter::parse(&written, "p"), Ok(letter));
            }
        }
    }
}
