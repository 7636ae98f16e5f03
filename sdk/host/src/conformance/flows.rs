//! Whether the eye that Init promises is the one that GetWave gives once it has settled.

use ami_format::ami::conventions::{Conventions, NOISELESS_SNDR};

use super::bench::Bench;
use super::report::{Finding, fail, pass, skip, warn};
use super::settled::{self, Signal};

/// The losses that are tried, until Init's eye is open.
const LOSSES_DB: [f64; 3] = [14.0, 7.0, 2.0];

/// They agree within either.
const TOLERANCE: f64 = 0.15;
const TOLERANCE_VOLTS: f64 = 0.005;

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

        let gap = (promised.height - found.height).abs();
        return if gap <= TOLERANCE_VOLTS.max(TOLERANCE * promised.height) {
            pass(figures)
        } else if found.errors.at_slicer > found.symbols / 100 {
            fail!(
                "{figures}; a statistical flow would mislead, so let both apply the same equaliser"
            )
        } else {
            warn(format!(
                "{figures}; model the difference in Init, declare it as Rx_Noise or clock jitter, or raise Ignore_Bits"
            ))
        };
    }
    skip("Init's eye is nearly closed on each line; give the model's own ‹rate›")
}

/// No transmitter adds to the wave here the noise that a receiver declares for it.
fn without_partner_noise<'a>(bench: &Bench<'a>) -> Bench<'a> {
    let conventions = Conventions::of(&bench.model.ami);
    let noiseless = conventions.partner_noise().map(|[_, sndr]| {
        let setting = (sndr.into(), NOISELESS_SNDR.into());
        bench.exploring([&bench.explored[..], &[setting]].concat())
    });
    let noiseless = noiseless.filter(|bench| bench.input().is_ok());
    noiseless.unwrap_or_else(|| bench.clone())
}
