//! Whether the eye that Init promises is the one that GetWave gives once it has settled.

use ami_format::ami::Role;
use ami_format::ami::conventions::{Convention, Conventions, NOISELESS_SNDR};

use super::bench::Bench;
use super::report::{Finding, fail, pass, skip, warn};
use super::settled::{self, Settled, Signal};
use crate::error::Error;

/// The losses that are tried, until Init's eye is open.
const LOSSES_DB: [f64; 3] = [14.0, 7.0, 2.0];

/// They agree within either.
const TOLERANCE: f64 = 0.15;
const TOLERANCE_VOLTS: f64 = 0.005;
/// The share of the symbols that may be wrong where Init promises an open eye.
const MOST_WRONG: f64 = 0.01;

pub(super) fn flows_agree(bench: &Bench) -> Finding {
    if !(bench.model.returns_impulse() && bench.model.has_get_wave()) {
        return skip("the model is not dual");
    }
    if bench.model.init_feeds_get_wave {
        return skip("under Use_Init_Output of IBIS 5.0, the two need not agree");
    }
    if let Some(reason) = settled::is_too_slow(bench) {
        return skip(&reason);
    }

    let bench = &without_partner_noise(bench);
    for loss_db in LOSSES_DB {
        let signal = Signal {
            channel: settled::line(bench, loss_db)?,
            ..Signal::default()
        };
        let mut lane = bench.init_on(std::slice::from_ref(&signal.channel))?;
        let promised = settled::by_init(bench, &lane)?;

        // A nearly closed eye would magnify any small difference.
        let levels = bench.modulation().levels() as f64;
        if promised.height == 0.0 || promised.snr_db < 10.0 * (levels * levels - 1.0).log10() + 6.0
        {
            continue;
        }

        let Ok(found) = settled::by_get_wave(bench, &mut lane, &signal, bench.recovers_a_clock()?)
        else {
            return skip("GetWave gives no eye to measure; the other checks show why");
        };
        let figures = format!(
            "on a line of {loss_db} dB Init gives an eye of {:.1} mV, and GetWave {:.1} mV after Ignore_Bits",
            1e3 * promised.height,
            1e3 * found.height
        );

        if let [eye] = &found.eyes[..]
            && !eye.is_empty()
            && found.wrong > MOST_WRONG
        {
            fail!(
                "{figures}, but its middle is at {:.1} mV, and a simulator decides at 0 V; remove that offset",
                500.0 * (eye.start + eye.end)
            );
        }

        if agree(&promised, &found) {
            return pass(figures);
        }
        drop(lane);
        let is_noise_alone = || {
            let quiet = settled::without_noise(bench, &signal.channel);
            quiet.is_ok_and(|quiet| quiet.height > promised.height || agree(&promised, &quiet))
        };
        let noise = added_noise(bench)?.filter(|_| is_noise_alone());
        return explain(bench, &figures, &found, noise);
    }
    skip("Init's eye is nearly closed on each line; give the model's own ‹rate›")
}

fn agree(promised: &Settled, found: &Settled) -> bool {
    (promised.height - found.height).abs() <= TOLERANCE_VOLTS.max(TOLERANCE * promised.height)
}

/// `noise` is in volts rms, if the eyes agree without it.
fn explain(bench: &Bench, figures: &str, found: &Settled, noise: Option<f64>) -> Finding {
    if let Some(rms) = noise {
        let fix = if bench.model.role == Some(Role::Tx) {
            "which a statistical flow cannot show for a Tx"
        } else {
            "so return it from Init as Rx_Noise, and add in GetWave only what that leaves out"
        };
        let millivolts = 1e3 * rms;
        return warn(format!(
            "{figures}; GetWave adds {millivolts:.1} mV rms of noise, {fix}"
        ));
    }
    if found.wrong > MOST_WRONG {
        fail!("{figures}; a statistical flow would mislead, so let both apply the same equaliser")
    }
    warn(format!(
        "{figures}; model the difference in Init, declare it as Rx_Noise or clock jitter, or raise Ignore_Bits"
    ))
}

/// In volts rms, if the model adds more noise than offset.
fn added_noise(bench: &Bench) -> Result<Option<f64>, Error> {
    /// Less moves no eye by the tolerance.
    const LEAST_VOLTS: f64 = TOLERANCE_VOLTS / 10.0;

    let wave = bench.wave(256, 1);
    let signal = bench.signal_in_answer(&bench.channel(), &wave)?;
    let answer = bench.answer(&wave)?.wave;
    let added = || answer.iter().zip(&signal).map(|(all, signal)| all - signal);

    let count = answer.len() as f64;
    let offset = added().sum::<f64>() / count;
    let power = added().map(|volts| (volts - offset).powi(2)).sum::<f64>() / count;
    Ok(Some(power.sqrt()).filter(|rms| *rms > offset.abs().max(LEAST_VOLTS)))
}

/// No transmitter adds to the wave here the noise that a receiver declares for it.
fn without_partner_noise<'a>(bench: &Bench<'a>) -> Bench<'a> {
    let conventions = Conventions::of(&bench.model.ami);
    let noiseless = conventions.partner_noise().map(|[taps, sndr]| {
        let mut settings = bench.explored.clone();
        settings.push((sndr.into(), NOISELESS_SNDR.into()));
        let r_lm = conventions.beside(taps, Convention::LevelMismatch);
        settings.extend(r_lm.map(|path| (path.into(), "1".into())));
        bench.exploring(settings)
    });
    let noiseless = noiseless.filter(|bench| bench.input().is_ok());
    noiseless.unwrap_or_else(|| bench.clone())
}
