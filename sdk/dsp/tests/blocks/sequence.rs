//! The sequence detector, against a plain search and published error rates.

use ami_derive::{Chain, Params};
use ami_dsp::blocks::*;
use ami_dsp::parts::*;

use super::*;

/// `sigma` is for PAM4 levels of ±1 and ±3.
fn received(sent: &[f64], alpha: f64, sigma: f64) -> Vec<f64> {
    let mut noise = WhiteNoise::new(5);
    let before = [0.0].iter().chain(sent);
    sent.iter()
        .zip(before)
        .map(|(now, before)| now + alpha * before + sigma / 6.0 * noise.sample())
        .collect()
}

/// The likeliest sequence of all, traced back from its very end.
fn full_search(samples: &[f64], alpha: f64, levels: &[f64]) -> Vec<f64> {
    let cheapest = |costs: &[f64]| (0..costs.len()).min_by(|a, b| costs[*a].total_cmp(&costs[*b]));
    let mut costs = vec![0.0; levels.len()];
    let mut came_from: Vec<Vec<usize>> = Vec::new();

    for sample in samples {
        let mut next_costs = Vec::new();
        let mut choices = Vec::new();
        for level in levels {
            let ways: Vec<f64> = (0..levels.len())
                .map(|from| costs[from] + (sample - level - alpha * levels[from]).powi(2))
                .collect();
            choices.push(cheapest(&ways).unwrap());
            next_costs.push(ways[cheapest(&ways).unwrap()]);
        }
        came_from.push(choices);
        costs = next_costs;
    }

    let mut state = cheapest(&costs).unwrap();
    let mut symbols = vec![0.0; samples.len()];
    for (symbol, choices) in symbols.iter_mut().zip(&came_from).rev() {
        *symbol = levels[state];
        state = choices[state];
    }
    symbols
}

fn differences(a: &[f64], b: &[f64]) -> usize {
    a.iter()
        .zip(b)
        .filter(|(a, b)| (*a - *b).abs() > 0.01)
        .count()
}

#[test]
fn it_decides_as_a_full_search_does_but_for_its_traceback() {
    const COUNT: usize = 300_000;
    for (levels, alpha, sigma, most_differences) in [
        (PAM4, 0.5, 0.379, 0),
        (PAM4, 0.85, 0.343, 3),
        (PAM4, 1.0, 0.341, 30),
        (PAM4, -0.6, 0.36, 0),
        (&[-0.5, 0.0, 0.5], 0.7, 0.6, 0),
        (NRZ, 0.85, 1.2, 0),
    ] {
        let sent = symbols(levels, COUNT);
        let samples = received(&sent, alpha, sigma);
        let full = full_search(&samples, alpha, levels);
        assert!(differences(&full, &sent) > 50);

        let differences_at = |traceback: usize| {
            let mut detector = Viterbi::from_tree(&format!("(d (traceback {traceback}))")).unwrap();
            detector.start(levels.len()).unwrap();
            let decided: Vec<f64> = samples
                .iter()
                .map(|sample| detector.decide(*sample, alpha))
                .collect();
            differences(&decided[traceback..], &full)
        };
        let [long, short] = [32, 2].map(differences_at);
        println!("alpha {alpha}: {long} of {COUNT} differ at a traceback of 32, and {short} at 2");
        assert!(
            long <= most_differences && short > long + 10,
            "{alpha}: {long}, {short}"
        );
    }
}

#[derive(Debug, Params, Chain)]
struct Plain {
    #[ami(with(mode(default = Mode::Fixed), cdr.mode(default = Mode::Fixed), dfe(range = -1.0..=1.0)))]
    #[ami(with(adc(with(bits(default = 16), full_scale(default = 2.0)))))]
    dsp: AdcEqualiser<0, 0, 1>,
    mlsd: Mlsd,
}

struct Counted {
    errors: f64,
    /// Of the output about the levels that were sent, where those are ±1 and ±3.
    residual_rms: f64,
    init_gain_db: f64,
}

