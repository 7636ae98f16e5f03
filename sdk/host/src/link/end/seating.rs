//! Gives each model of a link its place.

use ami_format::ami::AmiFile;

use super::side::Side;
use crate::error::{Error, SettingError};
use crate::link::spec::{BadPath, End, Ends, Link, Phase, SettingPath};

impl Side {
    /// In the order of the signal, so that each pair is one hop. A strobe's receiver is not among them.
    pub(crate) fn all(link: &Link) -> Result<Vec<Self>, Error> {
        let mut seats = vec![(End::Tx, link.tx.as_ref())];
        for (number, repeater) in (1..).zip(&link.repeaters) {
            seats.push((End::RepeaterRx(number), Some(&repeater.input)));
            seats.push((End::RepeaterTx(number), Some(&repeater.output)));
        }
        seats.push((End::Rx, link.rx.as_ref()));

        let of_strobe = link.strobe.iter().flatten().map(|_| End::Strobe);
        let ends = seats.iter().map(|(end, _)| *end).chain(of_strobe);
        let known: Vec<Ends> = ends.flat_map(End::prefixes).collect();
        for (path, _) in &link.settings {
            let path = path.clone();
            let fault = match SettingPath::parse(&path) {
                Ok(setting) if known.contains(&setting.ends) => continue,
                Err(BadPath::NoEnd) => SettingError::NoEnd { path },
                _ => SettingError::NoSuchEnd {
                    path,
                    known: known.iter().map(Ends::to_string).collect(),
                },
            };
            return Err(fault.into());
        }

        let sides = seats
            .into_iter()
            .map(|(end, device)| Self::new(link, end, device));
        let mut sides: Vec<Self> = sides.collect::<Result<_, _>>()?;
        if let (Some(path), [tx, .., rx]) = (&link.probe, &mut sides[..]) {
            Self::place_probe(tx, rx, path)?;
        }
        Ok(sides)
    }

    /// A path that names no end is the receiver's, unless only the transmitter has such parameters.
    fn place_probe(tx: &mut Self, rx: &mut Self, path: &str) -> Result<(), Error> {
        let has_group = |side: &Self| {
            let mut parameters = side.ami.iter().flat_map(AmiFile::parameters);
            parameters.any(|(known, _)| known.starts_with(&format!("{path}.")))
        };
        let within = |end: End| SettingPath::within(path, end);
        let (side, block) = match (within(End::Tx), within(End::Rx)) {
            (Some(block), _) => (tx, block),
            (_, Some(block)) => (rx, block),
            _ if rx.device.is_none() || (has_group(tx) && !has_group(rx)) => (tx, path),
            _ => (rx, path),
        };
        if side.device.is_none() {
            let block = block.into();
            return Err(SettingError::NoModelToProbe { block }.into());
        }

        if side.end == End::Rx {
            // What the model declares of its latch does not hold ahead of it.
            let settings = &side.settings;
            side.choices.facts.leave_out(|name| {
                name.is_budget() && settings.iter().all(|(set, _)| set != name.text())
            });
        }
        // No simulator looks inside a model.
        side.phase = Phase::Best;
        side.probe = Some(block.into());
        Ok(())
    }
}
