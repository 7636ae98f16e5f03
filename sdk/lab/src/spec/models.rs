//! The models that a study runs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::keys::{Names, Refusal, keyed, many, one};
use super::values::{path, word};

keyed! {
    /// The models at the ends of a link. An end without a kit is ideal.
    pub struct Models;
    parts {}
    unkeyed {}

    /// The transmitter's kit, or `ideal`
    tx: Option<Kit> = kit, one("X.ibs").names(Names::Kit);
    /// The receiver's kit, or `ideal`
    rx: Option<Kit> = kit, one("Y.ibs").names(Names::Kit);
    /// Build this model of the workspace and use it at its end; may be repeated
    package: Vec<String> = word, many("PKG").letter('p');
    /// The [Model] to use, when the transmitter's .ibs has several
    tx_model: Option<String> = word, one("NAME");
    /// The [Model] to use, when the receiver's .ibs has several
    rx_model: Option<String> = word, one("NAME");
    /// The transmitter's [Component], for its pins and package [default: the first with that model]
    tx_component: Option<String> = word, one("NAME");
    /// The receiver's [Component], likewise
    rx_component: Option<String> = word, one("NAME");
    /// The transmitter's pin, for its package [default: the first with that model]
    tx_pin: Option<String> = word, one("PIN");
    /// The receiver's pin, likewise
    rx_pin: Option<String> = word, one("PIN");
    /// Use only the Init of this dual model, not its GetWave: tx, rx or repeater; may be repeated
    init_only: Vec<Seat> = seat, many("END");
    /// Measure after this block of the chain, as in ctle or tx.ffe; for a model that this command builds
    probe: Option<String> = word, one("BLOCK");
}

impl Models {
    /// Takes the transmitter from this .ibs file, or from the only one in this folder. The word `ideal` is no kit.
    pub fn tx(mut self, kit: impl Into<PathBuf>) -> Self {
        self.tx = Some(Kit::named(kit.into()));
        self
    }

    /// The same for the receiver.
    pub fn rx(mut self, kit: impl Into<PathBuf>) -> Self {
        self.rx = Some(Kit::named(kit.into()));
        self
    }
}

/// What stands at one place of a link.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Kit {
    /// No model, and a matched buffer.
    Ideal,
    /// An .ibs file, or a folder with one.
    At(PathBuf),
}

impl Kit {
    fn named(path: PathBuf) -> Self {
        match path.to_str() {
            Some("ideal") => Self::Ideal,
            _ => Self::At(path),
        }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Ideal => None,
            Self::At(path) => Some(path),
        }
    }
}

pub(super) fn kit(text: &str) -> Result<Kit, Refusal> {
    path(text).map(Kit::named)
}

/// A place for models in a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Seat {
    /// The link's transmitter.
    Tx,
    /// The link's receiver.
    Rx,
    /// Both halves of every repeater.
    Repeater,
}

fn seat(text: &str) -> Result<Seat, Refusal> {
    match text {
        "tx" => Ok(Seat::Tx),
        "rx" => Ok(Seat::Rx),
        "repeater" => Ok(Seat::Repeater),
        _ => Err("use tx, rx or repeater".into()),
    }
}
