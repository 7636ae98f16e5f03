//! The streaming reader: in each encoding, and against the one that holds a whole file.

use ami_data::{Error, Fault, Reader, Traces};
use ami_format::TextFile;
use ami_host::replay::{Column, Waveform};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn streamed(bytes: &[u8]) -> Result<Vec<Vec<f64>>, Error> {
    let mut reader = Reader::new(bytes);
    let mut rows = Vec::new();
    while let Some(points) = reader.next_row()? {
        rows.extend(points.iter().map(|point| vec![point.x, point.y]));
    }
    Ok(rows)
}

#[test]
fn a_line_has_a_limit() {
    let error = streamed(&vec![b'1'; 2 << 20]).unwrap_err();
    assert!(error.to_string().contains("1 MiB"));
}

fn encoded(text: &str, encoding: u8) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match encoding {
        0 => marked.into_bytes(),
        1 => text.chars().map(|character| character as u8).collect(),
        2 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.into(),
    }
}

#[test]
fn ltspice_s_export_is_read_in_every_encoding() {
    let text = "Freq.\tV(out)\r\nStep Information: C=1µ  (Run: 1/1)\r\n1e6\t(-3dB,12°)\r\n";
    for encoding in 0..5 {
        let points = streamed(&encoded(text, encoding)).unwrap();
        assert_eq!(points, [[1e6, -3.0], [1e6, 12.0]]);
    }
}

#[test]
fn a_unit_whose_sign_is_lost_is_refused() {
    for text in [
        "time,out (µV)\n0,1\n1,2\n",
        "time,out\ns,µV\n0,1\n1,2\n",
        "Vertical Units,µV\ntime,out\n0,1\n1,2\n",
        "time,out\n900n,1\n1µ,2\n",
    ] {
        assert!(streamed(text.as_bytes()).is_ok());
        let found = streamed(&encoded(text, 1));
        assert!(
            matches!(found, Err(Error::Line(.., Fault::LostUnit))),
            "{text}"
        );
    }
}

#[test]
fn an_empty_output_is_not_replaced_by_the_input() {
    let text = b"time (ps),in (V),out (V)\n0,0.1,\n10,0.2,\n20,0.1,\n30,0.3,\n";
    assert!(Waveform::scan(text, Column::Input(None)).is_ok());

    let error = Waveform::scan(text, Column::Reference(None)).err().unwrap();
    assert!(error.to_string().contains("`out (V)` has no numbers"));
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_encoding_and_line_end_gives_the_same_rows(
        end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
        encoding in 0..4u8,
        count in 1..9000usize,
    ) {
        let rows: Vec<Vec<f64>> = (0..count).map(|row| vec![row as f64, row as f64 / 8.0]).collect();
        let text = rows.iter().fold("t (µs),v".to_owned(), |text, row| text + end + &format!("{},{}", row[0], row[1]));
        let bytes = encoded(&(text + if encoding == 3 { end } else { "" }), encoding);

        prop_assert_eq!(streamed(&bytes).unwrap(), rows);
        let waveform = Waveform::scan(&bytes, Column::Input(None));
        prop_assert!(count == 1 || waveform.is_ok_and(|waveform| (waveform.mean_step() - 1e-6).abs() < 1e-15));
    }

    #[test]
    fn any_bytes_give_what_the_whole_file_gives(text in "(1,2\n|3e-9,-1\r\n|time|[0-9,;\t\n .ij#-]){0,24}") {
        let whole = Traces::parse(TextFile::decode(text.clone().into_bytes()).unwrap().text());
        let whole = whole.map(|table| table.outline.traces.iter().map(|trace| trace.points).sum());
        let counts = [streamed(text.as_bytes()).map(|rows| rows.len()), whole];
        let [streamed, whole] = counts.map(|count| count.map_err(|error| error.to_string()));
        prop_assert_eq!(streamed, whole);
        let _ = Waveform::scan(text.as_bytes(), Column::Reference(None));
    }
}
