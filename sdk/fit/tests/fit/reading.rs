//! One family of filters, exported in many ways.

use ami_fit::{Complex, Contents, Goal, Reading, Response, fit, read};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Known, logarithmic};

fn family() -> [Known; 2] {
    [(0.8, -4e9), (0.3, -1.5e9)]
        .map(|(gain, zero)| Known::of(gain, &[(-6e9, 0.0), (-15e9, 12e9)], &[(zero, 0.0)]))
}

fn responses(name: &str, text: &str, reading: &Reading) -> Result<(Vec<Response>, String), String> {
    let mut notes = Vec::new();
    match read(name, text, reading, &mut notes).map_err(|error| error.to_string())? {
        Contents::Responses(responses, _) => Ok((responses, notes.join("\n"))),
        Contents::Filters(..) => panic!("no table of filters: {text}"),
    }
}

fn rows(row: impl Fn(f64, [Complex; 2]) -> String) -> String {
    logarithmic(41, 5e10)
        .into_iter()
        .map(|hertz| row(hertz, family().map(|known| known.at(hertz))) + "\n")
        .collect()
}

fn db(gain: Complex) -> f64 {
    20.0 * gain.norm().log10()
}

fn deg(gain: Complex) -> f64 {
    gain.arg().to_degrees()
}

fn with(format: &str, unit: &str) -> Reading {
    Reading {
        format: format.parse().ok(),
        unit: (!unit.is_empty()).then(|| unit.into()),
        ..Reading::default()
    }
}

#[track_caller]
fn assert_family(text: &str, reading: &Reading) {
    let (found, notes) =
        responses("a.csv", text, reading).unwrap_or_else(|cause| panic!("{cause} in:\n{text}"));
    assert!(found.len() == 2 && notes.is_empty(), "{notes} in:\n{text}");
    for (response, known) in found.iter().zip(family()) {
        let is_right =
            |(hertz, gain): &(f64, Complex)| (gain / known.at(*hertz) - 1.0).norm() < 1e-9;
        assert!(
            response.points.len() == 41 && response.points.iter().all(is_right),
            "{text}"
        );
    }
}

#[test]
fn the_exports_of_simulators_and_spreadsheets_give_the_same_gains() {
    let parts = rows(|f, [a, b]| format!("{f},{},{},{},{}", a.re, a.im, b.re, b.im));
    let stacked = |between: &str, cells: fn(usize, f64, Complex) -> String| {
        [0, 1]
            .map(|code| format!("{between}{}", rows(|f, gains| cells(code, f, gains[code]))))
            .concat()
    };

    for text in [
        format!("frequency_hz,code0_re,code0_im,code1_re,code1_im\n{parts}"),
        format!(
            "freq,Re(a),Im(a),Re(b),Im(b)\n{}",
            parts.lines().rev().collect::<Vec<_>>().join("\r")
        ),
        "f (GHz);a dB;b dB;b deg;a deg\n".to_owned()
            + &rows(|f, [a, b]| format!("{};{};{};{};{}", f / 1e9, db(a), db(b), deg(b), deg(a)))
                .replace('.', ","),
        "Freq [MHz]\tmag 1\tphase 1\tmag 2\tphase 2\n".to_owned()
            + &rows(|f, [a, b]| {
                format!(
                    "{}\t{}\t{}\t{}\t{}",
                    f / 1e6,
                    a.norm(),
                    deg(a),
                    b.norm(),
                    deg(b)
                )
            }),
        ",freq,gain0,phase0 (rad),gain1,phase1 (rad)\n".to_owned()
            + &rows(|f, [a, b]| format!("{f},{},{},{},{}", db(a), a.arg(), db(b), b.arg()))
                .lines()
                .enumerate()
                .map(|(index, row)| format!("{index},{row}\n"))
                .collect::<String>(),
        "out (c=0) X,out (c=0) YRe,out (c=0) YIm,out (c=1) X,out (c=1) YRe,out (c=1) YIm\n"
            .to_owned()
            + &rows(|f, [a, b]| {
                format!("{0}G,{1},{2},{0}G,{3},{4}", f / 1e9, a.re, a.im, b.re, b.im)
            }),
        "freq,a,b\n".to_owned() + &rows(|f, [a, b]| format!("{f},{a},({}{:+}j)", b.re, b.im)),
        "Freq.\tV(out)\n".to_owned()
            + &stacked("Step Information: Rs=1K  (Run: 1/2)\n", |_, f, gain| {
                format!("{f:e}\t({:e}dB,{:e}°)", db(gain), deg(gain))
            }),
        "Freq.\tV(out)\n".to_owned()
            + &stacked("", |_, f, gain| {
                format!("{f:.12e}\t{:e},{:e}", gain.re, gain.im)
            }),
        stacked("freq vdb(out) vp(out)\n--------\n", |_, f, gain| {
            format!("{f} {} {}", db(gain), deg(gain))
        }),
        "code,freq,re,im\n".to_owned()
            + &rows(|f, [a, b]| format!("1,{f},{},{}\n0,{f},{},{}", b.re, b.im, a.re, a.im)),
        "name,Rs,freq,re,im\n".to_owned()
            + &stacked("", |code, f, gain| {
                format!("row{code},{},{f},{},{}", 50 * code, gain.re, gain.im)
            }),
    ] {
        assert_family(&text, &Reading::default());
    }
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    let polar = |heading: &str, scale: f64, gain: fn(Complex) -> f64, phase: fn(Complex) -> f64| {
        let cells = |value: Complex| format!("{},{}", gain(value), phase(value));
        heading.to_owned() + &rows(|f, [a, b]| format!("{},{},{}", f / scale, cells(a), cells(b)))
    };

    for (text, flag, reading) in [
        (
            polar("", 1.0, |gain| gain.re, |gain| gain.im),
            "‹format› ri",
            with("ri", ""),
        ),
        (
            rows(|f, [a, b]| format!("{f} {} {} {f} {} {}", db(a), deg(a), db(b), deg(b))),
            "db-deg",
            with("db-deg", ""),
        ),
        (
            polar("f,vdb(a),vp(a),vdb(b),vp(b)\n", 1.0, db, Complex::arg),
            "db-rad",
            with("db-rad", ""),
        ),
        (
            polar("f,gain a,deg a,gain b,deg b\n", 1.0, Complex::norm, deg),
            "mag-deg",
            with("mag-deg", ""),
        ),
        (
            polar("f,a dB,a deg,b dB,b deg\n", 1e9, db, deg),
            "‹unit› GHz",
            with("", "GHz"),
        ),
    ] {
        let cause = responses("a.csv", &text, &Reading::default()).unwrap_err();
        assert!(cause.contains(flag), "{cause}");
        assert_family(&text, &reading);
    }
}

