//! One model of a link, or an ideal end, with its settings checked. No library has been loaded yet.

use ami_format::ami::AmiFile;
use ami_format::ami::conventions::{Convention, Conventions};
use ami_format::ami::reserved::{Budget, Name};

use super::sampler_jitter;
use crate::error::{Error, KitError, SettingError};
use crate::kit::{Buffer, Choices, KitModel, Model, Settings, offered};
use crate::link::spec::{Device, End, Link, Part, Phase, SettingPath, Source};

/// What a transmitter is fed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Feed {
    Data,
    /// The output of the receiver before it.
    Wave,
    /// The last stimulus upstream, since this hop's filter has all that followed that.
    Stimulus,
    /// The decisions of the receiver before it, so many UI after they were made.
    Decisions {
        latency_ui: usize,
    },
}

impl Feed {
    /// Whether the signal is the one that came down the hop before, with its jitter and its noise.
    pub(crate) fn is_analog(self) -> bool {
        matches!(self, Self::Wave | Self::Stimulus)
    }
}

/// A clock that reaches a receiver from outside, and that has the jitter of the data.
#[derive(Clone)]
pub(crate) struct SuppliedClock {
    /// The samples by which it is later than the receiver would decide.
    pub skew: f64,
    /// What follows the cause of a fault in the receiver's ticks.
    pub advice: String,
}

/// A transmitter's noise, in the words of its parameters.
#[derive(Clone)]
pub(crate) struct PartnerNoise {
    pub sndr_db: String,
    pub ffe_taps: String,
    pub r_lm: String,
}

#[derive(Clone)]
pub(crate) struct Side {
    pub end: End,
    /// What begins the paths of its settings and of its results, such as `tx` or `repeater.rx`.
    pub label: String,
    pub name: String,
    /// `None` at an ideal end, as are the next two.
    pub device: Option<Device>,
    pub ami: Option<AmiFile>,
    pub kit: Option<KitModel>,
    pub conventions: Conventions,
    /// As its user gave them, without the label.
    pub settings: Settings,
    pub choices: Choices,
    /// The block after which the link ends.
    pub probe: Option<String>,
    /// What was made of its settings.
    pub notes: Vec<String>,
    /// Of a transmitter.
    pub feed: Feed,
    /// Of a receiver, as is the next.
    pub phase: Phase,
    pub supplied_clock: Option<SuppliedClock>,
    /// The noise of the transmitter whose symbols a receiver gets, if that one tells it.
    pub partner: Option<PartnerNoise>,
}

impl Side {
    pub(crate) fn new(link: &Link, end: End, device: Option<&Device>) -> Result<Self, Error> {
        let role = end.role();
        let kit = device.map_or(Ok(None), |device| device.kit_model(role))?;
        let ami = match (&kit, device.map(|device| &device.source)) {
            (Some(kit), _) => Some(kit.read_ami()?),
            (_, Some(Source::Exported(model))) if model.role() != role => {
                return Err(Error::Setting(SettingError::WrongRole {
                    given: role,
                    exported: model.role(),
                }));
            }
            (_, Some(Source::Exported(model))) => Some(Model::ami_of(*model)?),
            _ => None,
        };
        let name = kit
            .as_ref()
            .map(|kit| &kit.name)
            .or(ami.as_ref().map(|ami| &ami.name))
            .map_or("ideal".into(), String::clone);

        let label = end.label(link.repeaters.len());
        let returns_impulse = |ami: &AmiFile| ami.is_true(Name::Init_Returns_Impulse.text());
        if device.is_some_and(|device| device.init_only) && !ami.iter().any(returns_impulse) {
            return Err(SettingError::InitOnlyWithoutImpulse { model: name }.into());
        }

        let own = |(path, value): &(String, String)| {
            Some((SettingPath::within(path, end)?.into(), value.clone()))
        };
        let mut settings: Settings = link.settings.iter().filter_map(own).collect();
        let conventions = ami.as_ref().map(Conventions::of).unwrap_or_default();
        let notes = match ami.as_ref().filter(|_| link.has(Part::Jitter)) {
            Some(ami) => {
                sampler_jitter::pass_on(&mut settings, &ami.name, &conventions, link.symbol_rate)
            }
            None => Vec::new(),
        };
        let symbol_time = 1.0 / link.symbol_rate;
        let choices = Choices::new(ami.as_ref(), role, &settings, link.corner, symbol_time);
        let mut choices = choices.map_err(|cause| SettingError::OfEnd {
            label: label.clone(),
            cause: cause.into(),
        })?;

        // An ADC's own noise and jitter stay in its wave, so what it returns of them stays too.
        let noise = Name::Rx_Noise.text();
        let declared = ami.as_ref().and_then(|ami| ami.reserved(noise));
        let keeps_noise = conventions.adc_jitter().is_some()
            && declared.is_some_and(|noise| noise.usage.is_output())
            && settings.iter().all(|(path, _)| path != noise);
        choices.facts.leave_out(|name| match name.budget() {
            _ if keeps_noise && name == Name::Rx_Noise => false,
            Some(Budget::Timing) => !link.has(Part::Jitter),
            Some(Budget::Noise) => !link.has(Part::Noise),
            _ => false,
        });

        // The tallest eye lies beside an edge, where it tolerates little jitter.
        let is_ideal = device.is_none() && link.stress.is_none();
        let phase = link.phase.or(is_ideal.then_some(Phase::Best));
        let mut side = Self {
            end,
            label,
            name,
            device: device.cloned(),
            ami,
            kit,
            conventions,
            settings,
            choices,
            probe: None,
            notes,
            feed: Feed::Data,
            phase: phase.unwrap_or(Phase::Standard),
            supplied_clock: None,
            partner: None,
        };
        side.settle_own_noise(link);
        if !link.has(Part::Jitter) {
            side.steady_the_sampler();
        }
        // Unless a clock is supplied, there is none to take.
        side.prefer(Name::Rx_Use_Clock_Input, &["None"]);
        Ok(side)
    }

