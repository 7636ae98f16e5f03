//! Two known responses, written as tools write them and in random mixtures of their habits.

use std::f64::consts::TAU;

use ami_fit::{Complex, Contents, Goal, Reading, Response, fit, read};
use ami_format::fitted::{read_filters, write_filters};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::{Known, logarithmic};

const POINTS: usize = 41;

fn known(setting: usize) -> Known {
    match setting {
        0 => Known::of(0.5, &[(-12e9, 0.0), (-25e9, 0.0)], &[(-3e9, 0.0)]),
        _ => Known::of(0.8, &[(-12e9, 0.0), (-16e9, 0.0)], &[(-4e9, 0.0)]),
    }
}

fn db(gain: Complex) -> f64 {
    20.0 * gain.norm().log10()
}

fn deg(gain: Complex) -> f64 {
    gain.arg().to_degrees()
}

fn rows(row: impl Fn(usize, f64, [Complex; 2]) -> String) -> String {
    let frequencies = logarithmic(POINTS, 5e10).into_iter().enumerate();
    frequencies
        .map(|(index, hertz)| {
            row(index, hertz, [0, 1].map(|setting| known(setting).at(hertz))) + "\n"
        })
        .collect()
}

/// One setting below the other, each with the text before it.
fn stacked(
    before: impl Fn(usize) -> String,
    row: impl Fn(usize, f64, Complex) -> String,
) -> String {
    [0, 1]
        .map(|setting| {
            before(setting) + &rows(|index, hertz, gains| row(index, hertz, gains[setting]))
        })
        .concat()
}

fn responses(text: &str, notes: &mut Vec<String>) -> Result<Vec<Response>, String> {
    match read("a.txt", text, &Reading::default(), notes).map_err(|error| error.to_string())? {
        Contents::Responses(responses, _) => Ok(responses),
        Contents::Filters(..) => panic!("no table of filters: {text}"),
    }
}

/// Each has at least `points`.
fn are_known(responses: &[Response], points: usize) -> bool {
    let is_known = |(setting, response): (usize, &Response)| {
        let is_right =
            |(hertz, gain): &(f64, Complex)| (gain / known(setting).at(*hertz) - 1.0).norm() < 1e-6;
        response.points.len() >= points && response.points.iter().all(is_right)
    };
    responses.len() == 2 && responses.iter().enumerate().all(is_known)
}

