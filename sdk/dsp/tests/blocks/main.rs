//! The blocks against formulas and against channels whose cursors are known.

mod adaptation;
mod adc;
mod every_block;
mod fixed_point;
mod floating;
mod interleaved;
mod linear;
mod search;
mod sequence;
mod transmitters;

use ami_derive::Parts;
use ami_dsp::parts::{FloatingTaps, Slicer};
use ami_dsp::{Block, Init, Result, Stream, Timing};
use ami_format::ami::Role;
use ami_format::params::Params;

const RATE: f64 = 28e9;
const SAMPLE_COUNTS: [f64; 7] = [8.0, 8.5, 13.37, 31.999_999, 32.0, 100.25, 128.0];
const NRZ: &[f64] = &[-0.5, 0.5];
const PAM4: &[f64] = &[-0.5, -0.5 / 3.0, 0.5 / 3.0, 0.5];

fn timing(samples_per_ui: f64) -> Timing {
    Timing::new(1.0 / (RATE * samples_per_ui), 1.0 / RATE).unwrap()
}

#[derive(Parts)]
struct WithFloating<S: Slicer, F: FloatingTaps> {
    slicer: S,
    floating: F,
}

struct Started<B> {
    block: B,
    impulse: Vec<f64>,
    stream: Stream,
}

fn start<B: Block + Params>(settings: &str, timing: Timing, impulse: &[f64]) -> Result<Started<B>> {
    start_as(Role::Rx, settings, timing, impulse)
}

fn start_as<B: Block + Params>(
    role: Role,
    settings: &str,
    timing: Timing,
    impulse: &[f64],
) -> Result<Started<B>> {
    let (mut block, mut impulse) = (
        B::from_tree(&format!("(block {settings})")).unwrap(),
        impulse.to_vec(),
    );
    let rows = impulse.len();
    let mut log = Vec::new();
    let mut init = Init::new(&mut impulse, rows, timing, &mut log);
    init.role = role;
    block.init(&mut init)?;
    let stream = init.stream();
    Ok(Started {
        block,
        impulse,
        stream,
    })
}

impl<B: Block> Started<B> {
    fn run(&mut self, input: &[f64], piece: usize) -> Vec<f64> {
        let mut wave = input.to_vec();
        for piece in wave.chunks_mut(piece) {
            self.stream.run(&mut self.block, piece).unwrap();
            self.stream.advance(piece.len());
        }
        wave
    }
}

fn ideal(timing: Timing, rows: usize) -> Vec<f64> {
    (0..rows)
        .map(|row| f64::from(row == 0) / timing.sample_interval())
        .collect()
}

fn symbols(levels: &[f64], count: usize) -> Vec<f64> {
    let mut state = 7u64;
    let mut next = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        levels[(state >> 40) as usize % levels.len()]
    };
    (0..count).map(|_| next()).collect()
}

/// A channel whose pulse response passes through `cursors`, one a UI from `DELAY`, and is smooth between them.
struct Channel<'a>(&'a [f64]);

impl Channel<'_> {
    const DELAY: f64 = 2.0;

    /// The wave at `time` in UI.
    fn at(&self, symbols: &[f64], time: f64) -> f64 {
        let at_centre = |centre: f64| {
            let symbol = |back: usize| {
                if centre < back as f64 {
                    0.0
                } else {
                    symbols.get(centre as usize - back).copied().unwrap_or(0.0)
                }
            };
            self.0
                .iter()
                .enumerate()
                .map(|(back, cursor)| cursor * symbol(back))
                .sum::<f64>()
        };
        let (before, share) = (
            (time - Self::DELAY).floor(),
            (time - Self::DELAY).rem_euclid(1.0),
        );
        let eased = share * share * (3.0 - 2.0 * share);
        at_centre(before) * (1.0 - eased) + at_centre(before + 1.0) * eased
    }

    fn wave(&self, symbols: &[f64], samples_per_ui: f64, lateness: f64) -> Vec<f64> {
        let count = (symbols.len() as f64 * samples_per_ui) as usize;
        (0..count)
            .map(|index| self.at(symbols, index as f64 / samples_per_ui - lateness))
            .collect()
    }

    fn impulse(&self, timing: Timing) -> Vec<f64> {
        let step = &self.wave(
            &vec![1.0; 40.max(self.0.len() + 20)],
            timing.samples_per_ui(),
            0.0,
        );
        [0.0]
            .iter()
            .chain(step)
            .zip(step)
            .map(|(before, now)| (now - before) / timing.sample_interval())
            .collect()
    }
}

/// The SNR of the output at its ticks, in decibels, against the symbols that were sent.
fn measured_snr<B: Block>(
    started: &mut Started<B>,
    channel: &Channel,
    levels: &[f64],
    samples: f64,
) -> f64 {
    let sent = symbols(levels, 40_000);
    let output = started.run(&channel.wave(&sent, samples, 0.0), 4096);
    let ticks = &started.stream.ticks_mut()[30_000..39_000];
    let sampled: Vec<f64> = ticks
        .iter()
        .map(|tick| output[(tick * RATE * samples) as usize])
        .collect();

    let snr_at = |lag: usize| {
        let sent = &sent[30_000 - lag..];
        let sum = |term: fn(f64, f64) -> f64| {
            sampled
                .iter()
                .zip(sent)
                .map(|(sample, symbol)| term(*sample, *symbol))
                .sum::<f64>()
        };
        let signal =
            sum(|sample, symbol| sample * symbol).powi(2) / sum(|_, symbol| symbol * symbol);
        10.0 * (signal / (sum(|sample, _| sample * sample) - signal)).log10()
    };
    (0..40).map(snr_at).fold(f64::MIN, f64::max)
}
