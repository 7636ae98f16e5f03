//! The analog part of one hop: its channel between its two buffers.

use crate::signal::on_two_threads;
use ami_format::ami::reserved::Name;
use ami_format::wording::Number;
use ami_sdk::Timing;

use crate::channel::{Cascade, End};
use crate::error::Error;
use crate::kit::Buffer;
use crate::link::end::Terminal;
use crate::link::warning::{Remarks, WarningCode};

#[derive(Clone)]
pub(crate) struct Route {
    pub name: String,
    /// Of the channel alone.
    pub loss_db: f64,
    /// An impulse response from a file is taken to include the buffers.
    pub uses_buffers: bool,
    /// The victim's, then each aggressor's.
    pub responses: Vec<Vec<f64>>,
    /// The middle of the signal at the receiver's pad, where the link has one leg between two known buffers.
    dc_offset: Option<f64>,
}

impl Route {
    pub(crate) fn new(
        paths: &[Cascade],
        [tx, rx]: [&Terminal; 2],
        timing: Timing,
        remarks: &mut Remarks,
    ) -> Result<Self, Error> {
        let uses_buffers = !paths[0].has_impulse_file();
        let has_one_leg = tx.is_single_ended || rx.is_single_ended;
        if tx.is_single_ended && rx.side.is_paired() == Some(true) {
            remarks.warn(WarningCode::AnalogEnds, format!(
                "{} is a pair, but the pin of {} is in no [Diff Pin] row, so only one leg is driven",
                rx.side.name, tx.side.name
            ));
        }

        let [driver, receiver] = [tx, rx].map(|end| {
            let whole = end.buffer.clone();
            whole
                .as_ref()
                .filter(|_| has_one_leg)
                .map(Buffer::one_leg)
                .or(whole)
        });
        let [source, load] =
            [&driver, &receiver].map(|buffer| buffer.clone().map(End::new).transpose());
        let (source, load) = (source?, load?);
        for path in paths {
            if path.has_impulse_file() && (source.is_some() || load.is_some()) {
                remarks.warn(
                    WarningCode::AnalogEnds,
                    format!(
                        "{} has an impulse response, which is taken to include the analog ends",
                        path.name
                    ),
                );
            }
        }

        let responses = on_two_threads(paths.len(), |path| {
            let path = &paths[path];
            let [source, load] =
                [&source, &load].map(|end| end.as_ref().filter(|_| !path.has_impulse_file()));
            path.impulse(source, load, timing)
        });
        let responses: Vec<Vec<f64>> = responses.into_iter().collect::<Result<_, _>>()?;

        let buffers = driver
            .as_ref()
            .zip(receiver.as_ref())
            .filter(|_| has_one_leg && uses_buffers);
        let dc_offset = buffers.map(|(driver, receiver)| {
            let divider =
                responses[0].iter().sum::<f64>().abs() * timing.sample_interval() / driver.step;
            receiver.rest_volts + divider * (driver.rest_volts - receiver.rest_volts)
        });
        Ok(Self {
            name: paths[0].name.clone(),
            loss_db: paths[0].loss_db(timing),
            uses_buffers,
            responses,
            dc_offset,
        })
    }

    /// Sends a receiver its DC_Offset, unless its user has.
    pub(crate) fn tell(&self, rx: &mut Terminal) {
        let takes_it = rx.side.choices.facts.text(Name::DC_Offset).is_some()
            && !rx.side.is_set(Name::DC_Offset.text());
        if let (Some(volts), Some(caller), true) = (self.dc_offset, &mut rx.caller, takes_it) {
            let text = Number((volts * 1e6).round() / 1e6).to_string();
            rx.log.facts.state(Name::DC_Offset, &text);
            caller.inputs.push((Name::DC_Offset.to_string(), text));
        }
    }
}
