//! The example receivers' loops, in a plain host that shares no signal processing with the simulator.
//!
//! `cargo test -p ffi-tests --test in_process loops -- --nocapture` prints the table of `docs/blocks/recovery.md`.

use std::f64::consts::TAU;

use ami_host::kit::{KitModel, Lane, Model};
use ami_sdk::{Role, Timing};
use ffi_tests::root;

use crate::kit;

const UI: usize = 16;
const MEASURED: usize = 4000;

struct Receiver {
    name: &'static str,
    rate: f64,
    levels: u64,
    model: Model,
}

fn receivers() -> [Receiver; 6] {
    [
        ("rx_ctle_dfe", 28e9, 2),
        ("pcie5_rx", 32e9, 2),
        ("rx_mixed_signal", 28e9, 2),
        ("rx_pam4", 26.5625e9, 4),
        ("rx_adc", 53.125e9, 4),
        ("rx_200g", 106.25e9, 4),
    ]
    .map(|(name, rate, levels)| {
        let found = KitModel::choose_in(&kit(name), Role::Rx, None).unwrap();
        Receiver {
            name,
            rate,
            levels,
            model: found.load().unwrap(),
        }
    })
}

/// Three poles, with these time constants in UI. The usual ones lose 12 dB at the Nyquist frequency.
#[derive(Clone, Copy)]
struct Channel {
    gain: f64,
    time_constants: [f64; 3],
}

const USUAL: Channel = Channel {
    gain: 0.9,
    time_constants: [0.7, 0.3, 0.2],
};

impl Channel {
    fn filter(self, wave: &mut [f64]) {
        let [first, second, third] = self.time_constants.map(|ui| 1.0 / (1.0 + ui * UI as f64));
        let [mut a, mut b, mut c] = [0.0; 3];
        for sample in wave {
            a += (*sample - a) * first;
            b += (a - b) * second;
            c += (b - c) * third;
            *sample = self.gain * c;
        }
    }
}

impl Receiver {
    fn start(&self, told: Channel) -> Lane {
        let timing = Timing::new(1.0 / (self.rate * UI as f64), 1.0 / self.rate).unwrap();
        let mut impulse = vec![0.0; 96 * UI];
        impulse[8 * UI] = 1.0 / timing.sample_interval();
        told.filter(&mut impulse);

        let input = self.model.input(&[]).unwrap();
        self.model
            .init(&[impulse], timing, &input)
            .started()
            .unwrap()
    }

    fn ignored(&self) -> usize {
        self.model
            .count(ami_format::ami::reserved::Name::Ignore_Bits)
    }

    /// Filters `wave`, and gives the sampling instants in UI.
    fn run(&self, lane: &mut Lane, wave: &mut [f64]) -> Vec<f64> {
        let calls = wave.chunks_mut(256 * UI);
        let ticks = calls.flat_map(|call| lane.get_wave(call).unwrap().ticks);
        ticks.map(|tick| tick * self.rate + 0.5).collect()
    }

    /// Whether it makes no error, Ignore_Bits after the signal has begun.
    fn recovers(&self, told: Channel, lead: &[f64], ppm: f64) -> bool {
        let symbols = symbols(self.ignored() + MEASURED + 200, self.levels);
        let signal = through(USUAL, &symbols, |number| number / (1.0 + 1e-6 * ppm));
        let mut wave = [lead, &signal].concat();
        let instants = self.run(&mut self.start(told), &mut wave);

        let settled = (lead.len() / UI) as f64 + self.ignored() as f64 / (1.0 + 1e-6 * ppm);
        let measured = instants
            .iter()
            .skip_while(|instant| **instant < settled)
            .take(MEASURED);
        let samples: Vec<f64> = measured
            .map(|instant| wave[(instant * UI as f64).round() as usize])
            .collect();

        let power = samples.iter().map(|sample| sample * sample).sum::<f64>() / MEASURED as f64;
        let symbol_power = (self.levels + 1) as f64 / (12 * (self.levels - 1)) as f64;
        let swing = (power / symbol_power).sqrt();
        let is_right = |(sample, symbol): (&f64, &f64)| {
            (sample / swing - symbol).abs() < 0.5 / (self.levels - 1) as f64
        };
        let matches_from = |first: usize| samples.iter().zip(&symbols[first..]).all(is_right);
        samples.len() == MEASURED && (self.ignored() - 100..self.ignored() + 2).any(matches_from)
    }

    /// By how many UI its clock strays from the data, when a spread-spectrum clock sets in after it has settled.
    fn stray_under_ssc(&self) -> f64 {
        let settled = self.ignored() + 10_000;
        let ramp_per_ui = 5000e-6 * 2.0 * 33e3 / self.rate;
        let edge =
            |number: f64| number + ramp_per_ui / 2.0 * (number - settled as f64).max(0.0).powi(2);

        let mut wave = through(USUAL, &symbols(settled + 80_100, self.levels), edge);
        let instants = self.run(&mut self.start(USUAL), &mut wave);

        let lag = |index: usize| instants[index] - edge(index as f64);
        (settled..settled + 80_000)
            .map(|index| (lag(index) - lag(settled)).abs())
            .fold(0.0, f64::max)
    }

