//! Checks a kit, and runs the cases of a plan on it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use ami_format::ami::Role;
use ami_host::kit::KitModel;
use itertools::Itertools;

use super::assembly::Assembly;
use super::ends::{Ends, models_of_kit};
use super::sweep::choices_of_selector;
use super::verdict::{CaseResult, Outcome, Qualification};
use crate::error::Error;
use crate::files::{ibs_of, is_same_file};
use crate::plan::{Case, Plan, Work};
use crate::result::Checked;
use crate::runner::{Lab, Progress};
use crate::spec::{Kit, Models};

impl Lab {
    /// Checks the kits of `subject`, and then runs every case, whatever becomes of the others.
    ///
    /// The subject takes each end that a case leaves open. Some case must run each row of its selector, unless it
    /// names one.
    pub fn qualify(&self, plan: &Plan, subject: &Models) -> Result<Qualification, Error> {
        let lab = self.with_snapshot()?;
        let ends = Ends::find(&lab, subject)?;
        let seats = lab.models_to_check(&ends, plan);
        lab.keep_inputs(plan);
        let paths: BTreeSet<PathBuf> = seats.iter().map(|(_, kit)| kit.ibs.clone()).collect();
        let paths = Vec::from_iter(paths);

        let known = Vec::from_iter(paths.iter().map(|path| lab.original(path)));
        lab.tell(Progress::CheckingKits(&known));
        let mut check = lab.quiet().check_any(&paths, plan.check())?;
        check.rename_files(|path| lab.original(path));
        let cases = lab.run_cases(plan, &ends.as_models(subject))?;

        let mut under_test = Vec::new();
        for (role, kit) in &seats {
            let is_named =
                [&subject.tx_model, &subject.rx_model].contains(&&Some(kit.name.clone()));
            let rows = if is_named {
                vec![kit.name.clone()]
            } else {
                choices_of_selector(kit, *role)?
            };
            under_test.extend(rows.into_iter().map(|name| (lab.original(&kit.ibs), name)));
        }
        let kits = seats.into_iter().map(|(_, kit)| kit).collect();
        Ok(Qualification {
            check,
            unused_models: unused_models(under_test, &cases, false),
            cases,
            origin: lab.origin(kits, plan.input_files()),
        })
    }

    /// Takes what every case reads into the snapshot at once. A fault in that is left for its case to tell.
    fn keep_inputs(&self, plan: &Plan) {
        for case in plan.cases() {
            if let Work::Sim(sim) = &case.work {
                let mut sim = (**sim).clone();
                // With no kit named, it would build the project that it stands in.
                sim.models.tx.get_or_insert(Kit::Ideal);
                let _ = Assembly::new(self, sim);
            }
        }
    }

    /// Runs every case on a kit that has had its `check`. The kit takes each open end that it has a model for.
    #[doc(hidden)]
    pub fn qualify_checked(
        &self,
        plan: &Plan,
        kit: &Path,
        check: Checked,
    ) -> Result<Qualification, Error> {
        let ibs = ibs_of(kit)?;
        let lab = self.with_snapshot()?;
        let subject = models_of_kit(&lab.kept_kit(&ibs)?)?;
        lab.keep_inputs(plan);
        let cases = lab.run_cases(plan, &subject)?;
        let kits = KitModel::all_in(&ibs)?;
        let under_test = kits
            .iter()
            .map(|kit| (kit.ibs.clone(), kit.name.clone()))
            .collect();
        Ok(Qualification {
            check,
            unused_models: unused_models(under_test, &cases, true),
            cases,
            origin: self.origin(kits, plan.input_files()),
        })
    }

