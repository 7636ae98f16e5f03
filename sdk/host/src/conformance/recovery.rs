//! Whether a receiver gets to the right state when GetWave has another signal than Init was told of.

use crate::error::Error;
use ami_format::ami::Role;

use super::bench::{Bench, scaled};
use super::report::{Finding, NO_GET_WAVE, pass, skip, warn};
use super::settled::{self, Lead, Settled, Signal};

/// The losses that are tried, until the receiver has no error when Init is told the truth.
const LOSSES_DB: [f64; 3] = [18.0, 10.0, 4.0];
const PPM: f64 = 1500.0;

/// What a simulator does to a receiver.
struct Disturbance {
    name: String,
    /// The response that Init is given.
    told: Vec<f64>,
    signal: Signal,
}

pub(super) fn recovery(bench: &Bench) -> Finding {
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }
    if bench.model.role == Some(Role::Tx) {
        return skip("the model is a transmitter");
    }
    if let Some(reason) = settled::is_too_slow(bench) {
        return skip(&reason);
    }

    let has_clock = bench.recovers_a_clock()?;
    if !has_clock && bench.is_linear()? {
        return skip("nothing adapts in GetWave");
    }
    let eye_of = |name: &str, told: &[f64], signal: &Signal| -> Result<Settled, Error> {
        let announce = |_: &str| (bench.announce)(&format!("with {name}"));
        let bench = &Bench {
            announce: &announce,
            ..bench.clone()
        };
        let mut lane = bench.init_on(&[told.to_vec()])?;
        settled::by_get_wave(bench, &mut lane, signal, has_clock)
    };

    for loss_db in LOSSES_DB {
        let truth = Signal {
            channel: behind_transmitter(bench, &settled::line(bench, loss_db)?),
            ..Signal::default()
        };
        if !eye_of("a lossy line", &truth.channel, &truth).is_ok_and(|eye| eye.wrong == 0.0) {
            continue;
        }

        let disturbances = disturbances(bench, loss_db, &truth, has_clock)?;
        let failure =
            |Disturbance { name, told, signal }: &Disturbance| match eye_of(name, told, signal) {
                Ok(eye) if eye.wrong == 0.0 => None,
                Ok(eye) => Some(format!(
                    "{name} ({:.2}% of the symbols wrong)",
                    100.0 * eye.wrong
                )),
                Err(cause) => Some(format!("{name} ({cause})")),
            };

        let failures: Vec<String> = disturbances.iter().filter_map(failure).collect();
        return if failures.is_empty() {
            pass(format!(
                "no error after Ignore_Bits in any of {} disturbances, on a line of {loss_db} dB",
                disturbances.len()
            ))
        } else {
            warn(format!(
                "on a line of {loss_db} dB it has not recovered after Ignore_Bits from: {}; let its loops start again when they are lost, or raise Ignore_Bits",
                failures.join(", ")
            ))
        };
    }
    skip("it has errors on each line even when Init is told the truth; give its own ‹rate›")
}

/// With a precursor tap of -0.05 and a postcursor tap of -0.15.
fn behind_transmitter(bench: &Bench, channel: &[f64]) -> Vec<f64> {
    let at = |row: usize, delay_ui: usize| {
        row.checked_sub(delay_ui * bench.ui())
            .map_or(0.0, |row| channel[row])
    };
    (0..channel.len())
        .map(|row| -0.05 * at(row, 0) + 0.8 * at(row, 1) - 0.15 * at(row, 2))
        .collect()
}

fn disturbances(
    bench: &Bench,
    loss_db: f64,
    truth: &Signal,
    has_clock: bool,
) -> Result<Vec<Disturbance>, Error> {
    let misinformed = |name: &str, told: Vec<f64>| Disturbance {
        name: name.into(),
        told,
        signal: truth.clone(),
    };
    let surprised = |name: &str, change: &dyn Fn(&mut Signal)| {
        let mut disturbance = misinformed(name, truth.channel.clone());
        change(&mut disturbance.signal);
        disturbance
    };
    let shorter_line = settled::line(bench, 0.7 * loss_db)?;

    let mut all = vec![
        misinformed("a Tx that has only GetWave", settled::line(bench, loss_db)?),
        misinformed(
            "loss upstream of a redriver",
            behind_transmitter(bench, &shorter_line),
        ),
        misinformed("half the swing", scaled(&truth.channel, 2.0)),
        misinformed("twice the swing", scaled(&truth.channel, 0.5)),
        surprised("silence first", &|signal| signal.lead = Lead::Silence),
        surprised("bare NRZ first", &|signal| signal.lead = Lead::BareData),
    ];
    if has_clock {
        let delayed = [&vec![0.0; bench.ui() / 2], &truth.channel[..]].concat();
        let delay = |signal: &mut Signal| signal.channel.clone_from(&delayed);
        all.push(surprised("half a UI of delay", &delay));
        for ppm in [PPM, -PPM] {
            all.push(surprised(&format!("{ppm:+} ppm"), &|signal| {
                signal.ppm = ppm
            }));
        }
    }
    Ok(all)
}
