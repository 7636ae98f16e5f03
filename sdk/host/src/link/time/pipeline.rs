//! Passes blocks down a list of stages, some of which have a thread of their own.
//!
//! Each such stage lags by a fixed number of blocks, and takes them in order. So every stage sees the same calls on any
//! number of cores.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::Scope;

use super::block::{Block, Stage};
use crate::error::{Error, ModelError};

/// The blocks that a shared stage holds.
const LAG: usize = 2;

pub(crate) enum Step<'a> {
    /// On the caller's thread, as models must be.
    Here(Box<dyn Stage + 'a>),
    Anywhere(Box<dyn Stage + Send + 'a>),
}

impl<'a> Step<'a> {
    pub(crate) fn here(stage: impl Stage + 'a) -> Self {
        Self::Here(Box::new(stage))
    }

    pub(crate) fn anywhere(stage: impl Stage + Send + 'a) -> Self {
        Self::Anywhere(Box::new(stage))
    }

    pub(crate) fn into_stage(self) -> Box<dyn Stage + 'a> {
        match self {
            Self::Here(stage) => stage,
            Self::Anywhere(stage) => stage,
        }
    }
}

/// Takes one block through every step, on this thread.
pub(crate) fn pass(steps: Vec<Step>, block: &mut Block) -> Result<(), Error> {
    steps
        .into_iter()
        .try_for_each(|step| step.into_stage().process(block))
}

enum Station<'a> {
    Here(Box<dyn Stage + 'a>),
    Thread {
        to_stage: Sender<Block>,
        from_stage: Receiver<Result<Block, Error>>,
        held: usize,
    },
}

/// Runs until a stage marks a block as the last. `progress` hears how many symbols have been measured.
pub(crate) fn run(steps: Vec<Step>, progress: &dyn Fn(usize)) -> Result<(), Error> {
    // Each thread ends when its station is dropped, and the scope passes on any panic of it.
    std::thread::scope(|scope| {
        let mut stations: Vec<Station> = steps
            .into_iter()
            .map(|step| Station::new(step, scope))
            .collect();

        let mut spare = None;
        loop {
            let mut block = Some(spare.take().unwrap_or_default());
            for station in &mut stations {
                block = block.map_or(Ok(None), |block| station.pass(block))?;
            }

            match block {
                Some(Block { is_last: true, .. }) => return Ok(()),
                Some(Block { measured, .. }) => progress(measured),
                None => {}
            }
            spare = block;
        }
    })
}

impl<'a> Station<'a> {
    fn new<'scope>(step: Step<'a>, scope: &'scope Scope<'scope, '_>) -> Self
    where
        'a: 'scope,
    {
        let mut stage = match step {
            Step::Here(stage) => return Self::Here(stage),
            Step::Anywhere(stage) => stage,
        };

        let (to_stage, waiting) = channel::<Block>();
        let (finished, from_stage) = channel();
        scope.spawn(move || {
            for mut block in waiting {
                let _ = finished.send(stage.process(&mut block).map(|()| block));
            }
        });
        Self::Thread {
            to_stage,
            from_stage,
            held: 0,
        }
    }

    /// The block that comes out as this one goes in.
    fn pass(&mut self, mut block: Block) -> Result<Option<Block>, Error> {
        match self {
            Self::Here(stage) => stage.process(&mut block).map(|()| Some(block)),
            Self::Thread {
                to_stage,
                from_stage,
                held,
            } => {
                let _ = to_stage.send(block);
                if *held < LAG {
                    *held += 1;
                    return Ok(None);
                }

                let has_panicked = |_| ModelError::StagePanicked;
                from_stage.recv().map_err(has_panicked)?.map(Some)
            }
        }
    }
}
