//! The DAC, the noise and the edges of a transmitter.

use ami_dsp::blocks::*;
use approx::assert_abs_diff_eq;

use super::*;

fn through<B: Block + Params>(settings: &str, samples: f64, input: &[f64]) -> Vec<f64> {
    start_as::<B>(Role::Tx, settings, timing(samples), &[1.0])
        .unwrap()
        .run(input, 999)
}

#[test]
fn the_dac_rounds_clips_and_has_the_inl_that_is_given() {
    let rounded = through::<TxDac>("(bits 3) (full_scale 0.35)", 8.0, &[0.01, -0.12, 0.29, 9.0]);
    assert_abs_diff_eq!(rounded[..], [0.05, -0.15, 0.25, 0.35][..], epsilon = 1e-12);

    let levels: Vec<f64> = (0..256).map(|code| f64::from(code) / 255.0 - 0.5).collect();
    let inl = |settings: &str| -> Vec<f64> {
        let outputs = through::<TxDac>(&format!("(bits 8) {settings}"), 8.0, &levels);
        outputs
            .iter()
            .zip(&levels)
            .map(|(output, level)| 255.0 * (output - level))
            .collect()
    };

    let bow = inl("(bow_inl 1.5)");
    assert_abs_diff_eq!(
        [bow[0], bow[128], bow[255]][..],
        [0.0, 1.5, 0.0][..],
        epsilon = 1e-3
    );
    // x - x³ peaks at 1/√3 of the way from the middle.
    let cubic = inl("(cubic_inl 2)");
    assert_abs_diff_eq!(
        [cubic[54], cubic[201], cubic[255]][..],
        [-2.0, 2.0, 0.0][..],
        epsilon = 1e-3
    );
    assert_abs_diff_eq!(
        inl("(inl_table 0.25 -0.5)")[6..9],
        [0.25, -0.5, 0.25][..],
        epsilon = 1e-9
    );

    let error = start::<TxDac>("(inl_table 1 2 3)", timing(8.0), &[1.0]).err();
    assert!(error.unwrap().to_string().contains("3 rows for 128 codes"));
}

#[test]
fn the_noise_has_its_sndr_and_one_value_for_each_ui() {
    for samples in [8.0, 13.37] {
        let mut noise = through::<TxNoise>(
            "(sndr_db 30)",
            samples,
            &vec![0.0; (40_000.0 * samples) as usize],
        );
        noise.dedup();
        assert_eq!(noise.len(), 40_000);

        let mean_product = |lag: usize| {
            noise
                .iter()
                .zip(&noise[lag..])
                .map(|(a, b)| a * b)
                .sum::<f64>()
                / 40_000.0
        };
        assert_abs_diff_eq!(10.0 * (0.25 / mean_product(0)).log10(), 30.0, epsilon = 0.1);
        assert!(mean_product(1).abs() < 0.02 * mean_product(0));
    }
    assert_eq!(
        through::<TxNoise>("(included False)", 8.0, &[0.5; 9]),
        [0.5; 9]
    );
}

#[test]
fn each_edge_has_its_own_time_and_init_has_their_mean() {
    let timing = timing(64.0);
    let settings = "(rise_time 14e-12) (fall_time 6e-12)";
    let mut started = start::<Edges>(settings, timing, &ideal(timing, 400)).unwrap();
    let output = started.run(&[[1.0; 400], [0.0; 400]].concat(), 77);

    let rising = &output[..400];
    let falling: Vec<f64> = output[400..].iter().map(|volts| 1.0 - volts).collect();
    let time_of = |edge: &[f64], share: f64| {
        let after = edge.iter().position(|volts| *volts > share).unwrap();
        let back = (edge[after] - share) / (edge[after] - edge[after - 1]);
        (after as f64 - back) * timing.sample_interval()
    };
    for (edge, seconds) in [(rising, 14e-12), (&falling, 6e-12)] {
        assert_abs_diff_eq!(
            time_of(edge, 0.8) - time_of(edge, 0.2),
            seconds,
            epsilon = 2e-14
        );
    }
    assert_abs_diff_eq!(
        time_of(rising, 0.5),
        time_of(&falling, 0.5),
        epsilon = 1e-15
    );

    let mut step = 0.0;
    for (row, response) in started.impulse.iter().enumerate() {
        step += response * timing.sample_interval();
        assert_abs_diff_eq!(step, (rising[row] + falling[row]) / 2.0, epsilon = 1e-12);
    }
}

#[test]
fn a_receiver_reports_its_partners_noise_through_the_channel_and_not_the_ffe() {
    let all_taps = [
        "0 0 1 0",
        "0.04 -0.22 0.54 -0.2",
        "0 -0.34 0.54 -0.12",
        "0.14 -0.3 0.56 0",
        "0 0 -1.6 0.9",
        // These two have a null.
        "0 0 0.5 -0.5",
        "0 0 0.5 0.5",
    ];
    for taps in all_taps {
        // Two equal cursors of 0.4, three UI apart.
        let timing = timing(16.0);
        let mut impulse = vec![0.0; 2048];
        impulse[500] = 0.4 / timing.sample_interval();
        impulse[548] = impulse[500];

        let weights = (-2..).zip(taps.split(' '));
        let weights: String = weights
            .map(|(tap, weight)| format!("({tap} {})", weight.parse::<f64>().unwrap() / 2.0))
            .collect();
        let mut ffe = Ffe::<-2, 1>::from_tree(&format!("(ffe (taps {weights}))")).unwrap();
        let mut noise = TxNoise::from_tree("").unwrap();
        let mut log = Vec::new();
        let mut init = Init::new(&mut impulse, 2048, timing, &mut log);
        init.role = Role::Tx;
        ffe.init(&mut init).unwrap();
        init.impulse.scale(2.0);
        noise.init(&mut init).unwrap();

        let mut block = TxNoise::from_tree("(partner (sndr_db 20))").unwrap();
        block.ffe_taps = noise.ffe_taps;
        let mut init = Init::new(&mut impulse, 2048, timing, &mut log);
        block.init(&mut init).unwrap();
        block.finish_init(&mut init);
        let error = block.at_slicer / (0.05 * 0.4 * 2f64.sqrt()) - 1.0;
        assert!(error.abs() < 1e-3, "{taps}: {error}");
    }

    let error = start::<TxNoise>("(ffe_taps 0 0)", timing(8.0), &[1.0]).err();
    assert!(error.unwrap().to_string().contains("no main tap"));
}
