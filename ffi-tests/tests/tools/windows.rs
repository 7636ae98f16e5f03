//! The check that runs a kit's DLL.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use ffi_tests::{c_kit, cli, edit, end_by, has_tool, processes_in, root, run, wait_until};
use serde_json::Value;

const MINGW: &str = "x86_64-w64-mingw32-gcc";
const LINUX: &str = "Executable Linux_gcc_64 link.so link.ami\n";
const WINDOWS: &str = "Executable Windows_gcc_64 link.dll link.ami\n";

/// A sound Linux library, beside a DLL with this fault.
fn kit_with_dll(fault: &str, lines: &str) -> tempfile::TempDir {
    let kit = c_kit("-DFAULT=NONE");
    let mut compile = Command::new(MINGW);
    compile.args([
        "-O1",
        "-shared",
        "-o",
        "link.dll",
        &format!("-DFAULT={fault}"),
    ]);
    run(compile
        .arg(root().join("ffi-tests/c/faulty.c"))
        .current_dir(kit.path()))
    .exits(0);

    edit(&kit.path().join("link.ibs"), LINUX, lines);
    kit
}

fn outcome(check: &mut Command) -> Value {
    let result = run(check.args(["check", "link.ibs", "--json", "--timeout", "5"])).json();
    let checks = result["models"][0]["checks"].as_array().unwrap();
    let outcome = checks
        .iter()
        .find(|check| check["name"] == "windows")
        .unwrap();

    assert_eq!(result["passed"], outcome["verdict"] != "fail", "{result}");
    outcome.clone()
}

#[test]
#[ignore = "it needs Wine; .ci/run includes it"]
fn a_dll_that_differs_from_its_so_is_caught() {
    if !has_tool(MINGW, &["--version"]) || !has_tool("wine", &["--version"]) {
        return;
    }
    let both = format!("{LINUX}{WINDOWS}");

    for (fault, lines, verdict, evidence) in [
        ("NONE", &*both, "pass", "the Linux library"),
        ("NONE", WINDOWS, "pass", "no Linux library"),
        ("VIEWS_DISAGREE", &both, "fail", "differs"),
        ("GLITCHES_WHEN_ON", &both, "fail", "mode"),
        ("SKIPS_AGGRESSORS", &both, "fail", "Init's response"),
        ("FORGETS_OUTPUT", &both, "fail", "level"),
        ("FAILS_INIT", &both, "fail", "AMI_Init failed: echo must be"),
        ("CRASHES", &both, "fail", "crashed"),
        ("HANGS", &both, "fail", "hung"),
    ] {
        let kit = kit_with_dll(fault, lines);
        let found = outcome(&mut cli!().command(kit.path()));
        assert_eq!(found["verdict"], verdict, "{fault}: {found}");
        assert!(
            found["evidence"].as_str().unwrap().contains(evidence),
            "{fault}: {found}"
        );
    }

    let kit = kit_with_dll("CRASHES", &both);
    let without_wine = outcome(cli!().command(kit.path()).env("PATH", ""));
    assert!(
        without_wine["evidence"]
            .as_str()
            .unwrap()
            .starts_with("the DLL was not run: Wine is not installed")
    );
}

#[test]
#[ignore = "it needs Wine; .ci/run includes it"]
fn wine_leaves_the_users_menus_alone_and_its_host_ends_with_the_command() {
    if !has_tool(MINGW, &["--version"]) || !has_tool("wine", &["--version"]) {
        return;
    }
    let kit = kit_with_dll("HANGS", WINDOWS);
    let temporary = tempfile::tempdir().unwrap();

    // Not every build of Wine runs its menu builder, so a script in front of it notes what it is told.
    let script = kit.path().join("wine");
    let notes = kit.path().join("overrides");
    let path = std::env::var("PATH").unwrap();
    let text = format!(
        "#!/bin/sh\necho \"$WINEDLLOVERRIDES\" > {notes:?}\nPATH='{path}' exec wine \"$@\"\n"
    );
    fs::write(&script, text).unwrap();
    fs::set_permissions(script, fs::Permissions::from_mode(0o755)).unwrap();

    // Debian's Wine keeps its server's socket in TMPDIR, so this one must not share a prefix with other tests.
    let prefix = kit.path().join("prefix");
    let own_wine = [("WINEPREFIX", &*prefix), ("TMPDIR", temporary.path())];
    let mut check = cli!().command(kit.path());
    check
        .args(["check", "link.ibs"])
        .env("PATH", format!("{}:{path}", kit.path().display()))
        .envs(own_wine);
    let mut child = check.stdout(Stdio::null()).spawn().unwrap();

    let hosts = || {
        let mut running = processes_in(temporary.path());
        running.retain(|line| line.starts_with("host.exe"));
        running.len()
    };
    let has_answered = |folder: fs::DirEntry| folder.path().join("answered").exists();
    wait_until(|| {
        temporary
            .path()
            .read_dir()
            .unwrap()
            .flatten()
            .any(has_answered)
    });
    assert_eq!(hosts(), 1);
    end_by(9, &mut child);
    wait_until(|| hosts() == 0);
    run(Command::new("wineserver").arg("--wait").envs(own_wine)).exits(0);

    let overrides = fs::read_to_string(notes).unwrap();
    let mut switched_off = overrides.trim().strip_suffix('=').unwrap().split(',');
    assert!(switched_off.any(|name| name == "winemenubuilder.exe"));
}
