//! Compares two releases of a kit, for what a customer will notice.

mod differences;
mod kit;
mod meanings;
mod parameters;
mod release;
mod results;
mod shipment;
mod trial;
mod units;

use std::path::Path;

pub use differences::{Comparison, Difference};
use release::Release;

use crate::error::Error;
use crate::files::ibs_of;
use crate::plan::Plan;
use crate::runner::Lab;

impl Lab {
    /// Compares two kits, each an .ibs file or a folder. With a plan, it runs both and compares the results too.
    ///
    /// Where that finds nothing breaking, each model is run briefly at several rates.
    pub fn compare(
        &self,
        old: impl AsRef<Path>,
        new: impl AsRef<Path>,
        plan: Option<&Plan>,
    ) -> Result<Comparison, Error> {
        let old = Release::open(&ibs_of(old.as_ref())?)?;
        if old.named("Model").is_empty() {
            return Err(Error::NoModel(old.ibs));
        }
        let new = Release::open(&ibs_of(new.as_ref())?)?;

        let kits = old.models.first().into_iter().chain(new.models.first());
        let origin = self.origin(
            kits.cloned().collect(),
            plan.map(Plan::input_files).unwrap_or_default(),
        );
        let mut found = Comparison {
            new_ibs: new.ibs.clone(),
            origin,
            ..Comparison::default()
        };

        shipment::compare_faults(&old, &new, &mut found);
        let has_other_code = kit::compare(&old, &new, &mut found)?;
        match plan {
            Some(plan) => results::compare(&self.with_snapshot()?, plan, &old, &new, &mut found)?,
            None if has_other_code => found
                .notes
                .push("the libraries differ; ‹plan› compares their results".into()),
            None => {}
        }
        if found.breaking.is_empty() {
            trial::compare(self, &old, &new, &mut found)?;
        }
        Ok(found)
    }
}
