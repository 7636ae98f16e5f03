//! Fitted poles and zeros.

use std::path::PathBuf;

use ami_fit::{Fit, Verdict};
use ami_format::fitted;
use ami_format::wording::Number;
use ami_lab::{FilterFit, FilterRow};
use itertools::Itertools;
use maud::html;
use serde_json::{Value, json};

use crate::form::Report;
use crate::form::html::{headed_list, origin, page, table};
use crate::form::json::files_read;
use crate::form::text::aligned;
use crate::plot;

const HEADINGS: [&str; 7] = [
    "Setting",
    "From",
    "DC gain",
    "Poles (GHz)",
    "Zeros (GHz)",
    "Delay",
    "Largest error",
];

impl Report for FilterFit {
    fn text(&self) -> String {
        let mut rows = vec![HEADINGS.map(String::from).into()];
        rows.extend(self.rows.iter().enumerate().map(cells));
        aligned(&rows, |cell, width| format!("{cell:<width$}"))
    }

    fn json(&self) -> Value {
        let curve = |row: &FilterRow| {
            let [poles, zeros] = row.filter.all_roots();
            let fit = row.fit();
            json!({
                "name": row.name,
                "dc_gain_db": row.filter.dc_gain_db,
                "poles": poles,
                "zeros": zeros,
                "gain_error_db": fit.map_or(0.0, |fit| fit.gain_error_db),
                "phase_error_degrees": fit.and_then(|fit| fit.phase_error_degrees),
                "delay": fit.map_or(0.0, |fit| fit.delay),
                "inverts": fit.is_some_and(|fit| fit.is_inverted),
                "bad_points": fit.iter().flat_map(|fit| &fit.bad_points).map(|point| point.frequency).collect::<Value>(),
                "max_frequency": fit.map(|fit| fit.band[1]),
                "meets_tolerance": fit.is_none_or(|fit| fit.verdict == Verdict::Met),
            })
        };
        json!({ "curves": self.rows.iter().map(curve).collect::<Value>(), "read": files_read(&self.read), "notes": self.remarks() })
    }

    fn html(&self) -> String {
        let mut curves = Vec::new();
        for (number, row) in self.rows.iter().enumerate() {
            let source = row.source.as_ref().map(|(response, fit)| (response, fit));
            curves.push((format!("Setting {number}"), &row.filter, source));
        }
        let mut notes = self.remarks();
        notes.extend(failure(self));

        let body = html! {
            (table(&HEADINGS, self.rows.iter().enumerate().map(cells)))
            (headed_list("Read", &Vec::from_iter(self.read.iter().map(ToString::to_string))))
            (headed_list("Notes", &notes))
            h2 { "Data and fit" } "\n"
            p { "Pale bands are the data, without their delay. Thin lines are the fits, which go on past the band." }
            (plot::fit::filters(&curves))
            (origin(&self.origin))
        };
        page("Poles and zeros", body)
    }

    /// A remark that holds for several curves is made once.
    fn remarks(&self) -> Vec<String> {
        let mut remarks: Vec<(String, &str, usize)> = Vec::new();
        for row in &self.rows {
            for remark in row
                .fit()
                .iter()
                .flat_map(|fit| remarks_on(fit, self.spec.max_frequency))
            {
                match remarks.iter_mut().find(|(known, ..)| *known == remark) {
                    Some((.., others)) => *others += 1,
                    None => remarks.push((remark, &row.name, 0)),
                }
            }
        }

        let line = |(remark, name, others): (String, &str, usize)| {
            format!("{}: {remark}", and_more(name, others))
        };
        let notes = self.notes.iter().cloned();
        notes.chain(remarks.into_iter().map(line)).collect()
    }

    /// A fit that misses its tolerance has its page, and no table.
    fn files(&self) -> Vec<(PathBuf, String)> {
        let spec = &self.spec;
        let mut files = Vec::from_iter(spec.report.clone().map(|path| (path, self.html())));
        if self.missed().is_empty() {
            let filters = self.filters();
            files.extend(spec.out.clone().map(|path| {
                (
                    path,
                    fitted::write_filters(&filters, &remarks_in_table(self)),
                )
            }));
            files.extend(
                spec.gpz
                    .clone()
                    .map(|path| (path, fitted::write_gpz(&filters))),
            );
        }
        files
    }
}

