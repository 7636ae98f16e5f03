//! The jitter tolerance: a search at each frequency of a list or a mask.

use std::path::Path;

use ami_data::{Account, Quantity, Traces};
use ami_format::TextFile;
use ami_format::wording::Number;
use ami_host::Link;
use serde::{Deserialize, Serialize};

use super::assembly::Assembly;
use crate::error::{Error, MaskError, UsageError};
use crate::result::{FileRead, TolerancePoint};
use crate::runner::{Job, Lab, Progress, Watcher};
use crate::spec::{Jtol, Sim};

const MOST_FREQUENCIES: usize = 256;
/// The dip in a clock loop's tolerance is an octave or more wide.
const TRIALS_PER_DECADE: f64 = 10.0;

#[derive(Deserialize, Serialize)]
pub struct ToleranceJob {
    assembly: Assembly,
    wanted: Wanted,
}

impl Job for ToleranceJob {
    const NAME: &str = "jtol";
    /// `None` where a mask is met between its rows.
    type Output = Result<Option<TolerancePoint>, Error>;

    fn carry_out(&self, watcher: &Watcher) -> Self::Output {
        let link = self.assembly.link(&mut Vec::new())?;
        let beat = |size: f64| watcher.beat([0, 0], format_args!("under {size:.3} UI of jitter"));
        let Wanted {
            hertz,
            mask_ui,
            is_listed,
        } = self.wanted;
        let trial = mask_ui.map(|mask| link.try_mask(hertz, mask, &beat));
        let trial = trial.transpose()?;
        if !is_listed && trial.is_some_and(|trial| trial.is_survived && !trial.is_closed) {
            return Ok(None);
        }
        Ok(Some(TolerancePoint {
            hertz,
            amplitude_ui: link.jitter_tolerance_watched(hertz, trial, &beat)?,
            mask_ui,
            is_closed_at_mask: trial.is_some_and(|trial| trial.is_closed),
        }))
    }
}

/// A frequency to search at.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Wanted {
    hertz: f64,
    mask_ui: Option<f64>,
    /// False between the rows of a mask, where one trial is enough unless it fails.
    is_listed: bool,
}

impl Wanted {
    fn listed(hertz: f64, mask_ui: Option<f64>) -> Self {
        Self {
            hertz,
            mask_ui,
            is_listed: true,
        }
    }

    /// Points of the mask between this row and the next. On logarithmic axes it is a straight line.
    fn up_to(self, next: Self) -> Vec<Self> {
        let Some((first, last)) = self.mask_ui.zip(next.mask_ui) else {
            return Vec::new();
        };
        let ratio = next.hertz / self.hertz;
        let steps = (TRIALS_PER_DECADE * ratio.log10() - 1e-9).ceil();
        let point = |step: usize| {
            let hertz = Number::rounded(self.hertz * ratio.powf(step as f64 / steps), 3).0;
            let size = first * (last / first).powf((hertz / self.hertz).ln() / ratio.ln());
            Self {
                hertz,
                mask_ui: Some(Number::rounded(size, 3).0),
                is_listed: false,
            }
        };
        (1..steps as usize).map(point).collect()
    }
}

/// By rising frequency. It refuses one that cannot be tried, before anything has run.
pub fn wanted(lab: &Lab, sim: &Sim) -> Result<Vec<Wanted>, Error> {
    let mut wanted: Vec<Wanted> = match &sim.jtol {
        None => return Ok(Vec::new()),
        Some(Jtol::Frequencies(all)) => all
            .iter()
            .map(|&hertz| Wanted::listed(hertz, None))
            .collect(),
        Some(Jtol::Mask(path)) if path.is_file() => {
            read_mask(lab, path).map_err(|fault| Error::Mask {
                path: path.clone(),
                fault,
            })?
        }
        Some(Jtol::Mask(path)) => return Err(UsageError::NoMask(path.clone()).into()),
    };
    if !(1..=MOST_FREQUENCIES).contains(&wanted.len()) {
        return Err(UsageError::FrequencyCount(MOST_FREQUENCIES).into());
    }

    wanted.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
    let link = Link::new(sim.rate.unwrap_or_default());
    for point in &wanted {
        link.symbols_per_cycle(point.hertz)?;
    }

    let between: Vec<Wanted> = wanted
        .windows(2)
        .flat_map(|rows| rows[0].up_to(rows[1]))
        .collect();
    wanted.extend(between);
    wanted.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
    Ok(wanted)
}

pub fn search(
    lab: &Lab,
    assembly: &Assembly,
    wanted: &[Wanted],
) -> Result<Vec<TolerancePoint>, Error> {
    let point = |&wanted: &Wanted| {
        let job = ToleranceJob {
            assembly: assembly.clone(),
            wanted,
        };
        match lab.try_run(&job)? {
            Err(crash @ Error::Crash(_)) => Err(Error::AtFrequency {
                hertz: wanted.hertz,
                cause: crash.into(),
            }),
            other => other,
        }
    };

    let total = wanted.len();
    let tell = |done: usize| lab.tell(Progress::Frequencies { done, total });
    tell(0);
    let points = lab.map(wanted, point, |_, done| tell(done))?;
    Ok(points.into_iter().flatten().collect())
}

fn read_mask(lab: &Lab, path: &Path) -> Result<Vec<Wanted>, MaskError> {
    let file = TextFile::open(path).map_err(|cause| MaskError::Unreadable(cause.to_string()))?;
    let table =
        Traces::parse(file.text()).map_err(|cause| MaskError::Unreadable(cause.to_string()))?;
    let [trace] = &table.outline.traces[..] else {
        return Err(MaskError::Columns);
    };
    if let Some(gaps) = trace.gaps {
        return Err(MaskError::Gap(gaps.first_line));
    }

    let heading = trace.heading();
    let is_peak = heading.has_any(&["peak", "pk", "uipeak", "uipk", "uip"]);
    let is_doubled = heading.has_any(&["to", "pp", "p", "uipp"])
        || heading.text().to_lowercase().matches("pk").count() == 2;
    let is_peak_to_peak = is_doubled && !heading.has_any(&["0", "zero"]);
    let is_other_size = heading.has_any(&["rms", "uirms", "mui", "muipp", "percent"])
        || heading.text().contains('%')
        || is_peak && !is_peak_to_peak;
    if is_other_size || heading.seconds().is_some() {
        return Err(MaskError::Unit(heading.quoted()));
    }

    let unit = trace.axis.heading.unit(Quantity::Frequency);
    let (unit, scale) = unit.unwrap_or(("Hz", 1.0));
    let mut account = Account::default();
    account.take(&trace.axis, format!("frequency in {unit}"));
    account.take(&trace.column, "jitter in UI peak to peak");
    let account = account.close(&table.outline, &[trace]);
    lab.tell(Progress::Read(&FileRead::new(path, &account)));

    let points = table.points(trace);
    if let Some(row) = points.y.iter().position(|size| *size <= 0.0) {
        return Err(MaskError::NotPositive(points.lines[row]));
    }
    let wanted = |(frequency, size): (&f64, &f64)| Wanted::listed(scale * frequency, Some(*size));
    Ok(points.x.iter().zip(&points.y).map(wanted).collect())
}
