//! The checks that must tell a mistake from a lawful trait, on variants of one C model.

use std::fs;

use ami_format::check::Code;
use ami_host::Verdict::{self, Fail, Pass, Skipped, Warning};
use ami_lab::{Check, Checked, Lab};
use ffi_tests::{c_kit, edit};
use tempfile::TempDir;

/// A kit with these flags for the compiler, and these further reserved parameters.
fn kit(flags: &str, reserved: &str) -> TempDir {
    let kit = c_kit(&format!("-DFAULT={flags}"));
    let ami = kit.path().join("link.ami");
    edit(&ami, "\"7.0\"))", &format!("\"7.2\")){reserved}"));
    edit(&kit.path().join("link.ibs"), "Ver] 7.0", "Ver] 7.2");
    kit
}

fn check(kit: &TempDir, settings: &Check) -> Checked {
    let paths = [kit.path().join("link.ibs")];
    let workers = Lab::with_workers_of(ffi_tests::cli!().program);
    workers.check(&paths, settings).unwrap()
}

/// Asserts the verdict of one check and a piece of its evidence, and that no other check fails.
#[track_caller]
fn assert_finds(kit: &TempDir, name: &str, verdict: Verdict, evidence: &str) {
    let checked = check(kit, &Check::default());
    let checks = &checked.models[0].checks;
    let outcome = checks.iter().find(|check| check.name == name).unwrap();
    assert!(
        outcome.verdict == verdict && outcome.evidence.contains(evidence),
        "{outcome:?}"
    );
    assert_eq!(
        checked.errors(),
        usize::from(verdict == Fail),
        "{checked:#?}"
    );
}

#[test]
fn a_pole_per_sample_fails_whatever_else_the_model_does() {
    for flags in [
        "POLE_PER_SAMPLE -DAGC",
        "POLE_PER_SAMPLE -DAGC -DTIED",
        "POLE_PER_SAMPLE -DNOISE=0.05",
        "POLE_PER_SAMPLE -DAGC -DCOMPRESSES",
        "POLE_PER_SAMPLE_IN_GET_WAVE -DNOISE=0.05",
        "POLE_PER_SAMPLE_IN_GET_WAVE -DCOMPRESSES",
        "POLE_PER_SAMPLE_IN_GET_WAVE -DSTEP=0.004",
        "POLE_PER_SAMPLE_IN_GET_WAVE -DLATENCY_UI=200",
    ] {
        assert_finds(&kit(flags, ""), "sample-rate", Fail, "delays and poles");
    }

    let counts_samples = kit("AGC_COUNTS_SAMPLES -DAGC", "");
    assert_finds(&counts_samples, "sample-rate", Fail, "in its gain alone");
}

#[test]
fn a_gain_a_tie_noise_and_latency_are_no_mistakes() {
    for (flags, name, verdict, evidence) in [
        ("-DAGC", "sample-rate", Pass, "within"),
        ("-DTIED", "sample-rate", Pass, "nearly tied"),
        ("-DNOISE=0.02", "init-vs-getwave", Pass, "they agree"),
        ("-DNOISE=0.1 -DCOMPRESSES", "sample-rate", Pass, "within"),
        ("-DSTEP=0.004", "sample-rate", Pass, "within"),
        ("-DGAIN_NOISE=0.1", "init-vs-getwave", Pass, ""),
        ("-DLATENCY_UI=200", "init-vs-getwave", Pass, "latency"),
        // Uniform noise has an rms of its peak over the root of 3, here 289 mV. It closes the eye.
        ("-DNOISE=0.5", "flows-agree", Warning, "GetWave adds 28"),
        (
            "-DNOISE=0.5 -DCOMPRESSES",
            "flows-agree",
            Warning,
            "GetWave adds 28",
        ),
    ] {
        assert_finds(&kit(&format!("NONE {flags}"), ""), name, verdict, evidence);
    }
}

#[test]
fn noise_does_not_excuse_another_equaliser_in_get_wave() {
    let kit = kit("ADAPTS_AWAY -DNOISE=0.05", "");
    assert_finds(&kit, "flows-agree", Fail, "the same equaliser");
}