/// Why the worst curve [misses](FilterFit::missed) its tolerance, and what may help. `None` if none does.
pub(super) fn failure(found: &FilterFit) -> Option<String> {
    let missed = found.missed();
    let fits = missed
        .iter()
        .filter_map(|row| Some((&row.name, row.fit()?)));
    let (name, fit) = fits.max_by(|(_, a), (_, b)| a.gain_error_db.total_cmp(&b.gain_error_db))?;

    let fix = match fit.verdict {
        Verdict::PhaseImpossible => {
            "its gain alone would fit, so check ‹format› and the sign of its phase, or give ‹minimum_phase›"
        }
        Verdict::PhaseMissed => {
            "only its phase misses, which is held to 10 deg for each dB; raise ‹tolerance_db› or ‹max_poles›, or give ‹minimum_phase› if the phase is faulty"
        }
        _ if fit.has_sharpest_pole() => {
            "it needs a pole with a Q over 30, which is the most; set ‹max_frequency› below a sharp resonance, or raise ‹max_poles› for a ripple"
        }
        _ => "lower ‹max_frequency›, or raise ‹tolerance_db› or ‹max_poles›",
    };
    Some(format!(
        "cannot meet the tolerance of {} dB for {}: the best fit is {} off; {fix}",
        found.spec.tolerance_db,
        and_more(name, missed.len() - 1),
        largest_errors(fit)
    ))
}

fn and_more(name: &str, others: usize) -> String {
    if others == 0 {
        name.into()
    } else {
        format!("{name} and {others} more")
    }
}

fn gigahertz(hertz: f64) -> Number {
    Number::rounded(hertz / 1e9, 4)
}

fn largest_errors(fit: &Fit) -> String {
    let phase = fit
        .phase_error_degrees
        .map(|degrees| format!(" and {degrees:.2} deg"))
        .unwrap_or_default();
    format!("{:.3} dB{phase}", fit.gain_error_db)
}

fn error(fit: &Fit) -> String {
    format!("{} to {} GHz", largest_errors(fit), gigahertz(fit.band[1]))
}

fn cells((number, row): (usize, &FilterRow)) -> Vec<String> {
    let root = |&[real, imaginary]: &[f64; 2]| match imaginary {
        0.0 => gigahertz(real).to_string(),
        _ => format!("{}±{}j", gigahertz(real), gigahertz(imaginary)),
    };
    let roots = |roots: &[[f64; 2]]| roots.iter().map(root).join(", ");
    let delay = row
        .fit()
        .filter(|fit| fit.delay != 0.0)
        .map(|fit| format!("{:.2} ps", 1e12 * fit.delay));
    vec![
        number.to_string(),
        row.name.clone(),
        format!("{:.2} dB", row.filter.dc_gain_db),
        roots(&row.filter.poles),
        roots(&row.filter.zeros),
        delay.unwrap_or_default(),
        row.fit().map(error).unwrap_or_default(),
    ]
}

fn remarks_in_table(found: &FilterFit) -> Vec<String> {
    let legend = "One row for each setting. Roots are s/2pi in hertz. A complex root needs its conjugate and 0 is no root.";
    let of_row = |(number, row): (usize, &FilterRow)| {
        let closeness = row
            .fit()
            .map(|fit| format!(" within {}", error(fit)))
            .unwrap_or_default();
        format!("Setting {number}: {}{closeness}", row.name)
    };
    [legend.into()]
        .into_iter()
        .chain(found.rows.iter().enumerate().map(of_row))
        .collect()
}

fn remarks_on(fit: &Fit, max_frequency: Option<f64>) -> Vec<String> {
    let mut remarks = fit.doubts();
    if fit.is_inverted {
        remarks.push("the circuit inverts, and the table leaves that out".into());
    }
    if fit.has_lag_for_phase {
        remarks
            .push("its phase is taken as a lag, since only that sign fits a causal circuit".into());
    }
    remarks.extend(fit.bad_points.iter().map(|point| {
        format!(
            "the point at {} GHz is left out, as it lies {:.2} dB and {:.1} deg from its neighbours; if that is a resonance, export more points there",
            gigahertz(point.frequency),
            point.gain_db.abs(),
            point.degrees.abs()
        )
    }));
    if max_frequency.is_some_and(|asked| asked > 1.3 * fit.band[1]) {
        remarks.push(format!(
            "the data end at {} GHz, below ‹max_frequency›",
            gigahertz(fit.band[1])
        ));
    }

    if let Verdict::Noisy { noise_db } = fit.verdict {
        remarks.push(format!(
            "cannot meet the tolerance at every point, as the data scatter by about {noise_db:.3} dB rms; the fit follows their mean, and is up to {:.2} dB off",
            fit.gain_error_db
        ));
    }
    remarks
}
