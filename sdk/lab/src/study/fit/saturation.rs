//! Fits a saturation curve to a DC sweep, or to two waveforms.

use std::fs::File;
use std::path::Path;

use ami_data::{Heading, Outline, Probe, Reader, Trace, Traces};
use ami_fit::{Saturation, SweepColumns, saturation_of_sweep, saturation_of_waves};
use ami_format::TextFile;
use ami_format::fitted::{self, Filter};
use ami_host::replay::{Column, Waveform};

use crate::error::{Error, UsageError};
use crate::result::{FileRead, SaturationFit};
use crate::runner::{Lab, Progress};
use crate::spec::Fit;

type Found = Result<(Saturation, Vec<FileRead>), Error>;

pub fn fit(lab: &Lab, spec: &Fit) -> Result<SaturationFit, Error> {
    let filter = spec
        .after
        .as_deref()
        .map(|path| filter_in(path, spec.setting))
        .transpose()?;
    let mut outputs = spec.outputs().map(String::as_str);
    let columns = SweepColumns {
        input: spec.columns.input_column.as_deref(),
        output: outputs.next(),
    };
    if outputs.next().is_some() {
        return Err(UsageError::SeveralOutputs.into());
    }

    let (curve, read) = match &spec.files[..] {
        [sweep] if !has_times(sweep) => of_sweep(sweep, columns, filter.as_ref())?,
        [both] => of_waves([both, both], columns, filter.as_ref())?,
        [first, second] => of_two_files([first, second], columns, filter.as_ref())?,
        _ => return Err(UsageError::SaturationFiles.into()),
    };

    read.iter().for_each(|file| lab.tell(Progress::Read(file)));
    let origin = lab.origin(Vec::new(), spec.input_files());
    Ok(SaturationFit {
        spec: spec.clone(),
        curve,
        read,
        origin,
    })
}

fn filter_in(path: &Path, setting: Option<usize>) -> Result<Filter, Error> {
    let filters = fitted::open(path).and_then(|text| fitted::read_filters(&text));
    let filters = filters.map_err(|cause| Error::FilterTable {
        path: path.into(),
        cause: cause.to_string(),
    })?;

    let row = setting.or((filters.len() == 1).then_some(0));
    let no_row = UsageError::NoFilterRow {
        table: path.into(),
        last: filters.len() - 1,
    };
    Ok(row.and_then(|row| filters.get(row)).ok_or(no_row)?.clone())
}

/// A waveform may be of any size, so the file is not held.
fn outline_of(path: &Path) -> Option<Outline> {
    let file = path.is_file().then(|| File::open(path).ok())??;
    Reader::new(file).outline().ok()
}

fn has_times(path: &Path) -> bool {
    let is_timed = |trace: &Trace| {
        // Nobody sweeps less than a millivolt.
        let is_unnamed = trace.axis.heading.is_of_unnamed_axis();
        trace.axis.heading.is_time()
            || is_unnamed && !trace.falls && (1e-15..1e-3).contains(&trace.end)
    };
    path.is_file() && outline_of(path).is_none_or(|outline| outline.traces.iter().any(is_timed))
}

fn of_sweep(path: &Path, columns: SweepColumns, filter: Option<&Filter>) -> Found {
    let file = TextFile::open(path).map_err(|cause| Error::read(path, cause))?;
    let table = Traces::parse(file.text()).map_err(|cause| Error::fit(path, cause))?;
    let (curve, account) =
        saturation_of_sweep(&table, columns, filter).map_err(|cause| Error::fit(path, cause))?;

    let mut traces = table.outline.traces.iter();
    let is_named = traces.any(|trace| {
        Side::named_by(trace.heading()).is_some() || Side::named_by(&trace.axis.heading).is_some()
    });
    if curve.expands() && !is_named && columns.input.or(columns.output).is_none() {
        return Err(Error::fit(path, ami_fit::Error::Expands));
    }
    Ok((curve, vec![FileRead::new(path, &account)]))
}

/// A circuit's input or its output.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Input,
    Output,
}

impl Side {
    fn named_by(heading: &Heading) -> Option<Self> {
        if heading.is_output() || heading.is_output_leg() {
            Some(Self::Output)
        } else {
            (heading.is_input() || heading.is_input_leg()).then_some(Self::Input)
        }
    }

    /// By its headings, if they name only one side.
    fn headed_in(path: &Path) -> Option<Self> {
        let traces = outline_of(path)?.traces;
        let mut sides = traces
            .iter()
            .filter_map(|trace| Self::named_by(trace.heading()));
        sides
            .next()
            .filter(|first| sides.all(|other| other == *first))
    }

    fn of_name(path: &Path) -> Option<Self> {
        Self::named_by(&Heading::new(path.file_stem()?.to_string_lossy()))
    }
}

/// The input comes first, unless the headings or else the names of the files say otherwise.
fn of_two_files(paths: [&Path; 2], columns: SweepColumns, filter: Option<&Filter>) -> Found {
    if columns.input.is_some() {
        return of_waves(paths, columns, filter);
    }
    let mut sides = paths.map(Side::headed_in);
    if sides[0] == sides[1] {
        sides = paths.map(Side::of_name);
    }

    let unclear = |cause: ami_fit::Error| Err(Error::FitOfWaves(cause.to_string()));
    match sides {
        [Some(Side::Output), Some(Side::Input)] => of_waves([paths[1], paths[0]], columns, filter),
        [Some(Side::Output), None] | [None, Some(Side::Input)] => {
            unclear(ami_fit::Error::OutputFirst)
        }
        _ => match of_waves(paths, columns, filter)? {
            (curve, _) if sides[0] == sides[1] && curve.expands() => {
                unclear(ami_fit::Error::Expands)
            }
            found => Ok(found),
        },
    }
}

fn of_waves(paths: [&Path; 2], columns: SweepColumns, filter: Option<&Filter>) -> Found {
    let input = Waveform::open(paths[0], Column::Input(columns.input)).map_err(Error::Waveform)?;
    let output =
        Waveform::open(paths[1], Column::Reference(columns.output)).map_err(Error::Waveform)?;
    let read = vec![
        FileRead::new(paths[0], input.account()),
        FileRead::new(paths[1], output.account()),
    ];

    let curve = saturation_of_waves([&input, &output], filter)
        .map_err(|cause| Error::FitOfWaves(cause.to_string()))?;
    Ok((curve, read))
}
