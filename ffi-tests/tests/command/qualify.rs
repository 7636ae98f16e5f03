//! `cargo ami qualify`.

use std::fs;
use std::path::Path;

use ffi_tests::{Finished, c_kit, run};

use crate::ami;

use crate::{read, receiver, write};

/// The impulse response of a single pole.
fn channel(picoseconds: f64) -> String {
    let row = |step: u32| {
        let time = f64::from(step);
        let response = (-(time - 100.0) / picoseconds).exp() / picoseconds * 1e12;
        format!(
            "{:e},{:e}\n",
            time * 1e-12,
            if step < 100 { 0.0 } else { response }
        )
    };
    (0..2000).map(row).collect()
}

#[test]
fn three_channels_at_three_corners_pass_until_a_limit_is_tightened() {
    let project = receiver("signed");
    let mut plan =
        "[check]\nsamples-per-ui = 16\n[sim]\nrate = '28G'\nsymbols = 3000\nsamples_per_ui = 16\n"
            .to_owned();
    for (name, picoseconds) in [("short", 8.0), ("middle <&>", 15.0), ("long", 25.0)] {
        write(
            &project,
            &format!("{picoseconds}.csv"),
            &channel(picoseconds),
        );
        plan += &format!(
            "[[case]]\nname = '{name}'\nsim = {{ channel = '{picoseconds}.csv', sweep = ['corner', 'rx-model'] }}\n\
             limits = {{ errors = {{ max = 0 }}, eye_height = {{ min = 0.0{picoseconds} }} }}\n"
        );
    }
    write(&project, "qualify.toml", &plan);

    // Paths count from the plan, wherever the command is run.
    let result = ami(&project.folder.join("src"), "qualify --json")
        .exits(0)
        .json();
    assert_eq!(result["passed"], true);
    let cases = result["cases"].as_array().unwrap();
    assert!(cases.len() == 3 && cases.iter().all(|case| case["passed"] == true));

    let runs = cases[2]["result"]["runs"].as_array().unwrap();
    let alone = project.run("sim --rate 28G --symbols 3000 --samples-per-ui 16 --channel 25.csv --corner fast --rx-model short_reach --json");
    let alone = alone.exits(0).json();
    assert_eq!(
        (runs.len(), &runs[5]["eye_height"]),
        (6, &alone["eye_height"])
    );
    // That row of the selector has the DFE off by default.
    assert!(
        runs[4]["rx"]["values"]["dfe.taps.1"] != 0.0
            && runs[5]["rx"]["values"]["dfe.taps.1"] == 0.0
    );

    project.edit("qualify.toml", "min = 0.015", "min = 5");
    let finished = project
        .run("qualify --report report.html --junit junit.xml")
        .exits(1);
    finished
        .says("FAIL  middle <&>")
        .says("pass  long")
        .says("and must be at least 5");
    assert!(read(&project, "report.html").contains("<h2>middle &lt;&amp;&gt;: FAIL</h2>"));

    let script = "import sys, xml.etree.ElementTree as tree\n\
                  print([case.get('name') for case in tree.parse(sys.argv[1]).iter('testcase') if case.find('failure') is not None])";
    if ffi_tests::has_tool("python3", &["--version"]) {
        let mut python = std::process::Command::new("python3");
        run(python
            .args(["-c", script])
            .arg(project.folder.join("junit.xml")))
        .says("['middle <&>']");
    }
}

fn qualify(folder: &Path, cases: &str) -> Finished {
    let plan = format!("[sim]\nrate = '10G'\nsymbols = 1000\nloss = 3\n{cases}");
    fs::write(folder.join("plan.toml"), plan).unwrap();
    ami(folder, "qualify plan.toml --rx link.ibs")
}

#[test]
fn a_slip_in_a_plan_is_named_and_never_passes() {
    let kit = c_kit("-DFAULT=NONE");
    for (flags, limits, cause) in [
        (
            "symbls = 10",
            "errors.max = 0",
            "no key `symbls`; the nearest is `symbols`",
        ),
        ("corner = 'slwo'", "errors.max = 0", "slwo"),
        ("", "eror.max = 0", "no result `eror`"),
        (
            "",
            "statistical.eye_hight.min = 0",
            "the nearest is `statistical.eye_height`",
        ),
        ("", "errors.most = 0", "`errors.most`"),
        (
            "",
            "rx.values.levl.max = 9",
            "the nearest is `rx.values.level`",
        ),
        ("", "bit_error_rate.max = 1e-9", "needs 3.0e9 symbols"),
        ("", "fec.failed.max = 0", "no number `fec.failed`"),
        ("set.rx.eco = -0.1", "errors.max = 0", "eco"),
    ] {
        let case =
            format!("[[case]]\nname = 'one'\nsim = {{ {flags} }}\nlimits = {{ {limits} }}\n");
        qualify(kit.path(), &case).exits(1).says(cause);
    }
}

#[test]
fn a_case_that_cannot_run_stops_no_other() {
    let kit = c_kit("-DFAULT=CRASHES_AT_RANGE_END");
    // The model's clock ticks at one phase, wherever the eye is.
    let cases = "[[case]]\nname = 'crash'\nsim = { set = ['rx.echo=-0.5'] }\n\
                 [[case]]\nname = 'no file'\nsim = { pattern = 'gone.txt' }\n\
                 [[case]]\nname = 'fine'\nsim = {}\nlimits = { errors.max = 0 }\naccept = ['flows-disagree']\n";
    let finished = qualify(kit.path(), cases)
        .exits(1)
        .says("FAIL  cargo ami check");
    finished
        .says("FAIL  crash")
        .says("the model crashed")
        .says("FAIL  no file")
        .says("pass  fine");
}

#[test]
fn a_correlation_is_a_case() {
    let kit = c_kit("-DFAULT=NONE");
    let input = |sample: i32| f64::from((sample.max(0) / 32).pow(2) % 61 % 2) - 0.5;
    let row = |sample: i32| {
        let time = f64::from(sample) / 32e10;
        let output = input(sample) - 0.25 * input(sample - 32);
        format!("{time:e},{},{output}\n", input(sample))
    };
    let waves: String = (0..20_000).map(row).collect();
    fs::write(
        kit.path().join("waves.csv"),
        format!("time,in,out\n{waves}"),
    )
    .unwrap();

    let case = |echo: f64| {
        format!(
            "[[case]]\nname = 'echo {echo}'\n\
             correlate = {{ input = 'waves.csv', reference = 'waves.csv', rate = '10G', ignore = 4, max-error = 1, set.echo = {echo} }}\n"
        )
    };
    let finished = qualify(kit.path(), &(case(-0.25) + &case(-0.1))).exits(1);
    finished
        .says("pass  echo -0.25")
        .says("FAIL  echo -0.1")
        .says("over max-error");
}
