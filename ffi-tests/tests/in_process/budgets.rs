//! Each term of jitter and noise alone, in both flows.

use ami_host::{Channel, Device, Error, Link, Modulation, Part, SettingError, Simulation};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use ffi_tests::{Kits, MATCHED, c_kit, lossless, number, sim};

use crate::kit;

/// The normal distribution's tails beyond 2 and 2.5 sigmas, and the sigmas beyond which lie 1e-12 and 1e-6.
const Q_2: f64 = 0.022_750;
const Q_2_5: f64 = 0.006_209_7;
const SIGMAS_1E_12: f64 = 7.034_5;
const SIGMAS_1E_6: f64 = 4.753_4;

fn with(settings: &[(&str, &str)]) -> Link {
    settings.iter().fold(
        lossless().samples_per_ui(64).symbols(100_000),
        |link, (path, value)| link.set(path, value),
    )
}

#[track_caller]
fn assert_counted(run: &Simulation, rate: f64) {
    let expected = rate * run.symbols as f64;
    assert!(
        expected > 100.0 && (run.errors as f64 - expected).abs() < 4.0 * expected.sqrt(),
        "{expected} in {run:?}"
    );
}

#[track_caller]
fn assert_error_rate(link: Link, rate: f64) {
    let run = link.run().unwrap();
    // Where jitter meets an ideal edge, the statistical flow's 1/256 UI shows.
    let has_jitter = run
        .settings
        .iter()
        .any(|[name, _]| name.ends_with("Rj") || name.ends_with("PDF") || name.ends_with("Jitter"));
    assert_relative_eq!(
        run.statistical.error_rate,
        rate,
        max_relative = if has_jitter { 0.07 } else { 0.01 }
    );
    assert_counted(&run, rate);
}

#[track_caller]
fn assert_width(link: Link, width: f64) {
    let run = link.symbols(10_000).run().unwrap();
    assert!(
        [run.eye_width_ui, run.statistical.eye_width_ui]
            .iter()
            .all(|ours| (ours - width).abs() < 0.01),
        "{run:?}"
    );
}

#[test]
fn a_bounded_term_narrows_the_eye_by_twice_its_size() {
    for owner in ["tx.Tx", "rx.Rx", "rx.Rx_Clock_Recovery"] {
        for term in ["Dj", "Sj", "DCD"] {
            assert_width(
                with(&[
                    (&format!("{owner}_{term}"), "0.1UI"),
                    ("tx.Tx_Sj_Frequency", "77MHz"),
                ]),
                0.8,
            );
        }
    }
    for name in ["tx.Tx_Jitter", "rx.Rx_Clock_PDF"] {
        assert_width(with(&[(name, "Dual-Dirac -5ps 15ps 0")]), 0.8);
        assert_width(with(&[(name, "DjRj -2e-11 1e-11 0")]), 0.7);
    }
}

#[test]
fn a_gaussian_term_makes_errors_at_each_transition() {
    // Each of a symbol's two edges is there half the time.
    for name in ["tx.Tx_Rj", "rx.Rx_Rj", "rx.Rx_Clock_Recovery_Rj"] {
        assert_error_rate(with(&[(name, "20e-12")]), Q_2_5);
    }
    for name in ["tx.Tx_Jitter", "rx.Rx_Clock_PDF"] {
        assert_error_rate(with(&[(name, "Gaussian 0 0.2UI")]), Q_2_5);
    }
}

#[test]
fn a_receiver_that_describes_its_clock_is_sampled_there() {
    let jitter = ("rx.Rx_Rj", "0.1UI");
    assert_error_rate(
        with(&[jitter, ("rx.Rx_Clock_Recovery_Mean", "-0.3UI")]),
        Q_2 / 2.0,
    );
    // The edge lies half a sample before the next symbol's first.
    assert_error_rate(
        with(&[
            jitter,
            ("rx.Rx_Decision_Time", &format!("{}UI", 0.8 - 0.5 / 64.0)),
        ]),
        Q_2 / 2.0,
    );

    // The upper slicer sees the next symbol, which fails three of four at the top level and one of four below it.
    let centred = ("rx.Rx_Clock_Recovery_Mean", "0");
    for offset in [
        ("rx.PAM4_UpperEyeOffset", "0.6UI"),
        ("rx.PAM_Offsets", "0 0 60ps"),
    ] {
        assert_error_rate(with(&[centred, offset]).modulation(Modulation::PAM4), 0.25);
    }
}

#[test]
fn ticks_replace_the_clock_budgets_and_not_the_others() {
    let kits = Kits::new();
    let link = with(&[
        ("rx.habit", "ticks"),
        ("rx.Rx_Dj", "0.1UI"),
        ("rx.Rx_Clock_Recovery_DCD", "0.2UI"),
    ]);
    let run = link
        .symbols(10_000)
        .rx(kits.add("rx", MATCHED, ""))
        .run()
        .unwrap();

    assert_abs_diff_eq!(run.eye_width_ui, 0.8, epsilon = 0.01);
    assert_abs_diff_eq!(run.statistical.eye_width_ui, 0.4, epsilon = 0.01);
}

