//! A converter whose lanes take turns.

use super::calibration::{Calibration, Correction, Loops};
use super::converter::{Adc, Converter};
use crate::context::{Init, Params, Result, Start, bail, symbol_power};
use crate::parts::sampling::Aperture;
use crate::parts::white_noise::WhiteNoise;

/// The cursors to either side of the peak that count for the noise of a mismatch.
const NEAR_CURSORS: i32 = 12;
/// A lane's gain and bandwidth may differ from the nominal ones by less than this share.
const LARGEST_SHARE: f64 = 0.5;

/// Time-interleaved converter, whose lanes differ in offset, gain, skew and bandwidth.
///
/// The lanes take turns on the recovered clock. Each mismatch of each lane is an independent Gaussian draw from `seed`,
/// and `table` adds measured ones. `Q` is the quantiser of each lane.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// #[derive(Parts)]
/// struct Silicon {
///     // The offset, the gain, the skew and the bandwidth of each lane.
///     #[ami(with(lanes(default = 2), table(default = [(0.002, 0.01, 0.0, 0.0), (-0.002, -0.01, 0.02, 0.0)])))]
///     adc: Interleaved,
/// }
///
/// assert_eq!(AdcEqualiser::<-3, 8, 1, Silicon>::from_tree("").unwrap().adc.table[1].2, 0.02);
/// ```
#[derive(Clone, Debug, Params)]
pub struct Interleaved<Q: Adc = Converter> {
    /// How many lanes take turns.
    #[ami(constant, default = 64, range = 1..=1024)]
    pub lanes: u16,
    /// How many track-and-holds they share, each with its own skew and bandwidth; 0, or more than the lanes, for one in each.
    #[ami(constant, range = 0..=1024)]
    pub samplers: u16,
    /// RMS of the lanes' offsets, in volts.
    #[ami(constant, range = 0.0..=0.05)]
    pub offset_rms: f64,
    /// RMS of their gain errors, as a share of the gain.
    #[ami(constant, range = 0.0..=0.1)]
    pub gain_rms: f64,
    /// RMS of their timing errors.
    #[ami(constant, type = UI, range = 0.0..=0.1)]
    pub skew_rms: f64,
    /// RMS of their bandwidth errors, as a share of the bandwidth.
    #[ami(constant, range = 0.0..=0.1)]
    pub bandwidth_rms: f64,
    /// The nominal pole of a track-and-hold, as a share of the symbol rate. A lane adds only its difference from that.
    #[ami(constant, default = 1.0, range = 0.6..=4.0)]
    pub bandwidth: f64,
    /// Picks the mismatches; a seed always gives the same.
    #[ami(constant, default = 1, range = 0..=2_000_000_000)]
    pub seed: u32,
    /// Further mismatches in the same units, with a row for each lane. Fewer rows are repeated.
    #[ami(constant, labels = ["offset", "gain", "skew", "bandwidth"])]
    pub table: Vec<(f64, f64, f64, f64)>,
    /// The quantiser of each lane.
    pub quantiser: Q,
    /// Background calibration of offset and gain.
    pub calibration: Calibration,
    #[ami(skip)]
    state: State,
}

#[derive(Clone, Debug, Default)]
struct State {
    lanes: Vec<Lane>,
    next_lane: usize,
    loops: Loops,
    /// What the mismatches add to a sample, in V².
    noise_power: f64,
}

#[derive(Clone, Copy, Debug)]
struct Lane {
    offset: f64,
    gain: f64,
    aperture: Aperture,
    correction: Correction,
}

fn spread(count: usize, rms: f64, mut random: WhiteNoise) -> Vec<f64> {
    (0..count).map(|_| rms * random.sample()).collect()
}

fn variance(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares = values.iter().map(|value| (value - mean) * (value - mean));
    squares.sum::<f64>() / count
}

