//! A table of filters in the gain-pole-zero layout: the DC gain in dB, then poles and zeros in turn, in hertz.

use libm::{hypot, log10};

use super::frame::{self, FILTERS, Line, cells_of, short};
use super::roles::{Role, Roles};
use crate::decode;
use crate::error::ReadError;
use crate::sheet::complex_number;
use crate::wording::excerpt;

const MAX_ROWS: usize = 1024;
const MAX_POLES: usize = 32;
const MAX_COUPLING_HERTZ: f64 = 1e9;

/// One row. A root is `[real, imaginary]` as s/2π; one with an imaginary part stands for its conjugate too.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    pub dc_gain_db: f64,
    pub poles: Vec<[f64; 2]>,
    pub zeros: Vec<[f64; 2]>,
}

impl Filter {
    pub fn new(dc_gain_db: f64, poles: &[[f64; 2]], zeros: &[[f64; 2]]) -> Self {
        Self {
            dc_gain_db,
            poles: poles.into(),
            zeros: zeros.into(),
        }
    }

    /// The poles and the zeros, with the conjugates written out.
    pub fn all_roots(&self) -> [Vec<[f64; 2]>; 2] {
        let with_conjugate = |&[real, imaginary]: &[f64; 2]| {
            [[real, imaginary], [real, -imaginary]]
                .into_iter()
                .take(if imaginary == 0.0 { 1 } else { 2 })
        };
        [&self.poles, &self.zeros].map(|roots| roots.iter().flat_map(with_conjugate).collect())
    }
}

/// One filter for each setting. The error names the line at fault.
pub fn read_filters(text: &str) -> Result<Vec<Filter>, ReadError> {
    read_filters_with_roles(text).map(|(filters, _)| filters)
}

/// Whether one of its first lines heads a gain and a pole.
pub fn has_headings_of_filters(text: &str) -> bool {
    let lines = decode::lines(text).map(str::trim);
    let mut lines = lines
        .filter(|line| !line.starts_with(['#', '%', '!']))
        .take(3);

    lines.any(Roles::are_named_in)
}

/// Of the lines above the rows, or else of a remark there that is nothing but headings.
fn roles_in(text: &str, above: &[Line], first_row: usize) -> Result<Roles, ReadError> {
    if let Some(named) = above
        .iter()
        .rposition(|line| is_heading(line) && Roles::are_named_in(line.text))
    {
        return Roles::under(&above[named], above.get(named + 1));
    }
    if let Some(last) = above.last() {
        return Roles::under(last, None);
    }

    let remarks = (1..first_row)
        .zip(decode::lines(text))
        .map(|(number, text)| Line {
            number,
            text: text.trim_start_matches(['#', '%', ' ']),
        });
    let headings = remarks.filter(|line| Roles::are_all_of(line.text)).last();
    headings.map_or(Ok(Roles::default()), |line| Roles::under(&line, None))
}

/// With what each column holds.
pub fn read_filters_with_roles(text: &str) -> Result<(Vec<Filter>, Roles), ReadError> {
    let lines = frame::lines(text, FILTERS)?;
    let is_matrix = lines
        .first()
        .is_some_and(|line| line.text.contains('[') && !is_heading(line));
    let is_row = |line: &Line| {
        let numbers: Vec<_> = cells_of(line.text)
            .into_iter()
            .map(complex_number)
            .collect();
        is_matrix || numbers[0].is_some() || numbers.iter().flatten().any(|[real, _]| *real < -1e3)
    };

    // A title may stand above the headings.
    let heading = lines[..lines.iter().position(is_row).unwrap_or(lines.len())]
        .iter()
        .rposition(is_heading);
    let (above, rows) = lines.split_at(heading.map_or(0, |heading| heading + 1));
    let roles = roles_in(text, above, rows.first().map_or(1, |row| row.number))?;

    let mut filters = Vec::new();
    for line in rows {
        for row in if is_matrix {
            rows_of_matrix(line.text)
        } else {
            vec![line.text]
        } {
            filters.push(read_row(row, &roles).map_err(|cause| line.fault(cause))?);
        }
        if filters.len() > MAX_ROWS {
            return Err(line.fault(format!("a table has at most {MAX_ROWS} settings")));
        }
    }

    if filters.is_empty() {
        let cause = "the table has no row; `cargo ami fit` writes one for each setting";
        return Err(ReadError::at_line(1, cause));
    }
    Ok((filters, roles))
}

