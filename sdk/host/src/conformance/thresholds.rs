//! Whether the thresholds that a receiver gives its simulator lie in its eyes.

use std::ops::Range;

use ami_format::ami::Role;
use ami_format::ami::reserved::Name;
use ami_format::wording::{Number, counted, excerpt};

use super::bench::Bench;
use super::report::{Failure, Finding, Verdict, fail, pass, skip, warn};
use super::settings::extreme_settings;
use super::settled::{self, Settled, Signal};
use super::variants::as_flags;
use crate::kit::Facts;
use crate::signal::Modulation;

/// Thresholds that are constant suit only some channels, so many are tried.
const LOSSES_DB: [f64; 7] = [0.0, 3.0, 7.0, 10.0, 14.0, 20.0, 26.0];
/// Beyond it a receiver may be out of its range, so such a line is tried only to find one that suits.
const MOST_USUAL_LOSS_DB: f64 = 14.0;
/// Shares of the level spacing. A threshold may miss an eye that is narrower than the first, and must be in one as wide as the second.
const OPEN: f64 = 0.2;
const WIDE_OPEN: f64 = 0.5;

const PAM4_NAMES: [Name; 3] = [
    Name::PAM4_LowerThreshold,
    Name::PAM4_CenterThreshold,
    Name::PAM4_UpperThreshold,
];
const FIX: &str = "a simulator decides the symbols at them, so put each midway between its levels at the model's output";

/// The statistical flow has Init's values and response, and the time domain has GetWave's too.
#[derive(Clone, Copy)]
enum Flow {
    Statistical,
    Time,
}

pub(super) fn thresholds(bench: &Bench) -> Finding {
    let mut declared = PAM4_NAMES.iter().chain(&[Name::PAM_Thresholds]);
    let has_none = declared.all(|name| bench.model.ami.reserved(name.text()).is_none());
    if has_none || bench.model.role == Some(Role::Tx) {
        return skip("the model states no thresholds");
    }
    if let Some(reason) = settled::is_too_slow(bench) {
        return skip(&reason);
    }

    let mut findings = Vec::new();
    for bench in at_each_modulation(bench) {
        let case = match &bench.explored[..] {
            [] => String::new(),
            _ => format!("with {}: ", as_flags(&bench.all_settings())),
        };
        let flows = [
            (Flow::Time, bench.model.has_get_wave()),
            (Flow::Statistical, bench.model.returns_impulse()),
        ];
        for (flow, _) in flows.into_iter().filter(|(_, has_it)| *has_it) {
            let (verdict, evidence) =
                judge(&bench, flow).or_else(|cause| fail!("{case}{cause}"))?;
            findings.push((verdict, format!("{case}{evidence}")));
        }
    }

    let first = |wanted: Verdict| findings.iter().find(|(verdict, _)| *verdict == wanted);
    let order = [Verdict::Warning, Verdict::Pass, Verdict::Skipped];
    match order.into_iter().find_map(first) {
        Some(finding) => Ok(finding.clone()),
        None => skip("Init refuses each modulation"),
    }
}

/// As it is set, and at each other modulation that it offers and its user has left open.
fn at_each_modulation<'a>(bench: &Bench<'a>) -> Vec<Bench<'a>> {
    let is_free = |path: &String| {
        let names = [Name::Modulation, Name::Modulation_Levels].map(Name::text);
        names.contains(&&**path) && bench.settings.iter().all(|(set, _)| set != path)
    };
    let offered = extreme_settings(bench).into_iter();
    let others = offered
        .filter(|(path, _)| is_free(path))
        .map(|(path, value)| bench.with(&path, &value))
        .filter(|other| other.modulation() != bench.modulation() && other.init().is_ok());
    [bench.clone()].into_iter().chain(others).collect()
}

