//! Whether the counted and the statistical results can both be true, and if not, what the likely cause is.

use ami_format::ami::conventions::Convention;

use super::caveats::cycle_of_sj;
use super::end::Terminal;
use super::features::Findings;
use super::results::Simulation;
use super::statistical::terminals;
use super::warning::{Remarks, WarningCode};

/// Error rates that lie within this factor agree: a percent of eye height can make it.
const FACTOR: f64 = 4.0;
/// A count that is less likely than this is no accident.
const CHANCE: f64 = 1e-4;
/// Where both flows are this wrong, nobody is misled.
const HOPELESS: f64 = 0.01;
/// The counted eye is that of far fewer symbols, so it should be the taller. Below this share it is not.
const LEAST_HEIGHT: f64 = 0.7;
const LEAST_GAP_VOLTS: f64 = 0.005;
/// Less than these explains no error.
const LEAST_JITTER_UI: f64 = 0.005;
const LEAST_PPM: f64 = 20.0;
const LEAST_LOSS_DB: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
enum Worse {
    Counted,
    Statistical,
}

pub(super) fn check(findings: Findings, simulation: &Simulation, remarks: &mut Remarks) {
    let Some((worse, figures)) = compare(findings, simulation) else {
        return;
    };
    let causes = causes(worse, findings, simulation, remarks);
    let cause = match (&causes[..], worse) {
        ([], _) if simulation.models.is_empty() => "nothing here shows why".into(),
        ([], _) if remarks.has(WarningCode::ModelMessage) => "the model's own warning may show why".into(),
        ([], Worse::Counted) => "nothing here shows why; look for a block without an Init model, such as a saturation, or a loop that has not settled within Ignore_Bits".into(),
        ([], Worse::Statistical) => "nothing here shows why; look for a block without an Init model, or a GetWave that adapts further than Init".into(),
        _ => format!("the likely cause is {}", causes.join(", or ")),
    };
    remarks.warn(
        WarningCode::FlowsDisagree,
        format!("the flows disagree: {figures}; {cause}"),
    );
}

/// With the figures that contradict each other, in words.
fn compare(findings: Findings, simulation: &Simulation) -> Option<(Worse, String)> {
    let (link, statistical) = (findings.setup.link, &simulation.statistical);
    let (errors, symbols) = (simulation.slicer_errors, simulation.symbols as f64);
    let expected = statistical.error_rate * symbols;
    if statistical.error_rate.min(errors as f64 / symbols) > HOPELESS {
        return None;
    }

    // The statistical flow takes every decision of a DFE as right, so it counts a burst once.
    let bursts: usize = simulation.bursts.iter().sum();
    let rates = match statistical.error_rate {
        rate if rate < 1e-25 => format!(
            "{errors} errors were counted in {symbols} symbols, at a statistical rate under 1e-25"
        ),
        rate => format!(
            "{errors} errors were counted in {symbols} symbols, at a statistical rate of {rate:.1e}"
        ),
    };
    if is_unlikely(bursts, FACTOR * expected, Worse::Counted) {
        return Some((Worse::Counted, rates));
    }
    // A short pattern lacks the worst sequences.
    if link.pattern.is_random() && is_unlikely(errors, expected / FACTOR, Worse::Statistical) {
        return Some((Worse::Statistical, rates));
    }

    let [counted, promised] = [simulation.eye_height, statistical.eye_height];
    let is_lower = counted < LEAST_HEIGHT * promised && promised - counted > LEAST_GAP_VOLTS;
    (is_lower && link.error_rate * symbols < 0.01).then(|| {
        let (counted, promised) = (1e3 * counted, 1e3 * promised);
        let figures = format!("the eye of {symbols} symbols is {counted:.1} mV, and the statistical one {promised:.1} mV at {:e}", link.error_rate);
        (Worse::Counted, figures)
    })
}

/// Whether a Poisson count lies so far beyond its mean, on the side of the flow that is `worse`.
fn is_unlikely(count: usize, mean: f64, worse: Worse) -> bool {
    let count = count as f64;
    let is_beyond = if worse == Worse::Counted {
        count > mean
    } else {
        count < mean
    };

    // Chernoff's bound on that tail.
    let mut surprise = mean - count;
    if count > 0.0 {
        surprise += count * (count / mean).ln();
    }
    is_beyond && surprise > -CHANCE.ln()
}

/// Only those for which the run has evidence.
fn causes(
    worse: Worse,
    findings: Findings,
    simulation: &Simulation,
    remarks: &Remarks,
) -> Vec<String> {
    let (link, tx) = (findings.setup.link, &findings.hops[0].tx.log.facts);
    let has_jitter = tx.tx_jitter().size() >= LEAST_JITTER_UI;
    let has_clock = simulation.used_clock_ticks;
    let rx = &findings.hops[findings.hops.len() - 1].rx.side;
    let shakes_sampler = rx.sets(Convention::SamplerRj);
    let sets_tx_noise = findings.hops[0].tx.side.sets(Convention::Sndr);

    let lacks_init =
        |end: &&Terminal| end.is_unseen_in_init() || end.uses_get_wave() && !end.repeats_init();
    let unseen = terminals(findings.hops).filter(lacks_init);
    let unseen =
        unseen.map(|end| format!("that {} has no Init model of its GetWave", end.side.name));

    let known: &[(bool, &str)] = match worse {
        Worse::Counted => &[
            (remarks.has(WarningCode::Clipping), "clipping"),
            (
                remarks.has(WarningCode::NotLocked),
                "a loop that has not locked",
            ),
            (
                has_clock && (link.ppm.abs() >= LEAST_PPM || link.ssc.is_some()),
                "the frequency offset that the clock must follow, which the statistical flow lacks",
            ),
            (
                has_jitter && simulation.channel_loss_db >= LEAST_LOSS_DB,
                "the transmitter's jitter, which a lossy channel amplifies and the statistical flow does not",
            ),
            (
                has_jitter && has_clock,
                "a recovered clock that jitter pulls aside or makes slip, which the statistical flow lacks",
            ),
            (
                shakes_sampler && simulation.output_is_held,
                "the sampler's jitter, whose errors have longer tails than the noise that Init reports for it",
            ),
            (
                sets_tx_noise,
                "the transmitter's noise, which the statistical flow has only at the SNDR that the receiver expects",
            ),
            (
                !link.pattern.is_random(),
                "the pattern, since the statistical flow assumes random data",
            ),
        ],
        Worse::Statistical => &[
            (
                has_clock && has_jitter,
                "jitter that the clock tracks and the statistical flow does not",
            ),
            (
                cycle_of_sj(findings).is_some_and(|cycle| cycle > simulation.symbols),
                "that the run covers only a part of one cycle of Tx_Sj",
            ),
            (
                simulation.aggressors > 0,
                "that the statistical flow takes each aggressor at its worst phase",
            ),
        ],
    };
    let applying = known.iter().filter(|(applies, _)| *applies);
    let applying = applying.map(|(_, cause)| (*cause).to_owned());
    unseen.chain(applying).collect()
}
