//! What an .ibs file says of a model's buffer and package, as a linear circuit.

use crate::error::{Error, KitError};
use ami_format::ami::reserved::Name;
use std::path::PathBuf;

use ami_format::ami::Role;
use ami_format::ibs::{
    Circuit, Document, Drive, Load, Section, corner_value, is_inside_folder, parse_number,
};

use super::corner::Corner;
use super::facts::Facts;
use super::find::{KitModel, pins_of, read_ibs};
use super::package::Package;
use super::series::{Across, named, pair_with};

/// The load on each leg that a driver is made linear about.
const LOAD_OHMS: f64 = 50.0;

/// One leg of a differential buffer, in volts, ohms, henries, farads and seconds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Buffer {
    /// A driver's differential step from low to high, with no load.
    pub step: f64,
    /// In series with a driver's source, or from a receiver's input to ground. Infinite for none.
    pub ohms: f64,
    pub farads: f64,
    /// From 20% to 80%.
    pub edge_time: f64,
    /// What the common mode meets, where a termination across the pair makes that different.
    pub common: Option<Leg>,
    /// Of the true and of the inverting leg.
    pub packages: [Package; 2],
    /// Which of those is at the pin that was chosen.
    pub own_leg: usize,
    pub ts4file: Option<PathBuf>,
    /// Whether the inputs of that file are its ports 1 and 2, and not 1 and 3.
    pub has_inputs_first: bool,
    /// With nothing attached: midway between a driver's levels, or where a receiver's termination pulls.
    pub rest_volts: f64,
}

/// A buffer without what lies across its pair.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub ohms: f64,
    pub farads: f64,
}

/// The `[Model]` being read.
struct Reading<'a> {
    document: &'a Document,
    model: Section<'a>,
    role: Role,
    corner: Corner,
    /// What the file has and the circuit lacks.
    ignored: &'a mut Vec<String>,
}

impl Buffer {
    /// `None` where the file has no data for a linear circuit. `ignored` takes what is left out.
    pub(crate) fn of(
        kit: &KitModel,
        role: Role,
        facts: &Facts,
        corner: Corner,
        ignored: &mut Vec<String>,
    ) -> Result<Option<Self>, Error> {
        let document = read_ibs(&kit.ibs)?;
        let Some(model) = named(&document, "Model", &kit.name) else {
            return Ok(None);
        };
        let mut reading = Reading {
            document: &document,
            model,
            role,
            corner,
            ignored,
        };

        let buffer = match facts.text(Name::Ts4file) {
            Some(name) if is_inside_folder(name) => {
                Some(Self::of_ts4file(kit.ami.with_file_name(name), role, facts)?)
            }
            Some(name) => return Err(KitError::Ts4fileOutside(name.into()).into()),
            None => reading
                .buffer()
                .map(|buffer| reading.at_its_pins(buffer, kit)),
        };
        Ok(buffer.map(|buffer| reading.in_its_package(buffer, kit)))
    }

    /// As a single-ended link uses it: only the leg at its own pin, with half the step.
    pub(crate) fn one_leg(&self) -> Self {
        Self {
            step: self.step / 2.0,
            packages: [self.packages[self.own_leg]; 2],
            ..self.clone()
        }
    }

    pub(crate) fn of_ts4file(path: PathBuf, role: Role, facts: &Facts) -> Result<Self, Error> {
        let mut step = 0.0;
        let mut ohms = facts.number(Name::Rx_R).unwrap_or(f64::INFINITY);
        let mut order = Name::Rx_Port_Order;
        if role == Role::Tx {
            let swing = facts.number(Name::Tx_V);
            step = 2.0 * swing.ok_or(KitError::Ts4fileWithoutSwing)?;
            ohms = facts.number(Name::Tx_R).unwrap_or(0.0);
            order = Name::Tx_Port_Order;
        }

        let has_inputs_first = match facts.text(order) {
            None | Some("13-24") => false,
            Some("12-34") => true,
            Some(other) => return Err(KitError::BadPortOrder(role, other.into()).into()),
        };
        Ok(Self {
            step,
            ohms,
            has_inputs_first,
            ts4file: Some(path),
            ..Self::default()
        })
    }
}

