//! Turns the keys of a written plan into specs.

use std::path::{Path, PathBuf};

use ami_format::TextFile;
use ami_format::wording::nearest;
use ami_host::WarningCode;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::limit::Limit;
use super::written::{Keys, Kind, WrittenCase, WrittenPlan};
use crate::error::{Error, PlanError};
use crate::files;
use crate::metrics::Measured;
use crate::result::{Correlation, Run};
use crate::spec::{Axis, Check, Correlate, Jtol, Key, Keyed, Kit, Models, Sim, Swept, Takes};

/// Cases that a kit must pass. It is made only from its text, so a report shows the very keys that were run.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    path: Option<PathBuf>,
    check: Check,
    cases: Vec<Case>,
}

/// One study, and the limits that its results must keep.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Case {
    /// No other case has it.
    pub name: String,
    /// What it runs. An end without a kit takes the plan's subject.
    pub work: Work,
    /// Every run must keep them all.
    pub limits: Vec<Limit>,
    /// The warnings that do not fail it.
    pub accept: Vec<WarningCode>,
    /// Its keys and their values as the plan writes them, for a report.
    pub keys: Vec<(String, Vec<String>)>,
}

/// The spec of a case.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Work {
    /// A link, a sweep or a jitter tolerance.
    Sim(Box<Sim>),
    /// A correlation.
    Correlate(Box<Correlate>),
}

impl Plan {
    /// Reads a plan of at most 1 MiB. Its paths count from its own folder.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let shown = PathBuf::from(files::shown(path));
        let read = || {
            let file =
                TextFile::open(path).map_err(|cause| PlanError::Unreadable(cause.to_string()))?;
            Self::parse(file.text(), shown.parent().unwrap_or(&shown))
        };

        let plan = read().map_err(|cause| Error::InPlan {
            path: shown.clone(),
            cause: cause.into(),
        })?;
        Ok(Self {
            path: Some(path.into()),
            ..plan
        })
    }

    /// Reads the text of a plan, whose paths count from `folder`.
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let written = WrittenPlan::parse(text)?;
        let case = |case: &WrittenCase| {
            Case::read(case, folder).map_err(|cause| Error::InCase {
                name: case.name.clone(),
                cause: cause.into(),
            })
        };
        let cases: Vec<Case> = written.cases.iter().map(case).collect::<Result<_, _>>()?;

        let mut check: Check = spec_of(&written.check, folder)?;
        check.rigour.rate = check.rigour.rate.or(cases.iter().find_map(Case::rate));
        Ok(Self {
            path: None,
            check,
            cases,
        })
    }

    /// The file that it was read from.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// How the kit is checked first.
    pub fn check(&self) -> &Check {
        &self.check
    }

    /// In the order of the text. There is at least one.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// Makes each case that names the kit in the folder `old` run the one in `new`.
    #[doc(hidden)]
    pub fn move_kit(&mut self, old: &Path, new: &Path) {
        let old = files::resolved(old);
        for path in self.cases.iter_mut().flat_map(Case::kit_paths) {
            if let Ok(within) = files::resolved(path).strip_prefix(&old) {
                *path = new.join(within);
            }
        }
    }

    /// Its own file, and every file that its cases read but for the kits.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let of_cases = self.cases.iter().flat_map(|case| match &case.work {
            Work::Sim(sim) => sim.input_files(),
            Work::Correlate(spec) => spec.input_files(),
        });
        self.path.iter().cloned().chain(of_cases).unique().collect()
    }
}

impl Case {
    fn read(written: &WrittenCase, folder: &Path) -> Result<Self, Error> {
        let work = match written.kind {
            Kind::Sim => Work::Sim(sim_of(&written.keys, folder)?.into()),
            Kind::Correlate => Work::Correlate(spec_of::<Correlate>(&written.keys, folder)?.into()),
        };
        let known = match work {
            Work::Sim(_) => Run::paths(),
            Work::Correlate(_) => Correlation::paths(),
        };
        for limit in &written.limits {
            require_known(&limit.path, &known)?;
        }
        Ok(Self {
            name: written.name.clone(),
            work,
            limits: written.limits.clone(),
            accept: written.accept.clone(),
            keys: written.keys.clone(),
        })
    }

    /// Whether anything but a crash or a warning can fail it.
    pub fn has_a_limit(&self) -> bool {
        let has_own = match &self.work {
            Work::Sim(sim) => matches!(sim.jtol, Some(Jtol::Mask(_))),
            Work::Correlate(spec) => spec.max_error.is_some(),
        };
        has_own || !self.limits.is_empty()
    }

    pub(crate) fn models(&self) -> &Models {
        match &self.work {
            Work::Sim(sim) => &sim.models,
            Work::Correlate(spec) => &spec.models,
        }
    }

    fn kit_paths(&mut self) -> Vec<&mut PathBuf> {
        let (models, strobe, repeaters) = match &mut self.work {
            Work::Sim(sim) => (&mut sim.models, sim.strobe.as_mut(), &mut sim.repeater[..]),
            Work::Correlate(spec) => (&mut spec.models, None, &mut [][..]),
        };
        let kits = models.tx.iter_mut().chain(&mut models.rx).chain(strobe);
        let paths = kits.filter_map(|kit| match kit {
            Kit::At(path) => Some(path),
            Kit::Ideal => None,
        });
        let of_repeaters = repeaters.iter_mut().map(|repeater| &mut repeater.kit);
        paths.chain(of_repeaters).collect()
    }

    fn rate(&self) -> Option<f64> {
        match &self.work {
            Work::Sim(sim) => sim.rate,
            Work::Correlate(spec) => Some(spec.rate),
        }
    }
}

fn sim_of(keys: &Keys, folder: &Path) -> Result<Sim, Error> {
    let mut sim: Sim = spec_of(keys, folder)?;
    let is_of_files = |axis: &&mut Axis| axis.swept() == Ok(Swept::Channel);
    for axis in sim.sweep.iter_mut().filter(is_of_files) {
        for path in &mut axis.values {
            *path = folder.join(&path).display().to_string();
        }
    }
    sim.validate_alone()?;
    Ok(sim)
}

/// A list repeats a key that may be repeated, and is one text with commas for any other.
fn spec_of<S: Keyed>(written: &Keys, folder: &Path) -> Result<S, Error> {
    let known = S::keys();
    let mut pairs = Vec::new();
    for (name, values) in written {
        let key = Key::find(&known, name)?;
        let texts = match key.takes {
            Takes::Many => values.clone(),
            _ if values.is_empty() => return Err(PlanError::EmptyValue(name.clone()).into()),
            _ => vec![values.join(",")],
        };
        for text in texts {
            pairs.push((key.name, key.within(folder, &text)));
        }
    }
    S::from_pairs(pairs.iter().map(|(name, text)| (*name, &**text)))
}

fn require_known(path: &str, known: &[String]) -> Result<(), PlanError> {
    let is_named = |name: &String| {
        path == name.trim_end_matches('.') || name.ends_with('.') && path.starts_with(name)
    };
    if known.iter().any(is_named) {
        return Ok(());
    }
    let nearest = nearest(path, known.iter().map(String::as_str)).unwrap_or_default();
    Err(PlanError::NoSuchMetric {
        path: path.into(),
        nearest: nearest.trim_end_matches('.').into(),
    })
}
