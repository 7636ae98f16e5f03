//! Channel files as they come.

use std::f64::consts::TAU;
use std::fs;

use ami_host::{Channel, Link};
use ami_sdk::Timing;
use approx::assert_abs_diff_eq;
use ffi_tests::{
    Arrival, INTERVAL, assert_refused, cursor_rows, cursor_text, number, shared_data, sim,
    touchstone,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn notes_of(channel: &Channel) -> String {
    channel
        .impulse(Timing::new(INTERVAL, 1e-10).unwrap())
        .unwrap()
        .1
        .join("\n")
}

fn loss_of_impulse(channel: &Channel, rate: f64) -> f64 {
    let impulse = channel
        .impulse(Timing::new(1.0 / rate / 32.0, 1.0 / rate).unwrap())
        .unwrap()
        .0;
    let part = |wave: fn(f64) -> f64| {
        impulse
            .iter()
            .enumerate()
            .map(|(row, h)| h * wave(TAU * row as f64 / 64.0))
            .sum::<f64>()
    };
    -20.0 * (part(f64::cos).hypot(part(f64::sin)) / rate / 32.0).log10()
}

#[test]
fn the_built_in_line_has_its_loss_and_is_causal() {
    for loss in [3.0, 12.0, 35.0] {
        assert_abs_diff_eq!(
            loss_of_impulse(&Channel::lossy_line(loss), 28e9),
            loss,
            epsilon = 0.05
        );
    }
    // An acausal response would have wrapped round, or start at its peak.
    let impulse = Channel::lossy_line(12.0)
        .impulse(Timing::new(INTERVAL, 1e-10).unwrap())
        .unwrap()
        .0;
    assert!(
        impulse[0].abs() * INTERVAL < 1e-6
            && (0.9..1.0).contains(&(impulse.iter().sum::<f64>() * INTERVAL))
    );
}

#[test]
fn the_real_channels_load_with_the_loss_that_scikit_rf_gives() {
    let Some(folder) = shared_data("channels") else {
        return;
    };
    let thru = "SerDes_Demo_02_Thru.s4p";
    for (file, rate, loss) in [
        (thru, 0.2e9, 0.80),
        (thru, 10e9, 8.67),
        (thru, 16e9, 12.32),
        (thru, 28e9, 18.28),
        ("FCI_CC_Long_Link_Pair_2_to_Pair_9_FEXT.s4p", 28e9, 54.06),
        ("FCI_CC_Long_Link_Pair_11_to_Pair_9_NEXT.s4p", 28e9, 71.54),
        // By numpy, at 3.125 ps steps.
        ("Channel_Impulse.csv", 10e9, 26.16),
    ] {
        let result = sim(
            &folder,
            &format!("--channel {file} --rate {rate} --symbols 100"),
            &[],
        );
        assert_abs_diff_eq!(number(&result, "/channel_loss_db"), loss, epsilon = 0.05);
        assert_abs_diff_eq!(
            loss_of_impulse(&Channel::open(folder.join(file)).unwrap(), rate),
            loss,
            epsilon = 0.05
        );
        assert_eq!(
            result["notes"].to_string().contains("‹port_order›"),
            file.starts_with("FCI")
        );
        assert!(!result["notes"].to_string().contains("is not"), "{result}");
    }
    let impulse = Channel::open(folder.join(thru))
        .unwrap()
        .impulse(Timing::new(INTERVAL, 1e-10).unwrap())
        .unwrap()
        .0;
    assert_abs_diff_eq!(impulse.iter().sum::<f64>() * INTERVAL, 0.97, epsilon = 0.04);
}

/// A line with 0.4 dB a gigahertz and 1 ns of delay, and a tenth of that coupled between its legs.
fn coupled_line(
    options: &str,
    hertz_per_unit: f64,
    through: [(usize, usize); 2],
    cell: fn(f64, f64) -> String,
) -> String {
    let point = |step: i32| {
        let frequency = f64::from(step) * 1e8;
        let entry = |index: usize| {
            let joins =
                |(a, b): (usize, usize)| [(a, b), (b, a)].contains(&(index / 4 + 1, index % 4 + 1));
            let across = [(through[0].0, through[1].1), (through[1].0, through[0].1)];
            let share = if through.into_iter().any(joins) {
                1.0
            } else if across.into_iter().any(joins) {
                0.1
            } else {
                1e-6
            };
            cell(
                share * 10f64.powf(-0.02 * frequency / 1e9),
                -TAU * frequency * 1e-9,
            ) + if index % 4 == 3 { "\n" } else { " " }
        };
        format!(
            "{} {}",
            frequency / hertz_per_unit,
            (0..16).map(entry).collect::<String>()
        )
    };
    format!(
        "! A comment.\n# {options}\n{}",
        (1..=200).map(point).collect::<String>()
    )
}

#[test]
fn touchstone_files_give_one_result_in_any_format_and_port_order() {
    let folder = tempfile::tempdir().unwrap();
    let open = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        Channel::open(folder.path().join(name))
    };
    let plain = coupled_line("GHz S RI R 50", 1e9, [(1, 2), (3, 4)], |gain, phase| {
        format!("{} {}", gain * phase.cos(), gain * phase.sin())
    });
    for text in [
        plain.replace('\n', "\r"),
        plain.replace('.', ","),
        coupled_line("MHz MA S R 50", 1e6, [(1, 3), (2, 4)], |gain, phase| {
            format!("{gain} {}", phase.to_degrees())
        }),
        coupled_line("r 50 db hz s", 1.0, [(1, 2), (3, 4)], |gain, phase| {
            format!("{} {}", 20.0 * gain.log10(), phase.to_degrees())
        }),
    ] {
        let channel = open("line.S4P", &text).unwrap();
        assert_abs_diff_eq!(
            loss_of_impulse(&channel, 10e9),
            2.0 - 20.0 * 0.9f64.log10(),
            epsilon = 0.01
        );
        assert_eq!(notes_of(&channel), "");
    }
    let two_port =
        open("line.s2p", "# GHz S MA R 50\n0 0 0 1 0 0.1 0 0 0\n5 0 0 0.5 -90 0.1 0 0 0\n10 0 0 0.25 180 0.1 0 0 0\n")
            .unwrap();
    let points = "0 0 0 1 0 1 0 0 0\n5 0 0 0.5 -90 0.5 -90 0 0\n10 0 0 0.25 180 0.25 180 0 0\n";
    let keywords = "[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Number of Frequencies] 3\n[Reference]\n50\n50\n[Network Data]";
    let with_noise = open(
        "line.s2p",
        &format!("# GHz S MA R 50\n{points}1 0.7 0.6 69 0.4\n"),
    );
    for channel in [
        with_noise,
        open(
            "line.ts",
            &format!("[Version] 2.0\n# GHz S MA R 50\n{keywords}\n{points}[End]\n"),
        ),
    ] {
        assert_abs_diff_eq!(
            loss_of_impulse(&channel.unwrap(), 10e9),
            6.0206,
            epsilon = 0.05
        );
    }
    assert_abs_diff_eq!(loss_of_impulse(&two_port, 10e9), 6.0206, epsilon = 0.05);
    assert!(
        two_port
            .impulse(Timing::new(1e-12, 1e-11).unwrap())
            .unwrap_err()
            .to_string()
            .contains("below the Nyquist frequency")
    );
    for (old, new, cause) in [
        ("# GHz", "! GHz", "no option line"),
        (" S ", " H ", "only a two-port has H-parameters"),
        ("\n0.2 ", "\noops ", "oops"),
    ] {
        let error = open("line.s4p", &plain.replacen(old, new, 1))
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn an_impulse_response_survives_spreadsheet_habits_or_names_the_cause() {
    let (folder, rows) = (tempfile::tempdir().unwrap(), cursor_rows(&[0.625, 0.125]));
    let text = |row: &dyn Fn(f64, f64) -> String| {
        rows.iter()
            .map(|&(time, value)| row(time, value))
            .collect::<String>()
    };
    let plain = text(&|time, value| format!("{time:e},{value:e}\n"));
    let open = |bytes: &[u8]| {
        fs::write(folder.path().join("h.csv"), bytes).unwrap();
        Channel::open(folder.path().join("h.csv"))
    };
    for bytes in [
        format!("Measured in 2026\n\ntime,h(t)\n{plain},\n")
            .replace('\n', "\r")
            .into_bytes(),
        plain.replace(',', ";").replace('.', ",").into(),
        plain.replace(',', "  ").into(),
        text(&|time, value| format!("\"{time:e}\",\"{value:e}\"\r\n").replace('.', ",")).into(),
        format!("\u{feff}{}", plain.replace(',', "\t"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        text(&|time, value| format!("{time:.2E},{value:e}\n")).into(),
        format!(
            "Time (ps),V/s\n{}",
            text(&|time, value| format!("{},{value}\n", time * 1e12))
        )
        .into(),
        text(&|time, value| format!("{time:e} {}\n", value * INTERVAL)).into(),
        format!(
            "run,time,h,remarks\n{}",
            text(&|time, value| format!(
                "a,{time:e},{value},{}\n",
                if value > 0.0 { "a cursor" } else { "" }
            ))
        )
        .into(),
        format!(
            "impulse,time\n{}",
            text(&|time, value| format!("{value},{time:e}\n"))
        )
        .into(),
        format!(
            "index,step,h (V/s),t (ns)\n{}",
            text(&|time, value| format!("7,0.5,{value},{}\n", time * 1e9))
        )
        .into(),
        format!(
            "# time (ns), h (mV/ps), Fs = 320 GHz\n{}",
            text(&|time, value| format!("{},{}\n", time * 1e9, value / 1e9))
        )
        .into(),
    ] {
        assert_abs_diff_eq!(
            loss_of_impulse(&open(&bytes).unwrap(), 10e9),
            6.0206,
            epsilon = 0.005
        );
    }
    for (bad, cause) in [
        (plain.replacen("6.25e-12,0e0", "6.25e-12,#N/A", 1), "line 3"),
        (
            plain.replacen("6.25e-12", "1e-13", 1),
            "line 3 is not after",
        ),
        (text(&|_, value| format!("{value}\n")), "each row needs two"),
        (
            text(&|time, value| format!("{},{value}\n", time * 1e9)),
            "head it with its unit",
        ),
        (
            format!(
                "time,impulse,step\n0,#N/A,0\n{}",
                plain.replace('\n', ",1\n")
            ),
            "line 2: a number is missing",
        ),
        (String::new(), "fewer than two rows"),
    ] {
        let error = open(bad.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// 0.5 dB a gigahertz, so 2.5 dB at 10 GBd.
fn through(hertz: f64) -> Arrival {
    (10f64.powf(-0.025 * hertz / 1e9), 1e-9)
}

fn two_port(gain: impl Fn(f64) -> Arrival) -> String {
    touchstone(
        2,
        100e6,
        |hertz, low, high| if low == high { (0.0, 0.0) } else { gain(hertz) },
    )
}

/// The second lane has twice the loss, and its transmitter leaks into the first lane's receiver.
fn two_lanes() -> String {
    touchstone(8, 100e6, |hertz, low, high| match (low, high) {
        (1, 2) | (3, 4) => through(hertz),
        (5, 6) | (7, 8) => through(2.0 * hertz),
        (2, 5) | (4, 7) => (0.02 * through(hertz).0, 1e-9),
        _ => (0.0, 0.0),
    })
}

/// The records of `two_port(through)` in Touchstone 2, with `record` writing each from the text of S21.
fn version_2(keywords: &str, record: fn(&str) -> String) -> String {
    let row = |line: &str| {
        let words: Vec<&str> = line.split(' ').collect();
        format!("{} {}\n", words[0], record(&words[3..5].join(" ")))
    };
    let records: String = two_port(through).lines().skip(1).map(row).collect();
    format!(
        "[Version] 2.0\n# Hz S RI R 50\n{keywords}\n[Number of Frequencies] 401\n[Network Data]\n{records}[End]\n"
    )
}

#[test]
fn one_channel_gives_one_eye_however_its_file_is_written() {
    let plain = two_port(through);
    let run = |name: &str, text: &str| {
        Link::new(10e9)
            .symbols(2000)
            .channel(Channel::parse(name, text).unwrap())
            .run()
            .unwrap()
    };
    let expected = run("plain.s2p", &plain);
    assert_abs_diff_eq!(expected.channel_loss_db, 2.5, epsilon = 1e-6);

    // Coupling within one end arrives early, and is the same on both legs.
    let crossed = touchstone(4, 100e6, |hertz, low, high| match (low, high) {
        (1, 4) | (2, 3) => through(hertz),
        (1, 3) | (2, 4) => (0.05 * (hertz / 10e9).min(1.0), 0.1e-9),
        _ => (0.0, 0.0),
    });
    let second_row = plain.lines().nth(2).unwrap();
    let upper = "[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Matrix Format] Upper";
    let mixed =
        "[Number of Ports] 4\n[Mixed-Mode Order] D1,3 D2,4 C1,3 C2,4\n[Matrix Format] Upper";

    for (name, text, note) in [
        ("crossed.s4p", crossed, ""),
        (
            "blocked.s2p",
            two_port(|hertz| {
                if hertz == 0.0 {
                    (0.0, 0.0)
                } else {
                    through(hertz)
                }
            }),
            "AC-coupled",
        ),
        (
            "wrapped.s2p",
            plain.replace("0 -0.000000000 ", "0 -0.000000000\n"),
            "",
        ),
        (
            "upper.ts",
            version_2(upper, |s21| format!("0 0 {s21} 0 0")),
            "",
        ),
        (
            "mixed.ts",
            version_2(mixed, |s21| format!("0 0 {s21}{}", " 0 0".repeat(8))),
            "",
        ),
        (
            "joined.s2p",
            plain.replace(second_row, &format!("{second_row}\n{second_row}")),
            "line 4",
        ),
        ("lanes.s8p", two_lanes(), "‹ports›"),
        ("no_blank.s2p", plain.replace("# Hz", "#Hz"), ""),
    ] {
        let result = run(name, &text);
        assert!(
            (result.channel_loss_db - 2.5).abs() < 1e-3
                && (result.eye_height - expected.eye_height).abs() < 0.003,
            "{name}: {result:?}"
        );
        assert!(
            result.notes.concat().contains(note) && result.notes.is_empty() == note.is_empty(),
            "{name}: {result:?}"
        );
    }

    for (old, typo) in [("RI", "DBB"), ("Hz", "MH")] {
        assert!(
            Channel::parse("typo.s2p", &plain.replace(old, typo))
                .unwrap_err()
                .to_string()
                .contains(typo)
        );
    }
}

#[test]
fn doubtful_data_gets_a_warning() {
    let crossed = touchstone(4, 100e6, |hertz, low, high| match (low, high) {
        (1, 4) | (2, 3) => through(hertz),
        (1, 3) | (2, 4) => (0.1 * through(hertz).0, 1e-9),
        _ => (0.0, 0.0),
    });
    for (name, text, warning) in [
        (
            "gain.s2p",
            two_port(|hertz| (1.2 * through(hertz).0, 1e-9)),
            "not passive",
        ),
        (
            "early.s2p",
            two_port(|hertz| (through(hertz).0, -1e-9)),
            "not causal",
        ),
        ("crossed.s4p", crossed, "unsure"),
    ] {
        assert!(
            notes_of(&Channel::parse(name, &text).unwrap()).contains(warning),
            "{name}"
        );
    }
}

#[test]
fn lanes_are_picked_cascaded_and_made_aggressors() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("lanes.s8p"), two_lanes()).unwrap();
    fs::write(
        folder.path().join("coarse.s2p"),
        touchstone(2, 400e6, |hertz, low, high| {
            (if low == high { 0.0 } else { through(hertz).0 }, 1e-9)
        }),
    )
    .unwrap();
    fs::write(folder.path().join("half.csv"), cursor_text(&[0.5])).unwrap();
    let run = |flags: &str| {
        sim(
            folder.path(),
            &format!("--rate 10G --symbols 20000 --channel lanes.s8p {flags}"),
            &[],
        )
    };

    let [first, second, both] = ["", "--ports 5,7:6,8", "--channel coarse.s2p"].map(run);
    assert_abs_diff_eq!(number(&second, "/channel_loss_db"), 5.0, epsilon = 1e-3);
    assert_abs_diff_eq!(number(&both, "/channel_loss_db"), 5.0, epsilon = 1e-3);
    assert_abs_diff_eq!(
        number(&both, "/eye_height"),
        number(&second, "/eye_height"),
        epsilon = 0.003
    );
    assert_abs_diff_eq!(
        number(&run("--channel half.csv"), "/eye_height"),
        number(&first, "/eye_height") / 2.0,
        epsilon = 0.001
    );

    // The leak is 2% of a through path, whose cursors add up to 1 V.
    let worst = |result: &serde_json::Value| number(result, "/statistical/worst_case_eye_height");
    for aggressor in ["lanes", "5,7"] {
        assert_abs_diff_eq!(
            worst(&first) - worst(&run(&format!("--aggressor {aggressor}"))),
            0.02,
            epsilon = 0.001
        );
    }
    assert_refused(
        folder.path(),
        "--rate 10G --channel lanes.s8p --ports 1,3:2,9",
        &[],
        1,
        "8 ports",
    );
    assert_refused(
        folder.path(),
        "--rate 10G --channel coarse.s2p --aggressor lanes",
        &[],
        2,
        "no such ports",
    );
}

/// Crosstalk as `entry` has it for the order 12-34, and the same with ports 2 and 3 exchanged.
fn in_both_orders(entry: impl Fn(f64, usize, usize) -> Arrival) -> [Channel; 2] {
    [[0, 1, 2, 3, 4], [0, 1, 3, 2, 4]].map(|ports| {
        let text = touchstone(4, 100e6, |hertz, low, high| {
            entry(
                hertz,
                ports[low].min(ports[high]),
                ports[low].max(ports[high]),
            )
        });
        Channel::parse("file.s4p", &text).unwrap()
    })
}

#[test]
fn an_aggressor_has_its_own_port_order() {
    let pair = |size: f64, delay: f64, coupling: f64| {
        in_both_orders(|hertz, low, high| match (low, high) {
            (1, 2) | (3, 4) => (size * through(hertz).0, delay),
            (1, 3) | (2, 4) => (coupling * (hertz / 10e9).min(1.0), 0.05e-9),
            _ => (0.0, 0.0),
        })
    };
    let link = |victim: &Channel| Link::new(10e9).symbols(100).channel(victim.clone());

    // Far-end and near-end crosstalk, alone in its file or beside a stronger coupling of each pair's own legs.
    for (delay, coupling) in [(1e-9, 0.0), (1e-9, 0.1), (0.05e-9, 0.0), (0.05e-9, 0.1)] {
        for victim in pair(1.0, 1e-9, coupling) {
            let alone = link(&victim)
                .run()
                .unwrap()
                .statistical
                .worst_case_eye_height;
            for aggressor in pair(0.02, delay, coupling) {
                let run = link(&victim).aggressor(aggressor).run().unwrap();
                // The leak is 2% of a through path, whose cursors add up to 1 V.
                assert_abs_diff_eq!(
                    alone - run.statistical.worst_case_eye_height,
                    0.02,
                    epsilon = 0.001
                );
                assert_eq!(run.notes, [""; 0]);
            }
        }
    }

    let [victim, _] = pair(1.0, 1e-9, 0.0);
    let [unclear, _] = pair(0.02, 0.05e-9, 0.2);
    let refusal = link(&victim).aggressor(unclear).run().unwrap_err();
    assert!(refusal.to_string().contains("12-34 or 13-24"), "{refusal}");

    let [_, other] = pair(0.02, 1e-9, 0.0);
    let forced = link(&victim).aggressor(other.ports(ami_host::Ports::ODD_TO_EVEN));
    assert!(forced.run().unwrap().notes[0].contains("its crosstalk runs 1,2:3,4"));
}

fn damaged(text: String) -> impl Strategy<Value = String> {
    const PIECES: [&str; 16] = [
        "",
        " ",
        "\n",
        ",",
        ";",
        "\"",
        "!",
        "#",
        "[End]",
        "-",
        "0",
        "1e308",
        "1e-320",
        "nan",
        "µ",
        "[Reference] 0",
    ];
    let edits = prop::collection::vec(
        (
            any::<prop::sample::Index>(),
            0..6usize,
            prop::sample::select(&PIECES[..]),
        ),
        1..4,
    );
    edits.prop_map(move |edits| {
        let mut characters: Vec<char> = text.chars().collect();
        for (place, removed, piece) in edits {
            let start = place.index(characters.len());
            characters.splice(
                start..(start + removed).min(characters.len()),
                piece.chars(),
            );
        }
        characters.into_iter().collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1500, failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_channel_is_refused_or_gives_a_finite_response((name, text) in prop_oneof![
        (Just("a.s2p"), damaged("# GHz S MA R 50\n0 0 0 1 0 1 0 0 0\n5 .1 9 .5 -90 .5 -90 .1 9\n10 0 0 .2 180 .2 180 0 0\n".into())),
        (Just("a.ts"), damaged("[Version] 2.0\n# GHz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference] 50 75\n[Matrix Format] Lower\n[Network Data]\n0 0 0 1 0 0 0\n9 0 0 .5 .1 0 0\n[End]\n".into())),
        (Just("a.csv"), damaged("time (ps),h (V/ns)\n0,0\n10,20.5\n20,50\n30,20\n40,0\n".into())),
    ]) {
        let response = Channel::parse(name, &text).and_then(|channel| channel.impulse(Timing::new(25e-12, 1e-10).unwrap()));
        prop_assert!(response.is_err() || response.unwrap().0.iter().all(|sample| sample.is_finite()));
    }
}
