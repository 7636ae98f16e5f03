//! A termination between the two pins of a pair, which an .ibs file gives as a series model.

use ami_format::ibs::{Document, Section, corner_value, parse_number};

use super::corner::Corner;

/// What lies across the pair.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Across {
    pub siemens: f64,
    pub farads: f64,
}

pub(super) fn named<'a>(document: &'a Document, keyword: &str, name: &str) -> Option<Section<'a>> {
    document
        .sections()
        .find(|section| section.keyword() == keyword && section.argument() == name)
}

fn rows<'a>(component: Section<'a>, keyword: &str) -> impl Iterator<Item = Vec<&'a str>> {
    let lines = component
        .child(keyword)
        .into_iter()
        .flat_map(Section::lines);
    lines.map(|line| line.split_ascii_whitespace().collect())
}

/// The row of [Diff Pin] that has `pin`. It begins with the true and the inverting pin.
pub(super) fn pair_with<'a>(component: Section<'a>, pin: &str) -> Option<Vec<&'a str>> {
    rows(component, "Diff Pin").find(|row| row.get(..2).is_some_and(|pins| pins.contains(&pin)))
}

impl Across {
    /// `ignored` takes the series models at the pin that this lacks.
    pub(super) fn at(
        document: &Document,
        component: Section,
        pin: &str,
        corner: Corner,
        ignored: &mut Vec<String>,
    ) -> Self {
        let pair = pair_with(component, pin);
        let is_of_pair =
            |name: &str| name == pin || pair.as_ref().is_some_and(|row| row[..2].contains(&name));

        let mut across = Self::default();
        for row in rows(component, "Series Pin Mapping") {
            let [first, second, name, ..] = row[..] else {
                continue;
            };
            let model = model_or_default(document, name)
                .filter(|_| is_of_pair(first) && is_of_pair(second));

            match model.and_then(|model| Self::of_model(model, corner)) {
                Some(part) => {
                    across.siemens += part.siemens;
                    across.farads += part.farads;
                }
                None if is_of_pair(first) || is_of_pair(second) => ignored.push(format!(
                    "the series model {name} between the pins {first} and {second}"
                )),
                None => {}
            }
        }
        across
    }

    /// `None` if it has more than resistors and capacitors side by side.
    fn of_model(model: Section, corner: Corner) -> Option<Self> {
        let mut across = Self::default();
        for part in model.children() {
            let value = || corner.by_size(|column| corner_value(part.argument(), column));
            match part.keyword() {
                "R Series" => across.siemens += 1.0 / value().filter(|ohms| *ohms > 0.0)?,
                "C Series" => across.farads += value()?,
                "Series Current" => across.siemens += slope_at_zero(part, corner)?,
                "On" | "Off" => return None,
                other if other.contains("Series") => return None,
                _ => {}
            }
        }
        Some(across)
    }
}

fn model_or_default<'a>(document: &'a Document, name: &str) -> Option<Section<'a>> {
    let first_of_selector = named(document, "Model Selector", name)
        .and_then(|selector| selector.lines().next()?.split_ascii_whitespace().next());
    named(document, "Model", first_of_selector.unwrap_or(name))
}

/// In siemens, between the two rows of an I-V table that are nearest to 0 V.
fn slope_at_zero(table: Section, corner: Corner) -> Option<f64> {
    let point = |line: &str| {
        let (volts, currents) = line.trim().split_once([' ', '\t'])?;
        Some([
            parse_number(volts)?,
            corner_value(currents, corner.column())?,
        ])
    };
    let mut points: Vec<[f64; 2]> = table.lines().filter_map(point).collect();
    points.sort_by(|a, b| a[0].abs().total_cmp(&b[0].abs()));

    let [[volts, amperes], [next_volts, next_amperes]] = *points.first_chunk()?;
    Some((next_amperes - amperes) / (next_volts - volts)).filter(|slope| (0.0..1e6).contains(slope))
}