#[test]
fn each_tool_s_form_gives_the_same_gains() {
    let ads_heading = |name: &str, last: &str| {
        format!("\"{name}\nDependency : [freq]\nNum. Points : [41]\n{last}\"")
    };
    let ads = ["a", "b"]
        .map(|name| ads_heading(name, "Complex Format : dB/Deg"))
        .join(",");
    let page = "\u{c}\nIndex   frequency       v(q)\n----------------------------------\n";

    for (tool, text) in [
        (
            "Virtuoso, with a gain and a phase as traces of their own",
            "dB20(VF(\"/q\")) (c=0) X,dB20(VF(\"/q\")) (c=0) Y,dB20(VF(\"/q\")) (c=1) X,dB20(VF(\"/q\")) (c=1) Y,\
             phaseDegUnwrapped(VF(\"/q\")) (c=0) X,phaseDegUnwrapped(VF(\"/q\")) (c=0) Y,\
             phaseDegUnwrapped(VF(\"/q\")) (c=1) X,phaseDegUnwrapped(VF(\"/q\")) (c=1) Y\n".to_owned()
                + &rows(|_, f, [a, b]| format!("{f},{},{f},{},{f},{},{f},{}", db(a), db(b), deg(a), deg(b))),
        ),
        (
            "Virtuoso's .vcsv",
            ";Version, 1, 0\n;a,;a,;b,;b\n;X, Y,;X, Y,;X, Y,;X, Y\n;Re, Re,;Re, Re,;Re, Re,;Re, Re\n\
             ;freq, V,;freq, V,;freq, V,;freq, V\n;Hz, dB,;Hz, deg,;Hz, dB,;Hz, deg\n".to_owned()
                + &rows(|_, f, [a, b]| format!("{f},{},{f},{},{f},{},{f},{}", db(a), deg(a), db(b), deg(b))),
        ),
        (
            "ocnPrint",
            "\nfreq (Hz)    mag(v(\"/q\" ?result \"ac\"))   mag(v(\"/q\" ?result \"ac\"))   phase(v(\"/q\" ?result \"ac\")) (deg)   phase(v(\"/q\" ?result \"ac\")) (deg)\n\
             code 0 1 0 1\n\n".to_owned()
                + &rows(|_, f, [a, b]| format!("  {}G  {}m  {}m  {}  {}", f / 1e9, 1e3 * a.norm(), 1e3 * b.norm(), deg(a), deg(b))),
        ),
        (
            "an HSPICE listing",
            stacked(
                |_| " ****** operating point\n +0:vdd = 1.0 0:q = 0.6\n +0:a = 0.1 0:b = 0.2\n x\n\n    freq      volt db     volt phase\n              q           q\n".into(),
                |index, f, gain| format!("  {}x  {}  {} {}", f / 1e6, db(gain), deg(gain), if index + 1 == POINTS { "\ny" } else { "" }),
            ) + " ***** job concluded\n total cpu time 0.05 seconds\n",
        ),
        (
            "names that look like units",
            "freq,ctle_6dB_re,ctle_6dB_im,-40 deg C Log Mag,-40 deg C (deg)\n".to_owned()
                + &rows(|_, f, [a, b]| format!("{f},{},{},{},{}", a.re, a.im, db(b), deg(b))),
        ),
        (
            "ocnPrint, with one name for a family",
            "freq (Hz)   VF(\"/q\")\n\nCs  100f  200f\n".to_owned() + &rows(|_, f, [a, b]| format!("{f} {a} {b}")),
        ),
        (
            "Xyce",
            "Index   FREQ   Re(V(Q))   Im(V(Q))\n".to_owned()
                + &stacked(|_| String::new(), |index, f, gain| format!("{index}  {f:e}  {:e}  {:e}  ", gain.re, gain.im))
                + "End of Xyce(TM) Parameter Sweep\n",
        ),
        (
            "ngspice's print",
            stacked(
                |_| format!("   * a circuit\n   AC Analysis  Mon Jan  5 10:00:00  2026\n{page}"),
                |index, f, gain| format!("{}{index}\t{f:e}\t{:e},\t{:e}\t", if index == 30 { page } else { "" }, gain.re, gain.im),
            ),
        ),
        (
            "ADS, as CSV",
            format!("{},{ads}\n", ads_heading("freq", "Type : Real"))
                + &rows(|_, f, [a, b]| format!("{} GHz,{} / {},{} / {}", f / 1e9, db(a), deg(a), db(b), deg(b))),
        ),
        (
            "ADS, with a block for each quantity",
            [("dB(a)", 0, db as fn(Complex) -> f64), ("phase(a)", 0, deg), ("dB(b)", 1, db), ("phase(b)", 1, deg)]
                .map(|(name, setting, part)| format!("freq\t{name}\n") + &rows(|_, f, gains| format!("{f}\t{}", part(gains[setting]))) + "\n")
                .concat(),
        ),
        (
            "MDIF",
            stacked(
                |code| format!("VAR code(1) = {code}\nBEGIN data\n% freq(real) gain(complex)\n"),
                |index, f, gain| format!("{f} {} {}{}", gain.re, gain.im, if index + 1 == POINTS { "\nEND" } else { "" }),
            ),
        ),
        (
            "a network analyser with two channels",
            stacked(
                |channel| format!("!CSV A.01.01\n!Date: 2026-01-05\n\nBEGIN CH{channel}_DATA\nFreq(Hz),S21(DB),S21(DEG)\n"),
                |index, f, gain| format!("{f},{},{}{}", db(gain), deg(gain), if index + 1 == POINTS { "\nEND" } else { "" }),
            ),
        ),
        (
            "a spreadsheet with groups of columns",
            ",first,,second,\nfreq,mag,phase,mag,phase\nMHz,mV,deg,mV,deg\n".to_owned()
                + &rows(|_, f, [a, b]| format!("{},{},{},{},{}", f / 1e6, 1e3 * a.norm(), deg(a), 1e3 * b.norm(), deg(b))),
        ),
    ] {
        let mut notes = Vec::new();
        let found = responses(&text, &mut notes).unwrap_or_else(|cause| panic!("{tool}: {cause}"));
        assert!(are_known(&found, POINTS) && notes.is_empty(), "{tool}: {notes:?}");
    }
}

