//! What only the command draws.

use super::arrays::Response;
use crate::kit::Lane;
use crate::link::end::Caller;
use crate::measure::Picture;

#[doc(hidden)]
#[derive(Clone, Default, serde::Deserialize, serde::Serialize)]
pub struct Pictures {
    /// The eyes before and after the receiver.
    pub eyes: Option<[Picture; 2]>,
    /// The same for the receiving half of each repeater, with its label.
    pub at_repeaters: Vec<(String, [Picture; 2])>,
    pub statistical: Picture,
    /// Error rates from the lowest, each with the outlines of the eyes that are open at it, in UI and volts.
    pub contours: Vec<(f64, Vec<Outline>)>,
    pub inside: Vec<Inside>,
}

type Outline = Vec<(f64, f64)>;

/// What is seen after one block of a trial library.
#[doc(hidden)]
#[derive(Clone, Debug, serde::Deserialize, serde::Serialize)]
pub struct Inside {
    /// With the name of its end.
    pub block: String,
    pub response: Option<Response>,
    pub eye: Option<Picture>,
}

impl Inside {
    /// Each block that Init showed, with its eye if GetWave showed one.
    pub(crate) fn of_end(
        end: &str,
        caller: &Caller,
        lane: &Lane,
        eyes: &[(String, Picture)],
    ) -> Vec<Self> {
        let rows = lane.columns[0].len();
        let inside = |(path, matrix): &(String, Vec<f64>)| {
            let block = format!("{end}.{path}");
            let response = caller
                .model
                .returns_impulse()
                .then(|| Response::new(&block, &matrix[..rows], caller.timing));
            let eye = eyes
                .iter()
                .find(|(known, _)| known == path)
                .map(|(_, eye)| eye.clone());
            Self {
                block,
                response,
                eye,
            }
        };
        lane.probes.0.iter().map(inside).collect()
    }
}
