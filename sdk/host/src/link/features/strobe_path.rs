//! A strobe's way: the transmitter's edges, over a copy of the channel, through a receiver of their own.

use ami_format::ami::reserved::Name;
use ami_sdk::Pulse;

use crate::channel::Cascade;
use crate::error::{Error, SettingError};
use crate::kit::ClockInput;
use crate::link::end::{Caller, Side, Terminal};
use crate::link::spec::Setup;
use crate::link::statistical::{Hop, Route, decision_position};
use crate::link::time::{Block, Circuit, Source, Stage, SymbolSource, UI_PER_CALL, stimulus};
use crate::link::warning::{Remarks, WarningCode};

pub(super) struct StrobePath<'a> {
    pub hop: Hop,
    circuit: Circuit<'a>,
    block: Block,
    form: ClockInput,
    setup: Setup<'a>,
    comparator: Comparator,
    has_ticked: bool,
}

/// The ticks of an ideal receiver. Noise at a crossing must not make several.
struct Comparator {
    /// What the wave must pass before its next crossing counts, in volts.
    hysteresis: f64,
    /// The sign of the last such swing, until it crosses.
    side: f64,
    previous_volts: f64,
    /// The position before which no crossing counts.
    earliest: f64,
}

impl Comparator {
    /// As positions.
    fn crossings(&mut self, start: usize, wave: &[f64], samples_per_ui: f64) -> Vec<f64> {
        let mut found = Vec::new();
        for (position, &volts) in (start..).zip(wave) {
            if self.side * volts < 0.0 {
                let crossing = position as f64 - volts / (volts - self.previous_volts);
                if crossing >= self.earliest {
                    found.push(crossing);
                    self.earliest = crossing + samples_per_ui / 2.0;
                }
                self.side = 0.0;
            }
            if volts.abs() > self.hysteresis {
                self.side = volts.signum();
            }
            self.previous_volts = volts;
        }
        found
    }
}

/// The lowest level and the highest in turn.
struct Toggle {
    top: u8,
}

impl SymbolSource for Toggle {
    fn symbol(&mut self, number: u64) -> u8 {
        if number.is_multiple_of(2) {
            self.top
        } else {
            0
        }
    }
}

impl<'a> StrobePath<'a> {
    /// Its edges are timed to arrive at the decision time of `data`, plus the skew.
    pub(super) fn start(
        mut side: Side,
        data: &Hop,
        channel: &[Cascade],
        setup: Setup<'a>,
        remarks: &mut Remarks,
    ) -> Result<Self, Error> {
        side.follow_tables(setup.link, remarks)?;
        let budgets = side.leave_out_budgets();
        if !budgets.is_empty() {
            let budgets = budgets.join(", ");
            let message = format!("{budgets} of {} as the strobe's receiver", side.name);
            remarks.warn(WarningCode::NotModelled, message);
        }
        let caller = Caller::of(&side, setup.timing, false)?;
        let tx = data.tx.twin();
        let mut rx = Terminal::resolved(side, caller, setup, remarks)?;
        if rx.side.device.is_none() {
            rx.buffer.clone_from(&data.rx.buffer);
            rx.is_single_ended = data.rx.is_single_ended;
        }

        let mut route = Route::new(&channel[..1], [&tx, &rx], setup.timing, remarks)?;
        route.tell(&mut rx);
        let twins = [tx.twin(), rx.twin()];
        let undelayed = Hop::start(twins, route.clone(), None, setup, &mut Remarks::default())?;
        let arrival = decision_position(std::slice::from_ref(data), setup)
            + setup.link.skew / setup.timing.sample_interval();
        let delay = arrival - crossing(&undelayed, setup);

        // Its receiver's Init must see the phase that GetWave will.
        let phase = delay.rem_euclid(setup.timing.samples_per_ui()).floor();
        route.responses[0].splice(..0, vec![0.0; phase as usize]);
        let hop = Hop::start([tx, rx], route, None, setup, remarks)?;
        let mut circuit = Circuit::new(std::slice::from_ref(&hop), 0, setup);

        let top = setup.modulation.levels() as u8 - 1;
        circuit.sources = vec![Source::Symbols(
            stimulus(data, 0, 0, setup).delayed(delay - phase).into(),
            Box::new(Toggle { top }),
        )];
        circuit.reseed_noise(setup.seed(1));

        let lane = data.rx.lanes.first();
        let form = lane.map_or(ClockInput::None, |lane| lane.clock_input);
        if form == ClockInput::Times && !hop.rx.side.offers(Name::Rx_Use_Clock_Input).is_empty() {
            remarks.warn(WarningCode::ClockInput, format!(
                "{} takes a clock itself and is given none, so its ticks may not follow the strobe; take ‹strobe› ideal, or Wave",
                hop.rx.side.name
            ));
        }

        let pulse = Pulse::new(&hop.init.after_rx[0], setup.timing);
        let hysteresis = 0.1 * clock_at(&pulse, pulse.peak()).abs();
        let comparator = Comparator {
            hysteresis,
            side: 0.0,
            previous_volts: 0.0,
            earliest: arrival.max(0.0),
        };
        Ok(Self {
            hop,
            circuit,
            block: Block::default(),
            form,
            setup,
            comparator,
            has_ticked: false,
        })
    }

