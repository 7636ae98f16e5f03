//! The noise and jitter that a model makes itself: once in both flows, or not at all.

use ami_format::ami::conventions::Convention;
use ami_format::ami::{Parameter, Role};
use ami_format::wording::Number;

use super::side::Side;
use crate::link::spec::{Link, Part};

impl Side {
    /// Shares the noise at the pad between the model and the link, unless its user has done so.
    pub(super) fn settle_own_noise(&mut self, link: &Link) {
        let conventions = self.conventions.clone();
        let of_pad = conventions.paths(Convention::PadNoiseIncluded);
        if !link.has(Part::Noise) {
            let of_tx = conventions.paths(Convention::TxNoiseIncluded);
            for included in of_pad.chain(of_tx) {
                self.suggest(included, "False");
            }
            return;
        }
        if self.end.role() == Role::Tx {
            return;
        }

        // Any later block is noise further down the chain, which the link does not add.
        let Some(included) = of_pad.take(1).find(|path| !self.is_set(path)) else {
            return;
        };
        let external = conventions.beside(included, Convention::ExternalNoise);
        if link.noise_density > 0.0 {
            match external {
                Some(path) => self.suggest(path, &Number(link.noise_density).to_string()),
                None => return self.suggest(included, "False"),
            }
        }
        if !self.is_true(included) {
            self.suggest(included, "True");
            self.notes.push(format!(
                "{} leaves the noise at its pad to the simulator, so it is run with {included} = True; set that, or give the noise, in another simulator",
                self.name
            ));
        }
    }

    /// Switches off the jitter that the sampler of its ADC has by default.
    pub(super) fn steady_the_sampler(&mut self) {
        use Convention::{SamplerDcd, SamplerDj, SamplerRj, SamplerSj};
        let conventions = self.conventions.clone();
        let Some(rj) = conventions.adc_jitter() else {
            return;
        };

        let kinds = [SamplerRj, SamplerDj, SamplerSj, SamplerDcd].into_iter();
        for path in kinds.filter_map(|kind| conventions.beside(rj, kind)) {
            match self.parameter(path).map(|own| own.accept_text("0")) {
                Some(Ok(_)) => self.suggest(path, "0"),
                _ => self.notes.push(format!(
                    "{} cannot take a {path} of 0, so the results keep that jitter",
                    self.name
                )),
            }
        }
    }

    /// The switch of the noise at its pad, if its user has had the model add that on top of the link's.
    pub(crate) fn doubled_noise(&self) -> Option<&str> {
        let included = self
            .conventions
            .paths(Convention::PadNoiseIncluded)
            .next()?;
        let external = self.conventions.beside(included, Convention::ExternalNoise);
        let external = external.and_then(|path| self.input(path)?.parse::<f64>().ok());
        let is_shared = external.is_some_and(|density| density > 0.0);
        (self.end.role() == Role::Rx && self.is_true(included) && !is_shared).then_some(included)
    }

    /// Gives an input that its user has not set.
    fn suggest(&mut self, path: &str, text: &str) {
        if !self.is_set(path) {
            self.choices.give_input(path, text);
        }
    }

    pub(crate) fn parameter(&self, path: &str) -> Option<&Parameter> {
        let all = self.ami.as_ref()?.parameters();
        let found = all.into_iter().find(|(own, _)| own == path);
        found.map(|(_, parameter)| parameter)
    }

    /// What the model is given, or else its default.
    pub(super) fn input(&self, path: &str) -> Option<String> {
        if let Some((_, text)) = self.choices.inputs.iter().rfind(|(set, _)| set == path) {
            return Some(text.clone());
        }
        let values = self.parameter(path)?.default_values();
        let words: Vec<String> = values.iter().map(ToString::to_string).collect();
        Some(words.join(" "))
    }

    pub(super) fn is_true(&self, path: &str) -> bool {
        self.input(path)
            .is_some_and(|text| text.eq_ignore_ascii_case("true"))
    }
}
