//! Touchstone files of versions 1 and 2, with any number of ports.

mod header;
mod immittance;
mod mixed_mode;
mod records;
mod references;

use crate::error::{ChannelError, Error};
use std::borrow::Cow;

use crate::signal::spectrum::Complex;
use header::Header;
use references::{Commented, LEAST_OHMS_OF_A_SIGNAL};

/// The single-ended S-parameters of a file. Ports count from 0 here.
#[derive(Clone, Debug)]
pub(crate) struct Touchstone {
    pub ports: usize,
    /// In hertz, rising.
    pub frequencies: Vec<f64>,
    /// For each frequency, the matrix row by row.
    matrices: Vec<Vec<Complex>>,
    /// The reference impedance of each port.
    pub references: Vec<f64>,
    /// The true and the inverting port of each pair that a mixed-mode file names.
    pub pairs: Vec<[usize; 2]>,
}

impl Touchstone {
    /// The number of ports, if this is a Touchstone file: from its keyword, an extension such as `s4p`, or its first record.
    pub(crate) fn ports_of(extension: &str, text: &str) -> Option<usize> {
        let of_extension = || match extension {
            "ts" | "snp" => header::counted_ports(text),
            _ => {
                let count = extension.strip_prefix(['s', 'z', 'y', 'h', 'g'])?;
                count.strip_suffix('p')?.parse().ok()
            }
        };
        header::declared_ports(text).or_else(of_extension)
    }

    /// `notes` takes what is odd but usable.
    pub(crate) fn parse(text: &str, ports: usize, notes: &mut Vec<String>) -> Result<Self, Error> {
        let (mut header, data) = Header::read(text, ports)?;
        let mut commented = Commented::read(text, ports)?;
        if !header.states_references
            && let Some(references) = commented.plain_references()
        {
            header.references = references;
        }
        if header.immittance.is_some() && !header.is_normalised {
            // Ohms and siemens are the same under any reference.
            commented.impedances.clear();
        }

        let start = || text.lines().take(200).map(str::to_uppercase);
        let names_mixed_modes = start().any(|line| line.starts_with('!') && line.contains("SDC11"));
        if names_mixed_modes && !start().any(|line| line.contains("[MIXED-MODE ORDER]")) {
            notes.push("its comments name mixed-mode parameters, but it is read as single-ended; export single-ended data, or version 2 with [Mixed-Mode Order]".into());
        }
        let (frequencies, mut matrices) = records::read(&header, &data, &commented, notes)?
            .into_iter()
            .unzip::<_, _, Vec<_>, Vec<_>>();

        let mut pairs = Vec::new();
        if let Some(order) = &header.mixed_mode_order {
            pairs = mixed_mode::to_single_ended(order, ports, &mut matrices)?;
        }
        Ok(Self {
            ports,
            frequencies,
            matrices,
            references: header.references,
            pairs,
        })
    }

    pub(crate) fn require_ports(&self, ports: [usize; 4]) -> Result<(), ChannelError> {
        let count = self.ports;
        let mut from_one = ports.into_iter().map(|port| port + 1);
        let missing = from_one.find(|port| *port > count);
        missing.map_or(Ok(()), |port| Err(ChannelError::NoSuchPort { count, port }))
    }

    /// With one reference for all its signal ports, where they differ. Those of a power net keep their own.
    pub(crate) fn with_one_reference(&self) -> Cow<'_, Self> {
        let signals: Vec<usize> = (0..self.ports)
            .filter(|port| self.references[*port] >= LEAST_OHMS_OF_A_SIGNAL)
            .collect();
        let ohms_of = |port: &usize| self.references[*port];
        if signals
            .iter()
            .all(|port| ohms_of(port) == ohms_of(&signals[0]))
        {
            return Cow::Borrowed(self);
        }

        let common = references::usual(self.references.iter().copied());
        let mut file = self.clone();
        for port in signals {
            for matrix in &mut file.matrices {
                references::renormalise(matrix, port, ohms_of(&port).into(), common);
            }
            file.references[port] = common;
        }
        Cow::Owned(file)
    }

    /// The wave out of port `to` for one into port `from`, at each frequency.
    pub(crate) fn path(&self, from: usize, to: usize) -> impl Iterator<Item = Complex> {
        self.matrices
            .iter()
            .map(move |matrix| matrix[to * self.ports + from])
    }
}
