//! The buffers and packages of the .ibs files.

use std::f64::consts::TAU;
use std::fs;
use std::path::PathBuf;

use ami_host::{Channel, Corner, Device, Link, Part, WarningCode};
use ami_lab::{Lab, Models, Plan};
use ami_report::Report;
use approx::assert_abs_diff_eq;
use ffi_tests::{
    Kits, Leg, MATCHED, assert_refused, cursor_text, edit, lossless, number, python_script, run,
    shared_data, sim, sim_spec, touchstone,
};
use serde_json::json;

fn assert_height(link: Link, volts: f64, epsilon: f64) {
    let run = link.run().unwrap();
    assert_abs_diff_eq!(run.eye_height, volts, epsilon = epsilon);
    assert_abs_diff_eq!(run.statistical.eye_height, volts, epsilon = epsilon);
    assert_abs_diff_eq!(run.channel_loss_db, 0.0);
}

fn resistor(ohms: f64) -> Leg {
    Leg { ohms, ..MATCHED }
}

#[test]
fn resistive_ends_divide_the_swing_at_each_corner() {
    let kits = Kits::new();
    let mut driver = MATCHED;
    (driver.volts, driver.ohms, driver.package) = (0.9, 40.0, [5.0, 0.0, 0.0]);
    let tx = kits.add("tx", driver, "");
    let link = lossless().tx(tx).rx(kits.add("rx", resistor(75.0), ""));

    assert_height(link.clone(), 2.0 * 0.9 * 75.0 / (40.0 + 5.0 + 75.0), 1e-4);
    assert_height(
        link.clone().corner(Corner::Slow),
        2.0 * 0.81 * 90.0 / (48.0 + 5.0 + 90.0),
        1e-4,
    );
    assert_height(link.clone().without(Part::Analog), 1.0, 1e-9);

    edit(
        &kits.file("tx.ibs"),
        "model_name\nA1 lane_p tx",
        "model_name R_pin L_pin C_pin\nA1 lane_p tx 20 0 0",
    );
    let leg = |package: f64| 0.9 * 75.0 / (40.0 + package + 75.0);
    assert_height(link, leg(20.0) + leg(5.0), 1e-4);

    let slow = sim(
        kits.folder(),
        "--rate 10G --symbols 100 --tx tx.ibs --corner slow",
        &[],
    );
    assert!(
        slow["tx"]["message"]
            .as_str()
            .unwrap()
            .contains("(process \"ss\")"),
        "{slow}"
    );
}

#[test]
fn a_capacitive_end_gives_the_eye_of_one_pole() {
    let kits = Kits::new();
    let mut load = MATCHED;
    load.c_comp = 2e-12;
    let link = lossless().samples_per_ui(256).rx(kits.add("rx", load, ""));

    // 2 pF on 25 ohms is half a UI.
    assert_height(
        link.phase(ami_host::Phase::Best),
        1.0 - 2.0 * (-2f64).exp(),
        0.004,
    );
}

fn line_of_1_ns() -> String {
    touchstone(4, 50e6, |_, low, high| {
        (f64::from([(1, 2), (3, 4)].contains(&(low, high))), 1e-9)
    })
}

#[test]
fn a_line_between_mismatched_ends_has_its_first_echo() {
    let kits = Kits::new();
    let mut driver = resistor(25.0);
    driver.edge = 30e-12;
    let tx = kits.add("tx", driver, "");
    let link = Link::new(4e9)
        .symbols(100)
        .channel(Channel::parse("line.s4p", &line_of_1_ns()).unwrap());
    let rx = kits.add("rx", resistor(100.0), "");
    let run = link.tx(tx).rx(rx).run().unwrap();

    // The ends reflect -1/3 and 1/3, and a round trip takes 8 UI.
    let pulse = run.responses[0].pulse();
    let main = 2.0 * 50.0 / 75.0 * (1.0 + 1.0 / 3.0);
    for (cursor, volts) in [(0, main), (4, 0.0), (8, -main / 9.0), (16, main / 81.0)] {
        assert_abs_diff_eq!(pulse.cursor(pulse.peak(), cursor), volts, epsilon = 0.002);
    }
}

