//! Tells the marks between a number's thousands from its decimal mark.

/// What locales and scripts put between thousands.
const THOUSANDS: [char; 9] = [
    ',', '.', ' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '\u{2019}', '_',
];

/// What is wrong with a line that has such marks.
pub const THOUSANDS_MARKS: &str = "has marks between its thousands, or a decimal mark that could be one; export the numbers with no thousands marks, with decimal points, and with commas between the columns";

/// The digits and marks that begin a cell, without its sign, and what follows them.
fn digits_of(cell: &str) -> (&str, &str) {
    let cell = cell.trim_start_matches(['-', '+', '\u{2212}']);
    let rest = cell.trim_start_matches(|c: char| c.is_ascii_digit() || THOUSANDS.contains(&c));
    (cell[..cell.len() - rest.len()].trim_end(), rest)
}

/// Whether they are a whole number with this mark between its thousands, as `4,000` and India's `1,00,000` are.
fn are_grouped(digits: &str, mark: char) -> bool {
    let has = |group: &str, least: usize| {
        (least..=3).contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let mut groups = digits.split(mark);
    let (Some(first), Some(last)) = (groups.next(), groups.next_back()) else {
        return false;
    };
    let least = if mark == ',' { 2 } else { 3 };
    has(first, 1)
        && !first.starts_with('0')
        && has(last, 3)
        && groups.all(|inner| has(inner, least))
}

/// Whether the cell can only be a number with thousands marks, such as `10,000,000`, `1.234,5` or `4 000 kHz`.
pub fn has_thousands_marks(cell: &str) -> bool {
    let (digits, unit) = digits_of(cell);
    let Some(mark) = digits.chars().find(|c| !c.is_ascii_digit()) else {
        return false;
    };
    let is_decimal = |c: char| c != mark && ".,".contains(c);
    let whole = digits.split(is_decimal).next().unwrap_or_default();

    let could_be_decimal = ".,".contains(mark) && digits.matches(THOUSANDS).count() == 1;
    are_grouped(whole, mark) && !could_be_decimal && unit.chars().all(char::is_alphabetic)
}

/// What the numbers of one table show of its decimal mark. `4,000` and `4.000` could each be 4 or 4000.
#[derive(Clone, Debug, Default)]
pub struct DecimalMarks {
    point: Mark,
    comma: Mark,
}

#[derive(Clone, Debug, Default)]
struct Mark {
    /// Whether a number has had it where no thousands mark can stand.
    is_decimal: bool,
    /// The first cell in which it could be either, with its line.
    unclear: Option<(usize, String)>,
}

impl DecimalMarks {
    /// Takes a cell of a column of numbers.
    pub fn include(&mut self, line: usize, cell: &str) {
        // Nearly every table shows its decimal point at once.
        if self.point.is_decimal && !cell.contains(',') {
            return;
        }

        let (digits, rest) = digits_of(cell);
        let has_exponent = rest.starts_with(['e', 'E', 'D']);
        for (sign, mark) in [('.', &mut self.point), (',', &mut self.comma)] {
            if are_grouped(digits, sign) && !has_exponent {
                mark.unclear.get_or_insert_with(|| (line, cell.into()));
            } else if digits.contains(sign) {
                mark.is_decimal = true;
            }
        }
    }

    /// The line and the cell of a number whose mark the table does not show to be its decimal mark.
    ///
    /// A point is one by default, but not between semicolons, which a spreadsheet writes where the comma is.
    pub fn unclear(&self, has_semicolons: bool) -> Option<&(usize, String)> {
        let Self { point, comma } = self;
        let doubts_comma = !comma.is_decimal || point.is_decimal;
        let doubts_point = !point.is_decimal && (comma.is_decimal || has_semicolons);
        let of_comma = comma.unclear.as_ref().filter(|_| doubts_comma);
        of_comma.or(point.unclear.as_ref().filter(|_| doubts_point))
    }
}
