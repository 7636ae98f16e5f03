//! A file of volts against time, as a circuit simulator or an oscilloscope writes it.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use ami_data::{Account, Reader};

use super::resampler::NextPoint;
use super::wave_choice::{Column, Wave};
use crate::error::{Error, FileKind};

/// A file that has been read through. Times are in seconds.
#[derive(Clone, Debug, Default)]
pub struct Waveform {
    path: PathBuf,
    wave: Wave,
    pub start: f64,
    pub end: f64,
    pub rows: usize,
    pub(super) first_volts: f64,
    pub(super) peak_to_peak: f64,
    /// When it first moves by a good part of its swing.
    pub(super) onset: f64,
    pub(super) is_even: bool,
}

impl Waveform {
    /// Any size serves, with lines of up to 1 MiB.
    pub fn open(path: &Path, column: Column) -> Result<Self, Error> {
        let waveform = Self::of_bytes(|| open_plain(path), column);
        Ok(Self {
            path: path.into(),
            ..waveform.map_err(|cause| fault(path, cause))?
        })
    }

    /// For tests and fuzz targets.
    pub fn scan(bytes: &[u8], column: Column) -> Result<Self, Error> {
        Self::of_bytes(|| Ok(bytes), column)
    }

    /// Only the whole file shows which waves it has, so it is read twice.
    fn of_bytes<R: Read>(
        open: impl Fn() -> Result<R, Error>,
        column: Column,
    ) -> Result<Self, Error> {
        let wave = Wave::choose(
            &Reader::new(open()?).outline().map_err(Error::of_table)?,
            column,
        )?;

        let mut reader = Reader::new(open()?);
        let first = wave.next_point(&mut reader)?;
        let mut scan = Scan::new(first.ok_or_else(|| {
            Error::content("its two legs share no row; export them side by side".into())
        })?);
        while let Some(point) = wave.next_point(&mut reader)? {
            scan.take(point)
                .map_err(|cause| Error::content(format!("line {} {cause}", reader.line())))?;
        }

        let peak_to_peak = scan.extremes[1] - scan.extremes[0];
        let mut departures = scan.departures.iter();
        let onset = departures.find(|(_, volts)| *volts > 0.1 * peak_to_peak);
        let waveform = Self {
            path: PathBuf::new(),
            wave,
            start: scan.first.0,
            end: scan.last.0,
            rows: scan.rows,
            first_volts: scan.first.1,
            peak_to_peak,
            onset: onset.map_or(scan.first.0, |(time, _)| *time),
            is_even: scan.steps[1] < 1.2 * scan.steps[0],
        };

        match peak_to_peak {
            _ if waveform.end <= waveform.start => Err(Error::content(
                "its time does not advance; put the time first, or head it `time`".into(),
            )),
            0.0 => Err(Error::content(
                "its voltage never changes; is it the right column?".into(),
            )),
            ..1e6 => Ok(waveform),
            _ => Err(Error::content(
                "it swings by over a megavolt; is it the right column?".into(),
            )),
        }
    }

    /// How its file was understood.
    pub fn account(&self) -> &Account {
        &self.wave.account
    }

    /// What a user should know of its file.
    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        let name = self.path.file_name().unwrap_or_default().display();
        self.wave
            .remarks
            .iter()
            .map(move |remark| format!("in {name}, {remark}"))
    }

    /// Whether both are one column of one file.
    pub(super) fn is(&self, other: &Self) -> bool {
        self.path == other.path && self.wave.legs == other.wave.legs
    }

    pub fn mean_step(&self) -> f64 {
        (self.end - self.start) / (self.rows - 1) as f64
    }

    pub(super) fn fault(&self, cause: Error) -> Error {
        fault(&self.path, cause)
    }

    /// Reads it again, as pairs of a time and a voltage.
    pub(super) fn points(&self) -> Result<impl FnMut() -> NextPoint, Error> {
        let mut reader = Reader::new(open_plain(&self.path).map_err(|cause| self.fault(cause))?);
        Ok(move || {
            self.wave
                .next_point(&mut reader)
                .map_err(|cause| self.fault(cause))
        })
    }
}

fn fault(path: &Path, cause: Error) -> Error {
    cause.in_file(FileKind::Waveform, path.display())
}

fn open_plain(path: &Path) -> Result<File, Error> {
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(Error::content("it does not exist; check the path".into()))
        }
        Ok(metadata) if !metadata.is_file() => Err(Error::content(
            "it is read more than once, so it must be a plain file".into(),
        )),
        _ => File::open(path).map_err(|error| Error::of_table(error.into())),
    }
}

/// What one pass over the rows shows.
struct Scan {
    first: (f64, f64),
    last: (f64, f64),
    rows: usize,
    /// The smallest and the largest.
    steps: [f64; 2],
    extremes: [f64; 2],
    /// When the distance from the first voltage doubled, and to what.
    departures: Vec<(f64, f64)>,
    jumps_at_this_time: usize,
}

impl Scan {
    fn new(first: (f64, f64)) -> Self {
        let (steps, extremes) = ([f64::MAX, 0.0], [first.1; 2]);
        Self {
            first,
            last: first,
            rows: 1,
            steps,
            extremes,
            departures: Vec::new(),
            jumps_at_this_time: 0,
        }
    }

    /// The error follows the number of the line.
    fn take(&mut self, (time, volts): (f64, f64)) -> Result<(), Error> {
        let step = time - self.last.0;
        self.jumps_at_this_time = if step > 0.0 {
            0
        } else {
            self.jumps_at_this_time + usize::from(volts != self.last.1)
        };
        if step < 0.0 {
            return Err(Error::content(
                "goes back in time; keep one run in a file, with its rows in order".into(),
            ));
        }
        // Two rows at one time are an ideal edge.
        if self.jumps_at_this_time > 2 {
            return Err(Error::content(
                "has the time of the three before it; export the times with more digits".into(),
            ));
        }

        self.steps = [self.steps[0].min(step), self.steps[1].max(step)];
        self.extremes = [self.extremes[0].min(volts), self.extremes[1].max(volts)];
        let departure = (volts - self.first.1).abs();
        if departure > 2.0 * self.departures.last().map_or(0.0, |(_, so_far)| *so_far) {
            self.departures.push((time, departure));
        }
        (self.last, self.rows) = ((time, volts), self.rows + 1);
        Ok(())
    }
}