fn is_heading(line: &Line) -> bool {
    let cells = cells_of(line.text);
    cells.len() > 1
        && !line.text.contains('=')
        && cells.iter().all(|cell| complex_number(cell).is_none())
        || line.text.trim() == "dc_gain_db"
}

/// Of a line of a MATLAB matrix, such as `gpz = [0 -9e9 -4e9; -1 -9e9 -3e9];`.
fn rows_of_matrix(line: &str) -> Vec<&str> {
    let rest = line.rsplit_once('[').map_or(line, |(_, rest)| rest);
    let inside = rest.split_once(']').map_or(rest, |(inside, _)| inside);
    let rows = inside
        .split(';')
        .map(|row| row.trim().trim_end_matches("..."));
    rows.filter(|row| !row.is_empty()).collect()
}

fn read_row(row: &str, roles: &Roles) -> Result<Filter, String> {
    let mut dc_gain_db = None;
    let mut poles = Vec::new();
    let mut zeros = Vec::new();

    for (column, cell) in cells_of(row).into_iter().enumerate() {
        let role = roles.of(column);
        let number = complex_number(cell);
        if roles.is_unheaded(column) && number.is_some_and(|number| number != [0.0; 2]) {
            return Err(format!(
                "column {} has no heading; head it as a pole or a zero",
                column + 1
            ));
        }
        if role == Role::Note || role.is_root() && (cell.is_empty() || number == Some([0.0; 2])) {
            continue;
        }

        let number = number.ok_or_else(|| {
            let (cell, column) = (excerpt(cell), column + 1);
            format!("`{cell}` in column {column} is no number; write it like -5e9 or -5e9+2e9i")
        })?;
        match (role, number) {
            (Role::Pole(hertz), _) => poles.push(number.map(|part| part * hertz)),
            (Role::Zero(hertz), _) => zeros.push(number.map(|part| part * hertz)),
            (Role::GainDb, [decibels, 0.0]) => dc_gain_db = Some(decibels),
            (Role::LossDb, [decibels, 0.0]) => dc_gain_db = Some(-decibels),
            (Role::Gain(scale), [ratio, 0.0]) => dc_gain_db = Some(20.0 * log10(scale * ratio)),
            _ => {}
        }
    }

    let Some(dc_gain_db) = dc_gain_db.filter(|decibels| decibels.abs() <= 200.0) else {
        return Err("a row starts with the DC gain, from -200 to 200 dB".into());
    };
    let is_positive = |[real, imaginary]: &[f64; 2]| *real > 0.0 && *imaginary == 0.0;
    if roles.are_corners() && !poles.is_empty() && poles.iter().chain(&zeros).all(is_positive) {
        for root in poles.iter_mut().chain(&mut zeros) {
            root[0] = -root[0];
        }
    }

    check_roots(&poles, &zeros)?;
    Ok(Filter {
        dc_gain_db,
        poles: without_conjugates(poles, "pole")?,
        zeros: without_conjugates(zeros, "zero")?,
    })
}

