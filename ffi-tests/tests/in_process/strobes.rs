//! Forwarded clocks and single-ended links.

use ami_host::{Channel, Device, Link};
use approx::assert_abs_diff_eq;
use ffi_tests::{Kits, MATCHED, assert_refused, number, root, sim};

use crate::kit;

fn memory() -> Link {
    Link::new(6.4e9)
        .channel(Channel::lossy_line(8.0))
        .rx(Device::kit(kit("ddr5_rx")))
        .symbols(10_000)
}

#[test]
fn jitter_that_strobe_and_data_share_is_tracked() {
    let steady = memory().run().unwrap();
    let jittered = memory()
        .set("tx.Tx_Sj", "0.8UI")
        .set("tx.Tx_Sj_Frequency", "20MHz");
    assert!(steady.errors == 0 && jittered.run().unwrap().errors > 1000);

    for link in [
        jittered.clone().ideal_strobe(),
        jittered
            .clone()
            .ideal_strobe()
            .set("rx.Rx_Use_Clock_Input", "Times"),
        jittered
            .clone()
            .ideal_strobe()
            .set("rx.Rx_Use_Clock_Input", "Times")
            .skew(1e-12),
        jittered.clone().ideal_strobe().ppm(500.0),
        jittered.strobe(Device::kit(kit("gain"))),
    ] {
        let run = link.run().unwrap();
        assert!(
            run.errors == 0 && run.eye_height > 0.95 * steady.eye_height,
            "{run:#?} {steady:#?}"
        );
    }
}

#[test]
fn skew_closes_the_eye_in_both_flows_and_the_next_symbol_does_not_open_it() {
    let flags = "--rate 6.4G --loss 8 --symbols 5000 --rx {} --strobe ideal --sweep skew=-1UI:0.25UI:1UI --sweep rx.Rx_Use_Clock_Input=Times,Wave";
    let result = sim(root(), flags, &[&kit("ddr5_rx")]);

    for run in result["runs"].as_array().unwrap() {
        let [height, statistical] =
            ["/eye_height", "/statistical/eye_height"].map(|figure| number(run, figure));
        let skew: f64 = run["settings"]["skew"]
            .as_str()
            .unwrap()
            .trim_end_matches("UI")
            .parse()
            .unwrap();
        assert_eq!(height > 0.0, skew.abs() < 0.5, "{run}");
        assert_abs_diff_eq!(height, statistical, epsilon = 0.05);
    }
}

#[test]
fn an_ideal_strobe_gives_one_tick_an_edge_under_noise_and_any_skew() {
    let link = memory()
        .ideal_strobe()
        .set("rx.Rx_Use_Clock_Input", "Times");
    assert_eq!(link.clone().noise_density(3e-6).run().unwrap().errors, 0);

    for skew_ui in [-40.0, 3.0, 99.0] {
        let run = link.clone().skew(skew_ui / 6.4e9).run().unwrap();
        assert!(run.errors.abs_diff(5000) < 300);
    }
}

#[test]
fn the_ticks_of_a_strobes_receiver_are_the_instants() {
    let link = memory().set("rx.Rx_Use_Clock_Input", "Times");
    let recovered = link
        .clone()
        .strobe(Device::kit(kit("retimer_rx")))
        .set("strobe.dfe.mode", "Off");
    assert!(recovered.run().unwrap().eye_height > 0.9 * memory().run().unwrap().eye_height);

    let silent = link.strobe(Device::kit(kit("gain"))).run();
    assert!(silent.unwrap_err().to_string().contains("gives no ticks"));
}

#[test]
fn a_single_ended_link_has_one_legs_swing_and_its_middle_as_dc_offset() {
    // 0 or 1.1 V through 34 ohms, into 48 ohms to 1.1 V.
    let kits = Kits::new();
    let mut leg = MATCHED;
    (leg.volts, leg.ohms) = (1.1, 34.0);
    let tx = kits.add("tx", leg, "");
    let link = memory().tx(tx).set("rx.dfe.mode", "Off");
    let (low, high) = (1.1 * 34.0 / (34.0 + 48.0), 1.1);

    let short = Link::new(1e9)
        .channel(Channel::lossy_line(0.0))
        .symbols(500)
        .rx(Device::kit(kit("ddr5_rx")));
    let short = short
        .tx(Device::kit(kits.file("tx.ibs")))
        .set("rx.dfe.mode", "Off");
    let run = short.run().unwrap();
    assert_abs_diff_eq!(run.eye_height, high - low, epsilon = 2e-3);
    assert_abs_diff_eq!(
        run.returned("rx.vref.volts").unwrap(),
        (low + high) / 2.0,
        epsilon = 0.0055 / 2.0
    );

    let with_reference = |volts: f64| {
        let fixed = link.clone().set("rx.vref.mode", "Fixed");
        fixed.set("rx.vref.volts", volts).run().unwrap().errors
    };
    assert!(with_reference(0.78) == 0 && with_reference(0.4) > 4000);

    let beyond = link.set("rx.DC_Offset", 1.5).run().unwrap();
    assert!(
        beyond.returned("rx.vref.volts") == Some(1.1)
            && beyond.models[1].message.contains("400.0 mV from")
    );
}

#[test]
fn a_strobe_needs_a_receiver_that_takes_it() {
    let [memory, plain] = ["ddr5_rx", "gain"].map(kit);
    for (rx, flags, cause) in [
        (
            &plain,
            "--strobe ideal",
            "needs a receiver with Rx_Use_Clock_Input",
        ),
        (
            &memory,
            "--strobe ideal --set rx.Rx_Use_Clock_Input=None",
            "takes no strobe",
        ),
        (&memory, "--strobe ideal --skew 0.1", "like 5ps or 0.1UI"),
        (&memory, "--sweep skew=1ps,2ps", "a skew needs a strobe"),
    ] {
        assert_refused(
            root(),
            &format!("--rate 6.4G --rx {{}} {flags}"),
            &[rx],
            2,
            cause,
        );
    }
}

#[test]
fn the_strobes_receiver_is_given_its_time_to_settle() {
    let kits = Kits::new();
    let slow = kits.add(
        "rx",
        MATCHED,
        "(Ignore_Bits (Usage Info) (Type Integer) (Value 50000))",
    );

    let ignored = |link: Link| link.symbols(1000).run().unwrap().ignored_symbols;
    let with_wave = memory().set("rx.Rx_Use_Clock_Input", "Wave");
    assert_eq!(ignored(with_wave.strobe(slow)), ignored(memory()) + 50_000);
}
