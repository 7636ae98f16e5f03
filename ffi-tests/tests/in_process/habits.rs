//! What vendors' kits lawfully do.

use ami_host::{Channel, Error, Link, Modulation, Part, SettingError};
use approx::assert_abs_diff_eq;
use ffi_tests::{Kits, MATCHED, assert_refused, c_kit, cursor_text, edit, lossless, sim};

fn plain() -> Link {
    lossless().without(Part::Analog)
}

#[test]
fn under_ibis_5_0_the_output_of_init_feeds_get_wave() {
    let kits = Kits::new();
    for (flag, volts) in [("True", 0.25), ("False", 0.5)] {
        let rx = kits.add(
            "rx",
            MATCHED,
            &format!("(Use_Init_Output (Usage Info) (Type Boolean) (Value {flag}))"),
        );
        edit(
            &kits.file("rx.ami"),
            "(AMI_Version (Usage Info) (Type String) (Value \"7.2\"))",
            "",
        );
        let run = plain().rx(rx).set("rx.habit", "halves").run().unwrap();
        assert_abs_diff_eq!(run.eye_height, volts, epsilon = 1e-9);
    }
}

#[test]
fn an_aggressors_transmitter_adapts_to_a_through_channel() {
    let kits = Kits::new();
    let file = |cursors: &[f64]| Channel::parse("h.csv", &cursor_text(cursors)).unwrap();

    for reserved in [
        "",
        "(Max_Init_Aggressors (Usage Info) (Type Integer) (Value 2))",
    ] {
        let tx = kits.add("tx", MATCHED, reserved);
        for tx in [tx.clone(), tx.init_only()] {
            let link = Link::new(10e9)
                .symbols(5000)
                .channel(file(&[0.5]))
                .aggressor(file(&[0.0, 0.01]));
            let run = link.tx(tx).set("tx.habit", "adapts").run().unwrap();
            assert_abs_diff_eq!(run.eye_height, 0.2 * (0.5 - 0.01), epsilon = 1e-6);
            assert_abs_diff_eq!(
                run.statistical.eye_height,
                0.2 * (0.5 - 0.01),
                epsilon = 1e-6
            );
        }
    }
}

#[test]
fn a_clock_that_starts_late_is_used() {
    let kits = Kits::new();
    let link = plain().symbols(20_000).rx(kits.add("rx", MATCHED, ""));
    let run = link.set("rx.habit", "ticks late").run().unwrap();
    assert!(
        run.used_clock_ticks && run.errors > 1000 && run.notes[0].contains("silent until UI 6000"),
        "{run:?}"
    );
}

#[test]
fn a_clock_at_another_rate_is_named() {
    for (fault, spacing) in [
        ("HALF_RATE_TICKS", "2.00 UI apart"),
        ("EIGHTH_RATE_TICKS", "8.00 UI apart"),
    ] {
        assert_refused(
            c_kit(&format!("-DFAULT={fault}")).path(),
            "--rate 10G --rx link.ibs",
            &[],
            1,
            spacing,
        );
    }
}

#[test]
fn thresholds_that_only_init_returns_are_kept() {
    let kits = Kits::new();
    let placeholder =
        |eye: &str| format!("(PAM4_{eye}Threshold (Usage Out) (Type Float) (Value 0))");
    let link = plain().modulation(Modulation::PAM4).rx(kits.add(
        "rx",
        MATCHED,
        &(placeholder("Lower") + &placeholder("Upper")),
    ));
    let errors = |upper: f64| {
        let says = format!("[PAM4_LowerThreshold -0.3][PAM4_UpperThreshold {upper}]");
        link.clone().set("rx.says", says).run().unwrap().errors
    };

    assert_eq!(errors(0.3), 0);
    assert!(errors(0.6).abs_diff(5000 / 4) < 150);
}

