//! Runs a block on a channel whose cursors are known.

use ami_sdk::__private::params::Schema;
use ami_sdk::Timing;
use ami_sdk::{parts::*, prelude::*};

pub const RATE: f64 = 28e9;
pub const NRZ: &[f64] = &[-0.5, 0.5];
pub const PAM4: &[f64] = &[-0.5, -0.5 / 3.0, 0.5 / 3.0, 0.5];
pub const LOSSY: &[f64] = &[0.04, 0.6, 0.18, 0.08, 0.04, 0.02];

/// A channel whose pulse response passes through `cursors`, one a UI, and is smooth between them.
#[derive(Clone, Copy)]
pub struct Link<'a> {
    pub cursors: &'a [f64],
    pub levels: &'a [f64],
    pub samples_per_ui: f64,
    pub ppm: f64,
}

pub const LINK: Link = Link {
    cursors: LOSSY,
    levels: NRZ,
    samples_per_ui: 16.0,
    ppm: 0.0,
};

impl Link<'_> {
    pub fn timing(self) -> Timing {
        Timing::new(1.0 / (RATE * self.samples_per_ui), 1.0 / RATE).unwrap()
    }

    fn response_to(self, symbols: &[f64], ppm: f64) -> Vec<f64> {
        let centre = |index: usize| -> f64 {
            let earlier = symbols[..index.saturating_sub(1)].iter().rev();
            earlier
                .zip(self.cursors)
                .map(|(symbol, cursor)| symbol * cursor)
                .sum()
        };
        let centres: Vec<f64> = (0..=symbols.len()).map(centre).collect();

        let samples_per_symbol = self.samples_per_ui / (1.0 + 1e-6 * ppm);
        let sample = |index: usize| {
            let time = index as f64 / samples_per_symbol;
            let eased = time.fract().powi(2) * (3.0 - 2.0 * time.fract());
            centres[time as usize] * (1.0 - eased) + centres[time as usize + 1] * eased
        };
        (0..(symbols.len() as f64 * samples_per_symbol) as usize)
            .map(sample)
            .collect()
    }

    pub fn wave(self, count: usize) -> Vec<f64> {
        let mut state = 7u64;
        let mut next = || {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            self.levels[(state >> 40) as usize % self.levels.len()]
        };
        let symbols: Vec<f64> = (0..count).map(|_| next()).collect();
        self.response_to(&symbols, self.ppm)
    }

    pub fn start<B: Block + Params>(self, settings: &str) -> Running<B> {
        let step = self.response_to(&[1.0; 64], 0.0);
        let rises = [0.0]
            .iter()
            .chain(&step)
            .zip(&step)
            .map(|(before, now)| now - before);
        let impulse: Vec<f64> = rises
            .map(|rise| rise / self.timing().sample_interval())
            .collect();
        self.start_on(settings, impulse)
    }

    pub fn start_on<B: Block + Params>(self, settings: &str, mut impulse: Vec<f64>) -> Running<B> {
        let rows = impulse.len();
        let mut block = B::from_tree(&format!("(root {settings})")).unwrap();
        let mut log = Vec::new();
        let mut init = Init::new(&mut impulse, rows, self.timing(), &mut log);
        block.init(&mut init).unwrap();
        block.finish_init(&mut init);

        let snr_db = init.snr_db();
        let main = init.sampling().map_or(0.0, |sampling| sampling.position);
        let cursors = [0, 1, 2, 3].map(|number| init.impulse.pulse().cursor(main, number));
        let mut stream = init.stream();
        stream.watch(&mut block, Schema::new::<B>("root").unwrap().written());
        Running {
            block,
            stream,
            impulse,
            cursors,
            snr_db,
            log,
        }
    }
}

#[derive(Parts)]
pub struct WithDetector<D: PhaseDetector> {
    detector: D,
}

#[derive(Parts)]
pub struct WithDac {
    dac: Dac<7>,
}

#[derive(Parts)]
pub struct WithTail {
    tail: Tail,
}

#[derive(Parts)]
pub struct WithFloatingTap<S: Slicer> {
    slicer: S,
    floating: Floating<1>,
}

pub struct Running<B> {
    pub block: B,
    pub stream: Stream,
    pub impulse: Vec<f64>,
    /// Of what Init returned, from the main one.
    pub cursors: [f64; 4],
    pub snr_db: f64,
    pub log: Vec<String>,
}

impl<B: Block> Running<B> {
    pub fn try_run(&mut self, input: &[f64], call: usize) -> Result<Vec<f64>> {
        let mut wave = input.to_vec();
        for samples in wave.chunks_mut(call) {
            self.stream.run(&mut self.block, samples)?;
            self.stream.advance(samples.len());
        }
        Ok(wave)
    }

    pub fn run(&mut self, input: &[f64]) -> Vec<f64> {
        self.try_run(input, 5000).unwrap()
    }

    /// How much later than a whole number of UI each tick is, in UI.
    pub fn phases(&mut self) -> Vec<f64> {
        let ticks = self.stream.ticks_mut().iter().enumerate();
        ticks
            .map(|(index, time)| time * RATE - index as f64)
            .collect()
    }
}

pub fn bits(numbers: &[f64]) -> Vec<u64> {
    numbers.iter().map(|number| number.to_bits()).collect()
}

pub fn spread(numbers: &[f64]) -> f64 {
    numbers.iter().copied().fold(f64::MIN, f64::max)
        - numbers.iter().copied().fold(f64::MAX, f64::min)
}
