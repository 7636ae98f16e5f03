//! What the model costs in memory and time.

use crate::error::Error;
use std::time::{Duration, Instant};

use super::bench::Bench;
use super::report::{Finding, NO_GET_WAVE, fail, pass, skip, warn};
use crate::kit::Lane;

/// Feeds `wave` over and over for `symbols`, or for a second if that is sooner. Returns the symbols and GetWave's time.
fn feed(
    bench: &Bench,
    lane: &mut Lane,
    wave: &[f64],
    symbols: usize,
) -> Result<(usize, Duration), Error> {
    let (mut block, mut fed, mut spent) = (wave.to_vec(), 0, Duration::ZERO);
    while fed < symbols && spent < Duration::from_secs(1) {
        block.copy_from_slice(wave);
        let start = Instant::now();
        lane.get_wave(&mut block)?;
        (fed, spent) = (fed + wave.len() / bench.ui(), spent + start.elapsed());
    }
    Ok((fed, spent))
}

pub(super) fn memory(bench: &Bench) -> Finding {
    const WINDOWS: usize = 4;
    /// The allocator's own noise.
    const NOISE: usize = 64 << 10;
    let resident = || memory_stats::memory_stats().map(|usage| usage.physical_mem);
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }
    let (mut lane, wave) = (bench.init()?, bench.wave(128, 1));
    feed(bench, &mut lane, &wave, 100_000)?;
    let (mut symbols, mut growths) = (0, Vec::new());
    for _ in 0..WINDOWS {
        (bench.announce)("during a long run");
        let before = resident();
        symbols += feed(bench, &mut lane, &wave, 200_000)?.0;
        let Some((before, after)) = before.zip(resident()) else {
            return skip("this system does not report memory use");
        };
        growths.push(after.saturating_sub(before));
    }
    // A leak shows in every window, which other threads of a test program are unlikely to do.
    let (total, growing) = (
        growths.iter().sum::<usize>(),
        growths.iter().filter(|growth| **growth > NOISE).count(),
    );
    if growing == WINDOWS {
        fail!(
            "memory grows by {:.1} MB per million symbols; keep no history in GetWave",
            total as f64 / symbols as f64
        );
    }
    pass(format!("no steady growth over {symbols} symbols"))
}

pub(super) fn speed(bench: &Bench) -> Finding {
    /// A million symbols then take over three seconds.
    const SLOW_NANOSECONDS: f64 = 100.0;
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }
    let (symbols, spent) = feed(bench, &mut bench.init()?, &bench.wave(1024, 1), 200_000)?;
    let nanoseconds = spent.as_secs_f64() * 1e9 / (symbols * bench.ui()) as f64;
    let measured = format!(
        "{nanoseconds:.2} ns a sample, or {:.3} s per million symbols",
        nanoseconds * bench.ui() as f64 / 1e3
    );
    if nanoseconds > SLOW_NANOSECONDS {
        warn(format!("{measured}; is this an optimised build?"))
    } else {
        pass(measured)
    }
}
