//! An IBIS-AMI model. `cargo ami build` makes its kit, and `cargo ami sim --rate 53.125G` shows its eye.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

/// An ADC receiver for PAM4 or NRZ.
#[derive(Params, Chain)]
#[ami(search)]
#[ami(show(ctle.mode, ctle.g_dc, ctle.g_dc2, agc.gain_db))] // What a customer sees.
#[ami(show(dsp.mode, dsp.ffe, dsp.dfe, dsp.snr_db))]
struct Receiver {
    /// The noise at the pad. Init reckons with it, and GetWave adds it.
    noise: PadNoise,

    /// Linear equaliser with two gains.
    ctle: TwoGainCtle,

    /// Receiver filter.
    filter: LowPass<4>,

    /// Fills the range of the ADC.
    agc: Agc,

    /// ADC, an FFE with 3 precursors and 12 postcursors, one DFE tap, and clock recovery.
    dsp: AdcEqualiser<-3, 12, 1>,
}

export_model!(Rx<Receiver>);

#[cfg(test)]
mod tests {
    use ami_host::{Channel, Link};

    use super::*;

    #[test]
    fn conforms() {
        ami_host::check(AMI_MODEL).assert_passed();
    }

    #[test]
    fn it_opens_a_25_db_line() -> Result<()> {
        let run = Link::new(53.125e9)
            .rx(AMI_MODEL)
            .channel(Channel::lossy_line(25.0))
            .symbols(20_000)
            .run()?;
        assert!(run.errors == 0 && run.snr_db > 23.0, "{run:#?}");
        Ok(())
    }
}
