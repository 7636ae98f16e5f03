//! The tables behind a block: which corner the simulator asks for, and where its table is.

use ami_format::ReadError;
use ami_format::ami::Usage;
use ami_format::ami::reserved::Name;
use std::marker::PhantomData;
use std::path::Path;

use ami_format::fitted::{self, Filter};
use ami_format::params::{Declare, Field, Node, Reader, Sink};

use crate::context::{CloneAndDebug, Error, Init, Result, bail};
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

/// A parameter of format Corner, which a model with one table does not show.
#[derive(CloneAndDebug)]
pub(super) struct Corner<T> {
    index: usize,
    tables: PhantomData<fn() -> T>,
}

/// Supporting_Files and DLL_Path, which a model with its tables compiled in does not show.
#[derive(CloneAndDebug)]
pub(super) struct Folder<T> {
    path: String,
    tables: PhantomData<fn() -> T>,
}

impl<T: Tables> Corner<T> {
    pub(super) fn rows(&self, folder: &Folder<T>, init: &mut Init) -> Result<Vec<T::Row>> {
        if !T::HAS_CORNER[self.index] {
            init.warn(format_args!(
                "there are no data for the {} corner, so the typical ones are used",
                CORNERS[self.index]
            ));
        }
        T::rows(self.index, &folder.path)
    }
}

impl<T: Tables> Field for Corner<T> {
    fn declare() -> Node {
        let corner = Declare::<String>::field("").corner(CORNERS).constant();
        let has_corners = T::HAS_CORNER[1..].contains(&true);
        corner.hide_if(!has_corners).finish()
    }

    fn read(reader: &mut Reader) -> Self {
        let name = String::read(reader);
        let index = CORNERS.iter().position(|corner| *corner == name);
        Self {
            index: index.unwrap_or(0),
            tables: PhantomData,
        }
    }

    fn write(&self, sink: &mut dyn Sink) {
        if sink.leaf() {
            sink.string(CORNERS[self.index]);
        }
    }
}

impl<T: Tables> Field for Folder<T> {
    fn declare() -> Node {
        if T::SUPPORTING_FILES.is_empty() {
            return <()>::declare();
        }

        let names: Vec<String> = T::SUPPORTING_FILES
            .iter()
            .map(|name| (*name).into())
            .collect();
        let files = Declare::<Vec<String>>::field("")
            .reserved(Name::Supporting_Files.text(), Usage::Info)
            .default(names);
        Node::branch(
            "",
            vec![
                files.finish(),
                Declare::<String>::field("")
                    .reserved(Name::DLL_Path.text(), Usage::In)
                    .finish(),
            ],
        )
    }

    fn read(reader: &mut Reader) -> Self {
        let mut path = String::new();
        if !T::SUPPORTING_FILES.is_empty() {
            let _names = Vec::<String>::read(reader);
            path = String::read(reader);
        }
        Self {
            path,
            tables: PhantomData,
        }
    }

    fn write(&self, sink: &mut dyn Sink) {
        if !T::SUPPORTING_FILES.is_empty() {
            Vec::<String>::new().write(sink);
            self.path.write(sink);
        }
    }
}
