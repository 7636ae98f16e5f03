//! Whether the model is the same filter at every sample rate.

use super::bench::{Bench, channel_of_width, difference, peak, require_finite, scaled};
use super::held::held;
use super::report::{Failure, Finding, fail, pass, warn};
use crate::error::Error;
use crate::signal::spectrum::gain_at;

const SAMPLES_PER_UI: [f64; 4] = [16.0, 24.5, 32.0, 64.0];
const TOLERANCE: f64 = 0.05;
/// A simulator's rounding takes this much off the usual number of samples, and may change the gains by the next.
const ROUNDING: f64 = 1e-6;
const ROUNDING_TOLERANCE: f64 = 1e-3;
/// Channels near the usual one, each as its width and its gain. A search that is tied on one is not tied on the others.
const OTHER_CHANNELS: [(f64, f64); 5] = [
    (0.79, 1.07),
    (0.88, 0.83),
    (1.09, 0.96),
    (1.21, 0.74),
    (1.34, 0.89),
];
/// The share of the usual swing at which a model that compresses is linear.
const SMALL_SIGNAL: f64 = 1e-3;
/// As a share of the peak. Coarser rounding would move the gains by more than the tolerance.
const COARSEST_STEP: f64 = 0.025;

#[derive(Clone, Copy)]
struct Rate {
    samples_per_ui: f64,
    /// As a share of the largest gain.
    tolerance: f64,
}

/// What a comparison with the usual sample rate shows.
enum Outcome {
    /// With the difference, as a share of the largest gain.
    Same(f64),
    /// Init chooses another setting for the usual channel, but the same for most.
    Tied,
    Refused(Error),
    /// On some channels only.
    Unsteady(String),
    Differs(String),
}

pub(super) fn sample_rate(bench: &Bench) -> Finding {
    let free = Filter::of(bench)?;
    let held = held(bench)?;
    let held = held.as_ref().map(Filter::of).transpose()?;
    let judged = held.as_ref().unwrap_or(&free);
    let holding = if held.is_some() {
        ", with the settings that Init returned held,"
    } else {
        ""
    };

    let mut worst: f64 = 0.0;
    let mut is_tied = false;
    let mut remark = None;
    let rates = other_rates(bench);
    for &rate in &rates {
        let case = format!("at {} samples per UI", rate.samples_per_ui);
        (bench.announce)(&case);
        let compare = |filter: &Filter| {
            let outcome = filter.compare_at(rate);
            outcome.map_err(|cause| Failure(format!("{case}: {cause}")))
        };

        match compare(judged)? {
            Outcome::Same(gap) => worst = worst.max(gap),
            Outcome::Tied => is_tied = true,
            Outcome::Refused(refusal) => remark = Some(format!("{case}, {refusal}")),
            Outcome::Unsteady(change) => remark = Some(format!("{case}{holding} {change}")),
            Outcome::Differs(change) => fail!("{case}{holding} {change}"),
        }
        if held.is_none() {
            continue;
        }
        match compare(&free)? {
            Outcome::Refused(refusal) => remark = Some(format!("{case}, {refusal}")),
            Outcome::Differs(_) => {
                remark = Some(format!(
                    "{case} the filter is the same, but Init chooses other settings on every channel; let its search measure in UI and volts, not in samples"
                ));
            }
            Outcome::Same(_) | Outcome::Tied | Outcome::Unsteady(_) => {}
        }
    }
    if let Some(remark) = remark {
        return warn(remark);
    }

    let compared = if judged.swing.is_some() || bench.model.returns_impulse() {
        format!("within {:.2}% of the peak", 100.0 * worst)
    } else {
        "finite output".into()
    };
    let tried = rates.iter().map(|rate| rate.samples_per_ui.to_string());
    let tried = Vec::from_iter(tried).join(", ");
    let holding = holding.trim_end_matches(',');
    let tie = if is_tied {
        "; two settings are nearly tied on one channel, so others were compared"
    } else {
        ""
    };
    let lack = if judged.swing.is_none() && bench.model.has_get_wave() {
        "; GetWave is no filter, so its response was not compared"
    } else {
        ""
    };
    pass(format!(
        "{compared} at {tried} samples per UI{holding}{tie}{lack}"
    ))
}

fn other_rates(bench: &Bench) -> Vec<Rate> {
    let usual = bench.ui() as f64;
    let rounded = Rate {
        samples_per_ui: usual - ROUNDING,
        tolerance: ROUNDING_TOLERANCE,
    };
    let others = SAMPLES_PER_UI.into_iter().filter(|other| *other != usual);
    let others = others.map(|samples_per_ui| Rate {
        samples_per_ui,
        tolerance: TOLERANCE,
    });
    [rounded].into_iter().chain(others).collect()
}

/// A model at its usual sample rate.
struct Filter<'a> {
    bench: &'a Bench<'a>,
    /// The share of the usual swing at which GetWave is a filter too, if there is one.
    swing: Option<f64>,
    gains: Vec<f64>,
}

impl<'a> Filter<'a> {
    fn of(bench: &'a Bench<'a>) -> Result<Self, Error> {
        let swing = linear_swing(bench)?;
        let gains = gains(bench, &bench.channel(), swing)?;
        Ok(Self {
            bench,
            swing,
            gains,
        })
    }

