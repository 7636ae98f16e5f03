//! An IBIS-AMI model. `cargo ami build` makes its kit, and `cargo ami sim --rate 106.25G --loss 35` shows its eye.
#![forbid(unsafe_code)]

use ami_sdk::{parts::*, prelude::*};

/// The parts that differ from the usual ones, each with its figures.
#[derive(Parts)]
struct Silicon {
    /// 64 lanes of 7 bits, with the mismatches that calibration leaves.
    #[ami(with(samplers(default = 16), quantiser.full_scale(range = 0.1..=2.0)))]
    #[ami(with(offset_rms(default = 0.002), gain_rms(default = 0.003)))]
    #[ami(with(skew_rms(default = 0.01), bandwidth_rms(default = 0.01)))]
    adc: Interleaved,
    /// Two groups of four FFE taps, which Init puts on the reflections.
    #[ami(with(span(range = 24..=200)))]
    floating: FloatingFfe<2, 4>,
}

/// PAM4 receiver for 200 Gb/s: CTLE, AGC, an interleaved ADC, an FFE with floating taps, and a DFE or an MLSD.
#[derive(Params, Chain)]
#[ami(search)] // Init picks the CTLE's gains and the MMSE taps together.
#[ami(show(ctle.mode, ctle.g_dc, ctle.g_dc2, agc.gain_db))] // What a customer sees.
#[ami(show(dsp.mode, dsp.ffe, dsp.dfe, dsp.floating.taps, dsp.snr_db, mlsd.mode))]
struct Receiver {
    /// The noise and the level mismatch that the transmitter may have. The defaults are those of tx_200g.
    #[ami(with(sndr_db(default = 33.5), r_lm(default = 0.95)))]
    #[ami(with(ffe_taps(default = [0.0, -0.1, 0.9, 0.0])))]
    partner: TxNoise,
    #[ami(with(density(default = 7.5e-9)))]
    noise: PadNoise,
    ctle: TwoGainCtle,
    #[ami(with(bandwidth(default = 0.55)))]
    filter: LowPass<4>,
    agc: Agc,
    /// The ADC, an FFE with 6 precursors and 8 postcursors, one DFE tap, and the clock.
    #[ami(with(dfe(range = 0.0..=0.85)))]
    dsp: AdcEqualiser<-6, 8, 1, Silicon>,
    mlsd: Mlsd,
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
    fn it_opens_a_30_db_line() -> Result<()> {
        let run = Link::new(106.25e9)
            .rx(AMI_MODEL)
            .channel(Channel::lossy_line(30.0))
            .symbols(20_000)
            .run()?;
        assert!(run.errors == 0 && run.snr_db > 21.0, "{run:#?}");
        Ok(())
    }
}
