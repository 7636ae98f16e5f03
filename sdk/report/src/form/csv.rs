//! Writes tables for spreadsheets, Python and MATLAB.

use ami_format::wording::Number;
use itertools::Itertools;

use super::text::printable;

/// A number stays a number. Anything else stays text, where a spreadsheet would take it for a formula.
fn cell(text: &str) -> String {
    if text.parse::<f64>().is_ok_and(f64::is_finite) {
        return text.into();
    }

    let text = printable(text).replace('\n', " ");
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let text = if is_formula { format!("'{text}") } else { text };

    // Some spreadsheets split at a semicolon whatever the quotes say.
    let text = ['=', '+', '-', '@'].iter().fold(text, |text, sign| {
        text.replace(&format!(";{sign}"), &format!(";'{sign}"))
    });
    if text.contains([',', ';', '"']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

pub fn line(cells: &[impl AsRef<str>]) -> String {
    cells.iter().map(|text| cell(text.as_ref())).join(",") + "\n"
}

/// Equally long columns of numbers under their headings.
pub fn columns(columns: &[(String, Vec<f64>)]) -> String {
    let headings: Vec<String> = columns.iter().map(|(heading, _)| heading.clone()).collect();
    let row = |row: usize| {
        let mut numbers = columns.iter().map(|(_, values)| Number(values[row]));
        numbers.join(",") + "\n"
    };

    let lengths = columns.iter().map(|(_, values)| values.len());
    let rows = lengths.min().unwrap_or(0);
    line(&headings) + &(0..rows).map(row).collect::<String>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_never_becomes_a_formula_or_a_second_cell() {
        let cells = ["-0.15", "=1+1", " @a", "-inf", "a,\"b\"\nc", "a;=b"].map(String::from);
        assert_eq!(
            line(&cells),
            "-0.15,'=1+1,' @a,'-inf,\"a,\"\"b\"\" c\",\"a;'=b\"\n"
        );
    }
}
