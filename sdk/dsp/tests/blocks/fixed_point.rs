//! Fixed-point taps and data, against integer arithmetic.

use ami_derive::{Chain, Params};
use ami_dsp::blocks::*;
use ami_dsp::parts::*;

use super::*;

#[derive(Parts)]
struct Silicon {
    slicer: Pam4,
    format: FixedPoint,
}

type Rtl<const FIRST: i32, const LAST: usize> = AdcEqualiser<FIRST, LAST, 1, Silicon>;

#[test]
fn the_output_is_that_of_integer_rtl() {
    // In sixteenths, which the given taps are rounded to.
    const TAPS: [i64; 3] = [16, -5, 3];
    let step = 1.0 / 127.0;
    let levels: Vec<f64> = (0..128).map(f64::from).collect();
    let codes = symbols(&levels, 3000);

    for truncates in [false, true] {
        let settings = format!(
            "(mode Fixed) (cdr (mode Fixed)) (ffe (1 -0.3) (2 0.2)) \
             (format (tap_fraction_bits 4) (data_bits 8) (data_fraction_bits 1) (truncates {truncates}))"
        );
        let mut started =
            start::<Rtl<0, 2>>(&settings, timing(16.0), &ideal(timing(16.0), 256)).unwrap();
        assert_eq!(started.block.ffe[..], [1.0, -0.3125, 0.1875]);

        // On so square a pulse the clock sits at an edge, so the wave comes half a UI early.
        let wave: Vec<f64> = codes
            .iter()
            .flat_map(|code| [(code - 63.5) * step; 16])
            .skip(8)
            .collect();
        let output = started.run(&wave, 1000);
        let ticks = started.stream.ticks_mut().to_vec();

        // A code counts as an odd number of half steps.
        let word = |symbol: usize| {
            let product = |tap: usize| TAPS[tap] * (2 * codes[symbol - tap] as i64 - 127);
            let sum: i64 = (0..3).map(product).sum();
            (sum + if truncates { 0 } else { 8 }) >> 4
        };
        let found = |tick: usize| output[(ticks[tick] * RATE * 16.0) as usize] / (step / 2.0);
        let is_same = |symbol: usize, tick: usize| {
            (found(tick) - word(symbol).clamp(-128, 127) as f64).abs() < 1e-9
        };

        let agreeing = |lag: usize| {
            (10..2980)
                .filter(|symbol| is_same(*symbol, symbol + lag - 4))
                .count()
        };
        assert_eq!((0..8).map(agreeing).max(), Some(2970));
        let saturated = (10..2980).filter(|symbol| word(*symbol) > 127).count();
        assert!(saturated > 10);
    }
}

#[derive(Debug, Params, Chain)]
struct Filtered {
    #[ami(with(bandwidth(default = 0.5)))]
    filter: LowPass<2>,
    #[ami(with(rate(default = 5e-5)))]
    dsp: Rtl<-3, 8>,
}

#[test]
fn adapted_taps_stay_on_their_grid_and_init_counts_the_rounding() {
    let channel = Channel(&[0.05, 0.4, 0.2, 0.05]);
    let impulse = channel.impulse(timing(16.0));

    let snr_with = |format: &str| {
        let mut started =
            start::<Filtered>(&format!("(dsp (format {format}))"), timing(16.0), &impulse).unwrap();
        let predicted = started.block.dsp.snr_db;
        let measured = measured_snr(&mut started, &channel, PAM4, 16.0);
        // The DFE has only four products, which may all be rounded by half a step. That doubles the mean noise.
        assert!(
            (-3.0..1.0).contains(&(measured - predicted)),
            "{format}: {measured} for {predicted}"
        );

        let dsp = &started.block.dsp;
        assert!(
            dsp.ffe
                .iter()
                .chain(&*dsp.dfe)
                .all(|tap| (tap * 128.0).fract() == 0.0)
        );
        measured
    };
    assert!(snr_with("(data_fraction_bits 2)") > snr_with("(data_fraction_bits 0)") + 1.0);
}
