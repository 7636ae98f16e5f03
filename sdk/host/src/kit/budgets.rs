//! The jitter, noise and slicer that the reserved parameters describe, by the standard's formulas.

use ami_format::ami::reserved::{self, Name};

use super::facts::Facts;
use crate::signal::{Budget, Modulation, Term};

impl Facts {
    /// The jitter and noise budgets of Usage Out that have no value.
    pub(crate) fn unreturned(&self) -> impl Iterator<Item = Name> {
        let missing = self.by_name.iter().filter(|(_, fact)| fact.text.is_none());
        let has_default = |name: &Name| {
            name.is_eye_offset() || name.budget() == Some(reserved::Budget::Threshold)
        };
        missing
            .map(|(name, _)| *name)
            .filter(move |name| name.is_budget() && !has_default(name))
    }

    /// In UI, as are the next two.
    pub(crate) fn tx_jitter(&self) -> Budget {
        let turns_per_symbol = self.number(Name::Tx_Sj_Frequency).unwrap_or(0.0) * self.symbol_time;
        let sine = |amplitude: f64| Term::Sine {
            amplitude: if turns_per_symbol == 0.0 {
                0.0
            } else {
                amplitude
            },
            turns_per_symbol,
        };
        Budget::new(
            self.four_terms([Name::Tx_Rj, Name::Tx_Dj, Name::Tx_Sj, Name::Tx_DCD], sine)
                .into_iter()
                .chain(self.distribution(Name::Tx_Jitter)),
        )
    }

    /// What is added to every sampling instant.
    pub(crate) fn rx_jitter(&self) -> Budget {
        Budget::new(self.four_terms(reserved::RX_JITTER, Term::Arcsine))
    }

    /// What is added where the receiver's ticks are not used. `None` if it does not describe its clock.
    pub(crate) fn clock_jitter(&self) -> Option<Budget> {
        let is_described = self.listed().any(|(name, _)| name.describes_clock());
        // A decision time stands for the eye's centre and this offset together.
        let mean = self
            .time_in_ui(Name::Rx_Clock_Recovery_Mean)
            .filter(|_| self.text(Name::Rx_Decision_Time).is_none());

        let terms = self
            .four_terms(
                [
                    Name::Rx_Clock_Recovery_Rj,
                    Name::Rx_Clock_Recovery_Dj,
                    Name::Rx_Clock_Recovery_Sj,
                    Name::Rx_Clock_Recovery_DCD,
                ],
                Term::Arcsine,
            )
            .into_iter()
            .chain(mean.map(Term::Offset));
        is_described.then(|| Budget::new(terms.chain(self.distribution(Name::Rx_Clock_PDF))))
    }

    /// In volts at the latch.
    pub(crate) fn noise(&self) -> Budget {
        let sigma = self
            .number(Name::Rx_GaussianNoise)
            .or(self.number(Name::Rx_Noise));
        Budget::new(
            sigma
                .map(Term::Gaussian)
                .into_iter()
                .chain(self.number(Name::Rx_UniformNoise).map(Term::Uniform)),
        )
    }

    /// In volts, lowest first, if the receiver states one for each eye.
    pub(crate) fn thresholds(&self, modulation: Modulation) -> Option<Vec<f64>> {
        let of_pam4 = || {
            let centre = self.number(Name::PAM4_CenterThreshold).unwrap_or(0.0);
            Some(vec![
                self.number(Name::PAM4_LowerThreshold)?,
                centre,
                self.number(Name::PAM4_UpperThreshold)?,
            ])
        };
        let listed = self
            .numbers(Name::PAM_Thresholds)
            .filter(|list| list.len() + 1 == modulation.levels());
        listed.or_else(|| of_pam4().filter(|_| modulation == Modulation::PAM4))
    }

    /// For each eye from the lowest, how many UI after the sampling instant its slicer looks.
    pub(crate) fn eye_offsets(&self, modulation: Modulation) -> Vec<f64> {
        match self
            .numbers(Name::PAM_Offsets)
            .filter(|list| list.len() + 1 == modulation.levels())
        {
            Some(list) => list
                .iter()
                .map(|offset| offset * self.ui_per_unit(Name::PAM_Offsets))
                .collect(),
            None if modulation == Modulation::PAM4 => [
                Name::PAM4_LowerEyeOffset,
                Name::PAM4_CenterEyeOffset,
                Name::PAM4_UpperEyeOffset,
            ]
            .map(|name| self.time_in_ui(name).unwrap_or(0.0))
            .into(),
            None => vec![0.0; modulation.levels() - 1],
        }
    }

    fn four_terms(&self, names: [Name; 4], sinusoid: impl Fn(f64) -> Term) -> [Term; 4] {
        let [rj, dj, sj, dcd] = names.map(|name| self.time_in_ui(name).unwrap_or(0.0));
        [
            Term::Gaussian(rj),
            Term::Uniform(dj),
            sinusoid(sj),
            Term::Alternating(dcd),
        ]
    }

    fn distribution(&self, name: Name) -> Vec<Term> {
        let (Some(fact), Some(numbers)) = (self.by_name.get(&name), self.numbers(name)) else {
            return Vec::new();
        };
        let scale = self.ui_per_unit(name);
        let times: Vec<f64> = numbers.iter().map(|number| number * scale).collect();

        match (fact.format, &times[..]) {
            ("Gaussian", &[mean, sigma]) => vec![Term::Offset(mean), Term::Gaussian(sigma)],
            ("Dual-Dirac", &[first, second, sigma]) => {
                vec![
                    Term::Discrete(vec![(first, 0.5), (second, 0.5)]),
                    Term::Gaussian(sigma),
                ]
            }
            ("DjRj", &[min, max, sigma]) => {
                vec![
                    Term::Offset((min + max) / 2.0),
                    Term::Uniform((max - min) / 2.0),
                    Term::Gaussian(sigma),
                ]
            }
            ("Table", _) => {
                // The columns are a row number, a time and a probability.
                let rows = numbers
                    .as_chunks()
                    .0
                    .iter()
                    .filter(|[_, _, probability]| *probability > 0.0);
                let total: f64 = rows.clone().map(|[_, _, probability]| probability).sum();
                vec![Term::Discrete(
                    rows.map(|[_, time, probability]| (time * scale, probability / total))
                        .collect(),
                )]
            }
            _ => Vec::new(),
        }
    }
}
