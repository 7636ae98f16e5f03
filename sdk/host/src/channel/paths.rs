//! The paths to a receiver: the victim's, and each aggressor's.

use std::sync::Arc;

use ami_sdk::Timing;

use super::cascade::{Cascade, Piece};
use super::ports::Ports;
use super::source::Channel;
use super::touchstone::Touchstone;
use super::{crosstalk, pairing};
use crate::error::{Error, SettingError};

/// A source of crosstalk.
#[derive(Clone, Debug)]
pub(crate) enum Aggressor {
    /// A whole path from another transmitter to the victim's receiver.
    Path(Channel),
    /// The transmitting end of each other lane in the victim's own files.
    OtherLanes,
    /// A pair of ports in the victim's own file, from 0. Beside a single path, each is a lane of its own.
    Pair([usize; 2]),
}

impl Channel {
    /// The response between ideal ends, and what was assumed.
    #[doc(hidden)]
    pub fn impulse(&self, timing: Timing) -> Result<(Vec<f64>, Vec<String>), Error> {
        let mut notes = Vec::new();
        let victim = paths(std::slice::from_ref(self), &[], &mut notes)?.remove(0);
        Ok((victim.impulse(None, None, timing)?, notes))
    }
}

/// The victim's path through `channels`, and then each aggressor's.
pub(crate) fn paths<'a>(
    channels: &'a [Channel],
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

    let of_file = |(index, channel): (usize, &'a Channel)| {
        Some(VictimFile {
            index,
            channel,
            file: channel.touchstone()?,
            lane: lanes[index]?,
        })
    };
    let files: Vec<VictimFile> = channels.iter().enumerate().filter_map(of_file).collect();
    let has_one_leg = channels.iter().any(|channel| channel.has_one_leg);

    let mut paths = vec![victim];
    for aggressor in aggressors {
        let found = match aggressor {
            Aggressor::Path(channel) => {
                let channel = channel.for_link(has_one_leg);
                vec![crosstalk_file(channel, &files, notes)?]
            }
            Aggressor::OtherLanes => within(&paths[0], &files, pairing::neighbours)?,
            Aggressor::Pair(pair) => within(&paths[0], &files, |_, own| named_lanes(*pair, own))?,
        };
        paths.extend(found);
    }
    Ok(paths)
}

/// A Touchstone file that the victim runs through.
struct VictimFile<'a> {
    /// Among the victim's pieces.
    index: usize,
    channel: &'a Channel,
    file: &'a Touchstone,
    lane: Ports,
}

/// A pair beside a pair, and each of its ports beside a single path.
fn named_lanes(pair: [usize; 2], own: Ports) -> Vec<Ports> {
    let mut lanes = vec![Ports { tx: pair, rx: pair }];
    if own.is_single() {
        lanes = pair.map(|port| Ports::single(port, port)).into();
        lanes.dedup();
    }
    lanes.retain(|lane| lane.is_single() == own.is_single());
    lanes
}

fn crosstalk_file(
    mut channel: Channel,
    files: &[VictimFile],
    notes: &mut Vec<String>,
) -> Result<Cascade, Error> {
    if let Some(file) = channel.touchstone() {
        channel.ports = crosstalk_ports(&channel, file, files, notes)?;
    }
    let (piece, _) = channel.piece(notes)?;
    Ok(Cascade {
        name: channel.name,
        pieces: vec![piece],
    })
}

/// `None` leaves them to be found as those of a victim are.
fn crosstalk_ports(
    channel: &Channel,
    file: &Touchstone,
    files: &[VictimFile],
    notes: &mut Vec<String>,
) -> Result<Option<Ports>, Error> {
    // The last such file has the victim's receiver.
    let alike = files.iter().rfind(|victim| victim.file.ports == file.ports);
    if file.ports != 4 {
        let shared = alike.filter(|_| file.ports < 4).map(|victim| victim.lane);
        return Ok(channel.ports.or(shared));
    }
    if !file.pairs.is_empty() {
        let named = pairing::lanes(file).first().map(|lane| lane.ports);
        return Ok(channel.ports.or(named));
    }

    if let Some(given) = channel.ports {
        let evident = crosstalk::evident_order(file).filter(|_| !given.is_single());
        if let Some(order) = evident.filter(|order| !order.has_ends_of(given)) {
            notes.push(format!(
                "{} is read as {given}, but its crosstalk runs {order}; leave out ‹port_order›",
                channel.name
            ));
        }
        return Ok(Some(given));
    }

    let Some(victim) = alike else {
        return Ok(crosstalk::evident_order(file));
    };
    let pair = Some(victim.lane).filter(|lane| !lane.is_single());
    let pair = pair.or_else(|| Some(pairing::lanes(victim.file).first()?.ports));
    let order = crosstalk::order_beside(file, victim.file, pair.unwrap_or(Ports::ODD_TO_EVEN));
    Ok(Some(order.map_err(|cause| channel.fault(cause.into()))?))
}

/// A path for each of `lanes` that couples into the victim within one file. Elsewhere it runs as the victim does.
fn within(
    victim: &Cascade,
    files: &[VictimFile],
    lanes: impl Fn(&Touchstone, Ports) -> Vec<Ports>,
) -> Result<Vec<Cascade>, Error> {
    let mut paths = Vec::new();
    for &VictimFile {
        index,
        channel,
        file,
        lane: own,
    } in files
    {
        for lane in lanes(file, own) {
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
            path.pieces[index] = Piece::Network(Arc::new(channel.network(file, ports)?));
            paths.push(path);
        }
    }

    if paths.is_empty() {
        let channel = victim.name.clone();
        return Err(SettingError::NoAggressorPorts { channel }.into());
    }
    Ok(paths)
}
