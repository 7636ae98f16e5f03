//! The package of one pin.

use ami_format::ibs::{Section, corner_value, parse_number};

use super::corner::Corner;

/// A resistance and an inductance in series, and a capacitance at the pin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Package {
    pub ohms: f64,
    pub henries: f64,
    pub farads: f64,
}

impl Package {
    /// The pin's own values stand before those of [Package].
    pub(super) fn of(component: Section, pin: Option<&str>, corner: Corner) -> Self {
        let of_own_row = |heading: &str| {
            let table = component.child("Pin")?;
            let mut headings = table.argument().split_ascii_whitespace();
            let column = 1 + headings.position(|word| word.eq_ignore_ascii_case(heading))?;
            let row = table
                .lines()
                .find(|row| row.split_ascii_whitespace().next() == pin)?;
            parse_number(row.split_ascii_whitespace().nth(column)?)
        };
        let of_package = |name: &str| {
            let columns = component.child("Package")?.subparameter(name)?;
            corner.by_size(|column| corner_value(columns, column))
        };

        let [ohms, henries, farads] = ["R", "L", "C"].map(|part| {
            of_own_row(&format!("{part}_pin"))
                .or_else(|| of_package(&format!("{part}_pkg")))
                .unwrap_or(0.0)
        });
        Self {
            ohms,
            henries,
            farads,
        }
    }
}
