//! Limits that follow the cursor, fractional taps, more shapes of a CTLE, and parallel branches.

use std::f64::consts::TAU;

use ami_sdk::{parts::*, prelude::*};

use crate::link::{LINK, Link, PAM4, bits};

const LONG_TAIL: Link = Link {
    cursors: &[0.5, 0.25, 0.12, 0.05],
    ..LINK
};

#[test]
fn taps_stay_within_their_fractions_of_a_cursor_that_changes() {
    #[derive(Params, Chain)]
    struct Receiver {
        #[ami(with(limits.of_cursor(default = [(0.0, 0.3), (-0.1, 0.1)]), cdr.mode(default = Mode::Fixed)))]
        dfe: Dfe<3>,
    }

    let mut rx = LONG_TAIL.start::<Receiver>("");
    let cursor = rx.cursors[0];
    for (tap, share) in [0.3, 0.1].into_iter().enumerate() {
        assert!((rx.block.dfe.taps[tap] / cursor - share).abs() < 1e-3);
    }

    let weaker: Vec<f64> = LONG_TAIL
        .wave(30_000)
        .iter()
        .map(|volts| volts / 2.0)
        .collect();
    rx.run(&weaker);
    for (tap, share) in [0.3, 0.1].into_iter().enumerate() {
        let found = rx.block.dfe.taps[tap] / (cursor / 2.0);
        assert!((found / share - 1.0).abs() < 0.06, "{tap}: {found}");
    }
}

/// With one Lagrange multiplier, the least ISI takes the same multiple of its weight off each tap.
#[test]
fn a_weighted_sum_of_the_taps_is_held_in_init_and_at_every_symbol() {
    const WEIGHTS: [f64; 3] = [1.0, 0.5, 0.25];
    #[derive(Params, Chain)]
    #[ami(control = note, every_ui = 7)]
    struct Receiver {
        #[ami(with(limits.sum(default = 0.4), limits.weights(default = WEIGHTS)))]
        dfe: Dfe<3>,
        #[ami(skip)]
        largest: f64,
    }
    fn sum_of(taps: &[f64]) -> f64 {
        taps.iter()
            .zip(WEIGHTS)
            .map(|(tap, weight)| weight * tap.abs())
            .sum()
    }
    fn note(rx: &mut Receiver, _: &[Symbol]) {
        rx.largest = rx.largest.max(sum_of(&rx.dfe.taps));
    }

    let mut rx = LONG_TAIL.start::<Receiver>("");
    let cursor = rx.cursors[0];
    assert!((sum_of(&rx.block.dfe.taps) / cursor - 0.4).abs() < 1e-3);
    let left = [1, 2, 3].map(|number| rx.cursors[number] / WEIGHTS[number - 1]);
    assert!(
        left.iter()
            .all(|volts| (volts / left[0] - 1.0).abs() < 0.02),
        "{left:?}"
    );

    rx.run(&LONG_TAIL.wave(40_000));
    assert!(
        rx.block.largest < 0.4 * cursor * 1.08,
        "{}",
        rx.block.largest / cursor
    );
    assert!(sum_of(&rx.block.dfe.taps) > 0.36 * cursor);
}

#[test]
fn an_adcs_dfe_keeps_the_sum_too() {
    #[derive(Params, Chain)]
    struct Receiver {
        #[ami(with(limits.sum(default = 0.3), adc.full_scale(default = 1.0)))]
        dsp: AdcEqualiser<0, 0, 3, Nrz>,
    }

    let mut rx = LONG_TAIL.start::<Receiver>("");
    for symbols in [0, 20_000] {
        rx.run(&LONG_TAIL.wave(symbols));
        let sum: f64 = rx.block.dsp.dfe.iter().map(|tap| tap.abs()).sum();
        assert!((0.27..0.300_001).contains(&sum), "{sum}");
    }
}

