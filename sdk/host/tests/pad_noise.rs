//! The noise that a receiver declares at its pad is in both flows, and once.

use ami_host::{Channel, Link};
use ami_sdk::prelude::*;

#[derive(Params, Chain)]
struct Receiver {
    #[ami(with(density(default = 1e-4), included(default = false)))]
    hiss: PadNoise,
}

export_model!(Rx<Receiver>);

/// The levels are at 0.5 V, and the noise is white up to 35 GHz. With 7 samples, one lies in the middle of each UI.
#[test]
fn the_pad_has_the_larger_of_the_two_densities() {
    let link = Link::new(10e9)
        .rx(AMI_MODEL)
        .channel(Channel::lossy_line(0.0))
        .samples_per_ui(7)
        .symbols(20_000);
    for (given, total) in [(0.0, 1e-4), (6e-5, 1e-4), (1e-4, 1e-4), (1.2e-4, 1.2e-4)] {
        let run = link.clone().noise_density(given).run().unwrap();
        let sigma = f64::sqrt(total * 35.0);
        // The tail of a Gaussian is 1e-12 at 7.034 sigma.
        let statistical = (0.5 - run.statistical.eye_height / 2.0) / 7.034;
        assert!((statistical / sigma - 1.0).abs() < 0.03, "{run:#?}");

        // Adding both would cost 2 dB or more.
        let gap_db = run.snr_db - 20.0 * (0.5 / sigma).log10();
        assert!(gap_db.abs() < 0.5, "{gap_db}: {run:#?}");
    }
}
