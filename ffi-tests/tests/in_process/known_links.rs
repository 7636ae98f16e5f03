//! Random links whose answers are known, against a plain slicer and against limits that the truth violates.

use ami_host::{Channel, Link, Modulation, Part, Pattern, Simulation};
use ami_lab::Kit;
use ffi_tests::{Kits, MATCHED, cursor_text, tail, write_cursors};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::alignment::random_digits;
use crate::margins::{reach, thresholds};
use crate::verdicts::qualify;

const RATE: f64 = 10e9;
const SYMBOLS: usize = 30_000;

fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(26),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Half of the time 0.
fn maybe<T: Clone + Default + std::fmt::Debug>(
    values: impl Strategy<Value = T>,
) -> impl Strategy<Value = T> {
    prop_oneof![Just(T::default()), values]
}

/// A receiver that only disturbs its input. Volts are in level spacings.
#[derive(Clone, Debug)]
struct Receiver {
    levels: usize,
    latency: usize,
    offset: f64,
    /// How far each threshold of PAM4 lies from the middle of its eye.
    threshold_errors: [f64; 3],
    noise: f64,
}

fn receivers(most_offset: f64, most_noise: f64) -> impl Strategy<Value = Receiver> {
    let parts = (
        prop_oneof![Just(2), Just(4)],
        maybe(prop_oneof![1..600usize, 600..20_000usize]),
        maybe(-most_offset..most_offset),
        maybe(prop::array::uniform3(-0.2..0.2)),
        0.01..most_noise,
    );
    parts.prop_map(
        |(levels, latency, offset, threshold_errors, noise)| Receiver {
            levels,
            latency,
            offset,
            threshold_errors,
            noise,
        },
    )
}

impl Receiver {
    fn spacing(&self) -> f64 {
        1.0 / (self.levels - 1) as f64
    }

    fn thresholds(&self) -> Vec<f64> {
        if self.levels == 2 {
            return vec![0.0];
        }
        let places = [-1.0, 0.0, 1.0].into_iter().zip(self.threshold_errors);
        places
            .map(|(middle, error)| (middle + error) * self.spacing())
            .collect()
    }

    fn reserved(&self) -> String {
        self.thresholds()
            .try_into()
            .map_or(String::new(), thresholds)
    }

    fn habit(&self) -> String {
        let [offset, noise] = [self.offset, self.noise].map(|share| share * self.spacing());
        format!("delays {}, shifts {offset}, hisses {noise}", self.latency)
    }

    /// The volts from each level to each threshold beside it.
    fn distances(&self) -> Vec<f64> {
        let level = |symbol: usize| (symbol as f64 + self.offset) * self.spacing() - 0.5;
        let eyes = self.thresholds().into_iter().enumerate();
        eyes.flat_map(|(eye, threshold)| [threshold - level(eye), level(eye + 1) - threshold])
            .collect()
    }
}

/// Slices the saved wave half a UI after each tick, which `symbol_at` gives the symbol that was sent for.
fn wrong_symbols(run: &Simulation, thresholds: &[f64], symbol_at: impl Fn(f64) -> usize) -> usize {
    let waves = run.waves.as_ref().unwrap();
    let is_wrong = |tick: &&f64| {
        let position = (**tick + 0.5 / RATE) / run.sample_interval - waves.first_sample as f64;
        let [before, after] = [0, 1].map(|step| waves.rx_output[position as usize + step]);
        let volts = before + position.fract() * (after - before);
        let decided = thresholds
            .iter()
            .filter(|threshold| volts > **threshold)
            .count();
        decided != symbol_at(**tick * RATE)
    };
    waves.ticks[..SYMBOLS].iter().filter(is_wrong).count()
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn the_errors_are_those_of_a_plain_slicer(
        rx in receivers(0.7, 0.25),
        jitter_ui in maybe(0.5..8.0),
        cycle in 20_000..200_000u32,
        stretch in prop::sample::select(&["0", "1", "01", "0011101"][..]),
        repeats in maybe(1000..9000usize),
        random in 300..9000usize,
        burst in maybe(1..40usize),
        seed in 0..1000u64,
    ) {
        let digits = stretch.repeat(repeats) + &random_digits(random, rx.levels as u64, seed);
        let pattern = Pattern::parse_file("listed", &format!("symbols\n{digits}")).unwrap();
        let habit = format!("ticks, {}, follows {jitter_ui}, cycle {cycle}, flips {burst}, every 1777", rx.habit());

        // This channel delays by a quarter of a UI, so each tick's instant is well inside its symbol.
        let kits = Kits::new();
        let link = Link::new(RATE)
            .rx(kits.add("rx", MATCHED, &rx.reserved()))
            .channel(Channel::parse("h.csv", &cursor_text(&[1.0, 0.05 * rx.spacing()])).unwrap())
            .without(Part::Analog)
            .modulation(Modulation::pam(rx.levels as u8).unwrap())
            .pattern(pattern)
            .set("rx.habit", habit)
            .set("tx.Tx_Sj", format!("{jitter_ui}UI"))
            .set("tx.Tx_Sj_Frequency", RATE / f64::from(cycle));
        let counted = link.clone().symbols(SYMBOLS).run().unwrap().errors;
        let saved = link.symbols(SYMBOLS + 100).record(SYMBOLS + 100).run().unwrap();

        let first_tick = saved.waves.as_ref().unwrap().ticks[0] * RATE;
        prop_assert!(first_tick > rx.latency as f64, "{first_tick}");

        let symbol_at = |tick: f64| {
            let launch = tick - rx.latency as f64;
            let jitter_at = |number: f64| jitter_ui * (std::f64::consts::TAU * number / f64::from(cycle)).sin();
            let number = (0..4).fold(launch, |number, _| launch - jitter_at(number));
            usize::from(digits.as_bytes()[number.round() as usize % digits.len()] - b'0')
        };
        prop_assert_eq!(counted, wrong_symbols(&saved, &rx.thresholds(), symbol_at));
    }
}

