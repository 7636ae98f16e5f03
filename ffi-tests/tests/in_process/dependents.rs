//! The values of AMI_Resolve in a simulation.

use std::process::Command;

use ami_host::{Corner, Device, Error, ModelError, Part};
use approx::assert_abs_diff_eq;
use ffi_tests::{Kits, MATCHED, assert_refused, c_kit, edit, lossless, root, run};

use crate::kit;

#[test]
fn a_swing_setting_changes_tx_v_and_a_corner_picks_the_ts4file() {
    let link = lossless().tx(Device::kit(kit("retimer_rx"))).symbols(500);
    // Into a matched load, the step of 2 Tx_V is halved.
    for (link, volts) in [
        (link.clone(), 0.8),
        (link.clone().set("tx.swing", 0), 0.5),
        (link.clone().corner(Corner::Slow), 0.4),
        (link.set("tx.Tx_V", 0.3), 0.3),
    ] {
        assert_abs_diff_eq!(
            link.run().unwrap().eye_height,
            volts,
            epsilon = 0.03 * volts
        );
    }
}

#[test]
fn only_resolve_and_the_user_change_a_dependent_budget() {
    let kits = Kits::new();
    let reserved = "(Resolve_Exists (Usage Info) (Type Boolean) (Value True))(Rx_Noise (Usage Dep) (Type Float) (Value 0.05))";
    let link = lossless()
        .without(Part::Analog)
        .rx(kits.add("rx", MATCHED, reserved))
        .symbols(20_000);
    let resolving = link.clone().set("rx.resolves", "[Rx_Noise 0.005]");

    for (link, sigma, note) in [
        (resolving.clone(), 0.005f64, ""),
        (
            resolving.clone().set("rx.says", "[Rx_Noise 0.1]"),
            0.005,
            "",
        ),
        (resolving.clone().set("rx.Rx_Noise", "20mV"), 0.02, ""),
        (
            resolving.set("rx.habit", "returns zero"),
            0.005,
            "returned 0 beside a whole string",
        ),
        (link.clone(), 0.05, "does not return Rx_Noise"),
    ] {
        let run = link.run().unwrap();
        assert_abs_diff_eq!(run.snr_db, 20.0 * (0.5 / sigma).log10(), epsilon = 0.2);
        assert!(
            run.notes.concat().contains(note) && run.not_modelled.is_empty(),
            "{run:?}"
        );
    }

    for (resolves, habit, cause) in [
        ("[Rx_Noise 'loud']", "none", "has a bad `Rx_Noise`"),
        ("", "returns zero", "returned 0"),
    ] {
        let run = link
            .clone()
            .set("rx.resolves", resolves)
            .set("rx.habit", habit)
            .run();
        let error = run.unwrap_err();
        assert!(
            matches!(error, Error::Model(ModelError::OfModel { .. })),
            "{error:?}"
        );
        assert!(
            matches!(error.root_cause(), Error::Model(ModelError::BadOutString { cause: text, .. } | ModelError::ResolveFailed(text)) if text.contains(cause)),
            "{error:?}"
        );
    }
}

#[test]
fn a_resolve_that_is_declared_must_be_exported() {
    let kit = c_kit("-DFAULT=NONE");
    edit(
        &kit.path().join("link.ami"),
        "(Max_Init",
        "(Resolve_Exists (Usage Info) (Type Boolean) (Value True))(Max_Init",
    );
    assert_refused(
        kit.path(),
        "--rate 10G --rx link.ibs",
        &[],
        1,
        "not both exported",
    );
}

#[test]
fn resolve_and_init_get_one_string_and_only_init_gives_the_sensitivity() {
    let kits = Kits::new();
    let mut compile = Command::new("cc");
    compile
        .args(["-shared", "-fPIC", "-o"])
        .arg(kits.file("wire.so"));
    run(compile.arg(root().join("ffi-tests/c/recorder.c"))).exits(0);

    let reserved = "(Resolve_Exists (Usage Info) (Type Boolean) (Value True)) (Rx_Noise (Usage Dep) (Type Float) (Value 0))
        (DLL_ID (Usage In) (Type String) (Value \"x\")) (Rx_Receiver_Sensitivity (Usage Out) (Type Float) (Value 0))";
    let simulation = lossless()
        .rx(kits.add("rx", MATCHED, reserved))
        .run()
        .unwrap();
    assert!(simulation.models[0].message.contains("(DLL_ID \"ami_"));
    assert_eq!(simulation.errors, 0);
}
