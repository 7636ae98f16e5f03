//! A channel as its user names it, and the paths that it offers.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use ami_data::Account;
use ami_sdk::Timing;

use super::cascade::{Cascade, Piece};
use super::file::{self, Data};
use super::network::{Network, first_above_coupling};
use super::ports::Ports;
use super::touchstone::Touchstone;
use super::{amplifier, band, pairing, quality};
use crate::error::{ChannelError, Error, FileKind, Limit, SettingError};
use crate::signal::spectrum::Complex;

/// One piece of interconnect: the built-in line, a Touchstone file, or an impulse response.
#[derive(Clone, Debug)]
pub struct Channel {
    name: String,
    /// What was assumed in reading it.
    notes: Vec<String>,
    origin: Origin,
    ports: Option<Ports>,
}

#[derive(Clone, Debug)]
enum Origin {
    Line { loss_db: f64 },
    File(Arc<Data>),
}

/// A source of crosstalk.
#[derive(Clone, Debug)]
pub(crate) enum Aggressor {
    /// A whole path from another transmitter to the victim's receiver.
    Path(Channel),
    /// The transmitting end of each other lane in the victim's own files.
    OtherLanes,
    /// A pair of ports in the victim's own file, from 0.
    Pair([usize; 2]),
}

impl Channel {
    /// A causal, matched line with this loss at the Nyquist frequency of whatever rate it is used at.
    pub fn lossy_line(loss_db: f64) -> Self {
        Self {
            name: format!("built-in {loss_db} dB line"),
            notes: Vec::new(),
            origin: Origin::Line { loss_db },
            ports: None,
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
        })
    }

    /// Picks the lane of a Touchstone file. Otherwise it is the first that the data show.
    pub fn ports(mut self, ports: Ports) -> Self {
        self.ports = Some(ports);
        self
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

    fn touchstone(&self) -> Option<&Touchstone> {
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

    fn fault(&self, cause: Error) -> Error {
        cause.in_file(FileKind::Channel, &self.name)
    }

    /// The piece, and the ports of a Touchstone file that it runs between.
    fn piece(&self, notes: &mut Vec<String>) -> Result<(Piece, Option<Ports>), Error> {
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

        let ports = self.ports.map_or_else(|| self.detect(file, notes), Ok)?;
        let network = Network::new(file, ports).map_err(|cause| self.fault(cause))?;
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
        let ports = self
            .ports
            .map_or_else(|| self.detect(file, &mut Vec::new()), Ok)?;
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

    fn detect(&self, file: &Touchstone, notes: &mut Vec<String>) -> Result<Ports, Error> {
        let name = &self.name;
        let Some(lane) = pairing::lanes(file).first().copied() else {
            if file.ports != 4 {
                return Err(self.fault(ChannelError::NoThroughPath.into()));
            }
            notes.push(format!(
                "{name} shows no clear through path, so its port order is unsure; 12-34 is assumed, and ‹ports› or ‹port_order› sets it"
            ));
            return Ok(Ports::ODD_TO_EVEN);
        };

        if lane.is_unsure {
            notes.push(format!(
                "which ports of {name} lie at one end is unsure; {} is assumed, and ‹ports› sets it",
                lane.ports
            ));
        } else if file.ports > 4 {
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

    /// The response between ideal ends, and what was assumed.
    pub fn impulse(&self, timing: Timing) -> Result<(Vec<f64>, Vec<String>), Error> {
        let mut notes = Vec::new();
        let victim = paths(std::slice::from_ref(self), &[], &mut notes)?.remove(0);
        Ok((victim.impulse(None, None, timing)?, notes))
    }
}

/// The victim's path through `channels`, and then each aggressor's.
pub(crate) fn paths(
    channels: &[Channel],
    aggressors: &[Aggressor],
    notes: &mut Vec<String>,
) -> Result<Vec<Cascade>, Error> {
    let resolved: Vec<(Piece, Option<Ports>)> = channels
        .iter()
        .map(|channel| channel.piece(notes))
        .collect::<Result<_, _>>()?;
    let (pieces, lanes): (Vec<Piece>, Vec<Option<Ports>>) = resolved.into_iter().unzip();
    let names: Vec<&str> = channels.iter().map(|channel| &*channel.name).collect();
    let victim = Cascade {
        name: names.join(" + "),
        pieces,
    };

    let files: Vec<(usize, &Touchstone, Ports)> = (0..channels.len())
        .filter_map(|index| Some((index, channels[index].touchstone()?, lanes[index]?)))
        .collect();
    let mut paths = vec![victim];
    for aggressor in aggressors {
        let found = match aggressor {
            Aggressor::Path(channel) => vec![crosstalk_file(channel, &files, notes)?],
            Aggressor::OtherLanes => within(&paths[0], &files, |file| {
                pairing::lanes(file).iter().map(|lane| lane.ports).collect()
            })?,
            Aggressor::Pair(pair) => within(&paths[0], &files, |_| {
                vec![Ports {
                    tx: *pair,
                    rx: *pair,
                }]
            })?,
        };
        paths.extend(found);
    }
    Ok(paths)
}

/// Crosstalk has no through path to detect the order on, so it shares that of a victim's file with as many ports.
fn crosstalk_file(
    channel: &Channel,
    files: &[(usize, &Touchstone, Ports)],
    notes: &mut Vec<String>,
) -> Result<Cascade, Error> {
    let count = channel.port_count();
    let shared = files
        .iter()
        .find(|(_, file, _)| Some(file.ports) == count && file.ports <= 4)
        .map(|(.., ports)| *ports);

    let (piece, _) = Channel {
        ports: channel.ports.or(shared),
        ..channel.clone()
    }
    .piece(notes)?;
    Ok(Cascade {
        name: channel.name.clone(),
        pieces: vec![piece],
    })
}

/// A path for each of `lanes` that couples into the victim within one file. Elsewhere it runs as the victim does.
fn within(
    victim: &Cascade,
    files: &[(usize, &Touchstone, Ports)],
    lanes: impl Fn(&Touchstone) -> Vec<Ports>,
) -> Result<Vec<Cascade>, Error> {
    let mut paths = Vec::new();
    for &(index, file, own) in files.iter().filter(|(.., own)| !own.is_single()) {
        for lane in lanes(file) {
            if lane
                .all()
                .iter()
                .any(|port| own.all().contains(port) || *port >= file.ports)
            {
                continue;
            }
            // Each lane's transmitter is at the victim's transmitting end, which may be the file's higher ports.
            let tx = if own.tx[0] < own.rx[0] {
                lane.tx
            } else {
                lane.rx
            };
            let ports = Ports { tx, rx: own.rx };

            let mut path = Cascade {
                name: format!("{ports} of {}", victim.name),
                pieces: victim.pieces.clone(),
            };
            path.pieces[index] = Piece::Network(Arc::new(Network::new(file, ports)?));
            paths.push(path);
        }
    }

    if paths.is_empty() {
        let channel = victim.name.clone();
        return Err(SettingError::NoAggressorPorts { channel }.into());
    }
    Ok(paths)
}