/// Each limit asks a little more than the link gives. Its twin asks much less, and must pass.
#[test]
fn no_plan_passes_a_limit_that_the_truth_violates() {
    let mut runner = TestRunner::new(config(1));
    let links = (
        receivers(0.3, 0.05),
        maybe(0.02..0.2),
        maybe(1..20usize),
        any::<bool>(),
    );

    for _ in 0..12 {
        let (mut rx, isi, burst, has_errors) = links.new_tree(&mut runner).unwrap().current();
        if has_errors {
            rx.noise += 0.1;
        }
        let [spacing, sigma, isi] = [1.0, rx.noise, isi].map(|share| share * rx.spacing());
        let kits = Kits::new();
        let _ = kits.add("rx", MATCHED, &rx.reserved());
        write_cursors(&kits.file("h.csv"), &[1.0, isi]);

        let reach = reach(&[isi], rx.levels, sigma, 1e-12);
        let nearest = rx.distances().into_iter().fold(f64::MAX, f64::min);
        let crossing = |distance: f64| {
            let before = (0..rx.levels).map(|symbol| isi * (symbol as f64 * spacing - 0.5));
            before
                .map(|isi| tail((distance - isi) / sigma))
                .sum::<f64>()
                / rx.levels as f64
        };
        let error_rate = rx.distances().into_iter().map(crossing).sum::<f64>() / rx.levels as f64;
        let burst = if has_errors { burst } else { 0 };
        let error_rate = error_rate + burst as f64 / 20_011.0;
        let bit_error_rate = error_rate / rx.levels.ilog2() as f64;

        let (height, margin) = ((spacing - 2.0 * reach).max(0.0), nearest - reach);
        let mut limits = vec![
            (
                format!(
                    "extrapolated.eye_height = {{ min = {} }}",
                    height + 0.005 * spacing
                ),
                false,
            ),
            (
                format!(
                    "extrapolated.margin = {{ min = {} }}",
                    margin + 0.005 * spacing
                ),
                false,
            ),
            (
                format!(
                    "statistical.eye_height = {{ min = {} }}",
                    height + 0.08 * spacing
                ),
                false,
            ),
            (
                format!(
                    "bit_error_rate = {{ max = {:e} }}",
                    0.8 * bit_error_rate.max(1e-30)
                ),
                false,
            ),
            (
                format!(
                    "bit_error_rate = {{ max = {:e} }}",
                    1e-4 + 6.0 * bit_error_rate
                ),
                true,
            ),
        ];
        if burst == 0 {
            limits.push((
                format!(
                    "extrapolated.margin = {{ min = {} }}",
                    margin - 0.25 * sigma / rx.noise
                ),
                true,
            ));
        }

        let habit = format!("{}, flips {burst}, every 20011", rx.habit());
        let mut text = format!(
            "[check]\nsamples-per-ui = 8\n[sim]\nrate = '10G'\nchannel = 'h.csv'\nrx = 'rx.ibs'\nphase = 'standard'\nset = ['rx.habit={habit}']\n"
        );
        for (number, (limit, _)) in limits.iter().enumerate() {
            // No warning may stand in for a figure's own bound, but for the statistical one.
            let accept = if limit.starts_with("statistical") {
                ""
            } else {
                "'flows-disagree', 'threshold'"
            };
            text += &format!(
                "[[case]]\nname = '{number}'\nsim = {{}}\nlimits = {{ {limit} }}\naccept = [{accept}]\n"
            );
        }
        for (result, (limit, holds)) in qualify(&kits, &text, Kit::Ideal).cases.iter().zip(&limits)
        {
            assert_eq!(
                result.passed(),
                *holds,
                "{limit} on {rx:?}, {isi}, {burst}: {:?} {:?}",
                result.failures,
                result.judgements
            );
        }
    }
}
