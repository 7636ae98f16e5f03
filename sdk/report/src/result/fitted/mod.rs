//! The filters or the saturation curve that a circuit's data gave.

mod filters;
mod saturation;

use ami_lab::Fitted;

/// Why a fit misses its tolerance, and what may help. `None` if it does not, or only by the data's noise.
pub fn fit_failure(found: &Fitted) -> Option<String> {
    match found {
        Fitted::Filters(filters) => filters::failure(filters),
        Fitted::Saturation(curve) => saturation::failure(curve),
    }
}
