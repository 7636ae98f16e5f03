//! Checks a kit, and runs the cases of a plan on it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use ami_host::kit::KitModel;
use itertools::Itertools;

use super::ends::{Ends, models_of_kit};
use super::verdict::{CaseResult, Outcome, Qualification};
use crate::error::Error;
use crate::files::ibs_of;
use crate::plan::{Case, Plan, Work};
use crate::result::Checked;
use crate::runner::{Lab, Progress};
use crate::spec::{Kit, Models};

impl Lab {
    /// Checks the kits of `subject`, and then runs every case, whatever becomes of the others.
    ///
    /// The subject takes each end that a case leaves open.
    pub fn qualify(&self, plan: &Plan, subject: &Models) -> Result<Qualification, Error> {
        let ends = Ends::find(self, subject)?;
        let kits = self.kits_to_check(&ends, plan);
        let paths: BTreeSet<PathBuf> = kits.iter().map(|kit| kit.ibs.clone()).collect();
        let paths = Vec::from_iter(paths);

        self.tell(Progress::CheckingKits(&paths));
        let check = self.quiet().check_any(&paths, plan.check())?;
        let cases = self.run_cases(plan, &ends.as_models(subject))?;
        Ok(qualification(self, plan, check, cases, kits))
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
        let cases = self.run_cases(plan, &models_of_kit(&ibs)?)?;
        let kits = KitModel::all_in(&ibs)?;
        Ok(qualification(self, plan, check, cases, kits))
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
    fn kits_to_check(&self, subject: &Ends, plan: &Plan) -> Vec<KitModel> {
        let mut kits = subject.kits();
        if !kits.is_empty() {
            return kits;
        }

        let find = |case: &Case| Ends::find(self, case.models()).ok();
        let named = plan.cases().iter().filter_map(find);
        for kit in named.flat_map(|ends| ends.kits()) {
            if !kits.contains(&kit) {
                kits.push(kit);
            }
        }
        kits
    }
}

fn qualification(
    lab: &Lab,
    plan: &Plan,
    check: Checked,
    cases: Vec<CaseResult>,
    kits: Vec<KitModel>,
) -> Qualification {
    let unused_models = unused_models(&kits, &cases);
    Qualification {
        check,
        cases,
        unused_models,
        origin: lab.origin(kits, plan.input_files()),
    }
}

fn unused_models(kits: &[KitModel], cases: &[CaseResult]) -> Vec<String> {
    let has_repeater = |result: &CaseResult| matches!(&result.case.work, Work::Sim(sim) if !sim.repeater.is_empty());
    if cases.iter().any(has_repeater) {
        return Vec::new();
    }

    let outcomes = cases.iter().flat_map(|result| &result.outcome);
    let used: BTreeSet<&str> = outcomes.flat_map(Outcome::models).collect();
    let all = kits
        .iter()
        .flat_map(|kit| KitModel::all_in(&kit.ibs))
        .flatten();
    let names = all.map(|model| model.name).sorted().dedup();
    names.filter(|name| !used.contains(&**name)).collect()
}