    fn compare_at(&self, rate: Rate) -> Result<Outcome, Error> {
        let other = self.bench.at_samples_per_ui(rate.samples_per_ui)?;
        let mut lane = match other.init() {
            Ok(lane) => lane,
            Err(refusal) => return Ok(Outcome::Refused(refusal)),
        };
        let run = other.feed(&mut lane, &other.wave(64, 1), &[usize::MAX])?;
        require_finite(&run.wave, "the wave from GetWave")?;
        drop(lane);

        let found = gains(&other, &other.channel(), self.swing)?;
        let gap = difference(&self.gains, &found);
        if gap <= rate.tolerance {
            return Ok(Outcome::Same(gap));
        }

        let change = format!(
            "the response differs from that at {} by {:.1}% of its peak",
            self.bench.ui(),
            100.0 * gap
        );
        let agreeing = self.agreeing_channels(&other, rate.tolerance);
        let has_same_shape = difference(&shape(&self.gains), &shape(&found)) <= rate.tolerance;
        Ok(match agreeing {
            0 if has_same_shape => Outcome::Differs(format!(
                "{change}, in its gain alone; scale each sum over samples by the sample interval"
            )),
            0 => Outcome::Differs(format!(
                "{change}; derive delays and poles from the times given, and do not truncate"
            )),
            _ if has_same_shape || 2 * agreeing > OTHER_CHANNELS.len() => Outcome::Tied,
            _ => Outcome::Unsteady(format!(
                "{change}, and agrees on only {agreeing} of {} other channels; ‹set› the parameters that Init chooses, to compare one filter",
                OTHER_CHANNELS.len()
            )),
        })
    }

    /// On how many other channels the two sample rates agree.
    fn agreeing_channels(&self, other: &Bench, tolerance: f64) -> usize {
        let agrees = |&(width, gain): &(f64, f64)| {
            let gains_of = |bench: &Bench| {
                let channel = scaled(&channel_of_width(bench.timing, width), gain);
                let gains = gains(bench, &channel, self.swing).ok()?;
                Some(as_on_usual_channel(bench, &channel, &gains))
            };
            let both = gains_of(self.bench).zip(gains_of(other));
            both.is_some_and(|(usual, found)| difference(&usual, &found) <= tolerance)
        };
        OTHER_CHANNELS.into_iter().filter(agrees).count()
    }
}

/// The gains of the same filter behind the usual channel. One that does not adapt so differs alike on every channel.
fn as_on_usual_channel(bench: &Bench, channel: &[f64], gains: &[f64]) -> Vec<f64> {
    let usual = spectrum(bench, &bench.channel());
    let ratios = usual.iter().zip(spectrum(bench, channel));
    let ratios = ratios.map(|(usual, own)| usual / own).cycle();
    gains
        .iter()
        .zip(ratios)
        .map(|(gain, ratio)| gain * ratio)
        .collect()
}

fn shape(gains: &[f64]) -> Vec<f64> {
    scaled(gains, peak(gains).recip())
}

/// A model that compresses is still a filter for a small signal, unless it adapts or its own noise drives it that far.
fn linear_swing(bench: &Bench) -> Result<Option<f64>, Error> {
    if bench.is_linear()? || only_rounds(bench)? {
        return Ok(Some(1.0));
    }
    if !bench.is_linear_at(SMALL_SIGNAL)? || !bench.is_steady(SMALL_SIGNAL)? {
        return Ok(None);
    }
    let wave = scaled(&bench.wave(64, 1), SMALL_SIGNAL);
    let signal = bench.signal_in_answer(&bench.channel(), &wave)?;
    Ok((peak(&signal) > 0.0).then_some(SMALL_SIGNAL))
}

/// Whether GetWave is a filter whose every sample is rounded to fine steps.
fn only_rounds(bench: &Bench) -> Result<bool, Error> {
    const SYMBOLS: usize = 256;
    let mut values = bench.answer(&bench.wave(SYMBOLS, 1))?.wave;
    values.dedup();
    // One that samples once a UI has no response to compare.
    if values.len() < 2 * SYMBOLS {
        return Ok(false);
    }
    values.sort_by(f64::total_cmp);
    let gaps = values.windows(2).map(|pair| pair[1] - pair[0]);
    let step = gaps.filter(|gap| *gap > 0.0).fold(f64::MAX, f64::min) / peak(&values);
    Ok(step < COARSEST_STEP && bench.nonlinearity(1.0)? < 1.5 * step)
}

/// Gains from DC to the Nyquist frequency, by Init and, at `swing`, by GetWave. They ignore delay.
fn gains(bench: &Bench, channel: &[f64], swing: Option<f64>) -> Result<Vec<f64>, Error> {
    let ui = bench.timing.symbol_time();
    let mut responses = Vec::new();
    // The bare channel would hide a change in a small gain.
    if bench.model.returns_impulse() {
        responses.push(bench.init_on(&[channel.into()])?.columns.concat());
    }
    if let Some(swing) = swing {
        let answer = bench.signal_once_it_comes(channel, &scaled(channel, swing * ui))?;
        responses.push(scaled(&answer, 1.0 / (swing * ui)));
    }

    let mut gains = Vec::new();
    for response in &responses {
        require_finite(response, "the response")?;
        gains.extend(spectrum(bench, response));
    }
    Ok(gains)
}

fn spectrum(bench: &Bench, response: &[f64]) -> Vec<f64> {
    let frequencies = (0..=8).map(|step| f64::from(step) / 16.0 / bench.timing.symbol_time());
    let gain = |frequency| gain_at(response, bench.timing.sample_interval(), frequency);
    frequencies.map(gain).collect()
}
