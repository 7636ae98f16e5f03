//! The pages that tell a customer how to use a kit.

mod component;
mod model;
mod sheet;

use std::path::Path;

use ami_format::TextFile;
use ami_format::ami::AmiFile;
use ami_format::ibs::{Document, FileKind};
use ami_format::wording::counted;
use ami_lab::{CaseResult, Checked, ModelSheet};
use itertools::Itertools;
use maud::{Markup, html};

use crate::form::html::{list, page};
use crate::result::{case, checked};

/// All that a kit's guide is made from. Its pages have no date, so that the same source gives the same archive.
pub struct Guide<'a> {
    /// Of the kit, and of its .ibs file.
    pub name: &'a str,
    /// Of the kit.
    pub version: &'a str,
    /// Where its libraries are.
    pub folder: &'a Path,
    /// Its .ibs file.
    pub ibs: TextFile,
    /// The names of all its files.
    pub files: Vec<String>,
    /// What its models showed of themselves.
    pub models: &'a [ModelSheet],
    /// The checks, which it has passed.
    pub check: &'a Checked,
    /// `None` without a plan.
    pub cases: Option<&'a [CaseResult]>,
    /// Whether those ran the kit's own library, and not another from the same source.
    pub ran_own_library: bool,
    /// What the guide begins with. An empty line ends a paragraph, `# ` begins a heading and `- ` an item of a list.
    pub authors_text: &'a str,
    /// The names of the files that the author adds to the archive.
    pub authors_files: Vec<String>,
}

impl Guide<'_> {
    /// The file of an archive that has the checksum of every other.
    pub const CHECKSUMS: &'static str = "SHA256SUMS";

    /// The guide itself.
    pub fn html(&self) -> String {
        let document = Document::read(self.ibs.clone(), FileKind::Ibs);
        let body = html! {
            p {
                "Keep the files of this kit together, and open " (self.name) ".ibs in your channel simulator. Choose a pin there, "
                "and the simulator loads its model and shows the parameters that this guide describes."
            }
            (paragraphs(self.authors_text))
            (component::pins_and_selectors(&document))
            (model::sections(self.models))
            (component::platforms(&document, self.folder, self.check))
            (self.qualification())
            h2 { "Files" } "\n"
            (list(&[&self.files[..], &self.authors_files].concat()))
            p { (Self::CHECKSUMS) " has the checksum of every file. " code { "sha256sum -c " (Self::CHECKSUMS) } " verifies them." }
        };
        page(
            &format!("{} {}: IBIS-AMI model guide", self.name, self.version),
            body,
        )
    }

    /// A shorter page, with only the parameters of these models.
    pub fn parameter_sheet(&self, models: &[AmiFile]) -> String {
        let body = html! {
            @for ami in models {
                h2 { (ami.name) } "\n"
                p { (ami.description) }
                (sheet::parameters(ami))
            }
            h2 { "Files" } "\n"
            p { "Keep these files together, and open " (self.name) ".ibs in your simulator." }
            (list(&self.files))
        };
        page(&format!("{} {}", self.name, self.version), body)
    }

    fn qualification(&self) -> Markup {
        let gigabauds = self
            .models
            .iter()
            .map(|sheet| (sheet.rate / 1e9).to_string())
            .unique()
            .join(" and ");
        html! {
            h2 { "Qualification" } "\n"
            p {
                "The kit passed the checks of ami-sdk " (env!("CARGO_PKG_VERSION")) " at " (gigabauds) " GBd, with "
                (counted(self.check.warnings(), "warning")) ". These results come from the simulator of that SDK, and from no other."
            }
            (list(&checked::warnings(self.check)))
            @if let Some(cases) = self.cases {
                p { "A case uses the first pin of its model, unless it names another." }
                @if !self.ran_own_library { p { "The cases were run with another library, which was built from the same source." } }
                @for result in cases { h3 { (case::heading(result)) } "\n" (case::section(result)) }
            } @else {
                p { "No qualification plan was run." }
            }
        }
    }
}

fn paragraphs(text: &str) -> Markup {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let goes_on = |line: &&str, next: &&str| {
        let begins_anew = next.is_empty() || next.starts_with("# ") || next.starts_with("- ");
        !(line.is_empty() || line.starts_with("# ") || begins_anew)
    };
    let mut blocks: Vec<String> = lines
        .chunk_by(goes_on)
        .map(|lines| lines.join(" "))
        .collect();
    blocks.retain(|words| !words.is_empty());

    html! {
        @for run in blocks.chunk_by(|a, b| a.starts_with("- ") && b.starts_with("- ")) {
            @match run[0].split_at_checked(2) {
                Some(("# ", heading)) => { h2 { (heading) } "\n" }
                Some(("- ", _)) => (list(&Vec::from_iter(run.iter().map(|item| &item[2..])))),
                _ => { p { (run[0]) } "\n" }
            }
        }
    }
}
