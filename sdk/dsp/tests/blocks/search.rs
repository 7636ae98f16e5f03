//! The joint search, and the transmitters that use it.

use ami_derive::{Chain, Params};
use ami_dsp::Search;
use ami_dsp::blocks::*;
use ami_format::params::Tunable;
use approx::assert_abs_diff_eq;

use super::*;

/// A flat gain that a search may set.
#[derive(Clone, Debug, Params)]
struct Gain {
    #[ami(usage = InOut, default = 1.0, range = 1.0..=40.0, increment = 1.0)]
    gain: Tunable,
}

impl Block for Gain {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        init.impulse.scale(self.gain.value);
        Ok(())
    }

    fn tune(&mut self, search: &mut Search) {
        search.vary("gain", &mut self.gain);
    }

    fn process(&mut self, _: &mut [f64], _: &mut Stream) -> Result<()> {
        Ok(())
    }
}

fn distance_from_6_volts(trial: &Init) -> f64 {
    let pulse = trial.impulse.pulse();
    (pulse.at(pulse.peak()) - 6.0).abs()
}

#[derive(Debug, Params, Chain)]
#[ami(search = distance_from_6_volts)]
struct TwoGains {
    first: Gain,
    second: Gain,
}

#[test]
fn an_authors_blocks_are_searched_by_the_authors_cost() {
    let started =
        start::<TwoGains>("", timing(8.0), &Channel(&[0.5]).impulse(timing(8.0))).unwrap();
    assert_eq!(
        started.block.first.gain.value * started.block.second.gain.value,
        12.0
    );
    assert_abs_diff_eq!(
        started.impulse.iter().sum::<f64>() * timing(8.0).sample_interval(),
        6.0,
        epsilon = 1e-9
    );
}

#[derive(Clone, Debug, Params, Chain)]
struct TwoCtles {
    #[ami(with(included(default = false)))]
    noise: PadNoise,
    #[ami(with(peaking_db(range = 0.0..=12.0, increment = 1.0), peaking_frequency(default = 5e9)))]
    low: Ctle,
    #[ami(with(peaking_db(range = 0.0..=12.0, increment = 1.0)))]
    high: Ctle,
    dfe: Dfe<1>,
}

#[derive(Debug, Params, Chain)]
#[ami(search)]
struct Searched {
    both: TwoCtles,
}

fn snr_db<B: Block + Params>(settings: &str, impulse: &[f64]) -> (f64, B) {
    let (mut block, mut samples, mut log) = (
        B::from_tree(&format!("(block {settings})")).unwrap(),
        impulse.to_vec(),
        Vec::new(),
    );
    let mut init = Init::new(&mut samples, impulse.len(), timing(16.0), &mut log);
    block.init(&mut init).unwrap();
    (init.snr_db(), block)
}

#[test]
fn two_equalisers_together_come_near_the_best_of_all_their_settings() {
    let impulse =
        Channel(&[0.03, 0.3, 0.2, 0.12, 0.08, 0.05, 0.035, 0.02, 0.01]).impulse(timing(16.0));
    for density in [0.0, 1e-5] {
        let noise = format!("(noise (density {density}))");
        let fixed = |both: usize| {
            let (low, high) = (both / 13, both % 13);
            snr_db::<TwoCtles>(
                &format!("{noise} (low (mode Fixed) (peaking_db {low})) (high (mode Fixed) (peaking_db {high}))"),
                &impulse,
            )
            .0
        };
        let (best, found) = (
            (0..169).map(fixed).fold(f64::MIN, f64::max),
            snr_db::<Searched>(&format!("(both {noise})"), &impulse).0,
        );
        assert!(found > best - 0.5 && found <= best, "{found} of {best}");
    }
}

#[derive(Debug, Params, Chain)]
struct Noisy {
    #[ami(with(included(default = false)))]
    noise: PadNoise,
    filter: LowPass<1>,
}

