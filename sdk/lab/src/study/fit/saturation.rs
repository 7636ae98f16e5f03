//! Fits a saturation curve to a DC sweep, or to two waveforms.

use std::fs::File;
use std::path::Path;

use ami_data::{Reader, Trace, Traces};
use ami_fit::{Saturation, SweepColumns, saturation_of_sweep, saturation_of_waves};
use ami_format::TextFile;
use ami_format::fitted::{self, Filter};
use ami_host::replay::{Column, Waveform};

use crate::error::{Error, UsageError};
use crate::result::{FileRead, SaturationFit};
use crate::runner::{Lab, Progress};
use crate::spec::Fit;

/// A curve that leaves more of the output unexplained describes little.
const POOR_PERCENT: f64 = 1.0;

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

    let (mut curve, read) = match &spec.files[..] {
        [sweep] if !has_times(sweep) => of_sweep(sweep, columns, filter.as_ref())?,
        [both] => of_waves([both, both], columns, filter.as_ref())?,
        [input, output] => of_waves([input, output], columns, filter.as_ref())?,
        _ => return Err(UsageError::SaturationFiles.into()),
    };
    if curve.rms_error_percent > POOR_PERCENT {
        let fix = if filter.is_some() {
            "is ‹setting› that of the waveforms?"
        } else {
            "if the circuit also filters, give ‹after›"
        };
        curve
            .notes
            .push(format!("no curve follows these data closely; {fix}"));
    }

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
fn has_times(path: &Path) -> bool {
    let outline = || Reader::new(File::open(path).ok()?).outline().ok();
    let is_timed = |trace: &Trace| {
        // Nobody sweeps less than a millivolt.
        let is_unnamed = trace.axis.heading.is_of_unnamed_axis();
        trace.axis.heading.is_time()
            || is_unnamed && !trace.falls && (1e-15..1e-3).contains(&trace.end)
    };
    path.is_file() && outline().is_none_or(|outline| outline.traces.iter().any(is_timed))
}

fn of_sweep(path: &Path, columns: SweepColumns, filter: Option<&Filter>) -> Found {
    let file = TextFile::open(path).map_err(|cause| Error::read(path, cause))?;
    let table = Traces::parse(file.text()).map_err(|cause| Error::fit(path, cause))?;
    let (curve, account) =
        saturation_of_sweep(&table, columns, filter).map_err(|cause| Error::fit(path, cause))?;
    Ok((curve, vec![FileRead::new(path, &account)]))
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
