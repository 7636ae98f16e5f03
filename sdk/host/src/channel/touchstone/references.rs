//! Refers S-parameters to other impedances than their file has.

use crate::error::Error;
use ami_format::decode::lines;

use crate::channel::two_port::{MOST_OHMS_OF_A_LEG, REFERENCE};
use crate::signal::spectrum::Complex;

/// A port that is referred to less is one of a power net.
pub(super) const LEAST_OHMS_OF_A_SIGNAL: f64 = 10.0;

/// Changes the reference of one port, in a matrix that is stored row by row.
pub(super) fn renormalise(matrix: &mut [Complex], port: usize, from: Complex, to: f64) {
    let ports = matrix.len().isqrt();
    let reflected = (to - from) / (to + from);
    let passed = (1.0 - reflected * reflected).sqrt();
    let own = port * ports + port;
    let resonance = (1.0 - reflected * matrix[own]).inv();

    let others = || (0..ports).filter(|other| *other != port);
    for row in others() {
        for column in others() {
            let via_port = matrix[row * ports + port] * matrix[port * ports + column];
            matrix[row * ports + column] += via_port * reflected * resonance;
        }
    }
    for other in others() {
        matrix[other * ports + port] *= passed * resonance;
        matrix[port * ports + other] *= passed * resonance;
    }
    matrix[own] = (matrix[own] - reflected) * resonance;
}

/// What a wave is at a port whose reference is complex. All three agree at one real reference.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Waves {
    /// Those of field solvers.
    Travelling,
    /// Kurokawa's.
    Power,
    /// Those of Marks and Williams.
    Pseudo,
}

/// The references that a field solver or scikit-rf writes in comments.
pub(super) struct Commented {
    /// For each frequency, the impedance of each port. Empty if there are no such comments.
    pub impedances: Vec<Vec<Complex>>,
    /// Whether a comment confirms that the data are referred to them.
    pub is_confirmed: bool,
    waves: Waves,
}

impl Commented {
    pub(super) fn read(text: &str, ports: usize) -> Result<Self, Error> {
        let says = |phrase: &str| {
            let head =
                lines(text).take_while(|line| !line.trim_start().starts_with(char::is_numeric));
            let mut comments = head.filter_map(comment);
            comments.any(|comment| comment.to_ascii_lowercase().contains(phrase))
        };
        let waves = if says("uses the power definition") {
            Waves::Power
        } else if says("uses the pseudo definition") {
            Waves::Pseudo
        } else {
            Waves::Travelling
        };
        Ok(Self {
            impedances: port_impedances(text, ports)?,
            is_confirmed: says("data is not renormalized"),
            waves,
        })
    }

    /// What stands for references that the option line leaves out: these, if an option line could give them.
    pub(super) fn plain_references(&self) -> Option<Vec<f64>> {
        let first = self.impedances.first()?;
        let is_constant = self.impedances.iter().all(|other| other == first);
        if is_constant && first.iter().all(|ohms| ohms.im == 0.0) {
            return Some(first.iter().map(|ohms| ohms.re).collect());
        }

        let middle = &self.impedances[self.impedances.len() / 2];
        Some(vec![usual(middle.iter().map(|ohms| ohms.re)); middle.len()])
    }

    /// Refers a matrix from these `impedances` of its ports to real `references`.
    pub(super) fn refer(&self, matrix: &mut [Complex], impedances: &[Complex], references: &[f64]) {
        let ports = impedances.len();
        let root = |port: usize| (impedances[port] / impedances[port].re).sqrt();
        let turn = |port: usize| Complex::cis(impedances[port].arg());
        let pseudo_scale = |port: usize| turn(port) / root(port);

        // First to travelling waves.
        for (index, entry) in matrix.iter_mut().enumerate() {
            let row = index / ports;
            let column = index % ports;
            match self.waves {
                Waves::Travelling => {}
                Waves::Pseudo => *entry *= pseudo_scale(column) / pseudo_scale(row),
                Waves::Power => {
                    let identity = f64::from(row == column);
                    *entry = identity + (*entry - identity) * root(row) * root(column);
                }
            }
        }
        for (port, ohms) in impedances.iter().enumerate() {
            renormalise(matrix, port, *ohms, references[port]);
        }
    }
}

/// The one reference for ports that have these. A two-port with high ones is a pair, and not one leg.
pub(super) fn usual(mut ohms: impl ExactSizeIterator<Item = f64>) -> f64 {
    if ohms.len() == 2 && ohms.all(|ohms| ohms > MOST_OHMS_OF_A_LEG) {
        2.0 * REFERENCE
    } else {
        REFERENCE
    }
}

fn comment(line: &str) -> Option<&str> {
    Some(line.trim_start().strip_prefix('!')?.trim_start())
}

fn port_impedances(text: &str, ports: usize) -> Result<Vec<Vec<Complex>>, Error> {
    const MARK: &str = "port impedance";
    let numbers = |text: &str| -> Option<Vec<f64>> {
        text.split_whitespace()
            .map(|word| word.replace(',', ".").parse().ok())
            .collect()
    };
    let after_mark = |line: &str| {
        let (mark, rest) = comment(line)?.split_at_checked(MARK.len())?;
        numbers(rest).filter(|_| mark.eq_ignore_ascii_case(MARK))
    };

    let mut all = Vec::new();
    let mut rest = (1..).zip(lines(text)).peekable();
    while let Some((line, content)) = rest.next() {
        let Some(mut parts) = after_mark(content) else {
            continue;
        };
        while let Some(more) = rest.peek().and_then(|(_, next)| numbers(comment(next)?)) {
            parts.extend(more);
            rest.next();
        }

        if !parts.is_empty() {
            all.push(impedances(&parts, ports).ok_or_else(|| Error::at_line(line, format!("`Port Impedance` needs a positive real part and an imaginary one for each of {ports} ports; export the data renormalised")))?);
        }
    }
    Ok(all)
}

/// A solution by terminals has a whole matrix, of which the diagonal counts.
fn impedances(parts: &[f64], ports: usize) -> Option<Vec<Complex>> {
    let stride = match parts.len() {
        count if count == 2 * ports => 1,
        count if count == 2 * ports * ports => ports + 1,
        _ => return None,
    };
    let impedance = |&[real, imaginary]: &[f64; 2]| {
        Some(Complex::new(real, imaginary)).filter(|ohms| ohms.is_finite() && real > 0.0)
    };
    parts
        .as_chunks()
        .0
        .iter()
        .step_by(stride)
        .map(impedance)
        .collect()
}
