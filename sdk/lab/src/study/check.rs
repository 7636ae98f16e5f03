//! The static checks of some files, and the conformance checks of the models that they name.

use std::path::{Path, PathBuf};

use ami_format::ami::AmiFile;
use ami_format::ami::rates::USUAL_RATE;
use ami_format::ami::reserved::Name;
use ami_format::ibs::FileKind;
use ami_host::kit::{KitModel, Settings};
use ami_host::{Conformance, Outcome, Task, Verdict, check_files};
use serde::{Deserialize, Serialize};

use super::subject::Subject;
use super::windows;
use crate::error::{Error, UsageError};
use crate::files;
use crate::result::{Checked, ModelCheck};
use crate::runner::{Job, Lab, Progress, Watcher};
use crate::spec::{Check, Keyed};

#[derive(Deserialize, Serialize)]
pub struct CheckJob {
    subject: Subject,
    task: Task,
}

impl Job for CheckJob {
    const NAME: &str = "check";
    type Output = (Verdict, String);

    fn carry_out(&self, watcher: &Watcher) -> Self::Output {
        self.subject
            .conformance()
            .run_one(&self.task, &|step| watcher.step(step))
    }
}

impl Lab {
    /// Checks .ibs, .ami, .pkg and .ebd files, or folders of kits, and then runs the models that they name.
    pub fn check(&self, paths: &[impl AsRef<Path>], check: &Check) -> Result<Checked, Error> {
        if paths.is_empty() {
            return Err(UsageError::NothingToCheck.into());
        }
        let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().into()).collect();
        self.check_any(&paths, check)
    }

    /// A plan with ideal ends has no kit.
    pub(super) fn check_any(&self, paths: &[PathBuf], check: &Check) -> Result<Checked, Error> {
        check.validate()?;
        let mut checked = Checked::default();
        for path in paths {
            let found = if path.is_dir() {
                files::ibis_files_in(path)
            } else {
                vec![path.into()]
            };
            if found.is_empty() {
                return Err(UsageError::NoIbisFile(path.into()).into());
            }
            checked.files.extend(found);
        }

        for path in &checked.files {
            self.require_not_stopped()?;
            let findings = check_files(
                path,
                check.rigour.strict,
                check.rigour.rate.unwrap_or(USUAL_RATE),
            );
            findings
                .iter()
                .for_each(|finding| self.tell(Progress::Finding(finding)));
            checked.findings.extend(findings);

            if !check.only_static && FileKind::of(path) == Some(FileKind::Ibs) {
                checked.models.extend(self.check_models(path, check)?);
            }
        }
        Ok(checked)
    }

    fn check_models(&self, ibs: &Path, check: &Check) -> Result<Vec<ModelCheck>, Error> {
        let models = KitModel::all_in(ibs).unwrap_or_default();
        let amis: Vec<AmiFile> = models
            .iter()
            .filter_map(|model| model.read_ami().ok())
            .collect();

        let mut all: Vec<ModelCheck> = Vec::new();
        for model in &models {
            self.tell(Progress::CheckingModel {
                ibs,
                model: &model.name,
            });
            let twin = models
                .iter()
                .zip(&all)
                .find(|(earlier, _)| is_called_alike(earlier, model));
            let checked = match twin {
                Some((_, twin)) => ModelCheck {
                    model: model.name.clone(),
                    same_as: Some(twin.model.clone()),
                    ..twin.clone()
                },
                None => self.check_model(&Subject {
                    model: model.clone(),
                    rigour: check.rigour.clone(),
                    settings: settings_for(model, &amis, &check.set)?,
                })?,
            };
            self.tell(Progress::CheckedModel(&checked));
            all.push(checked);
        }
        Ok(all)
    }

    fn check_model(&self, subject: &Subject) -> Result<ModelCheck, Error> {
        let model = &subject.model;
        let mut checked = ModelCheck {
            ibs: model.ibs.clone(),
            model: model.name.clone(),
            library: model.library.clone(),
            checks: self.conformance(subject)?,
            same_as: None,
            under_wine: None,
        };
        windows::add_check(self, subject, &mut checked)?;
        Ok(checked)
    }

    /// The inner error tells of a crash or a hang.
    pub(super) fn try_check(
        &self,
        subject: &Subject,
        task: Task,
    ) -> Result<Result<(Verdict, String), String>, Error> {
        let job = CheckJob {
            subject: subject.clone(),
            task,
        };
        let finding = self.run(&job, Some(subject.rigour.timeout), &|_, _| {})?;
        Ok(finding.map_err(|crash| crash.to_string()))
    }

    fn conformance(&self, subject: &Subject) -> Result<Vec<Outcome>, Error> {
        // The static checks have reported a file that is missing or unreadable.
        let can_run = subject.has_library() && subject.model.read_ami().is_ok();
        let run = |task: &Task| {
            if !can_run {
                return Ok((
                    Verdict::Skipped,
                    "no library for this machine, or no usable .ami file".into(),
                ));
            }
            let finding = self.try_check(subject, task.clone())?;
            Ok(finding.unwrap_or_else(|crash| (Verdict::Fail, crash)))
        };

        let mut failure = None;
        let report = Conformance::gather(|tasks| {
            self.map(tasks, run, |_, _| {}).unwrap_or_else(|error| {
                failure = Some(error);
                vec![(Verdict::Fail, String::new()); tasks.len()]
            })
        });
        failure.map_or(Ok(report.checks), Err)
    }
}

/// A setting that only another of the kit's `amis` knows is meant for that one.
fn settings_for(
    model: &KitModel,
    amis: &[AmiFile],
    all: &Settings,
) -> Result<Settings, UsageError> {
    let Ok(ami) = model.read_ami() else {
        return Ok(Settings::new());
    };
    let knows = |ami: &AmiFile, path: &str| ami.parameters().iter().any(|(known, _)| known == path);

    let mut settings = all.clone();
    settings.retain(|(path, _)| knows(&ami, path) || !amis.iter().any(|other| knows(other, path)));
    if !settings.is_empty() {
        ami.input_string(&settings)
            .map_err(|cause| UsageError::Setting(cause.to_string()))?;
    }
    Ok(settings)
}

/// Whether a simulator makes the same calls for both. A library that is told its model's name may act on it.
fn is_called_alike(a: &KitModel, b: &KitModel) -> bool {
    let takes_names = |ami: AmiFile| {
        [Name::Model_Name, Name::Component_Name]
            .iter()
            .any(|name| ami.reserved(name.text()).is_some())
    };
    a.library == b.library
        && a.ami == b.ami
        && a.role == b.role
        && !a.read_ami().is_ok_and(takes_names)
}
