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

#[test]
fn a_late_first_point_that_has_lost_nothing_is_no_guess() {
    let text = "# GHz S MA R 50\n0.2 0 0 0.99 -7.2 0.99 -7.2 0 0\n3 0 0 0.9 -108 0.9 -108 0 0\n6 0 0 0.8 144 0.8 144 0 0\n";
    assert_eq!(run("cable.s2p", text).warnings, []);
    assert_eq!(
        run("cable.s2p", &text.replace("0.99", "0.93")).warnings[0].code,
        WarningCode::ChannelBand
    );
}

/// Each frequency has these numbers, and then `comment`.
fn flat(header: &str, numbers: &[f64], comment: &str) -> String {
    let numbers: String = numbers.iter().map(|number| format!(" {number}")).collect();
    let records = (0..=40).map(|point| format!("{point}e9{numbers}\n{comment}"));
    format!("{header}\n{}", records.collect::<String>())
}

#[test]
fn a_tee_has_one_loss_in_every_kind_of_parameter() {
    // 10 ohms in series, 200 to ground, and 30 in series.
    let [z11, z21, z22] = [210.0, 200.0, 230.0];
    let determinant = z11 * z22 - z21 * z21;
    let gain: f64 = 2.0 * 50.0 * z21 / ((z11 + 50.0) * (z22 + 50.0) - z21 * z21);

    // In the order 11, 21, 12, 22, each with the power of the ohm that it is in.
    for (kind, entries, powers) in [
        ("Z", [z11, z21, z21, z22], [1; 4]),
        (
            "Y",
            [z22, -z21, -z21, z11].map(|z| z / determinant),
            [-1; 4],
        ),
        (
            "H",
            [determinant, -z21, z21, 1.0].map(|z| z / z22),
            [1, 0, 0, -1],
        ),
        (
            "G",
            [1.0, z21, -z21, determinant].map(|z| z / z11),
            [-1, 0, 0, 1],
        ),
    ] {
        let numbers = |ohms: f64| {
            [0, 1, 2, 3]
                .map(|index| [entries[index] / ohms.powi(powers[index]), 0.0])
                .concat()
        };
        let options = format!("# Hz {kind} RI R 50");
        let version_2 =
            format!("[Version] 2.0\n{options}\n[Number of Ports] 2\n[Two-Port Data Order] 21_12");
        for (name, text) in [
            ("a.s2p".into(), flat(&options, &numbers(50.0), "")),
            (format!("a.{kind}2p"), flat(&options, &numbers(50.0), "")),
            ("a.ts".into(), flat(&version_2, &numbers(1.0), "")),
            (
                "b.ts".into(),
                flat(
                    &format!("{version_2}\n[Reference] 30 70"),
                    &numbers(1.0),
                    "",
                ),
            ),
        ] {
            assert_abs_diff_eq!(
                run(&name, &text).channel_loss_db,
                -20.0 * gain.log10(),
                epsilon = 1e-9
            );
        }
    }

    // Two such legs have twice its ohms in the differential mode, and half in the common mode.
    let mixed = "[Version] 2.0\n# Hz Z RI R 50\n[Number of Ports] 4\n[Mixed-Mode Order] D1,3 D2,4 C1,3 C2,4\n[Matrix Format] Upper";
    let upper = [
        2.0 * z11,
        2.0 * z21,
        0.0,
        0.0,
        2.0 * z22,
        0.0,
        0.0,
        z11 / 2.0,
        z21 / 2.0,
        z22 / 2.0,
    ];
    let text = flat(mixed, &upper.map(|ohms| [ohms, 0.0]).concat(), "");
    assert_abs_diff_eq!(
        run("a.ts", &text).channel_loss_db,
        -20.0 * gain.log10(),
        epsilon = 1e-9
    );
}

#[test]
fn the_references_that_scikit_rf_writes_in_comments_are_read_with_their_waves() {
    // What scikit-rf 2.3 writes for 40 ohms in series, between ports of 40+12j and 62-20j ohms.
    let comment = "! Port Impedance 40.0 12.0 62.0 -20.0\n";
    for (waves, numbers) in [
        (
            "power",
            [
                0.438402, -0.031639, 0.699184, 0.039391, 0.699184, 0.039391, 0.129523, -0.049041,
            ],
        ),
        (
            "pseudo",
            [
                0.447894, -0.200119, 0.707343, -0.184964, 0.691785, 0.250747, 0.113704, 0.231758,
            ],
        ),
        (
            "traveling",
            [
                0.447894, -0.200119, 0.732697, 0.033718, 0.732697, 0.033718, 0.113704, 0.231758,
            ],
        ),
    ] {
        for reference in ["R", "R 50"] {
            let header = format!(
                "! Data is not renormalized\n! S-parameter uses the {waves} definition\n# Hz S RI {reference}"
            );
            let run = run("a.s2p", &flat(&header, &numbers, comment));
            assert_abs_diff_eq!(run.channel_loss_db, 20.0 * 1.4f64.log10(), epsilon = 1e-4);
            assert_eq!(run.warnings, []);
        }
    }

    // One real reference counts as if the option line had it: this two-port is a pair.
    let text = format!(
        "# Hz S RI R\n{}",
        resistors(&[100.0; 2], "! Port Impedance 100 0 100 0\n")
    );
    assert_abs_diff_eq!(
        run("a.s2p", &text).channel_loss_db,
        20.0 * 1.2f64.log10(),
        epsilon = 1e-9
    );
}
