//! The commands of `docs/recipes/README.md`, run as that page gives them.

use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use ffi_tests::{Finished, cli, has_tool, root, run};
use tempfile::TempDir;

/// Prints the opening of the plotted eye at its centre.
const PLOTTED_OPENING: &str = "
import sys
from pathlib import Path
import numpy as np
sys.path.insert(0, 'docs/recipes')
from plot_link import PHASES_UI, eye_traces
traces = eye_traces(Path('link'), {'rate': 28e9, 'used_clock_ticks': True})
centre = traces[np.abs(PHASES_UI).argmin()]
print(centre[centre > 0].min() - centre[centre < 0].max())
";

/// A command of the page, and the line of output that is shown after it.
struct Step {
    command: String,
    shown: String,
}

/// The first step whose command has this text.
fn step(text: &str) -> Step {
    let page = fs::read_to_string(root().join("docs/recipes/README.md")).unwrap();
    let blocks: Vec<&str> = page.split("```").skip(1).step_by(2).collect();
    let position = blocks
        .iter()
        .position(|block| block.starts_with("sh\n") && block.contains(text))
        .unwrap_or_else(|| panic!("no command has `{text}`"));
    let command = blocks[position].strip_prefix("sh\n").unwrap();
    let shown = blocks[position + 1].strip_prefix("text\n").unwrap();
    Step {
        command: command.into(),
        shown: shown.trim().into(),
    }
}

fn python() -> OsString {
    std::env::var_os("PYTHON").unwrap_or("python3".into())
}

/// A folder that stands for the reader's checkout, with these kits built and the command installed.
fn checkout(models: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let top = folder.path();
    symlink(root().join("docs"), top.join("docs")).unwrap();

    fs::create_dir(top.join("bin")).unwrap();
    symlink(cli!().program, top.join("bin/cargo-ami")).unwrap();

    let kits = top.join("target/ami");
    fs::create_dir_all(&kits).unwrap();
    for &model in models {
        let ibs = cli!().shipped(model);
        symlink(ibs.parent().unwrap(), kits.join(model)).unwrap();
    }
    folder
}

fn shell(folder: &Path, command: &str) -> Finished {
    // A function stands for python3, since a link to an interpreter would lose its virtual environment.
    let prelude = r#"ulimit -c 0; PATH="$PWD/bin:$PATH"; python3() { command "$PYTHON" "$@"; }"#;
    run(Command::new("bash")
        .arg("-ec")
        .arg(format!("{prelude}\n{command}"))
        .env("PYTHON", python())
        .current_dir(folder))
}

/// The height in a line that ends like `eye height 0.51 V`.
fn eye_height(line: &str) -> f64 {
    let volts = line.split_whitespace().nth_back(1).unwrap();
    volts.parse().unwrap()
}

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn python_plots_the_eye_that_the_simulator_measured() {
    if !has_tool(python(), &["-c", "import matplotlib, numpy"]) {
        return;
    }
    let folder = checkout(&["tx_ffe", "rx_ctle_dfe"]);
    let plot = step("plot_link.py");
    let (errors, _) = plot.shown.split_once(',').unwrap();

    let finished = shell(folder.path(), &plot.command).exits(0);
    assert!(finished.stdout.starts_with(errors), "{finished:?}");
    let measured = eye_height(&finished.stdout);
    assert!(
        (measured - eye_height(&plot.shown)).abs() < 0.025,
        "{finished:?}"
    );
    let picture = fs::read(folder.path().join("link/link.png")).unwrap();
    assert!(picture.starts_with(b"\x89PNG"));

    // The plot has fewer symbols than the measurement, so its eye may be a little taller.
    let opening = run(Command::new(python())
        .args(["-B", "-c", PLOTTED_OPENING])
        .current_dir(folder.path()))
    .exits(0);
    let plotted: f64 = opening.stdout.trim().parse().unwrap();
    assert!(
        (-0.01..0.05).contains(&(plotted - measured)),
        "{plotted} V plotted, {measured} V measured"
    );
}

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn verilator_passes_the_rtl_against_the_library_and_fails_a_wrong_tap() {
    let has_tools = ["verilator", "make", "g++"]
        .into_iter()
        .all(|tool| has_tool(tool, &["--version"]));
    if !has_tools {
        return;
    }
    let folder = checkout(&["tx_ffe"]);

    let right = step("verilator");
    shell(folder.path(), &right.command)
        .exits(0)
        .says(&right.shown);

    // How many symbols differ depends on the simulator's random numbers.
    let wrong = step("+tap_error");
    let (_, after_the_count) = wrong.shown.split_once(" of ").unwrap();
    let failed = shell(folder.path(), &wrong.command)
        .says("FAIL: ")
        .says(after_the_count);
    assert_ne!(failed.code, Some(0));
}

/// Four UI of silence give the C model's four ticks, the last at 3 UI. That model writes them without asking.
const TICKS_BENCH: &str = r#"
module ticks;
  import ami_dpi::*;
  real impulse[64] = '{default: 0.0};
  real wave[32] = '{default: 0.0};
  initial begin
    automatic chandle model = ami_open("./link.so", "(link)", impulse, 1.25e-11, 1e-10);
    ami_get_wave(model, wave);
    $display("%0d ticks, the last at %.0f ps", ami_tick_count(model), 1e12 * ami_tick(model, 3));
    ami_close(model);
    $finish;
  end
endmodule
"#;

#[test]
#[ignore = "it needs other programs; .ci/run includes it"]
fn the_dpi_shim_gives_a_vendors_model_room_for_its_ticks() {
    if !has_tool("verilator", &["--version"]) {
        return;
    }
    let kit = ffi_tests::c_kit("-DFAULT=NONE");
    symlink(root().join("docs"), kit.path().join("docs")).unwrap();
    fs::write(kit.path().join("ticks.sv"), TICKS_BENCH).unwrap();

    let build = "verilator --binary --top-module ticks docs/recipes/ami_dpi.{sv,c} ticks.sv";
    shell(kit.path(), &format!("{build}\nobj_dir/Vticks"))
        .exits(0)
        .says("4 ticks, the last at 300 ps");
}
