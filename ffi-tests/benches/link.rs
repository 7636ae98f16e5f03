//! Times `cargo ami sim` on a plain link and on a full one, beside a baseline and PyBERT, and watches its memory.
//!
//! `cargo bench --bench link -- THRU.s4p AGGRESSOR.s4p ...` names the channel and the full link's aggressors. Without
//! one, both links use the built-in line. The folder AMI_BASELINE may hold another `cargo-ami`, and its kits.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use ffi_tests::{baseline, cli, python_script, run, users_path};

const ROUNDS: usize = 7;

struct Case {
    name: &'static str,
    models: [&'static str; 2],
    flags: &'static str,
    symbols: f64,
    has_aggressors: bool,
}

const PLAIN: Case = Case {
    name: "plain NRZ link",
    models: ["tx_ffe", "rx_ctle_dfe"],
    flags: "--rate 28G",
    symbols: 4e6,
    has_aggressors: false,
};

const FULL: Case = Case {
    name: "full PAM4 link",
    models: ["tx_ffe", "rx_adc"],
    flags: "--rate 53.125G --noise-density 8.2e-9 --set tx.Tx_Rj=0.01UI --set tx.Tx_Dj=0.02UI --ppm 100",
    symbols: 2e6,
    has_aggressors: true,
};

/// One build of the command, with its own kits, on one link.
struct Runner<'a> {
    program: PathBuf,
    kits: [PathBuf; 2],
    case: &'a Case,
    /// The victim's first.
    channels: &'a [PathBuf],
}

impl Runner<'_> {
    fn command(&self, symbols: f64) -> Command {
        let [tx, rx] = &self.kits;
        let mut command = Command::new(&self.program);
        command.args(["sim", "--json", "--symbols", &symbols.to_string()]);
        command.args(self.case.flags.split(' '));
        command.arg("--tx").arg(tx).arg("--rx").arg(rx);

        for (number, path) in self.channels.iter().enumerate() {
            if number == 0 {
                command.arg("--channel").arg(path);
            } else if self.case.has_aggressors {
                command.arg("--aggressor").arg(path);
            }
        }
        command
    }

    /// The wall time of the whole command.
    fn seconds(&self) -> f64 {
        let start = Instant::now();
        let result = run(&mut self.command(self.case.symbols)).exits(0).json();
        let seconds = start.elapsed().as_secs_f64();

        assert_eq!(result["symbols"].as_f64(), Some(self.case.symbols));
        seconds
    }

    /// The most resident memory, as Linux counts it.
    fn peak_megabytes(&self, symbols: f64) -> f64 {
        let mut command = self.command(symbols);
        // The link then runs in the command's own process.
        command.arg("--debug");
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();

        let mut kilobytes = 0.0;
        while child.try_wait().unwrap().is_none() {
            kilobytes = high_water_mark(child.id()).unwrap_or(kilobytes);
            std::thread::sleep(Duration::from_millis(2));
        }
        assert!(child.wait().unwrap().success());
        kilobytes / 1e3
    }
}

fn high_water_mark(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    line.split_whitespace().nth(1)?.parse().ok()
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// Gives the seconds of this checkout.
fn compare(ours: &Runner, other: Option<&Runner>) -> f64 {
    // The two take turns, so that a change of clock speed touches both alike.
    let round = |_| (other.map_or(0.0, Runner::seconds), ours.seconds());
    let (then, now): (Vec<f64>, Vec<f64>) = (0..ROUNDS).map(round).unzip();
    let then = median(then);
    let now = median(now);

    let Case { name, symbols, .. } = ours.case;
    println!("{name}, {symbols:e} symbols, median of {ROUNDS}");
    println!(
        "  {now:.2} s and {:.1} MB; {:.1} MB for 1e8 symbols",
        ours.peak_megabytes(*symbols),
        ours.peak_megabytes(1e8)
    );
    if let Some(other) = other {
        println!(
            "  {:.2} times as fast as the baseline, with its {then:.2} s and {:.1} MB",
            then / now,
            other.peak_megabytes(*symbols)
        );
    }
    now
}

fn compare_with_pybert(ours: &Runner, seconds: f64) {
    let Some(mut script) = python_script("pybert_link.py", "pybert") else {
        return;
    };
    script.args(&ours.kits).arg("getwave");
    if let Some(path) = ours.channels.first() {
        script.arg(path).arg("28");
    }

    let result = run(&mut script).exits(0).json();
    let [theirs, symbols] = ["seconds", "symbols"].map(|key| result[key].as_f64().unwrap());
    println!(
        "  PyBERT: {theirs:.2} s for {symbols} symbols, {:.0} times as long a symbol",
        theirs / symbols / (seconds / ours.case.symbols)
    );
}

fn main() {
    let words = std::env::args().skip(1);
    let files = words.filter(|word| !word.starts_with("--"));
    let channels: Vec<PathBuf> = files.map(users_path).collect();

    for case in [&PLAIN, &FULL] {
        let ours = Runner {
            program: cli!().program.into(),
            kits: case.models.map(|model| cli!().shipped(model)),
            case,
            channels: &channels,
        };
        let other = baseline().map(|folder| Runner {
            program: folder.join("cargo-ami"),
            kits: case
                .models
                .map(|model| folder.join(format!("{model}/{model}.ibs"))),
            ..ours
        });

        let seconds = compare(&ours, other.as_ref());
        if !case.has_aggressors {
            compare_with_pybert(&ours, seconds);
        }
    }
}
