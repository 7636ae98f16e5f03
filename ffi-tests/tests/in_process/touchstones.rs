//! Touchstone files with other references than 50 ohms, or with too few frequencies.

use std::f64::consts::TAU;

use ami_host::{Channel, Link, Simulation, WarningCode};
use approx::assert_abs_diff_eq;

use ffi_tests::touchstone;

fn run(name: &str, text: &str) -> Simulation {
    let channel = Channel::parse(name, text).unwrap();
    Link::new(10e9)
        .channel(channel)
        .symbols(2000)
        .run()
        .unwrap()
}

/// The matrix of 40 ohms in series between ports with these references, row by row.
fn resistor([near, far]: [f64; 2]) -> [f64; 4] {
    let sum = near + far + 40.0;
    let through = 2.0 * (near * far).sqrt() / sum;
    [
        1.0 - 2.0 * near / sum,
        through,
        through,
        1.0 - 2.0 * far / sum,
    ]
}

/// Such a resistor from port 1 to 2, another from 3 to 4, and so on.
fn resistors(references: &[f64], after_each: &str) -> String {
    let entry = |row: usize, column: usize| match row / 2 == column / 2 {
        true => resistor([references[row & !1], references[row | 1]])[row % 2 * 2 + column % 2],
        false => 0.0,
    };
    let ports = 0..references.len();
    let row = |row: usize| {
        ports
            .clone()
            .map(|column| format!(" {} 0", entry(row, column)))
            .collect::<String>()
    };
    let matrix = ports.clone().map(row).collect::<Vec<_>>().join("\n");
    (0..=400)
        .map(|point| format!("{point}e8{matrix}\n{after_each}"))
        .collect()
}

#[test]
fn one_network_gives_one_loss_whatever_its_references() {
    let version_2 = |references: &[f64]| {
        let listed: Vec<String> = references.iter().map(f64::to_string).collect();
        format!(
            "[Version] 2.1\n# Hz S RI\n[Number of Ports] {}\n[Reference] {}\n{}",
            references.len(),
            listed.join(" "),
            resistors(references, "")
        )
    };
    let solved = |references: &[f64], comment: &str| {
        format!("# Hz S RI\n{}", resistors(references, comment))
    };

    for (name, text) in [
        ("by_leg.ts", version_2(&[25.0, 25.0, 75.0, 75.0])),
        ("by_end.ts", version_2(&[50.0, 75.0, 50.0, 75.0])),
        ("each.ts", version_2(&[30.0, 45.0, 60.0, 90.0])),
        ("power.ts", version_2(&[50.0, 50.0, 50.0, 50.0, 0.01, 0.01])),
        ("version_1.ts", solved(&[50.0; 4], "")),
        (
            "solver.s4p",
            solved(
                &[25.0, 35.0, 45.0, 55.0],
                "! Gamma 0 1 0 1\n! 0 1 0 1\n! Port Impedance25 0 35 0\n! 45 0 55 0\n",
            ),
        ),
    ] {
        let run = run(name, &text);
        assert_abs_diff_eq!(run.channel_loss_db, 20.0 * 1.4f64.log10(), epsilon = 1e-6);
        assert_eq!(run.warnings.len(), run.notes.len(), "{name}");
    }
}

#[test]
fn a_band_that_may_mislead_is_warned_of() {
    let line = touchstone(2, 50e6, |frequency, from, to| {
        (
            f64::from(from != to) * (-(frequency / 2e10).sqrt()).exp(),
            8e-9,
        )
    });
    let within = |keeps: fn(f64) -> bool| -> String {
        let is_kept = |row: &&str| row.split(' ').next().unwrap().parse().map_or(true, keeps);
        line.split_inclusive('\n').filter(is_kept).collect()
    };
    let (sine, cosine) = (0.1 * TAU).sin_cos();
    let odd_start = within(|hertz| hertz > 6e7).replace(
        "R 50\n",
        &format!("R 50\n5e7 0 0 {cosine} {sine} {cosine} {sine} 0 0\n"),
    );

    assert_eq!(run("a.s2p", &line).warnings, []);
    assert_eq!(run("a.s2p", &within(|hertz| hertz > 0.0)).warnings, []);
    for (text, cause) in [
        (within(|hertz| hertz >= 1e9), "starts at 1 GHz"),
        (
            within(|hertz| hertz == 0.0 || hertz >= 1e9),
            "no data from 0 GHz to 1 GHz",
        ),
        (
            within(|hertz| hertz <= 2e9 || hertz >= 3e9),
            "no data from 2 GHz to 3 GHz",
        ),
        (within(|hertz| hertz <= 4e9), "ends at 4 GHz"),
        (odd_start, "first point, at 0.05 GHz"),
    ] {
        let mut warnings = run("a.s2p", &text).warnings;
        warnings.retain(|warning| warning.code != WarningCode::ChannelFile);
        assert!(
            warnings.len() == 1 && warnings[0].message.contains(cause),
            "{warnings:?}"
        );
        assert_eq!(warnings[0].code, WarningCode::ChannelBand);
    }
}