#[test]
fn expected_noise_passes_through_the_filters_after_it() {
    // The noise bandwidth of one pole is π/2 of its corner. At twice the symbol rate it leaves no interference.
    let impulse = [vec![0.0; 32], ideal(timing(16.0), 400)].concat();
    let (snr, _) = snr_db::<Noisy>("(noise (density 1e-5)) (filter (bandwidth 2))", &impulse);
    let band_ghz = 56.0 * (8.0f64 / 2.0).atan();
    assert_abs_diff_eq!(
        snr,
        10.0 * (0.25 / (1e-5 * band_ghz)).log10(),
        epsilon = 0.15
    );
}

#[test]
fn a_transmitter_rounds_its_taps_and_keeps_its_peak() {
    let taps = |settings: &str| {
        start::<Ffe<-1, 1, FixedSwing<PciePreset>>>(settings, timing(8.0), &[1.0])
            .map(|started| started.block.taps.to_vec())
    };
    assert_abs_diff_eq!(
        taps("(taps (-1 -0.071) (1 -0.185)) (step 0.02)").unwrap()[..],
        [-0.08, 0.74, -0.18][..],
        epsilon = 1e-12
    );
    assert!(
        taps("(taps (-1 -0.6) (1 -0.6))")
            .unwrap_err()
            .to_string()
            .contains("make them smaller")
    );

    // Preshoot and de-emphasis in decibels, as published.
    let published = [
        (0.0, 6.0),
        (0.0, 3.5),
        (0.0, 4.4),
        (0.0, 2.5),
        (0.0, 0.0),
        (1.9, 0.0),
        (2.5, 0.0),
        (3.5, 6.0),
        (3.5, 3.5),
        (3.5, 0.0),
        (0.0, 9.5),
    ];
    for (number, (preshoot, emphasis)) in published.into_iter().enumerate() {
        let [before, main, after] = taps(&format!("(preset P{number})")).unwrap()[..] else {
            panic!("three taps")
        };
        let decibels = |volts: f64| 20.0 * (volts / (before + main + after)).log10();
        assert!(
            (decibels(main + after - before) - preshoot).abs() < 0.1
                && (decibels(main + before - after) - emphasis).abs() < 0.1
        );
    }
    assert!(Pcie6Preset::all().iter().all(|preset| {
        (preset
            .taps()
            .unwrap()
            .iter()
            .map(|tap| tap.abs())
            .sum::<f64>()
            - 1.0)
            .abs()
            < 1e-12
    }));
}

#[test]
fn a_transmitter_chooses_the_taps_or_the_preset_that_undo_its_channel() {
    // Each cursor is a quarter of the one before, which the taps 0.8 and -0.2 cancel.
    let cursors: Vec<f64> = (0..12).map(|index| 0.5 * 0.25f64.powi(index)).collect();
    let impulse = Channel(&cursors).impulse(timing(16.0));

    assert_eq!(
        snr_db::<Ffe<-1, 1, FixedSwing<PciePreset>>>("(mode Adapt)", &impulse)
            .1
            .preset,
        PciePreset::P2
    );
    assert_abs_diff_eq!(
        snr_db::<Ffe<-1, 2, FixedSwing>>("(mode Adapt) (step 0.02)", &impulse)
            .1
            .taps[..],
        [0.0, 0.8, -0.2, 0.0][..],
        epsilon = 1e-9
    );
}

#[test]
fn level_mismatch_has_its_ratio() {
    let levels = start::<LevelMismatch>("(r_lm 0.9)", timing(8.0), &[1.0])
        .unwrap()
        .run(PAM4, 4);
    let inner = levels[2] / levels[3];
    assert_abs_diff_eq!((3.0 * inner).min(2.0 - 3.0 * inner), 0.9, epsilon = 1e-12);
    assert_abs_diff_eq!(levels[3] - levels[0], 1.0, epsilon = 1e-12);
}