#[test]
fn a_ts4file_stands_in_for_the_buffer() {
    let kits = Kits::new();
    fs::write(kits.file("die.s4p"), line_of_1_ns()).unwrap();
    let info =
        |name: &str, value: f64| format!("({name} (Usage Info) (Type Float) (Value {value}))");
    let file = "(Ts4file (Usage Info) (Type String) (Value \"die.s4p\"))";
    let settled = |link: Link| link.run().unwrap().responses[0].gains()[0].1;

    let unlike = Leg {
        volts: 3.0,
        ohms: 7.0,
        ..MATCHED
    };
    for (tx_r, volts) in [(info("Tx_R", 50.0), 0.4), (String::new(), 0.8)] {
        let tx = kits.add("tx", unlike, &format!("{file}{}{tx_r}", info("Tx_V", 0.4)));
        assert_abs_diff_eq!(
            settled(lossless().tx(tx)),
            20.0 * f64::log10(volts),
            epsilon = 0.01
        );
    }
    let rx = kits.add("rx", unlike, &format!("{file}{}", info("Rx_R", 150.0)));
    assert_abs_diff_eq!(
        settled(lossless().rx(rx)),
        20.0 * 1.5f64.log10(),
        epsilon = 0.01
    );
}

#[test]
fn an_impulse_response_is_taken_to_include_the_ends() {
    let kits = Kits::new();
    let link = Link::new(10e9)
        .symbols(100)
        .channel(Channel::parse("h.csv", &cursor_text(&[0.6])).unwrap());
    let mut driver = MATCHED;
    driver.volts = 0.4;
    let run = link.tx(kits.add("tx", driver, "")).run().unwrap();

    assert_abs_diff_eq!(run.eye_height, 0.6, epsilon = 1e-9);
    assert!(run.notes[0].contains("include the analog ends"), "{run:?}");
}

fn assert_agrees_with_scikit_rf(files: &[PathBuf], rate: f64) {
    let Some(mut script) = python_script("skrf_pulse.py", "skrf") else {
        return;
    };
    let tx = Leg {
        volts: 0.9,
        ohms: 35.0,
        c_comp: 0.3e-12,
        edge: 0.45 / rate,
        package: [0.5, 0.3e-9, 0.15e-12],
    };
    let rx = Leg {
        ohms: 70.0,
        c_comp: 0.4e-12,
        package: [0.3, 0.2e-9, 0.1e-12],
        ..MATCHED
    };

    // The ramp's time includes the pole of C_comp into 50 ohms.
    let of_the_pole = 4f64.ln() * tx.c_comp * tx.ohms * 50.0 / (tx.ohms + 50.0);
    let edge_sigma = (tx.edge.powi(2) - of_the_pole.powi(2)).sqrt() / 1.6832;
    let [of_tx, of_rx] = [tx, rx].map(|Leg { volts, ohms, c_comp, package: [r_pkg, l_pkg, c_pkg], .. }| {
        json!({ "volts": volts, "ohms": ohms, "c_comp": c_comp, "r_pkg": r_pkg, "l_pkg": l_pkg, "c_pkg": c_pkg })
    });
    let case = json!({ "files": files, "tx": of_tx, "rx": of_rx, "edge_sigma": edge_sigma, "rate": rate, "samples_per_ui": 32 });
    let theirs: Vec<f64> =
        serde_json::from_value(run(script.arg(case.to_string())).exits(0).json()).unwrap();

    let kits = Kits::new();
    let link = Link::new(rate)
        .symbols(100)
        .tx(kits.add("tx", tx, ""))
        .rx(kits.add("rx", rx, ""));
    let link = files.iter().fold(link, |link, file| {
        link.channel(Channel::open(file).unwrap())
    });
    let ours = link.run().unwrap().responses[0].pulse();

    // Theirs is one period of a response that repeats. Ours begins 8 UI earlier, and so ends earlier.
    let peak = theirs.iter().copied().fold(0.0, f64::max);
    let gaps = (32..theirs.len() - 10 * 32)
        .map(|row| (ours.at((row + 8 * 32) as f64) - theirs[row]).abs());
    let worst = gaps.fold(0.0, f64::max) / peak;
    println!("{files:?}: within {:.3}% of the peak", 100.0 * worst);
    assert!(peak > 0.01 && worst < 0.01, "{files:?}: {worst}");
}

