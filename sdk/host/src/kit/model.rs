//! A loaded model, and what a simulator sends it.

use ami_format::ami::reserved::Name;

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use ami_format::Version;
use ami_format::ami::{AmiFile, Parameter, Role, Situation, Value};
use ami_format::wording::ascii;
use ami_sdk::__private::EntryPoints;
use ami_sdk::{Exported, Timing};

use super::choices::{Settings, offered};
use super::find::{KitModel, Pin};
use super::lane::Lane;
use super::loader::{self, Tap};
use super::scratch::Scratch;
use crate::error::{Error, KitError, ModelError, SettingError, UnsupportedError};
use crate::signal::Modulation;

/// The reserved inputs that are the simulator's to fill in, and not its user's.
const FILLED_BY_TOOL: [Name; 8] = [
    Name::DLL_Path,
    Name::DLL_ID,
    Name::Model_Name,
    Name::Component_Name,
    Name::Signal_Name,
    Name::DC_Offset,
    Name::BCI_ID,
    Name::BCI_State,
];

/// The values of BCI_State, which `Debug` spells as the standard does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BciState {
    Off,
    Training,
    Converged,
    Failed,
    Error,
}

impl BciState {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        use BciState::*;
        let mut all = [Off, Training, Converged, Failed, Error].into_iter();
        all.find(|state| format!("{state:?}") == text)
    }
}

/// A model that can be called.
#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    pub role: Option<Role>,
    pub ami: AmiFile,
    /// The rule of IBIS 5.0 under Use_Init_Output: Init and GetWave are two filters in series, not two views of one.
    pub init_feeds_get_wave: bool,
    /// `None` for a model that is in no kit.
    ibs: Option<PathBuf>,
    /// Only a trial library has one.
    pub(crate) tap: Option<Tap>,
    pin: Pin,
    /// That of its library, or `.` for a model that is in no kit.
    pub(crate) folder: String,
    pub(super) entry_points: EntryPoints,
}

impl KitModel {
    pub fn load(&self) -> Result<Model, Error> {
        let model = self.name.clone();
        let library = self.library.as_ref().ok_or(KitError::NoLibrary { model })?;
        let ami = self.read_ami()?;
        let entry_points = loader::entry_points(library)?;
        if ami.is_true(Name::GetWave_Exists.text()) && !entry_points.has_get_wave() {
            return Err(KitError::GetWaveNotExported(library.clone()).into());
        }

        let is_dual = ami.is_true(Name::GetWave_Exists.text())
            && ami.is_true(Name::Init_Returns_Impulse.text());
        let is_switched_off =
            ami.reserved_value(Name::Use_Init_Output.text()) == Some(Value::Boolean(false));
        let folder = std::path::absolute(library)
            .ok()
            .and_then(|path| Some(path.parent()?.to_str()?.to_owned()));
        Ok(Model {
            name: self.name.clone(),
            role: self.role,
            init_feeds_get_wave: is_dual
                && ami.version() == Some(Version::V5_0)
                && !is_switched_off,
            ibs: Some(self.ibs.clone()),
            tap: Tap::of(library),
            pin: self.pin.clone().unwrap_or_default(),
            // The standard asks for forward slashes on Windows too.
            folder: folder.map_or(".".into(), |folder| {
                folder.replace(std::path::MAIN_SEPARATOR, "/")
            }),
            ami,
            entry_points,
        })
    }
}

impl Model {
    pub(crate) fn ami_of(model: Exported) -> Result<AmiFile, ModelError> {
        let ami = model.ami_file();
        ami.map_err(|error| ModelError::Declaration(error.into()))
    }

    pub fn exported(model: Exported) -> Result<Self, Error> {
        let ami = Self::ami_of(model)?;
        Ok(Self {
            name: ami.name.clone(),
            role: Some(model.role()),
            init_feeds_get_wave: false,
            ibs: None,
            tap: None,
            pin: Pin::default(),
            folder: ".".into(),
            ami,
            entry_points: model.entry_points(),
        })
    }

    pub fn returns_impulse(&self) -> bool {
        self.ami.is_true(Name::Init_Returns_Impulse.text())
    }

    pub fn has_get_wave(&self) -> bool {
        self.ami.is_true(Name::GetWave_Exists.text())
    }

    /// A reserved count such as `Ignore_Bits`; zero when absent.
    pub fn count(&self, name: Name) -> usize {
        let value = self.ami.reserved_value(name.text());
        value.as_ref().and_then(Value::as_number).unwrap_or(0.0) as usize
    }

    /// A reserved parameter as its user set it or else as it is declared, without quotes.
    pub fn text_of(&self, name: Name, settings: &[(String, String)]) -> Option<String> {
        let set = settings.iter().rfind(|(path, _)| path == name.text());
        let set = set.map(|(_, value)| value.clone());
        let text = set.or_else(|| Some(self.ami.reserved_value(name.text())?.to_string()))?;
        Some(text.trim_matches('"').into())
    }

    /// The modulation that the model is set to, if it has a say and that is a known one.
    pub(crate) fn modulation(&self, settings: &[(String, String)]) -> Option<Modulation> {
        let name = [Name::Modulation, Name::Modulation_Levels]
            .into_iter()
            .find(|name| self.ami.reserved(name.text()).is_some())?;
        self.text_of(name, settings)?.parse().ok()
    }

