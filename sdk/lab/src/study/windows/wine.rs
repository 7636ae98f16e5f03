//! Compiles the small Windows host, and runs it under Wine.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use crate::error::Error;
use crate::files;
use crate::runner::Lab;

/// Either can compile the host.
const COMPILERS: [&[&str]; 2] = [
    &["x86_64-w64-mingw32-gcc"],
    &["zig", "cc", "-target", "x86_64-windows-gnu"],
];
/// The first start of Wine sets up its folder.
const TIME_TO_START: Duration = Duration::from_secs(300);
/// The first two would offer downloads, and the last would change the user's menus and file associations.
const SWITCHED_OFF: &str = "mscoree,mshtml,winemenubuilder.exe=";

pub struct Wine {
    /// The host and what it needs, by name.
    programs: Vec<(&'static str, Vec<u8>)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Ended,
    Hung,
    NeverStarted,
}

/// As a program under Wine names it.
pub fn path_of(path: &Path) -> String {
    format!("Z:{}", files::resolved(path).display()).replace('/', "\\")
}

fn silent(program: &str) -> Command {
    let mut command = Command::new(program);
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command
}

fn succeeds(command: &mut Command) -> bool {
    command.status().is_ok_and(|status| status.success())
}

impl Wine {
    /// The error says what this machine lacks.
    pub fn shared() -> Result<&'static Self, &'static str> {
        static WINE: OnceLock<Result<Wine, &str>> = OnceLock::new();
        let find = || {
            if !succeeds(silent("wine").arg("--version")) {
                return Err(
                    "Wine is not installed; on Debian or Ubuntu run `sudo apt-get install wine wine64`",
                );
            }
            let programs = COMPILERS.into_iter().find_map(compile);
            let programs = programs.ok_or("its host needs MinGW; on Debian or Ubuntu run `sudo apt-get install gcc-mingw-w64-x86-64`")?;
            Ok(Self { programs })
        };
        WINE.get_or_init(find).as_ref().map_err(|lack| *lack)
    }

    /// Gives the file that the host wrote. `time_limit` is for each trial.
    pub fn run(
        &self,
        lab: &Lab,
        asked: &[u8],
        time_limit: Duration,
    ) -> Result<(Vec<u8>, Ending), Error> {
        let folder = tempfile::tempdir().map_err(|_| Error::TemporaryFolder)?;
        let programs = self
            .programs
            .iter()
            .map(|(name, bytes)| (*name, &bytes[..]));
        for (name, bytes) in programs.chain([("asked", asked)]) {
            files::write_whole(&folder.path().join(name), bytes)?;
        }

        let mut command = silent("wine");
        command.arg("host.exe").current_dir(folder.path());
        command.stdin(Stdio::piped());
        command
            .env("WINEDEBUG", "-all")
            .env("WINEDLLOVERRIDES", SWITCHED_OFF);
        command.envs(own_prefix().map(|prefix| ("WINEPREFIX", prefix)));
        let failed = |cause: std::io::Error| Error::program("wine", cause);
        let mut child = command.spawn().map_err(failed)?;
        // The host ends when this closes, so it does not outlive a command that is killed.
        let _lifeline = child.stdin.take();

        let answered = folder.path().join("answered");
        let size = || fs::metadata(&answered).ok().map(|file| file.len());
        let mut last_size = None;
        let mut last_change = Instant::now();

        let mut ending = Ending::Ended;
        while child
            .wait_timeout(Duration::from_millis(100))
            .map_err(failed)?
            .is_none()
        {
            if size() != last_size {
                last_size = size();
                last_change = Instant::now();
            }
            let patience = if last_size.is_some() {
                time_limit
            } else {
                TIME_TO_START
            };
            if last_change.elapsed() > patience || lab.require_not_stopped().is_err() {
                child.kill().map_err(failed)?;
                ending = Ending::Hung;
            }
        }

        lab.require_not_stopped()?;
        Ok(fs::read(answered).map_or((Vec::new(), Ending::NeverStarted), |bytes| (bytes, ending)))
    }
}

/// Unless the user names a prefix, one in the cache is used, so that their own stays as it is.
fn own_prefix() -> Option<PathBuf> {
    if std::env::var_os("WINEPREFIX").is_some() {
        return None;
    }
    let cache = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let cache = cache.or_else(|| Some(std::env::home_dir()?.join(".cache")))?;

    let prefix = cache.join("cargo-ami/wine");
    fs::create_dir_all(&prefix).ok().map(|()| prefix)
}

fn compile(compiler: &[&str]) -> Option<Vec<(&'static str, Vec<u8>)>> {
    let folder = tempfile::tempdir().ok()?;

    let build = |name: &'static str, source: &str, flags: &[&str]| {
        fs::write(folder.path().join("source.c"), source).ok()?;
        let mut command = silent(compiler[0]);
        command
            .args(&compiler[1..])
            .args(["source.c", "-o", name])
            .args(flags);

        succeeds(command.current_dir(folder.path())).then_some(())?;
        Some((name, fs::read(folder.path().join(name)).ok()?))
    };
    Some(vec![
        build("host.exe", include_str!("host.c"), &[])?,
        build(
            "bcryptprimitives.dll",
            include_str!("random_shim.c"),
            &["-shared", "-ladvapi32"],
        )?,
    ])
}
