//! How many symbols a run measures.

use crate::link::spec::Setup;
use crate::link::statistical::{Hop, segments};
use crate::measure::CALIBRATION_SYMBOLS;
use crate::signal::Term;

const USUAL_SYMBOLS: usize = 100_000;
/// A longer run takes minutes, so only its user can ask for it.
const MOST_UNASKED: usize = 100_000_000;
/// With fewer, even a link that fails one in thirty may show no failure.
const LEAST_CODEWORDS: usize = 100;
/// The cycles of a jitter tolerance trial that are measured at full size.
const STRESS_CYCLES: f64 = 2.0;

/// The symbols that a run needs to show all of the link, each with what they cover.
pub(crate) fn needs(hops: &[Hop], setup: Setup) -> Vec<(usize, String)> {
    let link = setup.link;
    let mut needs = Vec::new();
    if let Some(ssc) = link.ssc.filter(|ssc| ssc.ppm > 0.0) {
        let cycle = (link.symbol_rate / ssc.hertz).ceil() as usize;
        needs.push((cycle, "one cycle of the spread".into()));
    }
    for segment in segments(hops) {
        for term in Hop::jitter_of(segment).terms() {
            if let Term::Sine {
                turns_per_symbol, ..
            } = term
            {
                let cycle = turns_per_symbol.abs().recip().round() as usize;
                needs.push((cycle, "one cycle of Tx_Sj".into()));
            }
        }
    }
    if let Some(period) = setup.symbols(0).period() {
        needs.push((period, "one repetition of the pattern".into()));
    }
    if let Some((layout, bits)) = setup.layout().zip(setup.modulation.bits()) {
        let frames = LEAST_CODEWORDS.div_ceil(layout.interleave);
        let symbols = (frames * layout.bits_per_frame() as usize).div_ceil(bits as usize);
        needs.push((symbols, format!("{LEAST_CODEWORDS} codewords")));
    }
    needs
}

pub(super) fn symbols(hops: &[Hop], setup: Setup) -> usize {
    let needed = needs(hops, setup).into_iter().map(|(symbols, _)| symbols);
    let enough = needed
        .filter(|symbols| *symbols <= MOST_UNASKED)
        .fold(USUAL_SYMBOLS, usize::max);
    let symbols = setup
        .link
        .symbols
        .unwrap_or(enough.max(setup.link.recorded_ui));

    match setup.link.stress.filter(|stress| stress.size_ui > 0.0) {
        Some(stress) => {
            let at_full_size = symbols.max((STRESS_CYCLES * stress.symbols_per_cycle) as usize);
            CALIBRATION_SYMBOLS + stress.ramp() as usize + at_full_size
        }
        None => symbols,
    }
}