    /// The inputs that a simulator leaves to its user, with their paths.
    pub fn choices(&self) -> Vec<(String, &Parameter)> {
        let mut parameters = self.ami.parameters();
        let is_filled = |path: &str| {
            FILLED_BY_TOOL.map(Name::text).contains(&path) && self.ami.reserved(path).is_some()
        };
        parameters.retain(|(path, parameter)| parameter.usage.is_input() && !is_filled(path));
        parameters
    }

    /// Why the model must not be called, if it needs buffers whose layout is not known here.
    pub fn unsupported(&self) -> Option<UnsupportedError> {
        let input = self.text_of(Name::Tx_Impulse_Input, &[])?;
        (input != "Downstream").then_some(UnsupportedError::ImpulseInput(input))
    }

    /// A DLL_ID that no other instance has.
    pub(crate) fn new_id() -> String {
        static INSTANCES: AtomicUsize = AtomicUsize::new(0);
        let number = INSTANCES.fetch_add(1, Ordering::Relaxed);
        format!("ami_{}_{number}", std::process::id())
    }

    /// The input string, with the parameters that the standard has the simulator fill in, and those of its tables.
    pub fn input(&self, settings: &[(String, String)]) -> Result<String, Error> {
        let all = [&self.dependent_inputs(settings), settings].concat();
        self.input_as(&Self::new_id(), &all)
    }

    /// As `input`, for the instance with this DLL_ID. Its link has looked up the tables.
    pub(crate) fn input_as(
        &self,
        id: &str,
        settings: &[(String, String)],
    ) -> Result<String, Error> {
        // The writer takes only ASCII, but a model needs its real folder whatever letters that has.
        const FOLDER: &str = "<the folder of the library>";

        let named = |name: &str| ascii(if name.is_empty() { &self.name } else { name });
        let values: [&str; 8] = [
            FOLDER,
            id,
            &named(&self.name),
            &named(&self.pin.component),
            &named(&self.pin.signal),
            "0",
            id,
            "Off",
        ];

        let takes = |name: Name, value: &str| {
            self.ami.reserved(name.text()).is_some_and(|parameter| {
                parameter.usage.is_input() && parameter.accept(&[value]).is_ok()
            })
        };
        let filled = FILLED_BY_TOOL
            .into_iter()
            .zip(values)
            .filter(|(name, value)| takes(*name, value));
        let all: Settings = filled
            .map(|(name, value)| (name.to_string(), value.into()))
            .chain(settings.to_vec())
            .collect();
        let input = self.ami.input_string(&all).map_err(SettingError::Input)?;
        Ok(input.replace(FOLDER, &self.folder))
    }

    /// What its dependency tables give at the typical corner.
    fn dependent_inputs(&self, settings: &[(String, String)]) -> Settings {
        let situation = Situation {
            model: &self.name,
            corner: 0,
            symbol_time: None,
        };
        let is_set = |path: &str| settings.iter().any(|(set, _)| set == path);
        let mut found = self.ami.dependents(settings, is_set, situation).values;
        found.retain(|dependent| dependent.parameter.usage.is_input());
        found
            .into_iter()
            .map(|each| (each.path, each.value))
            .collect()
    }

    /// As `input_as`, with this BCI_State, and with a BCI_ID in `scratch`.
    pub(crate) fn training_input(
        &self,
        id: &str,
        settings: &[(String, String)],
        state: BciState,
        scratch: &Scratch,
    ) -> Result<String, Error> {
        const ID: &str = "<the start of the names of the files>";

        let own = [
            (Name::BCI_ID, ID.into()),
            (Name::BCI_State, format!("{state:?}")),
        ]
        .map(|(name, value)| (name.to_string(), value));
        Ok(self
            .input_as(id, &[settings, &own].concat())?
            .replace(ID, scratch.id()))
    }

    /// Whether `[Repeater Pin]` makes it the transmitting half of a redriver. This reads the .ibs file again.
    pub(crate) fn is_redriven(&self) -> bool {
        let ibs = self.ibs.as_ref().filter(|_| self.role != Some(Role::Rx));
        let Some(Ok([input, output])) = ibs.map(|ibs| KitModel::repeater_in(ibs)) else {
            return false;
        };

        let kind = input
            .read_ami()
            .ok()
            .and_then(|ami| ami.reserved_value(Name::Repeater_Type.text()));
        output.name == self.name && kind.is_some_and(|kind| kind.as_str() == Some("Redriver"))
    }

    /// Why it cannot train through GetWave, if it cannot.
    pub(crate) fn cannot_train(&self) -> Option<&'static str> {
        const MODE: Name = Name::BCI_Training_Mode;
        if self.ami.reserved(MODE.text()).is_some()
            && !offered(&self.ami, MODE).contains(&"GetWave")
        {
            return Some("it trains only through AMI_Impulse, which is not supported");
        }
        (!self.has_get_wave()).then_some("it has no GetWave to train through")
    }

    /// Calls Init on equally long columns, the victim first.
    pub fn init(&self, columns: &[Vec<f64>], timing: Timing, input: &str) -> Lane {
        let returns_impulse = self.returns_impulse();
        Lane::start(&self.entry_points, columns, returns_impulse, timing, input)
    }
}
