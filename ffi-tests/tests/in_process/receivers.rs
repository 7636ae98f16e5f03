//! The ADC receiver, the mixed-signal one and the PCI Express pair on lossy links.

use std::path::Path;

use ami_host::{Channel, Device, Link, Modulation, Simulation};
use ami_lab::Lab;
use ami_report::Report;
use ami_sdk::__private::Problem;
use approx::assert_relative_eq;
use ffi_tests::{number, root, shared_data, sim, sim_spec};

use crate::kit;
use serde_json::Value;

fn adc_link(channel: Channel) -> Link {
    let [tx, rx] = ["tx_ffe", "rx_adc"].map(|model| Device::kit(kit(model)));
    Link::new(53.125e9)
        .tx(tx)
        .rx(rx)
        .channel(channel)
        .noise_density(8.2e-9)
}

/// Gives the SNR that Init returned.
fn predicted_snr(link: &Link) -> f64 {
    let rx = Device::kit(kit("rx_adc")).init_only();
    link.clone()
        .rx(rx)
        .symbols(100)
        .run()
        .unwrap()
        .returned("rx.dsp.snr_db")
        .unwrap()
}

#[track_caller]
fn assert_opens(link: &Link, least_snr: f64) -> Simulation {
    let (run, predicted) = (link.run().unwrap(), predicted_snr(link));
    assert!(
        run.errors == 0 && run.snr_db > least_snr && (run.snr_db - predicted).abs() < 1.0,
        "{predicted} dB by Init, {run:#?}"
    );
    run
}

#[test]
fn the_solver_reproduces_pychopmarg() {
    let Some(path) = shared_data("mmse_case.json") else {
        return;
    };
    let case: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let list = |key: &str| serde_json::from_value::<Vec<f64>>(case[key].clone()).unwrap();

    let problem = Problem {
        cursors: &list("h"),
        delay: number(&case, "/d") as usize,
        noise: &list("noise_autocorrelation"),
        symbol_power: number(&case, "/symbol_power"),
        ffe_limits: &[(-10.0, 10.0); 15],
        main_tap: 6,
        floating: &[],
        feedback: &[(1, (-10.0, 10.0))],
    };
    let solution = problem.solve().unwrap();
    assert_relative_eq!(
        solution.ffe[..],
        list("w")[..],
        epsilon = 1e-9,
        max_relative = 0.0
    );
    assert_relative_eq!(
        solution.dfe[..],
        list("b")[..],
        epsilon = 1e-9,
        max_relative = 0.0
    );
    assert_relative_eq!(
        solution.mean_square_error,
        number(&case, "/mse"),
        max_relative = 1e-9
    );
}

#[test]
fn the_adc_receiver_opens_the_backplane_with_its_crosstalk() {
    let Some(folder) = shared_data("channels/backplane_24db") else {
        return;
    };
    let open =
        |name: &str| Channel::open(folder.join(format!("DPO_10in_Meg7_{name}.s4p"))).unwrap();
    let link = ["FENG1415", "FENH1112", "NENF1112"]
        .map(open)
        .into_iter()
        .fold(adc_link(open("THRU")), Link::aggressor);
    assert_opens(&link, 26.0);
}

#[test]
fn the_adc_receiver_opens_35_db_in_either_modulation_and_follows_a_frequency_offset() {
    let link = adc_link(Channel::lossy_line(35.0));
    for link in [
        link.clone().ppm(200.0),
        link.clone().ppm(-200.0),
        link.modulation(Modulation::NRZ),
    ] {
        assert_opens(&link, 23.0);
    }
}

#[test]
fn the_adc_receiver_adapts_from_flat_taps() {
    assert_opens(
        &adc_link(Channel::lossy_line(15.0)).set("rx.dsp.start", "Given"),
        26.0,
    );
}

#[test]
fn the_mixed_signal_receiver_finds_its_codes_from_reset() {
    let [tx, rx] = ["tx_ffe", "rx_mixed_signal"].map(|model| Device::kit(kit(model)));
    let link = Link::new(28e9).tx(tx).rx(rx).symbols(50_000);

    let setting_after_reset = |loss_db: f64, ppm: f64| {
        let link = link.clone().channel(Channel::lossy_line(loss_db)).ppm(ppm);
        let solved = link.run().unwrap();
        let given = link.set("rx.start", "Given").run().unwrap();

        assert_eq!(given.errors, 0);
        assert!(given.snr_db > solved.snr_db - 1.5, "{given:#?}");
        given.returned("rx.ctle.setting").unwrap()
    };
    assert!(setting_after_reset(10.0, 200.0) < setting_after_reset(26.0, -200.0));
}

#[test]
fn the_search_comes_near_the_best_of_a_sweep() {
    let flags =
        "--rate 53.125G --loss 28 --symbols 100 --samples-per-ui 16 --init-only rx --tx {} --rx {}";
    let kits = ["tx_ffe", "rx_adc"].map(kit);
    let kits: Vec<&Path> = kits.iter().map(|path| &**path).collect();
    let sweep = "--set rx.ctle.mode=Fixed --set rx.Ignore_Bits=0 --sweep rx.ctle.g_dc=-20:4:0 --sweep rx.ctle.g_dc2=-6:3:0";

    let snr = |run: &Value| number(run, "/rx/values/dsp.snr_db");
    let runs = sim(root(), &format!("{flags} {sweep}"), &kits);
    let best = runs["runs"]
        .as_array()
        .unwrap()
        .iter()
        .map(snr)
        .fold(0.0, f64::max);
    assert!(
        snr(&sim(root(), flags, &kits)) > best - 0.1 && runs["runs"][0]["ignored_symbols"] == 4
    );
}

#[test]
fn the_pcie_pair_opens_a_long_board() {
    let [tx, rx] = ["pcie5_tx", "pcie5_rx"].map(|model| Device::kit(kit(model)));
    let board = shared_data("channels/board_40ghz/example2_THRU.s4p")
        .map(|path| Channel::open(path).unwrap());

    for channel in board.into_iter().chain([Channel::lossy_line(28.0)]) {
        let run = Link::new(32e9)
            .tx(tx.clone())
            .rx(rx.clone())
            .channel(channel)
            .run()
            .unwrap();
        assert!(
            run.errors == 0 && run.eye_height > 0.015 && run.statistical.eye_height > 0.0,
            "{run:#?}"
        );
    }
}

#[test]
fn the_summary_gives_a_held_output_no_width() {
    let sim = sim_spec(
        root(),
        "--rate 53G --symbols 1000 --rx {}",
        &[&kit("rx_adc")],
    )
    .unwrap();
    let text = Lab::in_process().simulate(&sim).unwrap().text();
    assert!(
        text.contains("none, as the receiver holds its output"),
        "{text}"
    );
}
