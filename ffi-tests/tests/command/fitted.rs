//! A model that is built from fitted tables.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use ami_host::kit::KitModel;
use ami_sdk::Timing;
use ffi_tests::{Project, blocks_of, circuit, cli, ibischk, number, run, shared_data};

const BUILD: &str = "build --debug --out out";

fn fitted_project(name: &str) -> Project {
    cli!().project(name, "--template rx-fitted", &[])
}

/// The gain in dB that Init applies at each frequency.
fn gains_db(
    ibs: &Path,
    settings: &[(&str, &str)],
    timing: Timing,
    frequencies: &[f64],
) -> Vec<f64> {
    let model = KitModel::all_in(ibs).unwrap()[0].load().unwrap();
    let settings: Vec<_> = settings
        .iter()
        .map(|(path, value)| (path.to_string(), value.to_string()))
        .collect();
    let mut impulse = vec![0.0; (1e-8 / timing.sample_interval()) as usize];
    impulse[0] = 1.0;

    let lane = model
        .init(&[impulse], timing, &model.input(&settings).unwrap())
        .started()
        .unwrap();
    let gain = |hertz: &f64| {
        let turned = |(row, sample): (usize, &f64)| {
            let (sine, cosine) = (TAU * hertz * row as f64 * timing.sample_interval()).sin_cos();
            (sample * cosine, sample * sine)
        };
        let (real, imaginary) = lane.columns[0]
            .iter()
            .enumerate()
            .map(turned)
            .fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        20.0 * f64::hypot(real, imaginary).log10()
    };
    frequencies.iter().map(gain).collect()
}

