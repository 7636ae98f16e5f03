//! Runs a link as often as it takes to find its data, and then to find why its flows disagree.

use super::diagnosis;
use super::results::Simulation;
use super::spec::{Link, Watch};
use crate::error::Error;

impl Link {
    /// Simulates the link. The models run in this process, on this thread.
    ///
    /// It fails if the data cannot be found in the receiver's output, since nothing can then be counted.
    pub fn run(&self) -> Result<Simulation, Error> {
        let simulation = self.run_watched(&Watch {
            progress: &|_| {},
            pictures: false,
            diagnoses: true,
        })?;
        simulation.require_data()?;
        Ok(simulation)
    }

    #[doc(hidden)]
    pub fn run_watched(&self, watch: &Watch) -> Result<Simulation, Error> {
        let mut simulation = self.run_aligned(watch)?;
        if watch.diagnoses {
            let measured = simulation.symbols;
            let quietly = Watch {
                progress: &|_| (watch.progress)([measured; 2]),
                pictures: false,
                diagnoses: false,
            };
            diagnosis::diagnose(self, &mut simulation, |link| link.run_aligned(&quietly));
        }
        Ok(simulation)
    }

    /// Where a meter has had to look for the data, a second run measures what it has passed.
    fn run_aligned(&self, watch: &Watch) -> Result<Simulation, Error> {
        let mut link = self.clone();
        let mut simulation = link.run_once(watch)?;
        if !simulation.data_found
            && let Some(stress) = &mut link.stress
        {
            // The data are found without the jitter that is on trial.
            stress.size_ui = 0.0;
            simulation = link.run_once(watch)?;
            link.stress = self.stress;
        }

        // A clock that begins late, or a repeater, can need one more.
        for _ in 0..2 + self.repeaters.len() {
            let starts = std::mem::take(&mut simulation.trial.starts);
            if starts.iter().all(Option::is_none) {
                break;
            }
            link.starts.resize(starts.len(), None);
            for (known, start) in link.starts.iter_mut().zip(starts) {
                *known = start.or(known.take());
            }
            simulation = link.run_once(watch)?;
        }
        Ok(simulation)
    }
}
