//! What the outside tests and the benchmarks share: running programs and studies, and making each kit once.

#![forbid(unsafe_code)]

mod kits;
mod linked;
mod links;
#[cfg(doctest)]
mod manual;
mod processes;
mod project;
mod released;
mod study;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, Once, PoisonError};

pub use kits::{Kits, Leg, MATCHED};
pub use linked::write_linked_kit;
pub use links::{
    Arrival, INTERVAL, cursor_rows, cursor_text, falls_to, lossless, number, sigmas_at, tail,
    touchstone, warning, write_cursors,
};
pub use processes::{end_by, processes_in, wait_until};
pub use project::Project;
pub use released::{ReleasedLink, assert_has_fields, released_interface, released_links};
pub use study::{assert_refused, sim, sim_spec};

/// The kits of the examples. That of `redriver_rx` also holds `redriver_tx`.
pub const EXAMPLES: [&str; 14] = [
    "gain",
    "tx_ffe",
    "rx_ctle_dfe",
    "rx_pam4",
    "rx_adc",
    "rx_mixed_signal",
    "tx_200g",
    "rx_200g",
    "pcie5_tx",
    "pcie5_rx",
    "redriver_rx",
    "trained_tx",
    "trained_rx",
    "ddr5_rx",
];

/// Whether the whole matrix is to be run, as before a release.
pub fn is_whole_matrix() -> bool {
    std::env::var_os("AMI_TEST_MATRIX").is_some()
}

/// For the benchmarks: the folder that the variable AMI_BASELINE names, with another version's kits and `cargo-ami`.
pub fn baseline() -> Option<PathBuf> {
    std::env::var_os("AMI_BASELINE").map(users_path)
}

/// Cargo runs a benchmark in its package's folder, not in the user's.
pub fn users_path(path: impl AsRef<Path>) -> PathBuf {
    PathBuf::from(std::env::var_os("PWD").unwrap_or_default()).join(path)
}

/// The top of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("this crate is in a workspace")
}

/// What a finished program left.
#[derive(Debug)]
pub struct Finished {
    /// `None` after a signal.
    pub code: Option<i32>,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl Finished {
    /// Asserts the exit status.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that either stream holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// Standard output as JSON.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error} in:\n{}\n{}", self.stdout, self.stderr))
    }
}

/// Runs a program to its end.
#[track_caller]
pub fn run(command: &mut Command) -> Finished {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Finished {
        code: output.status.code(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}

/// Says that a test is skipped, past the capture of its output. In CI, what can be installed must be there.
pub fn skip(reason: &str, ci_installs_it: bool) {
    assert!(
        !(ci_installs_it && std::env::var_os("CI").is_some()),
        "CI must not skip: {reason}"
    );
    let test = std::thread::current().name().unwrap_or("main").to_owned();
    let _ = writeln!(std::io::stderr(), "skipped in {test}: {reason}");
}

/// Whether a program that CI installs answers; if not, the test is said to be skipped.
pub fn has_tool(program: impl AsRef<OsStr>, arguments: &[&str]) -> bool {
    let answers = Command::new(&program)
        .args(arguments)
        .output()
        .is_ok_and(|output| output.status.success());
    if !answers {
        let command = format!("{} {}", program.as_ref().display(), arguments.join(" "));
        skip(&format!("`{command}` does not run"), true);
    }
    answers
}

/// A file or folder of the public data that lies beside the repository.
pub fn shared_data(name: &str) -> Option<PathBuf> {
    let path = Some(root().join("../shared/data").join(name)).filter(|path| path.exists());
    if path.is_none() {
        skip("there is no ../shared/data", false);
    }
    path
}

/// A file of the manual's made-up circuit.
pub fn circuit(name: &str) -> PathBuf {
    root().join("docs/fitting/data").join(name)
}

/// The blocks of code of a page in one language.
pub fn blocks_of(page: &str, language: &str) -> Vec<String> {
    let page = std::fs::read_to_string(root().join(page)).expect("a page");
    let fence = format!("```{language}\n");
    let block = |rest: &str| rest.split("```").next().unwrap_or_default().into();
    page.split(&fence).skip(1).map(block).collect()
}

/// The text of one of our own small files.
pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(root().join("ffi-tests/fixtures").join(name))
        .expect("the fixture exists")
}

/// `old.ami` with what real files of its age do and the standard forbids: an open bound, and Default beside Value.
pub fn ami_with_old_habits() -> String {
    fixture("old.ami").replace("3 0 9", "3 0 NA").replace(
        "(Format Value \"a\")",
        "(Format Value \"a\") (Default \"b\")",
    )
}

/// A folder with every fixture, and the C model that `link.ibs` names, compiled with these flags.
pub fn c_kit(flags: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let fixtures = root().join("ffi-tests/fixtures").read_dir();
    for entry in fixtures.expect("the fixtures").flatten() {
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).expect("a copy");
    }
    let mut compile = Command::new("cc");
    compile
        .args(["-O2", "-shared", "-fPIC", "-o", "link.so"])
        .args(flags.split_whitespace());
    run(compile
        .arg(root().join("ffi-tests/c/faulty.c"))
        .arg("-lm")
        .current_dir(folder.path()))
    .exits(0);
    folder
}