/// The gain of a block for a tone, from its wave and from Init's response to an impulse.
fn gains<B: Block + Params>(settings: &str, hertz: f64) -> [f64; 2] {
    let interval = LINK.timing().sample_interval();
    let magnitude = |samples: &[f64]| {
        let phases = (0..).map(|index| TAU * hertz * interval * f64::from(index));
        let part = |of: fn(f64) -> f64| -> f64 {
            samples
                .iter()
                .zip(phases.clone())
                .map(|(sample, phase)| sample * of(phase))
                .sum()
        };
        part(f64::sin).hypot(part(f64::cos))
    };

    let mut impulse = vec![0.0; 4096];
    impulse[0] = 1.0;
    let mut block = LINK.start_on::<B>(settings, impulse.clone());
    [magnitude(&block.run(&impulse)), magnitude(&block.impulse)]
}

#[test]
fn taps_half_a_ui_apart_have_their_null_at_the_symbol_rate() {
    #[derive(Params, Chain)]
    struct Halves {
        #[ami(with(spacing(default = 0.5), taps(default = [0.5, 0.5])))]
        ffe: Ffe<0, 1>,
    }

    for hertz in [0.0, 9e9, 14e9, 28e9] {
        let expected = (TAU * hertz / 28e9 / 4.0).cos().abs();
        for gain in gains::<Halves>("", hertz) {
            assert!((gain - expected).abs() < 1e-9, "{hertz}: {gain}");
        }
    }
}

#[test]
fn the_ctle_of_802_3ck_c2m_has_the_gain_of_its_formula() {
    #[derive(Params, Chain)]
    struct C2m {
        #[ami(with(f_z(default = 12.58e9), f_p1(default = 20e9), f_p2(default = 28e9)))]
        #[ami(with(f_lf(default = 1.328125e9)))]
        ctle: TwoGainCtle,
    }

    for ghz in [0.0, 1.0, 10.0, 26.5625] {
        let [g_dc, g_dc2] = [-6.0, -2.0].map(arithmetic::from_decibels);
        let zeros = g_dc.hypot(ghz / 12.58) * g_dc2.hypot(ghz / 1.328125);
        let poles: f64 = [20.0, 28.0, 1.328125]
            .map(|pole| 1f64.hypot(ghz / pole))
            .iter()
            .product();
        for gain in gains::<C2m>("(ctle (mode Fixed) (g_dc -6) (g_dc2 -2))", ghz * 1e9) {
            assert!((gain * poles / zeros - 1.0).abs() < 1e-3, "{ghz}: {gain}");
        }
    }
}

struct Sliced;

impl CtleSettings for Sliced {
    const SLICES: usize = 2;
    const SETTINGS: &[Transfer<'_>] = &[
        Transfer::new(0.0, &[], &[]),
        Transfer::new(-1.0, &[], &[]),
        Transfer::new(-2.0, &[], &[]),
        Transfer::new(-10.0, &[], &[]),
        Transfer::new(-11.0, &[], &[]),
        Transfer::new(-12.0, &[], &[]),
    ];
}

#[test]
fn a_slice_and_a_setting_pick_one_row() {
    for (slice, setting, decibels) in [(0, 2, -2.0), (1, 0, -10.0), (1, 2, -12.0)] {
        let settings = format!("(mode Fixed) (slice {slice}) (setting {setting})");
        for gain in gains::<TableCtle<Sliced>>(&settings, 1e9) {
            assert!((20.0 * gain.log10() - decibels).abs() < 1e-9);
        }
    }
    assert!(TableCtle::<Sliced>::from_tree("(ctle (setting 3))").is_err());
}

#[derive(Params, Chain)]
struct SlowPath {
    noise: PadNoise,
    #[ami(with(poles(default = [(-1e9, 0.0)]), dc_gain_db(default = -6.0206)))]
    filter: PoleZero,
    #[ami(with(taps(default = [-1.0])))]
    inverter: Ffe<0, 0>,
}

