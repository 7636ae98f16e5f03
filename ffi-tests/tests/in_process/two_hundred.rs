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
            .symbols(1_000_000)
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
