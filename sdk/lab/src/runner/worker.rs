//! Runs a job in a child process, so that a model's crash or hang is a result and not the end of the program.
//!
//! The job and its result travel in files, since a model may write anything to the standard streams.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use super::job::{Job, Step, Watcher};
use super::lifeline;
use crate::error::{Crash, Ending, Error};

/// A worker's first argument. It has the version, so that no other reads a job.
pub const WORKER_WORD: &str = concat!("--ami-lab-worker-", env!("CARGO_PKG_VERSION"));

const JOB: &str = "job";
const RESULT: &str = "result";
const STEPS: &str = "steps.txt";
const ERRORS: &str = "stderr.txt";

/// The status of a worker that could not use its folder, which is no fault of the model. It is EX_IOERR of sysexits.h.
const FOLDER_FAILED: i32 = 74;

/// The worker's side. Gives its exit status.
pub fn serve<J: Job>(folder: &Path) -> i32 {
    let serve = || {
        lifeline::watch(folder).ok()?;
        let job: J = postcard::from_bytes(&fs::read(folder.join(JOB)).ok()?).ok()?;
        let steps = File::create(folder.join(STEPS)).ok()?;
        let hear = |step: Step| drop((&steps).write_all(step.to_line().as_bytes()));
        let output = job.carry_out(&Watcher::new(&hear, &|| false));

        // By now the library is unloaded, so a crash in that is caught too.
        fs::write(folder.join(RESULT), postcard::to_allocvec(&output).ok()?).ok()
    };
    serve().map_or(FOLDER_FAILED, |()| 0)
}

/// One job in one child process.
pub struct Worker<'a> {
    pub program: &'a Path,
    /// For each step. Without one, the model may also print to the terminal.
    pub time_limit: Option<Duration>,
    pub is_stopped: &'a dyn Fn() -> bool,
    pub hear: &'a dyn Fn(&Step),
}

impl Worker<'_> {
    /// The inner error is the model's fault. The outer one is not, and stops a whole study.
    pub fn run<J: Job>(&self, job: &J) -> Result<Result<J::Output, Crash>, Error> {
        let temporary = tempfile::tempdir().map_err(|_| Error::TemporaryFolder)?;
        let folder = temporary.path();
        let job = postcard::to_allocvec(job).map_err(|_| Error::PathNotUnicode)?;
        fs::write(folder.join(JOB), job).map_err(|_| Error::TemporaryFolder)?;
        let _lifeline = lifeline::hold(folder).map_err(|_| Error::TemporaryFolder)?;

        let mut child = self.start(J::NAME, folder)?;
        let mut steps = Steps::default();
        let status = self.wait(&mut child, folder, &mut steps);
        if !matches!(status, Ok(Some(_))) {
            let _ = child.kill().and_then(|()| child.wait());
        }

        let status = status?;
        if status.is_some_and(|status| status.code() == Some(FOLDER_FAILED)) {
            return Err(Error::TemporaryFolder);
        }
        if steps.file.is_none() {
            return Err(Error::NoWorker(self.program.into()));
        }

        let result = fs::read(folder.join(RESULT))
            .ok()
            .filter(|_| status.is_some_and(|status| status.success()));
        let output = result.and_then(|bytes| postcard::from_bytes(&bytes).ok());
        Ok(output.ok_or_else(|| Crash {
            ending: self.ending(status),
            step: steps.last.and_then(|step| shortened(&step.words)),
            last_words: last_line(&folder.join(ERRORS)),
        }))
    }

    fn start(&self, job_name: &str, folder: &Path) -> Result<Child, Error> {
        let mut command = Command::new(self.program);
        command
            .args([WORKER_WORD, job_name])
            .arg(folder)
            .stdin(Stdio::null());
        // So that a crash leaves no files of training behind.
        command.env(if cfg!(windows) { "TMP" } else { "TMPDIR" }, folder);

        if self.time_limit.is_some() {
            let errors = File::create(folder.join(ERRORS)).map_err(|_| Error::TemporaryFolder)?;
            command.stdout(Stdio::null()).stderr(errors);
        } else {
            command.stdout(std::io::stderr());
        }
        command
            .spawn()
            .map_err(|cause| Error::program(self.program, cause))
    }

    /// `None` if it has hung.
    fn wait(
        &self,
        child: &mut Child,
        folder: &Path,
        steps: &mut Steps,
    ) -> Result<Option<ExitStatus>, Error> {
        let mut step_start = Instant::now();
        loop {
            let status = child.wait_timeout(Duration::from_millis(200));
            let status = status.map_err(|cause| Error::program(self.program, cause))?;
            if (self.is_stopped)() {
                return Err(Error::Stopped);
            }

            if let Some(step) = steps.newest(folder) {
                (self.hear)(step);
                step_start = Instant::now();
            }
            let has_hung = self
                .time_limit
                .is_some_and(|limit| step_start.elapsed() > limit);
            if status.is_some() || has_hung {
                return Ok(status);
            }
        }
    }

    fn ending(&self, status: Option<ExitStatus>) -> Ending {
        match status {
            None => Ending::Hung {
                seconds: self.time_limit.unwrap_or_default().as_secs(),
            },
            // On Windows a crash shows as a negative code.
            Some(status) if status.code().is_some_and(|code| code >= 0) => Ending::Exited {
                status: status.to_string(),
            },
            Some(status) => Ending::Crashed {
                status: status.to_string(),
            },
        }
    }
}

/// The steps that a worker has announced.
#[derive(Default)]
struct Steps {
    /// `None` until the worker has read its job.
    file: Option<File>,
    last: Option<Step>,
}

impl Steps {
    /// The last of those since the previous call.
    fn newest(&mut self, folder: &Path) -> Option<&Step> {
        if self.file.is_none() {
            self.file = File::open(folder.join(STEPS)).ok();
        }
        let mut lines = String::new();
        self.file.as_mut()?.read_to_string(&mut lines).ok()?;

        let step = Step::from_line(lines.lines().next_back()?)?;
        Some(self.last.insert(step))
    }
}

fn last_line(path: &Path) -> Option<String> {
    let bytes = fs::read(path).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    text.lines().rev().find_map(shortened)
}

/// `None` for a line without words.
fn shortened(line: &str) -> Option<String> {
    let words: String = line.trim().chars().take(200).collect();
    (!words.is_empty()).then_some(words)
}