    pub(super) fn run_cases(
        &self,
        plan: &Plan,
        subject: &Models,
    ) -> Result<Vec<CaseResult>, Error> {
        let lab = self.quiet().of_many(None);
        let run = |case: &Case| {
            let start = Instant::now();
            let outcome = Error::of_one_run(lab.run_case(case, subject))?;
            self.require_not_stopped()?;
            let seconds = start.elapsed().as_secs_f64();
            Ok(CaseResult::judge(case, outcome, seconds))
        };

        let total = plan.cases().len();
        self.tell(Progress::Cases { total });
        self.map(plan.cases(), run, |result, done| {
            self.tell(Progress::Case {
                name: &result.case.name,
                passed: result.passed(),
                done,
                total,
            })
        })
    }

    fn run_case(&self, case: &Case, subject: &Models) -> Result<Outcome, Error> {
        let models = self.completed(case.models(), subject)?;
        match case.work.clone() {
            Work::Sim(mut sim) => {
                sim.models = models;
                if sim.sweep.is_empty() {
                    return Ok(Outcome::Link(self.simulate(&sim)?.into()));
                }
                let sweep = self.sweep(&sim)?;
                sweep.require_a_run()?;
                Ok(Outcome::Sweep(sweep.into()))
            }
            Work::Correlate(mut spec) => {
                spec.models = models;
                Ok(Outcome::Correlation(self.correlate(&spec)?.into()))
            }
        }
    }

    /// An end that a case names is its own. The others are the subject's, or ideal.
    fn completed(&self, own: &Models, subject: &Models) -> Result<Models, Error> {
        let mut own = own.clone();
        if !own.package.is_empty() {
            own = Ends::find(self, &own)?.as_models(&own);
        }

        let subject = subject.clone();
        if own.tx.is_none() {
            own.tx = subject.tx.or(Some(Kit::Ideal));
            own.tx_model = own.tx_model.or(subject.tx_model);
            own.tx_component = own.tx_component.or(subject.tx_component);
            own.tx_pin = own.tx_pin.or(subject.tx_pin);
        }
        if own.rx.is_none() {
            own.rx = subject.rx.or(Some(Kit::Ideal));
            own.rx_model = own.rx_model.or(subject.rx_model);
            own.rx_component = own.rx_component.or(subject.rx_component);
            own.rx_pin = own.rx_pin.or(subject.rx_pin);
        }
        own.init_only.extend(subject.init_only);
        own.probe = own.probe.or(subject.probe);
        Ok(own)
    }

    /// A partner that a case names is another's work, and is checked only if no kit is the plan's subject.
    fn models_to_check(&self, subject: &Ends, plan: &Plan) -> Vec<(Role, KitModel)> {
        let mut seats = subject.seats();
        if !seats.is_empty() {
            return seats;
        }

        let find = |case: &Case| Ends::find(self, case.models()).ok();
        let named = plan.cases().iter().filter_map(find);
        for seat in named.flat_map(|ends| ends.seats()) {
            if !seats.contains(&seat) {
                seats.push(seat);
            }
        }
        seats
    }
}

/// The names of those `models`, each in its .ibs file, that no case has run.
///
/// Where they were `just_built`, a case that builds a project runs another library of the same source.
fn unused_models(
    models: Vec<(PathBuf, String)>,
    cases: &[CaseResult],
    just_built: bool,
) -> Vec<String> {
    let has_run = |result: &CaseResult, ibs: &Path, name: &str| {
        let is_from_source = just_built && names_a_project(&result.case);
        let mut kits = result.outcome.iter().flat_map(Outcome::kits);
        kits.any(|kit| kit.name == name && (is_from_source || is_same_file(&kit.ibs, ibs)))
    };
    let unused = models
        .into_iter()
        .filter(|(ibs, name)| !cases.iter().any(|result| has_run(result, ibs, name)));
    unused.map(|(_, name)| name).unique().collect()
}

fn names_a_project(case: &Case) -> bool {
    let mut folders = Vec::new();
    if let Work::Sim(sim) = &case.work {
        folders.extend(sim.repeater.iter().map(|repeater| &*repeater.kit));
        folders.extend(sim.strobe.as_ref().and_then(Kit::path));
    }
    !case.models().package.is_empty()
        || folders
            .iter()
            .any(|folder| folder.join("Cargo.toml").is_file())
}