#[test]
fn each_noise_and_the_sensitivity_follow_their_formulas() {
    assert_error_rate(with(&[("rx.Rx_Noise", "0.2")]), Q_2_5);
    assert_error_rate(
        with(&[
            ("rx.Rx_GaussianNoise", "200mV"),
            ("rx.Rx_Receiver_Sensitivity", "0.1"),
        ]),
        Q_2,
    );
    assert_error_rate(with(&[("rx.Rx_UniformNoise", "0.625")]), 0.1);
    // The band is half of 64 samples at 10 GBd.
    assert_error_rate(with(&[]).noise_density(0.2 * 0.2 / 320.0), Q_2_5);

    for (rate, sigmas) in [(1e-12, SIGMAS_1E_12), (1e-6, SIGMAS_1E_6)] {
        let run = with(&[("rx.Rx_Noise", "0.05")])
            .error_rate(rate)
            .run()
            .unwrap();
        assert_abs_diff_eq!(
            run.statistical.eye_height,
            1.0 - 2.0 * sigmas * 0.05,
            epsilon = 0.001
        );
        assert_abs_diff_eq!(run.snr_db, 20.0, epsilon = 0.06);
    }
}

#[test]
fn counted_errors_match_the_statistical_rate_on_a_lossy_channel_with_noise() {
    let lossy = |loss: f64| {
        Link::new(28e9)
            .channel(Channel::lossy_line(loss))
            .symbols(300_000)
    };
    let ctle = Device::kit(kit("ctle_only"));

    for link in [
        lossy(8.0).set("rx.Rx_Noise", 0.08),
        lossy(3.0)
            .set("rx.Rx_Noise", 0.04)
            .set("rx.Rx_Rj", "0.03UI")
            .modulation(Modulation::PAM4),
        lossy(14.0).rx(ctle.clone()).noise_density(2e-4),
        lossy(14.0).rx(ctle.init_only()).noise_density(2e-4),
    ] {
        // On a sample, since between two the noise is their mean.
        let run = link.phase(ami_host::Phase::Best).run().unwrap();
        assert_counted(&run, run.statistical.error_rate);
    }
}

#[test]
fn declared_and_returned_budgets_count_and_can_be_left_out() {
    let kits = Kits::new();
    let tx = kits.add("tx", MATCHED, "(Tx_DCD (Usage Out) (Type UI) (Value 0.4))");
    let declared = "(Rx_DCD (Usage Info) (Type Float) (Corner 5e-12 10e-12 0)) (Rx_UniformNoise (Usage Info) (Type Float) (Value 0.1))";
    let link = with(&[]).symbols(10_000).without(Part::Analog);

    let from_tx = link.clone().tx(tx);
    assert_width(from_tx.clone().set("tx.says", "[Tx_DCD 0.15]"), 0.7);
    assert!(from_tx.run().unwrap().notes[0].contains("never returned Tx_DCD"));

    let from_rx = link.rx(kits.add("rx", MATCHED, declared));
    let quiet = from_rx.clone().without(Part::Noise);
    assert_width(quiet.clone(), 0.9);
    assert_width(quiet.clone().corner(ami_host::Corner::Slow), 0.8);

    let height = |link: Link| link.without(Part::Jitter).run().unwrap().eye_height;
    assert_abs_diff_eq!(height(from_rx), 0.8, epsilon = 0.001);
    assert_abs_diff_eq!(height(quiet), 1.0, epsilon = 1e-9);
}

#[test]
fn a_wrong_budget_is_refused_with_its_fix() {
    for (path, value, fix) in [
        ("tx.Tx_Rj", "0.01", "write 0.01UI"),
        ("tx.Tx_Rj", "-1ps", "negative"),
        ("rx.Tx_Rj", "1ps", "other end"),
        ("rx.Rx_Noise", "0.1UI", "2mV"),
        ("tx.Tx_Jitter", "1ps", "Gaussian MEAN SIGMA"),
    ] {
        let error = with(&[(path, value)]).run().unwrap_err();
        assert!(
            matches!(error, Error::Setting(SettingError::OfEnd { .. })),
            "{error:?}"
        );
        assert!(
            matches!(
                error.root_cause(),
                Error::Setting(SettingError::BadValue { .. } | SettingError::OtherEnd { .. })
            ),
            "{error:?}"
        );
        assert!(error.to_string().contains(fix), "{error}");
    }
}

#[test]
fn a_recovered_clock_follows_a_frequency_offset_and_a_fixed_one_slips() {
    let link = Link::new(28e9)
        .rx(Device::kit(kit("rx_ctle_dfe")))
        .ppm(200.0);
    let run = link.record(1024).run().unwrap();
    let ticks = run.waves.unwrap().ticks;
    let spacing = (ticks[1000] - ticks[0]) / 1000.0 * 28e9;
    assert!(
        run.errors == 0 && (spacing - 1.0 / 1.0002).abs() < 5e-5,
        "{} errors, {spacing}",
        run.errors
    );

    let slipping = sim(
        c_kit("-DFAULT=NONE").path(),
        "--rate 10G --loss 2 --rx link.ibs --ppm -200",
        &[],
    );
    assert!(number(&slipping, "/errors") > 10_000.0, "{slipping}");
}
