//! Correlates a waveform and one ten times as long, and compares their times and their memory.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use ami_host::Link;
use ami_host::replay::{Column, Correlation, Stretch, Wanted, Waveform};
use ffi_tests::{Kits, MATCHED};

const RATE: f64 = 10e9;

/// With uneven times, and an output that is half the input.
fn record(path: &Path, rows: usize) {
    let mut file = BufWriter::new(File::create(path).unwrap());
    writeln!(file, "time,v(in),v(out)").unwrap();

    for row in (0..rows).map(|row| row as f64) {
        let ui = (row + 0.4 * row.sin()) / 20.0;
        let volts = 0.3 * (2.1 * ui + 3.0 * (0.37 * ui).sin()).sin();
        writeln!(file, "{:.10e},{volts:.6},{:.6}", ui / RATE, volts / 2.0).unwrap();
    }
}

/// The seconds that it takes with the report's pictures, and the most resident megabytes seen.
fn measure(link: &Link, path: &Path) -> (f64, f64) {
    let (start, mut peak) = (Instant::now(), 0);
    let [input, reference] = [Column::Input(None), Column::Reference(None)]
        .map(|column| Waveform::open(path, column).unwrap());
    let mut visit = |_: &Stretch, _| {
        peak = peak.max(memory_stats::memory_stats().unwrap().physical_mem);
        ControlFlow::Continue(())
    };

    let wanted = Wanted {
        ignored_ui: None,
        pictures: true,
        visit: &mut visit,
    };
    assert!(
        Correlation::of(link, [&input, &reference], wanted)
            .unwrap()
            .difference
            .rms_percent()
            < 0.01
    );
    (start.elapsed().as_secs_f64(), peak as f64 / 1e6)
}

fn main() {
    let kits = Kits::new();
    let link = Link::new(RATE)
        .rx(kits.add("rx", MATCHED, ""))
        .set("rx.habit", "halves");

    // The first run leaves the allocator in the state that the other two share.
    let [_, short, long] = [1_000_000, 1_000_000, 10_000_000].map(|rows| {
        record(&kits.file("waves.csv"), rows);
        measure(&link, &kits.file("waves.csv"))
    });
    println!("10^6 rows: {:.2} s, {:.1} MB", short.0, short.1);
    println!("10^7 rows: {:.2} s, {:.1} MB", long.0, long.1);
    println!(
        "ratios: {:.1} in time, {:.2} in memory",
        long.0 / short.0,
        long.1 / short.1
    );
}
