//! A spec with its models found, and the link that it describes.

use std::path::{Path, PathBuf};

use ami_host::kit::KitModel;
use ami_host::{Channel, End, Link, Pattern, SettingPath};
use serde::{Deserialize, Serialize};

use super::ends::{Ends, device, ibs_or_project, strobe_receiver};
use crate::error::{Error, UsageError};
use crate::files::read_copy;
use crate::result::FileRead;
use crate::runner::Lab;
use crate::spec::{Aggressor, Kit, Repeater, Seat, Sim, Time};

#[derive(Clone, Deserialize, Serialize)]
pub struct Assembly {
    pub sim: Sim,
    pub ends: Ends,
    /// The receiving and the transmitting half of each.
    repeaters: Vec<[KitModel; 2]>,
    /// `None` also for an ideal one.
    strobe_receiver: Option<KitModel>,
    /// Each file of the spec, with the one that is read for it.
    copies: Vec<[PathBuf; 2]>,
}

impl Assembly {
    pub fn new(lab: &Lab, sim: Sim) -> Result<Self, Error> {
        require_consistent(&sim)?;
        let ends = Ends::find(lab, &sim.models)?;

        let mut repeaters = Vec::new();
        for repeater in &sim.repeater {
            repeaters.push(KitModel::repeater_in(&ibs_or_project(lab, &repeater.kit)?)?);
        }
        let strobe = sim.strobe.as_ref().and_then(Kit::path);
        let strobe_receiver = strobe
            .map(|path| strobe_receiver(lab, path, ends.rx.as_ref()))
            .transpose()?;
        let with_copy = |path: PathBuf| Ok([path.clone(), lab.kept_file(&path)?]);
        Ok(Self {
            copies: sim
                .input_files()
                .into_iter()
                .map(with_copy)
                .collect::<Result<_, Error>>()?,
            sim,
            ends,
            repeaters,
            strobe_receiver,
        })
    }

    pub fn validated(lab: &Lab, sim: &Sim) -> Result<Self, Error> {
        let assembly = Self::new(lab, sim.clone())?;
        assembly.validate()?;
        Ok(assembly)
    }

