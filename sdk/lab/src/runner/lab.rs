//! The runner of studies.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ami_host::kit::KitModel;
use rayon::prelude::*;

use super::job::{Job, Step, Watcher};
use super::progress::Progress;
use super::snapshot::Snapshot;
use super::worker::Worker;
use crate::error::{Crash, Error, UsageError};
use crate::result::Origin;
use crate::spec::USUAL_TIMEOUT;

/// A model's source, for [`Lab::building_with`] to build.
#[derive(Clone, Copy, Debug)]
pub enum Project<'a> {
    /// The packages with these names, in the workspace around the working directory.
    Named(&'a [String]),
    /// That in or above this folder, if there is one.
    Around(&'a Path),
}

type Builder = dyn Fn(Project) -> Result<Vec<PathBuf>, Error> + Send + Sync;

/// Carries out studies, in this process or in workers.
#[derive(Clone)]
#[must_use]
pub struct Lab {
    worker_program: Option<PathBuf>,
    pub(crate) time_limit: Option<u32>,
    progress: Arc<dyn Fn(Progress) + Send + Sync>,
    is_stopped: Arc<dyn Fn() -> bool + Send + Sync>,
    builder: Option<Arc<Builder>>,
    command: Option<String>,
    snapshot: Option<Arc<Snapshot>>,
}

impl Lab {
    /// Runs models on the calling thread, one after another. A debugger reaches them, and a crash ends the program.
    pub fn in_process() -> Self {
        Self {
            worker_program: None,
            time_limit: None,
            progress: Arc::new(|_| {}),
            is_stopped: Arc::new(|| false),
            builder: None,
            command: None,
            snapshot: None,
        }
    }

    /// Runs each model in a process of this program, on every core. It is `cargo-ami` of this version, or any program
    /// that begins with [`Lab::with_workers`]. A test, which has no `main` of its own, gets its workers so.
    pub fn with_workers_of(program: impl Into<PathBuf>) -> Self {
        Self {
            worker_program: Some(program.into()),
            ..Self::in_process()
        }
    }

    /// Calls `progress` with each event of a study, from any thread.
    pub fn on_progress(mut self, progress: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.progress = Arc::new(progress);
        self
    }

    /// Ends a study with [`Error::Stopped`] once `is_stopped` gives true. A model in this process finishes its run first.
    pub fn stop_when(mut self, is_stopped: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.is_stopped = Arc::new(is_stopped);
        self
    }

    /// Takes a worker for hung once a link or a correlation has stood still for so many seconds, and at least one.
    ///
    /// Without it, a single run may take any time, and one of many has [`USUAL_TIMEOUT`]. A spec's own timeout comes first.
    pub fn timeout(mut self, seconds: u32) -> Self {
        self.time_limit = Some(seconds.max(1));
        self
    }

    /// For a study of many runs, which one of them must not hold up for ever.
    pub(crate) fn of_many(&self, seconds: Option<u32>) -> Self {
        self.clone()
            .timeout(seconds.or(self.time_limit).unwrap_or(USUAL_TIMEOUT))
    }

    /// Lets specs name projects. `build` gives the .ibs file of each, and may be called from any thread.
    pub fn building_with(
        mut self,
        build: impl Fn(Project) -> Result<Vec<PathBuf>, Error> + Send + Sync + 'static,
    ) -> Self {
        self.builder = Some(Arc::new(build));
        self
    }

    /// Records this command in each result, so that its page says how to repeat it.
    pub fn called_as(mut self, command: impl Into<String>) -> Self {
        self.command = Some(command.into());
        self
    }

    /// For a study of many runs, which all take each kit and file as it was when the study first read it.
    pub(crate) fn with_snapshot(&self) -> Result<Self, Error> {
        let mut lab = self.clone();
        if lab.snapshot.is_none() {
            lab.snapshot = Some(Snapshot::new()?.into());
        }
        Ok(lab)
    }

    /// The .ibs file that the study takes for this one.
    pub(crate) fn kept_kit(&self, ibs: &Path) -> Result<PathBuf, Error> {
        self.snapshot
            .as_ref()
            .map_or(Ok(ibs.into()), |snapshot| snapshot.kit(ibs))
    }

    /// Likewise for a file by itself.
    pub(crate) fn kept_file(&self, path: &Path) -> Result<PathBuf, Error> {
        self.snapshot
            .as_ref()
            .map_or(Ok(path.into()), |snapshot| snapshot.file(path))
    }

    /// The path that the user knows a kept file by.
    pub(crate) fn original(&self, path: &Path) -> PathBuf {
        self.snapshot
            .as_ref()
            .map_or(path.into(), |snapshot| snapshot.original(path))
    }

    pub(crate) fn origin(&self, kits: Vec<KitModel>, files: Vec<PathBuf>) -> Origin {
        let with_revision = |mut kit: KitModel| {
            let revision = kit.revision();
            for path in [&mut kit.ibs, &mut kit.ami]
                .into_iter()
                .chain(&mut kit.library)
            {
                *path = self.original(path);
            }
            (revision, kit)
        };
        let with_size = |path: PathBuf| (path.metadata().map_or(0, |file| file.len()), path);
        Origin {
            kits: kits.into_iter().map(with_revision).collect(),
            files: files.into_iter().map(with_size).collect(),
            command: self.command.clone(),
        }
    }

    pub(crate) fn tell(&self, progress: Progress) {
        (self.progress)(progress);
    }

    /// For a study within a study.
    pub(crate) fn quiet(&self) -> Self {
        self.clone().on_progress(|_| {})
    }

    pub(crate) fn require_not_stopped(&self) -> Result<(), Error> {
        if (self.is_stopped)() {
            Err(Error::Stopped)
        } else {
            Ok(())
        }
    }

    pub(crate) fn build(&self, project: Project) -> Result<Vec<PathBuf>, Error> {
        match (&self.builder, project) {
            (Some(build), _) => build(project),
            (None, Project::Around(_)) => Ok(Vec::new()),
            (None, Project::Named(_)) => Err(UsageError::NoBuilder.into()),
        }
    }

    /// `seconds` is the limit for each step. The inner error is the model's fault, and the outer one is not.
    pub(crate) fn run<J: Job>(
        &self,
        job: &J,
        seconds: Option<u32>,
        hear: &dyn Fn(usize, usize),
    ) -> Result<Result<J::Output, Crash>, Error> {
        self.require_not_stopped()?;
        let hear = |step: &Step| hear(step.share[0], step.share[1]);
        let is_stopped = &*self.is_stopped;

        let Some(program) = &self.worker_program else {
            return Ok(Ok(
                job.carry_out(&Watcher::new(&|step| hear(&step), is_stopped))
            ));
        };
        let time_limit = seconds.map(|seconds| Duration::from_secs(seconds.into()));
        Worker {
            program,
            time_limit,
            is_stopped,
            hear: &hear,
        }
        .run(job)
    }

    /// As `run`, for one of many jobs that can fail.
    pub(crate) fn try_run<T>(
        &self,
        job: &impl Job<Output = Result<T, Error>>,
    ) -> Result<Result<T, Error>, Error> {
        let output = self.run(job, self.time_limit, &|_, _| {})?;
        Ok(output.unwrap_or_else(|crash| Err(Error::Crash(crash))))
    }

    /// Works on each item, and keeps their order. `on_done` hears each output, with the number that have ended.
    ///
    /// A thread of the pool waits for one worker at a time, so studies within studies still take each core once.
    pub(crate) fn map<T: Sync, U: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> Result<U, Error> + Sync,
        on_done: impl Fn(&U, usize) + Sync,
    ) -> Result<Vec<U>, Error> {
        let done = AtomicUsize::new(0);
        let work = |item: &T| {
            let output = work(item)?;
            on_done(&output, 1 + done.fetch_add(1, Ordering::Relaxed));
            Ok(output)
        };

        // A vendor's model need not be safe on two threads.
        if self.worker_program.is_none() {
            return items.iter().map(work).collect();
        }
        items.par_iter().with_max_len(1).map(work).collect()
    }
}
