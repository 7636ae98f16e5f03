//! One release of a kit.

use std::path::{Path, PathBuf};

use ami_format::TextFile;
use ami_format::ibs::{Document, Executable, FileKind, Section, is_inside_folder};
use ami_host::kit::KitModel;

use crate::error::Error;

pub struct Release {
    pub ibs: PathBuf,
    pub models: Vec<KitModel>,
    document: Document,
}

impl Release {
    pub fn open(ibs: &Path) -> Result<Self, Error> {
        let file = TextFile::open(ibs).map_err(|cause| Error::read(ibs, cause))?;
        Ok(Self {
            ibs: ibs.into(),
            models: KitModel::all_in(ibs)?,
            document: Document::read(file, FileKind::Ibs),
        })
    }

    /// What it has in the place of another release's model.
    pub fn successor(&self, model: &KitModel) -> Option<&KitModel> {
        let mut models = self.models.iter();
        models.find(|own| own.name == model.name && own.role == model.role)
    }

    pub fn named<'a>(&'a self, keyword: &str) -> Vec<(String, Section<'a>)> {
        let mut sections = Vec::from_iter(self.document.sections());
        sections.retain(|section| section.keyword() == keyword);
        let by_name = |section: Section<'a>| (section.argument().to_owned(), section);
        sections.into_iter().map(by_name).collect()
    }

    pub fn has_model(&self, name: &str) -> bool {
        self.named("Model").iter().any(|(own, _)| own == name)
    }

    /// The systems that a model has a library for, such as `linux, 64 bits`, each with that library.
    pub fn libraries(&self, model: &str) -> Vec<(String, PathBuf)> {
        let lines = self.document.executables().into_iter();
        let lines = lines.filter(|line| line.model == model && is_inside_folder(&line.library));
        let library = |line: Executable| {
            let system = line.system.trim_end_matches(|c: char| !c.is_alphabetic());
            let platform = format!("{}, {} bits", system.to_lowercase(), line.bits);
            (platform, self.ibs.with_file_name(line.library))
        };
        lines.map(library).collect()
    }
}
