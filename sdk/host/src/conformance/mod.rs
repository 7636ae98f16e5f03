//! The conformance checks: what a simulator relies on, tried on a running model.

mod bench;
mod calls;
mod clock;
mod clock_input;
mod datasheet;
mod dependents;
mod flows;
mod held;
mod independence;
mod platforms;
mod recovery;
mod repeater;
mod report;
mod resources;
mod responses;
mod sample_rate;
mod settings;
mod settled;
mod thresholds;
mod training;
mod ts4file;
mod variants;

use std::fmt::Display;

use ami_format::ami::rates::USUAL_RATE;
use ami_sdk::{Exported, Timing};

use bench::Bench;
use report::{Finding, fail};

pub use datasheet::{Datasheet, Family};
pub use platforms::{Answer, Trial};
pub use report::{Failure, Outcome, Report, Verdict};
use serde::{Deserialize, Serialize};
pub use ts4file::check_files;

use crate::error::{Error, Limit, ModelError};
use crate::kit::{Model, Settings};

type Check = fn(&Bench) -> Finding;

/// Each check, and the most variants of the settings that it is repeated at.
const CHECKS: [(&str, Check, usize); 22] = [
    ("defaults", calls::defaults, 0),
    ("extremes", settings::extremes, 0),
    ("out-of-range", settings::out_of_range, 0),
    ("strings", calls::strings, usize::MAX),
    ("buffers", calls::buffers, usize::MAX),
    ("clock-times", clock::clock_times, usize::MAX),
    ("repeatable", independence::repeatable, usize::MAX),
    ("instances", independence::instances, usize::MAX),
    ("block-size", independence::block_size, usize::MAX),
    ("init-state", independence::init_state, usize::MAX),
    ("sample-rate", sample_rate::sample_rate, usize::MAX),
    (
        "init-vs-getwave",
        responses::init_against_get_wave,
        usize::MAX,
    ),
    ("flows-agree", flows::flows_agree, 0),
    ("thresholds", thresholds::thresholds, 0),
    ("recovery", recovery::recovery, 0),
    ("aggressors", responses::aggressors, usize::MAX),
    ("resolve", dependents::resolve, 0),
    ("repeater", repeater::repeater, 0),
    ("training", training::training, 0),
    ("clock-input", clock_input::clock_input, 0),
    ("memory", resources::memory, 2),
    ("speed", resources::speed, 0),
];

/// One check to carry out.
#[doc(hidden)]
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Task {
    name: String,
    /// Whether to repeat it at other settings.
    explores: bool,
}

impl Task {
    /// At the model's own settings.
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            explores: false,
        }
    }
}

/// The conformance checks, set up for one model. They run in this process, through the model's C entry points.
#[derive(Clone, Debug)]
pub struct Conformance {
    model: Result<Model, Error>,
    symbol_rate: f64,
    samples_per_ui: u16,
    settings: Settings,
}

impl Conformance {
    /// Takes the `AMI_MODEL` of `export_model!`. The checks run at 32 samples per UI, and at 28 GBd unless the model declares other rates.
    pub fn new(model: Exported) -> Self {
        Self::of(Model::exported(model))
    }

    /// Checks at this symbol rate, in baud.
    pub fn symbol_rate(mut self, symbol_rate: f64) -> Self {
        self.symbol_rate = symbol_rate;
        self
    }

    /// Checks at this many samples per UI, from 4 to 256.
    pub fn samples_per_ui(mut self, samples_per_ui: u16) -> Self {
        self.samples_per_ui = samples_per_ui;
        self
    }

    /// Checks with the parameter at a dotted path, such as `ctle.mode`, held at `value`.
    pub fn set(mut self, path: &str, value: impl Display) -> Self {
        self.settings.push((path.into(), value.to_string()));
        self
    }

    /// Runs every check.
    pub fn run(&self) -> Report {
        Self::gather(|tasks| {
            tasks
                .iter()
                .map(|task| self.run_one(task, &|_| {}))
                .collect()
        })
    }

    fn bench<'a>(&'a self, announce: &'a dyn Fn(&str)) -> Result<Bench<'a>, Error> {
        if !(4..=256).contains(&self.samples_per_ui) {
            return Err(Limit::SamplesPerUiOfChecks(self.samples_per_ui).into());
        }
        let sample_rate = self.symbol_rate * f64::from(self.samples_per_ui);
        let timing = Timing::new(1.0 / sample_rate, 1.0 / self.symbol_rate)
            .map_err(|error| ModelError::Timing(error.to_string()))?;

        let model = self.model.as_ref().map_err(Error::clone)?;
        Ok(Bench {
            model,
            timing,
            settings: self.settings.clone(),
            explored: Settings::new(),
            announce,
        })
    }
}

