//! The loops that adapt: DFE, CDR, PAM4 thresholds and AGC.

use ami_dsp::blocks::*;
use ami_dsp::parts::*;
use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::*;

const CURSORS: [f64; 4] = [0.6, 0.12, -0.06, 0.03];
const FIXED_CLOCK: &str = "(cdr (mode Fixed) (detector MuellerMuller))";

/// Each symbol held for a UI and echoed by the cursors, so that they are the same at any sampling phase.
fn echoed(symbols: &[f64], samples: f64) -> Vec<f64> {
    let at = |index: usize| {
        Channel(&CURSORS).at(symbols, (index as f64 / samples).floor() + Channel::DELAY)
    };
    (0..(symbols.len() as f64 * samples) as usize)
        .map(at)
        .collect()
}

#[test]
fn init_zero_forces_the_postcursors_of_the_victim_only() {
    for polarity in [1.0, -1.0] {
        let mut victim = vec![0.0; 320];
        (0..4).for_each(|tap| {
            victim[10 + 32 * tap] = polarity * CURSORS[tap] / timing(32.0).sample_interval()
        });
        let (mut dfe, mut matrix) = (Dfe::<5>::from_tree("").unwrap(), victim.repeat(2));
        dfe.init(&mut Init::new(
            &mut matrix,
            320,
            timing(32.0),
            &mut Vec::new(),
        ))
        .unwrap();
        assert_abs_diff_eq!(
            dfe.taps[..],
            [0.12, -0.06, 0.03, 0.0, 0.0][..],
            epsilon = 1e-12
        );
        let pulse = ami_dsp::Pulse::new(&matrix[..320], timing(32.0));
        assert_abs_diff_eq!(
            [0, 1, 2, 3].map(|index| pulse.cursor(26.0, index))[..],
            [polarity * 0.6, 0.0, 0.0, 0.0][..],
            epsilon = 1e-12
        );
        assert_eq!(matrix[320..], victim);
    }
}

fn converges<S: Slicer>(levels: &[f64]) {
    for samples in SAMPLE_COUNTS {
        // Init sees an ideal channel, so the taps start at zero.
        let mut dfe =
            start::<Dfe<5, S>>(FIXED_CLOCK, timing(samples), &ideal(timing(samples), 2000))
                .unwrap();
        dfe.run(&echoed(&symbols(levels, 30_000), samples), 4096);
        assert_abs_diff_eq!(
            dfe.block.taps[..],
            [0.12, -0.06, 0.03, 0.0, 0.0][..],
            epsilon = 0.002
        );
    }
}

#[test]
fn the_dfe_converges_to_the_postcursors() {
    converges::<Nrz>(NRZ);
    converges::<Pam4>(PAM4);
}

#[test]
fn a_fixed_dfe_takes_its_taps_off_the_wave() {
    let sent = symbols(NRZ, 200);
    let settings = format!("(mode Fixed) (taps (1 0.12) (2 -0.06) (3 0.03)) {FIXED_CLOCK}");
    let impulse = [&[0.0; 64], &ideal(timing(32.0), 200)[..]].concat();
    let output = start::<Dfe<3>>(&settings, timing(32.0), &impulse)
        .unwrap()
        .run(&[&[0.0; 64], &echoed(&sent, 32.0)[..]].concat(), 999);
    for (index, symbol) in sent.iter().enumerate().skip(4) {
        assert_abs_diff_eq!(output[64 + 32 * index + 16], 0.6 * symbol, epsilon = 1e-12);
    }
}

#[test]
fn taps_keep_to_their_declared_limits_and_step() {
    #[derive(ami_derive::Params, ami_derive::Chain)]
    struct Limited {
        #[ami(with(taps(ranges = [0.0..=0.1, -0.5..=0.5]), step(default = 0.025), cdr(with(mode(default = Mode::Fixed)))))]
        dfe: Dfe<2>,
    }
    let mut limited = start::<Limited>("", timing(8.0), &ideal(timing(8.0), 100)).unwrap();
    for piece in echoed(&symbols(NRZ, 30_000), 8.0).chunks(800) {
        limited.run(piece, 800);
        let taps = &limited.block.dfe.taps;
        assert!(
            (0.0..=0.1).contains(&taps[0])
                && taps
                    .iter()
                    .all(|tap| (tap / 0.025 - (tap / 0.025).round()).abs() < 1e-9)
        );
    }
    assert_abs_diff_eq!(
        limited.block.dfe.taps[..],
        [0.1, -0.06][..],
        epsilon = 0.026
    );
}

