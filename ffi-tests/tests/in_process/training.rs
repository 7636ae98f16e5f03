//! Back-channel training on the bench.

use ami_host::{Channel, Device, Error, Link, SettingError, UnsupportedError};
use ffi_tests::{Kits, MATCHED, lossless, shared_data};

use crate::kit;

fn pair() -> [Device; 2] {
    ["trained_tx", "trained_rx"].map(|model| Device::kit(kit(model)))
}

#[test]
#[ignore = "it trains for millions of symbols; .ci/run includes it"]
fn training_from_no_emphasis_comes_within_a_decibel_of_the_best_taps() {
    let [tx, rx] = pair();
    let real =
        shared_data("channels/SerDes_Demo_02_Thru.s4p").map(|path| Channel::open(path).unwrap());

    for channel in real.into_iter().chain([Channel::lossy_line(24.0)]) {
        let link = Link::new(28e9)
            .tx(tx.clone())
            .rx(rx.clone())
            .channel(channel)
            .symbols(30_000)
            .noise_density(2e-8);
        let snr_at = |(pre, post): (i32, i32)| {
            let taps = link
                .clone()
                .set("tx.ffe.taps.-1", -0.02 * f64::from(pre))
                .set("tx.ffe.taps.1", -0.08 * f64::from(post));
            taps.run().map_or(0.0, |run| run.snr_db)
        };
        let best = (0..8)
            .flat_map(|pre| (1..6).map(move |post| (pre, post)))
            .map(snr_at)
            .fold(0.0, f64::max);

        let (untrained, trained) = (link.run().unwrap(), link.train().run().unwrap());
        assert!(
            trained
                .training
                .as_ref()
                .is_some_and(|training| training.state == "Converged"),
            "{trained:#?}"
        );
        assert!(
            trained.snr_db > best - 1.0 && untrained.snr_db < best - 3.0,
            "{best} {trained:#?} {untrained:#?}"
        );
        assert!(
            trained.statistical.error_rate < 1e-3 * untrained.statistical.error_rate
                && trained.notes.is_empty(),
            "{trained:#?}"
        );
    }
}

#[test]
fn without_a_partner_or_with_another_protocol_both_say_so_and_go_on_untrained() {
    let [tx, rx] = pair();
    let link = Link::new(28e9)
        .channel(Channel::lossy_line(8.0))
        .symbols(30_000);
    let both = link.clone().tx(tx.clone()).rx(rx.clone());

    for (link, causes) in [
        (link.clone().tx(tx), &["no receiver answers"][..]),
        (link.rx(rx), &["no transmitter answers"]),
        (
            both.clone().set("tx.BCI_Protocol", "other"),
            &[
                "speaks only",
                "no transmitter answers",
                "no BCI_Protocol in common",
            ],
        ),
        (
            both.set("rx.BCI_Protocol", "other"),
            &["speaks only", "no receiver answers"],
        ),
    ] {
        let (untrained, run) = (link.run().unwrap(), link.train().run().unwrap());
        assert!(
            causes
                .iter()
                .all(|cause| run.notes.concat().contains(cause)),
            "{run:#?}"
        );
        assert!(
            run.training.unwrap().state == "Error"
                && run.errors == 0
                && (run.snr_db - untrained.snr_db).abs() < 0.5
        );
    }
}

#[test]
fn a_link_that_cannot_train_says_why() {
    let (kits, [tx, _]) = (Kits::new(), pair());
    let by_impulse = "(BCI_Protocol (Usage In) (Type String) (Value \"p\"))(BCI_Training_Mode (Usage In) (Type String) (Value \"Impulse\"))";
    let crashing = lossless()
        .rx(kits.add("rx", MATCHED, by_impulse))
        .set("rx.habit", "crashes");

    let [input, output] = Device::repeater_halves(kit("retimer_rx")).unwrap();
    let retimed = lossless()
        .tx(tx.clone())
        .repeater(input, output)
        .train()
        .run()
        .unwrap();
    assert!(
        retimed.notes.concat().contains("hides the taps before it"),
        "{retimed:?}"
    );

    assert!(
        matches!(crashing.train().run(), Err(Error::Unsupported(UnsupportedError::Training { reason, .. })) if reason.contains("AMI_Impulse"))
    );
    assert!(matches!(
        lossless().train().run(),
        Err(Error::Setting(SettingError::NoProtocol))
    ));
    assert!(matches!(
        lossless().tx(tx.init_only()).train().run(),
        Err(Error::Setting(SettingError::InitOnlyTraining { .. }))
    ));
}