    /// The last of these offsets that it recovers from, before the first that it does not.
    fn pull_in_ppm(&self, sign: f64) -> usize {
        let offsets = [3000, 6000]
            .into_iter()
            .chain((9000..=15_000).step_by(1000));
        offsets
            .take_while(|ppm| self.recovers(USUAL, &[], sign * *ppm as f64))
            .last()
            .unwrap_or(0)
    }

    /// The share of sinusoidal jitter of 0.1 UI peak to peak that its clock follows, once it has settled.
    fn jitter_transfer(&self, megahertz: f64) -> f64 {
        const AMPLITUDE: f64 = 0.05;
        let turns_per_ui = 1e6 * megahertz / self.rate;
        let counted = ((20_000.0 * turns_per_ui).ceil() / turns_per_ui) as usize;
        let settled = self.ignored() + 5000;

        let symbols = symbols(settled + counted + 100, self.levels);
        let mut wave = through(USUAL, &symbols, |number| {
            number + AMPLITUDE * (TAU * turns_per_ui * number).sin()
        });
        let instants = self.run(&mut self.start(USUAL), &mut wave);

        let phases: Vec<f64> = (0..counted)
            .map(|index| instants[settled + index] - instants[settled] - index as f64)
            .collect();
        let part = |wave: fn(f64) -> f64| -> f64 {
            let products = phases
                .iter()
                .enumerate()
                .map(|(index, phase)| phase * wave(TAU * turns_per_ui * index as f64));
            products.sum()
        };
        2.0 * part(f64::sin).hypot(part(f64::cos)) / counted as f64 / AMPLITUDE
    }

    /// Where that share has fallen by 3 dB.
    fn bandwidth_mhz(&self) -> f64 {
        let (mut low, mut high) = (1.0f64, 100.0);
        for _ in 0..5 {
            let middle = (low * high).sqrt();
            *(if self.jitter_transfer(middle) > 0.5f64.sqrt() {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        (low * high).sqrt()
    }
}

fn symbols(count: usize, levels: u64) -> Vec<f64> {
    let mut state = 11u64;
    let mut next = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        ((state >> 40) % levels) as f64 / (levels - 1) as f64 - 0.5
    };
    (0..count).map(|_| next()).collect()
}

/// `edge` gives the time in UI at which the symbol with a number begins.
fn through(channel: Channel, symbols: &[f64], edge: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut wave = Vec::new();
    for (number, pair) in symbols.windows(2).enumerate() {
        let position = edge(number as f64 + 1.0) * UI as f64;
        wave.resize(position as usize, pair[0]);
        wave.push(pair[1] + position.fract() * (pair[0] - pair[1]));
    }
    channel.filter(&mut wave);
    wave
}

#[test]
fn each_receiver_recovers_from_what_other_simulators_do() {
    let clean = Channel {
        gain: 1.0,
        time_constants: [0.1; 3],
    };
    let weak = Channel {
        gain: 0.3,
        time_constants: [0.5, 0.5, 0.3],
    };
    let bare_data = through(
        Channel {
            gain: 1.0,
            time_constants: [0.0; 3],
        },
        &symbols(20_000, 2),
        |number| number,
    );

    for receiver in receivers() {
        let name = receiver.name;
        assert!(
            receiver.recovers(Channel { gain: 2.0, ..USUAL }, &[], 1500.0),
            "{name}"
        );
        assert!(receiver.recovers(weak, &[], -1500.0), "{name}");
        assert!(
            receiver.recovers(USUAL, &[0.0; 30_000 * UI + UI / 2], 300.0),
            "{name}"
        );
        assert!(receiver.recovers(USUAL, &bare_data, -300.0), "{name}");
        assert!(receiver.recovers(clean, &[], 0.0), "{name}");
    }
}

#[test]
fn each_receiver_follows_a_spread_spectrum_clock_from_its_last_gear() {
    for receiver in receivers() {
        let stray_ui = receiver.stray_under_ssc();
        assert!(stray_ui < 0.25, "{}: {stray_ui}", receiver.name);
    }
}

#[test]
fn the_manual_has_each_receivers_pull_in_range_and_bandwidth() {
    let manual = std::fs::read_to_string(root().join("docs/blocks/recovery.md")).unwrap();
    let row_of = |receiver: &Receiver| {
        format!(
            "| `{}` | {} | -{} to +{} | {:.0} |",
            receiver.name,
            receiver.rate / 1e9,
            receiver.pull_in_ppm(-1.0),
            receiver.pull_in_ppm(1.0),
            receiver.bandwidth_mhz()
        )
    };

    let rows = receivers().each_ref().map(row_of).join("\n");
    println!("{rows}");
    assert!(manual.contains(&rows));
}