/// How far each tick is from the centre of its own symbol, in UI. A slip shows as a whole UI.
fn phase_errors<S: Slicer>(
    settings: &str,
    levels: &[f64],
    samples: f64,
    lateness: f64,
    ppm: f64,
    count: usize,
) -> Vec<f64> {
    const SETTLING: usize = 3000;
    let (channel, stretch) = (Channel(&[0.5]), 1.0 + ppm * 1e-6);
    let mut cdr =
        start::<Cdr<S>>(settings, timing(samples), &channel.impulse(timing(samples))).unwrap();
    cdr.run(
        &channel.wave(
            &symbols(levels, count + SETTLING + 2),
            samples * stretch,
            lateness,
        ),
        32_768,
    );
    let centres: Vec<f64> = cdr.stream.ticks_mut()[SETTLING..]
        .iter()
        .map(|tick| tick * RATE / stretch - lateness)
        .collect();
    assert!(centres.len() >= count);
    centres
        .iter()
        .enumerate()
        .map(|(index, centre)| centre - centres[0].round() - index as f64)
        .collect()
}

#[test]
fn the_cdr_locks_from_any_phase() {
    for detector in ["BangBang", "MuellerMuller"] {
        for (start, samples) in (0..40).zip(SAMPLE_COUNTS.into_iter().cycle()) {
            let (settings, lateness) = (format!("(detector {detector})"), f64::from(start) / 40.0);
            let errors = [
                phase_errors::<Nrz>(&settings, NRZ, samples, lateness, 0.0, 500),
                phase_errors::<Pam4>(&settings, PAM4, samples, lateness, 0.0, 500),
            ];
            let worst = errors
                .concat()
                .iter()
                .fold(0.0f64, |worst, error| worst.max(error.abs()));
            assert!(
                worst < 0.1,
                "{detector} from {lateness} UI at {samples} samples: {worst}"
            );
        }
    }
}

#[test]
fn the_cdr_tracks_300_ppm_for_a_million_symbols_without_a_slip() {
    for (detector, order, ppm) in [
        ("BangBang", 1, 300.0),
        ("BangBang", 2, -300.0),
        ("MuellerMuller", 1, -300.0),
        ("MuellerMuller", 2, 300.0),
    ] {
        for ppm in [ppm, -ppm] {
            let errors = phase_errors::<Nrz>(
                &format!("(detector {detector}) (order {order})"),
                NRZ,
                8.0,
                0.3,
                ppm,
                1_000_000,
            );
            let worst = errors
                .iter()
                .fold(0.0f64, |worst, error| worst.max(error.abs()));
            assert!(
                worst < 0.15,
                "{detector} of order {order} at {ppm} ppm: {worst}"
            );
        }
    }
}

#[test]
fn only_the_second_order_follows_an_offset_beyond_the_step() {
    let drift = |order: u8| {
        let errors = phase_errors::<Nrz>(
            &format!("(order {order}) (step 0.002) (integral_gain 0.01)"),
            NRZ,
            8.0,
            0.0,
            1300.0,
            20_000,
        );
        errors[19_999].abs()
    };
    assert!(drift(1) > 1.0 && drift(2) < 0.1);
}

#[test]
fn pam4_thresholds_find_the_middles_of_uneven_levels() {
    let mut cdr =
        start::<Cdr<Pam4>>("(mode Fixed)", timing(8.0), &ideal(timing(8.0), 100)).unwrap();
    cdr.run(
        &symbols(&[-0.2, -0.08, 0.1, 0.18], 100_000)
            .iter()
            .flat_map(|level| [*level; 8])
            .collect::<Vec<_>>(),
        4096,
    );
    let Pam4 {
        lower_threshold,
        center_threshold,
        upper_threshold,
        ..
    } = cdr.block.slicer;
    assert_abs_diff_eq!(
        [lower_threshold, center_threshold, upper_threshold][..],
        [-0.14, 0.0, 0.14][..],
        epsilon = 0.003
    );
}

#[test]
fn the_agc_reaches_its_target_in_init_and_follows_the_signal() {
    for samples in SAMPLE_COUNTS {
        let channel = Channel(&[0.3, 0.1]);
        let mut agc = start::<Agc>(
            "(target_rms 0.2) (averaging_ui 1000)",
            timing(samples),
            &channel.impulse(timing(samples)),
        )
        .unwrap();
        let rms = |wave: &[f64]| {
            (wave.iter().map(|sample| sample * sample).sum::<f64>() / wave.len() as f64).sqrt()
        };
        let (wave, initial_db) = (
            channel.wave(&symbols(NRZ, 10_000), samples, 0.0),
            agc.block.gain_db.value,
        );
        assert_relative_eq!(
            rms(&wave) * 10f64.powf(initial_db / 20.0),
            0.2,
            max_relative = 0.02
        );
        let output = agc.run(
            &wave.iter().map(|sample| sample / 2.0).collect::<Vec<_>>(),
            4096,
        );
        assert_relative_eq!(
            rms(&output[output.len() * 4 / 5..]),
            0.2,
            max_relative = 0.03
        );
        assert_abs_diff_eq!(agc.block.gain_db.value - initial_db, 6.02, epsilon = 0.4);
    }
}