#[test]
#[ignore = "it needs Python's scikit-rf; .ci/run includes it"]
fn reflecting_files_on_different_grids_agree_with_scikit_rf() {
    let folder = tempfile::tempdir().unwrap();
    let files = [(20e6, 1.3e-9), (100e6, 0.7e-9)].map(|(step, delay)| {
        let text = touchstone(4, step, |hertz, low, high| match (low, high) {
            (1, 2) | (3, 4) => (
                0.85 * 10f64.powf(-0.025 * hertz / 1e9),
                delay + low as f64 * 2e-12,
            ),
            _ if low == high => (0.12, 0.1e-9 * low as f64),
            _ => (hertz / 1e12, 0.4e-9),
        });
        let path = folder.path().join(format!("{step}.s4p"));
        fs::write(&path, text).unwrap();
        path
    });
    assert_agrees_with_scikit_rf(&files[..1], 16e9);
    assert_agrees_with_scikit_rf(&files, 16e9);
}

#[test]
#[ignore = "it needs Python's scikit-rf; .ci/run includes it"]
fn real_channels_and_their_cascade_agree_with_scikit_rf() {
    let Some(folder) = shared_data("channels") else {
        return;
    };
    let files = [
        "backplane_24db/DPO_10in_Meg7_THRU.s4p",
        "c2c_12db/C2C_PCB_SYSVIA_12dB_thru.s4p",
    ]
    .map(|name| folder.join(name));
    assert_agrees_with_scikit_rf(&files[..1], 28e9);
    assert_agrees_with_scikit_rf(&files[1..], 28e9);
    assert_agrees_with_scikit_rf(&files, 16e9);
}

#[test]
fn a_series_model_between_the_pins_terminates_the_pair() {
    let open = Leg {
        ohms: 1e12,
        ..MATCHED
    };
    let table = "[Series Current]\n-1 -0.02 NA NA\n1 0.02 NA NA";

    for (end, leg, parts, volts) in [
        ("rx", open, "[R Series] 100 NA NA", 1.0),
        ("rx", open, table, 2.0 * 25.0 / 75.0),
        ("rx", MATCHED, "[R Series] 100 NA NA", 2.0 * 25.0 / 75.0),
        ("tx", MATCHED, "[R Series] 100 NA NA", 2.0 * 25.0 / 75.0),
        ("rx", MATCHED, "[L Series] 1n NA NA", 1.0),
    ] {
        let kits = Kits::new();
        let device = kits.add(end, leg, "");
        let file = kits.file(&format!("{end}.ibs"));
        edit(
            &file,
            "A1 A2 0 0\n",
            "A1 A2 0 0\n[Series Pin Mapping] pin_2 model_name\nA2 A1 across\n",
        );
        edit(
            &file,
            "[End]",
            &format!("[Model] across\nModel_type Series\n{parts}\n[End]"),
        );

        let link = if end == "tx" {
            lossless().tx(device)
        } else {
            lossless().rx(device)
        };
        assert_height(link.clone(), volts, 1e-3);
        let unused = link.run().unwrap().not_modelled.concat();
        assert_eq!(
            unused.contains("series model across"),
            parts.contains("[L Series]")
        );
    }
}

fn single_ended(kits: &Kits, end: &str) -> Device {
    let device = kits.add(end, MATCHED, "");
    let pair = "[Diff Pin] inv_pin vdiff tdelay_typ\nA1 A2 0 0\n";
    edit(&kits.file(&format!("{end}.ibs")), pair, "");
    device
}

#[test]
fn a_pin_without_a_partner_swings_half_as_far_and_warns_only_beside_a_paired_receiver() {
    let kits = Kits::new();
    let link = lossless().tx(single_ended(&kits, "tx"));
    assert_height(link.clone(), 0.5, 1e-3);
    assert_eq!(link.run().unwrap().warnings, []);

    let paired = link.clone().rx(kits.add("rx", MATCHED, "")).run().unwrap();
    assert_eq!(paired.warnings[0].code, WarningCode::AnalogEnds);

    let link = link.rx(single_ended(&kits, "rx"));
    assert_eq!(link.run().unwrap().warnings, []);
    kits.add("tx", MATCHED, "");
    assert_height(link.clone(), 0.5, 1e-3);
    assert_eq!(link.run().unwrap().warnings, []);
}

