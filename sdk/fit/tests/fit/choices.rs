//! Files that can be read in several ways.

use ami_data::Traces;
use ami_fit::{Complex, Contents, Reading, Response, SweepColumns, read, saturation_of_sweep};

use crate::{Known, logarithmic};

fn circuit() -> Known {
    Known::of(0.8, &[(-12e9, 0.0), (-16e9, 0.0)], &[(-4e9, 0.0)])
}

/// With `re` and `im` of each node.
fn nodes(names: &[&str], volts: impl Fn(Complex) -> Vec<Complex>) -> String {
    let headings: String = names
        .iter()
        .map(|name| format!(",re({name}),im({name})"))
        .collect();
    let row = |hertz: f64| {
        let cells = volts(circuit().at(hertz)).into_iter();
        let cells: String = cells
            .map(|volts| format!(",{},{}", volts.re, volts.im))
            .collect();
        format!("{hertz}{cells}\n")
    };
    format!("freq{headings}\n")
        + &logarithmic(21, 4e10)
            .into_iter()
            .map(row)
            .collect::<String>()
}

struct Found {
    responses: Vec<Response>,
    /// The account and the notes.
    said: String,
}

fn found(text: &str, columns: &[&str], input: Option<&str>) -> Result<Found, String> {
    let reading = Reading {
        columns: columns.iter().map(|column| column.to_string()).collect(),
        input_column: input.map(String::from),
        ..Reading::default()
    };
    let mut notes = Vec::new();
    match read("a.csv", text, &reading, &mut notes).map_err(|error| error.to_string())? {
        Contents::Responses(responses, account) => {
            let said = format!("{account}\n{}", notes.join("\n"));
            Ok(Found { responses, said })
        }
        Contents::Filters(..) => panic!("{text}"),
    }
}

#[track_caller]
fn assert_gains(found: &Found, factors: &[f64], within: f64) {
    assert_eq!(found.responses.len(), factors.len(), "{}", found.said);
    for (response, factor) in found.responses.iter().zip(factors) {
        let is_right = |(hertz, gain): &(f64, Complex)| {
            (gain.norm() / circuit().at(*hertz).norm() / factor - 1.0).abs() < within
        };
        assert!(response.points.iter().all(is_right), "{}", found.said);
    }
}

#[test]
fn nodes_are_asked_for_and_the_flags_settle_them() {
    let one = Complex::ONE;
    let in_and_out = |names: [&str; 2]| nodes(&names, |gain| vec![0.01 * one, 0.01 * gain]);
    let legs = |names: [&str; 2]| nodes(&names, |gain| vec![gain / 2.0, -gain / 2.0]);
    let four = nodes(&["inp", "inn", "outp", "outn"], |gain| {
        vec![one, -one, gain, -gain]
    });

    for (text, question, column, input) in [
        (
            in_and_out(["in", "out"]),
            "‹input_column› in ",
            None,
            Some("in"),
        ),
        (
            in_and_out(["v(/rx/vid)", "v(/rx/vod)"]),
            "is an input",
            Some("vod"),
            Some("2"),
        ),
        (
            in_and_out(["pad", "eq"]),
            "the same at every frequency",
            None,
            Some("pad"),
        ),
        (
            in_and_out(["v(n001)", "v(n004)"]),
            "different nodes",
            Some("n004"),
            Some("n001"),
        ),
        (
            legs(["outp", "outn"]),
            "‹column› outp-outn ",
            Some("outp-outn"),
            None,
        ),
        (legs(["q+", "q-"]), "two legs", Some("q+-q-"), None),
        (legs(["left", "right"]), "two legs", Some("2-4"), None),
        (
            four,
            "‹column› outp-outn ",
            Some("outp-outn"),
            Some("inp-inn"),
        ),
        (
            nodes(&["S11", "S21"], |gain| vec![0.1 * one, gain]),
            "S11 or S21",
            Some("s21"),
            None,
        ),
        (
            nodes(&["S(2,1)", "S(1,2)"], |gain| vec![gain, gain / 9.0]),
            "S-parameters",
            Some("S(2,1)"),
            None,
        ),
        (
            nodes(&["mid", "out"], |gain| vec![gain / 3.0, gain]),
            "mid or out",
            Some("out"),
            None,
        ),
    ] {
        let cause = found(&text, &[], None)
            .err()
            .unwrap_or_else(|| panic!("{text}"));
        assert!(cause.contains(question), "{cause}");
        assert_gains(
            &found(&text, column.as_slice(), input).unwrap(),
            &[1.0],
            1e-9,
        );
    }

    let undivided = found(&in_and_out(["in", "out"]), &["out"], None).unwrap();
    assert_gains(&undivided, &[0.01], 1e-9);
    assert!(undivided.said.contains("left out: `re(in)` and `im(in)`"));
    assert!(undivided.said.contains("not divided by `in`"));

    let reflection = nodes(&["Sdd11"], |gain| vec![gain]);
    assert!(found(&reflection, &[], None).is_err_and(|cause| cause.contains("a reflection")));
}

