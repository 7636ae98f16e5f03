//! A channel as its user names it, and the paths that it offers.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use ami_data::Account;

use super::cascade::Piece;
use super::file::{self, Data};
use super::network::{Network, first_above_coupling};
use super::ports::Ports;
use super::touchstone::Touchstone;
use super::{amplifier, band, crosstalk, pairing, quality};
use crate::error::{ChannelError, Error, FileKind, Limit};
use crate::signal::spectrum::Complex;

/// One piece of interconnect: the built-in line, a Touchstone file, or an impulse response.
#[derive(Clone, Debug)]
pub struct Channel {
    pub(super) name: String,
    /// What was assumed in reading it.
    notes: Vec<String>,
    origin: Origin,
    pub(super) ports: Option<Ports>,
    /// Whether it serves a single-ended link, so that a lane is one conductor.
    pub(super) has_one_leg: bool,
}

#[derive(Clone, Debug)]
enum Origin {
    Line { loss_db: f64 },
    File(Arc<Data>),
}

impl Channel {
    /// A causal, matched line with this loss at the Nyquist frequency of whatever rate it is used at.
    pub fn lossy_line(loss_db: f64) -> Self {
        Self {
            name: format!("built-in {loss_db} dB line"),
            notes: Vec::new(),
            origin: Origin::Line { loss_db },
            ports: None,
            has_one_leg: false,
        }
    }

