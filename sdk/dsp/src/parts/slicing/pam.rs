//! The slicer of more than two levels, under the names that each version of the standard has for them.

use std::io::{Cursor, Write};

use ami_format::ami::Usage;
use ami_format::params::{Declare, Node, Reader, Sink};

use super::slicer::{LEVEL_WEIGHT, Slicer};
use crate::context::{Decision, Field, Levels, MOST_LEVELS, Params};
use crate::kernel::SILENCE;

/// The weight of one symbol in the averages that place the thresholds. It is small, since the data itself is noise to them.
const THRESHOLD_WEIGHT: f64 = 1.0 / 8192.0;

/// Evenly spaced thresholds for up to `N` levels, and the levels as they are found between them.
///
/// Their swing follows the mean magnitude, which unlike the decisions cannot settle on wrong levels.
#[derive(Clone, Copy, Debug, Default)]
struct Thresholds<const N: u8> {
    centre: f64,
    centre_weight: f64,
    /// The volts from the lowest level to the highest.
    swing: f64,
    swing_per_magnitude: f64,
    /// Of the swing. Those beyond the levels in use are infinite.
    shares: [f64; MOST_LEVELS],
    symbols: [f64; MOST_LEVELS],
    volts: [f64; MOST_LEVELS],
}

impl<const N: u8> Thresholds<N> {
    fn new(count: usize, main_cursor: f64) -> Self {
        let levels = Levels::new(count);
        let steps = (levels.count() - 1) as f64;
        let mut thresholds = levels.thresholds();
        let symbols = std::array::from_fn(|level| levels.nearest(level as f64 / steps - 0.5));
        let swing = main_cursor.max(SILENCE);
        Self {
            centre: 0.0,
            // A simulator slices NRZ at 0 V.
            centre_weight: THRESHOLD_WEIGHT * f64::from(count > 2),
            swing,
            swing_per_magnitude: levels.swing_per_magnitude(),
            shares: std::array::from_fn(|_| thresholds.next().unwrap_or(f64::INFINITY)),
            symbols,
            volts: symbols.map(|symbol| symbol * swing),
        }
    }

    #[inline(always)]
    fn at(&self, share: f64) -> f64 {
        self.centre + share * self.swing
    }

    /// Comparisons are quicker than rounding, and the next symbol's feedback waits for this decision.
    #[inline(always)]
    fn level_of(&self, sample: f64) -> usize {
        let shares = &self.shares[..usize::from(N) - 1];
        shares
            .iter()
            .map(|share| usize::from(sample > self.at(*share)))
            .sum()
    }

    #[inline(always)]
    fn decide(&self, sample: f64) -> f64 {
        self.symbols[self.level_of(sample)]
    }

    #[inline(always)]
    fn slice(&mut self, sample: f64) -> Decision {
        let level = self.level_of(sample);
        let symbol = self.symbols[level];
        let error = sample - self.volts[level];
        self.volts[level] += (error + SILENCE) * LEVEL_WEIGHT;

        let magnitude = (sample - self.centre).abs() + SILENCE;
        self.centre += (sample + SILENCE - self.at(symbol)) * self.centre_weight;
        self.swing += (magnitude * self.swing_per_magnitude - self.swing) * THRESHOLD_WEIGHT;
        Decision { symbol, error }
    }
}

/// PAM4. Using it makes a model's AMI version at least 6.1.
pub type Pam4 = Pam4Slicer<false>;

/// PAM4 or NRZ, as the simulator asks through Modulation. Using it makes a model's AMI version at least 6.1.
pub type Modulations = Pam4Slicer<true>;

/// Four levels, with adapted thresholds.
///
/// This is [`Pam`] in the words of IBIS 6.1. Write [`Pam4`] or [`Modulations`].
#[derive(Clone, Debug, Params)]
#[ami(declare = Self::with_its_choice)]
pub struct Pam4Slicer<const OR_NRZ: bool> {
    /// The modulation that the model receives.
    #[ami(constant, reserved = Modulation, default = "PAM4")]
    pub modulation: String,
    /// Between the two upper levels, in volts.
    #[ami(reserved = PAM4_UpperThreshold, default = 0.333)]
    pub upper_threshold: f64,
    /// Between the two inner levels, in volts.
    #[ami(reserved = PAM4_CenterThreshold)]
    pub center_threshold: f64,
    /// Between the two lower levels, in volts.
    #[ami(reserved = PAM4_LowerThreshold, default = -0.333)]
    pub lower_threshold: f64,
    #[ami(skip)]
    thresholds: Thresholds<4>,
}