    /// The model that the path of a setting begins with, and the rest of that path.
    pub fn model_of<'a>(&self, path: &'a str) -> Option<(&KitModel, &'a str)> {
        let path = SettingPath::parse(path).ok()?;
        let repeaters = (1..).zip(&self.repeaters).flat_map(|(number, [rx, tx])| {
            [
                (End::RepeaterRx(number), Some(rx)),
                (End::RepeaterTx(number), Some(tx)),
            ]
        });
        let others = [
            (End::Tx, self.ends.tx.as_ref()),
            (End::Rx, self.ends.rx.as_ref()),
            (End::Strobe, self.strobe_receiver.as_ref()),
        ];
        let (_, model) = repeaters
            .chain(others)
            .find(|(end, _)| path.ends.includes(*end))?;
        Some((model?, path.parameter))
    }

    /// In the order of the signal.
    pub fn kits(&self) -> Vec<KitModel> {
        let repeaters = self.repeaters.iter().flatten();
        let along = self.ends.tx.iter().chain(repeaters).chain(&self.ends.rx);
        along.chain(&self.strobe_receiver).cloned().collect()
    }

    /// Finds wrong settings without reading a channel or running a model.
    pub fn validate(&self) -> Result<(), Error> {
        Ok(self.link_through(Vec::new())?.validate()?)
    }

    /// Reads the channel's files. `read` takes how those that are tables were understood.
    pub fn link(&self, read: &mut Vec<FileRead>) -> Result<Link, Error> {
        let mut link = self.link_through(self.channels(read)?)?;
        for aggressor in &self.sim.aggressor {
            link = match aggressor {
                Aggressor::File(path) => link.aggressor(self.open(path, read)?),
                Aggressor::Lanes => link.other_lanes_as_aggressors(),
                Aggressor::Ports(pair) => link.aggressor_at_ports(*pair),
            };
        }
        Ok(link)
    }

    fn read<T, E>(&self, path: &Path, read: impl FnMut(&Path) -> Result<T, E>) -> Result<T, E> {
        let copy = self.copies.iter().find(|[original, _]| original == path);
        read_copy(copy.map_or(path, |[_, copy]| copy), path, read)
    }

    /// A pattern's name comes before a file of that name.
    fn pattern(&self) -> Result<Pattern, ami_host::Error> {
        let name = &self.sim.pattern;
        let looks_like_a_path = name.contains(['.', '/', '\\']) || Path::new(name).is_file();
        match name.parse() {
            Err(_) if looks_like_a_path => self.read(name.as_ref(), |path| Pattern::open(path)),
            parsed => parsed,
        }
    }

    /// Without channels, each hop has the built-in line.
    fn link_through(&self, channels: Vec<Channel>) -> Result<Link, Error> {
        let mut link = self.conditions().pattern(self.pattern()?);
        for (hop, bounds) in hop_bounds(&self.sim).windows(2).enumerate() {
            if channels.is_empty() {
                link = link.channel(Channel::lossy_line(self.sim.loss));
            } else {
                link = channels[bounds[0]..bounds[1]]
                    .iter()
                    .cloned()
                    .fold(link, Link::channel);
            }

            if let Some(halves) = self.repeaters.get(hop) {
                let [input, output] = halves
                    .each_ref()
                    .map(|half| device(half, Seat::Repeater, &self.sim.models));
                link = link.repeater(input, output);
            }
        }
        Ok(link)
    }

    fn conditions(&self) -> Link {
        let sim = &self.sim;
        let rate = sim.rate.unwrap_or_default();
        let mut link = Link::new(rate)
            .samples_per_ui(sim.samples_per_ui.into())
            .corner(sim.corner)
            .noise_density(sim.noise_density)
            .ppm(sim.ppm)
            .seed(sim.seed)
            .error_rate(sim.error_rate);

        link = self.ends.put_in(link, &sim.models);
        if let Some(symbols) = sim.symbols {
            link = link.symbols(symbols);
        }
        if let Some(lanes) = sim.bit_mux {
            link = link.bit_mux(lanes.into());
        }
        if let Some(modulation) = sim.modulation {
            link = link.modulation(modulation);
        }
        if let Some(phase) = sim.phase {
            link = link.phase(phase);
        }
        if let Some(spread) = sim.ssc {
            link = link.ssc(spread.ppm, spread.hertz);
        }
        if let Some(code) = sim.fec {
            link = link.fec(code, sim.interleave.into());
        }
        if sim.precode {
            link = link.precode();
        }
        if sim.train {
            link = link.train();
        }
        link = match (&sim.strobe, &self.strobe_receiver) {
            (_, Some(receiver)) => link.strobe(receiver.clone()),
            (Some(_), None) => link.ideal_strobe(),
            (None, None) => link,
        };
        link = match sim.skew {
            Some(Time::Seconds(seconds)) => link.skew(seconds),
            Some(Time::Ui(ui)) => link.skew(ui / rate),
            None => link,
        };

        for part in &sim.without {
            link = link.without(*part);
        }
        for (path, value) in &sim.set {
            link = link.set(path, value);
        }
        link
    }

    fn open(&self, path: &Path, read: &mut Vec<FileRead>) -> Result<Channel, Error> {
        let channel = self.read(path, |path| open_channel(path, read))?;
        Ok(match self.sim.port_order {
            Some(order) if channel.port_count() == Some(4) => channel.ports(order),
            _ => channel,
        })
    }

    fn channels(&self, read: &mut Vec<FileRead>) -> Result<Vec<Channel>, Error> {
        let ports = &self.sim.ports;
        let opened = self.sim.channel.iter().map(|path| self.open(path, read));
        let channels: Vec<Channel> = opened.collect::<Result<_, _>>()?;
        let most_ports = channels.iter().filter_map(Channel::port_count).max();
        if most_ports.is_none() && !ports.is_empty() {
            return Err(UsageError::PortsWithoutTouchstone.into());
        }

        // Given once, it is for the files with the most ports.
        let with_ports = |(index, channel): (usize, Channel)| match &ports[..] {
            [only] if channel.port_count() == most_ports => channel.ports(*only),
            [_] | [] => channel,
            each => channel.ports(each[index]),
        };
        Ok(channels.into_iter().enumerate().map(with_ports).collect())
    }
}

pub fn open_channel(path: &Path, read: &mut Vec<FileRead>) -> Result<Channel, Error> {
    let channel = Channel::open(path)?;
    if let Some(account) = channel.account() {
        read.push(FileRead::new(path, account));
    }
    Ok(channel)
}

/// How many channels come before each hop, and then their number.
fn hop_bounds(sim: &Sim) -> Vec<usize> {
    let all = sim.channel.len();
    let place =
        |(number, repeater): (usize, &Repeater)| repeater.after_channels.unwrap_or(number).min(all);
    let places = (1..).zip(&sim.repeater).map(place);
    [0].into_iter().chain(places).chain([all]).collect()
}

fn require_consistent(sim: &Sim) -> Result<(), UsageError> {
    if !sim.ports.is_empty() && sim.channel_files().is_empty() {
        return Err(UsageError::PortsWithoutChannel);
    }
    if sim.ports.len() > 1 && sim.ports.len() != sim.channel.len() {
        return Err(UsageError::PortsCount);
    }
    if !sim.channel.is_empty() && hop_bounds(sim).windows(2).any(|pair| pair[0] >= pair[1]) {
        return Err(UsageError::RepeaterPlace);
    }
    if sim.models.init_only.contains(&Seat::Repeater) && sim.repeater.is_empty() {
        return Err(UsageError::InitOnlyWithoutRepeater);
    }
    Ok(())
}
