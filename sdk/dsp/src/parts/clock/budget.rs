//! Telling a statistical flow where the receiver samples, and how its clock dithers.

use crate::context::{DjRj, Init, Params};

/// Returns where a recovered clock settles, and how much it dithers there.
///
/// Without ticks, a simulator samples midway between the edges and takes the clock for perfect. A model shows the first
/// three parameters if it needs AMI version 6.0 anyway, and otherwise the last. It shows none if it declares one of its own.
#[derive(Clone, Debug, Params)]
pub struct ClockBudget {
    /// How much later than the middle of the eye the clock samples.
    #[ami(reserved = Rx_Clock_Recovery_Mean, usage = Out, type = UI, shared)]
    pub offset_ui: f64,
    /// Sigma of the dither that ISI gives a bang-bang clock.
    #[ami(reserved = Rx_Clock_Recovery_Rj, usage = Out, type = UI, shared)]
    pub sigma_ui: f64,
    /// Half the peak-to-peak of the bounded part of that dither.
    #[ami(reserved = Rx_Clock_Recovery_Dj, usage = Out, type = UI, shared)]
    pub bound_ui: f64,
    /// The earliest and the latest that the clock samples, from the middle of the eye, and the sigma of its dither.
    #[ami(reserved = Rx_Clock_PDF, usage = Out, type = UI, shared)]
    pub pdf: DjRj,
}

impl ClockBudget {
    /// For the end of `init`, in case a hand-written model leaves out `finish_init`. The trials of a search are spared it.
    pub fn report_unless_searched(&mut self, init: &Init) {
        if !init.is_searched() {
            self.report(init);
        }
    }

    /// Takes Init's [sampling](Init::sampling). Call it in `finish_init`.
    pub fn report(&mut self, init: &Init) {
        let Some(sampling) = init.sampling() else {
            return;
        };
        let centre = init.impulse.pulse().between_median_edges();
        let offset_ui = (sampling.position - centre) / init.timing.samples_per_ui();

        self.offset_ui = offset_ui - offset_ui.round();
        self.sigma_ui = sampling.dither.sigma_ui;
        self.bound_ui = sampling.dither.bound_ui;
        self.pdf = DjRj {
            min_dj: self.offset_ui - self.bound_ui,
            max_dj: self.offset_ui + self.bound_ui,
            sigma: self.sigma_ui,
        };
    }
}