#[test]
fn a_single_ended_link_takes_one_lane_of_a_bus() {
    let kits = Kits::new();
    single_ended(&kits, "tx");
    single_ended(&kits, "rx");

    // Each lane has its near and its far port. The last bus numbers its second lane from the far end.
    for lanes in [
        &[[1, 2], [3, 4]][..],
        &[[1, 3], [2, 4]],
        &[[1, 4], [2, 5], [3, 6]],
        &[[1, 4], [3, 2]],
    ] {
        let name = format!("bus.s{}p", 2 * lanes.len());
        let place = |port: usize| lanes.concat().iter().position(|own| *own == port).unwrap();
        let bus = touchstone(2 * lanes.len(), 100e6, |_, low, high| {
            let [low, high] = [low, high].map(place);
            match (low / 2 == high / 2, low % 2 == high % 2) {
                (true, true) => (0.0, 0.0),
                (true, false) => (0.8, 1e-9),
                (false, true) => (0.02, 0.1e-9),
                (false, false) => (0.05, 1e-9),
            }
        });
        fs::write(kits.file(&name), bus).unwrap();

        let run = |flags: &str| {
            let link = "--rate 5G --symbols 100 --tx tx.ibs --rx rx.ibs --channel";
            sim(kits.folder(), &format!("{link} {name} {flags}"), &[])
        };
        let order = format!(
            "--ports {},{}:{},{}",
            lanes[0][0], lanes[1][0], lanes[0][1], lanes[1][1]
        );
        for flags in ["", "--without analog", &order] {
            assert_abs_diff_eq!(
                number(&run(flags), "channel_loss_db"),
                -20.0 * 0.8f64.log10(),
                epsilon = 1e-6
            );
        }

        // Every path has one shape, so each neighbour takes a share of the eye.
        let worst = |flags: &str| number(&run(flags), "/statistical/worst_case_eye_height");
        let alone = worst("");
        let far_end = (lanes.len() - 1) as f64 * 0.05 / 0.8;
        let near_end = format!("--aggressor {}", lanes[1][1]);
        for (flags, share) in [("--aggressor lanes", far_end), (&near_end, 0.02 / 0.8)] {
            let taken = 1.0 - worst(flags) / alone;
            assert!(
                (share..1.3 * share).contains(&(taken + 1e-3)),
                "{lanes:?} {flags}: {taken}"
            );
        }
    }
}