    /// Reads a Touchstone file or, under any other extension, a table of an impulse response. The limit is 256 MiB.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut notes = Vec::new();
        let data = file::read(path, &mut notes);
        let data = data.map_err(|cause| cause.in_file(FileKind::Channel, path.display()))?;
        Ok(Self {
            name: file::name_of(path),
            notes,
            origin: Origin::File(Arc::new(data)),
            ports: None,
            has_one_leg: false,
        })
    }

    /// Picks the lane of a Touchstone file. Otherwise it is the first that the data show.
    pub fn ports(mut self, ports: Ports) -> Self {
        self.ports = Some(ports);
        self
    }

    /// The same, between ends that are single-ended or are not.
    pub(crate) fn for_link(&self, has_one_leg: bool) -> Self {
        Self {
            has_one_leg,
            ..self.clone()
        }
    }

    /// `None` unless it is a Touchstone file.
    #[doc(hidden)]
    pub fn port_count(&self) -> Option<usize> {
        self.touchstone().map(|file| file.ports)
    }

    /// How its file was understood, if that is a table.
    #[doc(hidden)]
    pub fn account(&self) -> Option<&Account> {
        match self.data()? {
            Data::Impulse(sampled) => Some(&sampled.account),
            Data::Network(_) => None,
        }
    }

    pub(super) fn touchstone(&self) -> Option<&Touchstone> {
        match self.data()? {
            Data::Network(file) => Some(file),
            Data::Impulse(_) => None,
        }
    }

    fn data(&self) -> Option<&Data> {
        match &self.origin {
            Origin::File(data) => Some(data),
            Origin::Line { .. } => None,
        }
    }

    pub(super) fn fault(&self, cause: Error) -> Error {
        cause.in_file(FileKind::Channel, &self.name)
    }

    /// The piece, and the ports of a Touchstone file that it runs between.
    pub(super) fn piece(&self, notes: &mut Vec<String>) -> Result<(Piece, Option<Ports>), Error> {
        notes.extend(self.notes.iter().cloned());
        let file = match &self.origin {
            Origin::Line { loss_db } if (0.0..=200.0).contains(loss_db) => {
                return Ok((Piece::Line { loss_db: *loss_db }, None));
            }
            Origin::Line { .. } => return Err(Limit::Loss.into()),
            Origin::File(data) => match &**data {
                Data::Impulse(sampled) => {
                    return Ok((Piece::Impulse(Arc::new(sampled.clone())), None));
                }
                Data::Network(file) => file,
            },
        };

        let ports = self.lane(file, notes)?;
        let network = self.network(file, ports)?;
        notes.extend(
            quality::faults(&network, &file.frequencies)
                .iter()
                .map(|fault| format!("{} {fault}", self.name)),
        );
        if let Cow::Owned(common) = file.with_one_reference() {
            notes.push(format!(
                "the ports of {} have different references, so they are renormalised to {} ohms",
                self.name, common.references[ports.tx[0]]
            ));
        }
        if network.is_ac_coupled {
            notes.push(format!(
                "{} is AC-coupled; it is extended to DC, so baseline wander is left out",
                self.name
            ));
        }
        Ok((Piece::Network(Arc::new(network)), Some(ports)))
    }

    /// Why the frequencies of a Touchstone file may mislead at this Nyquist frequency.
    pub(crate) fn band_faults(&self, nyquist: f64) -> Result<Vec<String>, Error> {
        let Some(file) = self.touchstone() else {
            return Ok(Vec::new());
        };
        let ports = self.lane(file, &mut Vec::new())?;
        let mut gains = amplifier::gains(file, ports).map_err(|cause| self.fault(cause))?;

        // What lies below the corner of a coupling capacitor is not used.
        let first = first_above_coupling(&file.frequencies, &gains);
        gains.drain(..first);

        let faults = band::faults(&file.frequencies[first..], &gains, nyquist);
        Ok(faults
            .iter()
            .map(|fault| format!("{} {fault}", self.name))
            .collect())
    }

    pub(super) fn network(&self, file: &Touchstone, ports: Ports) -> Result<Network, Error> {
        let network = if self.has_one_leg {
            Network::of_one_leg(file, ports)
        } else {
            Network::new(file, ports)
        };
        network.map_err(|cause| self.fault(cause))
    }

    fn lane(&self, file: &Touchstone, notes: &mut Vec<String>) -> Result<Ports, Error> {
        let ports = self.ports.map_or_else(|| self.detect(file, notes), Ok)?;
        Ok(if self.has_one_leg {
            ports.true_leg()
        } else {
            ports
        })
    }

    fn detect(&self, file: &Touchstone, notes: &mut Vec<String>) -> Result<Ports, Error> {
        let name = &self.name;
        let first = if self.has_one_leg {
            pairing::first_single_lane(file)
        } else {
            pairing::lanes(file).first().copied()
        };
        let Some(lane) = first else {
            if file.ports != 4 {
                return Err(self.fault(ChannelError::NoThroughPath.into()));
            }
            let ports = crosstalk::evident_order(file).unwrap_or(Ports::ODD_TO_EVEN);
            notes.push(format!(
                "{name} shows no clear through path, so its port order is unsure; {ports} is assumed, and ‹ports› or ‹port_order› sets it"
            ));
            return Ok(ports);
        };

        let conductors = pairing::legs(file).len();
        if lane.is_unsure {
            notes.push(format!(
                "which ports of {name} lie at one end is unsure; {} is assumed, and ‹ports› sets it",
                lane.ports
            ));
        } else if self.has_one_leg && conductors > 1 {
            notes.push(format!(
                "the link is single-ended, so of the {} ports of {name}, {} is taken as the lane, and only ‹aggressor› drives its neighbours; ‹ports› picks another",
                file.ports, lane.ports
            ));
        } else if conductors > 2 {
            notes.push(format!(
                "of the {} ports of {name}, {} is taken as the lane; ‹ports› picks another",
                file.ports, lane.ports
            ));
        }
        Ok(lane.ports)
    }
}

/// For the SDK's own crates, tests, benchmarks and fuzz targets.
#[doc(hidden)]
impl Channel {
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let data = file::parse(name, text, &mut notes)?;
        Ok(Self {
            name: name.into(),
            notes,
            origin: Origin::File(Arc::new(data)),
            ports: None,
            has_one_leg: false,
        })
    }

    /// The ports of an amplifier's Touchstone file, and its gain at each frequency. `notes` takes what is odd.
    pub fn as_amplifier(
        &self,
        notes: &mut Vec<String>,
    ) -> Result<(Ports, Vec<(f64, Complex)>), Error> {
        let file = self.touchstone().ok_or(ChannelError::NotTouchstone)?;
        let ports = self.ports.map_or_else(|| amplifier::ports(file), Ok)?;

        notes.extend(self.notes.iter().cloned());
        let gains = amplifier::gains(file, ports)?;
        Ok((ports, file.frequencies.iter().copied().zip(gains).collect()))
    }
}