#[test]
fn every_pam_order_has_its_eye_and_its_thresholds() {
    let kits = Kits::new();
    for levels in [3, 5, 8, 16] {
        let tx = kits.add(
            "tx",
            MATCHED,
            &format!("(Modulation_Levels (Usage Info) (Type Integer) (Value {levels}))"),
        );
        let run = plain().tx(tx).run().unwrap();
        assert_abs_diff_eq!(run.eye_height, 1.0 / f64::from(levels - 1), epsilon = 1e-9);
        assert_abs_diff_eq!(
            run.statistical.eye_height,
            1.0 / f64::from(levels - 1),
            epsilon = 1e-9
        );
        assert_eq!(run.errors, 0);
    }

    let rx = kits.add(
        "rx",
        MATCHED,
        "(PAM_Thresholds (Usage Out) (Type Float) (Table (0) (0)))",
    );
    let run = plain()
        .modulation(Modulation::pam(3).unwrap())
        .rx(rx)
        .set("rx.says", "[PAM_Thresholds 0.1 0.3]")
        .run()
        .unwrap();
    assert!(
        run.errors.abs_diff(5000 / 3) < 150
            && (run.statistical.error_rate - 1.0 / 3.0).abs() < 1e-9,
        "{run:?}"
    );
}

#[test]
fn a_user_chooses_among_the_modulations_that_a_model_offers() {
    let kits = Kits::new();
    let offers =
        |usage: &str| format!("(Modulation (Usage {usage}) (Type String) (List \"NRZ\" \"PAM4\"))");
    let link = plain()
        .tx(kits.add("tx", MATCHED, &offers("Info")))
        .rx(kits.add("rx", MATCHED, &offers("In")));

    for flag in ["--set tx.Modulation=PAM4", "--modulation pam4"] {
        let result = sim(
            kits.folder(),
            &format!("--rate 10G --symbols 100 --tx tx.ibs --rx rx.ibs {flag}"),
            &[],
        );
        assert!(
            result["modulation"] == "PAM4"
                && result["rx"]["message"].as_str().unwrap().contains("PAM4"),
            "{result}"
        );
    }
    let clash = link
        .set("tx.Modulation", "PAM4")
        .set("rx.Modulation", "NRZ")
        .run();
    assert!(
        matches!(
            &clash,
            Err(Error::Setting(SettingError::ModulationClash { .. }))
        ),
        "{clash:?}"
    );
}

#[test]
fn a_receiver_that_needs_a_clock_gets_an_ideal_strobe() {
    for (fault, input) in [("USES_CLOCK_TIMES", "Times"), ("USES_CLOCK_WAVE", "Wave")] {
        let kit = c_kit(&format!("-DFAULT={fault}"));
        let declared =
            format!("\"7.2\"))(Rx_Use_Clock_Input (Usage In) (Type String) (Value \"{input}\"))");
        edit(&kit.path().join("link.ami"), "\"7.0\"))", &declared);

        let result = sim(
            kit.path(),
            "--rate 10G --loss 4 --symbols 5000 --rx link.ibs",
            &[],
        );
        assert!(
            result["errors"] == 0 && result["notes"].to_string().contains("ideal strobe"),
            "{result}"
        );
    }
}

#[test]
fn settings_that_do_not_act_as_they_seem_to_get_a_note() {
    let kits = Kits::new();
    let link = plain().rx(kits.add(
        "rx",
        MATCHED,
        "(Rx_Noise (Usage Out) (Type Float) (Value 0))",
    ));

    for (link, note) in [
        (
            link.clone()
                .set("rx.says", "[Rx_Noise 0.02]")
                .set("rx.Rx_Noise", "1mV"),
            "the setting replaces that",
        ),
        (
            link.clone()
                .set("rx.says", "[habit 'other']")
                .set("rx.habit", "one"),
            "but Init made it other",
        ),
        (
            link.clone().set("rx.Rx_Decision_Time", "10.5UI"),
            "over a UI from the pulse's peak",
        ),
        (
            link.set("rx.habit", "ticks").modulation(Modulation::PAM4),
            "declares no modulation",
        ),
    ] {
        let run = link.run().unwrap();
        assert!(run.notes.concat().contains(note), "{run:?}");
    }
}