#[test]
fn a_component_is_named_and_can_be_chosen() {
    let kits = Kits::new();
    let rx = kits.add("rx", MATCHED, "");
    let second = "[Component] other\n[Manufacturer] Nobody\n[Package]\nR_pkg 25 NA NA\nL_pkg 0 NA NA\nC_pkg 0 NA NA\n\
        [Pin] signal_name model_name R_pin L_pin C_pin\nA1 p rx\nA2 n rx\nB1 q rx 100 0 0\nB2 m rx 100 0 0\n\
        [Diff Pin] inv_pin vdiff tdelay_typ\nA1 A2 0 0\nB1 B2 0 0\n[Model] rx";
    edit(&kits.file("rx.ibs"), "[Model] rx", second);
    assert_height(lossless().rx(rx.component("other")), 100.0 / 125.0, 1e-4);

    let link = "--rate 10G --loss 0 --symbols 100 --rx rx.ibs";
    for (flags, component, volts) in [
        ("", "part", 1.0),
        ("--rx-component other", "other", 0.8),
        ("--rx-component other --rx-pin A2", "other", 0.8),
        ("--rx-pin B1", "other", 0.5),
    ] {
        let spec = sim_spec(kits.folder(), &format!("{link} {flags}"), &[]).unwrap();
        let run = Lab::in_process().simulate(&spec).unwrap();
        assert_abs_diff_eq!(run.simulation.eye_height, volts, epsilon = 1e-4);
        assert_eq!(run.json()["rx"]["component"], component);
        assert!(
            run.text()
                .contains(&format!("in the component {component}"))
        );
        assert!(
            run.simulation
                .settings
                .contains(&["rx component", component].map(String::from))
        );
    }

    for axis in ["rx-model", "rx-pin=A1,A2"] {
        let sweep = sim(
            kits.folder(),
            &format!("{link} --rx-component other --sweep {axis}"),
            &[],
        );
        assert!(
            sweep.to_string().contains("\"other\"") && !sweep.to_string().contains("\"part\""),
            "{sweep}"
        );
    }
    for (flags, cause) in [
        ("--rx-component qfn", "name other or part"),
        ("--rx-component part --rx-pin B1", "name A1 or A2"),
        ("--rx-component part --sweep rx-pin=A1,B1", "name A1 or A2"),
        ("--tx-component part", "no [Component] to choose"),
    ] {
        assert_refused(kits.folder(), &format!("{link} {flags}"), &[], 2, cause);
    }

    // A case has its own component, or else that of the subject.
    let case = |name: &str, keys: &str| {
        format!(
            "[[case]]\nname = '{name}'\nsim = {{ rate = '10G', loss = 0, symbols = 100{keys} }}\n"
        )
    };
    fs::write(
        kits.file("plan.toml"),
        case("a", "") + &case("b", ", rx-component = 'part'"),
    )
    .unwrap();
    let mut subject = Models::default().rx(kits.file("rx.ibs"));
    subject.rx_component = Some("other".into());
    let plan = Plan::open(kits.file("plan.toml")).unwrap();
    let qualified = Lab::in_process().qualify(&plan, &subject).unwrap();
    for (case, volts) in qualified.cases.iter().zip([0.8, 1.0]) {
        let (_, run) = case.outcome.as_ref().unwrap().links()[0];
        assert_abs_diff_eq!(run.simulation.eye_height, volts, epsilon = 1e-4);
    }
}

#[test]
fn the_slow_corner_has_the_larger_capacitance_and_package_in_either_column() {
    let kits = Kits::new();
    let link = |old: &str, new: &str| {
        let rx = kits.add("rx", MATCHED, "");
        // The termination is the same at every corner.
        let file = kits.file("rx.ibs");
        edit(
            &file,
            "[GND Clamp]",
            "[GND Clamp]\n-1 -0.02 NA NA\n2 0.04 NA NA\n[End]",
        );
        edit(&file, old, new);
        lossless().rx(rx).phase(ami_host::Phase::Best)
    };

    for columns in ["1p 2p 0.1p", "1p 0.1p 2p", "0.1p 2p NA"] {
        for name in ["C_comp", "C_comp_gnd_clamp"] {
            let link = link("C_comp 0e0 NA NA", &format!("{name} {columns}")).samples_per_ui(256);
            // 2 pF on 25 ohms is half a UI.
            assert_height(
                link.clone().corner(Corner::Slow),
                1.0 - 2.0 * (-2f64).exp(),
                0.004,
            );
            assert_height(link.corner(Corner::Fast), 1.0, 0.004);
        }
    }
    for columns in ["10 25 0", "10 0 25"] {
        let link = link("R_pkg 0 NA NA", &format!("R_pkg {columns}"));
        assert_height(link.clone().corner(Corner::Slow), 100.0 / 125.0, 1e-4);
        assert_height(link.corner(Corner::Fast), 1.0, 1e-4);
    }
}

