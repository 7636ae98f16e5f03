//! An author's part in the place of one of the SDK's.

use ami_sdk::blocks::SnrMeter;
use ami_sdk::{parts::*, prelude::*};

use crate::link::{LINK, Link, PAM4, WithDetector, bits};
use crate::own_dfe::OwnDfe;

fn mean(numbers: &[f64]) -> f64 {
    numbers.iter().sum::<f64>() / numbers.len() as f64
}

#[test]
fn a_dfe_from_the_parts_gives_the_same_bits_as_the_block() {
    for samples_per_ui in [32.0, 13.37] {
        let link = Link {
            samples_per_ui,
            ppm: 300.0,
            ..LINK
        };
        let wave = link.wave(6000);
        let mut block = link.start::<Dfe<5>>("");
        let mut own = link.start::<OwnDfe>("");

        assert_eq!(bits(&own.impulse), bits(&block.impulse));
        assert!(bits(&own.run(&wave)) == bits(&block.run(&wave)));
        assert!(bits(own.stream.ticks_mut()) == bits(block.stream.ticks_mut()));
        assert_eq!(bits(&own.block.taps), bits(&block.block.taps));
    }
}

/// Votes only on rising edges, against a threshold of its own.
#[derive(Params)]
struct RisingEdges {
    #[ami(range = -0.2..=0.2)]
    threshold: f64,
}

impl PhaseDetector for RisingEdges {
    fn vote(&mut self, previous: &Symbol, symbol: &Symbol) -> f64 {
        if symbol.decision <= previous.decision {
            return 0.0;
        }
        (self.threshold - symbol.edge).signum()
    }
}

#[test]
fn a_phase_detector_of_ones_own_sets_the_phase() {
    let link = Link {
        cursors: &[1.0],
        ..LINK
    };
    let phase_at = |threshold: f64| {
        let settings = format!("(mode Off) (cdr (detector (threshold {threshold})))");
        let mut dfe = link.start::<Dfe<5, WithDetector<RisingEdges>>>(&settings);
        dfe.run(&link.wave(3000));
        mean(&dfe.phases()[2000..])
    };

    // An edge is 3t² - 2t³ - 0.5, which is 0.148 V at 0.1 UI after its middle.
    assert!((phase_at(0.148) - phase_at(0.0) - 0.1).abs() < 0.005);
}

#[test]
fn init_returns_the_dither_of_ones_own_detector_and_of_latency() {
    #[derive(Parts)]
    struct Silicon {
        detector: RisingEdges,
        filter: Voting,
    }

    #[derive(Params, Chain)]
    struct Receiver {
        #[ami(with(cdr.step(default = 0.02), cdr.order(default = 1)))]
        dfe: Dfe<5, Silicon>,
    }

    for latency in [0, 3, 6] {
        let mut rx = LINK.start::<Receiver>(&format!("(dfe (cdr (filter (latency {latency}))))"));
        rx.run(&LINK.wave(20_000));
        let phases = &rx.phases()[4000..];
        let middle = mean(phases);
        let squares: Vec<f64> = phases
            .iter()
            .map(|phase| (phase - middle).powi(2))
            .collect();

        let ClockBudget {
            sigma_ui, bound_ui, ..
        } = rx.block.dfe.cdr.budget;
        let ratio = sigma_ui.hypot(bound_ui / 3f64.sqrt()) / mean(&squares).sqrt();
        assert!((0.7..1.5).contains(&ratio), "{latency}: {ratio}");
    }
}

#[derive(Params)]
struct NoNumber;

impl PhaseDetector for NoNumber {
    fn vote(&mut self, _: &Symbol, _: &Symbol) -> f64 {
        f64::NAN
    }
}

#[test]
fn a_vote_that_is_no_number_is_an_error() {
    let error = LINK
        .start::<Cdr<WithDetector<NoNumber>>>("")
        .try_run(&LINK.wave(9), 99)
        .unwrap_err();
    assert!(error.to_string().contains("the phase detector voted NaN"));
}

/// Reads its data a fixed time away from the clock's instant.
#[derive(Params)]
struct Skewed {
    skew_ui: f64,
}

impl Sampler for Skewed {
    fn data(&mut self, wave: &Window) -> f64 {
        wave.at(self.skew_ui)
    }

    fn reach_ui(&self) -> f64 {
        self.skew_ui.abs()
    }
}

#[derive(Params, Chain)]
#[ami(control = keep, every_ui = 10)]
struct Recorder<B: Block + Params> {
    block: B,
    #[ami(skip)]
    symbols: Vec<Symbol>,
}

fn keep<B: Block + Params>(recorder: &mut Recorder<B>, symbols: &[Symbol]) {
    recorder.symbols.extend(symbols);
}

