//! The built libraries in a host written in C: on Linux, under valgrind, for an old glibc, and on Windows under Wine.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ami_format::library::Library;
use ffi_tests::{
    EXAMPLES, Finished, cli, has_tool, ibischk, is_whole_matrix, library_of, root, run, skip, wine,
};
use tempfile::TempDir;

use crate::KERNELS;

const TEST_MODELS: [&str; 3] = ["probe", "init_only", "wave_only"];
const EXTRAS: [&str; 2] = ["extras", "trained_tx"];
const MINGW: &str = "x86_64-w64-mingw32-gcc";
const WINDOWS: &str = "--target x86_64-pc-windows-gnu --ami-version ratified";
const BOTH_PLATFORMS: &str =
    "--target x86_64-unknown-linux-gnu --target x86_64-pc-windows-gnu --ami-version ratified";

/// The examples that run on other platforms and under valgrind.
fn examples_elsewhere() -> &'static [&'static str] {
    if is_whole_matrix() {
        &KERNELS
    } else {
        &["tx_ffe", "rx_adc"]
    }
}

/// Those, and in the whole matrix the test models.
fn models_elsewhere() -> Vec<&'static str> {
    let mut models = examples_elsewhere().to_vec();
    if is_whole_matrix() {
        models.extend(EXTRAS.iter().rev().chain(&TEST_MODELS));
    }
    models
}

fn shipped(model: &str) -> PathBuf {
    library_of(&cli!().shipped(model))
}

/// The host programs, compiled against the header that cbindgen makes from the Rust types.
struct Host {
    folder: TempDir,
    launcher: fn(&Path) -> Command,
}

impl Host {
    fn compile(compiler: &str, libraries: &[&str], launcher: fn(&Path) -> Command) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let header = cbindgen::Builder::new()
            .with_src(root().join("sdk/ami/src/boundary/abi.rs"))
            .with_language(cbindgen::Language::C);
        let types = [
            "AmiInitFn",
            "AmiGetWaveFn",
            "AmiCloseFn",
            "AmiResolveFn",
            "AmiResolveCloseFn",
        ];
        let header = types
            .into_iter()
            .fold(header, cbindgen::Builder::include_item);
        header
            .generate()
            .unwrap()
            .write_to_file(folder.path().join("ami.h"));
        for program in ["any_model", "test_models", "extras"] {
            let mut command = Command::new(compiler);
            command.args([
                "-O1",
                "-Wall",
                "-Werror",
                "-Wno-unused-function",
                "-I.",
                "-o",
                &format!("{program}.exe"),
            ]);
            run(command
                .arg(root().join(format!("ffi-tests/c/{program}.c")))
                .args(libraries)
                .current_dir(folder.path()))
            .exits(0);
        }
        Self { folder, launcher }
    }

    fn linux() -> Self {
        Self::compile("cc", &["-ldl", "-lm", "-pthread"], |program| {
            Command::new(program)
        })
    }

    fn command(&self, program: &str) -> Command {
        let mut command = (self.launcher)(&self.folder.path().join(format!("{program}.exe")));
        // With this set, a panic that reached the default hook would print at length.
        command.env("RUST_BACKTRACE", "1");
        command
    }

    fn any_model(&self, mode: &str, library: &Path, model: &str) -> Command {
        let mut command = self.command("any_model");
        command.arg(mode).arg(library).arg(model);
        command
    }

    fn passes_examples(&self, examples: &[&str], library: impl Fn(&str) -> PathBuf) {
        for model in examples {
            passed(run(&mut self.any_model("rules", &library(model), model)));
        }
    }

    /// The test models fail, panic and train on purpose.
    fn passes_test_models(&self, library: impl Fn(&str) -> PathBuf) {
        passed(run(self
            .command("test_models")
            .args(TEST_MODELS.map(&library))
            .arg("1000")));

        let empty = tempfile::tempdir().unwrap();
        passed(run(self
            .command("extras")
            .args(EXTRAS.map(&library))
            .current_dir(empty.path())));
        assert_eq!(empty.path().read_dir().unwrap().count(), 0);
    }
}

