//! Runs a model on a recorded input, and compares its output with a recorded one.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use ami_format::wording::Number;
use ami_host::replay::{self, Column, Stretch, Wanted, Waveform};
use ami_host::{End, Link, SettingPath};
use serde::{Deserialize, Serialize};

use super::assembly::open_channel;
use super::ends::Ends;
use crate::error::{Error, UsageError};
use crate::files::{self, Draft};
use crate::result::{Correlation, FileRead};
use crate::runner::{Job, Lab, Progress, Watcher};
use crate::spec::{Correlate, Keyed};

impl Lab {
    /// Holds one model against a circuit's waveforms, which may be of any length.
    pub fn correlate(&self, spec: &Correlate) -> Result<Correlation, Error> {
        spec.validate()?;
        let saved = files::saved_in(&spec.save, &[Correlate::SAVED])?;
        files::refuse_to_overwrite(
            &[(&spec.report, "html")],
            saved.clone(),
            &spec.input_files(),
        )?;

        let ends = Ends::find(self, &spec.models)?;
        let mut job = CorrelationJob {
            spec: with_whole_paths(spec, &ends)?,
            ends,
            draft: None,
        };
        job.link().validate()?;

        let draft = saved.first().map(|path| Draft::of(path));
        let draft = draft.transpose().map_err(unwritable)?;
        job.draft = draft.as_ref().map(|draft| draft.temporary_path().into());
        let hear = |done, total| self.tell(Progress::Samples { done, total });
        let (measured, read) = self
            .run(&job, self.time_limit, &hear)?
            .map_err(Error::Crash)??;
        draft
            .map(Draft::put_in_place)
            .transpose()
            .map_err(unwritable)?;

        read.iter().for_each(|file| self.tell(Progress::Read(file)));
        let origin = self.origin(job.ends.kits(), spec.input_files());
        Ok(Correlation {
            spec: job.spec,
            measured,
            read,
            origin,
        })
    }
}

/// With only one model, a setting need not name its end.
fn with_whole_paths(spec: &Correlate, ends: &Ends) -> Result<Correlate, UsageError> {
    let end = match (&ends.tx, &ends.rx) {
        (Some(_), None) => "tx",
        (None, Some(_)) => "rx",
        (None, None) => return Err(UsageError::NothingToCorrelate),
        (Some(_), Some(_)) => return Err(UsageError::TwoToCorrelate),
    };

    let mut spec = spec.clone();
    for (path, _) in &mut spec.set {
        // A model may have a group named `strobe`.
        let ends = SettingPath::parse(path).map(|path| path.ends);
        if !matches!(ends, Ok(ami_host::Ends::One(End::Tx | End::Rx))) {
            *path = format!("{end}.{path}");
        }
    }
    Ok(spec)
}

#[derive(Deserialize, Serialize)]
pub struct CorrelationJob {
    spec: Correlate,
    ends: Ends,
    /// That of the saved table. The lab owns it, so that a worker that ends early leaves nothing.
    draft: Option<PathBuf>,
}

impl Job for CorrelationJob {
    const NAME: &str = "correlate";
    type Output = Result<(replay::Correlation, Vec<FileRead>), Error>;

    fn carry_out(&self, watcher: &Watcher) -> Self::Output {
        let spec = &self.spec;
        let mut read = Vec::new();
        let mut link = self.link();
        for path in &spec.channel {
            link = link.channel(open_channel(path, &mut read)?);
        }

        let input = Column::Input(spec.columns.input_column.as_deref());
        let input = Waveform::open(&spec.input, input)?;
        let reference = Column::Reference(spec.columns.reference_column.as_deref());
        let reference = Waveform::open(&spec.reference, reference)?;
        read.push(FileRead::new(&spec.input, input.account()));
        read.push(FileRead::new(&spec.reference, reference.account()));

        let mut measured = self.measure(&link, [&input, &reference], watcher)?;
        let remark = spike(&measured).or_else(|| hint(&measured));
        measured.notes.extend(remark);
        Ok((measured, read))
    }
}

impl CorrelationJob {
    fn link(&self) -> Link {
        let spec = &self.spec;
        let link = Link::new(spec.rate)
            .samples_per_ui(spec.samples_per_ui.into())
            .corner(spec.corner);
        let mut link = self.ends.put_in(link, &spec.models);
        if let Some(modulation) = spec.modulation {
            link = link.modulation(modulation);
        }
        spec.set
            .iter()
            .fold(link, |link, (path, value)| link.set(path, value))
    }

    fn measure(
        &self,
        link: &Link,
        waveforms: [&Waveform; 2],
        watcher: &Watcher,
    ) -> Result<replay::Correlation, Error> {
        let interval = 1.0 / (self.spec.rate * f64::from(self.spec.samples_per_ui));
        let table = self.draft.as_deref().map(start_table);
        let mut table = table.transpose().map_err(unwritable)?;
        let mut written = Ok(());
        let mut done = 0;

        let mut visit = |stretch: &Stretch, total: usize| {
            done += stretch.model.len();
            watcher.beat(
                [done, total],
                format_args!("at {:.3} ns", 1e9 * stretch.time),
            );
            if let Some(table) = &mut table {
                written = add_rows(table, stretch, interval);
            }
            if written.is_err() || (watcher.is_stopped)() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let pictures = self.spec.in_full || self.spec.report.is_some();
        let wanted = Wanted {
            ignored_ui: self.spec.ignore,
            pictures,
            visit: &mut visit,
        };
        let measured = replay::Correlation::of(link, waveforms, wanted);

        written
            .and_then(|()| table.map_or(Ok(()), |mut table| table.flush()))
            .map_err(unwritable)?;
        measured.map_err(|error| match error {
            ami_host::Error::Stopped => Error::Stopped,
            other => other.into(),
        })
    }
}

fn unwritable(cause: io::Error) -> Error {
    Error::write(Correlate::SAVED.as_ref(), cause)
}

fn start_table(draft: &Path) -> io::Result<BufWriter<File>> {
    let mut table = BufWriter::new(File::create(draft)?);
    writeln!(table, "time_s,model_v,reference_v")?;
    Ok(table)
}

fn add_rows(table: &mut impl Write, stretch: &Stretch, interval: f64) -> io::Result<()> {
    for (sample, (model, reference)) in stretch.model.iter().zip(stretch.reference).enumerate() {
        let [time, model, reference] =
            [stretch.time + sample as f64 * interval, *model, *reference].map(Number);
        writeln!(table, "{time},{model},{reference}")?;
    }
    Ok(())
}

fn spike(measured: &replay::Correlation) -> Option<String> {
    let percent = measured.rms_percent_without_spikes?;
    Some(format!(
        "the waves differ by a spike of {:.1} mV at {:.3} ns; without it the rms error is {percent:.3}%, which ‹max_error› is held against",
        1e3 * measured.difference.peak,
        1e9 * measured.peak_time()
    ))
}

/// What most of a large error is, if it is one of the two simplest.
fn hint(replay::Correlation { difference, .. }: &replay::Correlation) -> Option<String> {
    let offset_percent = 100.0 * difference.offset().abs() / difference.peak_to_peak();
    match difference.gain() {
        _ if difference.rms_percent() < 1.0 => None,
        _ if offset_percent > 0.8 * difference.rms_percent() => Some(format!(
            "the model lies {:+.1} mV from the reference on average; a model sees differential volts, so is a file of one leg?",
            1e3 * difference.offset()
        )),
        gain if gain > 0.0 && (gain - 1.0).abs() > 0.1 => Some(format!(
            "the model swings {gain:.2} times as far as the reference"
        )),
        _ => None,
    }
}