/// For `cargo ami`, which runs each check in a process of its own.
#[doc(hidden)]
impl Conformance {
    pub fn of(model: Result<Model, Error>) -> Self {
        let ami = model.as_ref().ok().map(|model| &model.ami);
        Self {
            symbol_rate: ami.map_or(USUAL_RATE, |ami| ami.usual_symbol_rate()),
            model,
            samples_per_ui: 32,
            settings: Settings::new(),
        }
    }

    /// What the model does with the inputs that a library for another system is to be given.
    pub fn trials(&self, announce: &dyn Fn(&str)) -> Result<Vec<Trial>, Error> {
        platforms::trials(&self.bench(announce)?)
    }

    /// What a customer's guide says of the model.
    pub fn datasheet(&self, announce: &dyn Fn(&str)) -> Result<Datasheet, Error> {
        Datasheet::of(&self.bench(announce)?)
    }

    /// `announce` hears of each step before it is taken, so that a crash can be traced to it.
    pub fn run_one(&self, task: &Task, announce: &dyn Fn(&str)) -> (Verdict, String) {
        let run = || {
            let bench = self.bench(announce)?;
            if let Some(reason) = bench.model.unsupported() {
                let is_first = task.name == CHECKS[0].0;
                return if is_first {
                    report::warn(reason.to_string())
                } else {
                    report::skip("not supported")
                };
            }

            let Some((_, check, most)) = CHECKS.iter().find(|(name, ..)| *name == task.name) else {
                fail!("there is no such check");
            };
            run_at_variants(*check, &bench, if task.explores { *most } else { 0 })
        };
        run().unwrap_or_else(|cause| (Verdict::Fail, cause.to_string()))
    }

    /// Has `run` carry out every check. The tasks of one call may run side by side.
    pub fn gather(mut run: impl FnMut(&[Task]) -> Vec<(Verdict, String)>) -> Report {
        let mut report = Report::default();
        let last = CHECKS.len() - 1;

        // The first two decide how the others go on, and the last is timed.
        for stage in [
            &CHECKS[..1],
            &CHECKS[1..2],
            &CHECKS[2..last],
            &CHECKS[last..],
        ] {
            let has_failed = |outcome: &Outcome| outcome.verdict == Verdict::Fail;
            let failed = |index: usize| report.checks.get(index).is_some_and(has_failed);
            // A setting that crashes the model would otherwise be reported by every check.
            let task = |(name, ..): &(&str, Check, usize)| Task {
                name: (*name).into(),
                explores: !failed(1),
            };
            let tasks: Vec<Task> = stage.iter().map(task).collect();

            let skipped = (
                Verdict::Skipped,
                "the model fails at its defaults".to_owned(),
            );
            let findings = if failed(0) {
                vec![skipped; tasks.len()]
            } else {
                run(&tasks)
            };
            for (task, (verdict, evidence)) in tasks.into_iter().zip(findings) {
                let outcome = Outcome::new(&task.name, verdict, evidence);
                report.checks.push(outcome);
            }
        }
        report
    }
}

/// Only a failure counts at other settings, where adaptation and the like make warnings the normal thing.
fn run_at_variants(check: Check, bench: &Bench, most: usize) -> Finding {
    let (verdict, evidence) = check(bench)?;
    if most == 0 {
        return Ok((verdict, evidence));
    }

    let failure_at = |variant: &Settings| {
        let case = if variant.is_empty() {
            "when it was repeated, after it had passed and other instances had run".into()
        } else {
            let flags = variants::as_flags(&[&bench.settings[..], variant].concat());
            format!("with {flags}")
        };
        let announce = |step: &str| (bench.announce)(format!("{case} {step}").trim_end());
        announce("");
        let cause = check(&Bench {
            announce: &announce,
            ..bench.exploring(variant.clone())
        })
        .err();
        cause.map(|cause| format!("{case}: {cause}"))
    };

    let mut variants = variants::choose(bench);
    variants.truncate(most);
    for variant in &variants {
        let Some(mut failure) = failure_at(variant) else {
            continue;
        };

        // Leave out each setting that the failure does not need.
        let mut needed = variant.clone();
        for setting in variant {
            let mut fewer = needed.clone();
            fewer.retain(|other| other != setting);
            if let Ok(_lane) = bench.exploring(fewer.clone()).init()
                && let Some(same) = failure_at(&fewer)
            {
                needed = fewer;
                failure = same;
            }
        }
        fail!("{failure}");
    }

    match (verdict, variants.len()) {
        (Verdict::Skipped, _) | (_, 0) => Ok((verdict, evidence)),
        (_, 1) => Ok((verdict, format!("{evidence}; no fault at 1 other setting"))),
        (_, count) => Ok((
            verdict,
            format!("{evidence}; no fault at {count} other settings"),
        )),
    }
}
