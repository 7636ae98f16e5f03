//! A fitted saturation curve.

use std::path::PathBuf;

use ami_format::fitted;
use ami_lab::{SaturationFit, files};
use maud::html;
use serde_json::{Value, json};

use crate::form::Report;
use crate::form::html::{headed_list, origin, page, table};
use crate::form::json::files_read;
use crate::form::text::{Row, labelled, row};
use crate::plot;

impl Report for SaturationFit {
    fn text(&self) -> String {
        labelled(&rows(self), [])
    }

    fn json(&self) -> Value {
        let curve = &self.curve;
        json!({
            "saturation": curve.rows,
            "rms_error_percent": curve.rms_error_percent,
            "peak_error_percent": curve.peak_error_percent,
            "linear_rms_error_percent": curve.linear_rms_error_percent,
            "meets_tolerance": self.meets_tolerance(),
            "read": files_read(&self.read),
            "notes": self.remarks(),
        })
    }

    fn html(&self) -> String {
        let mut notes = self.remarks();
        notes.extend(failure(self));

        let body = html! {
            (table(&[], rows(self)))
            (headed_list("Notes", &notes))
            h2 { "Data and fit" } "\n"
            (plot::fit::saturation(&self.curve))
            (origin(&self.origin))
        };
        page("Saturation curve", body)
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = self.curve.notes.clone();
        if !self.meets_tolerance() && !self.has_missed() {
            remarks.push(format!(
                "cannot meet the tolerance at every point, as the data scatter by about {:.2}% rms; the curve follows their mean",
                self.curve.rms_error_percent
            ));
        }
        remarks
    }

    /// A curve that misses its tolerance has its page, and no table.
    fn files(&self) -> Vec<(PathBuf, String)> {
        let mut remarks = vec!["Output against input in volts. The first and the last row continue the curve beyond the data.".into()];
        remarks.extend(rows(self).iter().map(|row| row.join(": ")));

        let report = self.spec.report.clone().map(|path| (path, self.html()));
        let table = self
            .spec
            .out
            .clone()
            .filter(|_| !self.has_missed())
            .map(|path| (path, fitted::write_curve(&self.curve.rows, &remarks)));
        report.into_iter().chain(table).collect()
    }
}

/// Why the curve [has missed](SaturationFit::has_missed) its tolerance, and what may help.
pub(super) fn failure(found: &SaturationFit) -> Option<String> {
    let fix = if found.spec.after.is_some() {
        "check that ‹setting› is that of the data"
    } else {
        "give ‹after› if the circuit also filters"
    };
    found.has_missed().then(|| {
        format!(
            "cannot meet the tolerance of {}%: the best curve is {:.3}% off, so the output depends on more than the input of that instant; {fix}, keep to one run, or raise ‹tolerance_percent›",
            found.spec.tolerance_percent, found.curve.peak_error_percent
        )
    })
}

fn rows(SaturationFit { spec, curve, .. }: &SaturationFit) -> [Row; 4] {
    let names: Vec<String> = spec.files.iter().map(|path| files::name_of(path)).collect();
    let mut from = names.join(" and ");
    if let Some(table) = &spec.after {
        from += &format!(
            " after setting {} of {}",
            spec.setting.unwrap_or(0),
            files::name_of(table)
        );
    }
    [
        row("From", from),
        row!(
            "Inputs",
            "{:.1} to {:.1} mV",
            1e3 * curve.range[0],
            1e3 * curve.range[1]
        ),
        row!(
            "RMS error",
            "{:.3}% where a straight line leaves {:.3}%",
            curve.rms_error_percent,
            curve.linear_rms_error_percent
        ),
        row!("Peak error", "{:.3}%", curve.peak_error_percent),
    ]
}
