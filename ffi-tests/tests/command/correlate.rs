//! `correlate`, with a C model that halves its input and waves whose difference is known.

use std::f64::consts::TAU;
use std::fs;

use ffi_tests::{Finished, Kits, MATCHED, number};

use crate::ami;
use serde_json::Value;

const UI: f64 = 1e-10;

/// Smooth, never repeating, and not at rest when it starts.
fn wave(time: f64) -> f64 {
    [(0.7e9, 0.2), (2.718e9, 0.15), (4.142e9, 0.1)]
        .iter()
        .map(|(hertz, volts)| volts * (TAU * hertz * time + 1.0).sin())
        .sum()
}

/// With uneven times, which differ for each `seed`.
fn record(kits: &Kits, name: &str, span_ui: [f64; 2], seed: f64, volts: impl Fn(f64) -> f64) {
    let next = |time: &f64| Some(time + 1e-12 * (1.0 + 0.8 * (seed + time * 7e11).sin()));
    let times = std::iter::successors(Some(span_ui[0] * UI), next)
        .take_while(|time| *time < span_ui[1] * UI);
    let rows = times.map(|time| format!("{time:e},{:.8}\n", volts(time)));
    let text = "time,v\n".to_owned() + &rows.collect::<String>();
    fs::write(kits.file(name), text).unwrap();
}

fn bench(reserved: &str) -> Kits {
    let kits = Kits::new();
    kits.add("tx", MATCHED, "");
    kits.add("rx", MATCHED, reserved);
    record(&kits, "in.csv", [0.0, 200.0], 0.0, wave);
    kits
}

fn correlate(kits: &Kits, flags: &str) -> Finished {
    let end = if flags.contains("--tx") {
        ""
    } else {
        "--rx rx.ibs"
    };
    ami(
        kits.folder(),
        &format!(
            "correlate --input in.csv --reference out.csv --rate 10G --set habit=halves {end} {flags}"
        ),
    )
}

fn figures(kits: &Kits, flags: &str) -> Value {
    correlate(kits, &format!("--json {flags}")).exits(0).json()
}

#[test]
fn either_end_in_either_flow_is_aligned_to_a_fraction_of_a_sample() {
    let kits = bench("");
    for (delay, span) in [
        (0.0, [0.0, 200.0]),
        (37.3e-12, [1.0, 200.0]),
        (-2.0071e-9, [30.0, 150.0]),
        (1e-6, [10_000.0, 10_190.0]),
    ] {
        record(&kits, "out.csv", span, 1.0, |time| 0.5 * wave(time - delay));
        for flags in ["", "--tx tx.ibs", "--init-only rx", "--samples-per-ui 16"] {
            let result = figures(&kits, flags);
            assert!(
                (number(&result, "delay") - delay).abs() < 2e-14,
                "{flags}: {result}"
            );
            assert!(
                number(&result, "rms_error_percent") < 0.02
                    && result["notes"] == serde_json::json!([]),
                "{flags}: {result}"
            );
        }
    }
}

#[test]
fn gain_and_offset_count_as_error_and_the_limit_sets_the_status() {
    let kits = bench("");
    let sine = |time: f64| (TAU * 1e9 * time).sin();
    record(&kits, "in.csv", [0.0, 200.0], 0.0, sine);

    // The difference has an amplitude of 0.1, where the reference has 0.8 from peak to peak.
    record(&kits, "out.csv", [0.0, 200.0], 1.0, |time| 0.4 * sine(time));
    let result = figures(&kits, "--save saved --max-error 8.9%");
    assert!(
        (number(&result, "rms_error_percent") - 12.5 / 2f64.sqrt()).abs() < 0.01,
        "{result}"
    );
    assert!(
        (number(&result, "peak_error_percent") - 12.5).abs() < 0.01
            && number(&result, "delay").abs() < 1e-13,
        "{result}"
    );
    correlate(&kits, "--max-error 8.8 --report a.html")
        .exits(1)
        .says("swings 1.25 times");
    let page = fs::read_to_string(kits.file("a.html")).unwrap();
    assert!(
        page.contains("8.8% rms, missed")
            && page.contains("<td>rx.habit</td><td>halves</td>")
            && !page.contains("each block")
    );

    let saved =
        ffi_tests::columns_of(&fs::read_to_string(kits.file("saved/correlation.csv")).unwrap());
    assert!(
        saved[0].len() > 6300
            && (1..6300).all(|row| (saved[1][row] - 0.5 * sine(saved[0][row])).abs() < 1e-3)
    );

    record(&kits, "out.csv", [0.0, 200.0], 1.0, |time| {
        0.5 * sine(time) + 0.03
    });
    let result = figures(&kits, "");
    assert!(
        (number(&result, "rms_error_percent") - 3.0).abs() < 0.01
            && result["notes"].to_string().contains("-30.0 mV"),
        "{result}"
    );
}