#[test]
fn columns_and_runs_are_taken_in_the_order_that_they_are_named() {
    let mut text = "corner,freq,c0_db,c1_db,i(vdd)\n".to_owned();
    for hertz in logarithmic(21, 4e10) {
        for (corner, factor) in [("typ", 1.0), ("fs", 2.0)] {
            let [c0, c1] =
                [1.0, 0.1].map(|code| 20.0 * (factor * code * circuit().at(hertz).norm()).log10());
            text += &format!("{corner},{hertz},{c0},{c1},0.001\n");
        }
    }

    for (columns, factors) in [
        (&[][..], &[1.0, 0.1, 2.0, 0.2][..]),
        (&["c1", "c0"], &[0.1, 0.2, 1.0, 2.0]),
        (&["fs"], &[2.0, 0.2]),
        (&["c1@fs", "3@corner typ"], &[0.2, 1.0]),
    ] {
        assert_gains(&found(&text, columns, None).unwrap(), factors, 1e-9);
    }
    let said = found(&text, &["fs"], None).unwrap().said;
    assert!(said.contains("left out: corner typ and `i(vdd)`"), "{said}");

    let cause = found(&text, &["c2"], None).err().unwrap();
    assert!(
        cause.contains("no column `c2`; give ‹column› with c0_db or c1_db"),
        "{cause}"
    );
}

#[test]
fn steps_have_their_own_times_lengths_and_inputs() {
    let trace = |count: usize, interval: f64, volts: &dyn Fn(f64) -> f64| -> Vec<String> {
        let times = (0..count).map(|row| row as f64 * interval);
        times
            .map(|time| format!("{time:e},{:e}", volts(time)))
            .collect()
    };
    let side_by_side = |headings: &str, traces: &[Vec<String>]| {
        let row = |row: usize| {
            traces
                .iter()
                .map(|trace| trace.get(row).map_or(" , ", String::as_str))
                .collect::<Vec<_>>()
                .join(",")
        };
        format!(
            "{headings}\n{}",
            (0..3000).map(row).collect::<Vec<_>>().join("\n")
        )
    };
    let step = |factor: f64| move |time: f64| factor * circuit().step(time - 2e-11);

    let ragged = side_by_side(
        "/out (c=0) X,/out (c=0) Y,/out (c=1) X,/out (c=1) Y",
        &[
            trace(2000, 2e-13, &step(1.0)),
            trace(3000, 1e-13, &step(0.5)),
        ],
    );
    assert_gains(&found(&ragged, &[], None).unwrap(), &[1.0, 0.5], 0.01);

    let legs = side_by_side(
        "time,a,time,b",
        &[
            trace(3000, 1e-13, &step(0.5)),
            trace(3000, 1e-13, &step(-0.5)),
        ],
    );
    assert!(found(&legs, &[], None).is_err_and(|cause| cause.contains("‹column› a-b ")));
    assert_gains(&found(&legs, &["a-b"], None).unwrap(), &[1.0], 0.01);

    let source = trace(3000, 1e-13, &|time| if time > 1e-11 { 20.0 } else { 0.0 });
    let scope = side_by_side(
        "Time (s),CH1 (mV),Time (s),CH2 (V)",
        &[source, trace(2500, 2e-13, &step(0.02))],
    );
    assert!(found(&scope, &[], None).is_err_and(|cause| cause.contains("‹input_column›")));
    assert_gains(&found(&scope, &[], Some("ch1")).unwrap(), &[1.0], 0.01);
}