#[derive(Params, Chain)]
#[ami(parallel)]
struct Paths {
    direct: Vga,
    slow: SlowPath,
}

/// 1 - 0.5 / (1 + jf/fp) is a zero at fp / 2.
#[test]
fn parallel_branches_are_summed() {
    for ghz in [0.0, 0.5, 2.0, 14.0] {
        let expected = 0.5f64.hypot(ghz) / 1f64.hypot(ghz);
        for gain in gains::<Paths>("(slow (noise (density 0)))", ghz * 1e9) {
            assert!((gain / expected - 1.0).abs() < 0.01, "{ghz}: {gain}");
        }
    }

    let wave = LINK.wave(500);
    let [whole, cut] =
        [wave.len(), 13].map(|call| LINK.start::<Paths>("").try_run(&wave, call).unwrap());
    assert_eq!(bits(&whole), bits(&cut));
}

#[test]
fn the_noise_that_init_returns_is_that_of_the_wave_through_branches_and_from_two_blocks() {
    #[derive(Params, Chain)]
    struct Receiver {
        first: PadNoise,
        second: PadNoise,
        #[ami(with(slow.noise.density(default = 2e-6)))]
        paths: Paths,
        filter: LowPass<2>,
    }

    let mut rx = LINK.start::<Receiver>("");
    let returned = rx.block.first.at_slicer;
    let noise = rx.run(&vec![0.0; 1_000_000]);
    let power = noise.iter().map(|volts| volts * volts).sum::<f64>() / noise.len() as f64;
    assert!(
        (power.sqrt() / returned - 1.0).abs() < 0.02,
        "{} for {returned}",
        power.sqrt()
    );
}

#[test]
#[should_panic = "the branch `dfe` has a clock"]
fn a_clock_in_a_branch_is_refused() {
    #[derive(Params, Chain)]
    #[ami(parallel)]
    struct Wrong {
        direct: Vga,
        dfe: Dfe<1>,
    }

    LINK.start::<Wrong>("");
}

#[test]
fn a_pam3_dfe_on_a_strobe_decides_every_symbol() {
    let link = Link {
        levels: &[-0.5, 0.0, 0.5],
        cursors: &[0.5, 0.3],
        ..LINK
    };
    fn worst_error<B: Block + Params>(link: Link) -> f64 {
        let mut rx = link.start::<B>("");
        let output = rx.run(&link.wave(20_000));
        let interval = link.timing().sample_interval();
        let ticks = &rx.stream.ticks_mut()[15_000..19_000];
        let samples: Vec<f64> = ticks
            .iter()
            .map(|tick| output[(tick / interval).round() as usize])
            .collect();
        let outer = samples
            .iter()
            .fold(0.0, |outer, volts| volts.abs().max(outer));
        let errors = samples
            .iter()
            .map(|volts| (volts / outer - (volts / outer).round()).abs());
        errors.fold(0.0, f64::max)
    }

    assert!(worst_error::<Cdr<Strobed<Pam<3>>>>(link) > 0.3);
    assert!(worst_error::<Dfe<2, Strobed<Pam<3>>>>(link) < 0.15);
    assert!(worst_error::<AdcEqualiser<-1, 2, 1, Strobed<Pam<3>>>>(link) < 0.15);
}

#[test]
fn an_adc_on_a_strobe_recovers_from_a_channel_that_init_was_not_told_of() {
    let told = Link {
        levels: PAM4,
        cursors: &[0.2],
        ..LINK
    };
    let real = Link {
        cursors: &[0.5, 0.3, 0.15],
        ..told
    };
    let [misled, truthful] = [told, real].map(|link| {
        let mut rx = link.start::<AdcEqualiser<-1, 6, 2, Strobed<Pam4>>>("");
        rx.run(&real.wave(15_000));
        rx.block
    });
    assert!(misled.cdr.lock.locked && misled.cdr.lock.restarts > 0);
    assert!(misled.snr_db > truthful.snr_db - 3.0, "{}", misled.snr_db);
}