#[test]
fn a_late_fault_is_found_after_a_long_silence_and_many_calls() {
    let kits = bench("");
    let data = |time: f64| wave(time) * ((time / UI - 3000.0) / 5.0).clamp(0.0, 1.0);
    record(&kits, "in.csv", [0.0, 6000.0], 0.0, data);
    let glitch = |time: f64| 0.045 * (-(time / UI - 5900.0).powi(2)).exp();
    record(&kits, "out.csv", [0.0, 6000.0], 1.0, |time| {
        0.5 * data(time - 3e-10) + glitch(time)
    });

    correlate(&kits, "")
        .exits(0)
        .says("300.00 ps, by which the reference is later")
        .says("at 590.00");
}

#[test]
fn the_start_is_ignored_as_the_model_or_its_user_asks() {
    let kits = bench("(Ignore_Bits (Usage Info) (Type Integer) (Range 50 0 500))");
    record(&kits, "out.csv", [0.0, 200.0], 1.0, |time| {
        if time < 40.0 * UI {
            0.0
        } else {
            0.5 * wave(time)
        }
    });

    let result = figures(&kits, "");
    assert!(
        number(&result, "rms_error_percent") < 0.02 && result["symbols"] == 150,
        "{result}"
    );
    assert!(number(&figures(&kits, "--ignore 0"), "rms_error_percent") > 5.0);
    correlate(&kits, "--set Ignore_Bits=500")
        .exits(0)
        .says("none is ignored");
    correlate(&kits, "--ignore 200")
        .exits(2)
        .says("lower --ignore");
}

#[test]
fn a_model_adapts_to_the_channel_that_init_is_given() {
    let kits = bench("");
    let volts = |row: i32| f64::from(row == 9) * 0.25 / 3.125e-12;
    let rows = (0..99).map(|row| format!("{}e-12,{}\n", f64::from(row) * 3.125, volts(row)));
    fs::write(kits.file("channel.csv"), rows.collect::<String>()).unwrap();
    record(&kits, "out.csv", [0.0, 200.0], 1.0, |time| 0.4 * wave(time));

    for flags in ["", "--init-only rx"] {
        let adapting = format!("--set habit=adapts --channel channel.csv {flags}");
        assert!(number(&figures(&kits, &adapting), "rms_error_percent") < 0.02);
    }
}

#[test]
fn what_is_wrong_is_named() {
    let kits = bench("");
    let chirp = |time: f64| (4e17 * time * time).sin();
    record(&kits, "in.csv", [0.0, 200.0], 0.0, chirp);
    record(&kits, "out.csv", [0.0, 200.0], 1.0, |time| {
        -0.5 * chirp(time)
    });
    correlate(&kits, "")
        .exits(0)
        .says("inverse of the model's output");
    correlate(&kits, "--set habit=crashes")
        .exits(1)
        .says("the model crashed");
    correlate(&kits, "--tx tx.ibs --rx rx.ibs")
        .exits(2)
        .says("one model is correlated at a time");
    correlate(&kits, "--report in.csv")
        .exits(2)
        .says("would be overwritten");

    for (text, cause) in [
        ("0,0\n1,1\n2,0\n", "head them with their unit"),
        ("0,0\n2e-9,1\n1e-9,0\n", "line 3 goes back in time"),
        ("0,1\n2e-9,1\n", "never changes"),
        (
            "time,a,b\n0,0,0\n1e-9,1,2\n",
            "--reference-column with a or b",
        ),
        ("freq,db\n1,0\n2,1\n", "frequency response"),
    ] {
        fs::write(kits.file("out.csv"), text).unwrap();
        correlate(&kits, "--save saved")
            .exits(1)
            .says("out.csv")
            .says(cause);
    }
    let saved = kits.file("saved").read_dir();
    assert_eq!(saved.into_iter().flatten().count(), 0);
}

#[test]
fn ideal_edges_and_two_legs_in_one_file_are_taken() {
    let kits = bench("");
    let level = |bit: u32| f64::from((bit * bit / 3) % 2) - 0.5;
    let row = |time: f64, volts: f64| {
        format!(
            "{time};{};{};{}\n",
            1e3 * volts,
            0.6 + volts / 4.0,
            0.6 - volts / 4.0
        )
    };
    let rows = (0..60).map(|bit| {
        row(f64::from(bit) * 100.3, level(bit)) + &row(f64::from(bit + 1) * 100.3, level(bit))
    });
    let text = "time (ps);in (mV);out-p;out-n\n".to_owned() + &rows.collect::<String>();
    for name in ["in.csv", "out.csv"] {
        fs::write(kits.file(name), &text).unwrap();
    }

    assert!(
        number(
            &figures(&kits, "--reference-column out-p-out-n"),
            "peak_error_percent"
        ) < 0.1
    );
}

#[test]
fn one_spike_neither_passes_a_wrong_model_nor_fails_a_right_one() {
    let kits = bench("");
    for (gain, volts, status) in [(0.55, 40.0, 1), (0.5, 40.0, 0), (0.5, -3.0, 0)] {
        let spike = |time: f64| f64::from((time - 90.0 * UI).abs() < 1e-12) * volts;
        record(&kits, "out.csv", [0.0, 200.0], 1.0, |time| {
            gain * wave(time) + spike(time)
        });
        correlate(&kits, "--max-error 1.5")
            .exits(status)
            .says("a spike of");
    }
}

