//! Where and how steadily a receiver samples its pulse response.

/// What the clocked block of a chain tells the blocks after it, and the search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sampling {
    /// Of the main cursor, in samples of the pulse response.
    pub position: f64,
    /// The mean square of the symbols: 0.25 for NRZ.
    pub symbol_power: f64,
    /// The SNR as a ratio of powers, from a block that has worked it out.
    pub snr: Option<f64>,
    /// How the recovered clock wanders about the position.
    pub dither: Dither,
    /// False once a later block has changed the responses. The clocked block's symbols lack that change.
    pub is_current: bool,
}

impl Sampling {
    /// A steady clock, and an SNR that follows from the responses.
    pub fn new(position: f64, symbol_power: f64) -> Self {
        Self {
            position,
            symbol_power,
            snr: None,
            dither: Dither::default(),
            is_current: true,
        }
    }
}

/// How a recovered clock wanders about its phase.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Dither {
    /// Sigma of the Gaussian part, in UI.
    pub sigma_ui: f64,
    /// Half the peak-to-peak of the bounded part, in UI.
    pub bound_ui: f64,
}

impl Dither {
    /// Takes the fields in their order.
    pub fn new(sigma_ui: f64, bound_ui: f64) -> Self {
        Self { sigma_ui, bound_ui }
    }
}
