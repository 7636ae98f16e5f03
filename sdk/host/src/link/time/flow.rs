//! Lines up the stages of every hop, and runs symbols through them.

use super::block::Block;
use super::circuit::Circuit;
use super::instruments::{Instruments, Measured};
use super::length;
use super::pipeline::{self, Step};
use super::stages::Ruler;
use crate::error::Error;
use crate::link::spec::{Setup, Watch};
use crate::link::statistical::{AtLatch, Hop};
use crate::measure::CALIBRATION_SYMBOLS;

pub(crate) struct WaveFlow<'a> {
    pub hops: Vec<Hop>,
    /// One for each hop.
    pub circuits: Vec<Circuit<'a>>,
    ruler: Ruler,
    /// No model may run ahead of another.
    is_in_lockstep: bool,
    setup: Setup<'a>,
}

impl<'a> WaveFlow<'a> {
    pub(crate) fn new(mut hops: Vec<Hop>, setup: Setup<'a>) -> Self {
        Hop::launch_with_later_jitter(&mut hops);
        let circuit = |number: usize| Circuit::new(&hops, number, setup);
        let circuits: Vec<Circuit> = (0..hops.len()).map(circuit).collect();

        let length = circuits
            .iter()
            .map(|circuit| circuit.capacity(setup))
            .max()
            .unwrap_or(0);
        Self {
            hops,
            circuits,
            ruler: Ruler {
                position: 0,
                length,
                stress: None,
            },
            is_in_lockstep: false,
            setup,
        }
    }

    /// From now on each block has so many UI, and passes every model before the next begins.
    pub(crate) fn keep_in_lockstep(&mut self, block_ui: usize) {
        self.ruler.length = block_ui * self.setup.link.samples_per_ui;
        self.is_in_lockstep = true;
    }

    /// The UI that have been sent.
    pub(crate) fn symbols(&self) -> usize {
        self.ruler.position / self.setup.link.samples_per_ui
    }

    /// Takes one block through the link, and measures nothing.
    pub(crate) fn advance(&mut self) -> Result<(), Error> {
        pipeline::pass(self.steps(&mut []), &mut Block::default())
    }

    /// At each receiver. Its statistical eye then takes any offset that was found.
    pub(crate) fn measure(
        &mut self,
        latches: &mut [AtLatch],
        watch: &Watch,
    ) -> Result<Vec<Measured>, Error> {
        let (setup, start) = (self.setup, self.ruler.position);
        let symbols = length::symbols(&self.hops, setup);
        let attach = |(number, hop): (usize, &mut Hop)| {
            let sampling = &latches[number].sampling;
            Instruments::attach(hop, number, sampling, [start, symbols], setup, watch)
        };
        let mut instruments: Vec<Instruments> =
            self.hops.iter_mut().enumerate().map(attach).collect();

        let (last, recorded_ui) = (instruments.len() - 1, setup.link.recorded_ui);
        let settled = instruments[last].settled();
        // The meters must first find the symbols.
        let calibrated = settled + (CALIBRATION_SYMBOLS + 64) * setup.link.samples_per_ui;
        self.ruler.stress = setup.link.stress.map(|stress| (stress, calibrated));
        if recorded_ui > 0 {
            instruments[0].record(settled, recorded_ui);
            instruments[last].record(settled, recorded_ui);
        }

        pipeline::run(self.steps(&mut instruments), &|done| {
            (watch.progress)([done, symbols])
        })?;
        let finish = |instruments: Instruments| instruments.finish(setup);
        let measured: Vec<Measured> = instruments.into_iter().map(finish).collect();
        for (latch, measured) in latches.iter_mut().zip(&measured) {
            latch.eye.take_offset(&measured.eye);
        }
        Ok(measured)
    }

    /// Each hop has its instruments, or none has.
    fn steps<'s>(&'s mut self, instruments: &'s mut [Instruments]) -> Vec<Step<'s>> {
        let mut instruments = instruments.iter_mut();
        let mut steps = vec![Step::here(&mut self.ruler)];

        let hops = self.hops.len();
        for (number, (circuit, hop)) in self.circuits.iter_mut().zip(&mut self.hops).enumerate() {
            let own = circuit
                .steps(hop, instruments.next(), self.setup)
                .into_iter();

            // Every shared stage makes all before it run further ahead, so a long chain shares only its end.
            match self.is_in_lockstep || number + 2 < hops {
                true => steps.extend(own.map(|step| Step::Here(step.into_stage()))),
                false => steps.extend(own),
            }
        }
        steps
    }
}