#[test]
fn each_instrument_s_form_gives_the_same_waves() {
    const STEP: f64 = 2e-12;
    let kits = bench("");
    let rows = |row: &dyn Fn(usize, f64) -> String| -> String {
        (0..10_000)
            .map(|index| row(index, index as f64 * STEP) + "\n")
            .collect()
    };
    let half = |time: f64| 0.5 * wave(time);
    let notes = [
        "Record Length,1.0e4",
        "Sample Interval,2e-12",
        ",",
        "Source,CH2",
        "Vertical Units,V",
    ];

    for (text, flags, account) in [
        (
            "time,in,out_fs\n".to_owned() + &rows(&|_, t| format!("{t:e},{},{}", wave(t), half(t))),
            "",
            "`out_fs` as voltage in V; left out: `in`",
        ),
        (
            "time,in,time (ns),out (mV)\n".to_owned()
                + &rows(&|_, t| format!("{t:e},{},{},{}", wave(t), 1.01e9 * t, 1e3 * half(1.01 * t))),
            "",
            "`time (ns)` as time in ns; `out (mV)` as voltage in mV",
        ),
        (
            "X,CH1,Start,Increment,\nSequence,Volt,-2e-9,2e-12\n".to_owned() + &rows(&|index, t| format!("{index},{},", half(t))),
            "",
            "the start and the step above the rows as time in s",
        ),
        (
            "Horizontal Units,ns\nVertical Units,mV\nTIME,CH1\n".to_owned() + &rows(&|_, t| format!("{},{}", 1e9 * t, 1e3 * half(t))),
            "",
            "`TIME` as time in ns; `CH1` as voltage in mV",
        ),
        (
            "CH1V,t0 = -1e-08s, tInc = 2e-12,\n".to_owned() + &rows(&|_, t| format!("{},,", half(t))),
            "",
            "the start and the step",
        ),
        (
            "out,time,in,time\n".to_owned() + &rows(&|_, t| format!("{},{:e},{},{t:e}", half(1.01 * t), 1.01 * t, wave(t))),
            "",
            "`out` as voltage",
        ),
        (
            "x-axis,1,2\nsecond,Volt,Volt\n".to_owned() + &rows(&|_, t| format!("{t:e},{},{}", half(t), wave(t))),
            "--reference-column 2",
            "for the column of that name, give '2 (Volt)'",
        ),
        (
            "time,v\n".to_owned() + &rows(&|index, t| if index == 5000 { String::new() } else { format!("{t:e},{}", half(t)) }),
            "",
            "rows seem to be missing before line 5003",
        ),
        (
            "Model: a scope\nSample Rate: 500 GSa/s\nCH1\n".to_owned() + &rows(&|_, t| half(t).to_string()),
            "",
            "`CH1` as voltage in V",
        ),
        (
            "\"Points =\",10000,\n\"Probe = \",10,1\n\"Offset (V) = \",0.1,-2\n\"Time (s)\",\"in (V)\",\"out (V)\"\n".to_owned()
                + &rows(&|_, t| format!("{t:e},{},{}", wave(t), half(t))),
            "",
            "`out (V)` as voltage",
        ),
        (
            ";Version, 1, 0\n;/in,;/out\n;X, Y,;X, Y\n;Re, Re,;Re, Re\n;time, V,;time, V\n;s, V,;s, V\n".to_owned()
                + &rows(&|_, t| format!("{t:e},{},{t:e},{}", wave(t), half(t))),
            "",
            "`/out (V)` as voltage",
        ),
        (
            rows(&|index, t| format!("{},,{t:e},{},", notes.get(index).unwrap_or(&","), half(t))),
            "",
            "column 4 as time in s; column 5 as voltage",
        ),
        (
            "time\tV(out)\nStep Information: Rs=50  (Run: 1/2)\n".to_owned()
                + &rows(&|_, t| format!("{t:e}\t{}", wave(t)))
                + "Step Information: Rs=75  (Run: 2/2)\n"
                + &rows(&|_, t| format!("{t:e}\t{}", half(t))),
            "--reference-column Rs=75",
            "left out: run 1 Rs=50",
        ),
        (
            "corner,time,p,n\n".to_owned()
                + &rows(&|_, t| format!("ss,{t:e},0.1,{}\ntt,{t:e},{},{}", wave(t), half(t) / 2.0, -half(t) / 2.0)),
            "--reference-column p-n@tt",
            "`n` as negative leg in V, of corner tt",
        ),
    ] {
        fs::write(kits.file("out.csv"), &text).unwrap();
        let run = correlate(&kits, &format!("--json {flags}")).exits(0).says(account);
        let result = run.json();
        assert!(number(&result, "rms_error_percent") < 0.02, "{result} of {text:.200}");
        assert_eq!(result["read"][1]["file"], "out.csv");

        if !flags.is_empty() {
            correlate(&kits, "").exits(1).says("give --reference-column with");
        }
    }
}
