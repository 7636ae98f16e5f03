//! Floating groups of FFE taps.

use ami_derive::{Chain, Params};
use ami_dsp::blocks::*;
use ami_dsp::parts::*;

use super::*;

const PULSE: [f64; 5] = [0.04, 0.4, 0.22, 0.08, 0.02];

#[derive(Debug, Params, Chain)]
struct Filtered<F: FloatingTaps> {
    #[ami(with(bandwidth(default = 0.5)))]
    filter: LowPass<2>,
    #[ami(with(adc.noise_rms(default = 0.004)))]
    dsp: AdcEqualiser<-3, 8, 1, WithFloating<Pam4, F>>,
}

type Grouped = Filtered<FloatingFfe<2, 4>>;

/// Each echo has its delay in UI and its size.
fn with_echoes(echoes: &[(usize, f64)]) -> Vec<f64> {
    let mut cursors = vec![0.0; 80];
    for (delay, size) in [(0, 1.0)].iter().chain(echoes) {
        for (cursor, volts) in cursors[*delay..].iter_mut().zip(PULSE) {
            *cursor += size * volts;
        }
    }
    cursors
}

fn run<F: FloatingTaps>(settings: &str, told: &[f64], cursors: &[f64]) -> (Filtered<F>, f64) {
    let impulse = Channel(told).impulse(timing(8.0));
    let mut started = start::<Filtered<F>>(settings, timing(8.0), &impulse).unwrap();
    let snr_db = measured_snr(&mut started, &Channel(cursors), PAM4, 8.0);
    (started.block, snr_db)
}

fn has_tap(block: &Grouped, number: usize) -> bool {
    let mut taps = block.dsp.floating.taps.iter();
    taps.any(|(tap, weight)| *tap == number as i32 && weight.abs() > 0.02)
}

#[test]
fn the_groups_find_reflections_and_win_back_what_those_cost() {
    let clean = with_echoes(&[]);
    let (_, without_echo) = run::<()>("", &clean, &clean);

    for echoes in [
        &[(60, 0.08)][..],
        &[(60, -0.15)],
        &[(23, 0.06), (71, -0.07)],
    ] {
        let cursors = with_echoes(echoes);
        let (_, fixed_only) = run::<()>("", &cursors, &cursors);
        let (block, grouped) = run::<FloatingFfe<2, 4>>("", &cursors, &cursors);

        let recovered = (grouped - fixed_only) / (without_echo - fixed_only);
        println!("{echoes:?}: {without_echo:.1}, {fixed_only:.1} and {grouped:.1} dB");
        assert!(without_echo - fixed_only > 5.0 && recovered > 0.8);
        assert!(
            echoes.iter().all(|(delay, _)| has_tap(&block, *delay)),
            "{:?}",
            block.dsp.floating
        );
    }
}

#[test]
fn they_move_to_a_reflection_that_init_was_not_told_of() {
    let cursors = with_echoes(&[(60, 0.08)]);
    let (_, truthful) = run::<FloatingFfe<2, 4>>("", &cursors, &cursors);
    let (block, misled) = run::<FloatingFfe<2, 4>>("", &with_echoes(&[(30, 0.05)]), &cursors);
    assert!(
        has_tap(&block, 60) && misled > truthful - 1.0,
        "{misled} for {truthful}"
    );
}

#[test]
fn given_taps_act_where_they_are_put_in_both_flows() {
    type Bare = AdcEqualiser<0, 0, 1, WithFloating<Nrz, FloatingFfe<1, 3>>>;
    let settings =
        "(mode Fixed) (cdr (mode Fixed)) (adc (bits 16)) (floating (taps 9 0.1 3 -0.2 10 0.05))";
    let impulse = Channel(&[0.5]).impulse(timing(8.0));
    let mut started = start::<Bare>(settings, timing(8.0), &impulse).unwrap();
    let expected = [
        0.5, 0.0, 0.0, -0.1, 0.0, 0.0, 0.0, 0.0, 0.0, 0.05, 0.025, 0.0,
    ];

    let pulse = ami_dsp::Pulse::new(&started.impulse, timing(8.0));
    let of_init: Vec<f64> = (0..12)
        .map(|cursor| pulse.cursor(pulse.peak(), cursor))
        .collect();
    approx::assert_abs_diff_eq!(of_init[..], expected[..], epsilon = 1e-9);

    let output = started.run(
        &Channel(&[0.5]).wave(&[&[1.0][..], &[0.0; 20]].concat(), 8.0, 0.0),
        50,
    );
    let held: Vec<f64> = output.into_iter().skip(28).step_by(8).take(12).collect();
    approx::assert_abs_diff_eq!(held[..], expected[..], epsilon = 1e-4);

    for (settings, cause) in [
        ("(span 4)", "give 5 at least"),
        ("(taps 81 0.1)", "from 1 to 80"),
    ] {
        let error = start::<Bare>(&format!("(floating {settings})"), timing(8.0), &impulse).err();
        assert!(error.unwrap().to_string().contains(cause), "{cause}");
    }
}
