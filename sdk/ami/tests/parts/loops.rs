//! The SDK's parts against the formulas of their loops.

use std::f64::consts::TAU;

use ami_sdk::Pulse;
use ami_sdk::{parts::*, prelude::*};

use crate::link::{LINK, Link, WithDac, spread};

#[derive(Parts)]
struct Digital {
    detector: Alexander,
    filter: Voting,
    interpolator: Interpolator<64>,
}

#[derive(Parts)]
struct TailAtPeak {
    detector: AtPeak,
    tail: Tail,
}

type DigitalCdr = Cdr<Digital>;

#[test]
fn a_bang_bang_loop_with_latency_cycles_over_2d_plus_1_steps() {
    for latency in [0u8, 2, 5] {
        let mut filter =
            Voting::from_tree(&format!("(f (decimation 4) (latency {latency}))")).unwrap();
        let gains = LoopGains {
            proportional: 1.0 / 128.0,
            integral: 0.0,
        };

        let mut phase = 0.1f64;
        let mut next = || {
            phase += filter.update(-phase.signum(), gains);
            phase
        };
        let phases: Vec<f64> = (0..2000).map(|_| next()).collect();
        assert!((spread(&phases[1000..]) * 128.0 - f64::from(2 * latency + 1)).abs() < 1e-9);
    }
}

#[test]
fn an_interpolator_gives_only_the_phases_of_its_codes_and_the_loop_learns_the_offset() {
    let link = Link {
        ppm: -700.0,
        ..LINK
    };
    let mut cdr =
        link.start::<DigitalCdr>("(step 0.015625) (integral_gain 0.01) (interpolator (inl 0.8))");
    cdr.run(&link.wave(20_000));

    let phase_of =
        |code: i32| (f64::from(code) + 0.8 * (TAU * f64::from(code) / 16.0).sin()) / 64.0;
    for phase in cdr.phases() {
        assert!(
            (-2..=66).any(|code| (phase_of(code) - phase.rem_euclid(1.0)).abs() < 1e-6),
            "{phase}"
        );
    }
    assert!((cdr.block.filter.offset_ppm + 700.0).abs() < 40.0);
}

#[test]
fn an_interpolator_takes_its_inl_from_a_table_that_repeats() {
    let mut interpolator = Interpolator::<16>::from_tree("").unwrap();
    interpolator.inl_table = vec![0.0, 0.25, 0.5];
    assert!(
        interpolator
            .start(0.0)
            .unwrap_err()
            .to_string()
            .contains("has 3 entries")
    );

    interpolator.inl_table.push(-0.25);
    interpolator.start(0.0).unwrap();
    let steps = [1.0 / 16.0; 5].map(|move_ui| 16.0 * interpolator.advance(move_ui));
    assert_eq!(steps, [1.25, 1.25, 0.25, 1.25, 1.25]);
}

#[derive(Params, Chain)]
struct FromReset<B: Block + Params> {
    #[ami(default = Start::Given)]
    start: Start,
    block: B,
}

#[test]
fn dac_codes_find_the_postcursors_from_reset() {
    // Sign-sign cannot see an error that is smaller than the residual ISI, so this link leaves none.
    let link = Link {
        cursors: &[0.6, 0.18, 0.08, 0.04, 0.02],
        ..LINK
    };
    let mut dfe = link.start::<FromReset<Dfe<4, WithDac>>>("(block (dac (step 0.005)))");
    assert_eq!(*dfe.block.block.codes, [0; 4]);
    assert!(dfe.log[0].contains("start is Given"));
    dfe.run(&link.wave(30_000));

    let solved = link.start::<Dfe<4>>("").block.taps;
    let found = &dfe.block.block;
    for tap in 0..4 {
        assert_eq!(found.taps[tap], 0.005 * f64::from(found.codes[tap]));
        assert!(
            (found.taps[tap] - solved[tap]).abs() < 0.011,
            "{:?} {solved:?}",
            found.taps
        );
    }
}