/// Replaces every `old` in a file, which must hold one.
#[track_caller]
pub fn edit(path: &Path, old: &str, new: &str) {
    let text = std::fs::read_to_string(path).expect("the file is text");
    assert!(text.contains(old), "no `{old}` in {}", path.display());
    std::fs::write(path, text.replace(old, new)).expect("the file can be written");
}

/// Wine, with nothing to ask and nothing to say.
pub fn wine() -> Command {
    let mut command = Command::new("wine");
    command
        .env("WINEDEBUG", "-all")
        .env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
    command
}

/// What the official checker prints for a file; `None` unless the variable IBISCHK names it. Its status is always 0.
pub fn ibischk(file: &Path) -> Option<String> {
    let Some(program) = std::env::var_os("IBISCHK") else {
        skip("IBISCHK does not name the official checker", false);
        return None;
    };
    let needs_wine = Path::new(&program)
        .extension()
        .is_some_and(|extension| extension == "exe")
        && !cfg!(windows);
    let mut command = if needs_wine {
        wine()
    } else {
        Command::new(&program)
    };
    let kind = file
        .extension()?
        .to_str()
        .filter(|extension| *extension != "ibs")
        .map(|extension| format!("-{extension}"));
    command
        .args(needs_wine.then_some(&program))
        .args(["-caution", "-numbered"])
        .args(kind)
        .arg(file.file_name()?);
    let finished = run(command.current_dir(file.parent()?));
    Some(finished.says("IBISCHK").stdout)
}

/// The command under test, and a folder for what it builds. Make one with [`cli!`].
#[derive(Clone, Copy, Debug)]
pub struct Cli {
    /// The binary.
    pub program: &'static str,
    /// Cargo's folder for tests' files.
    pub scratch: &'static str,
    /// The test program's name, which keeps its kits apart from those of the others.
    pub user: &'static str,
}

/// The [`Cli`] of the calling test or benchmark.
#[macro_export]
macro_rules! cli {
    () => {
        $crate::Cli {
            program: env!("CARGO_BIN_EXE_ami-under-test"),
            scratch: env!("CARGO_TARGET_TMPDIR"),
            user: env!("CARGO_CRATE_NAME"),
        }
    };
}

impl Cli {
    /// The command, to be run in `folder`. All projects share one target folder, and so their compiled dependencies.
    pub fn command(self, folder: &Path) -> Command {
        let mut command = Command::new(self.program);
        command
            .current_dir(folder)
            .env("CARGO_TARGET_DIR", self.scratch)
            .env("CARGO_TERM_COLOR", "never");
        command
    }

    /// Runs the command in `folder`. The arguments are split at blanks, and each `{}` stands for the next path.
    #[track_caller]
    pub fn run(self, folder: &Path, arguments: &str, paths: &[&Path]) -> Finished {
        let mut paths = paths.iter();
        let words = arguments.split_whitespace().map(|word| {
            if word == "{}" {
                paths.next().expect("a path").as_os_str()
            } else {
                word.as_ref()
            }
        });
        run(self.command(folder).args(words))
    }

    /// The folder with the kits of some examples or test models, built with these flags and this environment.
    pub fn kits_with(
        self,
        models: &[&str],
        flags: &str,
        environment: &[(String, String)],
    ) -> PathBuf {
        let mut kits = PathBuf::new();
        for some in models.chunk_by(|a, b| workspace_of(a) == workspace_of(b)) {
            let selection = format!("-p {}", some.join(" -p "));
            kits = self.build(&workspace_of(some[0]), &selection, flags, environment);
        }
        kits
    }

