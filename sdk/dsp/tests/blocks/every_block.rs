//! What must hold for each block, linear or not.

use ami_derive::{Chain, Params};
use ami_dsp::blocks::*;
use ami_dsp::parts::*;

use super::*;

const CHANNEL: Channel = Channel(&[0.5, 0.1, -0.04]);

#[derive(Debug, Params, Chain)]
struct Receiver {
    ctle: Ctle,
    agc: Agc<Pam4>,
    saturator: Saturator,
    ffe: Ffe<-1, 1>,
    dfe: Dfe<3, Pam4>,
}

#[derive(Debug, Params, Chain)]
#[ami(search)]
struct AdcReceiver {
    #[ami(with(included(default = false)))]
    noise: PadNoise,
    ctle: TwoGainCtle,
    filter: LowPass<5>,
    agc: Agc,
    dsp: AdcEqualiser<-2, 6, 2, WithFloating<Modulations, Floating<1>>>,
}

#[derive(Parts)]
struct Silicon {
    slicer: Pam4,
    #[ami(with(lanes(default = 6), gain_rms(default = 0.01), skew_rms(default = 0.02)))]
    #[ami(with(bandwidth_rms(default = 0.02)))]
    #[ami(with(calibration(with(offset(default = true), gain(default = true)))))]
    adc: Interleaved,
    floating: FloatingFfe<2, 3>,
    format: FixedPoint,
}

#[derive(Debug, Params, Chain)]
struct SequenceReceiver {
    dsp: AdcEqualiser<-2, 3, 1, Silicon>,
    #[ami(with(detector.traceback(default = 4)))]
    mlsd: Mlsd,
}

#[derive(Debug, Params, Chain)]
struct Measured {
    dfe: Dfe<3, Strobed>,
    meter: SnrMeter,
}

fn is_the_same_however_cut<B: Block + Params + std::fmt::Debug>(settings: &str, levels: &[f64]) {
    for samples in SAMPLE_COUNTS {
        let input = CHANNEL.wave(&symbols(levels, 300), samples, 0.2);
        let outcome = |piece: usize| {
            let mut started = start_as::<B>(
                Role::Tx,
                settings,
                timing(samples),
                &CHANNEL.impulse(timing(samples)),
            )
            .unwrap();
            let wave = started.run(&input, piece);
            assert!(wave.iter().any(|sample| sample.abs() > 0.05));
            let bits = |numbers: &[f64]| {
                numbers
                    .iter()
                    .map(|number| number.to_bits())
                    .collect::<Vec<_>>()
            };
            // These lists are scratch space; all else that is printed is state.
            let scratch = [
                "found: [",
                "ticks: [",
                "symbols: [",
                "steps: [",
                "pending: [",
                "seen: [",
                "WaveHistory { samples: [",
            ];
            let printed = format!("{:?}", started.block);
            let state = scratch
                .iter()
                .fold(printed, |text, list| text.replace(list, "seam: ["));
            let state: Vec<String> = state
                .split("seam: [")
                .map(|part| part.split_once(']').map_or(part, |(_, rest)| rest).into())
                .collect();
            (bits(&wave), bits(started.stream.ticks_mut()), state)
        };
        let whole = outcome(input.len());
        for piece in [1, 2, 31, 1000] {
            assert!(
                outcome(piece) == whole,
                "{} at {samples} samples per UI in pieces of {piece}",
                std::any::type_name::<B>()
            );
        }
    }
}

#[test]
fn output_ticks_and_adaptation_are_bit_identical_however_the_wave_is_cut() {
    is_the_same_however_cut::<Ffe<-1, 2>>("(taps (-1 -0.1) (1 -0.2) (2 0.05))", NRZ);
    is_the_same_however_cut::<Ctle>("(mode Fixed)", NRZ);
    is_the_same_however_cut::<Vga>("(gain_db 3)", NRZ);
    is_the_same_however_cut::<Agc>("(averaging_ui 64)", NRZ);
    is_the_same_however_cut::<Saturator>("(limit 0.3)", NRZ);
    is_the_same_however_cut::<Cdr>("(detector MuellerMuller)", NRZ);
    is_the_same_however_cut::<Dfe<5>>("(step 0.004) (rate 0.001)", NRZ);
    is_the_same_however_cut::<Receiver>("", PAM4);
    is_the_same_however_cut::<AdcReceiver>("(dsp (adc (noise_rms 0.01)))", PAM4);
    is_the_same_however_cut::<AdcReceiver>("(dsp (start Given))", PAM4);
    is_the_same_however_cut::<Dfe<2, Pam<5>>>("", PAM4);
    is_the_same_however_cut::<Ffe<-2, 1, FixedSwing<Pcie6Preset>>>("(preset Q6)", PAM4);
    is_the_same_however_cut::<LevelMismatch>("", PAM4);
    is_the_same_however_cut::<Vref>("(mode Fixed) (volts 0.1)", NRZ);
    is_the_same_however_cut::<Measured>("", NRZ);
    is_the_same_however_cut::<SequenceReceiver>("", PAM4);
    is_the_same_however_cut::<TxDac>("(bow_inl 1)", PAM4);
    is_the_same_however_cut::<TxNoise>("", PAM4);
    is_the_same_however_cut::<Edges>("(rise_time 9e-12)", PAM4);
}