impl<Q: Adc> Interleaved<Q> {
    /// Each has its settled correction.
    fn make_lanes(&self) -> Result<Vec<Lane>> {
        let count = usize::from(self.lanes.max(1));
        let samplers = match usize::from(self.samplers) {
            0 => count,
            samplers => samplers.min(count),
        };
        if !count.is_multiple_of(samplers) {
            bail!(
                "{count} lanes cannot share {samplers} track-and-holds evenly; give adc.samplers a divisor of adc.lanes, or 0"
            );
        }
        let rows = self.table.len().max(1);
        if !count.is_multiple_of(rows) {
            bail!(
                "adc.table has {rows} rows for {count} lanes; give one for each lane, or a number that divides adc.lanes"
            );
        }

        let random = |stream: u32| WhiteNoise::stream(self.seed, 10 + stream);
        let offsets = spread(count, self.offset_rms, random(0));
        let gains = spread(count, self.gain_rms, random(1));
        let skews = spread(samplers, self.skew_rms, random(2));
        let bandwidths = spread(samplers, self.bandwidth_rms, random(3));

        let lane = |lane: usize| {
            let row = self.table.get(lane % rows).copied().unwrap_or_default();
            let offset = row.0 + offsets[lane];
            let gain = row.1 + gains[lane];
            let skew = row.2 + skews[lane % samplers];
            let bandwidth = row.3 + bandwidths[lane % samplers];

            let shares = [offset / self.full_scale(), gain, skew, bandwidth];
            if !shares.iter().all(|share| share.abs() < LARGEST_SHARE) {
                bail!(
                    "lane {lane} of the converter is off by half its range or more; lower the RMS mismatches or those of adc.table, which are in volts, shares and UI, so that 0.01 is a gain that is 1% high"
                );
            }
            let own_bandwidth = self.bandwidth * (1.0 + bandwidth);
            Ok(Lane {
                offset,
                gain: 1.0 + gain,
                aperture: Aperture::skewed(skew).with_bandwidth(own_bandwidth, self.bandwidth),
                correction: self.calibration.settled(offset, 1.0 + gain),
            })
        };
        (0..count).map(lane).collect()
    }
}

impl Lane {
    fn corrected_offset(&self) -> f64 {
        (self.offset - self.correction.offset) * self.correction.gain
    }
}

/// The power of the signal at the converter, and that of what differs from lane to lane.
struct Powers {
    signal: f64,
    mismatch: f64,
}

fn powers(lanes: &[Lane], init: &Init) -> Powers {
    let symbol_power = symbol_power(init.levels().unwrap_or(2));
    let pulse = init.impulse.pulse();
    let peak = pulse.peak();
    let ui = pulse.samples_per_ui();

    let mut mismatch = 0.0;
    for cursor in -NEAR_CURSORS..=NEAR_CURSORS {
        let wave = |offset_ui: f64| pulse.cursor(peak + offset_ui * ui, cursor);
        let read = |lane: &Lane| lane.aperture.read(wave) * lane.gain * lane.correction.gain;
        mismatch += symbol_power * variance(&lanes.iter().map(read).collect::<Vec<f64>>());
    }

    let offsets = lanes.iter().map(|lane| lane.corrected_offset().powi(2));
    let cursors = pulse.cursors(peak).map(|(_, volts)| volts * volts);
    Powers {
        signal: symbol_power * cursors.sum::<f64>(),
        mismatch: mismatch + offsets.sum::<f64>() / lanes.len() as f64,
    }
}

impl<Q: Adc> Adc for Interleaved<Q> {
    fn start(&mut self, init: &mut Init) -> Result<()> {
        self.quantiser.start(init)?;
        let mut lanes = self.make_lanes()?;
        let powers = powers(&lanes, init);

        let start = match init.start {
            Start::Given => Start::Given,
            Start::Solved => self.calibration.start,
        };
        if start == Start::Given {
            for lane in &mut lanes {
                lane.correction = self.calibration.settled(0.0, 1.0);
            }
        }

        self.state = State {
            lanes,
            next_lane: 0,
            loops: Loops::new(start, powers.signal, self.full_scale()),
            noise_power: powers.mismatch + self.calibration.noise_power(powers.signal),
        };
        Ok(())
    }

    fn apertures(&self) -> Vec<Aperture> {
        self.state.lanes.iter().map(|lane| lane.aperture).collect()
    }

    #[inline(always)]
    fn convert(&mut self, volts: f64, noise: &mut WhiteNoise) -> f64 {
        self.prepared()(volts, noise)
    }

    #[inline(always)]
    fn prepared(&mut self) -> impl FnMut(f64, &mut WhiteNoise) -> f64 {
        let mut quantise = self.quantiser.prepared();
        let calibration = &self.calibration;
        let state = &mut self.state;
        assert!(
            !state.lanes.is_empty(),
            "the Interleaved converter was not started; call its `start` in `init`"
        );

        #[inline(always)]
        move |volts, noise| {
            let number = state.next_lane;
            let is_last = number + 1 == state.lanes.len();
            state.next_lane = if is_last { 0 } else { number + 1 };

            let lane = &mut state.lanes[number];
            let converted = quantise(volts * lane.gain + lane.offset, noise);
            if !calibration.is_on() {
                return converted;
            }

            if number == 0 {
                state.loops.begin_round(calibration);
            }
            state.loops.correct(converted, &mut lane.correction)
        }
    }

    fn noise_power(&self) -> f64 {
        self.quantiser.noise_power() + self.state.noise_power
    }

    fn seed(&self) -> u32 {
        self.quantiser.seed()
    }

    fn full_scale(&self) -> f64 {
        self.quantiser.full_scale()
    }

    fn volts_per_code(&self) -> Option<f64> {
        self.quantiser.volts_per_code()
    }
}