#[test]
fn a_sampler_reads_the_wave_where_it_asks_to_however_that_is_cut() {
    #[derive(Parts)]
    struct Silicon {
        detector: Alexander,
        sampler: Skewed,
    }

    type Sampled = Recorder<Cdr<Silicon>>;
    let wave = LINK.wave(400);

    for skew_ui in [-0.25, 0.25] {
        for call in [1, 37, 6400] {
            let mut cdr = LINK.start::<Sampled>(&format!("(block (sampler (skew_ui {skew_ui})))"));
            cdr.try_run(&wave, call).unwrap();
            assert!(cdr.block.symbols.len() > 380);

            for symbol in &cdr.block.symbols[1..] {
                let position = (symbol.time * crate::link::RATE + skew_ui) * LINK.samples_per_ui;
                let before = wave[position as usize];
                let expected = before + position.fract() * (wave[position as usize + 1] - before);
                assert!((symbol.sample - expected).abs() < 1e-8);
            }
        }
    }
}

#[derive(Params)]
struct StuckHigh;

impl Slicer for StuckHigh {
    const POWER: f64 = 0.25;

    fn start(&mut self, _: f64) {}

    fn slice(&mut self, _: f64) -> Decision {
        Decision {
            symbol: 0.5,
            error: 0.0,
        }
    }
}

#[test]
fn the_adc_equaliser_takes_the_decisions_of_an_authors_slicer() {
    let mut adc = LINK.start::<Recorder<AdcEqualiser<-1, 2, 1, StuckHigh>>>("");
    adc.run(&LINK.wave(200));
    assert!(adc.block.symbols.len() > 180);
    assert!(
        adc.block
            .symbols
            .iter()
            .all(|symbol| symbol.decision == 0.5)
    );
}

#[derive(Params, Chain)]
struct Metered {
    agc: Agc,
    dfe: Dfe<4, Pam4>,
    meter: SnrMeter,
}

#[test]
fn a_pam4_slicer_tells_the_blocks_before_and_after_it() {
    let link = Link {
        cursors: &[0.5],
        levels: PAM4,
        ..LINK
    };
    let mut chain = link.start::<Metered>("");
    let first_gain_db = chain.block.agc.gain_db.value;
    chain.run(&link.wave(20_000));

    // Reckoned as NRZ, the gain would start 2.6 dB low and the SNR would read 6 dB.
    assert!((chain.block.agc.gain_db.value - first_gain_db).abs() < 0.2);
    assert!(chain.block.meter.snr_db() > 25.0);
}

#[derive(Params)]
struct ByHand {
    agc: Agc,
    dfe: Dfe<4, Pam4>,
}

impl Block for ByHand {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.agc.init(init)?;
        self.dfe.init(init)
    }

    fn process(&mut self, _: &mut [f64], _: &mut Stream) -> Result<()> {
        Ok(())
    }
}

#[test]
fn a_block_that_could_not_be_told_gets_a_warning() {
    let log = LINK.start::<ByHand>("").log;
    assert!(
        log.concat()
            .contains("reckoned with 2 levels, but the slicer has 4")
    );
}

#[derive(Params, Chain)]
struct AfterAdc {
    dsp: AdcEqualiser<-2, 6, 1, Nrz>,
    echo: Ffe<-1, 1>,
}

#[test]
fn the_snr_follows_a_block_after_the_adc() {
    let alone = LINK.start::<AdcEqualiser<-2, 6, 1, Nrz>>("").snr_db;
    let delayed = LINK.start::<AfterAdc>("").snr_db;
    let echoed = LINK.start::<AfterAdc>("(echo (taps (1 0.25)))").snr_db;

    assert!(
        alone > 35.0 && (delayed - alone).abs() < 0.1,
        "{alone} {delayed}"
    );
    assert!((echoed - 20.0 * 4f64.log10()).abs() < 0.1, "{echoed}");
}

fn refusal_of_an_adc_with<D: PhaseDetector>() -> String {
    let mut impulse = [1e12; 64];
    let mut log = Vec::new();
    let mut init = Init::new(&mut impulse, 64, LINK.timing(), &mut log);

    let error = AdcEqualiser::<-1, 2, 1, WithDetector<D>>::from_tree("")
        .unwrap()
        .init(&mut init)
        .unwrap_err();
    error.to_string()
}

#[test]
fn an_adc_refuses_a_detector_that_needs_edges() {
    assert!(refusal_of_an_adc_with::<Alexander>().contains("LinearMuellerMuller"));

    // This one does not say whether it reads them.
    assert!(refusal_of_an_adc_with::<RisingEdges>().contains("needs edge samples"));
}

#[derive(Params)]
struct DividesByZero;

impl AdaptationRule for DividesByZero {
    fn change(&self, _: f64, _: f64, _: f64) -> f64 {
        f64::NAN
    }
}

impl LoopFilter for DividesByZero {
    fn update(&mut self, _: f64, _: LoopGains) -> f64 {
        f64::NAN
    }
}

#[test]
#[should_panic = "the adaptation rule gave NaN"]
fn nan_from_a_rule_is_named() {
    #[derive(Parts)]
    struct Silicon {
        rule: DividesByZero,
    }

    LINK.start::<Dfe<2, Silicon>>("").run(&LINK.wave(20));
}

#[test]
fn nan_from_a_loop_filter_is_named() {
    #[derive(Parts)]
    struct Silicon {
        filter: DividesByZero,
    }

    let mut cdr = LINK.start::<Cdr<Silicon>>("");
    let error = cdr.try_run(&LINK.wave(20), 5000).unwrap_err();
    assert!(error.to_string().contains("loop filter"));
}
