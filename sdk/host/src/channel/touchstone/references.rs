//! Refers S-parameters to other impedances than their file has.

use crate::error::Error;
use ami_format::decode::lines;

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

/// For each frequency, the impedance of each port, as a field solver writes them in comments. Empty if it has not.
pub(super) fn of_solver(text: &str, ports: usize) -> Result<Vec<Vec<Complex>>, Error> {
    const MARK: &str = "port impedance";
    fn comment(line: &str) -> Option<&str> {
        Some(line.trim_start().strip_prefix('!')?.trim_start())
    }
    let numbers = |text: &str| -> Option<Vec<f64>> {
        text.split_whitespace()
            .map(|word| word.parse().ok())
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
