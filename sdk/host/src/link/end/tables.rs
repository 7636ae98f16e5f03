//! Gives parameters the values that their dependency tables have for a link's settings.

use ami_format::ami::reserved::Name;
use ami_format::ami::{Dependent, Situation};

use super::side::Side;
use crate::error::{Error, KitError};
use crate::link::spec::Link;
use crate::link::warning::{Remarks, WarningCode};

impl Side {
    /// What its user has set stays as it is.
    pub(crate) fn follow_tables(
        &mut self,
        link: &Link,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let Some(ami) = &self.ami else {
            return Ok(());
        };
        let situation = Situation {
            model: &self.name,
            corner: link.corner.column(),
            symbol_time: Some(1.0 / link.symbol_rate),
        };
        // What is sent comes last, as it has budgets in the model's own unit.
        let chosen = [&self.settings[..], &self.choices.inputs].concat();
        let found = ami.dependents(&chosen, |path| self.is_set(path), situation);

        for Dependent {
            table,
            path,
            parameter,
            value,
        } in found.values
        {
            if parameter.usage.is_input() {
                let misfit = |cause| KitError::BadDependent {
                    model: self.name.clone(),
                    table,
                    path: path.clone(),
                    cause,
                };
                parameter.accept_text(&value).map_err(misfit)?;
                self.choices.give_input(&path, &value);
            } else if let Some(name) = Name::parse(&path) {
                self.choices.facts.state(name, &value);
            }
        }

        for (table, fault) in found.unused {
            let message = format!("the dependency table {table} of {}, as {fault}", self.name);
            remarks.warn(WarningCode::NotModelled, message);
        }
        Ok(())
    }
}