fn judge(bench: &Bench, flow: Flow) -> Finding {
    let modulation = bench.modulation();
    let Ok(before_init) = bench.facts() else {
        return skip("its parameters cannot be resolved; the other checks show why");
    };
    if modulation == Modulation::NRZ
        && bench
            .model
            .ami
            .reserved(Name::PAM_Thresholds.text())
            .is_none()
    {
        return skip("the model states no threshold for NRZ");
    }
    let declared = before_init.thresholds(modulation);

    let mut suited_db = None;
    let mut misses = Vec::new();
    for loss_db in LOSSES_DB {
        if suited_db.is_some() && loss_db > MOST_USUAL_LOSS_DB {
            break;
        }
        let Some(settled) = settle(bench, flow, loss_db) else {
            continue;
        };
        let mut facts = before_init.clone();
        for (path, text) in &settled.returned {
            facts.absorb(path, text);
        }
        let Some(thresholds) = Thresholds::of(&facts, modulation)? else {
            return skip(&format!("the model states no thresholds for {modulation}"));
        };

        let outside = thresholds.outside(&settled.eyes);
        let opening = opening(&settled.eyes);
        if outside.is_empty() {
            suited_db.get_or_insert(loss_db);
        } else if opening >= OPEN {
            let when = match flow {
                Flow::Statistical => "after Init",
                Flow::Time => "after Ignore_Bits",
            };
            misses.push(Miss {
                words: format!("{when}, on a line of {loss_db} dB, {}", outside.join("; ")),
                is_plain: opening >= WIDE_OPEN && loss_db <= MOST_USUAL_LOSS_DB,
                is_returned: declared.as_ref() != Some(&thresholds.volts),
            });
        }
    }

    let plain = misses.iter().find(|miss| miss.is_plain);
    match (suited_db, plain.or(misses.first())) {
        (None, None) => {
            skip("its eyes are nearly closed on each line; give the model's own ‹rate›")
        }
        (None, Some(miss)) => fail!("{}; {FIX}", miss.words),
        (Some(_), Some(miss)) if miss.is_plain && miss.is_returned => {
            fail!("{}; {FIX}", miss.words)
        }
        (Some(loss_db), Some(miss)) if miss.is_plain => warn(format!(
            "{}; the declared values suit a line of {loss_db} dB, so return ones that follow the signal",
            miss.words
        )),
        (Some(loss_db), _) => pass(format!(
            "each threshold of {modulation} lies in its eye, first on a line of {loss_db} dB"
        )),
    }
}

/// A line on which the eyes are open and a threshold is outside.
struct Miss {
    words: String,
    /// Whether the eyes are wide open, on a line that any receiver takes.
    is_plain: bool,
    /// Whether the model gave the values for this very line.
    is_returned: bool,
}

/// `None` if there is no eye to measure, which is for other checks to judge.
fn settle(bench: &Bench, flow: Flow, loss_db: f64) -> Option<Settled> {
    let signal = Signal {
        channel: settled::line(bench, loss_db).ok()?,
        ..Signal::default()
    };
    let uses_ticks = matches!(flow, Flow::Time) && bench.recovers_a_clock().ok()?;
    let mut lane = bench.init_on(std::slice::from_ref(&signal.channel)).ok()?;
    let settled = match flow {
        Flow::Statistical => settled::by_init(bench, &lane),
        Flow::Time => settled::by_get_wave(bench, &mut lane, &signal, uses_ticks),
    };
    let has_every_eye = |settled: &Settled| settled.eyes.len() + 1 == bench.modulation().levels();
    settled.ok().filter(has_every_eye)
}

/// The height of the smallest eye, as a share of the distance between two levels. A lone eye shows no such distance.
fn opening(eyes: &[Range<f64>]) -> f64 {
    let heights = eyes.iter().map(|eye| eye.end - eye.start);
    let smallest = heights.fold(f64::INFINITY, f64::min);
    let middle = |eye: &Range<f64>| (eye.start + eye.end) / 2.0;
    match eyes {
        _ if smallest <= 0.0 => 0.0,
        [lowest, .., highest] => {
            let spacing = (middle(highest) - middle(lowest)) / (eyes.len() - 1) as f64;
            smallest / spacing
        }
        _ => OPEN,
    }
}

/// From the lowest.
struct Thresholds {
    volts: Vec<f64>,
    /// Whether they come from PAM_Thresholds.
    are_listed: bool,
}

impl Thresholds {
    fn of(facts: &Facts, modulation: Modulation) -> Result<Option<Self>, Failure> {
        let eyes = modulation.levels() - 1;
        let listed = facts.numbers(Name::PAM_Thresholds);
        let are_listed = listed.is_some_and(|listed| listed.len() == eyes);
        let volts = facts.thresholds(modulation);

        if let Some(text) = facts.text(Name::PAM_Thresholds)
            && volts.is_none()
            && modulation != Modulation::NRZ
        {
            fail!(
                "PAM_Thresholds is \"{}\", but {modulation} needs {}, from the lowest eye up",
                excerpt(text),
                counted(eyes, "voltage")
            );
        }
        Ok(volts.map(|volts| Self { volts, are_listed }))
    }

    /// Words for each that is not in its eye.
    fn outside(&self, eyes: &[Range<f64>]) -> Vec<String> {
        let millivolts = |volts: f64| Number((1e4 * volts).round() / 10.0 + 0.0);
        let words = |(index, (volts, eye)): (usize, (&f64, &Range<f64>))| {
            let name = if self.are_listed {
                format!("value {} of PAM_Thresholds", index + 1)
            } else {
                PAM4_NAMES[index].to_string()
            };
            format!(
                "{name} is {} mV, outside its eye from {} to {} mV",
                millivolts(*volts),
                millivolts(eye.start),
                millivolts(eye.end)
            )
        };
        let pairs = self.volts.iter().zip(eyes).enumerate();
        let outside = pairs.filter(|(_, (volts, eye))| !eye.contains(volts));
        outside.map(words).collect()
    }
}
