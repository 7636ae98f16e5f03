//! What each column of a table of filters holds, as its headings say.

use super::frame::{Line, cells_of};
use crate::error::ReadError;
use crate::sheet::{Heading, LOST_UNIT, Part, Quantity};

/// What a column of a table of filters holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    GainDb,
    LossDb,
    /// Times this, it is in V/V.
    Gain(f64),
    /// Times this, it is in hertz.
    Pole(f64),
    Zero(f64),
    /// A user's label or remark.
    Note,
}

/// Without headings: the gain in dB, and then poles and zeros in turn.
#[derive(Clone, Debug, Default)]
pub struct Roles {
    pub headed: Vec<(Heading, Role)>,
}

impl Role {
    fn by_place(column: usize) -> Self {
        match column {
            0 => Self::GainDb,
            _ if column % 2 == 1 => Self::Pole(1.0),
            _ => Self::Zero(1.0),
        }
    }

    /// `None` for a heading that names no gain, pole or zero.
    pub fn named(heading: &Heading) -> Option<Self> {
        let text = heading.text().to_lowercase();
        let hertz = heading.hertz().unwrap_or(1.0);
        let is_linear =
            heading.has_any(&["linear", "lin", "ratio"]) || heading.part() == Some(Part::Magnitude);
        let is_gain = text.contains("gain");

        if !is_gain
            && (text.contains("pole") || heading.has_any(&["p", "fp", "wp", "\u{3c9}p", "pol"]))
        {
            return Some(Self::Pole(hertz));
        }
        if !is_gain && (text.contains("zero") || heading.has_any(&["z", "fz", "wz", "\u{3c9}z"])) {
            return Some(Self::Zero(hertz));
        }
        if !is_gain && heading.has_any(&["loss", "attenuation"]) {
            return Some(Self::LossDb);
        }

        let scale = heading
            .unit(Quantity::Ratio)
            .map_or(1.0, |(_, scale)| scale);
        let gain = if is_linear {
            Self::Gain(scale)
        } else {
            Self::GainDb
        };
        (is_gain || heading.has_any(&["g", "gdc", "adc", "dc", "av"])).then_some(gain)
    }

    fn is_gain(self) -> bool {
        matches!(self, Self::GainDb | Self::LossDb | Self::Gain(_))
    }

    pub fn is_root(self) -> bool {
        matches!(self, Self::Pole(_) | Self::Zero(_))
    }