/// The model is a wire, so on a lossless line its levels are ±1/6 and ±1/2 V.
#[test]
fn thresholds_outside_the_eyes_fail_by_name() {
    let pam4 = |modulation: &str, usage: &str, volts: f64| {
        format!(
            "(Modulation {modulation})
            (PAM4_UpperThreshold (Usage {usage}) (Type Float) (Value {volts}))
            (PAM4_LowerThreshold (Usage {usage}) (Type Float) (Value -{volts}))"
        )
    };
    let fixed = "(Usage Info) (Type String) (Value \"PAM4\")";
    let offered = "(Usage In) (Type String) (List \"NRZ\" \"PAM4\")";
    let returned = pam4(fixed, "Out", 0.333);
    let listed = |levels: u8| {
        format!(
            "(Modulation_Levels (Usage In) (Type Integer) (Value {levels}))
            (PAM_Thresholds (Usage Out) (Type String) (Value \"0\"))"
        )
    };
    let upper = "PAM4_UpperThreshold is 0 mV, outside its eye from 166.7 to 500 mV";

    for (flags, reserved, verdict, evidence) in [
        ("", "", Skipped, "no thresholds"),
        ("-DTHRESHOLD=0.333", &returned, Pass, "lies in its eye"),
        ("-DTHRESHOLD=0", &returned, Fail, upper),
        (
            "-DTHRESHOLD=0.333 -DLATER=0",
            &returned,
            Fail,
            "after Ignore_Bits",
        ),
        ("-DTHRESHOLD=0 -DLATER=0.333", &returned, Fail, "after Init"),
        (
            "-DTHRESHOLD=-0.333",
            &returned,
            Fail,
            "LowerThreshold is 333 mV",
        ),
        ("", &pam4(fixed, "Info", 0.3), Pass, "lies in its eye"),
        (
            "",
            &pam4(fixed, "Info", 0.6),
            Fail,
            "UpperThreshold is 600 mV",
        ),
        (
            "",
            &pam4(fixed, "Info", 0.1),
            Fail,
            "UpperThreshold is 100 mV",
        ),
        ("", &pam4(offered, "Info", 0.6), Fail, "Modulation=PAM4"),
        (
            "-DLISTED -DTHRESHOLD=0.333",
            &listed(4),
            Pass,
            "lies in its eye",
        ),
        (
            "-DLISTED -DTHRESHOLD=0.6",
            &listed(4),
            Fail,
            "value 3 of PAM_Thresholds",
        ),
        (
            "-DLISTED -DTHRESHOLD=0.25",
            &listed(3),
            Fail,
            "needs 2 voltages",
        ),
    ] {
        let kit = kit(&format!("NONE {flags}"), reserved);
        edit(&kit.path().join("link.ami"), "Range -0.25", "Range 0");
        assert_finds(&kit, "thresholds", verdict, evidence);
    }
}

/// Writes lossless wires from port 1 to 2 and from 3 to 4.
fn write_touchstones(kit: &TempDir) {
    let wires = "0 0 1 0 0 0 0 0\n1 0 0 0 0 0 0 0\n0 0 0 0 0 0 1 0\n0 0 0 0 1 0 0 0";
    for (name, top_ghz, matrix) in [
        ("four.s4p", 40, wires),
        ("slow.s4p", 10, wires),
        ("cut.s4p", 40, "0 0 1 0"),
        ("two.s2p", 40, "0 0 1 0 1 0 0 0"),
    ] {
        let rows: String = (0..=top_ghz)
            .map(|ghz| format!("{ghz} {matrix}\n"))
            .collect();
        fs::write(kit.path().join(name), format!("# GHz S RI R 50\n{rows}")).unwrap();
    }
}

#[test]
fn a_ts4file_fails_where_a_link_would_refuse_it() {
    for (format, gigabaud, cause) in [
        ("Value \"four.s4p\"", 28.0, None),
        ("Value \"slow.s4p\"", 10.0, None),
        ("Value \"slow.s4p\"", 28.0, Some("ends at 10 GHz")),
        ("Value \"two.s2p\"", 28.0, Some("it has 2 ports")),
        ("Value \"cut.s4p\"", 28.0, Some("cut.s4p")),
        ("Value \"link.ami\"", 28.0, Some("link.ami")),
        (
            "Corner \"four.s4p\" \"four.s4p\" \"two.s2p\"",
            28.0,
            Some("two.s2p"),
        ),
        ("List \"four.s4p\" \"two.s2p\"", 28.0, Some("two.s2p")),
    ] {
        let kit = kit(
            "NONE",
            &format!("(Ts4file (Usage Info) (Type String) ({format}))"),
        );
        write_touchstones(&kit);
        let mut settings = Check::default();
        settings.only_static = true;
        settings.rigour.rate = Some(gigabaud * 1e9);

        match (&check(&kit, &settings).findings[..], cause) {
            ([], None) => {}
            ([one], Some(cause)) if one.code == Code::Ts4file && one.message.contains(cause) => {}
            (findings, _) => panic!("{format}: {findings:#?}"),
        }
        if format.starts_with("Value") {
            let receiver = ami_host::Device::kit(kit.path().join("link.ibs"));
            let link = ami_host::Link::new(gigabaud * 1e9).rx(receiver);
            assert_eq!(
                link.symbols(100).run().is_err(),
                cause.is_some(),
                "{format}"
            );
        }
    }
}

#[test]
fn a_ts4file_that_resolve_picks_is_read_too() {
    let reserved = "(Resolve_Exists (Usage Info) (Type Boolean) (Value True))
        (Ts4file (Usage Dep) (Type String) (Value \"placeholder\"))";
    let kit = kit("PICKS_TWO_PORTS -DRESOLVES", reserved);
    write_touchstones(&kit);
    assert_finds(
        &kit,
        "resolve",
        Fail,
        "mode=1: cannot use the Ts4file two.s2p",
    );
}
