//! The model at one end of a link, as its user names it.

use std::path::{Path, PathBuf};

use ami_format::ami::Role;
use ami_sdk::Exported;

use crate::error::Error;
use crate::kit::KitModel;

/// A transmitter or a receiver: a kit on disk, or the `AMI_MODEL` of `export_model!`.
///
/// `AMI_MODEL` comes without an .ibs file, so its analog end is ideal.
#[derive(Clone)]
pub struct Device {
    pub(crate) source: Source,
    name: Option<String>,
    component: Option<String>,
    pub(crate) init_only: bool,
}

#[derive(Clone)]
pub(crate) enum Source {
    Exported(Exported),
    Ibs(PathBuf),
    Found(Box<KitModel>),
}

impl Device {
    fn of(source: Source) -> Self {
        Self {
            source,
            name: None,
            component: None,
            init_only: false,
        }
    }

    /// The algorithmic model of any vendor's .ibs file.
    pub fn kit(ibs: impl Into<PathBuf>) -> Self {
        Self::of(Source::Ibs(ibs.into()))
    }

    /// The receiving and the transmitting half that `[Repeater Pin]` joins in any vendor's .ibs file.
    pub fn repeater_halves(ibs: impl AsRef<Path>) -> Result<[Self; 2], Error> {
        Ok(KitModel::repeater_in(ibs.as_ref())?.map(Self::from))
    }

    /// Picks the `[Model]`, where the kit has several.
    pub fn model(mut self, name: &str) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Picks the `[Component]`, and with it the package, where the kit has several.
    pub fn component(mut self, name: &str) -> Self {
        self.component = Some(name.into());
        self
    }

    /// Leaves a dual model's GetWave unused.
    pub fn init_only(mut self) -> Self {
        self.init_only = true;
        self
    }

    /// `None` for a model that is not in a kit.
    pub(crate) fn kit_model(&self, role: Role) -> Result<Option<KitModel>, Error> {
        match &self.source {
            Source::Exported(_) => Ok(None),
            Source::Found(model) => Ok(Some((**model).clone())),
            Source::Ibs(ibs) => {
                let [name, component] = [&self.name, &self.component].map(Option::as_deref);
                KitModel::choose_in_component(ibs, role, name, component).map(Some)
            }
        }
    }
}

impl From<Exported> for Device {
    fn from(model: Exported) -> Self {
        Self::of(Source::Exported(model))
    }
}

#[doc(hidden)]
impl From<KitModel> for Device {
    fn from(model: KitModel) -> Self {
        Self::of(Source::Found(Box::new(model)))
    }
}
