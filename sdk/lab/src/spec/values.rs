//! The texts that keys take.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use ami_host::Ports;
use ami_host::kit::quantity;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::keys::{Listed, Refusal};

/// A span of time.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub enum Time {
    /// Whatever the symbol rate.
    Seconds(f64),
    /// In unit intervals.
    Ui(f64),
}

/// Spread-spectrum clocking.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct Spread {
    /// How far the clock is spread down.
    pub ppm: f64,
    /// How often the triangle repeats.
    pub hertz: f64,
}

pub fn parsed<T: FromStr<Err: Display>>(text: &str) -> Result<T, Refusal> {
    text.parse()
        .map_err(|fix: T::Err| Refusal::Fix(fix.to_string()))
}

pub fn listed<T: FromStr<Err: Display>>(text: &str) -> Result<Listed<T>, Refusal> {
    text.split(',').map(parsed).try_collect().map(Listed)
}

pub fn word(text: &str) -> Result<String, Refusal> {
    Ok(text.into())
}

pub fn path(text: &str) -> Result<PathBuf, Refusal> {
    if text.is_empty() {
        Err("give a path".into())
    } else {
        Ok(text.into())
    }
}

pub fn truth(text: &str) -> Result<bool, Refusal> {
    text.parse().map_err(|_| "it takes true or false".into())
}

pub fn whole<T: TryFrom<u32>, const LEAST: u32, const MOST: u32>(text: &str) -> Result<T, Refusal> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (LEAST..=MOST).contains(number));
    number
        .and_then(|number| T::try_from(number).ok())
        .ok_or_else(|| match MOST {
            u32::MAX => Refusal::Fix(format!("give a whole number from {LEAST}")),
            _ => Refusal::Fix(format!("give a whole number from {LEAST} to {MOST}")),
        })
}

pub fn time(text: &str) -> Result<Time, Refusal> {
    let (size, is_in_ui) = quantity(text).ok_or("give a time, as in 5ps, -5e-12 or 0.1UI")?;
    Ok(if is_in_ui {
        Time::Ui(size)
    } else {
        Time::Seconds(size)
    })
}

/// A number with an optional k, M or G.
fn scaled(text: &str) -> Option<f64> {
    let scales = [('k', 3), ('K', 3), ('M', 6), ('G', 9), ('g', 9)];
    let plain = scales.iter().find_map(|(suffix, exponent)| {
        Some(format!("{}e{exponent}", text.strip_suffix(*suffix)?.trim()))
    });
    plain.unwrap_or(text.into()).replace('_', "").parse().ok()
}

pub fn number(text: &str) -> Result<f64, Refusal> {
    match quantity(text) {
        Some((number, false)) => Ok(number),
        _ => Err("give a number, as in 100 or 1e-8".into()),
    }
}

pub fn rate(text: &str) -> Result<f64, Refusal> {
    let number = ["Bd", "baud"]
        .iter()
        .find_map(|unit| text.strip_suffix(unit))
        .unwrap_or(text);
    scaled(number)
        .filter(|rate| (1e6..=1e13).contains(rate))
        .ok_or("give symbols per second from 1M to 10000G, as in 28G or 28e9".into())
}

pub fn symbols(text: &str) -> Result<usize, Refusal> {
    let count = scaled(text).filter(|count| count.fract() == 0.0 && (100.0..=1e12).contains(count));
    count
        .map(|count| count as usize)
        .ok_or("give a whole number from 100 up, as in 100000, 1e6 or 1M".into())
}

pub fn loss(text: &str) -> Result<f64, Refusal> {
    let decibels = text.trim_end_matches("dB").parse().ok();
    decibels
        .filter(|loss| (0.0..=80.0).contains(loss))
        .ok_or("give positive decibels, from 0 to 80".into())
}

pub fn setting(text: &str) -> Result<(String, String), Refusal> {
    let (path, value) = text
        .split_once('=')
        .ok_or("write the parameter's path, `=` and its value")?;
    Ok((path.trim().into(), value.trim().into()))
}

pub fn port_order(text: &str) -> Result<Ports, Refusal> {
    match text {
        "12-34" => Ok(Ports::ODD_TO_EVEN),
        "13-24" => Ok(Ports::LOW_TO_HIGH),
        _ => Err(
            "use 12-34 if port 1 leads to 2 and 3 to 4, or 13-24 if 1 leads to 3 and 2 to 4; ‹ports› takes any order".into(),
        ),
    }
}

pub fn positive(text: &str) -> Result<f64, Refusal> {
    number(text)
        .ok()
        .filter(|number| *number > 0.0)
        .ok_or("give a positive number".into())
}

pub fn frequency(text: &str) -> Result<f64, Refusal> {
    let hertz = scaled(text.strip_suffix("Hz").unwrap_or(text));
    hertz
        .filter(|hertz| (1e5..=1e14).contains(hertz))
        .ok_or("give hertz from 100k up, as in 20G or 20e9".into())
}

pub fn percent(text: &str) -> Result<f64, Refusal> {
    let percent = text.trim_end_matches('%').parse().ok();
    percent
        .filter(|percent| (0.0..=1e3).contains(percent))
        .ok_or("give percent, as in 0.5".into())
}

pub fn unit(text: &str) -> Result<String, Refusal> {
    let heading = ami_data::Heading::new(text);
    let is_known = heading.hertz().or(heading.seconds()).is_some();
    is_known.then(|| text.into()).ok_or(
        "use Hz, kHz, MHz, GHz or rad/s for frequencies, and s, us, ns or ps for times".into(),
    )
}

/// Any positive number of hertz.
pub fn hertz(text: &str) -> Option<f64> {
    let text = text.trim();
    scaled(text.strip_suffix("Hz").unwrap_or(text)).filter(|hertz| *hertz > 0.0)
}

/// A spread is always downwards, so people write it with either sign.
pub fn spread(text: &str) -> Result<Spread, Refusal> {
    let parsed = text.split_once('@').and_then(|(depth, rate)| {
        let ppm = match depth.strip_suffix('%') {
            Some(percent) => 1e4 * scaled(percent)?,
            None => scaled(depth.trim_end_matches("ppm"))?,
        };
        Some(Spread {
            ppm: ppm.abs(),
            hertz: hertz(rate)?,
        })
    });
    parsed.ok_or("give the depth in ppm and then the rate in hertz, as in 5000@33k".into())
}