fn dc_gain_db(project: &Project, settings: &[(&str, &str)]) -> f64 {
    let settings = [&[("ctle.mode", "Fixed")], settings].concat();
    gains_db(
        &project.kit_file("ibs"),
        &settings,
        Timing::new(1e-12, 32e-12).unwrap(),
        &[0.0],
    )[0]
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn the_tutorial_goes_from_csv_files_to_a_correlated_package() {
    let project = fitted_project("my_rx");
    fs::create_dir(project.folder.join("data")).unwrap();
    for name in ["ac_typ.csv", "ac_slow.csv", "small.csv", "large.csv"] {
        fs::copy(circuit(name), project.folder.join("data").join(name)).unwrap();
    }

    let plan = &blocks_of("docs/fitting/README.md", "toml")[0];
    fs::write(project.folder.join("qualify.toml"), plan).unwrap();

    let steps = blocks_of("docs/fitting/README.md", "sh");
    let mut printed = String::new();
    for (index, step) in steps.iter().enumerate().skip(1) {
        if index == 3 {
            fs::write(
                project.folder.join("src/lib.rs"),
                &blocks_of("docs/fitting/README.md", "rust,ignore")[0],
            )
            .unwrap();
        }
        for command in step.replace("\\\n", "").lines().map(|line| {
            line.split('#')
                .next()
                .unwrap()
                .strip_prefix("cargo ami ")
                .unwrap()
        }) {
            printed += &project.run(command).exits(0).stdout;
        }
    }

    for line in blocks_of("docs/fitting/README.md", "text").concat().lines() {
        assert!(printed.contains(line), "no `{line}` in:\n{printed}");
    }
    let kit = project.folder.join("kits/my_rx");
    let mut names: Vec<_> = kit
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    names.sort();
    assert_eq!(names, ["my_rx.ami", "my_rx.ibs", "my_rx_linux_x86_64.so"]);
    assert!(ibischk(&kit.join("my_rx.ibs")).is_none_or(|report| report.contains("File Passed")));

    // Neither the tables' text nor a probe is in the library.
    let library = kit.join("my_rx_linux_x86_64.so");
    let bytes = String::from_utf8_lossy(&fs::read(&library).unwrap()).into_owned();
    assert!(
        ["pole_1_hz", "ctle.csv", "probe"]
            .iter()
            .all(|text| !bytes.contains(text))
    );
    let mut nm = std::process::Command::new("nm");
    let symbols = run(nm.args(["-D", "--defined-only"]).arg(&library));
    assert_eq!(symbols.stdout.lines().count(), 3);
    project
        .run("sim --rate 28G --rx kits/my_rx --probe ctle")
        .exits(2)
        .says("cannot be probed");

    let wrong = "correlate --rx kits/my_rx --input data/small.csv --reference data/small.csv --rate 28G --set ctle.mode=Fixed --set dfe.mode=Off --max-error 0.3";
    project
        .run(&format!("{wrong} --set ctle.setting=1"))
        .exits(1)
        .says("over --max-error");
    project
        .run(&format!("{wrong} --set ctle.setting=2 --corner slow"))
        .exits(1)
        .says("over --max-error");
}

#[test]
#[ignore = "it builds for shipping; .ci/run includes it"]
fn a_transistor_level_ctle_is_fitted_and_correlated() {
    let Some(data) = shared_data("ctle") else {
        return;
    };
    let project = fitted_project("transistors");
    let run = |command: &str, files: &[&str]| {
        let files: Vec<_> = files.iter().map(|name| data.join(name)).collect();
        cli!().run(
            &project.folder,
            command,
            &files.iter().map(|path| &**path).collect::<Vec<_>>(),
        )
    };

    for (file, table) in [("ac_typ.csv", "ctle.csv"), ("ac_slow.csv", "slow.csv")] {
        let result = run(
            &format!("fit {{}} --max-frequency 20G --out {table} --json"),
            &[file],
        )
        .exits(0)
        .json();
        let curves = result["curves"].as_array().unwrap();
        assert!(
            curves.len() == 8
                && curves
                    .iter()
                    .all(|curve| curve["poles"].as_array().unwrap().len() <= 4
                        && number(curve, "gain_error_db") <= 0.05)
        );
    }
    project.edit(
        "src/lib.rs",
        "typ = \"ctle.csv\"",
        "typ = \"ctle.csv\", slow = \"slow.csv\"",
    );
    project.run(BUILD).exits(0);

    let mut worst = 0f64;
    for (file, corner) in [("ac_typ.csv", "typ"), ("ac_slow.csv", "slow")] {
        let table = ffi_tests::columns_of(&fs::read_to_string(data.join(file)).unwrap());
        let frequencies: Vec<f64> = table[0]
            .iter()
            .copied()
            .take_while(|hertz| *hertz <= 20e9)
            .collect();
        for (code, samples_per_ui) in
            (0..8).flat_map(|code| [16.0, 32.0, 64.0].map(|samples| (code, samples)))
        {
            let settings = [
                ("ctle.mode", "Fixed"),
                ("ctle.setting", &code.to_string()),
                ("ctle.corner", corner),
            ];
            let gains = gains_db(
                &project.kit_file("ibs"),
                &settings,
                Timing::new(1e-10 / samples_per_ui, 1e-10).unwrap(),
                &frequencies,
            );
            let error = |row: usize| {
                gains[row]
                    - 20.0
                        * table[1 + 2 * code][row]
                            .hypot(table[2 + 2 * code][row])
                            .log10()
            };
            worst = (0..gains.len())
                .map(|row| error(row).abs())
                .fold(worst, f64::max);
        }
    }

    project.edit("src/lib.rs", ", slow = \"slow.csv\"", "");
    run("fit {} --out ctle.csv", &["code5_step.csv"]).exits(0);
    run(
        "fit --saturation {} {} --after ctle.csv --out saturation.csv",
        &["code5_large_in.csv", "code5_large_out.csv"],
    )
    .exits(0);
    let rms = |size: &str, flags: &str| {
        let files = ["in", "out"].map(|end| format!("code5_{size}_{end}.csv"));
        let command = format!("correlate --input {{}} --reference {{}} --rate 10G --json {flags}");
        number(
            &run(&command, &[&files[0], &files[1]]).exits(0).json(),
            "rms_error_percent",
        )
    };
    let errors = [
        rms("small", "--probe ctle"),
        rms("small", ""),
        rms("large", ""),
        rms("large", "--probe ctle"),
    ];
    println!("the model is within {worst:.3} dB; rms errors {errors:.3?}%");
    assert!(worst < 0.1 && errors[..3].iter().all(|error| *error < 0.3) && errors[3] > 0.5);
}

#[test]
#[ignore = "it builds many times; .ci/run includes it"]
fn a_table_decides_the_settings_and_a_faulty_one_fails_the_build() {
    let project = fitted_project("tables");
    project.run(BUILD).exits(0);
    assert!(
        project.kit_text("ami").contains("(Range 0 0 5)")
            && !project.kit_text("ami").contains("corner")
    );

    project.edit("ctle.csv", "\n-15,", "\n-18\n-15,");
    project.run(BUILD).exits(0);
    assert!(project.kit_text("ami").contains("(Range 0 0 6)"));
    assert!((dc_gain_db(&project, &[("ctle.setting", "5")]) + 18.0).abs() < 1e-9);

    for (file, old, new, message) in [
        (
            "ctle.csv",
            "-3,-9e9",
            "-3,9e9",
            "ctle.csv, line 6: the pole 9e9 is unstable",
        ),
        (
            "saturation.csv",
            "\n1.4,",
            "\n0.4,",
            "saturation.csv, line 12: the input is not above",
        ),
        (
            "src/lib.rs",
            "typ = \"ctle.csv\"",
            "typ = \"lost.csv\"",
            "lost.csv: it does not exist",
        ),
    ] {
        project.edit(file, old, new);
        let stderr = project.run(BUILD).exits(1).says(message).stderr;
        assert!(stderr.contains("due to 1 previous error"), "{stderr}");
        project.edit(file, new, old);
    }

    fs::write(project.folder.join("slow.csv"), "-2\n").unwrap();
    project.edit(
        "src/lib.rs",
        "typ = \"ctle.csv\"",
        "typ = \"ctle.csv\", slow = \"slow.csv\"",
    );
    project
        .run(BUILD)
        .exits(1)
        .says("slow.csv: it has 1 settings, but the typical table has 7");
}

#[test]
fn tables_can_be_read_at_init_beside_the_authors_own_files() {
    let project = fitted_project("at_init");
    fs::write(project.folder.join("ctle.csv"), "-1\n-2\n").unwrap();
    fs::write(project.folder.join("fast.csv"), "3\n4\n").unwrap();
    fs::write(project.folder.join("notes.txt"), "").unwrap();
    project.edit(
        "src/lib.rs",
        "typ = \"ctle.csv\"",
        "typ = \"ctle.csv\", fast = \"fast.csv\", supporting_files",
    );
    project.edit(
        "src/lib.rs",
        "typ = \"saturation.csv\"",
        "typ = \"saturation.csv\", supporting_files",
    );
    project.edit(
        "src/lib.rs",
        "Saturator<Compression>,",
        "Saturator<Compression>, #[ami(reserved = Supporting_Files, default = [\"notes.txt\"])] files: Vec<String>,",
    );
    project.run(BUILD).exits(0);
    assert!(ibischk(&project.kit_file("ibs")).is_none_or(|report| report.contains("File Passed")));

    let in_kit = |name: &str| project.kit_file("ibs").with_file_name(name);
    assert!(in_kit("notes.txt").exists());
    assert!(
        (dc_gain_db(&project, &[("ctle.setting", "1"), ("ctle.corner", "fast")]) - 4.0).abs()
            < 1e-9
    );
    fs::write(in_kit("saturation.csv"), "-1,-10\n1,10\n").unwrap();
    assert!((dc_gain_db(&project, &[]) - 19.0).abs() < 1e-6);

    let sim = "sim --rate 10G --symbols 100 --rx out/at_init";
    project
        .run(&format!("{sim} --corner slow"))
        .exits(0)
        .says("no data for the slow corner");
    fs::write(in_kit("ctle.csv"), "-1\n").unwrap();
    project
        .run(sim)
        .exits(1)
        .says("ctle.csv has 1 settings, but the .ami file offers 2");
    fs::write(in_kit("ctle.csv"), "-1\nx\n").unwrap();
    project.run(sim).exits(1).says("ctle.csv: line 2");
}

#[test]
fn fit_keeps_what_it_must_not_replace() {
    let folder = tempfile::tempdir().unwrap();
    let run = |command: &str| cli!().run(folder.path(), command, &[]);
    let text = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    for name in ["ac_typ.csv", "ac_slow.csv"] {
        fs::copy(circuit(name), folder.path().join(name)).unwrap();
    }

    run("fit ac_typ.csv --out ac_typ.csv")
        .exits(2)
        .says("is an input");
    run("fit --out ac_slow.csv ac_typ.csv")
        .exits(2)
        .says("holds other data");
    let fitted = run("fit ac_typ.csv --out ctle.csv --gpz gpz.csv --json")
        .exits(0)
        .json();
    let table = text("ctle.csv");
    run("fit ac_slow.csv --out ctle.csv --max-poles 1 --report fit.html")
        .exits(1)
        .says("cannot meet the tolerance");
    assert!(text("ctle.csv") == table && text("fit.html").contains("cannot meet"));

    fs::copy(circuit("large.csv"), folder.path().join("large.csv")).unwrap();
    run("fit --saturation large.csv --out curve.csv")
        .exits(1)
        .says("cannot meet the tolerance of 1%");
    assert!(!folder.path().join("curve.csv").exists());
    run("fit --saturation large.csv --out curve.csv --tolerance-percent 25").exits(0);
    assert!(text("curve.csv").contains("vin,vout"));

    let again = run("fit gpz.csv --json").exits(0).json();
    let pole = |result: &serde_json::Value| result["curves"][3]["poles"][2][1].as_f64().unwrap();
    assert!((pole(&again) / pole(&fitted) - 1.0).abs() < 1e-6 && pole(&again) < 0.0);
}

#[test]
fn a_file_for_each_setting_is_taken_in_the_order_of_its_number() {
    let folder = tempfile::tempdir().unwrap();
    for code in [1, 2, 10] {
        let rows: String = (1..9)
            .map(|gigahertz| format!("{gigahertz}e9,-{code}\n"))
            .collect();
        fs::write(folder.path().join(format!("=<b>,{code}.csv")), rows).unwrap();
    }

    let arguments = "fit =<b>,1.csv =<b>,10.csv =<b>,2.csv --json --report a.html";
    let result = cli!().run(folder.path(), arguments, &[]).exits(0).json();
    let gains: Vec<f64> = result["curves"]
        .as_array()
        .unwrap()
        .iter()
        .map(|curve| number(curve, "dc_gain_db").round())
        .collect();
    assert_eq!(gains, [-1.0, -2.0, -10.0]);
    assert!(
        !fs::read_to_string(folder.path().join("a.html"))
            .unwrap()
            .contains("<b>")
    );
}

#[test]
fn an_ac_coupled_circuit_builds_with_its_low_corner_or_without() {
    let project = fitted_project("coupled");
    let gain_db = |hertz: f64| {
        let corner = |corner: f64| 20.0 * (hertz / corner).hypot(1.0).log10();
        20.0 * (0.8 * hertz / 2e5).log10() - corner(2e5) + corner(4e9) - corner(12e9) - corner(16e9)
    };
    let rows = (0..=80).map(|step| 1e3 * 10f64.powf(f64::from(step) / 10.0));
    let rows: String = rows
        .map(|hertz| format!("{hertz},{}\n", gain_db(hertz)))
        .collect();
    fs::write(project.folder.join("ac.csv"), format!("freq,dB\n{rows}")).unwrap();

    let without = project
        .run("fit ac.csv --min-frequency 100M --json")
        .exits(0)
        .json();
    assert!(
        (number(&without["curves"][0], "dc_gain_db") + 1.938).abs() < 0.01,
        "{without}"
    );

    project
        .run("fit ac.csv --out ctle.csv")
        .exits(0)
        .says("AC-coupled");
    fs::write(project.folder.join("saturation.csv"), "-1,-1\n1,1\n").unwrap();
    project.run(BUILD).exits(0);

    let frequencies = [1e8, 5e9, 2e10];
    let timing = Timing::new(1e-12, 32e-12).unwrap();
    let gains = gains_db(&project.kit_file("ibs"), &[], timing, &frequencies);
    for (hertz, gain) in frequencies.iter().zip(gains) {
        assert!(
            (gain - gain_db(*hertz)).abs() < 0.05,
            "{gain} dB at {hertz} Hz"
        );
    }
}