#[test]
fn a_tail_tap_finds_an_exponential_tail_in_init_and_from_reset() {
    let tail = (0..30).map(|lag| 0.15 * 0.7f64.powi(lag));
    let cursors: Vec<f64> = [0.8, 0.25, 0.2].into_iter().chain(tail).collect();
    let link = Link {
        cursors: &cursors,
        ..LINK
    };
    let settings = "(block (cdr (mode Fixed)))";

    for start in ["Solved", "Given"] {
        let mut dfe =
            link.start::<FromReset<Dfe<2, TailAtPeak>>>(&format!("(start {start}) {settings}"));
        if start == "Given" {
            dfe.run(&link.wave(60_000));
        } else {
            assert!(dfe.snr_db > 60.0);
        }

        let Tail { gain, decay, .. } = &dfe.block.block.tail;
        assert!(
            (gain.value - 0.15).abs() < 0.01 && (decay.value - 0.7).abs() < 0.02,
            "{gain:?} {decay:?}"
        );
    }
}

/// Holds the clock at the peak of the pulse, where the link has its cursors.
#[derive(Params)]
struct AtPeak;

impl PhaseDetector for AtPeak {
    fn vote(&mut self, _: &Symbol, _: &Symbol) -> f64 {
        0.0
    }

    fn settling_point(&self, pulse: &Pulse, _: &dyn Fn(f64) -> f64) -> f64 {
        pulse.peak()
    }
}

#[test]
fn a_damped_rule_updates_at_its_interval_and_leaks_to_a_balance() {
    let rule = Damped::<Lms>::from_tree("(rule (interval_ui 4) (leakage 0.1))").unwrap();
    let mut ffe = ForwardTaps::new(&[1.0], &[-9.0..=9.0]);
    ffe.set_rate(0, 0.01);
    ffe.push(1.0);

    let mut next = || {
        ffe.adapt(&rule, -1.0);
        ffe.weight(0)
    };
    let weights: Vec<f64> = (0..1000).map(|_| next()).collect();
    assert_eq!(weights[..4], [1.0, 1.0, 1.0, 1.04]);
    assert!((weights[999] - (1.0 + 0.04 / 0.1)).abs() < 1e-9);
}

/// Setting k cancels a tail whose sum is k/4, with a time constant of 4 UI.
struct Shelves;

const CORNER: f64 = crate::link::RATE / (4.0 * TAU);

impl CtleSettings for Shelves {
    const SETTINGS: &[Transfer<'_>] = &[
        Transfer::new(0.0, &[], &[]),
        Transfer::new(0.0, &[Root::real(-CORNER)], &[Root::real(-CORNER * 1.25)]),
        Transfer::new(0.0, &[Root::real(-CORNER)], &[Root::real(-CORNER * 1.5)]),
        Transfer::new(0.0, &[Root::real(-CORNER)], &[Root::real(-CORNER * 1.75)]),
        Transfer::new(0.0, &[Root::real(-CORNER)], &[Root::real(-CORNER * 2.0)]),
    ];
}

#[derive(Params, Chain)]
struct Adaptive {
    #[ami(with(rule.first_postcursor(default = 2), rule.dead_band(default = 0.05)))]
    ctle: TableCtle<Shelves, TailIsi>,
    cdr: Cdr,
}

#[test]
fn a_ctle_walks_to_the_setting_that_cancels_the_tail_from_either_end() {
    // The inverse of setting 2: a unit cursor, and a tail whose sum is a half.
    let ratio = (-0.25f64).exp();
    let tail = (0..40).map(|lag| 0.5 * (1.0 - ratio) * ratio.powi(lag));
    let cursors: Vec<f64> = [1.0].into_iter().chain(tail).collect();
    let link = Link {
        cursors: &cursors,
        ..LINK
    };
    assert_eq!(link.start::<Adaptive>("").block.ctle.setting.value, 2.0);

    for first in [0, 4] {
        let mut chain =
            link.start::<FromReset<Adaptive>>(&format!("(block (ctle (setting {first})))"));
        assert_eq!(chain.block.block.ctle.setting.value, f64::from(first));
        chain.run(&link.wave(12_000));
        assert_eq!(chain.block.block.ctle.setting.value, 2.0);
    }
}

#[test]
fn a_ctle_that_adapts_says_when_no_block_decides() {
    let mut ctle = LINK.start::<TableCtle<Shelves, TailIsi>>("");
    let error = ctle.try_run(&LINK.wave(5000), 5000).unwrap_err();
    assert!(error.to_string().contains("put a Dfe"));
}
