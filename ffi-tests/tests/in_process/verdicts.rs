//! A case passes only on evidence.

use ami_lab::{CaseResult, Fault, Kit, Lab, Models, Plan, Qualification};
use ami_report::Report;
use ffi_tests::{Kits, MATCHED};

use crate::kit;

const COMMON: &str =
    "[check]\nsamples-per-ui = 8\n[sim]\nrate = '10G'\nsamples-per-ui = 8\nloss = 0\n";

pub fn qualify(kits: &Kits, text: &str, rx: Kit) -> Qualification {
    let mut subject = Models::default();
    subject.rx = Some(rx);
    let plan = Plan::parse(text, kits.folder()).unwrap();
    Lab::in_process().qualify(&plan, &subject).unwrap()
}

/// Each is the keys under `sim`, the limits, and the codes that are accepted.
fn cases(kits: &Kits, cases: &[[&str; 3]]) -> Vec<CaseResult> {
    let case = |(number, [sim, limits, accept]): (usize, &[&str; 3])| {
        format!(
            "[[case]]\nname = '{number}'\nsim = {{ {sim} }}\nlimits = {{ {limits} }}\naccept = [{accept}]\n"
        )
    };
    let text: String = cases.iter().enumerate().map(case).collect();
    qualify(kits, &format!("{COMMON}{text}"), Kit::Ideal).cases
}

#[track_caller]
fn assert_verdicts(kits: &Kits, table: &[([&str; 3], &str)]) {
    let rows: Vec<[&str; 3]> = table.iter().map(|(row, _)| *row).collect();
    for (result, (row, cause)) in cases(kits, &rows).iter().zip(table) {
        let failures: Vec<String> = result.failures.iter().map(ToString::to_string).collect();
        assert_eq!(result.passed(), cause.is_empty(), "{row:?}: {failures:?}");
        assert!(failures.concat().contains(cause), "{row:?}: {failures:?}");
    }
}

#[test]
fn a_rate_passes_only_with_its_confidence_bound() {
    // Its true BER is 1.5e-5.
    let rare = "set = ['rx.Rx_Noise=0.12']";
    let ber = "bit_error_rate = { max = 2.5e-5 }";
    #[rustfmt::skip]
    assert_verdicts(&Kits::new(), &[
        ([&format!("{rare}, symbols = 200000"), ber, ""], "with 95% confidence it may be"),
        ([&format!("{rare}, symbols = 3e6"), ber, ""], ""),
        (["", ber, ""], "needs 1.2e5 symbols"),
        (["symbols = 1.2e5", ber, ""], ""),
        (["fec = 'kp4', interleave = 4, symbols = 20000", "fec.failed = { max = 0 }", "'short-run'"], "no whole codeword"),
        (["fec = 'kp4', symbols = 20000", "fec.failed = { max = 0 }", ""], "within 100 codewords"),
        (["fec = 'kp4'", "fec.failed = { max = 0 }, fec.codeword_error_rate = { max = 0.05 }", ""], ""),
        (["fec = 'kp4'", "fec.codeword_error_rate = { max = 1e-6 }", ""], "is below 3.0e-2"),
    ]);
}

#[test]
fn a_run_covers_each_slow_cycle_unless_its_length_is_given() {
    let kits = Kits::new();
    std::fs::write(
        kits.file("long.txt"),
        crate::alignment::random_digits(150_000, 2, 1),
    )
    .unwrap();
    let clean = "errors = { max = 0 }";
    for slow in [
        "ssc = '5000@50k'",
        "set = ['tx.Tx_Sj=0.1UI', 'tx.Tx_Sj_Frequency=50k']",
        "pattern = 'long.txt'",
    ] {
        let short = format!("{slow}, symbols = 20000");
        #[rustfmt::skip]
        assert_verdicts(&kits, &[
            ([slow, "symbols = { min = 150000, max = 200000 }", ""], ""),
            ([&short, clean, ""], "short-run"),
            ([&short, clean, "'short-run'"], ""),
        ]);
    }
}

