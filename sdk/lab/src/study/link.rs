//! One run of a link.

use ami_host::{Curve, Simulation, Watch};
use serde::{Deserialize, Serialize};

use super::assembly::Assembly;
use super::tolerance;
use crate::error::{Error, UsageError};
use crate::result::{FileRead, Origin, Run};
use crate::runner::{Job, Lab, Progress, Watcher};
use crate::spec::Sim;

#[derive(Deserialize, Serialize)]
pub struct LinkJob {
    pub assembly: Assembly,
    /// A sweep has up to 100,000 rows, so each keeps only its figures.
    pub is_a_row: bool,
}

impl Job for LinkJob {
    const NAME: &str = "link";
    type Output = Result<(Simulation, Vec<FileRead>), Error>;

    fn carry_out(&self, watcher: &Watcher) -> Self::Output {
        let sim = &self.assembly.sim;
        let mut read = Vec::new();
        let mut link = self.assembly.link(&mut read)?;
        if sim.wants_waves() && !self.is_a_row {
            link = link.record(sim.save_ui);
        }

        let mut simulation = link.run_watched(&Watch {
            progress: &|share| watcher.beat(share, format_args!("after {} symbols", share[0])),
            diagnoses: !self.is_a_row,
            pictures: sim.wants_pictures() && !self.is_a_row,
        })?;
        if self.is_a_row {
            drop_arrays(&mut simulation);
        }
        Ok((simulation, read))
    }
}

fn drop_arrays(simulation: &mut Simulation) {
    simulation.responses = Vec::new();
    simulation.settings = Vec::new();
    simulation.time_bathtub = Curve::default();
    simulation.voltage_bathtub = Curve::default();
    simulation.extrapolated_time_bathtub = Curve::default();
    simulation.extrapolated_voltage_bathtub = Curve::default();

    let trained = simulation
        .training
        .iter_mut()
        .flat_map(|training| &mut training.models);
    for model in simulation.models.iter_mut().chain(trained) {
        model.history.clear();
    }
}

impl LinkJob {
    pub fn into_run(self, lab: &Lab, simulation: Simulation) -> Run {
        let origin = if self.is_a_row {
            Origin::default()
        } else {
            lab.origin(self.assembly.kits(), self.assembly.sim.input_files())
        };
        Run {
            origin,
            sim: self.assembly.sim,
            simulation,
            jitter_tolerance: Vec::new(),
        }
    }
}

impl Lab {
    /// Simulates one link, and then searches its jitter tolerance if [`Sim::jtol`] asks for that.
    pub fn simulate(&self, sim: &Sim) -> Result<Run, Error> {
        if !sim.sweep.is_empty() {
            return Err(UsageError::SweepAsOneRun.into());
        }
        sim.refuse_to_overwrite()?;
        sim.validate_alone()?;
        let wanted = tolerance::wanted(self, sim)?;
        if wanted.is_empty() {
            return self.run_link(Assembly::validated(self, sim)?);
        }

        let lab = self.of_many(sim.timeout).with_snapshot()?;
        let assembly = Assembly::validated(&lab, sim)?;
        let mut run = lab.run_link(assembly.clone())?;
        run.jitter_tolerance = tolerance::search(&lab, &assembly, &wanted)?;
        Ok(run)
    }

    pub(super) fn run_link(&self, assembly: Assembly) -> Result<Run, Error> {
        let job = LinkJob {
            assembly,
            is_a_row: false,
        };
        let hear = |done, total| self.tell(Progress::Symbols { done, total });
        let (simulation, read) = self
            .run(&job, self.time_limit, &hear)?
            .map_err(Error::Crash)??;

        read.iter().for_each(|file| self.tell(Progress::Read(file)));
        Ok(job.into_run(self, simulation))
    }
}