impl<const OR_NRZ: bool> Pam4Slicer<OR_NRZ> {
    fn with_its_choice(slicer: Declare<Self>) -> Declare<Self> {
        if !OR_NRZ {
            return slicer;
        }
        slicer.part::<String>("modulation", |modulation| {
            modulation.usage(Usage::In).list(["PAM4", "NRZ"], &[])
        })
    }

    #[inline(always)]
    fn report(&mut self) {
        self.lower_threshold = self.thresholds.at(-1.0 / 3.0);
        self.center_threshold = self.thresholds.centre;
        self.upper_threshold = self.thresholds.at(1.0 / 3.0);
    }
}

impl<const OR_NRZ: bool> Slicer for Pam4Slicer<OR_NRZ> {
    const POWER: f64 = 5.0 / 36.0;

    fn chosen_levels(&self) -> Option<usize> {
        OR_NRZ.then(|| if self.modulation == "NRZ" { 2 } else { 4 })
    }

    fn start(&mut self, main_cursor: f64) {
        self.thresholds = Thresholds::new(self.level_count(), main_cursor);
        self.report();
    }

    #[inline(always)]
    fn slice(&mut self, sample: f64) -> Decision {
        let decision = self.thresholds.slice(sample);
        self.report();
        decision
    }

    #[inline(always)]
    fn decide(&mut self, sample: f64) -> f64 {
        self.thresholds.decide(sample)
    }
}

/// `N` levels or two, as the simulator asks through the reserved parameter Modulation_Levels.
///
/// `N` is from 3 to 16. Every block of the chain follows the choice. Using it makes a model's AMI version 7.2.
#[derive(Clone, Debug, Params)]
pub struct Pam<const N: u8> {
    /// The number of levels that the model receives.
    #[ami(constant, reserved = Modulation_Levels, list = [2, N], default = N)]
    pub levels: u8,
    /// Between neighbouring levels, lowest first, in volts.
    #[ami(reserved = PAM_Thresholds, default = Thresholds::new(N.into(), 1.0))]
    thresholds: Thresholds<N>,
}

impl<const N: u8> Slicer for Pam<N> {
    const POWER: f64 = (N as f64 + 1.0) / (12.0 * (N as f64 - 1.0));

    fn chosen_levels(&self) -> Option<usize> {
        const {
            assert!(
                3 <= N && N as usize <= MOST_LEVELS,
                "Pam<N> takes 3 to 16 levels; for two, use Nrz"
            )
        };
        Some(self.levels.into())
    }

    fn start(&mut self, main_cursor: f64) {
        self.thresholds = Thresholds::new(self.levels.into(), main_cursor);
    }

    #[inline(always)]
    fn slice(&mut self, sample: f64) -> Decision {
        self.thresholds.slice(sample)
    }

    #[inline(always)]
    fn decide(&mut self, sample: f64) -> f64 {
        self.thresholds.decide(sample)
    }
}

/// As a parameter, thresholds are one text.
impl<const N: u8> Field for Thresholds<N> {
    fn declare() -> Node {
        String::declare()
    }

    fn read(reader: &mut Reader) -> Self {
        reader.value();
        Self::new(N.into(), 1.0)
    }

    fn write(&self, sink: &mut dyn Sink) {
        if !sink.leaf() {
            return;
        }

        // On the stack, as GetWave must not allocate. Each number takes at most 14 bytes.
        let mut text = Cursor::new([0u8; 16 * MOST_LEVELS]);
        for share in self.shares.iter().filter(|share| share.is_finite()) {
            let _ = write!(text, "{:.5e} ", self.at(*share));
        }
        sink.string(
            str::from_utf8(&text.get_ref()[..text.position() as usize])
                .unwrap_or_default()
                .trim_end(),
        );
    }
}
