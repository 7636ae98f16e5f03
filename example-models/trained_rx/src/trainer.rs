//! Climbs towards the highest SNR, one tap at a time, in strides that shrink.

use ami_sdk::blocks::SnrMeter;
use ami_sdk::prelude::*;

use super::protocol::{Request, TapSteps};

/// Pairs of a tap and a direction, in the order they are tried. Down is more emphasis.
const MOVES: [(i32, i32); 4] = [(1, -1), (-1, -1), (1, 1), (-1, 1)];
/// A single step changes the SNR by less than its measurement scatters. Chance can hide a longer one, so each comes twice.
const STRIDES: [i32; 4] = [4, 4, 2, 2];
/// For a change to pass the channel, and for the DFE and the clock to follow it.
const SETTLING_UI: usize = 4000;
const MEASURED_UI: usize = 20_000;
/// Less than this may be chance.
const LEAST_GAIN_DB: f64 = 0.05;

/// The training algorithm.
#[derive(Params)]
pub struct Trainer {
    training: RxTraining<TapSteps>,
    /// The SNR at the taps that were last kept, in dB.
    #[ami(usage = Out)]
    snr_db: f64,
    meter: SnrMeter,
    #[ami(skip)]
    has_settled: bool,
    /// The steps that lie between the taps and those that were kept; `None` while they are the same.
    #[ami(skip)]
    trial: Option<i32>,
    #[ami(skip)]
    next_move: usize,
    /// At this stride, since the last one that was kept.
    #[ami(skip)]
    failed_moves: usize,
    #[ami(skip)]
    finished_strides: usize,
}

impl Trainer {
    fn judge(&mut self, snr_db: f64) {
        match self.trial {
            Some(steps) if snr_db < self.snr_db + LEAST_GAIN_DB => {
                self.training.send(&Request {
                    tap: MOVES[self.next_move].0,
                    steps: -steps,
                });
                return self.pass_over_move();
            }
            Some(_) => self.failed_moves = 0,
            None => {}
        }

        self.snr_db = snr_db;
        self.try_next();
    }

    fn pass_over_move(&mut self) {
        self.trial = None;
        self.failed_moves += 1;
        self.next_move = (self.next_move + 1) % MOVES.len();
    }

    fn try_next(&mut self) {
        if self.failed_moves == MOVES.len() {
            self.failed_moves = 0;
            self.finished_strides += 1;
        }
        let Some(stride) = STRIDES.get(self.finished_strides) else {
            return self.training.converge();
        };

        let (tap, direction) = MOVES[self.next_move];
        self.trial = Some(direction * stride);
        self.training.send(&Request {
            tap,
            steps: direction * stride,
        });
    }
}

impl Block for Trainer {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.training.start(init);
        self.meter.init(init)
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        match self.training.receive(stream) {
            Some(reply) if self.trial.is_some() && reply.steps == 0 => {
                self.pass_over_move();
                self.try_next();
            }
            Some(reply) => {
                self.trial = self.trial.map(|_| reply.steps);
                self.has_settled = false;
                self.meter.restart();
            }
            None => {}
        }
        if !self.training.is_ready() {
            return Ok(());
        }

        self.meter.process(wave, stream)?;
        if !self.has_settled && self.meter.symbols() >= SETTLING_UI {
            self.has_settled = true;
            self.meter.restart();
        } else if self.meter.symbols() >= MEASURED_UI {
            self.judge(self.meter.snr_db());
        }
        Ok(())
    }
}