impl Reading<'_> {
    fn ignore(&mut self, what: &str) {
        self.ignored
            .push(format!("{what} of {}", self.model.argument()));
    }

    fn buffer(&mut self) -> Option<Buffer> {
        let of_a_driver = (self.role == Role::Tx).then_some("Driver Schedule");
        for keyword in ["External Model", "C Comp Model"]
            .into_iter()
            .chain(of_a_driver)
        {
            if self.model.child(keyword).is_some() {
                self.ignore(&format!("the [{keyword}]"));
            }
        }

        let is_ecl = self
            .model
            .subparameter("Model_type")
            .is_some_and(|kind| kind.to_lowercase().ends_with("_ecl"));
        let circuit = Circuit::read(self.model, self.model)
            .filter(|_| !is_ecl)
            .map(|circuit| self.with_submodels(circuit));
        let resistive = circuit.and_then(|circuit| match self.role {
            Role::Tx => self.driver(&circuit),
            _ => Some(self.termination(&circuit)),
        });
        let Some(resistive) = resistive else {
            self.ignore("the whole analog buffer, for which its tables give no linear circuit,");
            return None;
        };

        let edge_time = if self.role == Role::Tx {
            self.edge_time()
        } else {
            0.0
        };
        Some(Buffer {
            farads: self.capacitance(),
            edge_time,
            ..resistive
        })
    }

    /// Adds what lies between the pins of its pair.
    fn at_its_pins(&mut self, buffer: Buffer, kit: &KitModel) -> Buffer {
        let Some(pin) = &kit.pin else {
            return buffer;
        };
        let Some(component) = named(self.document, "Component", &pin.component) else {
            return buffer;
        };
        let across = Across::at(
            self.document,
            component,
            &pin.name,
            self.corner,
            self.ignored,
        );

        // The middle of what lies across a pair is at rest, so each leg sees half of it.
        let siemens = 2.0 * across.siemens;
        let divider = if siemens > 0.0 {
            1.0 / (1.0 + siemens * buffer.ohms)
        } else {
            1.0
        };
        Buffer {
            step: buffer.step * divider,
            ohms: if buffer.ohms.is_finite() {
                buffer.ohms * divider
            } else {
                siemens.recip()
            },
            farads: buffer.farads + 2.0 * across.farads,
            common: Some(Leg {
                ohms: buffer.ohms,
                farads: buffer.farads,
            }),
            ..buffer
        }
    }

    /// Static clamps, such as an on-die termination, add to the model's own.
    fn with_submodels(&mut self, mut circuit: Circuit) -> Circuit {
        let inactive = if self.role == Role::Tx {
            "Non-Driving"
        } else {
            "Driving"
        };

        let added = self.model.child("Add Submodel");
        for row in added.into_iter().flat_map(Section::lines) {
            let (name, mode) = row.split_once([' ', '\t']).unwrap_or((row, ""));
            let Some(submodel) = named(self.document, "Submodel", name)
                .filter(|_| !mode.trim().eq_ignore_ascii_case(inactive))
            else {
                continue;
            };

            let is_static = submodel
                .children()
                .all(|table| table.keyword().ends_with(" Clamp"));
            match Circuit::read(submodel, self.model) {
                Some(clamps) if is_static => circuit.add_clamps(clamps),
                _ => self.ignore(&format!("the switching submodel {name}")),
            }
        }
        circuit
    }

    /// The slope of the pin's current across `span` volts around `pin`, as ohms.
    fn resistance(&self, circuit: &Circuit, drive: Drive, pin: f64, span: f64) -> f64 {
        let current = |volts: f64| circuit.current(self.corner.column(), drive, volts);
        span / (current(pin + span / 2.0) - current(pin - span / 2.0)).max(0.0)
    }

    fn termination(&self, circuit: &Circuit) -> Buffer {
        let [ground, supply] = circuit.rails(self.corner.column());
        let middle = (ground + supply) / 2.0;
        let span = 0.2 * (supply - ground).abs().max(1e-3);
        let ohms = self.resistance(circuit, Drive::Off, middle, span);

        let drop = if ohms.is_finite() {
            ohms * circuit.current(self.corner.column(), Drive::Off, middle)
        } else {
            0.0
        };
        Buffer {
            ohms,
            rest_volts: middle - drop,
            ..Buffer::default()
        }
    }

    /// The step and the resistance that give the tables' own swing and slopes into a matched pair.
    fn driver(&self, circuit: &Circuit) -> Option<Buffer> {
        let column = self.corner.column();
        let [ground, supply] = circuit.rails(column);
        let levels = |volts: f64| {
            let load = Load {
                ohms: LOAD_OHMS,
                volts,
            };
            let [low, high] =
                [Drive::Low, Drive::High].map(|drive| circuit.level(column, drive, load));
            low.zip(high)
        };

        // The middle of a floating load settles midway between the legs.
        let (mut below, mut above) = (ground.min(supply), ground.max(supply));
        for _ in 0..48 {
            let middle = (below + above) / 2.0;
            let (low, high) = levels(middle)?;
            *(if low + high > 2.0 * middle {
                &mut below
            } else {
                &mut above
            }) = middle;
        }

        // An open drain or source swings only against a load on the other rail.
        let swings =
            |(_, (low, high)): &(f64, (f64, f64))| high - low > 1e-3 * (supply - ground).abs();
        let (load, (low, high)) = [below, supply, ground]
            .into_iter()
            .filter_map(|load| Some((load, levels(load)?)))
            .find(swings)?;

        let swing = high - low;
        let of_both = self.resistance(circuit, Drive::Low, low, 0.2 * swing)
            + self.resistance(circuit, Drive::High, high, 0.2 * swing);
        let ohms = (of_both / 2.0).min(1e6);
        let unloaded = |volts: f64| volts * (LOAD_OHMS + ohms) / LOAD_OHMS;
        let rest_volts = load + unloaded((low + high) / 2.0 - load);
        Some(Buffer {
            step: unloaded(2.0 * swing),
            ohms,
            rest_volts,
            ..Buffer::default()
        })
    }

    fn capacitance(&self) -> f64 {
        const PARTS: [&str; 4] = [
            "C_comp_pullup",
            "C_comp_pulldown",
            "C_comp_power_clamp",
            "C_comp_gnd_clamp",
        ];
        let of = |section: Section, column: usize| {
            let value = |name: &str| corner_value(section.subparameter(name)?, column);
            let parts = PARTS.into_iter().filter_map(value);
            value("C_comp").or_else(|| parts.reduce(|sum, part| sum + part))
        };

        // Only [C Comp Corner] lines its columns up with the tables.
        let by_corner = self
            .model
            .child("C Comp Corner")
            .and_then(|section| of(section, self.corner.column()));
        by_corner
            .or_else(|| self.corner.by_size(|column| of(self.model, column)))
            .unwrap_or(0.0)
    }

    /// Each differential edge is one leg rising and the other falling.
    fn edge_time(&mut self) -> f64 {
        if self.model.child("Rising Waveform").is_some() {
            self.ignore("the waveform tables, in whose place [Ramp] gives the edge,");
        }

        let time_of = |edge: &str| {
            let ramp = self.model.child("Ramp")?.subparameter(edge)?;
            let columns: Vec<&str> = ramp.split_ascii_whitespace().collect();
            let time = |column: usize| parse_number(columns.get(column)?.split_once('/')?.1);
            time(self.corner.column()).or_else(|| time(0))
        };
        let times = ["dV/dt_r", "dV/dt_f"].into_iter().filter_map(time_of);
        times.sum::<f64>() / 2.0
    }

    /// Adds the package of each leg.
    fn in_its_package(&mut self, buffer: Buffer, kit: &KitModel) -> Buffer {
        let name = kit.component().unwrap_or_default();
        let Some(component) = named(self.document, "Component", name) else {
            return buffer;
        };
        if component.child("Package Model").is_some() {
            self.ignore("the [Package Model], in whose place [Package] and [Pin] serve,");
        }

        let own = kit.pin.as_ref().map(|pin| &*pin.name);
        let pair = own.and_then(|pin| pair_with(component, pin));
        let legs = pair
            .as_ref()
            .map_or([own; 2], |row| [Some(row[0]), Some(row[1])]);
        if let Some(row) = &pair {
            self.ignore_unlike_legs(component, row);
        }
        Buffer {
            packages: legs.map(|pin| Package::of(component, pin, self.corner)),
            own_leg: usize::from(legs[0] != own),
            ..buffer
        }
    }

    /// What `pair`, a row of [Diff Pin], makes different on the two dies.
    fn ignore_unlike_legs(&mut self, component: Section, pair: &[&str]) {
        let pins = pins_of(component).filter(|pin| pair[..2].contains(&&*pin.name));
        if let [first, second] = &pins.collect::<Vec<_>>()[..]
            && first.buffer != second.buffer
        {
            self.ignored.push(format!(
                "the difference between {} and {} on the legs of one pair, which both get {}",
                first.buffer,
                second.buffer,
                self.model.argument()
            ));
        }

        let delays = pair.get(3..).unwrap_or_default().join(" ");
        let delay = corner_value(&delays, self.corner.column()).unwrap_or(0.0);
        if self.role == Role::Tx && delay != 0.0 {
            self.ignore("the tdelay of [Diff Pin] between the legs");
        }
    }
}