    /// Builds the selection once, and gives the folder of all kits with these flags.
    fn build(
        self,
        workspace: &Path,
        selection: &str,
        flags: &str,
        environment: &[(String, String)],
    ) -> PathBuf {
        static BUILT: Mutex<BTreeMap<String, Arc<Once>>> = Mutex::new(BTreeMap::new());
        let out = Path::new(self.scratch)
            .join("kits")
            .join(self.user)
            .join(format!("kit{}", flags.replace(' ', "")));
        let arguments = format!("build {selection} {flags}");

        let key = format!("{} {arguments}", workspace.display());
        let once = BUILT
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key)
            .or_insert_with(|| Once::new().into())
            .clone();
        once.call_once(|| {
            let mut command = self.command(workspace);
            command
                .args(arguments.split_whitespace())
                .arg("--out")
                .arg(&out)
                .envs(environment.iter().cloned());
            let stderr = run(&mut command).exits(0).stderr;
            assert!(!stderr.contains("warning"), "{stderr}");
        });
        out
    }

    /// The .ibs file of the kit that `sim` would build, which takes a fraction of the time and gives the same bits.
    pub fn trial(self, model: &str) -> PathBuf {
        static BUILT: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
        let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
        let copy = Path::new(self.scratch)
            .join("kits")
            .join(self.user)
            .join("trial")
            .join(model);

        // Another test may have the command build it again.
        if built.insert(model.into()) {
            let arguments = format!("check --static -p {model}");
            self.run(&workspace_of(model), &arguments, &[]).exits(0);
            std::fs::create_dir_all(&copy).expect("a folder");
            let kit = Path::new(self.scratch).join("ami-build/kits").join(model);
            run(Command::new("cp").arg("-R").arg(kit.join(".")).arg(&copy)).exits(0);
        }
        copy.join(format!("{model}.ibs"))
    }

    /// The .ibs file of the kit that `build` makes with no flags. The first call builds every model of its workspace.
    pub fn shipped(self, model: &str) -> PathBuf {
        let kits = self.build(&workspace_of(model), "--workspace", "", &[]);
        kits.join(model).join(format!("{model}.ibs"))
    }
}

/// The Linux library of a kit of ours.
pub fn library_of(ibs: &Path) -> PathBuf {
    let model = ibs.file_stem().expect("a file").display();
    ibs.with_file_name(format!("{model}_linux_x86_64.so"))
}

/// The project of an example or a test model.
pub fn source_of(model: &str) -> PathBuf {
    let example = root().join("example-models").join(model);
    if example.exists() {
        example
    } else {
        root().join("ffi-tests/models").join(model)
    }
}

fn workspace_of(model: &str) -> PathBuf {
    if root().join("example-models").join(model).exists() {
        root().into()
    } else {
        root().join("ffi-tests/models")
    }
}

/// One of our Python scripts, under the interpreter that the variable PYTHON names or else `python3`.
/// `None` if that lacks `module`.
pub fn python_script(name: &str, module: &str) -> Option<Command> {
    let python = std::env::var_os("PYTHON").unwrap_or("python3".into());
    let mut command = Command::new(&python);
    command
        .arg("-B")
        .arg(root().join("ffi-tests/python").join(name));
    has_tool(python, &["-c", &format!("import {module}")]).then_some(command)
}

/// Each check that did not pass and was not skipped, as `name verdict`, with all their evidence.
pub fn flagged(report: &serde_json::Value) -> (Vec<String>, String) {
    let of_each = report["models"]
        .as_array()
        .unwrap()
        .iter()
        .map(|model| model["checks"].as_array().unwrap());
    assert!(of_each.len() > 0 && of_each.clone().all(|checks| checks.len() == 22));
    let flagged = || {
        of_each
            .clone()
            .flatten()
            .filter(|check| check["verdict"] == "fail" || check["verdict"] == "warning")
    };
    let text = |check: &serde_json::Value, key: &str| check[key].as_str().unwrap().to_owned();
    (
        flagged()
            .map(|check| text(check, "name") + " " + &text(check, "verdict"))
            .collect(),
        flagged().map(|check| text(check, "evidence")).collect(),
    )
}

/// The columns of a plain table of numbers, below any headings.
pub fn columns_of(text: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| -> Option<Vec<f64>> {
        let cells = line.split([',', ' ', '\t']).filter(|cell| !cell.is_empty());
        cells.map(|cell| cell.parse().ok()).collect()
    };
    let lines = text.lines().filter(|line| !line.is_empty());
    let rows = lines.map(row).skip_while(Option::is_none);
    let rows: Vec<Vec<f64>> = rows.map(|row| row.expect("a row of numbers")).collect();
    let column = |column: usize| rows.iter().map(|row| row[column]).collect();
    (0..rows[0].len()).map(column).collect()
}