    /// The values that it lists for a reserved parameter.
    pub(crate) fn offers(&self, name: Name) -> Vec<&str> {
        self.ami
            .as_ref()
            .map(|ami| offered(ami, name))
            .unwrap_or_default()
    }

    /// Picks the first of `values` that it offers, unless its user has picked one.
    pub(crate) fn prefer(&mut self, name: Name, values: &[&str]) {
        let offered = values
            .iter()
            .find(|value| self.offers(name).contains(value));
        if let Some(value) = offered.filter(|_| !self.is_set(name.text())) {
            self.choices.give_input(name.text(), value);
        }
    }

    /// Forgets its jitter and noise, and gives the names of those that are not zero.
    pub(crate) fn leave_out_budgets(&mut self) -> Vec<String> {
        let facts = &mut self.choices.facts;
        let is_left_out =
            |name: Name| matches!(name.budget(), Some(Budget::Timing | Budget::Noise));
        let names = facts.listed().map(|(name, _)| name);
        let names = names.filter(|name| is_left_out(*name) && facts.number(*name) != Some(0.0));

        let names = names.map(|name| name.to_string()).collect();
        facts.leave_out(is_left_out);
        names
    }

    pub(crate) fn is_init_only(&self) -> bool {
        self.device.as_ref().is_some_and(|device| device.init_only)
    }

    pub(crate) fn is_set(&self, path: &str) -> bool {
        self.settings.iter().any(|(set, _)| set == path)
    }

    /// Whether its user has set a parameter with this meaning.
    pub(crate) fn sets(&self, convention: Convention) -> bool {
        let mut paths = self.conventions.paths(convention);
        paths.any(|path| self.is_set(path))
    }

    /// `None` at an ideal end.
    pub(crate) fn load(&self) -> Result<Option<Model>, Error> {
        match (&self.kit, self.device.as_ref().map(|device| &device.source)) {
            (Some(kit), _) => kit.load().map(Some),
            (_, Some(Source::Exported(model))) => Model::exported(*model).map(Some),
            _ => Ok(None),
        }
    }

    /// `None` where the analog end is ideal. `ignored` takes what the .ibs file has and the circuit lacks.
    pub(crate) fn buffer(
        &self,
        link: &Link,
        ignored: &mut Vec<String>,
    ) -> Result<Option<Buffer>, Error> {
        let Some(kit) = self.kit.as_ref().filter(|_| link.has(Part::Analog)) else {
            return Ok(None);
        };
        let facts = &self.choices.facts;
        Buffer::of(kit, self.end.role(), facts, link.corner, ignored).map_err(|cause| {
            let model = self.name.clone();
            let cause = cause.into();
            KitError::OfModel { model, cause }.into()
        })
    }
}
