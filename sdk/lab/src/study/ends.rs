//! Finds the models that a spec names, and has them built if they are a project's.

use std::path::{Path, PathBuf};

use ami_format::ami::Role;
use ami_format::ami::reserved::Name;
use ami_host::kit::KitModel;
use ami_host::{Device, Link};
use serde::{Deserialize, Serialize};

use crate::error::{Error, UsageError};
use crate::files::{ibs_of, is_same_file, read_copy};
use crate::runner::{Lab, Project};
use crate::spec::{Kit, Models, Seat};

/// `None` for an ideal end.
#[derive(Clone, Deserialize, Serialize)]
pub struct Ends {
    pub tx: Option<KitModel>,
    pub rx: Option<KitModel>,
}

impl Ends {
    pub fn find(lab: &Lab, models: &Models) -> Result<Self, Error> {
        let built = project_models(lab, models)?;
        Ok(Self {
            tx: Wanted::at(Role::Tx, models).find(lab, &built)?,
            rx: Wanted::at(Role::Rx, models).find(lab, &built)?,
        })
    }

    pub fn kits(&self) -> Vec<KitModel> {
        self.tx.iter().chain(&self.rx).cloned().collect()
    }

    /// The same, each with the end that it takes.
    pub fn seats(&self) -> Vec<(Role, KitModel)> {
        let both = [(Role::Tx, &self.tx), (Role::Rx, &self.rx)].into_iter();
        both.filter_map(|(role, model)| Some((role, model.clone()?)))
            .collect()
    }

    pub fn at(&mut self, role: Role) -> &mut Option<KitModel> {
        if role == Role::Tx {
            &mut self.tx
        } else {
            &mut self.rx
        }
    }

    /// The `models` that found them, with each kit named by the .ibs file that was found.
    pub fn as_models(&self, models: &Models) -> Models {
        let kit = |model: &Option<KitModel>| model.as_ref().map(|model| Kit::At(model.ibs.clone()));
        Models {
            tx: kit(&self.tx).or(models.tx.clone()),
            rx: kit(&self.rx).or(models.rx.clone()),
            package: Vec::new(),
            ..models.clone()
        }
    }

    pub fn put_in(&self, mut link: Link, models: &Models) -> Link {
        if let Some(tx) = &self.tx {
            link = link.tx(device(tx, Seat::Tx, models));
        }
        if let Some(rx) = &self.rx {
            link = link.rx(device(rx, Seat::Rx, models));
        }
        if let Some(block) = &models.probe {
            link = link.probe(block);
        }
        link
    }
}

/// One kit, at each end that it has a model for.
pub fn models_of_kit(ibs: &Path) -> Result<Models, Error> {
    let all = KitModel::all_in(ibs)?;
    let kit = |role: Role| {
        let serves = all
            .iter()
            .any(|model| model.role.is_none_or(|own| own == role));
        serves.then(|| Kit::At(ibs.into()))
    };
    Ok(Models {
        tx: kit(Role::Tx),
        rx: kit(Role::Rx),
        ..Models::default()
    })
}

pub fn device(model: &KitModel, seat: Seat, models: &Models) -> Device {
    let device = Device::from(model.clone());
    if models.init_only.contains(&seat) {
        device.init_only()
    } else {
        device
    }
}

/// From the kit of `data`, the data's receiver, it is taken in the same component.
pub fn strobe_receiver(lab: &Lab, path: &Path, data: Option<&KitModel>) -> Result<KitModel, Error> {
    let takes_a_clock = |model: &KitModel| {
        model
            .read_ami()
            .is_ok_and(|ami| ami.reserved(Name::Rx_Use_Clock_Input.text()).is_some())
    };
    let ibs = ibs_or_project(lab, path)?;
    let component = data.filter(|data| is_same_file(&data.ibs, &ibs) && data.components.len() > 1);
    let component = component.and_then(KitModel::component);
    let models = KitModel::of_component(&KitModel::all_in(&ibs)?, Role::Rx, component)?;
    let receivers = models
        .into_iter()
        .filter(|model| model.role != Some(Role::Tx));

    // In a kit for a whole memory interface, the data's receivers are those that take a clock.
    receivers
        .min_by_key(takes_a_clock)
        .ok_or_else(|| Error::NoStrobeReceiver(path.into()))
}

/// A project is built first.
pub fn ibs_or_project(lab: &Lab, path: &Path) -> Result<PathBuf, Error> {
    if path.join("Cargo.toml").is_file()
        && let Some(ibs) = lab.build(Project::Around(path))?.pop()
    {
        return lab.kept_kit(&ibs);
    }
    lab.kept_kit(&ibs_of(path)?)
}

/// Those of the projects that are named or, if no kit is either, of that around the working directory.
fn project_models(lab: &Lab, models: &Models) -> Result<Vec<KitModel>, Error> {
    let kits = if !models.package.is_empty() {
        lab.build(Project::Named(&models.package))?
    } else if models.tx.is_none() && models.rx.is_none() {
        let here = std::env::current_dir().map_err(|cause| Error::read(".".as_ref(), cause))?;
        lab.build(Project::Around(&here))?
    } else {
        Vec::new()
    };

    let mut models = Vec::new();
    for ibs in kits {
        models.extend(KitModel::all_in(&lab.kept_kit(&ibs)?)?);
    }
    Ok(models)
}

/// What a spec says of one end.
pub struct Wanted<'a> {
    role: Role,
    kit: &'a Option<Kit>,
    name: Option<&'a str>,
    pub component: Option<&'a str>,
    pin: Option<&'a str>,
}

impl<'a> Wanted<'a> {
    pub fn at(role: Role, models: &'a Models) -> Self {
        let (kit, words) = if role == Role::Tx {
            (
                &models.tx,
                [&models.tx_model, &models.tx_component, &models.tx_pin],
            )
        } else {
            (
                &models.rx,
                [&models.rx_model, &models.rx_component, &models.rx_pin],
            )
        };
        let [name, component, pin] = words.map(Option::as_deref);
        Self {
            role,
            kit,
            name,
            component,
            pin,
        }
    }

    /// The model of its kit or, without one, a model that was built.
    fn find(&self, lab: &Lab, built: &[KitModel]) -> Result<Option<KitModel>, Error> {
        let &Self {
            role,
            name,
            component,
            ..
        } = self;
        let model = match self.kit {
            Some(Kit::Ideal) => None,
            Some(Kit::At(path)) => {
                let ibs = ibs_of(path)?;
                let choose = |ibs: &Path| KitModel::choose_in_component(ibs, role, name, component);
                Some(read_copy(
                    &lab.kept_kit(&ibs)?,
                    &lab.original(&ibs),
                    choose,
                )?)
            }
            None => KitModel::choose(&KitModel::of_component(built, role, component)?, role, name)?,
        };

        match (model, self.pin) {
            (Some(model), Some(pin)) => Ok(Some(model.at_pin(pin, component)?)),
            (None, _) if name.is_some() => Err(UsageError::IdealHasNoModel(role).into()),
            (None, _) if component.is_some() => Err(UsageError::IdealHasNoComponent(role).into()),
            (None, Some(pin)) => Err(UsageError::IdealHasNoPin(pin.into()).into()),
            (model, None) => Ok(model),
        }
    }
}