#[test]
fn damage_is_refused_or_named() {
    let good = "freq,re,im\n".to_owned()
        + &stacked(
            |_| String::new(),
            |_, f, gain| format!("{f},{},{}", gain.re, gain.im),
        );
    let with_line = |number: usize, change: fn(&str) -> String| {
        let lines = good.lines().enumerate();
        lines.map(|(index, line)| if index + 1 == number { change(line) } else { line.into() } + "\n").collect::<String>()
    };

    let changes: [fn(&str) -> String; 6] = [
        |line| format!("x{line}"),
        |line| format!("{line}?"),
        |line| line.rsplit_once(',').unwrap().0.into(),
        |line| line.split_once(',').unwrap().0.into(),
        |line| format!("{line},7"),
        |line| line.replacen(',', ",oops", 1),
    ];
    for number in [2, 3, 4, 20, POINTS + 1, POINTS + 2, 60, 2 * POINTS] {
        for change in changes {
            let text = with_line(number, change);
            let cause = responses(&text, &mut Vec::new())
                .err()
                .unwrap_or_else(|| panic!("line {number} of {text:.400}"));
            assert!(
                cause.starts_with(&format!("line {number}: ")),
                "{number}: {cause}"
            );
        }

        let mut notes = Vec::new();
        let found = responses(
            &with_line(number, |line| {
                format!("{},NaN", line.rsplit_once(',').unwrap().0)
            }),
            &mut notes,
        );
        assert!(
            are_known(&found.unwrap(), POINTS - 1)
                && notes[0].contains(&format!("line {number} lacks")),
            "{notes:?}"
        );
    }

    for (text, cause) in [
        (
            good.replacen(
                "\n10000000,",
                "\nsome words\n9000000,0.5,0\nmore words\n10000000,",
                1,
            ),
            "`more words` is not only",
        ),
        (
            good.replace("freq,", "freq (samples),"),
            "give its unit with ‹unit›",
        ),
        (
            good.replace(",re,im", ",out (dBm),phase (deg)"),
            "no gain of a voltage",
        ),
        (
            "freq,db\n".to_owned() + &rows(|_, f, [a, b]| format!("{f},{}\n{f},{}", db(a), db(b))),
            "tells its curves apart",
        ),
        (
            "f,unit,db\n".to_owned() + &rows(|_, f, [a, _]| format!("{f},kHz,{}", db(a))),
            "a unit in a cell of its own",
        ),
        (
            "index,db\n".to_owned() + &rows(|index, _, [a, _]| format!("{index},{}", db(a))),
            "only numbered",
        ),
        (good.replace("freq,", "w,"), "rad/s or in Hz"),
        (
            "f,db,deg\n".to_owned() + &"\"10,000,000\",1,2\n".repeat(5),
            "marks between its thousands",
        ),
        (
            format!("Title: x\nPlotname: AC Analysis\n{good}"),
            "SPICE raw file",
        ),
    ] {
        let found = responses(&text, &mut Vec::new())
            .err()
            .unwrap_or_else(|| panic!("{text:.400}"));
        assert!(found.contains(cause), "{found}");
    }
}

#[test]
fn an_ac_coupled_response_makes_a_table() {
    for lowest in [1.0f64, 1e3, 1e5] {
        let point = |step: i32| {
            let hertz = lowest * (1e11 / lowest).powf(f64::from(step) / 100.0);
            (
                hertz,
                known(1).at(hertz) * Complex::new(0.0, hertz) / Complex::new(2e5, hertz),
            )
        };
        let response = Response {
            points: (0..=100).map(point).collect(),
            has_phase: true,
            ..Response::default()
        };

        let fitted = fit(&response, &Goal::default()).unwrap();
        let table =
            read_filters(&write_filters(std::slice::from_ref(&fitted.filter), &[])).unwrap();
        let is_close = |(hertz, gain): &(f64, Complex)| {
            (db(ami_fit::gain_of(&table[0], *hertz)) - db(*gain)).abs() < 0.05
        };
        assert!(
            response.points.iter().all(is_close) && fitted.doubts()[0].contains("‹min_frequency›"),
            "{fitted:?}"
        );
    }
}

