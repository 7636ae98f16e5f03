//! The archive, and the guide in it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use ffi_tests::{cli, end_by, ibischk, run};

use crate::{ami, receiver, write};

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn an_archive_stands_alone_and_its_guide_tells_what_the_files_do_not() {
    let project = receiver("handed");
    let guide = "guide = { text = \"guide.txt\", files = [\"LICENSE\"] }";
    project.edit(
        "Cargo.toml",
        "# ami-version",
        &format!("{guide}\nami-version"),
    );
    write(
        &project,
        "guide.txt",
        "# Support\n\nWrite to <sales>\nat any time.\n",
    );
    project
        .run("package --out out")
        .exits(1)
        .says("LICENSE, which cannot be read");

    write(&project, "LICENSE", "All rights reserved.\n");
    project
        .run("package --out out")
        .exits(1)
        .says("no case has run short_reach");
    project.edit(
        "qualify.toml",
        "{ loss = 3 }",
        "{ loss = 3, sweep = ['rx-model'] }",
    );
    project.run("package --out out").exits(0);
    let elsewhere = tempfile::tempdir().unwrap();
    let zip = project.folder.join("out/handed-0.1.0.zip");
    let mut archive = zip::ZipArchive::new(File::open(&zip).unwrap()).unwrap();
    archive.extract(elsewhere.path()).unwrap();

    let kit = elsewhere.path().join("handed");
    ami(&kit, "check . --strict --samples-per-ui 16").exits(0);
    let sums = run(Command::new("sha256sum")
        .args(["--check", "SHA256SUMS"])
        .current_dir(&kit))
    .exits(0);
    assert_eq!(
        sums.says("LICENSE: OK").stdout.lines().count(),
        archive.len() - 1
    );
    if let Some(report) = ibischk(&kit.join("handed.ibs")) {
        assert!(report.contains("File Passed"), "{report}");
    }

    let guide = fs::read_to_string(kit.join("handed_guide.html")).unwrap();
    for part in [
        "<h2>Support</h2>\n<p>Write to &lt;sales&gt; at any time.</p>",
        ">ctle</text>",
        ">ctle.peaking_db</text>",
        "<td>B2</td><td>B1 (true)</td>",
        "<td>dfe.mode</td><td>&quot;Off&quot;</td><td>&quot;Adapt&quot;</td>",
        "needs 15000 UI",
        "<h3>long line at each corner: pass</h3>",
        "It passed the conformance checks.",
    ] {
        assert!(guide.contains(part), "no `{part}` in {guide}");
    }

    let before = fs::read(&zip).unwrap();
    project.edit("qualify.toml", "min = 0.02", "min = 2");
    project
        .run("package --out out")
        .exits(1)
        .says("`short line`");
    assert!(fs::read(&zip).unwrap() == before);
}

/// Every file below `folder`, with its bytes.
fn files_in(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            files.extend(files_in(&path));
        } else {
            files.insert(path.clone(), fs::read(path).unwrap());
        }
    }
    files
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn a_package_that_fails_or_is_interrupted_leaves_the_last_good_one() {
    const PACKAGE: &str = "package --out out --builder cargo";
    let project = cli!().project("kept", "", &[]);
    // The case names the kit where it will stand, as one with a repeater must.
    let plan = |symbols: u32| {
        let sim = format!("rate = '10G', loss = 0, symbols = {symbols}, rx = 'out/kept'");
        let text =
            format!("[[case]]\nname = 'wire'\nsim = {{ {sim} }}\nlimits.eye_height.min = 0.7\n");
        write(&project, "qualify.toml", &text);
    };
    plan(2000);
    project.run(PACKAGE).exits(0);
    let out = project.folder.join("out");
    let good = files_in(&out);
    assert_eq!(good.len(), 4);

    // Half of 1 V misses the limit, which the kit in `out` keeps.
    project.edit("src/lib.rs", "default = 0.0", "default = -6.0");
    project.run(PACKAGE).exits(1).says("`wire`");
    assert!(files_in(&out) == good);
    project
        .run(&format!("{PACKAGE} --no-plan --strict"))
        .exits(1)
        .says("A021");
    assert!(files_in(&out) == good);

    plan(1_000_000_000);
    for signal in [15, 9] {
        let mut command = cli!().command(&project.folder);
        command.args(PACKAGE.split(' '));
        let mut child = command
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains("Running 1 case")));

        end_by(signal, &mut child);
        assert!(files_in(&out) == good);
    }
}

#[test]
fn each_pin_has_its_own_package() {
    let project = receiver("pinned");
    let loss_at = |pin: &str| {
        let flags = format!(
            "sim --rate 28G --loss 0 --symbols 100 --json --set rx.ctle.mode=Off --set rx.dfe.mode=Off --rx-pin {pin}"
        );
        project.run(&flags).exits(0).json()["eye_height"]
            .as_f64()
            .unwrap()
    };
    assert!(loss_at("B1") < 0.9 * loss_at("A1"));
    project
        .run("sim --rate 28G --rx-pin C1")
        .exits(2)
        .says("A1");

    project.edit("Cargo.toml", "dfe.mode = \"Off\"", "dfe.mod = \"Off\"");
    project
        .run("check --static")
        .exits(1)
        .says("the nearest is `dfe.mode`");
}

#[test]
fn junit_names_its_class_for_jenkins_and_no_old_report_outlasts_a_run() {
    let kit = ffi_tests::c_kit("-DFAULT=NONE");
    let file = |name: &str| kit.path().join(name);
    let plan = "[[case]]\nname = 'short'\nsim = { rate = '10G', loss = 3, symbols = 1000 }\nlimits.errors.max = 0\n";
    fs::write(file("plan.toml"), plan).unwrap();
    fs::write(file("broken.toml"), "[[case]").unwrap();
    let qualify = |arguments: &str| {
        ami(
            kit.path(),
            &format!("qualify {arguments} --junit junit.xml --report page.html"),
        )
    };

    qualify("plan.toml --rx link.ibs");
    let junit = fs::read_to_string(file("junit.xml")).unwrap();
    assert_eq!(junit.matches("classname=\"link\"").count(), 2, "{junit}");

    for early_end in [
        "broken.toml --rx link.ibs",
        "gone.toml",
        "plan.toml --rx gone.ibs",
    ] {
        for report in ["junit.xml", "page.html"] {
            fs::write(file(report), "an earlier pass").unwrap();
        }
        assert_ne!(qualify(early_end).code, Some(0));
        assert!(
            !file("junit.xml").exists() && !file("page.html").exists(),
            "{early_end}"
        );
    }

    ami(kit.path(), "qualify broken.toml --junit link.ami").exits(2);
    assert!(file("link.ami").exists());
}
