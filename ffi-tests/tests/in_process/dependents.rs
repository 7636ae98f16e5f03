//! The values of AMI_Resolve and of dependency tables in a simulation.

use std::process::Command;

use ami_host::{Corner, Device, Error, Link, ModelError, Part};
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

/// A link whose receiver has `strength`, `gain` and a table with these headings and rows.
fn with_table(kits: &Kits, headings: &str, rows: &[(&str, &str)]) -> Link {
    let rx = kits.add(
        "rx",
        MATCHED,
        "(Rx_Noise (Usage Info) (Type Float) (Value 0))",
    );
    let list = |name: &str, cells: &str| {
        let cells: Vec<String> = cells.split(',').map(|cell| format!("\"{cell}\"")).collect();
        format!(
            "({name} (Usage Info) (Type String) (List {}))",
            cells.join(" ")
        )
    };
    let rows: String = rows.iter().map(|(name, cells)| list(name, cells)).collect();
    let own = format!(
        "(Model_Specific (strength (Usage In) (Type Float) (Range 2 -9 9)) (gain (Usage In) (Type Float) (Range 1 0.1 2))
         (gear (Usage Info) (Type Integer) (List 0 1) (List_Tip \"low\" \"high\"))
         (table (Dependency {} {rows}))",
        list("Parameter", headings)
    );
    edit(&kits.file("rx.ami"), "(Model_Specific", &own);
    lossless().symbols(100).rx(rx)
}

/// The model's message is the string that its Init got.
#[track_caller]
fn assert_gain(link: Link, gain: f64, unused: &str) {
    let run = link.run().unwrap();
    let sent = ami_format::tree::Tree::parse(&run.models[0].message).unwrap();
    let sent = &sent.child("gain").unwrap().atoms().next().unwrap().text;
    assert_abs_diff_eq!(sent.parse::<f64>().unwrap(), gain, epsilon = 1e-9);

    let named = run.not_modelled.concat();
    assert!(
        named.contains(unused) && named.is_empty() == unused.is_empty(),
        "{named}"
    );
}

#[test]
fn a_dependency_table_gives_init_its_values_by_each_rule() {
    let kits = Kits::new();
    let rows = [("Row0", "0,0.4"), ("Row4", "4,1.6"), ("Row2", "2,0.8")];
    for (rule, strength, gain, unused) in [
        ("Out_Match", 0.0, 0.4, ""),
        ("Out_Match", 1.5, 1.0, "no row for strength = 1.5"),
        ("Out_Closest", 1.5, 0.8, ""),
        ("Out_Closest", -3.0, 0.4, ""),
        ("Out_Range", 3.5, 0.8, ""),
        ("Out_Range", 9.0, 1.6, ""),
        ("Out_PWL", 1.5, 0.7, ""),
        ("Out_PWL", 4.0, 1.6, ""),
        ("Out_PWL", 5.0, 1.0, "no row"),
        ("Out_Spline", 0.0, 1.0, "`Out_Spline` is not"),
    ] {
        let link = with_table(&kits, &format!("strength In,gain {rule}"), &rows);
        assert_gain(link.set("rx.strength", strength), gain, unused);
    }

    let headings = "strength In,gain Out_Match";
    let link = with_table(
        &kits,
        headings,
        &[("Row", "2,0.8"), ("Default_Row", "NA,0.3")],
    );
    assert_gain(link.clone(), 0.8, "");
    assert_gain(link.clone().set("rx.strength", 7), 0.3, "");
    assert_gain(link.set("rx.gain", 2), 2.0, "");

    // The conformance checks send it too.
    let model = ami_host::kit::KitModel::all_in(&kits.file("rx.ibs")).unwrap()[0]
        .load()
        .unwrap();
    assert!(model.input(&[]).unwrap().contains("(gain 0.8)"));

    assert_gain(
        with_table(&kits, headings, &[("Row", "2")]),
        1.0,
        "each heading",
    );
    assert_gain(
        with_table(&kits, "force In,gain Out_Match", &rows),
        1.0,
        "`force`",
    );
    let refusal = with_table(&kits, headings, &[("Row", "2,30")])
        .run()
        .unwrap_err();
    assert!(
        refusal.to_string().contains("table table of rx gives gain"),
        "{refusal}"
    );
}

#[test]
fn a_dependency_table_reads_the_corner_and_the_rate_and_sets_a_budget() {
    let kits = Kits::new();
    let rows = [
        ("A", "Typ,rx,0,5,0.2"),
        ("B", "Typ,rx,0,15,0.4"),
        ("C", "Slow,rx,0,10,0.5"),
        ("D", "Typ,rx,1,10,0.6"),
    ];
    let link = with_table(
        &kits,
        "[Corner] In,[Model] In,gear In,[GBAUD] In,gain Out_PWL",
        &rows,
    );
    assert_gain(link.clone(), 0.3, "");
    assert_gain(link.clone().corner(Corner::Slow), 0.5, "");
    assert_gain(link.clone().corner(Corner::Fast), 1.0, "[Corner] = Fast");
    assert_gain(link.set("rx.gear", "high"), 0.6, "");

    let link = with_table(
        &kits,
        "strength In,Rx_Noise Out_Match",
        &[("Row", "2,0.005")],
    );
    let run = link.symbols(20_000).run().unwrap();
    assert_abs_diff_eq!(run.snr_db, 20.0 * (0.5f64 / 0.005).log10(), epsilon = 0.2);
}
