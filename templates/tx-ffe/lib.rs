//! An IBIS-AMI model. `cargo ami build` makes its kit, and `cargo ami sim --rate 28G` shows its eye.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

/// A transmitter with a feed-forward equaliser.
#[derive(Params, Chain)]
#[ami(show(ffe.taps))] // What a customer sees.
struct Transmitter {
    /// One precursor, the main cursor and one postcursor.
    #[ami(with(taps(default = [-0.1, 0.7, -0.2], ranges = [-0.3..=0.0, 0.4..=1.0, -0.4..=0.0])))]
    ffe: Ffe<-1, 1>,
}

export_model!(Tx<Transmitter>);

#[cfg(test)]
mod tests {
    use ami_sdk::testing::Harness;

    use super::*;

    #[test]
    fn conforms() {
        ami_host::check(AMI_MODEL).assert_passed();
    }

    #[test]
    fn a_long_run_settles_at_the_sum_of_the_taps() -> Result<()> {
        let mut lane = Harness::new(AMI_MODEL).set("ffe.taps.1", -0.1).init()?;
        let mut wave = [1.0; 100];
        lane.get_wave(&mut wave)?;
        assert!((wave[99] - 0.5).abs() < 1e-12);
        Ok(())
    }
}