#[test]
fn a_sweep_finds_its_input_and_its_output() {
    let sweep = |headings: &str, row: fn(f64, f64) -> String| {
        let inputs = (-50..=50).map(|step| f64::from(step) / 50.0);
        format!(
            "{headings}\n{}",
            inputs
                .map(|input| row(input, input.tanh()) + "\n")
                .collect::<String>()
        )
    };
    let fitted = |text: &str, input: Option<&str>, output: Option<&str>| {
        let found = saturation_of_sweep(
            &Traces::parse(text).unwrap(),
            SweepColumns { input, output },
            None,
        );
        let (curve, _) = found.map_err(|error| error.to_string())?;

        let inside = curve.rows.iter().filter(|[input, _]| input.abs() < 0.9);
        assert!(
            inside.clone().count() > 20
                && inside
                    .clone()
                    .all(|[input, output]| (output - input.tanh()).abs() < 1e-3),
            "{text}"
        );
        Ok::<String, String>(curve.notes.join("\n"))
    };

    for text in [
        sweep("Vout,Vid", |input, output| format!("{output},{input}")),
        sweep("out (mV),drive", |input, output| {
            format!("{},{input}", 1e3 * output)
        }),
        sweep("/out X,/out Y", |input, output| format!("{input},{output}")),
        sweep("Index v-sweep v(in) v(out) i(vdd)", |input, output| {
            format!(
                "{} {} {input} {output} 1m",
                (50.0 * input + 50.0).round(),
                2.0 * input
            )
        }),
    ] {
        assert_eq!(fitted(&text, None, None), Ok(String::new()));
    }

    let lost = sweep("vin,vout", |input, output| format!("{input},{output}"))
        .replacen("\n-1,", "\nNaN,", 1);
    assert!(
        fitted(&lost, None, None)
            .unwrap()
            .contains("line 2 lacks a number")
    );

    let powers = sweep("Pin (dBm),Pout (dBm)", |input, output| {
        format!("{input},{output}")
    });
    assert!(
        fitted(&powers, None, None)
            .unwrap_err()
            .contains("is in dBm")
    );

    let unnamed = sweep("a,b", |input, output| format!("{output},{input}"));
    assert!(fitted(&unnamed, Some("b"), None).is_ok() && fitted(&unnamed, None, Some("a")).is_ok());

    let legs = sweep("inp,inn,outp,outn", |input, output| {
        let legs = |volts: f64| format!("{},{}", volts / 2.0, -volts / 2.0);
        format!("{},{}", legs(input), legs(output))
    });
    assert!(fitted(&legs, None, None).unwrap_err().contains("‹column›"));
    assert!(
        fitted(&legs, None, Some("outp-outn"))
            .unwrap_err()
            .contains("‹input_column›")
    );
    assert!(fitted(&legs, Some("inp-inn"), Some("outp-outn")).is_ok());

    let corners = sweep("corner,vin,vout", |input, output| {
        format!("ss,{input},{}\ntt,{input},{output}", output / 2.0)
    });
    assert!(
        fitted(&corners, None, None)
            .unwrap_err()
            .contains("vout@corner tt")
    );
    assert!(fitted(&corners, None, Some("tt")).is_ok());
}

