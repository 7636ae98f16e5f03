//! The archive, and the guide in it.

use std::fs::{self, File};
use std::process::Command;

use ffi_tests::{ibischk, run};

use crate::ami;

use crate::{receiver, write};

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
