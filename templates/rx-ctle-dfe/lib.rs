//! An IBIS-AMI model. `cargo ami build` makes its kit, and `cargo ami sim --rate 28G` shows its eye.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

/// A receiver with a CTLE and an adaptive DFE.
#[derive(Params, Chain)]
#[ami(show(ctle.mode, ctle.peaking_db, dfe.mode, dfe.taps))] // What a customer sees.
struct Receiver {
    /// Linear equaliser with one zero and two poles.
    #[ami(with(
        peaking_db(range = 0.0..=12.0),
        peaking_frequency(default = 14e9, range = 5e9..=20e9),
        dfe_taps(default = 3),
    ))]
    ctle: Ctle,

    /// Decision-feedback equaliser and clock recovery.
    #[ami(with(taps(range = -0.3..=0.3)))]
    dfe: Dfe<3>,
}

export_model!(Rx<Receiver>);

#[cfg(test)]
mod tests {
    use ami_sdk::testing::Harness;

    use super::*;

    #[test]
    fn conforms() {
        ami_host::check(AMI_MODEL).assert_passed();
    }

    #[test]
    fn the_dfe_finds_a_postcursor() -> Result<()> {
        // At 28 GBd and 32 samples per UI: a main cursor of 0.6, then 0.2 one UI later.
        let mut impulse = [0.0; 1024];
        (impulse[64], impulse[96]) = (0.6 * 28e9 * 32.0, 0.2 * 28e9 * 32.0);
        let lane = Harness::new(AMI_MODEL)
            .set("ctle.mode", "Off")
            .impulse(&impulse)
            .init()?;
        assert!((lane.number("dfe.taps.1")? - 0.2).abs() < 1e-9);
        Ok(())
    }
}
