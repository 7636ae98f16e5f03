//! Whether a buffer's tables make physical sense and agree with its ramp.

use super::Checker;
use crate::check::Code;
use crate::ibs::Section;
use crate::ibs::lexical::parse_number;

/// The dV of a `dV/dt` fraction, if both halves are positive numbers.
pub(super) fn ramp_voltage(word: &str) -> Option<f64> {
    let (voltage, time) = word.split_once('/')?;
    parse_number(voltage).filter(|voltage| *voltage > 0.0 && parse_number(time) > Some(0.0))
}

/// An I-V table: for each corner, its points in order of voltage.
struct Curve([Vec<(f64, f64)>; 3]);

impl Curve {
    fn read(table: Section) -> Self {
        let mut corners: [Vec<(f64, f64)>; 3] = Default::default();
        for line in table.lines() {
            let mut numbers = line.split_ascii_whitespace().map(parse_number);
            let Some(Some(voltage)) = numbers.next() else { continue };
            corners
                .iter_mut()
                .zip(numbers)
                .for_each(|(points, current)| points.extend(current.map(|current| (voltage, current))));
        }
        corners.iter_mut().for_each(|points| points.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Self(corners)
    }

    /// Interpolates, and extends the end segments. A corner without data takes the typical column.
    fn current(&self, corner: usize, voltage: f64) -> f64 {
        let Some(points) = [&self.0[corner], &self.0[0]].into_iter().find(|points| points.len() > 1) else {
            return 0.0;
        };
        let upper = points.partition_point(|(at, _)| *at < voltage).clamp(1, points.len() - 1);
        let ((v0, i0), (v1, i1)) = (points[upper - 1], points[upper]);
        if v1 > v0 { i0 + (i1 - i0) * (voltage - v0) / (v1 - v0) } else { i0 }
    }
}

/// Each table with its reference keyword, and whether it is indexed by the supply less the pin's voltage.
const TABLES: [(&str, &str, bool); 4] = [
    ("Pulldown", "Pulldown Reference", false),
    ("Pullup", "Pullup Reference", true),
    ("GND Clamp", "GND Clamp Reference", false),
    ("POWER Clamp", "POWER Clamp Reference", true),
];

impl Checker<'_> {
    pub(super) fn check_electrical(&mut self, model: Section) {
        let is_ecl = model.subparameter("Model_type").is_some_and(|kind| kind.to_ascii_lowercase().ends_with("_ecl"));
        if is_ecl {
            return;
        }
        let curves = TABLES.map(|(keyword, _, from_supply)| {
            let table = model.child(keyword)?;
            let curve = Curve::read(table);
            let [(_, first), .., (_, last)] = curve.0[0][..] else { return None };
            let rise = last - first;
            if (rise > 0.0) == from_supply && rise != 0.0 {
                let sign = if from_supply { "-V/R, since the table is indexed by Vcc - Vpin" } else { "+V/R" };
                let help = format!("current is positive into the pin, so a resistor is {sign}");
                self.report(Code::CurrentSign, table.label(), "this table's current has the wrong sign", help);
            }
            Some(curve)
        });
        let is_push_pull = curves[0].is_some() && curves[1].is_some();
        let tables_tell_all = model.child("Driver Schedule").is_none() && model.child("External Model").is_none();
        if let Some(ramp) = model.child("Ramp").filter(|_| is_push_pull && tables_tell_all) {
            self.check_ramp(model, ramp, &curves);
        }
    }

    fn check_ramp(&mut self, model: Section, ramp: Section, curves: &[Option<Curve>; 4]) {
        let load = ramp.subparameter("R_load").and_then(parse_number).unwrap_or(50.0);
        for (edge, load_is_on_supply) in [("dV/dt_r", false), ("dV/dt_f", true)] {
            for (corner, word) in
                ramp.subparameter(edge).unwrap_or_default().split_ascii_whitespace().take(3).enumerate()
            {
                if let Some((stated, swing)) =
                    ramp_voltage(word).zip(loaded_swing(model, curves, corner, load, load_is_on_supply))
                    && (stated - 0.6 * swing).abs() > 0.05 * 0.6 * swing
                {
                    let message =
                        format!("dV is {stated:.3} V, but the I-V tables give {:.3} V into {load} ohm", 0.6 * swing);
                    self.report(
                        Code::RampAgainstIv,
                        word,
                        message,
                        "dV is 60% of the loaded swing; extract ramp and tables together",
                    );
                }
            }
        }
    }
}

/// The distance between the high and the low level, with the load tied to ground or to the supply.
fn loaded_swing(
    model: Section,
    curves: &[Option<Curve>; 4],
    corner: usize,
    load: f64,
    load_is_on_supply: bool,
) -> Option<f64> {
    let voltage_of = |keyword: &str| {
        let column = |index: usize| parse_number(model.child(keyword)?.argument().split_ascii_whitespace().nth(index)?);
        column(corner).or_else(|| column(0))
    };
    let supply = voltage_of("Voltage Range").or_else(|| voltage_of("Pullup Reference"))?;
    let references =
        TABLES.map(|(_, keyword, from_supply)| voltage_of(keyword).unwrap_or(if from_supply { supply } else { 0.0 }));
    let load_voltage = references[usize::from(load_is_on_supply)];
    let level = |driver: usize| {
        let excess = |pin: f64| {
            let table = |index: usize| {
                let across = if TABLES[index].2 { references[index] - pin } else { pin - references[index] };
                curves[index].as_ref().map_or(0.0, |curve| curve.current(corner, across))
            };
            table(driver) + table(2) + table(3) + (pin - load_voltage) / load
        };
        let (mut low, mut high) = (references[0] - supply.abs(), references[1] + supply.abs());
        (excess(low) < 0.0 && excess(high) > 0.0).then(|| {
            for _ in 0..24 {
                let middle = (low + high) / 2.0;
                *(if excess(middle) < 0.0 { &mut low } else { &mut high }) = middle;
            }
            low
        })
    };
    Some(level(1)? - level(0)?)
}
