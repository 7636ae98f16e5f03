//! Gives a transmitter's noise to a receiver that declares it to the statistical flow.

use ami_format::ami::conventions::{Convention, NOISELESS_SNDR};

use super::caller::Caller;
use super::log::Log;
use super::side::{PartnerNoise, Side};
use super::terminal::Terminal;
use crate::error::Error;

/// Room after a response for the delay of a transmitter's FFE.
const ROOM_UI: f64 = 64.0;

impl Terminal {
    /// Tells a receiver the noise of the transmitter whose symbols it gets, which the standard has no way to do.
    ///
    /// `upstream` is the redriver that `tx` repeats, if it is one.
    pub(crate) fn meet_partner(
        &mut self,
        tx: &mut Self,
        upstream: Option<&Self>,
        channel: &[f64],
        has_noise: bool,
    ) -> Result<(), Error> {
        self.side.partner = match (upstream, &tx.caller) {
            (Some(redriver), _) => redriver.side.partner.clone(),
            (None, Some(caller)) => PartnerNoise::of(&tx.side, caller, channel)?,
            (None, None) => None,
        };

        let conventions = self.side.conventions.clone();
        let Some([taps, sndr]) = conventions.partner_noise() else {
            return Ok(());
        };
        let r_lm = conventions.beside(taps, Convention::LevelMismatch);
        if !has_noise {
            self.tell(sndr, NOISELESS_SNDR.into());
        }
        if let Some(noise) = self.side.partner.clone() {
            if self.caller.as_ref().is_some_and(|rx| !rx.uses_get_wave) {
                // Its Init's Rx_Noise then holds in the time domain too, and has this noise.
                let of_tx = tx.side.conventions.clone();
                for included in of_tx.paths(Convention::TxNoiseIncluded) {
                    tx.tell(included, "False".into());
                }
            }
            let mismatch = r_lm.map(|path| (path, noise.r_lm));
            for (path, text) in [(taps, noise.ffe_taps), (sndr, noise.sndr_db)]
                .into_iter()
                .chain(mismatch)
            {
                if self.tell(path, text) {
                    self.side.notes.push(format!(
                        "{} declares the transmitter's noise, so its {path} is set to the transmitter's; set that one in another simulator",
                        self.side.name
                    ));
                }
            }
        } else if tx.caller.is_none() {
            // An ideal transmitter has no FFE, and even levels.
            for path in [taps].into_iter().chain(r_lm) {
                self.tell(path, "1".into());
            }
        }
        Ok(())
    }

    /// Gives an input that its user has not set, if the model takes it. Says whether the model then leaves its default.
    fn tell(&mut self, path: &str, text: String) -> bool {
        let parameter = self.side.parameter(path);
        let parameter = parameter.filter(|_| !self.side.is_set(path));
        let (Some(parameter), Some(caller)) = (parameter, &mut self.caller) else {
            return false;
        };
        let Ok(values) = parameter.accept_text(&text) else {
            return false;
        };

        caller.inputs.push((path.into(), text));
        values != parameter.default_values()
    }
}

impl PartnerNoise {
    /// `None` if the transmitter does not tell. It may choose its taps for the `channel`, so its Init is asked.
    fn of(side: &Side, caller: &Caller, channel: &[f64]) -> Result<Option<Self>, Error> {
        let conventions = &side.conventions;
        let Some(taps) = conventions.paths(Convention::TapsBeforeNoise).next() else {
            return Ok(None);
        };

        let room = (ROOM_UI * caller.timing.samples_per_ui()) as usize;
        let mut log = Log::new(side);
        log.record_init(&caller.init(&[[channel, &vec![0.0; room]].concat()])?);

        let included = conventions.beside(taps, Convention::TxNoiseIncluded);
        let sndr_db = if included.is_none_or(|path| side.is_true(path)) {
            let path = conventions.beside(taps, Convention::Sndr);
            path.and_then(|path| side.input(path))
        } else {
            Some(NOISELESS_SNDR.into())
        };
        let mismatch = conventions.paths(Convention::LevelMismatch).next();
        let r_lm = mismatch
            .and_then(|path| side.input(path))
            .unwrap_or("1".into());
        let both = sndr_db.zip(log.value(taps).map(String::from));
        Ok(both.map(|(sndr_db, ffe_taps)| Self {
            sndr_db,
            ffe_taps,
            r_lm,
        }))
    }
}