#[test]
fn an_analyser_s_format_says_what_each_block_holds() {
    let block = |format: &str, part: fn(Complex) -> f64| {
        let row = |hertz: f64| format!("{hertz:e},{:e}\n", part(circuit().at(hertz)));
        let rows: String = logarithmic(21, 4e10).into_iter().map(row).collect();
        format!(
            "Trace Name,Trace A\nFormat,{format}\n\nTrace Data\nFrequency,Formatted Data\n{rows}"
        )
    };
    let text = block("Log Mag", |gain| 20.0 * gain.norm().log10())
        + &block("Phase", |gain| gain.arg().to_degrees());

    let found = found(&text, &[], None).unwrap();
    assert_gains(&found, &[1.0], 1e-9);
    assert!(found.said.contains("as phase in degrees"), "{}", found.said);
}

#[test]
fn a_current_is_no_input_and_wrapped_rows_are_named() {
    let text = nodes(&["V(1)", "I(VSRC)"], |gain| vec![gain, gain / 50.0]);
    assert_gains(&found(&text, &[], None).unwrap(), &[1.0], 1e-9);

    let mdif = "BEGIN SP\n% freq(real) S[1,1](complex)\n% S[2,1](complex)\n1e9 0.1 0\n0.9 0\nEND\n";
    assert!(found(mdif, &[], None).err().unwrap().contains("rows wrap"));
}

fn rows(row: impl Fn(f64, Complex) -> String) -> String {
    let rows = logarithmic(21, 4e10).into_iter();
    rows.map(|hertz| row(hertz, circuit().at(hertz)) + "\n")
        .collect()
}

#[test]
fn a_phase_that_only_fills_its_column_is_no_phase() {
    for degrees in [0, 180] {
        let text =
            rows(|hertz, gain| format!("{hertz}\t({}dB,{degrees}°)", 20.0 * gain.norm().log10()));
        let found = found(&format!("Freq.\tmag(V(out))\n{text}"), &[], None).unwrap();

        assert_gains(&found, &[1.0], 1e-9);
        assert!(!found.responses[0].has_phase && found.said.contains("minimum phase"));
    }
}

#[test]
fn a_chosen_column_without_a_heading_takes_its_imaginary_part_along() {
    let text = rows(|hertz, gain| format!("{hertz},7,{},{}", gain.re, gain.im));
    let choose = |columns: &[&str]| {
        let reading = Reading {
            format: Some(ami_fit::Format::RealImaginary),
            columns: columns.iter().map(|column| column.to_string()).collect(),
            ..Reading::default()
        };
        read("a.csv", &text, &reading, &mut Vec::new())
    };

    for columns in [&["3"][..], &["3", "4"]] {
        let Ok(Contents::Responses(responses, _)) = choose(columns) else {
            panic!("{columns:?}");
        };
        let is_right = |(hertz, gain): &(f64, Complex)| (gain - circuit().at(*hertz)).norm() < 1e-9;
        assert!(responses.len() == 1 && responses[0].points.iter().all(is_right));
    }
    assert!(choose(&["4"]).is_err());
}

#[test]
fn a_reflection_and_a_ripple_are_no_responses() {
    let reflection = rows(|hertz, gain| format!("{hertz},{}", gain.norm()));
    let refusal = found(
        &format!("Freq [Hz],\"mag(S(Port1,Port1)) []\"\n{reflection}"),
        &[],
        None,
    );
    assert!(refusal.is_err_and(|cause| cause.contains("reflection")));

    let ripple = |row: u32| {
        format!(
            "{row}e-12,{}\n",
            2e-5 * (f64::from(row) / 60.0).sin() - 2.35
        )
    };
    let ripple: String = (0..400).map(ripple).collect();
    let refusal = found(&format!("time,out\n{ripple}"), &[], None);
    assert!(refusal.is_err_and(|cause| cause.contains("has settled")));
}
