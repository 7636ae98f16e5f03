//! What a heading says of the node that was probed.

use ami_format::sheet::{Heading, Part, Quantity, Unit};

/// What a [`Heading`] says of the node that was probed.
pub trait Probe {
    /// The name of the curve, which is the heading without its part and its unit.
    fn stem(&self) -> String;
    /// Whether it is one leg of an input, such as `inp` or `vinn`.
    fn is_input_leg(&self) -> bool;
    /// Whether it is one leg of an output, such as `outp` or `voutn`.
    fn is_output_leg(&self) -> bool;
    /// What it holds instead of a voltage or a gain, as in `a current`.
    fn foreign_quantity(&self) -> Option<String>;
    /// What it holds instead of the voltage at an instant, as in `in dBm`.
    fn other_than_volts(&self) -> Option<String>;
    /// The spelling of its unit of voltage, and the volts in it. Without one, that is the volt.
    fn voltage_unit(&self) -> (&str, f64);
}

impl Probe for Heading {
    fn stem(&self) -> String {
        let text = self.text().strip_suffix(" Y").unwrap_or(self.text());
        let tokens = text.split(|c: char| !c.is_alphanumeric() && !"=.-+".contains(c));
        let is_name = |token: &&str| {
            let word = token.to_lowercase();
            let word = word.strip_suffix("20").unwrap_or(&word);
            !token.is_empty() && word != "log" && !Part::is_named_by(word)
        };
        let mut kept: Vec<&str> = tokens.filter(is_name).collect();

        let is_volts = |token: &&str| {
            Unit::parse(token).is_some_and(|unit| unit.quantity == Quantity::Voltage)
        };
        while kept.last().is_some_and(is_volts) && (kept.len() > 1 || self.part().is_some()) {
            kept.pop();
        }
        kept.join(" ")
    }

    fn is_input_leg(&self) -> bool {
        let is_output = self.is_output() || self.text().to_lowercase().contains("out");
        has_leg_of(self, &["in", "vin", "vi"]) && !is_output
    }

    fn is_output_leg(&self) -> bool {
        has_leg_of(self, &["out", "vout", "vo"])
    }

    fn foreign_quantity(&self) -> Option<String> {
        let is_probe = |probe: &str| self.text().to_lowercase().contains(&format!("{probe}("));
        // `Re(I(VSRC))` is a part of a current.
        let mut words = self.words().iter().map(String::as_str);
        let first = words.find(|word| !Part::is_named_by(word)).unwrap_or("");

        let is_current = ["i", "ix", "id", "idb", "ip", "ii"].contains(&first) && is_probe(first);
        if is_current || self.has_any(&["current", "branch"]) {
            return Some("a current".into());
        }
        let is_delay = self.has_any(&["group"]) && self.has_any(&["delay"]);
        if is_delay || self.has_any(&["groupdelay", "gd"]) {
            return Some("a group delay".into());
        }
        let (spelling, quantity) = self.last_unit()?;
        (quantity == Quantity::Foreign && !is_probe("v")).then(|| format!("in {spelling}"))
    }

    fn other_than_volts(&self) -> Option<String> {
        use Quantity::{Amplitude, Decibels, PowerLevel, Ratio};
        self.foreign_quantity().or(match self.last_unit() {
            Some((unit, Amplitude | Decibels | PowerLevel | Ratio)) => Some(format!("in {unit}")),
            _ => None,
        })
    }

    fn voltage_unit(&self) -> (&str, f64) {
        let unit = self.unit(Quantity::Voltage);
        unit.filter(|(_, volts)| *volts != 1.0)
            .unwrap_or(("V", 1.0))
    }
}

fn has_leg_of(heading: &Heading, nodes: &[&str]) -> bool {
    let legs = heading.words().iter().filter(|word| {
        let node = word.strip_suffix(['p', 'n', 'm', 'b']);
        *word != "vin" && node.is_some_and(|node| nodes.contains(&node))
    });
    // `v(outp,outn)` has both.
    legs.count() == 1
}
