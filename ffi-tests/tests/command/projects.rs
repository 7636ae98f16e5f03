//! `cargo ami new`, `build` and `package`, as an author meets them.

use std::fs;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use ami_format::ami::AmiFile;
use ffi_tests::{cli, fixture, ibischk, run, shared_data};

use crate::ami;

/// Only the library differs from that of a kit for shipping, and this one compiles several times sooner.
const BUILD: &str = "build --debug --out out";

#[test]
#[ignore = "it builds many projects; .ci/run includes it"]
fn each_template_qualifies_and_simulates_unedited() {
    for (name, template) in [
        ("my-blank", "blank"),
        ("the_longest_name_that_fits_in_ibis", "tx-ffe"),
        ("my_rx", "rx-ctle-dfe"),
        ("my_mixed", "rx-mixed-signal"),
        ("my_adc", "rx-adc"),
        ("my_200g", "rx-200g"),
        ("my_fitted", "rx-fitted"),
    ] {
        let project = cli!().project(name, &format!("--template {template}"), &[]);
        assert_eq!(
            project.run("qualify --json").exits(0).json()["check"]["models"][0]["checks"][0]["verdict"],
            "pass"
        );
        let result = project
            .run("sim --rate 10G --loss 5 --json")
            .exits(0)
            .json();
        assert!(
            result["errors"] == 0
                && result[if template == "tx-ffe" { "tx" } else { "rx" }]["model"] == *project.name,
            "{result}"
        );
        project
            .run("build --debug --out out --ami-version ratified --target x86_64-unknown-linux-gnu")
            .exits(0);
        assert!(
            ibischk(&project.kit_file("ibs")).is_none_or(|report| report.contains("File Passed"))
        );
    }
}

#[test]
fn new_overwrites_nothing_and_suggests_a_name() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("mine/src")).unwrap();
    fs::write(folder.path().join("mine/src/lib.rs"), "precious").unwrap();
    ami(folder.path(), "new mine")
        .exits(1)
        .says("already exists");
    assert_eq!(
        fs::read_to_string(folder.path().join("mine/src/lib.rs")).unwrap(),
        "precious"
    );
    ami(folder.path(), "new 56G-Rx")
        .exits(2)
        .says("try `model_56g_rx`");
    ami(folder.path(), "build").exits(2).says("cargo ami new");
    assert_eq!(
        (
            folder.path().read_dir().unwrap().count(),
            folder.path().join("mine").read_dir().unwrap().count()
        ),
        (1, 1)
    );
    fs::write(folder.path().join("Cargo.toml"), "[workspace]\n").unwrap();
    ami(
        folder.path(),
        "ami new inside --sdk-git https://example.org/sdk",
    )
    .exits(0);
    let manifest = fs::read_to_string(folder.path().join("inside/Cargo.toml")).unwrap();
    assert!(
        manifest.contains("ami-sdk = { git = \"https://example.org/sdk\" }")
            && manifest.ends_with("[workspace]\n")
    );
}

