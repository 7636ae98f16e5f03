//! What a kit's running models show of themselves, for the customer's guide.

use std::path::Path;

use ami_format::ami::{AmiFile, Role};
use ami_host::Datasheet;
use ami_host::kit::KitModel;
use serde::{Deserialize, Serialize};

use super::subject::Subject;
use crate::error::Error;
use crate::runner::{Job, Lab, Watcher};
use crate::spec::Rigour;

/// One .ami file of a kit, and the facts that no file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelSheet {
    /// Each `[Model]` that uses the file.
    pub models: Vec<String>,
    /// Their end of the link.
    pub role: Option<Role>,
    /// Their parameters.
    pub ami: AmiFile,
    /// Their blocks, CTLE curves, dependent values and sample rates.
    pub facts: Datasheet,
    /// The symbol rate at which they were checked and described, in baud.
    pub rate: f64,
}

#[derive(Deserialize, Serialize)]
pub struct DatasheetJob(Subject);

impl Job for DatasheetJob {
    const NAME: &str = "datasheet";
    type Output = Result<Datasheet, Error>;

    fn carry_out(&self, watcher: &Watcher) -> Self::Output {
        Ok(self.0.conformance().datasheet(&|step| watcher.step(step))?)
    }
}

impl Lab {
    /// Describes the models of the kit `ibs`, by running those of `runnable`. That is the same kit, or its trial build.
    pub fn describe(
        &self,
        ibs: &Path,
        runnable: &Path,
        rigour: &Rigour,
    ) -> Result<Vec<ModelSheet>, Error> {
        let shipped = KitModel::all_in(ibs)?;
        let mut sheets = Vec::new();

        for (index, (model, runnable)) in
            shipped.iter().zip(KitModel::all_in(runnable)?).enumerate()
        {
            let shares_file = |other: &&KitModel| other.ami == model.ami;
            if shipped[..index].iter().any(|earlier| shares_file(&earlier)) {
                continue;
            }

            let subject = Subject {
                model: runnable,
                rigour: rigour.clone(),
                settings: Vec::new(),
            };
            let rate = subject.rate();
            let mut facts = Datasheet::default();
            if subject.has_library() {
                facts = self
                    .of_many(Some(rigour.timeout))
                    .try_run(&DatasheetJob(subject))??;
            }
            let models = shipped
                .iter()
                .filter(shares_file)
                .map(|user| user.name.clone())
                .collect();
            sheets.push(ModelSheet {
                models,
                role: model.role,
                ami: model.read_ami()?,
                facts,
                rate,
            });
        }
        Ok(sheets)
    }
}