/// Wine can exit 0 having run nothing, and a model must print nothing, so the output is exactly the closing line.
#[track_caller]
fn passed(finished: Finished) {
    let finished = finished.exits(0);
    let checks = finished
        .stdout
        .trim_end()
        .strip_suffix(" checks, 0 failures")
        .and_then(|count| count.parse::<u32>().ok());
    assert!(
        checks > Some(100) && finished.stderr.is_empty(),
        "{}\n{}",
        finished.stdout,
        finished.stderr
    );
}

fn dumped(command: &mut Command) -> Vec<f64> {
    let numbers: Vec<f64> = run(command)
        .exits(0)
        .says(" 0 failures")
        .stdout
        .lines()
        .filter_map(|line| line.trim().parse().ok())
        .collect();
    assert!(numbers.len() > 10_000);
    numbers
}

fn exports(model: &str) -> Vec<&'static str> {
    match model {
        "init_only" => vec!["AMI_Close", "AMI_Init"],
        "extras" => vec![
            "AMI_Close",
            "AMI_GetWave",
            "AMI_Init",
            "AMI_Resolve",
            "AMI_Resolve_Close",
        ],
        _ => vec!["AMI_Close", "AMI_GetWave", "AMI_Init"],
    }
}

#[test]
fn every_rule_holds_for_a_trial_library() {
    Host::linux().passes_examples(&["gain", "rx_ctle_dfe"], |model| {
        library_of(&cli!().trial(model))
    });
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn every_rule_holds_on_linux() {
    let host = Host::linux();
    host.passes_examples(&KERNELS, shipped);
    host.passes_test_models(shipped);
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn every_instruction_set_gives_the_same_bits() {
    let host = Host::linux();
    let dump = |model: &str, set: &str| {
        dumped(
            host.any_model("dump", &shipped(model), model)
                .env("AMI_SDK_SIMD", set),
        )
    };

    for set in ["avx2", "avx512"] {
        // A library falls back on what the processor has, and would then be compared with itself.
        if !has_instruction_set(set) {
            skip(&format!("this processor lacks {set}"), false);
            continue;
        }
        for model in KERNELS.into_iter().chain(["rx_200g"]) {
            assert!(
                dump(model, set) == dump(model, "sse2"),
                "{model} with {set}"
            );
        }
    }
}

/// By the test that the kernels use.
fn has_instruction_set(set: &str) -> bool {
    let level = fearless_simd::Level::new();
    if set == "avx512" {
        level.as_avx512().is_some()
    } else {
        level.as_avx2().is_some()
    }
}

#[test]
#[ignore = "it needs valgrind; .ci/run includes it"]
fn valgrind_finds_no_error_and_nothing_lost() {
    if !has_tool("valgrind", &["--version"]) {
        return;
    }
    let launcher = |program: &Path| {
        let mut command = Command::new("valgrind");
        // Valgrind 3.19 cannot decode one valid form of AVX's `vmovq`. The kernels are one source for all instruction sets.
        command.env("AMI_SDK_SIMD", "sse2");
        command
            .args([
                "-q",
                "--error-exitcode=9",
                "--leak-check=full",
                "--errors-for-leak-kinds=definite,indirect,possible",
            ])
            .arg(program);
        command
    };
    let host = Host {
        launcher,
        ..Host::linux()
    };
    host.passes_examples(examples_elsewhere(), shipped);
    host.passes_test_models(shipped);
    for model in examples_elsewhere() {
        passed(run(&mut host.any_model("cycles", &shipped(model), model)));
    }
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn only_the_standards_functions_are_exported_by_either_builder() {
    let defined = |library: &Path| {
        let listing = run(Command::new("nm")
            .args(["-D", "--defined-only"])
            .arg(library))
        .exits(0)
        .stdout;
        listing
            .lines()
            .map(|line| line.rsplit(' ').next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    for model in EXAMPLES.into_iter().chain(TEST_MODELS).chain(EXTRAS) {
        assert_eq!(defined(&shipped(model)), exports(model));
    }
    for builder in ["cargo", "cargo-c"]
        .into_iter()
        .filter(|builder| *builder == "cargo" || has_tool("cargo", &["cbuild", "--help"]))
    {
        let library = cli!()
            .kits_with(&["tx_ffe"], &format!("--builder {builder}"), &[])
            .join("tx_ffe/tx_ffe_linux_x86_64.so");
        assert_eq!(defined(&library), exports("tx_ffe"));
        let bytes = fs::read(&library).unwrap();
        assert!(bytes.len() < 500_000, "{} bytes", bytes.len());
        assert_no_local_path(&bytes);
    }
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn no_example_takes_mathematics_or_a_newer_glibc_from_the_system() {
    // It has no mathematics, so it needs what the standard library does.
    let least_glibc = Library::open(&shipped("init_only")).unwrap().glibc;

    for model in EXAMPLES {
        let library = shipped(model);
        assert!(
            Library::open(&library).unwrap().glibc <= least_glibc,
            "{model}"
        );

        let imports = run(Command::new("nm")
            .args(["-D", "--undefined-only"])
            .arg(&library))
        .exits(0)
        .stdout;
        for function in [
            "atan2", "cos", "exp", "exp10", "hypot", "log", "log10", "pow", "sin", "sincos",
        ] {
            assert!(
                !imports.contains(&format!(" {function}@")),
                "{model} calls {function}"
            );
        }
    }
}

#[track_caller]
fn assert_no_local_path(library: &[u8]) {
    let text = String::from_utf8_lossy(library);
    for folder in [
        root().into(),
        std::env::home_dir().unwrap(),
        "/usr/lib/rustlib".into(),
        PathBuf::from("/usr/src"),
    ] {
        assert!(
            !text.contains(&format!("{}/", folder.display())),
            "the library names {}",
            folder.display()
        );
    }
}

#[test]
#[ignore = "it builds for another platform; .ci/run includes it"]
fn a_library_for_glibc_2_17_needs_nothing_newer_and_keeps_every_rule() {
    if !has_tool("cargo-zigbuild", &["zig", "cc", "--", "--version"]) {
        return;
    }
    let kits = cli!().kits_with(&models_elsewhere(), "--glibc 2.17", &[]);
    let old_library = |model: &str| {
        let library = kits.join(format!("{model}/{model}_linux_x86_64.so"));
        let symbols = run(Command::new("objdump").arg("-T").arg(&library))
            .exits(0)
            .stdout;
        let minors = symbols.split("GLIBC_2.").skip(1).map(|rest| {
            rest.split(|c: char| !c.is_ascii_digit())
                .next()
                .unwrap()
                .parse::<u32>()
                .unwrap()
        });
        let (newest, read) = (minors.max().unwrap(), Library::open(&library).unwrap());
        assert!(
            newest <= 17
                && read.glibc.unwrap()[..2] == [2, newest]
                && read.exports == exports(model)
        );
        library
    };

    let host = Host::linux();
    host.passes_examples(examples_elsewhere(), old_library);
    if is_whole_matrix() {
        host.passes_test_models(old_library);
    }
}

/// The environment that builds for Windows. Without the installed target, AMI_TEST_BUILD_STD_RUSTC names a compiler
/// whose standard library's source is there.
fn windows_environment() -> Option<Vec<(String, String)>> {
    if !(has_tool(MINGW, &["--version"]) && has_tool("wine", &["--version"])) {
        return None;
    }
    let installed = run(Command::new("rustc").args([
        "--print",
        "target-libdir",
        "--target",
        "x86_64-pc-windows-gnu",
    ]))
    .stdout;
    if Path::new(installed.trim()).is_dir() {
        return Some(Vec::new());
    }
    let rustc = std::env::var("AMI_TEST_BUILD_STD_RUSTC")
        .inspect_err(|_| skip("run `rustup target add x86_64-pc-windows-gnu`", true))
        .ok()?;
    // A folder of its own, or the two compilers would keep replacing each other's work.
    let folder = format!("{}/build-std", cli!().scratch);
    let settings = [
        ("RUSTC", &*rustc),
        ("CARGO_TARGET_DIR", &folder),
        ("RUSTC_BOOTSTRAP", "1"),
        ("CARGO_UNSTABLE_BUILD_STD", "std,panic_unwind"),
    ];
    Some(
        settings
            .map(|(name, value)| (name.into(), value.into()))
            .into(),
    )
}

#[test]
#[ignore = "it builds for another platform; .ci/run includes it"]
fn every_rule_holds_on_windows_with_the_same_output() {
    let Some(environment) = windows_environment() else {
        return;
    };
    let launcher = |program: &Path| {
        let mut command = wine();
        command.arg(program);
        command
    };
    let (linux, windows) = (Host::linux(), Host::compile(MINGW, &[], launcher));
    let shim = windows.folder.path().join("bcryptprimitives.dll");
    run(Command::new(MINGW)
        .arg("-shared")
        .arg(root().join("sdk/lab/src/study/windows/random_shim.c"))
        .arg("-o")
        .arg(&shim)
        .arg("-ladvapi32"))
    .exits(0);
    // The first start of Wine prints its own set-up.
    run(&mut windows.command("any_model"));
    let kits = cli!().kits_with(&models_elsewhere(), WINDOWS, &environment);
    let dll = |model: &str| kits.join(format!("{model}/{model}_windows_x86_64.dll"));
    windows.passes_examples(examples_elsewhere(), dll);
    if is_whole_matrix() {
        windows.passes_test_models(dll);
        assert_eq!(
            Library::open(&dll("extras")).unwrap().exports,
            exports("extras")
        );
    }

    for model in examples_elsewhere() {
        let (dll, kit) = (dll(model), tempfile::tempdir().unwrap());
        let on_windows = dumped(&mut windows.any_model("dump", &dll, model));
        let on_linux = dumped(&mut linux.any_model("dump", &shipped(model), model));
        assert!(on_windows == on_linux, "{model}");
        assert_eq!(Library::open(&dll).unwrap().exports, exports(model));
        assert_no_local_path(&fs::read(&dll).unwrap());
        for file in dll
            .parent()
            .unwrap()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .chain([shim.clone()])
        {
            fs::copy(&file, kit.path().join(file.file_name().unwrap())).unwrap();
        }
        let ibs = kit.path().join(format!("{model}.ibs"));
        assert_eq!(executables(&ibs), 1);
        cli!()
            .run(root(), "check --static --strict {}", &[&ibs])
            .exits(0);
        // Only a library that it has loaded can be found to lack the optional AMI_Resolve.
        if let Some(report) = ibischk(&ibs) {
            assert!(
                report.contains("File Passed")
                    && report.contains("AMI_Resolve")
                    && !report.contains("C1514"),
                "{report}"
            );
        }
    }

    let both = cli!()
        .kits_with(&["tx_ffe"], BOTH_PLATFORMS, &environment)
        .join("tx_ffe/tx_ffe.ibs");
    assert_eq!(executables(&both), 2);
    let checked = cli!().run(root(), "check --strict {}", &[&both]).exits(0);
    checked.says("under Wine: the same bits as the Linux library");
    if is_whole_matrix() {
        the_command_checks_and_simulates_on_windows(&environment, &shim, &both);
    }
}

fn executables(ibs: &Path) -> usize {
    fs::read_to_string(ibs)
        .unwrap()
        .matches("\nExecutable ")
        .count()
}

/// It is built for Windows, and runs the DLL of a kit that has one for each system.
fn the_command_checks_and_simulates_on_windows(
    environment: &[(String, String)],
    shim: &Path,
    ibs: &Path,
) {
    let target = Path::new(cli!().scratch).join("windows-command");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root()).envs(environment.iter().cloned());
    cargo.args([
        "build",
        "-p",
        "cargo-ami",
        "--target",
        "x86_64-pc-windows-gnu",
        "--profile",
        "quick",
    ]);
    run(cargo.arg("--target-dir").arg(&target)).exits(0);

    let folder = target.join("x86_64-pc-windows-gnu/quick");
    fs::copy(shim, folder.join(shim.file_name().unwrap())).unwrap();
    let kit = ibs.parent().unwrap();
    let under_wine = |arguments: &str| {
        let mut command = wine();
        command
            .arg(folder.join("cargo-ami.exe"))
            .args(arguments.split(' '));
        run(command.current_dir(kit)).exits(0).json()
    };

    let check = under_wine("check tx_ffe.ibs --samples-per-ui 8 --timeout 300 --json");
    assert!(
        check["models"][0]["library"]
            .as_str()
            .unwrap()
            .ends_with(".dll")
    );
    assert_eq!(check["models"][0]["checks"][0]["verdict"], "pass");

    let sim = "sim --tx tx_ffe.ibs --rate 10G --loss 8 --symbols 2000 --samples-per-ui 8 --json";
    let heights = [under_wine(sim), cli!().run(kit, sim, &[]).json()]
        .map(|result| result["eye_height"].as_f64().unwrap());
    assert!(
        heights[0] > 0.1 && (heights[0] - heights[1]).abs() < 1e-6,
        "{heights:?}"
    );
}
