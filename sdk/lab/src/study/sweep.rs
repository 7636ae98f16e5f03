//! A run for each combination of some values.

use ami_format::ami::{Format, Parameter, Role, Type, Value, reserved};
use ami_format::wording::nearest;
use ami_host::kit::KitModel;
use itertools::Itertools;

use super::assembly::Assembly;
use super::ends::Wanted;
use super::link::LinkJob;
use super::ranking::Ranking;
use crate::error::{Error, KeyError, UsageError};
use crate::result::{Sweep, SweepRun};
use crate::runner::{Lab, Progress};
use crate::spec::{Axis, Keyed, Sim, Swept, require_few, steps};

impl Lab {
    /// Runs the link for each combination of the values of [`Sim::sweep`]. A run that fails is one row of the result.
    pub fn sweep(&self, sim: &Sim) -> Result<Sweep, Error> {
        if sim.sweep.is_empty() {
            return Err(UsageError::NothingToSweep.into());
        }
        sim.refuse_to_overwrite()?;
        sim.validate_alone()?;
        let ranking = Ranking::by(sim.best_by.as_deref())?;

        let lab = self.of_many(sim.timeout).with_snapshot()?;
        let grid = Grid::new(&lab, sim)?;
        grid.validate(&lab)?;
        let runs = lab.run_all(&grid)?;
        let best = ranking.best_of(&runs);
        let tied = best.map_or(Vec::new(), |best| ranking.tied_with(best, &runs));

        let repeated = best.filter(|_| sim.wants_pictures() || sim.wants_waves());
        let best_in_full = repeated.map(|best| lab.quiet().run_link(grid.at(&runs[best].values)?));
        let best_in_full = best_in_full.map(Error::of_one_run).transpose()?;

        let origin = lab.origin(grid.kits(&runs)?, sim.input_files());
        Ok(Sweep {
            sim: sim.clone(),
            axes: grid.axes,
            runs,
            best,
            tied,
            best_in_full,
            origin,
        })
    }

    fn run_all(&self, grid: &Grid) -> Result<Vec<SweepRun>, Error> {
        let run = |values: &Vec<String>| {
            let job = LinkJob {
                assembly: grid.at(values)?,
                is_a_row: true,
            };
            let result = self
                .try_run(&job)?
                .map(|(simulation, _)| job.into_run(self, simulation));
            Ok(SweepRun {
                values: values.clone(),
                result,
            })
        };

        let combinations = grid.combinations();
        let total = combinations.len();
        let tell = |done: usize| self.tell(Progress::Runs { done, total });
        tell(0);
        self.map(&combinations, run, |_, done| tell(done))
    }
}

/// What all runs share, and the values of each axis.
struct Grid {
    common: Assembly,
    axes: Vec<Axis>,
}

impl Grid {
    fn new(lab: &Lab, sim: &Sim) -> Result<Self, Error> {
        // A kit with several models needs one named before the sweep names each.
        let mut sim = sim.clone();
        for axis in &sim.sweep {
            match (axis.swept()?, axis.values.first()) {
                (Swept::Model(Role::Tx), Some(first)) => sim.models.tx_model = Some(first.clone()),
                (Swept::Model(_), Some(first)) => sim.models.rx_model = Some(first.clone()),
                _ => {}
            }
        }

        let mut common = Assembly::new(lab, sim)?;
        let mut axes = std::mem::take(&mut common.sim.sweep);
        for axis in axes.iter_mut().filter(|axis| axis.values.is_empty()) {
            axis.values = declared_values(axis, &mut common)?;
        }
        require_few(axes.iter().map(|axis| axis.values.len() as f64).product())?;
        Ok(Self { common, axes })
    }

    /// The last axis changes fastest.
    fn combinations(&self) -> Vec<Vec<String>> {
        let values = self.axes.iter().map(|axis| axis.values.iter().cloned());
        values.multi_cartesian_product().collect()
    }

    fn at(&self, values: &[String]) -> Result<Assembly, Error> {
        let mut assembly = self.common.clone();
        for (axis, value) in self.axes.iter().zip(values) {
            apply(axis, value, &mut assembly)?;
        }
        Ok(assembly)
    }

    /// The models of all runs, each once.
    fn kits(&self, runs: &[SweepRun]) -> Result<Vec<KitModel>, Error> {
        let names_a_model = |axis: &Axis| matches!(axis.swept(), Ok(Swept::Model(_)));
        let models_of = |run: &&SweepRun| -> Vec<String> {
            let named = self
                .axes
                .iter()
                .zip(&run.values)
                .filter(|(axis, _)| names_a_model(axis));
            named.map(|(_, value)| value.clone()).collect()
        };
        let mut kits = Vec::new();
        for run in runs.iter().unique_by(models_of) {
            kits.extend(self.at(&run.values)?.kits());
        }
        Ok(kits
            .into_iter()
            .unique_by(|kit| (kit.ibs.clone(), kit.name.clone()))
            .collect())
    }