/// Slices the returned wave at the ticks, as a simulator does.
fn count(alpha: f64, sigma: f64, mode: &str, sent: &[f64]) -> Counted {
    let timing = timing(4.0);
    let mut impulse = vec![0.0; 64];
    impulse[8] = 1.0 / timing.sample_interval();
    impulse[12] = alpha / timing.sample_interval();
    let settings = format!(
        "(dsp (dfe (1 {alpha})) (adc (noise_rms {}))) (mlsd (mode {mode}))",
        sigma / 6.0
    );
    let mut started = start::<Plain>(&settings, timing, &impulse).unwrap();

    let wave: Vec<f64> = received(sent, alpha, 0.0)
        .iter()
        .flat_map(|volts| [*volts; 4])
        .collect();
    let output = started.run(&wave, 4096);
    let ticks = started.stream.ticks_mut();
    let at_tick = |tick: &f64| output.get((tick * RATE * 4.0) as usize).copied();
    let samples: Vec<f64> = ticks.iter().filter_map(at_tick).collect();

    let delay = if mode == "On" { 34 } else { 1 };
    let misses = samples[delay + 100..].iter().zip(&sent[100..]);
    let mut errors = 0.0;
    let mut squares = 0.0;
    for (sample, symbol) in misses {
        let miss = 6.0 * (sample - symbol);
        let is_outward = symbol.abs() == 0.5 && miss * symbol > 0.0;
        errors += f64::from(miss.abs() > 1.0 && !is_outward);
        squares += miss * miss;
    }
    Counted {
        errors,
        residual_rms: (squares / sent.len() as f64).sqrt(),
        init_gain_db: started.block.mlsd.gain_db,
    }
}

#[test]
fn the_wave_has_the_error_rates_of_a_dfe_and_of_mlsd_and_init_foretells_them() {
    let sent = symbols(PAM4, 1_500_000);
    // From a plain simulation of 1e7 symbols or more.
    for (alpha, sigma, of_dfe, of_mlsd) in [
        (0.5, 0.379, 9.9e-3, 4.0e-3),
        (0.7, 0.353, 1.0e-2, 1.5e-3),
        (0.85, 0.343, 1.0e-2, 8.2e-4),
        (1.0, 0.341, 1.0e-2, 3.8e-4),
        (0.5, 0.299, 9.8e-4, 1.9e-4),
        (0.7, 0.283, 9.8e-4, 3.3e-5),
    ] {
        let [off, on] = ["Off", "On"].map(|mode| count(alpha, sigma, mode, &sent));
        for (counted, rate) in [(&off, of_dfe), (&on, of_mlsd)] {
            // Errors come in bursts, and the rates have two digits.
            let expected = rate * sent.len() as f64;
            let spread = 3.0 * (6.0 * expected).sqrt() + 0.03 * expected;
            println!(
                "alpha {alpha}, sigma {sigma}: {} errors for {expected:.0}",
                counted.errors
            );
            assert!((counted.errors - expected).abs() < spread);
        }

        let sigmas = 10f64.powf(on.init_gain_db / 20.0) / sigma;
        let foretold = 0.75 * libm::erfc(sigmas / 2f64.sqrt());
        assert!(
            (0.75..1.35).contains(&(foretold / of_mlsd)),
            "{foretold} for {of_mlsd}"
        );
        assert!(
            (on.residual_rms / sigma - 1.0).abs() < 0.06,
            "{}",
            on.residual_rms
        );
    }
}

#[derive(Debug, Params, Chain)]
struct AfterAnalogDfe<S: Slicer> {
    dfe: Dfe<2, S>,
    mlsd: Mlsd,
}

#[test]
fn it_follows_an_analog_dfe_too_and_says_why_it_cannot_start() {
    let channel = Channel(&[0.4, 0.12, 0.03]);
    let impulse = channel.impulse(timing(16.0));
    let mut started = start::<AfterAnalogDfe<Nrz>>("", timing(16.0), &impulse).unwrap();
    let solved = started.block.mlsd.alpha;
    assert!(measured_snr(&mut started, &channel, NRZ, 16.0) > 20.0);
    assert!((solved - 0.3).abs() < 0.05 && (started.block.mlsd.alpha - solved).abs() < 0.05);

    let error = start::<AfterAnalogDfe<Pam<6>>>("", timing(16.0), &impulse).err();
    assert!(
        error
            .unwrap()
            .to_string()
            .contains("the slicer has 6 levels")
    );

    started.block.mlsd.mode = Switch::Off;
    let error = started
        .stream
        .run(&mut started.block, &mut [0.0; 16])
        .unwrap_err();
    assert!(error.to_string().contains("mlsd: mode cannot change"));
}

#[derive(Debug, ami_derive::Params, ami_derive::Chain)]
struct Apart {
    dsp: ami_dsp::blocks::AdcEqualiser<-1, 2, 1>,
    filter: ami_dsp::blocks::LowPass<2>,
    mlsd: ami_dsp::blocks::Mlsd,
}

#[test]
fn a_block_between_the_dfe_and_the_detector_is_refused() {
    let impulse = Channel(&[0.05, 0.4, 0.2]).impulse(timing(16.0));
    let error = start::<Apart>("", timing(16.0), &impulse).err().unwrap();
    assert!(
        error.to_string().contains("directly after the DFE"),
        "{error}"
    );
}