#[test]
fn the_role_of_a_ported_model_follows_the_name_of_its_file() {
    let folder = tempfile::tempdir().unwrap();
    for (file, root, role) in [
        ("serdes_TX.ami", "link", "Tx"),
        ("a_rx.ami", "txrx", "Rx"),
        ("a.ami", "my_tx", "Tx"),
    ] {
        fs::write(
            folder.path().join(file),
            fixture("link.ami").replace("(link", &format!("({root}")),
        )
        .unwrap();
        let project = cli!().project("ported", "--from {}", &[&folder.path().join(file)]);
        assert!(
            fs::read_to_string(project.folder.join("src/lib.rs"))
                .unwrap()
                .contains(&format!("Role::{role};"))
        );
    }
}

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn the_version_follows_the_flag_then_the_manifest_then_the_model() {
    let project = cli!().project("versions", "", &[]);
    let declared = || {
        AmiFile::read(&project.kit_text("ami"), Path::new(""))
            .0
            .unwrap()
            .reserved[0]
            .clone()
    };
    let version = || (declared().name, declared().default_values()[0].to_string());
    project.run(BUILD).exits(0).says("`--ami-version ratified`");
    assert_eq!(version(), ("AMI_Version".into(), "\"2.0\"".into()));
    cli!()
        .run(
            &project.folder,
            "check --static {}",
            &[&project.kit_file("ibs")],
        )
        .exits(0)
        .says("warning[A021]")
        .says("ibischk, rejects this");
    cli!()
        .run(
            &project.folder,
            "check --static --strict {}",
            &[&project.kit_file("ibs")],
        )
        .exits(1)
        .says("error[A021]");
    project
        .run("build --debug --out out --ami-version 5.0")
        .exits(0);
    assert!(
        declared().name == "Init_Returns_Impulse"
            && project
                .kit_text("ibs")
                .starts_with("[IBIS Ver]           5.0")
    );
    assert!(project.kit_text("ami").contains(
        "(Use_Init_Output\n      (Usage Info)\n      (Type Boolean)\n      (Format Value False))"
    ));
    project.edit(
        "src/lib.rs",
        "aggressors: u32,",
        "aggressors: u32, #[ami(reserved = Rx_Noise)] noise: f64,",
    );
    project.run(BUILD).exits(0).says("uses Rx_Noise");
    assert_eq!(version().1, "\"6.0\"");
    project.edit(
        "Cargo.toml",
        "# ami-version = \"ratified\"",
        "ami-version = \"7.1\"",
    );
    project.run(BUILD).exits(0);
    project
        .run("build --out out --ami-version 2.0")
        .exits(1)
        .says("Rx_Noise needs AMI version 6.0");
    assert_eq!(version().1, "\"7.1\"");
    project
        .run("build --ami-version 9")
        .exits(2)
        .says("use ratified");
}

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn a_mistake_names_its_fix_and_leaves_the_last_kit_alone() {
    let project = cli!().project("mistakes", "", &[]);
    project.run(BUILD).exits(0);
    let before = (project.kit_text("ibs"), project.kit_text("ami"));
    let section = "[package.metadata.ami]\n";
    for (file, old, new, message) in [
        ("Cargo.toml", "swing =", "swign =", "unknown field `swign`"),
        (
            "Cargo.toml",
            "capacitance = 1e-13",
            "capacitance = 0.5",
            "give it in farads",
        ),
        (
            "Cargo.toml",
            "capacitance = 1e-13",
            "capacitance = \"1p\"",
            "such as 1e-13",
        ),
        (
            "Cargo.toml",
            section,
            &format!("{section}pairs = [{{ pins = [\"a b\", \"c\"] }}]\n"),
            "cannot be a pin name",
        ),
        (
            "Cargo.toml",
            section,
            &format!(
                "{section}submodels = [{{ name = \"s\", type = \"Dynamic_clamp\", mode = \"Driving\", impedance = 90.0 }}]\n"
            ),
            "error[I024]",
        ),
        (
            "src/lib.rs",
            "export_model!(Equaliser);",
            "// Not exported.",
            "add `export_model!",
        ),
        (
            "src/lib.rs",
            "Max_Init_Aggressors, default = 64)]\n    aggressors: u32",
            "Tx_Rj)]\n    jitter: f64",
            "error[A026]",
        ),
    ] {
        project.edit(file, old, new);
        project.run(BUILD).exits(1).says(message);
        project.edit(file, new, old);
    }
    project
        .run("build --target x86_64-pc-windows-msvc")
        .exits(1);
    project
        .run("build --target wasm32-wasip1")
        .exits(2)
        .says("use --target with");
    assert_eq!((project.kit_text("ibs"), project.kit_text("ami")), before);
    assert_eq!(project.folder.join("out").read_dir().unwrap().count(), 1);
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn a_profile_that_aborts_on_a_panic_is_refused() {
    let project = cli!().project("aborts", "", &[]);
    project.edit(
        "Cargo.toml",
        "[profile.dev]",
        "[profile.release]\npanic = \"abort\"\n[profile.dev]",
    );
    project
        .run("build --out out")
        .exits(1)
        .says("a panic would end the simulator");
    assert!(!project.kit_file("ibs").exists());
}

#[test]
fn parameter_trees_are_written_only_on_request() {
    let project = cli!().project("trees", "", &[]);
    fs::write(
        project.folder.join("trees.txt"),
        "(a (b 1)) | a comment\n(c \"x\n[End]\")",
    )
    .unwrap();
    project.edit(
        "Cargo.toml",
        "# manufacturer",
        "parameter-trees = \"trees.txt\"\n#",
    );
    project.run(BUILD).exits(0).says("never adopted");
    assert!(project.kit_text("ibs").contains(
        "[Begin Parameter Trees]\n (a\n   (b 1))\n (c \"x\n [End]\")\n[End Parameter Trees]"
    ));
}

#[test]
fn an_analog_teams_file_is_copied_with_the_model_grafted_in() {
    let project = cli!().project("grafted", "", &[]);
    let original = fixture("link.ibs")
        .replace("[Diff Pin]", "[Package Model] two_pins\n[Diff Pin]")
        .replace('\n', "\r\n");
    fs::write(project.folder.join("link.ibs"), &original).unwrap();
    fs::write(project.folder.join("part.pkg"), fixture("part.pkg")).unwrap();
    project.edit(
        "Cargo.toml",
        "# manufacturer",
        "analog = { file = \"link.ibs\", model = \"receiver\" }\n#",
    );
    project
        .run(BUILD)
        .exits(1)
        .says("`buffer` would have no effect");
    project.edit(
        "Cargo.toml",
        "[package.metadata.ami.buffer]",
        "[package.metadata.unused]",
    );
    project
        .run(BUILD)
        .exits(0)
        .says("[File Name] changes from link.ibs to grafted.ibs");
    let line = "Linux_rustc_64 grafted_linux_x86_64.so grafted.ami";
    assert_eq!(
        project.kit_text("ibs"),
        original
            .replace("link.ibs", "grafted.ibs")
            .replace("Linux_gcc_64 link.so link.ami", line)
    );
    assert!(project.folder.join("out/grafted/part.pkg").exists());
    project
        .run("build --debug --out ..")
        .exits(1)
        .says("would overwrite your");
    assert_eq!(
        fs::read_to_string(project.folder.join("link.ibs")).unwrap(),
        original
    );
}

/// Every parameter, less what porting documents as changing: the version, line breaks, and `typ` beside a `Default`.
fn essence(path: &Path) -> Vec<String> {
    let file = AmiFile::read(&fs::read_to_string(path).unwrap(), path)
        .0
        .unwrap();
    let parameters = file
        .parameters()
        .into_iter()
        .filter(|(path, _)| path != "AMI_Version");
    let mut lines: Vec<String> = parameters
        .map(|(path, p)| {
            let is_generated = ["Init_Returns_Impulse", "GetWave_Exists"].contains(&&*path);
            let words: Vec<&str> = p
                .description
                .split_whitespace()
                .filter(|_| !is_generated)
                .collect();
            let allowed = p.allowed().replace("inf", "2.147483647e9");
            format!(
                "{path} {} {:?} {} {:?} {allowed} {:?} {words:?}",
                p.usage,
                p.types,
                p.format.name(),
                p.default_values(),
                p.tips
            )
        })
        .collect();
    lines.sort();
    lines
}

#[test]
#[ignore = "it builds many projects; .ci/run includes it"]
fn a_ported_model_gives_back_the_same_parameters() {
    let full = cli!().trial("full_tx");
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("old.ami"),
        ffi_tests::ami_with_old_habits(),
    )
    .unwrap();
    let mut files = vec![
        full.with_extension("ami"),
        full.with_file_name("full_rx.ami"),
        folder.path().join("old.ami"),
    ];
    files.push(cli!().trial("retimer_rx").with_file_name("retimer_tx.ami"));
    files.extend(
        shared_data("ibis")
            .iter()
            .flat_map(|folder| ["example_tx.ami", "example_rx.ami"].map(|name| folder.join(name))),
    );
    for (index, old) in files.iter().enumerate() {
        let project = cli!().project(&format!("ported{index}"), "--from {}", &[old]);
        assert!(!project.run(BUILD).exits(0).stderr.contains("warning"));
        assert_eq!(essence(&project.kit_file("ami")), essence(old));
        if index < 2 {
            assert_eq!(
                project.kit_text("ami").split_once('\n').unwrap().1,
                fs::read_to_string(old).unwrap().split_once('\n').unwrap().1
            );
        }
    }
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn a_package_is_reproducible_and_refused_when_a_check_fails() {
    let project = cli!().project("shipped", "", &[]);
    project.edit(
        "src/lib.rs",
        "/// Flat gain in dB.",
        "/// Flat <b>gain</b> in dB.",
    );
    let zip = project.folder.join("out/shipped-0.1.0.zip");
    project.run("package --debug").exits(2);
    project.run(BUILD).exits(0);
    let stderr = project
        .run("package --out out")
        .exits(0)
        .says("loads on glibc 2.")
        .stderr;
    let last_line = stderr.trim_end().lines().last().unwrap();
    assert!(last_line.starts_with("note: AMI_Version is \"2.0\""));

    let (_, glibc) = stderr.split_once("loads on glibc 2.").unwrap();
    let minor: u32 = glibc.split([' ', '.']).next().unwrap().parse().unwrap();
    assert_eq!(stderr.contains("will not load on RHEL 8"), minor > 28);

    let first = fs::read(&zip).unwrap();
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(&first)).unwrap();
    let names = archive.file_names().map(|name| name.unwrap().into_owned());
    let names: Vec<String> = names.collect();
    let ends = ".ami .ibs _guide.html _linux_x86_64.so _parameters.html".split(' ');
    let expected: Vec<String> = ends.map(|end| format!("shipped/shipped{end}")).collect();
    assert_eq!(names[1..], expected);
    assert!(
        archive.by_index(4).unwrap().size() < 1_000_000,
        "the debug library was packaged"
    );
    let mut sheet = String::new();
    archive
        .by_index(5)
        .unwrap()
        .read_to_string(&mut sheet)
        .unwrap();
    assert!(
        sheet.contains(
            "<td>a number from -12 to 12</td><td>Flat &lt;b&gt;gain&lt;/b&gt; in dB.</td>"
        )
    );

    fs::remove_dir_all(project.folder.join("out")).unwrap();
    project.edit("src/lib.rs", "//! An", "//!  An");
    run(cli!()
        .command(&project.folder)
        .args(["package", "--out", "out"])
        .env("TZ", "Asia/Tokyo"))
    .exits(0);
    assert!(fs::read(&zip).unwrap() == first);

    project
        .run("package --out out --strict")
        .exits(1)
        .says("was not packaged");
    project.edit(
        "src/lib.rs",
        "*sample *= self.gain",
        "*sample *= 2.0 * self.gain",
    );
    project
        .run("package --out out")
        .exits(1)
        .says("init-vs-getwave");
    assert!(fs::read(&zip).unwrap() == first);
}