#[test]
fn a_faulty_file_names_its_fault() {
    let good = "f,re,im\n".to_owned() + &rows(|f, [a, _]| format!("{f},{},{}", a.re, a.im));
    let mut swapped: Vec<&str> = good.lines().collect();
    swapped.swap(20, 21);
    let bits: String = (0..200)
        .map(|bit| format!("{bit}e-11,{}\n", bit % 3 + bit / 199))
        .collect();

    for (text, cause) in [
        (swapped.join("\n"), "line 22 is out of order"),
        (good.replace("f,re,im", "f,re,real"), "do not pair up"),
        (
            good.replace("\n10000000,", "\n-10000000,"),
            "do not rise from 0",
        ),
        (good + "6e10,0,0\n", "which no filter has"),
        ("vin,vout\n-1,-1\n0,0\n1,1\n2,1\n".into(), "‹saturation›"),
        (format!("time,v\n{bits}"), "to and fro"),
        (
            "time,v\n0,0\n1e-10,1\n2e-10,0\n3e-10,0\n".into(),
            "ends where it began",
        ),
        ("time,v\n0,0\n1,1\n2,1\n3,1\n".into(), "‹unit› ns"),
    ] {
        let found = responses("a.csv", &text, &Reading::default()).unwrap_err();
        assert!(found.contains(cause), "{found}");
    }
}

#[test]
fn decibels_alone_are_taken_as_minimum_phase() {
    let (found, notes) = responses(
        "a.csv",
        &("freq,code0,code1\n".to_owned() + &rows(|f, [a, b]| format!("{f},{},{}", db(a), db(b)))),
        &Reading::default(),
    )
    .unwrap();
    assert!(notes.contains("minimum phase") && found[1].name == "code1");

    let filter = fit(&found[1], &Goal::default()).unwrap().filter;
    assert!((ami_fit::gain_of(&filter, 1e10) / family()[1].at(1e10) - 1.0).norm() < 1e-4);
}

#[test]
fn an_amplifier_is_found_in_either_port_order_even_with_little_gain() {
    let known = Known::of(0.1, &[(-9e9, 0.0)], &[]);
    let file = |ports: usize, entry: fn(usize, usize) -> f64| {
        let record = |hertz: f64| {
            let cell = |index: usize| known.at(hertz) * entry(index / ports + 1, index % ports + 1);
            format!(
                "{hertz}{}\n",
                (0..ports * ports)
                    .map(|index| format!(
                        " {} {}{}",
                        cell(index).re,
                        cell(index).im,
                        if index % 4 == 3 { "\n" } else { "" }
                    ))
                    .collect::<String>()
            )
        };
        "# Hz S RI R 50\n".to_owned()
            + &logarithmic(21, 4e10)
                .into_iter()
                .map(record)
                .collect::<String>()
    };
    let odd_to_even = |to, from| match (to, from) {
        (2, 1) | (4, 3) => 0.5,
        (4, 1) | (2, 3) => -0.5,
        _ => 0.0,
    };
    let low_to_high = |to, from| f64::from([(3, 1), (4, 2)].contains(&(to, from)));
    // A 2-port file lists S21 second.
    let two_port = |row, column| f64::from((row, column) == (1, 2));

    for (name, text) in [
        ("a.s4p", file(4, odd_to_even)),
        ("a.S4P", file(4, low_to_high)),
        ("a.s2p", file(2, two_port)),
    ] {
        let (found, _) = responses(name, &text, &Reading::default()).unwrap();
        assert!(
            found[0]
                .points
                .iter()
                .all(|(hertz, gain)| (gain - known.at(*hertz)).norm() < 1e-9),
            "{name}"
        );
    }

    let backwards = file(2, |row, column| f64::from((row, column) == (2, 1)));
    assert!(
        responses("a.s2p", &backwards, &Reading::default())
            .unwrap_err()
            .contains("‹ports›")
    );
    let reading = crate::with(|reading: &mut Reading| reading.ports = "2:1".parse().ok());
    let (found, _) = responses("a.s2p", &backwards, &reading).unwrap();
    assert!((found[0].points[0].1.re - 0.1).abs() < 1e-4);
}