fn check_roots(poles: &[[f64; 2]], zeros: &[[f64; 2]]) -> Result<(), String> {
    let hertz = |[real, imaginary]: &[f64; 2]| hypot(*real, *imaginary);
    let is_unreal = |root: &&[f64; 2]| !(1e3..=1e18).contains(&hertz(root));

    // A coupling capacitor gives a slow pole, and a zero next to DC. Any other such zero is a slip of the unit.
    let is_coupled = poles.iter().any(|pole| hertz(pole) < MAX_COUPLING_HERTZ);
    let is_at_dc =
        |zero: &&[f64; 2]| is_coupled && zero[1] == 0.0 && (1e-6..1e3).contains(&hertz(zero));

    let other_zeros = zeros.iter().filter(|zero| !is_at_dc(zero));
    if let Some(root) = poles.iter().chain(other_zeros).find(is_unreal) {
        return Err(format!(
            "the root {} is not from 1e3 to 1e18; roots are in hertz, as in -5e9",
            cell(*root)
        ));
    }
    if let Some(pole) = poles.iter().find(|[real, _]| *real >= 0.0) {
        return Err(format!(
            "the pole {} is unstable; a stable pole's real part is negative",
            cell(*pole)
        ));
    }

    match poles.len() {
        count if count > MAX_POLES => Err(format!("a row has at most {MAX_POLES} poles")),
        count if count < zeros.len() => {
            Err("with more zeros than poles the gain has no bound; add a pole".into())
        }
        _ => Ok(()),
    }
}

fn without_conjugates(mut roots: Vec<[f64; 2]>, kind: &str) -> Result<Vec<[f64; 2]>, String> {
    let mut kept = Vec::new();
    while !roots.is_empty() {
        let [real, imaginary] = roots.remove(0);
        // Root finders leave such a trace on a real root.
        if imaginary.abs() <= 1e-9 * real.abs() {
            kept.push([real, 0.0]);
            continue;
        }

        let is_conjugate = |other: &[f64; 2]| {
            hypot(other[0] - real, other[1] + imaginary) <= 1e-4 * hypot(real, imaginary)
        };
        let partner = roots.iter().position(is_conjugate).ok_or_else(|| {
            format!(
                "the {kind} {} lacks its conjugate; add the {kind} {}",
                cell([real, imaginary]),
                cell([real, -imaginary])
            )
        })?;
        roots.remove(partner);
        kept.push([real, imaginary.abs()]);
    }
    Ok(kept)
}

fn cell([real, imaginary]: [f64; 2]) -> String {
    match imaginary {
        0.0 => short(real).to_string(),
        ..0.0 => format!("{}{}i", short(real), short(imaginary)),
        _ => format!("{}+{}i", short(real), short(imaginary)),
    }
}

/// The table that models take.
pub fn write_filters(filters: &[Filter], remarks: &[String]) -> String {
    let pairs = most_poles(filters).max(1);
    let headings: String = (1..=pairs)
        .map(|pair| format!(",pole_{pair}_hz,zero_{pair}_hz"))
        .collect();
    let head = frame::head(FILTERS, remarks);
    format!("{head}dc_gain_db{headings}\n{}", rows(filters, 2 * pairs))
}

/// The bare matrix. SerDes Toolbox wants more poles than zeros, so a row may gain one at 1000 THz.
pub fn write_gpz(filters: &[Filter]) -> String {
    let with_more_poles = |filter: &Filter| {
        let [poles, zeros] = filter.all_roots();
        let mut filter = filter.clone();
        if poles.len() == zeros.len() {
            filter.poles.push([-1e15, 0.0]);
        }
        filter
    };

    let filters: Vec<Filter> = filters.iter().map(with_more_poles).collect();
    rows(&filters, (2 * most_poles(&filters)).saturating_sub(1))
}

fn most_poles(filters: &[Filter]) -> usize {
    let poles = filters.iter().map(|filter| filter.all_roots()[0].len());
    poles.max().unwrap_or(0)
}

/// With `columns` of roots, of which those not needed hold 0.
fn rows(filters: &[Filter], columns: usize) -> String {
    let row = |filter: &Filter| {
        let roots = filter.all_roots();
        let root = |column: usize| roots[column % 2].get(column / 2).copied();
        let cell = |column: usize| format!(",{}", cell(root(column).unwrap_or_default()));
        let cells: String = (0..columns).map(cell).collect();
        format!("{}{cells}\n", short(filter.dc_gain_db))
    };
    filters.iter().map(row).collect()
}