#[test]
fn the_version_in_a_manifest_reaches_the_models_under_with() {
    let [owner, companion] = ["owner", "companion"].map(|name| cli!().project(name, "", &[]));
    let unset = "# ami-version = \"ratified\"";
    let with = format!("with = [{:?}]", companion.folder);
    owner.edit("Cargo.toml", unset, &format!("ami-version = '7.0'\n{with}"));

    let versions = || {
        owner.run(BUILD).exits(0);
        ["owner.ami", "companion.ami"].map(|name| {
            let path = owner.kit_file("ami").with_file_name(name);
            let (file, _) = AmiFile::read(&fs::read_to_string(&path).unwrap(), &path);
            file.unwrap().reserved[0].default_values()[0].to_string()
        })
    };
    assert_eq!(versions(), ["\"7.0\"", "\"7.0\""]);

    companion.edit("Cargo.toml", unset, "ami-version = '6.1'");
    assert_eq!(versions(), ["\"7.0\"", "\"6.1\""]);
}

#[test]
fn the_cargo_c_that_is_advised_is_the_one_that_ci_compiles() {
    let project = cli!().project("advised", "", &[]);
    let cargo = project.folder.join("cargo");
    let script = format!(
        "#!/bin/sh\n[ $1 != cbuild ] && exec '{}' \"$@\"\n",
        env!("CARGO")
    );
    fs::write(&cargo, script).unwrap();
    fs::set_permissions(&cargo, fs::Permissions::from_mode(0o755)).unwrap();

    let mut command = cli!().command(&project.folder);
    let refused = run(command
        .args(["build", "--builder", "cargo-c"])
        .env("CARGO", cargo))
    .exits(1);
    let advice = refused.stderr.split('`').nth(1).unwrap();
    assert!(advice.contains("cargo-c --version"), "{advice}");
    for file in [".ci/tools", "docs/shipping.md"] {
        let text = fs::read_to_string(ffi_tests::root().join(file)).unwrap();
        assert!(text.contains(advice), "no `{advice}` in {file}");
    }
}