    fn is_alike(self, other: Self) -> bool {
        self.is_gain() && other.is_gain()
            || std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

impl Roles {
    /// Whether the line names a gain and a pole.
    pub(super) fn are_named_in(line: &str) -> bool {
        let headings: Vec<Heading> = cells_of(line).into_iter().map(Heading::new).collect();
        let roles: Vec<Role> = headings.iter().filter_map(Role::named).collect();
        let is_axis = |heading: &Heading| {
            Role::named(heading).is_none() && (heading.names_frequency() || heading.names_time())
        };

        let has_pole = roles.iter().any(|role| matches!(role, Role::Pole(_)));
        has_pole && roles.iter().any(|role| role.is_gain()) && !headings.iter().any(is_axis)
    }

    /// Whether a remark is nothing but such headings.
    pub(super) fn are_all_of(line: &str) -> bool {
        let is_named = |cell: &&str| {
            Role::named(&Heading::new(*cell)).is_some() && cell.split(' ').count() <= 3
        };
        Self::are_named_in(line) && cells_of(line).iter().all(is_named)
    }

    /// `units` is a line below the headings.
    pub(super) fn under(line: &Line, units: Option<&Line>) -> Result<Self, ReadError> {
        let units = units.map(|units| cells_of(units.text)).unwrap_or_default();
        let has_letters = |unit: &&&str| unit.contains(char::is_alphabetic);
        let heading = |(column, name): (usize, &str)| match units.get(column).filter(has_letters) {
            Some(unit) => Heading::new(format!("{name} {unit}")),
            None => Heading::new(name),
        };
        let cells = cells_of(line.text).into_iter().enumerate();
        let mut headings: Vec<Heading> = cells.map(heading).collect();
        while headings.last().is_some_and(Heading::is_blank) {
            headings.pop();
        }
        if headings.is_empty() {
            return Ok(Self::default());
        }
        let mut named: Vec<Option<Role>> = headings.iter().map(Role::named).collect();

        // Beside the DC gain, any other gain is a note.
        let is_dc_gain = |column: &usize| {
            named[*column].is_some_and(Role::is_gain) && headings[*column].has_any(&["dc", "gdc"])
        };
        if let Some(dc) = (0..named.len()).find(is_dc_gain) {
            for role in &mut named[..dc] {
                role.take_if(|role| role.is_gain());
            }
        }

        let fault = |column: usize, cause: &str| {
            let heading = headings[column].quoted();
            line.fault(format!("column {} is headed {heading}{cause}", column + 1))
        };
        for (column, heading) in headings.iter().enumerate() {
            let text = heading.text().to_lowercase();
            let is_later_gain = named[..column].iter().flatten().any(|role| role.is_gain())
                && named[column..].iter().flatten().any(|role| role.is_root());
            let cause = match named[column] {
                None if text.contains("freq") || text.contains("time") => {
                    "; a row holds the DC gain in dB, and then poles and zeros in turn"
                }
                Some(_) if heading.unit(Quantity::Lost).is_some() => {
                    &format!(", which {LOST_UNIT}")
                }
                Some(role)
                    if role.is_root()
                        && let Some(cause) = unclear_root(heading) =>
                {
                    cause
                }
                Some(role) if role.is_gain() && is_later_gain => {
                    ", but an earlier one is the gain; keep only the DC gain"
                }
                _ => continue,
            };
            return Err(fault(column, cause));
        }

        let unknown = ", which is no gain, pole or zero; head it as one, or move it to the end";
        let roles = roles_of(&headings, &named).map_err(|column| fault(column, unknown))?;
        Ok(Self {
            headed: headings.into_iter().zip(roles).collect(),
        })
    }

    pub(super) fn of(&self, column: usize) -> Role {
        let is_in_turn =
            |(column, (_, role)): (usize, &(Heading, Role))| *role == Role::by_place(column);
        match self.headed.get(column) {
            Some((_, role)) => *role,
            None if self.headed.iter().enumerate().all(is_in_turn) => Role::by_place(column),
            None => Role::Note,
        }
    }

    /// Whether a number in this column would be lost, since no heading says what it is.
    pub(super) fn is_unheaded(&self, column: usize) -> bool {
        let ends_in_notes = matches!(self.headed.last(), Some((_, Role::Note)));
        column >= self.headed.len() && self.of(column) == Role::Note && !ends_in_notes
    }

    /// Whether its roots are headed as frequencies, such as `fp1`, which people write as positive numbers.
    pub(super) fn are_corners(&self) -> bool {
        let roots = self.headed.iter().filter(|(_, role)| role.is_root());
        let mut roots = roots.peekable();
        let is_corner =
            |heading: &Heading| heading.has_any(&["f", "fp", "fz", "freq", "frequency", "corner"]);
        roots.peek().is_some() && roots.all(|(heading, _)| is_corner(heading))
    }
}

fn unclear_root(heading: &Heading) -> Option<&'static str> {
    let is_angular = heading.has_any(&["w", "wp", "wz", "\u{3c9}p", "\u{3c9}z"]);
    if is_angular && heading.hertz().is_none() {
        return Some(", which could be in rad/s or in Hz; add the unit to its heading");
    }
    let is_part = heading.part().is_some_and(|part| part != Part::Radians);
    (is_part || heading.has_any(&["q", "zeta", "damping"]))
        .then_some("; give each root in one cell, as in -5e9+2e9i")
}

/// The error is a column whose meaning is unclear.
fn roles_of(headings: &[Heading], named: &[Option<Role>]) -> Result<Vec<Role>, usize> {
    const LABELS: [&str; 9] = [
        "setting", "code", "config", "index", "name", "corner", "row", "no", "unnamed",
    ];
    let is_root = |role: &Option<Role>| role.is_some_and(Role::is_root);
    let gain = named
        .iter()
        .position(|role| role.is_some_and(Role::is_gain));

    // Where headings spell out `pole` or `zero`, what follows the roots is notes.
    let is_spelt_out = |heading: &Heading| {
        let text = heading.text().to_lowercase();
        text.contains("pole") || text.contains("zero")
    };
    let after_roots = headings.iter().rposition(is_spelt_out).map(|last| {
        let more = named[last + 1..].iter().take_while(|role| is_root(role));
        last + 1 + more.count()
    });
    let is_headed = |next: &usize| headings.get(*next).is_some_and(|next| !next.is_blank());
    let end = after_roots.filter(is_headed).unwrap_or(named.len());

    let in_place = |(column, role): (usize, &Option<Role>)| {
        role.is_none_or(|role| role.is_alike(Role::by_place(column)))
    };
    let is_in_turn = named[..end].iter().enumerate().all(in_place)
        && gain.map_or(!headings[0].has_any(&LABELS), |gain| gain == 0);
    let last_root = named.iter().rposition(is_root).map_or(0, |last| last + 1);
    let end = if is_in_turn { end } else { last_root };

    let role = |column: usize| match named[column] {
        Some(role) if gain == Some(column) => Ok(role),
        _ if column >= end => Ok(Role::Note),
        Some(role) if role.is_root() => Ok(role),
        None if is_in_turn => Ok(match (Role::by_place(column), headings[column].hertz()) {
            (Role::Pole(_), Some(hertz)) => Role::Pole(hertz),
            (Role::Zero(_), Some(hertz)) => Role::Zero(hertz),
            (role, _) => role,
        }),
        None if gain.is_some_and(|gain| column < gain) || headings[column].has_any(&LABELS) => {
            Ok(Role::Note)
        }
        _ => Err(column),
    };
    (0..named.len()).map(role).collect()
}
