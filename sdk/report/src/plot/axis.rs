//! The scale of a plot in one direction.

use std::path::Path;

use ami_format::wording::Number;

pub struct Axis {
    pub label: String,
    min: f64,
    max: f64,
    /// Values with their texts.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// With four to ten round values as its ticks.
    pub fn between(label: &str, min: f64, max: f64) -> Self {
        let rough = (max - min) / 8.0;
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|step| *step >= rough)
            .unwrap_or(10.0 * decade);

        let first = (min / step).ceil();
        let values = (0..12)
            .map(|index| (first + f64::from(index)) * step)
            .filter(|value| *value <= max + 1e-9 * step);
        Self {
            label: label.into(),
            min,
            max,
            ticks: values.map(|value| (value, short(value))).collect(),
        }
    }

    /// `margin` is the share of the range that is left free at each end.
    pub fn around(label: &str, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let (min, max) = values
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0));
        let room = if max - min > 1e-9 * max.abs() {
            margin * (max - min)
        } else {
            0.05 * max.abs().max(0.1)
        };
        Self::between(label, min - room, max + room)
    }

    /// Its values are powers of ten.
    pub fn of_decades(label: &str, min: f64, max: f64) -> Self {
        let mut axis = Self::between(label, min, max);
        axis.ticks.retain(|(power, _)| power.fract() == 0.0);
        axis.ticks.iter_mut().for_each(|(power, text)| {
            *text = if *power < 0.0 && min < -3.0 {
                format!("1e{power}")
            } else {
                short(10f64.powf(*power))
            }
        });
        axis
    }

    /// Its values are indices into `names`.
    pub fn of_names(label: &str, names: &[String]) -> Self {
        // The names share the axis, and a file is known by its stem.
        let room = (48 / names.len().max(1)).clamp(6, 22) - 1;
        let tick = |(index, name): (usize, &String)| {
            let path = Path::new(name);
            let stem = path.file_stem().filter(|_| path.is_file());
            let name = stem.map_or(name.into(), |stem| stem.to_string_lossy());
            (index as f64, shortened(&name, room))
        };
        let ticks = names.iter().enumerate().map(tick).collect();
        Self {
            label: label.into(),
            min: -0.5,
            max: names.len() as f64 - 0.5,
            ticks,
        }
    }

    /// From 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        ((value - self.min) / (self.max - self.min)).clamp(0.0, 1.0)
    }

    /// The characters in the longest tick.
    pub fn longest_tick(&self) -> usize {
        self.ticks
            .iter()
            .map(|(_, text)| text.chars().count())
            .max()
            .unwrap_or(0)
    }
}

/// Without rounding noise, and with k, M or G for the zeros.
fn short(value: f64) -> String {
    let prefixes = [(1e9, 1e9, "G"), (1e6, 1e6, "M"), (1e4, 1e3, "k")];
    let (_, scale, prefix) = prefixes
        .into_iter()
        .find(|(from, ..)| (*from..1e13).contains(&value.abs()))
        .unwrap_or((0.0, 1.0, ""));
    format!("{}{prefix}", Number::rounded(value / scale + 0.0, 10))
}

/// At most `most` characters. The end of a parameter's path says most, so the middle goes.
pub fn shortened(text: &str, most: usize) -> String {
    let characters: Vec<char> = text.chars().collect();
    if characters.len() <= most {
        return text.into();
    }
    let (start, end) = (
        &characters[..most / 3],
        &characters[characters.len() - (most - most / 3 - 1)..],
    );
    start.iter().chain(&['…']).chain(end).collect()
}