#[test]
fn the_package_of_each_leg_counts() {
    // With x = ωL / 100 ohms: two separate legs give the mean of 1 and 1 / (1 + jx), and one loop gives 1 / (1 + jx / 2).
    let separate: fn(f64) -> f64 = |x| 1f64.hypot(x / 2.0) / 1f64.hypot(x);
    let one_loop: fn(f64) -> f64 = |x| 1.0 / 1f64.hypot(x / 2.0);
    let open = resistor(1e12);

    for (end, leg, gain) in [
        ("tx", MATCHED, separate),
        ("rx", MATCHED, separate),
        ("rx", open, one_loop),
    ] {
        for pin in ["A1 lane_p", "A2 lane_n"] {
            let kits = Kits::new();
            let device = kits.add(end, leg, "");
            let file = kits.file(&format!("{end}.ibs"));
            edit(
                &file,
                "signal_name model_name",
                "signal_name model_name R_pin L_pin C_pin",
            );
            edit(
                &file,
                &format!("{pin} {end}"),
                &format!("{pin} {end} 0 1n 0"),
            );
            if leg.ohms > 1e6 {
                edit(
                    &file,
                    "[Model] rx",
                    "[Series Pin Mapping] pin_2 model_name\nA1 A2 across\n[Model] rx",
                );
                edit(
                    &file,
                    "[End]",
                    "[Model] across\nModel_type Series\n[R Series] 100 NA NA\n[End]",
                );
            }

            let link = lossless().symbols(100).samples_per_ui(128);
            let link = if end == "tx" {
                link.tx(device)
            } else {
                link.rx(device)
            };
            let gains = link.run().unwrap().responses[0].gains();
            let (hertz, decibels) = *gains.iter().find(|(hertz, _)| *hertz > 8e9).unwrap();
            assert_abs_diff_eq!(
                decibels,
                20.0 * gain(TAU * hertz * 1e-11).log10(),
                epsilon = 0.005
            );
        }
    }
}

#[test]
fn only_what_changes_a_result_is_named_as_not_modelled() {
    let kits = Kits::new();
    let reserved = "(Adaptation_Valid (Usage Out) (Type Boolean) (Value False)) (Rx_Rj (Usage Info) (Type UI) (Value 0.01))";
    let link = lossless().rx(kits.add("rx", MATCHED, reserved));
    let own = "(Model_Specific (Rx_Rj (Usage Info) (Type UI) (Value 0.01)) (Rx_Dj (Usage Info) (Type UI) (Value 0))";
    edit(&kits.file("rx.ami"), "(Model_Specific", own);
    edit(
        &kits.file("rx.ibs"),
        "[End]",
        "[Driver Schedule]\nrx 0 NA 0 NA\n[End]",
    );
    edit(&kits.file("rx.ibs"), "A1 A2 0 0", "A1 A2 0 5p");
    assert_eq!(link.run().unwrap().not_modelled, [""; 0]);

    let link = link.tx(kits.add("tx", MATCHED, ""));
    edit(&kits.file("tx.ibs"), "A1 A2 0 0", "A1 A2 0 5p");
    edit(&kits.file("tx.ibs"), "lane_n tx", "lane_n weak");
    let named = link.run().unwrap().not_modelled;
    assert!(
        named[0].contains("between tx and weak") && named[1].contains("tdelay"),
        "{named:?}"
    );
}

#[test]
fn the_port_order_of_a_ts4file_is_honoured_or_refused() {
    let kits = Kits::new();
    let half_from_1_to_3 = |_, low, high| (0.5 * f64::from(high == low + 2), 0.0);
    fs::write(kits.file("die.s4p"), touchstone(4, 50e6, half_from_1_to_3)).unwrap();

    let run_with = |order: &str| {
        let reserved = format!(
            "(Ts4file (Usage Info) (Type String) (Value \"die.s4p\")) (Rx_R (Usage Info) (Type Float) (Value 50))
             (Rx_Port_Order (Usage Info) (Type String) (Value \"{order}\"))"
        );
        let rx = kits.add("rx", MATCHED, &reserved);
        edit(&kits.file("rx.ami"), "7.2", "8.0");
        lossless().rx(rx).run()
    };
    assert_abs_diff_eq!(run_with("12-34").unwrap().eye_height, 0.5, epsilon = 0.02);
    assert!(
        run_with("14-23")
            .unwrap_err()
            .to_string()
            .contains("Rx_Port_Order is `14-23`")
    );
}

#[test]
fn an_old_kits_own_jitter_and_network_are_said_to_be_unused() {
    let kits = Kits::new();
    let link = lossless().tx(kits.add("tx", MATCHED, ""));
    let old = "(Model_Specific (Tx_Rj (Usage Info) (Type UI) (Value 0.05)) (die (Usage Info) (Type String) (Value \"a.S4P\"))";
    edit(&kits.file("tx.ami"), "(Model_Specific", old);
    assert!(link.run().unwrap().not_modelled[0].starts_with("Tx_Rj, die of tx"));
}
