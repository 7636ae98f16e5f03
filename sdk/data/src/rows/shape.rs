//! What each cell of a block's rows is, as its headings and its first rows show.

use ami_format::sheet::{Heading, Quantity, Separator, Unit};

use crate::cells::cell::{Cell, Notation};
use crate::dialects::{Grid, Settings};

/// A column of the table. A cell with a complex number makes two.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// Blank if the file has none.
    pub heading: Heading,
    /// The place of its cell in a row, from 1. An axis that the preamble gives has none.
    pub number: Option<usize>,
    /// Its values then stand for texts.
    pub(crate) is_text: bool,
}

impl Column {
    /// Its heading in quotes, or else its number, for a message.
    pub fn quoted(&self) -> String {
        match self.number {
            None => "the start and the step above the rows".into(),
            Some(number) if self.heading.is_blank() => format!("column {number}"),
            Some(_) => self.heading.quoted(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// With the quantity whose units its cells name.
    Number(Option<Quantity>),
    Pair(Notation),
    Label,
    /// It is empty in the first rows, and may have numbers or remarks later.
    Open,
    /// It has nothing, or an instrument's settings.
    Ignored,
}

/// How a row gets its place on a `Grid`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Placing {
    /// Its first cell counts from this number.
    ByIndex(f64),
    ByRow,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub separator: Separator,
    /// One for each cell.
    pub kinds: Vec<Kind>,
    /// The headings as the file has them.
    pub titles: Vec<String>,
    pub columns: Vec<Column>,
    pub grid: Option<(Grid, Placing)>,
}

impl Shape {
    /// `titles` is empty if there are no headings.
    pub fn new(
        separator: Separator,
        rows: &[Vec<Cell>],
        mut titles: Vec<String>,
        settings: Settings,
    ) -> Self {
        if let ([_, values], Some(part)) = (&mut titles[..], settings.part)
            && Heading::new(&**values).part().is_none()
        {
            *values = format!("{values} ({part})");
        }
        let title = |place: usize| titles.get(place).map_or("", String::as_str);

        let width = rows.iter().map(Vec::len).fold(titles.len(), usize::max);
        let kind = |place: usize| kind_of(rows, place, title(place));
        let mut kinds: Vec<Kind> = (0..width).map(kind).collect();
        if titles.is_empty() {
            kinds[..settings.side_notes].fill(Kind::Ignored);
        }

        let of_cell = |place: usize| columns_of(kinds[place], title(place), place + 1);
        let mut columns: Vec<Column> = (0..width).flat_map(of_cell).collect();
        let grid = settings
            .grid
            .and_then(|grid| Some((grid, place_on(grid, &mut columns, rows)?)));
        take_units(&mut columns, settings.units);
        Self {
            separator,
            kinds,
            titles,
            columns,
            grid,
        }
    }

    /// The cells that every full row has.
    pub fn width(&self) -> usize {
        let is_needed = |kind: &Kind| matches!(kind, Kind::Number(_) | Kind::Pair(_));
        let last = self.kinds.iter().rposition(is_needed);
        last.map_or(0, |last| last + 1)
    }
}

/// Gives the columns the grid for their axis, unless one of them is the axis.
fn place_on(grid: Grid, columns: &mut Vec<Column>, rows: &[Vec<Cell>]) -> Option<Placing> {
    let place = columns.first()?.number? - 1;
    let first_cell = |row: &Vec<Cell>| match row.get(place)? {
        Cell::Number(number, _) => Some(*number),
        _ => None,
    };
    let firsts: Vec<f64> = rows.iter().filter_map(first_cell).collect();

    let has_others = columns.len() > 1 && firsts.len() > 1;
    let counts = has_others && firsts.windows(2).all(|two| two[1] == two[0] + 1.0);
    let first = &columns[0].heading;
    let has_unit =
        first.seconds().or(first.hertz()).is_some() && first.is_time() != first.is_frequency();
    let is_rising =
        has_others && first.is_blank() && firsts.is_sorted() && firsts.first() < firsts.last();
    let is_axis = |column: &Column| column.heading.names_time() || column.heading.names_frequency();
    if columns.iter().any(is_axis) || has_unit || is_rising && !counts {
        return None;
    }

    let axis = Column {
        heading: Heading::new(match grid.quantity {
            Quantity::Frequency => "frequency (Hz)",
            _ => "time (s)",
        }),
        number: None,
        is_text: false,
    };
    if counts {
        columns[0] = axis;
        return Some(Placing::ByIndex(firsts[0]));
    }
    columns.insert(0, axis);
    Some(Placing::ByRow)
}

/// Those that the preamble gives for the axis and for the values. One in the heading comes first.
fn take_units(columns: &mut [Column], [of_axis, of_values]: [Option<(String, Unit)>; 2]) {
    let has_name = columns.iter().any(|column| column.heading.names_time());
    for (place, Column { heading, .. }) in columns.iter_mut().enumerate() {
        let is_axis = heading.names_time() || place == 0 && !has_name;
        if let Some((spelling, unit)) = if is_axis { &of_axis } else { &of_values }
            && unit.scale != 1.0
            && heading.unit(unit.quantity).is_none()
        {
            heading.add_unit(spelling, unit.quantity, unit.scale);
        }
    }
}

fn kind_of(rows: &[Vec<Cell>], place: usize, title: &str) -> Kind {
    let cells = || rows.iter().filter_map(|row| row.get(place).copied());
    let numbers = cells().filter(|cell| cell.is_numeric()).count();
    let texts = cells().filter(|cell| *cell == Cell::Text).count();

    let notation = cells().find_map(|cell| match cell {
        Cell::Pair(_, notation) => Some(notation),
        _ => None,
    });
    let quantity = cells().find_map(|cell| match cell {
        Cell::Number(_, quantity) => quantity,
        _ => None,
    });
    // A complex matrix gives the frequencies an imaginary part too.
    let is_axis = place == 0 || Heading::new(title).names_frequency();

    match notation {
        _ if texts > numbers => Kind::Label,
        _ if numbers == 0 && title.is_empty() => Kind::Ignored,
        _ if numbers == 0 => Kind::Open,
        Some(notation) if !is_axis => Kind::Pair(notation),
        _ => Kind::Number(quantity),
    }
}

fn columns_of(kind: Kind, title: &str, number: usize) -> Vec<Column> {
    let column = |heading: Heading| Column {
        heading,
        number: Some(number),
        is_text: kind == Kind::Label,
    };

    match kind {
        Kind::Ignored => Vec::new(),
        Kind::Number(Some(quantity)) => vec![column(in_base_unit(title, quantity))],
        Kind::Pair(notation) => both_parts(title, notation)
            .map(Heading::new)
            .map(column)
            .into(),
        _ => vec![column(Heading::new(title))],
    }
}

/// For a column whose cells name their unit, and have been scaled by it.
fn in_base_unit(title: &str, quantity: Quantity) -> Heading {
    let bases = [
        "s", "Hz", "V", "Vpk", "V/s", "V/V", "dB", "dBm", "deg", "rad",
    ];
    let is_own = |base: &&str| Unit::parse(base).is_some_and(|unit| unit.quantity == quantity);
    let base = bases.into_iter().find(is_own);

    let mut heading = Heading::new(title);
    heading.add_unit(base.unwrap_or("the unit of its cells"), quantity, 1.0);
    heading
}

fn both_parts(title: &str, notation: Notation) -> [String; 2] {
    // A heading such as `S21 <dB/Deg>` names both.
    let format = title
        .strip_suffix('>')
        .and_then(|rest| rest.rsplit_once(" <"));
    let named = format.and_then(|(name, format)| Some((name, format.split_once('/')?)));

    let (name, (first, second)) = named.unwrap_or(match notation {
        Notation::RealImaginary => (title, ("re", "im")),
        Notation::DbDegrees => (title, ("dB", "deg")),
        Notation::Polar => (title, ("", "deg")),
    });
    [first, second].map(|part| format!("{name} {part}").trim().into())
}
