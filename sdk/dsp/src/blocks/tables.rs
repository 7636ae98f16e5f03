//! The tables behind a block: which corner the simulator asks for, and where its table is.

use std::marker::PhantomData;
use std::path::Path;

use ami_format::ReadError;
use ami_format::fitted::{self, Filter};

use crate::context::{CloneAndDebug, Error, Init, Params, Result, bail};
use crate::parts::Transfer;

const CORNERS: [&str; 3] = ["typ", "slow", "fast"];

/// The tables of a [`TableCtle`](super::TableCtle). Derive it for a unit struct, or implement [`CtleSettings`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` names no tables of filters",
    note = "put #[derive(CtleTables)] and #[ami(typ = \"ctle.csv\")] above `struct {Self};`, or write `impl CtleSettings for {Self}`"
)]
pub trait CtleTables: Tables<Row = Filter> {}

/// The curves of a [`Saturator`](super::Saturator). Derive it for a unit struct.
#[diagnostic::on_unimplemented(
    message = "`{Self}` names no saturation curves",
    note = "put #[derive(SaturationTables)] and #[ami(typ = \"saturation.csv\")] above `struct {Self};`"
)]
pub trait SaturationTables: Tables<Row = [f64; 2]> {}

/// What both derive macros give.
#[doc(hidden)]
pub trait Tables {
    type Row;
    const HAS_CORNER: [bool; 3] = [true, false, false];
    const ROWS: usize;
    const SLICES: usize = 1;
    /// Empty if the tables are compiled in.
    const SUPPORTING_FILES: &'static [&'static str] = &[];

    /// A corner without a table has the typical one. `folder` is that of the library.
    fn rows(corner: usize, folder: &str) -> Result<Vec<Self::Row>>;
}

/// The table of a [`TableCtle`](super::TableCtle), written in Rust. Implement it for a unit struct.
pub trait CtleSettings {
    /// One transfer function for each setting, from setting 0.
    const SETTINGS: &[Transfer<'_>];
    /// With more than one, those are all the settings of one slice after another.
    const SLICES: usize = 1;
}

#[diagnostic::do_not_recommend]
impl<T: CtleSettings> CtleTables for T {}

impl<T: CtleSettings> Tables for T {
    type Row = Filter;
    const ROWS: usize = T::SETTINGS.len();
    const SLICES: usize = <T as CtleSettings>::SLICES;

    fn rows(_: usize, _: &str) -> Result<Vec<Filter>> {
        Ok(T::SETTINGS.iter().map(Transfer::row).collect())
    }
}

/// A saturator without tables has its curve among its parameters.
impl SaturationTables for () {}

impl Tables for () {
    type Row = [f64; 2];
    const ROWS: usize = 0;

    fn rows(_: usize, _: &str) -> Result<Vec<[f64; 2]>> {
        Ok(Vec::new())
    }
}

fn read_in<T>(folder: &str, file: &str, read: fn(&str) -> Result<T, ReadError>) -> Result<T> {
    let path = Path::new(folder).join(file);
    let table = fitted::open(&path).and_then(|text| read(&text));
    table.map_err(|cause| Error::new(format_args!("cannot use {}: {cause}", path.display())))
}

#[doc(hidden)]
pub fn filters_in(folder: &str, file: &str, settings: usize) -> Result<Vec<Filter>> {
    let filters = read_in(folder, file, fitted::read_filters)?;
    if filters.len() != settings {
        bail!(
            "{file} has {} settings, but the .ami file offers {settings}; restore its rows, or rebuild",
            filters.len()
        );
    }
    Ok(filters)
}

#[doc(hidden)]
pub fn curve_in(folder: &str, file: &str) -> Result<Vec<[f64; 2]>> {
    read_in(folder, file, fitted::read_curve)
}

/// Supporting_Files and DLL_Path, which a model with its tables compiled in does not show.
#[derive(CloneAndDebug, Params)]
pub(super) struct TableFiles<T: Tables> {
    #[ami(reserved = Supporting_Files, default = Self::names(), hide = Self::ARE_COMPILED_IN)]
    names: Vec<String>,
    #[ami(reserved = DLL_Path, hide = Self::ARE_COMPILED_IN)]
    folder: String,
    #[ami(skip)]
    tables: PhantomData<fn() -> T>,
}

impl<T: Tables> TableFiles<T> {
    const ARE_COMPILED_IN: bool = T::SUPPORTING_FILES.is_empty();
    pub(super) const HAS_CORNERS: bool = T::HAS_CORNER[1] || T::HAS_CORNER[2];

    /// Even a hidden table needs a row.
    fn names() -> Vec<String> {
        let rows = T::SUPPORTING_FILES.iter().map(|&name| name.into());
        rows.chain(Self::ARE_COMPILED_IN.then(String::new))
            .collect()
    }

    pub(super) fn rows(&self, corner: &str, init: &mut Init) -> Result<Vec<T::Row>> {
        let index = CORNERS.iter().position(|name| *name == corner).unwrap_or(0);
        if !T::HAS_CORNER[index] {
            init.warn(format_args!(
                "there are no data for the {corner} corner, so the typical ones are used"
            ));
        }
        T::rows(index, &self.folder)
    }
}