#[test]
fn a_low_corner_that_is_left_out_leaves_no_roots() {
    for corner in [2e5, 1e6, 3e6] {
        let point = |step: i32| {
            let hertz = 1e3 * 10f64.powf(f64::from(step) / 15.0);
            (
                hertz,
                known(1).at(hertz) * Complex::new(0.0, hertz) / Complex::new(corner, hertz),
            )
        };
        let response = Response {
            points: (0..=115).map(point).collect(),
            has_phase: true,
            ..Response::default()
        };

        let goal = crate::with(|goal: &mut Goal| goal.min_frequency = Some(1e8));
        let fitted = fit(&response, &goal).unwrap();
        assert!(
            known(1).error_of(&fitted.filter, 3e10) < 0.05
                && (fitted.filter.dc_gain_db + 1.938).abs() < 0.05,
            "{fitted:?}"
        );
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    SideBySide,
    /// The second is shorter.
    OwnAxes,
    Stacked,
    StackedWithHeadings,
    StackedWithLabels,
    Interleaved,
}

#[derive(Clone, Debug)]
struct Form {
    preamble: &'static str,
    separator: &'static str,
    has_decimal_commas: bool,
    is_quoted: bool,
    has_index: bool,
    falls: bool,
    /// With the hertz in its unit.
    axis: (&'static str, f64),
    parts: usize,
    layout: Layout,
    label: [&'static str; 3],
    closing: &'static str,
    line_end: &'static str,
}

type Part = (&'static str, fn(Complex) -> f64);

const PARTS: [[Part; 2]; 7] = [
    [("re(@)", |gain| gain.re), ("im(@)", |gain| gain.im)],
    [
        ("@_imag[mV]", |gain| 1e3 * gain.im),
        ("@_real[mV]", |gain| 1e3 * gain.re),
    ],
    [("@(dB)", db), ("@(deg)", deg)],
    [("@_phase_rad", Complex::arg), ("@_dB", db)],
    [("mag(@)[mV]", |gain| 1e3 * gain.norm()), ("@[°]", deg)],
    [("@(V/V)", Complex::norm), ("angle(@)[rad]", Complex::arg)],
    [("@(dBmV)", |gain| db(gain) + 60.0), ("@_degrees", deg)],
];

impl Form {
    fn line(&self, index: &str, cells: Vec<String>) -> String {
        let cells = self
            .has_index
            .then(|| index.to_owned())
            .into_iter()
            .chain(cells);
        let cells = cells.map(|cell| {
            if self.is_quoted {
                format!("\"{cell}\"")
            } else {
                cell
            }
        });
        cells.collect::<Vec<_>>().join(self.separator) + "\n"
    }

    fn headings(&self, name: &str) -> Vec<String> {
        let parts = PARTS[self.parts].map(|(heading, _)| heading.replace('@', name));
        [&[self.axis.0.into()], &parts[..]].concat()
    }

    fn cells(&self, setting: usize, row: usize) -> Vec<String> {
        let hertz = logarithmic(POINTS, 5e10)[if self.falls { POINTS - 1 - row } else { row }];
        let parts = PARTS[self.parts].map(|(_, part)| part(known(setting).at(hertz)));

        let point = if self.has_decimal_commas && !self.separator.contains(',') {
            ","
        } else {
            "."
        };
        let numbers = [hertz / self.axis.1].into_iter().chain(parts);
        numbers
            .map(|number| format!("{number:.10e}").replace('.', point))
            .collect()
    }

    fn text(&self) -> String {
        let labelled = |label: &str, cells: Vec<String>| match self.layout {
            Layout::StackedWithLabels => [vec![label.into()], cells].concat(),
            Layout::Interleaved => [&cells[..1], &[label.into()], &cells[1..]].concat(),
            _ => cells,
        };
        let long_row = |setting: usize, row: usize, index: usize| {
            self.line(
                &index.to_string(),
                labelled(self.label[1 + setting], self.cells(setting, row)),
            )
        };
        let long_headings = self.line("Index", labelled(self.label[0], self.headings("q")));
        let run = |setting: usize| {
            (0..POINTS)
                .map(|row| long_row(setting, row, row))
                .collect::<String>()
        };

        let skip = usize::from(self.layout == Layout::SideBySide);
        let wide_row = |row: usize| {
            let is_ended = self.layout == Layout::OwnAxes && row >= POINTS - 3;
            let second = if is_ended {
                vec![String::new(); 3]
            } else {
                self.cells(1, row)
            };
            self.line(
                &row.to_string(),
                [&self.cells(0, row)[..], &second[skip..]].concat(),
            )
        };

        let table = match self.layout {
            Layout::SideBySide | Layout::OwnAxes => {
                let headings =
                    [&self.headings("code0")[..], &self.headings("code1")[skip..]].concat();
                self.line("Index", headings) + &(0..POINTS).map(wide_row).collect::<String>()
            }
            Layout::Stacked | Layout::StackedWithLabels => long_headings + &run(0) + &run(1),
            Layout::StackedWithHeadings => format!(
                "{long_headings}{}\nRs = 75\n{long_headings}{}",
                run(0),
                run(1)
            ),
            Layout::Interleaved => {
                long_headings
                    + &(0..2 * POINTS)
                        .map(|row| long_row(row % 2, row / 2, row))
                        .collect::<String>()
            }
        };
        let preamble = self.preamble.replace(',', self.separator);
        format!("{preamble}{table}{}", self.closing).replace('\n', self.line_end)
    }
}

prop_compose! {
    fn forms()(
        preamble in select(vec![
            "",
            "# made by a tool\n\n",
            "Points,41\nTime:,12:30:00\nProbe,10,1\nOffset,0.1,-2\nScale,0.05,1\n",
            "AC analysis of 2 circuits\ntemp = 27\n",
            "41\nFrequency span,5e10\nPower,-10,0,0\n",
        ]),
        separator in select(vec![",", ", ", ";", "\t", "   ", " | "]),
        [has_decimal_commas, is_quoted, has_index, falls] in any::<[bool; 4]>(),
        axis in select(vec![
            ("freq", 1.0), ("Frequency(GHz)", 1e9), ("f[MHz]", 1e6), ("freqKHz", 1e3), ("Freq/THz", 1e12),
            ("omega(rad/s)", 1.0 / TAU), ("x_Grad/s", 1e9 / TAU),
        ]),
        parts in 0..PARTS.len(),
        layout in select(vec![
            Layout::SideBySide, Layout::OwnAxes, Layout::Stacked, Layout::StackedWithHeadings,
            Layout::StackedWithLabels, Layout::Interleaved,
        ]),
        label in select(vec![["corner", "typ", "fs"], ["case", "b", "a"], ["temp", "-40", "125"], ["Rs", "50", "75"]]),
        closing in select(vec!["", "END\n", "\n82 points were written\n", "End of the sweep\n\u{1a}"]),
        line_end in select(vec!["\n", "\r\n", "\r"]),
    ) -> Form {
        Form { preamble, separator, has_decimal_commas, is_quoted, has_index, falls, axis, parts, layout, label, closing, line_end }
    }
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(19), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_mixture_of_forms_gives_the_same_gains(form in forms()) {
        let (text, mut notes) = (form.text(), Vec::new());
        match responses(&text, &mut notes) {
            Ok(found) => prop_assert!(are_known(&found, POINTS - 3) && notes.is_empty(), "{notes:?} in {text:.400}"),
            // Between blanks, nothing shows which column has ended.
            Err(cause) => {
                let is_unclear = form.layout == Layout::OwnAxes && form.separator.trim_matches(' ').is_empty();
                prop_assert!(is_unclear && cause.contains("but the other rows have"), "{cause} in {text:.400}");
            }
        }
    }
}
