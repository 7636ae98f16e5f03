//! What the studies of one link, one kit or one circuit give.

mod checked;
mod correlation;
mod fitted;
mod origin;
mod run;

pub use checked::{Checked, ModelCheck};
pub use correlation::Correlation;
pub use fitted::{FilterFit, FilterRow, Fitted, SaturationFit};
pub use origin::{FileRead, Origin};
pub use run::{Run, Sweep, SweepRun, TolerancePoint};