fn fails_on_non_finite<B: Block + Params>(settings: &str) {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for index in [0, 500, 999] {
            let mut started =
                start::<B>(settings, timing(32.0), &CHANNEL.impulse(timing(32.0))).unwrap();
            let mut wave = [0.1; 1000];
            wave[index] = bad;
            let message = started
                .stream
                .run(&mut started.block, &mut wave)
                .unwrap_err()
                .to_string();
            assert!(message.contains("non-finite sample"), "{message}");
        }
    }
}

#[test]
fn a_non_finite_sample_fails_the_call_that_brings_it() {
    fails_on_non_finite::<Ffe<-2, 0>>("");
    fails_on_non_finite::<Ctle>("(mode Fixed)");
    fails_on_non_finite::<Agc>("");
    fails_on_non_finite::<Saturator>("(curve Table)");
    fails_on_non_finite::<Cdr>("");
    fails_on_non_finite::<Dfe<5, Pam4>>("");
    fails_on_non_finite::<Receiver>("");
    fails_on_non_finite::<AdcReceiver>("");
    fails_on_non_finite::<AdcEqualiser<0, 3, 1>>("");
    fails_on_non_finite::<Dfe<1, Modulations>>("");
    fails_on_non_finite::<LevelMismatch>("");
    fails_on_non_finite::<Measured>("");
    fails_on_non_finite::<Vref>("");
    fails_on_non_finite::<SequenceReceiver>("");
    fails_on_non_finite::<TxDac>("");
    fails_on_non_finite::<TxNoise>("");
    fails_on_non_finite::<Edges>("");
}

#[test]
fn too_few_or_too_many_samples_per_ui_fail_init_and_name_the_block() {
    let error = |samples: f64| {
        start::<Receiver>("(ctle (mode Off))", timing(samples), &[1.0])
            .err()
            .unwrap()
            .to_string()
    };
    assert!(
        error(3.0).starts_with("dfe: the simulator uses 3 samples per UI, but this block needs 4"),
        "{}",
        error(3.0)
    );
    assert!(error(1e9).contains("1e9 samples per UI"));
}

#[test]
fn an_empty_or_silent_impulse_response_still_starts() {
    for impulse in [&[][..], &[0.0], &[0.0; 500]] {
        let wave = start::<Receiver>("", timing(32.0), impulse)
            .unwrap()
            .run(&[0.1; 200], 200);
        assert!(wave[199] > 0.0);
        let wave = start::<AdcReceiver>("", timing(32.0), impulse)
            .unwrap()
            .run(&[0.1; 400], 400);
        assert!(wave[399] > 0.0);
        let wave = start::<SequenceReceiver>("", timing(32.0), impulse)
            .unwrap()
            .run(&[0.1; 900], 900);
        assert!(wave[899] > 0.0);
    }
}

#[test]
fn the_saturator_follows_its_curve() {
    let inputs = [-1e300, -0.4, 0.0, 0.1, 0.75, 5.0];
    let soft = start::<Saturator>("(limit 0.3)", timing(32.0), &[1.0])
        .unwrap()
        .run(&inputs, 6);
    for (input, output) in inputs.iter().zip(soft) {
        approx::assert_relative_eq!(output, 0.3 * (input / 0.3).atan().sin(), epsilon = 1e-14);
    }
    let mut table = start::<Saturator>(
        "(curve Table) (table -1 -1.5 -0.5 -1 0.5 1 1 1.5)",
        timing(32.0),
        &[1.0],
    )
    .unwrap();
    approx::assert_relative_eq!(
        table.run(&inputs, 6)[..],
        [-1.5, -0.8, 0.0, 0.2, 1.25, 1.5][..],
        epsilon = 1e-14
    );
    approx::assert_relative_eq!(table.impulse[0], 2.0, epsilon = 1e-9);
    assert!(start::<Saturator>("(curve Table) (table 1 1 0 0)", timing(32.0), &[1.0]).is_err());
}

#[test]
fn the_pulse_response_has_the_channels_cursors() {
    for samples in [32.0, 64.0] {
        let pulse = ami_dsp::Pulse::new(&CHANNEL.impulse(timing(samples)), timing(samples));
        assert_eq!(pulse.peak(), Channel::DELAY * samples);
        let cursors: Vec<f64> = pulse
            .cursors(pulse.peak())
            .filter(|(index, _)| (-1..4).contains(index))
            .map(|(_, volts)| volts)
            .collect();
        approx::assert_abs_diff_eq!(
            cursors[..],
            [0.0, 0.5, 0.1, -0.04, 0.0][..],
            epsilon = 1e-12
        );
    }
}
