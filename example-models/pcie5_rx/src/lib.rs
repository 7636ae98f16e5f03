//! A receiver after public figures for the reference equaliser of PCI Express at 32 GT/s. It claims no compliance.
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

const LOW_ZERO: Root = Root::real(-0.45e9);
const POLES: &[Root] = &[
    Root::real(-0.7425e9),
    Root::real(-9.5e9),
    Root::pair(-28e9, 0.0),
];

struct Reference;

// The second zero is 9.5 GHz times the gain at DC.
impl CtleSettings for Reference {
    const SETTINGS: &[Transfer<'_>] = &[
        Transfer::new(-5.0, &[LOW_ZERO, Root::real(-5.3422e9)], POLES),
        Transfer::new(-6.0, &[LOW_ZERO, Root::real(-4.7613e9)], POLES),
        Transfer::new(-7.0, &[LOW_ZERO, Root::real(-4.2435e9)], POLES),
        Transfer::new(-8.0, &[LOW_ZERO, Root::real(-3.7820e9)], POLES),
        Transfer::new(-9.0, &[LOW_ZERO, Root::real(-3.3707e9)], POLES),
        Transfer::new(-10.0, &[LOW_ZERO, Root::real(-3.0042e9)], POLES),
        Transfer::new(-11.0, &[LOW_ZERO, Root::real(-2.6775e9)], POLES),
        Transfer::new(-12.0, &[LOW_ZERO, Root::real(-2.3863e9)], POLES),
        Transfer::new(-13.0, &[LOW_ZERO, Root::real(-2.1268e9)], POLES),
        Transfer::new(-14.0, &[LOW_ZERO, Root::real(-1.8955e9)], POLES),
        Transfer::new(-15.0, &[LOW_ZERO, Root::real(-1.6894e9)], POLES),
    ];
}

/// NRZ receiver: a CTLE with eleven settings, then a three-tap DFE with clock recovery.
#[derive(Params, Chain)]
#[ami(search)]
struct Receiver {
    /// The link's noise that Init chooses the settings for. It is not the model's own, so the simulator must add it.
    #[ami(with(
        included(default = false, hide),
        external(hide),
        seed(hide),
        at_slicer(hide)
    ))]
    noise: PadNoise,

    /// Setting 0 has -5 dB at DC, and setting 10 has -15 dB.
    #[ami(with(dfe_taps(hide)))]
    ctle: TableCtle<Reference>,

    /// Decision-feedback equaliser and clock recovery. It corrects by at most 80, 20 and 20 mV.
    #[ami(with(taps(ranges = [-0.16..=0.16, -0.04..=0.04, -0.04..=0.04]), rate(default = 1e-5)))]
    dfe: Dfe<3>,

    /// The volts that the latch needs on each side of its threshold. The figure is this example's own.
    #[ami(reserved = Rx_Receiver_Sensitivity, default = 0.003)]
    sensitivity: f64,

    /// Symbols that the taps need to settle, at their low rate.
    #[ami(reserved = Ignore_Bits, default = 20_000)]
    ignore_bits: u32,
}

export_model!(Rx<Receiver>);