#[test]
fn step_responses_give_their_filters_and_their_delay() {
    let uneven: Vec<f64> = (0..900)
        .scan(0.0, |time, step| {
            Some(std::mem::replace(
                time,
                *time + 0.6e-12 * (1.0 + f64::from(step % 3)) + 0.004 * *time,
            ))
        })
        .collect();
    let even: Vec<f64> = (0..600).map(|step| f64::from(step) * 2e-12).collect();
    let table = |heading: &str, times: &[f64], row: &dyn Fn(f64) -> String| {
        heading.to_owned()
            + &times
                .iter()
                .map(|time| row(*time) + "\n")
                .collect::<String>()
    };
    let [a, b] = family();
    let edge = Known::of(0.02, &[(-30e9, 0.0)], &[]);
    let driven = Known {
        gain: 0.02 * b.gain,
        poles: [b.poles.clone(), edge.poles.clone()].concat(),
        ..b.clone()
    };
    let noise = |time: f64| 2e-4 * (time * 1e15).powi(2).sin();

    for (text, step_volts, delay, within_db) in [
        (
            table("time,v(a),v(b)\n", &uneven, &|time| {
                format!("{time},{},{}", a.step(time - 5e-11), b.step(time - 5e-11))
            }),
            None,
            5e-11,
            0.02,
        ),
        (
            table("t (ps),out (mV)\n", &even, &|time| {
                format!("{},{}", time * 1e12, 600.0 + 10.0 * b.step(time))
            }),
            Some(0.01),
            0.0,
            0.03,
        ),
        (
            table("time,v(in),v(out)\n", &even, &|time| {
                format!(
                    "{time},{},{}",
                    -edge.step(time - 1e-10),
                    -driven.step(time - 1.3e-10)
                )
            }),
            None,
            3e-11,
            0.05,
        ),
        (
            table("", &even, &|time| {
                format!("{time},{}", b.step(time - 1e-10) + noise(time))
            }),
            None,
            1e-10,
            0.05,
        ),
    ] {
        let reading = crate::with(|reading: &mut Reading| reading.step_volts = step_volts);
        let (found, notes) = responses("a.csv", &text, &reading).unwrap();
        let fitted = fit(found.last().unwrap(), &Goal::default()).unwrap();
        assert!(
            b.error_of(&fitted.filter, 2e10) < within_db && (fitted.delay - delay).abs() < 5e-13,
            "{fitted:?}"
        );
        assert!(
            !fitted.is_inverted && !notes.contains("still moves"),
            "{notes}"
        );
    }

    let cut_short = table("time,v\n", &even[..60], &|time| {
        format!("{time},{}", b.step(time))
    });
    assert!(
        responses("a.csv", &cut_short, &Reading::default())
            .unwrap()
            .1
            .contains("simulate for longer")
    );
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_table_is_refused_or_fitted_with_stable_poles(
        heading in prop::sample::select(vec!["", "f,re,im", "f,db,deg", "time,in,out", "t (ps),a,b", "code,f,db"]),
        scale in prop::sample::select(vec![1e-12, 1.0, 1e8, 1e300]),
        values in prop::collection::vec((0..3u8, -50.0..50.0, prop::sample::select(vec![0.0, 1.0, -7.5, 1e-300, 1e300])), 0..14),
    ) {
        let mut place = 0.0;
        let rows = values.iter().map(|(step, first, second): &(u8, f64, f64)| {
            place += f64::from(*step) * scale;
            format!("\n{place:e},{first},{second:e}")
        });
        let text = heading.to_owned() + &rows.collect::<String>();

        if let Ok(Contents::Responses(found, _)) = read("a.csv", &text, &Reading::default(), &mut Vec::new()) {
            for fitted in found.iter().filter_map(|response| fit(response, &Goal { max_poles: 2, ..Goal::default() }).ok()) {
                prop_assert!(fitted.filter.poles.iter().all(|[re, _]| *re < 0.0) && fitted.gain_error_db.is_finite());
            }
        }
    }
}
