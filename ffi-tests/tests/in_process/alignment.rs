//! The data are found before anything is counted, wherever they are.

use ami_host::{Channel, Device, Link, ModelError, Modulation, Part, Pattern, WarningCode};
use ffi_tests::{Kits, MATCHED, lossless, sim, warning};

use crate::kit;

fn wire(kits: &Kits, habit: &str) -> Link {
    let link = lossless().without(Part::Analog).samples_per_ui(4);
    link.rx(kits.add("rx", MATCHED, "")).set("rx.habit", habit)
}

/// So many symbols of a generator that the host does not have.
pub fn random_digits(count: usize, levels: u64, seed: u64) -> String {
    let states = std::iter::successors(Some(seed), |state| {
        Some(
            state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1),
        )
    });
    let digits = states
        .skip(2)
        .map(|state| ((state >> 33) % levels).to_string());
    digits.take(count).collect()
}

fn listed(digits: &str) -> Pattern {
    Pattern::parse_file("listed", &format!("symbols\n{digits}")).unwrap()
}

#[test]
fn any_latency_is_found_for_any_pattern() {
    let kits = Kits::new();
    for latency in [513, 1024, 4600, 30_011, 200_000] {
        for pattern in ["random", "prbs7", "prbs13", "clock"] {
            for clock in ["", "ticks,"] {
                let link = wire(&kits, &format!("{clock} delays {latency}"));
                let run = link.pattern(pattern.parse().unwrap()).run().unwrap();
                assert!(
                    run.errors == 0 && run.symbols == 5000 && run.warnings.is_empty(),
                    "{clock} {latency} {pattern}: {run:#?}"
                );
            }
        }
    }
}

#[test]
fn data_that_jitter_makes_early_are_found() {
    // The jitter is at its earliest where measuring begins.
    let link = Link::new(28e9)
        .rx(Device::kit(kit("rx_mixed_signal")))
        .samples_per_ui(16);
    let link = link
        .set("tx.Tx_Sj", "6UI")
        .set("tx.Tx_Sj_Frequency", "250k");
    let run = link.symbols(120_000).run().unwrap();
    assert!(run.errors == 0 && run.eye_height > 0.45, "{run:#?}");
}

#[test]
fn idle_and_periodic_stretches_mislead_nothing() {
    let kits = Kits::new();
    for (levels, stretch) in [(2, "01"), (2, "0"), (2, "1100101"), (4, "03"), (4, "1")] {
        for (length, latency) in [(6000, 0), (40_000, 0), (9000, 3000)] {
            let digits = stretch.repeat(length / stretch.len()) + &random_digits(700, levels, 5);
            let link = wire(&kits, &format!("delays {latency}"))
                .channel(Channel::lossy_line(2.0))
                .modulation(Modulation::pam(levels as u8).unwrap());
            let run = link.pattern(listed(&digits)).symbols(50_000).run().unwrap();
            assert!(
                run.errors == 0 && warning(&run, WarningCode::Inverted).is_none(),
                "{stretch} {length} {latency}: {run:#?}"
            );
        }
    }
}

#[test]
fn a_block_that_repeats_within_a_pattern_is_told_from_its_copies() {
    let digits = random_digits(300, 2, 1).repeat(40) + &random_digits(500, 2, 2);
    let kits = Kits::new();
    let run = wire(&kits, "delays 600")
        .pattern(listed(&digits))
        .symbols(30_000)
        .run();
    assert_eq!(run.unwrap().errors, 0);
}

#[test]
fn symbols_that_are_lost_before_the_data_show_are_counted() {
    // An output of 0 V is taken for the lower level, so half of what it sleeps through is wrong.
    let kits = Kits::new();
    let run = wire(&kits, "sleeps 20500").symbols(40_000).run().unwrap();
    assert!(run.errors.abs_diff(10_000) < 300, "{run:#?}");
}

#[test]
fn an_output_without_the_data_has_no_error_count() {
    let kits = Kits::new();
    let habit = "sleeps 1e9, hisses 0.1";
    assert_eq!(
        wire(&kits, habit).run().err(),
        Some(ModelError::DataNotFound.into())
    );

    ffi_tests::edit(&kits.file("rx.ami"), "\"none\"", &format!("\"{habit}\""));
    let flags = "--rate 10G --samples-per-ui 4 --rx rx.ibs --fec kp4 --report r.html --csv r.csv --save out";
    let result = sim(kits.folder(), flags, &[]);
    assert_eq!(result["warnings"][0]["code"], "no-data");
    for field in [
        "errors",
        "bit_error_rate",
        "eye_height",
        "margin",
        "snr_db",
        "bursts",
        "fec",
    ] {
        assert!(result[field].is_null(), "{field}");
    }
    assert!(result["statistical"]["eye_height"].is_number());
}