    /// What its receiver needs to settle. The data's receiver has no good clock before that.
    pub(super) fn ignored_ui(&self) -> usize {
        let facts = &self.hop.rx.side.choices.facts;
        facts.number(Name::Ignore_Bits).unwrap_or(0.0) as usize
    }

    /// Without them, the data's receiver has an eye that means nothing.
    pub(super) fn require_ticks(&self) -> Result<(), Error> {
        if self.form == ClockInput::Times && !self.has_ticked {
            let model = self.hop.rx.side.name.clone();
            return Err(SettingError::StrobeWithoutTicks { model }.into());
        }
        Ok(())
    }

    /// In seconds: those that its receiver gave in this call or, for an ideal one, the crossings of 0 V.
    fn ticks(&mut self, call: usize, start: usize, wave: &[f64]) -> Vec<f64> {
        let timing = self.setup.timing;
        let in_seconds = |position: f64| position * timing.sample_interval();
        if self.hop.rx.caller.is_some() {
            let decisions = self.block.decisions.get(call).into_iter();
            let instants = decisions.flat_map(|decisions| &decisions.instants);
            return instants
                .map(|instant| in_seconds(instant - timing.samples_per_ui() / 2.0).max(0.0))
                .collect();
        }

        self.comparator
            .crossings(start, wave, timing.samples_per_ui())
            .into_iter()
            .map(in_seconds)
            .collect()
    }
}

impl Stage for StrobePath<'_> {
    fn process(&mut self, data: &mut Block) -> Result<(), Error> {
        self.block.start = data.start;
        self.block.stress = data.stress;
        self.block.waves = vec![vec![0.0; data.waves[0].len()]];
        self.circuit
            .pass(&mut self.hop, &mut self.block, self.setup)?;

        let wave = self.block.waves.remove(0);
        let per_call = UI_PER_CALL * self.setup.link.samples_per_ui;
        data.clock_input.clear();
        for (call, piece) in wave.chunks(per_call).enumerate() {
            if self.form == ClockInput::Times {
                let mut ticks = self.ticks(call, data.start + call * per_call, piece);
                self.has_ticked |= !ticks.is_empty();
                ticks.push(-1.0);
                data.clock_input.push(ticks);
            } else {
                data.clock_input.push(piece.to_vec());
            }
        }
        Ok(())
    }
}

/// A steady clock of ±1 V after a link with this pulse response.
fn clock_at(pulse: &Pulse, position: f64) -> f64 {
    pulse
        .cursors(position)
        .map(|(index, volts)| if index % 2 == 0 { volts } else { -volts })
        .sum()
}

/// The samples from an edge of a steady clock to its crossing of 0 V at the end of the hop.
fn crossing(hop: &Hop, setup: Setup) -> f64 {
    let pulse = Pulse::new(&hop.init.after_rx[0], setup.timing);
    let ui = setup.timing.samples_per_ui();
    let clock = |position: f64| clock_at(&pulse, position);

    // The clock is its own negative a UI later, so it crosses in the UI before the peak.
    let (mut early, mut late) = (pulse.peak() - ui, pulse.peak());
    let side_of_peak = clock(late) > 0.0;
    for _ in 0..30 {
        let middle = (early + late) / 2.0;
        *(if (clock(middle) > 0.0) == side_of_peak {
            &mut late
        } else {
            &mut early
        }) = middle;
    }
    late
}
