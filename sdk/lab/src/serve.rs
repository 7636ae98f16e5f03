//! Makes a program its own worker.

use std::ffi::OsString;
use std::path::Path;

use crate::error::Error;
use crate::runner::{Job, Lab, WORKER_WORD, serve};
use crate::study::{CheckJob, CorrelationJob, DatasheetJob, LinkJob, ToleranceJob, TrialsJob};

/// The name of a job, and what serves it.
type Server = (&'static str, fn(&Path) -> i32);

const fn server<J: Job>() -> Server {
    (J::NAME, serve::<J>)
}

const SERVERS: [Server; 6] = [
    server::<LinkJob>(),
    server::<ToleranceJob>(),
    server::<CorrelationJob>(),
    server::<CheckJob>(),
    server::<TrialsJob>(),
    server::<DatasheetJob>(),
];

impl Lab {
    /// Runs each model in a copy of this program, on every core. A crash or a hang is then an [`Error::Crash`].
    ///
    /// **Call it first in `main`.** In such a copy this call does the work and ends the process, so whatever stands
    /// before it is repeated for every run.
    pub fn with_workers() -> Result<Self, Error> {
        let arguments: Vec<OsString> = std::env::args_os().collect();
        if let [_, word, job, folder] = &arguments[..]
            && word == WORKER_WORD
            && let Some((_, serve)) = SERVERS.iter().find(|(name, _)| job == name)
        {
            std::process::exit(serve(folder.as_ref()));
        }

        let program =
            std::env::current_exe().map_err(|cause| Error::program("this program again", cause))?;
        Ok(Self::with_workers_of(program))
    }
}
