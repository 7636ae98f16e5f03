//! Puts an `[Algorithmic Model]` into somebody else's .ibs file, touching nothing else.

use std::ops::Range;

use super::document::{Document, Section, Status};
use super::executable::{Algorithm, Direction};
use super::lexical::first_line;
use crate::ami::Role;
use crate::error::IbsError;
use crate::version::Version;
use crate::wording::{excerpt, one_of};

impl Document {
    /// The file's bytes with the block added to, or replaced in, the model called `model_name`, and a sentence for
    /// each other change that this forces: the file's name, and a version too old for algorithmic models.
    #[doc(hidden)]
    pub fn graft(
        &self,
        model_name: &str,
        algorithm: &Algorithm,
        file_name: &str,
    ) -> Result<(Vec<u8>, Vec<String>), IbsError> {
        self.grafted(model_name, algorithm, file_name)
            .map_err(IbsError::Graft)
    }

    fn grafted(
        &self,
        model_name: &str,
        algorithm: &Algorithm,
        file_name: &str,
    ) -> Result<(Vec<u8>, Vec<String>), String> {
        let root = self.root();
        let models = || root.children_named("Model");
        let model = models()
            .find(|model| model.argument() == model_name)
            .ok_or_else(|| {
                format!(
                    "it has no [Model] called `{}`; name one of: {}",
                    excerpt(model_name),
                    one_of(models().map(Section::argument))
                )
            })?;
        let direction = Direction::of(model);
        if direction != Some(Direction::Both)
            && direction.and_then(Direction::role) != Some(algorithm.role)
        {
            let kind = excerpt(model.subparameter("Model_type").unwrap_or("missing"));
            let needed = if algorithm.role == Role::Tx {
                "an Output, 3-state or I/O"
            } else {
                "an Input or I/O"
            };
            return Err(format!(
                "the Model_type of `{model_name}` is {kind}, but a {:?} model needs {needed} buffer",
                algorithm.role
            ));
        }
        let version = self
            .version()
            .ok_or("its [IBIS Ver] is missing or is no version of IBIS")?;
        let new_version = version.max(algorithm.version.min(Version::V5_1));
        let (mut edits, mut changes) = (Vec::new(), Vec::new());
        for (keyword, new) in [
            ("IBIS Ver", new_version.to_string()),
            ("File Name", file_name.to_owned()),
        ] {
            if let Some(old) = root
                .child(keyword)
                .map(Section::argument)
                .filter(|old| *old != new)
            {
                changes.push(format!(
                    "[{keyword}] changes from {} to {new}",
                    excerpt(old)
                ));
                edits.push((self.span(old), new));
            }
        }
        let is_directed = direction == Some(Direction::Both) && new_version >= Version(61);
        let kind = if is_directed {
            format!("Executable_{:?}", algorithm.role)
        } else {
            "Executable".into()
        };
        edits.push(self.block_edit(model, algorithm, &kind)?);
        Ok((self.file.edited(edits), changes))
    }

    fn block_edit(
        &self,
        model: Section,
        algorithm: &Algorithm,
        kind: &str,
    ) -> Result<(Range<usize>, String), String> {
        let after_header = &model.text()[model.header().len()..];
        let line_end = ["\r\n", "\r"]
            .into_iter()
            .find(|end| after_header.starts_with(end))
            .unwrap_or("\n");
        let mut block = algorithm.block(kind, line_end);
        let Some(old) = model.child("Algorithmic Model") else {
            // Straight after the subparameters, so that comments stay with the keyword they introduce.
            let last_line = self
                .span(model.lines().last().unwrap_or(model.header()))
                .start;
            let at = last_line + first_line(&self.text()[last_line..]).len();
            return Ok((at..at, format!("{line_end}{block}")));
        };
        // The other direction of an I/O model is another model's, and stays.
        let is_other_direction = |line: &&str| {
            kind.contains('_') && line.starts_with("Executable_") && !line.starts_with(kind)
        };
        let kept: String = old
            .lines()
            .filter(is_other_direction)
            .flat_map(|line| [line, line_end])
            .collect();
        block.insert_str(block.rfind('[').unwrap_or(0), &kept);
        let end = old
            .children()
            .find(|child| matches!(child.status(), Status::Closing));
        let end = end.ok_or("its [Algorithmic Model] has no [End Algorithmic Model]")?;
        Ok((
            self.span(old.label()).start..self.span(end.label()).end,
            block,
        ))
    }
}