    /// Tries each value once and reads the channel, so that a slip is one error and not a table of them.
    fn validate(&self, lab: &Lab) -> Result<(), Error> {
        let first = |axis: &Axis| axis.values[0].clone();
        let firsts: Vec<String> = self.axes.iter().map(first).collect();
        let mut read = Vec::new();

        for (place, axis) in self.axes.iter().enumerate() {
            for (index, value) in axis.values.iter().enumerate() {
                lab.require_not_stopped()?;
                let mut values = firsts.clone();
                values[place] = value.clone();
                let trial = self.at(&values)?;
                trial.validate()?;

                let has_new_files =
                    (place, index) == (0, 0) || axis.swept()? == Swept::Channel && index > 0;
                if has_new_files {
                    let _ = trial.link(&mut read)?;
                }
            }
        }
        read.iter().for_each(|file| lab.tell(Progress::Read(file)));
        Ok(())
    }
}

fn apply(axis: &Axis, value: &str, assembly: &mut Assembly) -> Result<(), Error> {
    match axis.swept()? {
        Swept::Channel => assembly.sim.channel = vec![value.into()],
        Swept::Model(role) => {
            let component = component_at(assembly, role);
            let model = model_at(assembly, role)?;
            let chosen =
                KitModel::choose_in_component(&model.ibs, role, Some(value), component.as_deref())?;
            // The pin stays, if it can use this model too.
            let at_same_pin = model
                .pin
                .as_ref()
                .and_then(|pin| chosen.at_pin(&pin.name, Some(&pin.component)).ok());
            *model = at_same_pin.unwrap_or(chosen);
        }
        Swept::Pin(role) => {
            let component = component_at(assembly, role);
            let model = model_at(assembly, role)?;
            *model = model.at_pin(value, component.as_deref())?;
        }
        Swept::Path => {
            assembly.sim.set.retain(|(path, _)| *path != axis.name);
            assembly.sim.set.push((axis.name.clone(), value.into()));
        }
        Swept::Loss | Swept::Rate | Swept::Corner | Swept::Key => {
            match assembly.sim.apply(&axis.name, value) {
                Err(Error::Key(KeyError::Value { fix, .. })) => {
                    let name = format!("{}={value}", axis.name);
                    return Err(UsageError::Sweep { name, fix }.into());
                }
                other => other?,
            }
        }
    }
    Ok(())
}

fn component_at(assembly: &Assembly, role: Role) -> Option<String> {
    let named = Wanted::at(role, &assembly.sim.models).component;
    named.map(String::from)
}

fn model_at(assembly: &mut Assembly, role: Role) -> Result<&mut KitModel, UsageError> {
    let model = assembly.ends.at(role).as_mut();
    model.ok_or(UsageError::IdealHasNoModel(role))
}

fn declared_values(axis: &Axis, assembly: &mut Assembly) -> Result<Vec<String>, Error> {
    match axis.swept()? {
        Swept::Corner => return Ok(["typ", "slow", "fast"].map(String::from).into()),
        Swept::Model(role) => return choices_of_selector(model_at(assembly, role)?, role),
        _ => {}
    }

    let name = &axis.name;
    let fault = |cause: &str| {
        axis.fault(format!(
            "{cause}; write {name}=A,B,C or {name}=FROM:STEP:TO"
        ))
    };
    let (model, path) = assembly
        .model_of(name)
        .ok_or_else(|| fault("no model declares its values"))?;
    let ami = model.read_ami()?;
    let parameters = ami.parameters();
    let Some((_, parameter)) = parameters.iter().find(|(known, _)| known == path) else {
        let hint = nearest(path, parameters.iter().map(|(known, _)| &**known)).unwrap_or_default();
        let root = &ami.name;
        let cause = format!("{root} does not declare it, and the nearest is `{hint}`");
        return Err(fault(&cause).into());
    };

    let values = values_of(axis, parameter)?;
    if values.is_empty() {
        let cause = format!("it takes {}, which is no list", parameter.allowed());
        return Err(fault(&cause).into());
    }
    Ok(values)
}

/// The models that the same pin can use.
pub(super) fn choices_of_selector(model: &KitModel, role: Role) -> Result<Vec<String>, Error> {
    let buffer = |model: &KitModel| model.pin.as_ref().map(|pin| pin.buffer.clone());
    let component = model.pin.as_ref().map(|pin| &*pin.component);
    let mut models = KitModel::of_component(&KitModel::all_in(&model.ibs)?, role, component)?;

    models.retain(|other| {
        other.role == model.role && (other.name == model.name || buffer(other) == buffer(model))
    });
    Ok(models.into_iter().map(|model| model.name).collect())
}

/// None, unless they can be listed.
fn values_of(axis: &Axis, parameter: &Parameter) -> Result<Vec<String>, UsageError> {
    let format = &parameter.format;
    let step = format
        .delta()
        .or((parameter.types == [Type::Integer]).then_some(1.0));
    let values = match (format, format.ends().zip(step)) {
        (_, Some(((min, max), step))) => steps(axis, min, step, max)?,
        (Format::Value(Value::Boolean(_)), _) => vec!["False".into(), "True".into()],
        (Format::List(_) | Format::Corner(_), _) => format
            .listed_values()
            .iter()
            .map(|value| value.to_string().replace('"', ""))
            .collect(),
        _ => Vec::new(),
    };

    let is_a_budget_in_ui =
        parameter.types == [Type::UI] && reserved::find(&parameter.name).is_some();
    let unit = if is_a_budget_in_ui { "UI" } else { "" };
    Ok(values.into_iter().map(|value| value + unit).collect())
}
