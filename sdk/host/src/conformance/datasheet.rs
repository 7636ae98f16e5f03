//! What a running model shows of itself, for the guide that goes to its customer.

use ami_format::ami::conventions::{Convention, Conventions, FIXED_MODE};
use ami_format::ami::{Format, Parameter, Role, Type, Usage, Value};
use ami_format::wording::Number;
use serde::{Deserialize, Serialize};

use super::bench::Bench;
use crate::error::Error;
use crate::kit::{Choices, Corner, Probes, Settings};
use crate::signal::spectrum::gain_at;

const SAMPLES_PER_UI: [f64; 9] = [2.0, 4.0, 8.0, 12.5, 16.0, 32.0, 64.0, 128.0, 256.0];
const MOST_CURVES: usize = 24;
/// The curves run from a thousandth of the symbol rate to twice it.
const POINTS: i32 = 100;
const RESPONSE_UI: usize = 512;

/// The facts that no file of a kit holds.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Datasheet {
    /// The paths of a chain's blocks, in the order of the signal. Only a trial library shows any.
    pub blocks: Vec<String>,
    /// One for each setting of a CTLE.
    pub families: Vec<Family>,
    /// Each Dep parameter, with its value at the typical, the slow and the fast corner.
    pub dependents: Vec<(String, [String; 3])>,
    /// Each number of samples per UI that was tried, and whether the model ran at it.
    pub samples_per_ui: Vec<(f64, bool)>,
}

/// The responses of a CTLE for the values of one of its parameters.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Family {
    /// Its dotted path.
    pub parameter: String,
    /// Each value, with pairs of hertz and decibels.
    pub curves: Vec<(String, Vec<(f64, f64)>)>,
}

impl Datasheet {
    pub(super) fn of(bench: &Bench) -> Result<Self, Error> {
        if bench.model.unsupported().is_some() {
            return Ok(Self::default());
        }

        let (lane, probes) = Probes::of_init(bench.model.tap.as_ref(), || bench.init());
        lane?;
        let runs_at = |samples: f64| {
            (bench.announce)(&format!("at {samples} samples per UI"));
            let answer = bench
                .at_samples_per_ui(samples)
                .and_then(|bench| bench.answer(&bench.wave(64, 1)));
            (samples, answer.is_ok())
        };

        let choices = bench.model.choices();
        let conventions = Conventions::of(&bench.model.ami);
        Ok(Self {
            blocks: probes.0.into_iter().map(|(path, _)| path).collect(),
            families: choices
                .iter()
                .filter_map(|(path, parameter)| family(bench, &conventions, path, parameter))
                .collect(),
            dependents: dependents(bench)?,
            samples_per_ui: SAMPLES_PER_UI.map(runs_at).into(),
        })
    }
}

fn dependents(bench: &Bench) -> Result<Vec<(String, [String; 3])>, Error> {
    let model = bench.model;
    let parameters = model.ami.parameters().into_iter();
    let of_dep =
        parameters.filter(|(_, parameter)| parameter.usage == Usage::Dep && model.has_resolve());
    let mut rows: Vec<(String, [String; 3])> =
        of_dep.map(|(path, _)| (path, Default::default())).collect();
    if rows.is_empty() {
        return Ok(rows);
    }

    let symbol_time = bench.timing.symbol_time();
    for corner in [Corner::Typical, Corner::Slow, Corner::Fast] {
        let role = model.role.unwrap_or(Role::Rx);
        let choices = Choices::new(Some(&model.ami), role, &bench.settings, corner, symbol_time)?;
        let resolved = model.resolve(&model.input(&choices.inputs)?, symbol_time)?;

        for (path, values) in &mut rows {
            let value = resolved.values.iter().find(|(found, _)| found == path);
            values[corner.column()] = value.map(|(_, text)| text.clone()).unwrap_or_default();
        }
    }
    Ok(rows)
}

/// A long range is thinned.
fn values_of(parameter: &Parameter) -> Option<Vec<String>> {
    if let Format::List(entries) = &parameter.format {
        let first = entries.iter().take(MOST_CURVES);
        return Some(first.map(Value::to_string).collect());
    }

    let (min, max) = parameter
        .format
        .ends()
        .filter(|(min, max)| (max - min).is_normal())?;
    let whole = (parameter.types == [Type::Integer]).then_some(1.0);
    let step = parameter.format.delta().or(whole);
    let step = step.unwrap_or((max - min) / 8.0);
    let steps = ((max - min) / step).round() as usize;

    let value = |index: usize| {
        let rounded = format!("{:.6e}", min + index as f64 * step);
        Number(rounded.parse().unwrap_or(min)).to_string()
    };
    let kept = (0..=steps).step_by((steps + 1).div_ceil(MOST_CURVES));
    Some(kept.map(value).collect())
}

fn family(
    bench: &Bench,
    conventions: &Conventions,
    path: &str,
    parameter: &Parameter,
) -> Option<Family> {
    if !conventions.means(path, Convention::CtleSetting) || !bench.model.returns_impulse() {
        return None;
    }

    let block = path.rsplit_once('.').map_or("", |(block, _)| block);
    let mode = conventions.beside(path, Convention::Mode);
    let mut fixed = Settings::from_iter(mode.map(|mode| (mode.into(), FIXED_MODE.into())));
    fixed.retain(|setting| bench.model.input(std::slice::from_ref(setting)).is_ok());
    let curve = |value: String| {
        (bench.announce)(&format!("with {path}={value}"));
        let settings = [&fixed[..], &[(path.into(), value.clone())]].concat();
        Some((value, gains(&bench.exploring(settings), block)?))
    };

    let curves: Vec<_> = values_of(parameter)?
        .into_iter()
        .filter_map(curve)
        .collect();
    (!curves.is_empty()).then(|| Family {
        parameter: path.into(),
        curves,
    })
}

/// Of one block, or of the whole model if that is no chain.
fn gains(bench: &Bench, block: &str) -> Option<Vec<(f64, f64)>> {
    let interval = bench.timing.sample_interval();
    let mut ideal = vec![0.0; RESPONSE_UI * bench.ui()];
    ideal[8 * bench.ui()] = 1.0 / interval;

    // A later block may refuse so sharp an edge, after this one has been heard.
    let (lane, probes) = Probes::of_init(bench.model.tap.as_ref(), || {
        bench.init_on(std::slice::from_ref(&ideal))
    });
    let place = probes.0.iter().position(|(path, _)| path == block);
    let after = match place {
        Some(place) => probes.0[place].1.clone(),
        None if probes.0.is_empty() => lane.ok()?.columns.concat(),
        None => return None,
    };
    let earlier = probes.0[..place.unwrap_or(0)].iter();
    let outside = |(path, _): &&(String, Vec<f64>)| !path.starts_with(&format!("{block}."));
    let before = earlier
        .rev()
        .find(outside)
        .map_or(&ideal, |(_, response)| response);

    let point = |step: i32| {
        let hertz = 2.0 * 2000f64.powf(f64::from(step - POINTS) / f64::from(POINTS))
            / bench.timing.symbol_time();
        let gain = gain_at(&after, interval, hertz) / gain_at(before, interval, hertz);
        (hertz, 20.0 * gain.log10())
    };
    let mut points: Vec<_> = (0..=POINTS).map(point).collect();
    points.retain(|(_, decibels)| decibels.is_finite());
    Some(points)
}
