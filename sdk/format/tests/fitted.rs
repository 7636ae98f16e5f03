//! The fitted tables as users keep and edit them.

use ami_format::fitted::{
    self, Filter, read_curve, read_filters, write_curve, write_filters, write_gpz,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Format 1 as it was first written. This text must never change.
const STORED: &str = "# ami-sdk filter table format 1
# Setting 0: a remark
dc_gain_db,pole_1_hz,zero_1_hz,pole_2_hz,zero_2_hz,pole_3_hz,zero_3_hz
-1.5,-9e9,-4e9,0,0,0,0
-6,-2e10+1.5e10i,3e10,-2e10-1.5e10i,0,-5e9,0
";

fn stored() -> Vec<Filter> {
    vec![
        Filter::new(-1.5, &[[-9e9, 0.0]], &[[-4e9, 0.0]]),
        Filter::new(-6.0, &[[-2e10, 1.5e10], [-5e9, 0.0]], &[[3e10, 0.0]]),
    ]
}

#[test]
fn a_stored_table_and_its_other_spellings_give_the_same_filters() {
    assert_eq!(
        write_filters(&stored(), &["Setting 0: a remark".into()]),
        STORED
    );
    for text in [
        STORED,
        &STORED
            .replace("zero_3_hz", "zero_3_hz,note")
            .replace(",0\n", ",0,checked\n"),
        &STORED
            .replace(',', ";")
            .replace('.', ",")
            .replace('\n', "\r\n"),
        &format!(
            "CTLE of revision B\n{}",
            STORED
                .replace(',', "\t")
                .replace("e9", "E+09")
                .replace("\t0", "\t")
        ),
        &STORED
            .lines()
            .map(|line| format!("\"{}\",,\r", line.replace(',', "\",\"")))
            .collect::<String>(),
        "-1.5+0i,-9000000000+0i,-4000000000+0i\n-6+0i,(-2e10-1.5e10j),3e10,-2e10 + 1.5e10i,,-5G % the last\n",
        "gpz = [-1.5 -9e9 -4e9 0 0 0; ...\n  -6 -2e10+1.5e10i 3e10 -2e10+-1.5e10i 0 -5e9];",
    ] {
        assert_eq!(read_filters(text), Ok(stored()), "{text}");
    }
}

#[test]
fn headings_give_the_order_and_the_units() {
    for text in [
        "gain_db,fz,fp1,fp2\n-20,-3e9,-12e9,-25e9",
        "pole 1 (GHz);pole 2 (GHz);zero (MHz);gain (V/V)\n-12;-25;-3000;0,1",
        "g_DC,f_z,f_p1,f_p2\n-20,3e9,12e9,25e9",
        "% gain zero pole1 pole2\n-20 -3e9 -12e9 -25e9",
        "peaking gain,DC attenuation,z1,p1,p2\ndB,dB,GHz,GHz,GHz\n6,20,-3,-12,-25",
        "code,DC gain (dB),p1,z1,p2\n7,-20,-12e9,-3e9,-25e9",
        "corner,gain (mV/V),zero,pole,pole,remark\nslow,100,-3G,-12G,-25G,new",
        "gain,pole (rad/s),zero (Grad/s),wp2 (rad/s)\n-20,-75398223686.2,-18.8495559215,-157079632679.5",
    ] {
        let [filter] = &read_filters(text).unwrap()[..] else {
            panic!("{text}")
        };
        let found = [
            &[filter.dc_gain_db][..],
            filter.poles.as_flattened(),
            filter.zeros.as_flattened(),
        ]
        .concat();
        let expected = [-20.0, -12e9, 0.0, -25e9, 0.0, -3e9, 0.0];

        let is_close = |(a, b): (&f64, f64)| (a - b).abs() <= 1e-9 * b.abs();
        assert!(
            found.len() == 7 && found.iter().zip(expected).all(is_close),
            "{text}: {found:?}"
        );
    }

    for (text, cause) in [
        ("gain,fz,fp\n0,-3e9,-9e9,-2e10", "column 4 has no heading"),
        (
            "gain,fz,what,fp\n0,-3e9,-5e9,-9e9",
            "`what`, which is no gain",
        ),
        ("gain,pole re,pole im\n0,-3e9,4e9", "in one cell"),
    ] {
        let found = read_filters(text).unwrap_err().to_string();
        assert!(found.contains(cause), "{found}");
    }
}

#[test]
fn the_bare_matrix_has_more_poles_than_zeros() {
    assert_eq!(
        write_gpz(&stored()),
        "-1.5,-9e9,-4e9,-1e15,0,0\n-6,-2e10+1.5e10i,3e10,-2e10-1.5e10i,0,-5e9\n"
    );
}

#[test]
fn a_fault_names_its_line() {
    for (old, new, cause) in [
        ("-9e9", "9e9", "line 4: the pole 9e9 is unstable"),
        ("-9e9", "-9", "line 4: the root -9 is not from"),
        ("-9e9", "0", "line 4: with more zeros than poles"),
        ("-4e9", "-4e9x!", "line 4: `-4e9x!` in column 3"),
        ("-1.5,", "oops,", "line 4: `oops` in column 1"),
        (
            "-2e10-1.5e10i",
            "-2e10",
            "line 5: the pole -2e10+1.5e10i lacks its conjugate",
        ),
        ("-2e10+1.5e10i", "#NAME?", "line 5: `#NAME?`"),
        (
            "pole_1_hz,zero_1_hz",
            "freq,zero_1_hz",
            "line 3: column 2 is headed",
        ),
        (
            "pole_1_hz",
            "wp1",
            "line 3: column 2 is headed `wp1`, which could be in rad/s",
        ),
        ("format 1", "format 2", "line 1: format 2 is newer"),
        (
            "filter table",
            "saturation table",
            "line 1: this is a saturation table",
        ),
    ] {
        let found = read_filters(&STORED.replace(old, new))
            .unwrap_err()
            .to_string();
        assert!(found.starts_with(cause), "{found}");
    }
    let refusal = |text: &str| read_filters(text).unwrap_err().to_string();
    assert!(refusal("# nothing\n").contains("no row"));
    assert!(refusal(&"0\n".repeat(1025)).contains("at most 1024"));
}

#[test]
fn a_stored_curve_is_read_and_a_faulty_one_names_its_line() {
    let text = "# ami-sdk saturation table format 1\nvin,vout\n-1,-0.5\n0,0\n2,0.75\n";
    let rows = vec![[-1.0, -0.5], [0.0, 0.0], [2.0, 0.75]];
    assert_eq!(write_curve(&rows, &[]), text);
    assert_eq!(read_curve(text), Ok(rows.clone()));
    for text in [
        "out (mV);in (mV)\n-500;-1000\n0;0\n750;2000",
        "Revision 2,,\r\n\"vin\",\"vout\",note\r\nV,mV,\r\n-1,-500,low\r\n0,0,\r\n2,750,\r\n,,\r\n",
        "corner\tvin\tvout\ntyp\t-1\t-0,5\ntyp\t0\t0\ntyp\t2,00E+00\t0,75",
        "v(in) (V)  v(out) (V)\n-------\n-1 -500m\n0 0 ! at rest\n2 750 mV",
    ] {
        assert_eq!(read_curve(text).as_ref(), Ok(&rows), "{text}");
    }

    for (text, cause) in [
        (text.replace("2,", "0,"), "line 5: the input is not above"),
        (text.replace("0,0", "0,zero"), "line 4"),
        (text.replace("-1,", "x-1,"), "line 3"),
        (text.replace("vin", "time"), "line 3: these are data"),
        (
            text.replace("vout", "v (\u{fffd}V)"),
            "line 2: `v (\u{fffd}V)` has a unit",
        ),
        (STORED.into(), "line 1: this is a filter table"),
    ] {
        let found = read_curve(&text).unwrap_err().to_string();
        assert!(found.starts_with(cause), "{found}");
    }
}

#[test]
fn a_table_opens_in_any_encoding() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("ctle.csv");
    let text = STORED.replace("a remark", "85 °C");
    // One byte of this letter is a line feed.
    let marked = format!("\u{feff}{}", text.replace('°', "上"));

    for bytes in [
        text.chars().map(|character| character as u8).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into_bytes(),
    ] {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(read_filters(&fitted::open(&path).unwrap()), Ok(stored()));
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_table_comes_back_whatever_its_remarks_say(
        rows in prop::collection::vec((-99..99, prop::collection::vec((1..999_999, prop::sample::select(vec![0.0, 7e9])), 0..5)), 1..5),
        remark in "(ami-sdk filter table format 9|[=,;\r\n\"1µ ]){0,9}",
    ) {
        let filter = |(gain, roots): &(i32, Vec<(i32, f64)>)| {
            let roots: Vec<[f64; 2]> = roots.iter().map(|(re, im)| [f64::from(*re) * -1e5, *im]).collect();
            Filter::new(f64::from(*gain) / 4.0, &roots, &roots[roots.len() / 2..])
        };
        let filters: Vec<Filter> = rows.iter().map(filter).collect();
        let text = write_filters(&filters, &[remark]);
        prop_assert!(!text.lines().nth(1).unwrap().contains([',', ';']));
        prop_assert_eq!(read_filters(&text), Ok(filters));
    }

    #[test]
    fn any_text_is_refused_or_usable(text in "(-9e9|-2e9[+-]3e9i|0|1|pole|[-,;\t\n \\[\\]#\"j.]){0,16}") {
        for filter in read_filters(&text).unwrap_or_default() {
            let [poles, zeros] = filter.all_roots();
            prop_assert!(zeros.len() <= poles.len() && poles.iter().all(|[re, _]| *re < 0.0));
        }
        prop_assert!(read_curve(&text).unwrap_or_default().is_sorted_by(|a, b| a[0] < b[0]));
    }
}

#[test]
fn thousands_marks_are_not_taken_for_decimal_marks() {
    let filters = read_filters("gain;pole (MHz);zero (MHz)\n-3.5;-9,000;-2,500\n").map(drop);
    let curve = read_curve("vin (mV);vout (mV)\n-1.000;-800,5\n1.000;800,5\n").map(drop);
    for error in [filters, curve].map(|read| read.unwrap_err().to_string()) {
        assert!(
            error.contains("line 2") && error.contains("thousands"),
            "{error}"
        );
    }
}
