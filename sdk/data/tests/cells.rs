//! Empty cells and thousands marks are named, wherever they stand.

use ami_data::{Error, Fault, Traces};

fn rows_of(text: &str) -> Result<Vec<(f64, f64)>, Error> {
    let table = Traces::parse(text)?;
    let points = table.points(&table.outline.traces[0]);
    Ok(points.x.iter().copied().zip(points.y.clone()).collect())
}

/// The first line that the reader finds at fault.
fn named_line(text: &str) -> Option<usize> {
    match Traces::parse(text) {
        Ok(table) => {
            let gaps = table.outline.traces.iter().filter_map(|trace| trace.gaps);
            gaps.map(|gaps| gaps.first_line).min()
        }
        Err(Error::Line(line, ..)) => Some(line),
        Err(other) => panic!("{text}: {other}"),
    }
}

#[test]
fn an_empty_cell_is_named_in_any_row() {
    let mut missed = Vec::new();
    for (count, width) in [(3, 2), (5, 2), (40, 2), (3, 3), (40, 3)] {
        let headings = &["frequency", "jitter", "limit"][..width];
        let cell = |row: usize, column: usize| match column {
            0 => format!("{}", 4000 * (row + 1)),
            _ => format!("0.{}", 3 + row % 7 + column),
        };
        let holes = [0, 1, count / 2, count - 2, count - 1].into_iter();
        let holes = holes.flat_map(|row| (0..width).map(move |column| (row, column)));

        for hole in holes {
            for (separator, heads) in [",", ";", "\t", " "]
                .into_iter()
                .flat_map(|mark| [(mark, 0), (mark, 1)])
            {
                let mut lines = vec![headings.join(separator); heads];
                for row in 0..count {
                    let mut cells: Vec<String> =
                        (0..width).map(|column| cell(row, column)).collect();
                    if row == hole.0 {
                        cells[hole.1].clear();
                    }
                    lines.push(cells.join(separator));
                }

                let text = lines.join("\n") + "\n";
                let named = named_line(&text);
                if named != Some(heads + hole.0 + 1) {
                    missed.push(format!(
                        "{count} rows, {hole:?}, {named:?}: {:?}",
                        &text[..text.len().min(70)]
                    ));
                }
            }
        }
    }
    assert_eq!(missed, [""; 0], "{}", missed.join("\n"));
}

#[test]
fn rows_in_a_form_that_is_not_read_are_no_preamble_and_no_closing_text() {
    let rows = "0,0\n1,1\n2,2\n3,3\n";
    for unread in ["(2),(3)\n(1),(1.5)\n", "2-,3-\n1-,1.5-\n"] {
        assert_eq!(named_line(&format!("in,out\n{unread}{rows}")), Some(3));
        assert_eq!(named_line(&format!("in,out\n{rows}{unread}")), Some(6));
    }
}

#[test]
fn a_number_above_the_rows_may_count_them() {
    for count in ["3", "3,"] {
        let rows = rows_of(&format!("f,gain\n{count}\n10,1\n20,2\n30,3\n"));
        assert_eq!(rows.unwrap(), [(10.0, 1.0), (20.0, 2.0), (30.0, 3.0)]);
    }
}

#[test]
fn thousands_marks_are_never_taken_for_decimal_marks() {
    for (rows, line) in [
        ("\"4,000\",5\n\"10,000\",0.5\n\"40,000\",0.15", 2),
        ("\"4,000\",5\n\"10,000\",2\n\"40,000\",1", 2),
        ("4,000,5\n10,000,0.5\n40,000,0.15", 2),
        ("400\t5\n4,000\t0.5\n40,000\t0.15", 3),
        ("400 kHz,5\n500 kHz,2\n\"4,000 kHz\",0.15", 4),
        ("4.000;5\n10.000;0,5\n40.000;0,15", 2),
        ("4.000\t5\n10.000\t0,5\n40.000\t0,15", 2),
        ("4.000;5\n10.000;2\n40.000;1", 2),
        ("400;5\n500;0,5\n1.000.000;0,15", 4),
        ("400;5\n500;0,5\n4.000,5;0,15", 4),
        ("400,5\n500,0.5\n\"1,00,000\",0.15", 4),
        ("400;5\n500;0,5\n4 000;0,15", 4),
        ("4\u{a0}000;5\n10\u{202f}000;0,5", 2),
        ("4 000 5\n10 000 0.5\n40 000 0.15", 2),
        ("400;5\n4'000;0.5\n40\u{2019}000;0.15", 3),
        ("400,5\n500,2\n4_000,0.5", 4),
    ] {
        let found = rows_of(&format!("frequency,jitter\n{rows}\n"));
        let is_named =
            matches!(&found, Err(Error::Line(own, _, Fault::ThousandsMarks)) if *own == line);
        assert!(is_named, "{rows}: {found:?}");
    }
}

#[test]
fn a_decimal_mark_before_three_digits_is_read_where_the_table_shows_it() {
    for rows in [
        "4.000,5.000\n10.125,2.000",
        "4.000\t5\n10.125\t2",
        "4.000;5.0\n10.125;2.0",
        "4,000;5\n10,125;2,0",
        "\"4,000E+00\",5\n\"10,125\",2",
    ] {
        assert_eq!(
            rows_of(rows).unwrap(),
            [(4.0, 5.0), (10.125, 2.0)],
            "{rows}"
        );
    }
}
