//! Asks a model's Resolve for its parameters of Usage Dep.

use crate::error::{Error, ModelError};
use ami_format::ami::Usage;
use ami_format::ami::reserved::Name;

use ami_format::wording::excerpt;
use ami_sdk::__private::{Reply, cause_in};

use super::choices::Settings;
use super::model::Model;
use super::returned::{OutString, out_leaves, words_of};

/// What Resolve gave.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Resolved {
    /// Each of a type that its parameter takes.
    pub values: Settings,
    /// The paths of those that it left out.
    pub missing: Vec<String>,
    /// IBIS 7.0 prints no status, so a 0 beside a whole string is no failure.
    pub returned_zero: bool,
    pub wrote_into_input: bool,
}

impl Model {
    pub(crate) fn has_resolve(&self) -> bool {
        self.ami.is_true(Name::Resolve_Exists.text())
    }

    /// `input` is the string that Init gets.
    pub(crate) fn resolve(&self, input: &str, symbol_time: f64) -> Result<Resolved, Error> {
        let padded_input = [input.as_bytes(), &[0; 512]].concat();
        let mut sent = padded_input.clone();
        let reply = self.entry_points.resolve(symbol_time, &mut sent);
        let Reply { status, output, .. } = reply.ok_or(ModelError::ResolveNotExported)?;

        let text = output.ok_or(ModelError::ResolveWithoutString)?;
        let out = OutString::new("AMI_Resolve", &text);
        let tree = out.parse()?;
        if status == 0 && tree.child("ami_error").is_some() {
            return Err(ModelError::ResolveFailed(cause_in(&text)).into());
        }

        let leaves = out_leaves(&tree);
        let mut resolved = Resolved {
            returned_zero: status == 0,
            wrote_into_input: sent != padded_input,
            ..Resolved::default()
        };
        let parameters = self.ami.parameters().into_iter();
        for (path, parameter) in parameters.filter(|(_, known)| known.usage == Usage::Dep) {
            match leaves.iter().find(|(found, _)| *found == path) {
                Some((_, leaf)) => {
                    out.require_type(&path, parameter, leaf)?;
                    resolved.values.push((path, words_of(leaf)));
                }
                None if status == 0 => {
                    let cause = format!("AMI_Resolve returned 0: {}", excerpt(&text));
                    return Err(ModelError::ResolveFailed(cause).into());
                }
                None => resolved.missing.push(path),
            }
        }
        Ok(resolved)
    }
}
