//! The examples for 200 Gb/s.

use ami_host::{Channel, Device, Fec, Link, Simulation, WarningCode};
use ffi_tests::shared_data;

use crate::kit;

const RATE: f64 = 106.25e9;

fn link() -> Link {
    let [tx, rx] = ["tx_200g", "rx_200g"].map(|model| Device::kit(kit(model)));
    Link::new(RATE).tx(tx).rx(rx).samples_per_ui(16)
}

fn counted_over_statistical(run: &Simulation) -> f64 {
    run.slicer_errors as f64 / run.symbols as f64 / run.statistical.error_rate
}

#[test]
fn mlsd_has_a_fifth_of_the_errors_and_the_statistical_flow_knows() {
    let link = link()
        .channel(Channel::lossy_line(40.0))
        .set("rx.noise.density", 1.5e-8)
        .fec(Fec::Kp4, 1)
        .symbols(1_000_000);
    let [off, on] = ["Off", "On"].map(|mode| link.clone().set("rx.mlsd.mode", mode).run().unwrap());

    assert!((500..2000).contains(&off.errors), "{off:#?}");
    assert!(on.errors > 0 && 5 * on.errors < off.errors, "{on:#?}");
    for run in [&off, &on] {
        assert!(
            (0.1..10.0).contains(&counted_over_statistical(run)),
            "{run:#?}"
        );
        let mut codes = run.warnings.iter().map(|warning| warning.code);
        assert!(codes.all(|code| code != WarningCode::NotLocked), "{run:#?}");
    }

    let [off, on] = [off, on].map(|run| run.fec.unwrap().codeword_error_rate.unwrap());
    assert!(on < off);
}

#[test]
fn the_statistical_flow_has_the_transmitters_noise_whatever_its_taps() {
    for ([second, first, post], sndr_db) in [
        ([0.04, -0.22, -0.2], 31.0),
        ([0.0, -0.3, -0.1], 28.5),
        ([0.0, 0.0, 0.0], 21.0),
    ] {
        let run = link()
            .channel(Channel::lossy_line(25.0))
            .set("tx.ffe.taps.-2", second)
            .set("tx.ffe.taps.-1", first)
            .set("tx.ffe.taps.1", post)
            .set("tx.noise.sndr_db", sndr_db)
            .set("rx.mlsd.mode", "Off")
            .symbols(200_000)
            .run()
            .unwrap();
        let bursts: usize = run.bursts.iter().sum();
        let expected = run.statistical.error_rate * run.symbols as f64;
        assert!(bursts > 20, "{run:#?}");
        assert!((0.5..2.5).contains(&(bursts as f64 / expected)), "{run:#?}");
    }
}

#[test]
fn the_pair_opens_a_cascade_of_measured_parts() {
    let Some(folder) = shared_data("channels/parts_67ghz") else {
        return;
    };
    let parts = ["module_board_70ghz.s4p", "rf_cable_67ghz.s4p"]
        .map(|name| Channel::open(folder.join(name)).unwrap());
    let cascade = parts.iter().cycle().take(6).cloned();

    let run = cascade
        .fold(link(), Link::channel)
        .ppm(100.0)
        .run()
        .unwrap();
    assert!(run.channel_loss_db > 25.0 && run.errors == 0, "{run:#?}");
}

#[test]
fn the_transmitter_has_the_r_lm_that_it_declares_whatever_its_dac() {
    let model = linked_models::MODELS
        .iter()
        .find(|(name, _)| *name == "tx_200g")
        .unwrap()
        .1;
    for (r_lm, bits, bow_inl) in [
        (0.95, 7, 0.0),
        (0.92, 7, 1.5),
        (1.0, 6, 0.0),
        (0.8, 4, -0.3),
    ] {
        let harness = ami_sdk::testing::Harness::new(model).timing(RATE, 16.0);
        let harness = harness
            .set("ffe.mode", "Off")
            .set("noise.included", "False")
            .set("levels.r_lm", r_lm);
        let mut lane = harness
            .set("dac.bits", bits)
            .set("dac.bow_inl", bow_inl)
            .init()
            .unwrap();
        let [v0, v1, v2, v3] = [-0.5, -0.5 / 3.0, 0.5 / 3.0, 0.5].map(|level| {
            let mut wave = [level; 400];
            lane.get_wave(&mut wave).unwrap();
            wave[399]
        });

        // As IEEE 802.3 defines it.
        let middle = (v0 + v3) / 2.0;
        let shares = [(v1 - middle) / (v0 - middle), (v2 - middle) / (v3 - middle)];
        let found = shares.map(|share| (3.0 * share).min(2.0 - 3.0 * share));
        assert!(
            (found[0].min(found[1]) - r_lm).abs() < 1e-9,
            "{found:?} for {r_lm}"
        );
    }
}

#[test]
fn the_readme_has_the_receivers_own_file() {
    let readme = include_str!("../../../README.md");
    let source = include_str!("../../../example-models/rx_200g/src/lib.rs");
    let code = &source[source.find("use ami_sdk").unwrap()..];
    assert!(
        readme.contains(&format!("```rust\n{code}```")),
        "put example-models/rx_200g/src/lib.rs, from its `use` line on, into README.md"
    );
}

#[test]
fn the_readmes_receiver_runs_a_million_symbols_on_a_28_db_line() {
    let run = |link: Link| {
        let line = link.channel(Channel::lossy_line(28.0));
        line.symbols(1_000_000).run().unwrap()
    };
    let alone = run(Link::new(RATE).rx(Device::kit(kit("rx_200g"))));
    assert!(alone.errors == 0 && alone.warnings.is_empty(), "{alone:#?}");
    let pair = run(link());
    assert!(pair.errors == 0 && pair.warnings.is_empty(), "{pair:#?}");
    assert_eq!(run(link().samples_per_ui(32)).errors, 0);
}
