//! Turns mixed-mode matrices into single-ended ones.

use crate::error::Error;
use std::f64::consts::FRAC_1_SQRT_2;

use ami_format::wording::excerpt;

use crate::signal::spectrum::Complex;

/// One row of the matrix: the ports whose waves it combines, each with its weight.
type Mode = Vec<(usize, f64)>;

/// `order` is the argument of [Mixed-Mode Order], in lower case. Returns its differential pairs.
pub(super) fn to_single_ended(
    order: &str,
    ports: usize,
    matrices: &mut [Vec<Complex>],
) -> Result<Vec<[usize; 2]>, Error> {
    let modes: Option<Vec<Mode>> = order
        .split_whitespace()
        .map(|word| mode(word, ports))
        .collect();
    let modes = modes.filter(|modes| modes.len() == ports && are_independent(modes)).ok_or_else(|| Error::content(format!("[Mixed-Mode Order] `{}` does not cover each port once, as `D1,3 D2,4 C1,3 C2,4` does", excerpt(order))))?;

    for matrix in matrices {
        let mixed = std::mem::replace(matrix, vec![Complex::ZERO; ports * ports]);
        for (index, entry) in mixed.iter().enumerate() {
            for (to, weight_out) in &modes[index / ports] {
                for (from, weight_in) in &modes[index % ports] {
                    matrix[to * ports + from] += entry * weight_out * weight_in;
                }
            }
        }
    }

    let pair = |mode: &Mode| match mode[..] {
        [(true_port, _), (inverting_port, weight)] if weight < 0.0 => {
            Some([true_port, inverting_port])
        }
        _ => None,
    };
    Ok(modes.iter().filter_map(pair).collect())
}

/// The reference of each row: twice that of its legs for a differential mode, and half for a common mode.
pub(super) fn references(order: &str, of_ports: &[f64]) -> Option<Vec<f64>> {
    let ohms = |word| match mode(word, of_ports.len())?[..] {
        [(port, _), (_, weight)] => Some(of_ports[port] * 2f64.powf(-weight.signum())),
        ref single => Some(of_ports[single[0].0]),
    };
    let all: Option<Vec<f64>> = order.split_whitespace().map(ohms).collect();
    all.filter(|all| all.len() == of_ports.len())
}

fn mode(word: &str, ports: usize) -> Option<Mode> {
    let port = |text: &str| {
        text.parse::<usize>()
            .ok()
            .filter(|port| (1..=ports).contains(port))
            .map(|port| port - 1)
    };
    let (kind, numbers) = word.split_at_checked(1)?;
    if kind == "s" {
        return Some(vec![(port(numbers)?, 1.0)]);
    }

    let (first, second) = numbers.split_once(',')?;
    let sign = [("d", -1.0), ("c", 1.0)]
        .into_iter()
        .find(|(known, _)| *known == kind)?
        .1;
    (first != second).then_some(vec![
        (port(first)?, FRAC_1_SQRT_2),
        (port(second)?, sign * FRAC_1_SQRT_2),
    ])
}

fn are_independent(modes: &[Mode]) -> bool {
    let overlap = |a: &Mode, b: &Mode| -> f64 {
        let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (a, b)));
        let of_one_port = pairs.filter(|((p, _), (q, _))| p == q);
        of_one_port.map(|((_, x), (_, y))| x * y).sum()
    };
    modes.iter().enumerate().all(|(index, mode)| {
        modes[..index]
            .iter()
            .all(|other| overlap(mode, other).abs() < 1e-9)
    })
}