#[test]
fn a_figure_that_the_run_does_not_support_passes_no_limit() {
    let kits = Kits::new();
    let _ = kits.add("rx", MATCHED, "");
    let wire = |habit: &str| {
        format!("rx = 'rx.ibs', without = 'analog', symbols = 20000, set = ['rx.habit={habit}']")
    };
    let example =
        |model: &str| format!("rx = '{}', loss = 10, symbols = 5000", kit(model).display());
    let deaf =
        |volts: f64| format!("set = ['rx.Rx_Noise=0.02', 'rx.Rx_Receiver_Sensitivity={volts}']");
    let promise = "statistical.eye_height = { min = 0.95 }";
    #[rustfmt::skip]
    assert_verdicts(&kits, &[
        ([&wire("none"), promise, ""], ""),
        // This is too little noise for a warning, and enough to miss the limit.
        ([&wire("hisses 0.008"), promise, ""], "the time domain supports only"),
        ([&wire("hisses 0.03"), "errors = { max = 0 }", ""], "flows-disagree"),
        ([&wire("hisses 0.03"), promise, "'flows-disagree'"], ""),
        ([&wire("hisses 0.03"), "extrapolated.eye_height = { min = 0.6 }", "'flows-disagree'"], "must be at least 0.6"),
        ([&wire("hisses 0.03"), "extrapolated.eye_height = { min = 0.5 }", "'flows-disagree'"], ""),
        ([&wire("shifts 0.6"), "eye_height = { min = 0.9 }", ""], "does not clear a threshold"),
        ([&wire("hisses 0.08"), "statistical.error_rate = { max = 1e-15 }", ""], "error_rate is 0, but"),
        ([&wire("hisses 0.03"), "statistical.worst_case_eye_height = { min = 0.9 }", ""], "worst_case_eye_height is 1, but"),
        ([&deaf(0.6), "margin = { min = 0.1 }", ""], "does not clear a threshold"),
        ([&deaf(0.4), "extrapolated.margin = { min = 0.1 }", ""], "does not clear a threshold"),
        ([&deaf(0.4), "statistical.margin = { min = 0.1 }", ""], "does not clear a threshold"),
        ([&deaf(0.4), "statistical.eye_height = { min = 0.1 }", ""], "does not clear a threshold"),
        ([&deaf(0.2), "extrapolated.margin = { min = 0.1 }", ""], ""),
        ([&wire("shifts 0.6"), "eyes.margin = { min = 0 }", "'threshold'"], "must be at least 0"),
        ([&wire("sleeps 1e9, hisses 0.1"), promise, "'no-data'"], "cannot be found"),
        ([&example("rx_adc"), "eye_width_ui = { min = 0.5 }", ""], "holds its output"),
        ([&example("wave_only").replace("rx =", "tx ="), "statistical.eye_height = { min = 0 }", "'flows-disagree'"], "lacks a model"),
    ]);
}

#[test]
fn a_mask_is_met_only_if_its_eye_is_open_at_the_error_rate() {
    // The random jitter takes 0.42 UI at 1e-12, and 0.2 UI at 1e-4. A trial counts no error below 0.75 UI.
    let kits = Kits::new();
    let masked = |ui: f64| {
        let text = format!("hertz,UI\n1e7,{ui}\n1.2e7,{ui}\n");
        std::fs::write(kits.file(&format!("{ui}.csv")), text).unwrap();
        format!("jtol = '{ui}.csv', set = ['rx.Rx_Rj=0.03UI']")
    };
    #[rustfmt::skip]
    assert_verdicts(&kits, &[
        ([&masked(0.5), "", ""], ""),
        ([&masked(0.68), "", ""], "only because a trial is short"),
        ([&(masked(0.68) + ", error-rate = 1e-4"), "", ""], ""),
    ]);
}

#[test]
fn what_is_accepted_stands_in_every_report() {
    let kits = Kits::new();
    ffi_tests::write_cursors(&kits.file("h.csv"), &[-0.8]);
    let case = "[[case]]\nname = 'swapped'\nsim = { rate = '10G', tx = 'ideal', channel = 'h.csv', symbols = 500 }\nlimits = { errors = { max = 0 } }\n";

    let refused = qualify(&kits, case, Kit::Ideal);
    assert!(matches!(
        refused.cases[0].failures[0].fault,
        Fault::Undermined(_)
    ));

    let accepted = qualify(
        &kits,
        &format!("{case}accept = ['inverted', 'clipping']"),
        Kit::Ideal,
    );
    assert!(accepted.passed());
    assert_eq!(
        accepted.json()["cases"][0]["accepted"],
        serde_json::json!(["inverted"])
    );
    for report in [
        accepted.text(),
        accepted.html(),
        ami_report::junit(&accepted),
    ] {
        assert!(report.contains("accepting inverted"), "{report}");
    }

    let misspelt = Plan::parse(&format!("{case}accept = ['invert']"), kits.folder());
    assert!(misspelt.unwrap_err().to_string().contains("`inverted`"));
}

#[test]
fn a_kit_that_no_case_has_run_fails() {
    // The last release has the same names.
    let [new, old] = [(); 2].map(|()| Kits::new());
    let _ = [&new, &old].map(|kits| kits.add("rx", MATCHED, ""));
    let subject = Kit::At(new.file("rx.ibs"));
    let unused = |sim: &str| {
        let text = format!("{COMMON}[[case]]\nname = 'a'\nsim = {{ symbols = 500, {sim} }}\n");
        let qualification = qualify(&new, &text, subject.clone());
        assert!(qualification.cases[0].passed());
        assert!(qualification.unused_models.is_empty() || !qualification.passed());
        qualification.unused_models
    };
    assert_eq!(
        unused(&format!("rx = '{}'", old.file("rx.ibs").display())),
        ["rx"]
    );
    assert!(unused("rx = 'rx.ibs'").is_empty() && unused("seed = 1").is_empty());
}
