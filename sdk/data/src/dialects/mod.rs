//! What is known of each tool. To read another, give it a file here and a place in `ALL`.

mod ads;
mod analyser;
mod dialect;
mod ltspice;
mod scope;
mod spice;
mod virtuoso;

use dialect::Dialect;
pub use dialect::{Grid, Opening, Settings};
pub use scope::GRID_HEADINGS;

use crate::cells::cell::Cell;

pub const ALL: [&dyn Dialect; 6] = [
    &ltspice::Ltspice,
    &spice::Spice,
    &virtuoso::Virtuoso,
    &ads::Ads,
    &analyser::Analyser,
    &scope::Scope,
];

/// What a cell holds, in any dialect.
pub fn cell(text: &str) -> Cell {
    match Cell::plain(text) {
        Cell::Text => {
            let bare = text.trim_start_matches('(').trim_end_matches(')');
            let pair = ALL.iter().find_map(|dialect| dialect.pair(bare));
            pair.unwrap_or(Cell::Text)
        }
        plain => plain,
    }
}

/// The setting in a line that announces a run, in any dialect.
pub fn run_title(line: &str) -> Option<&str> {
    ALL.iter().find_map(|dialect| dialect.run_title(line))
}

/// What any instrument says of a block.
pub fn settings(block: &Opening) -> Settings {
    let mut settings = Settings::default();
    for dialect in ALL {
        dialect.describe(block, &mut settings);
    }
    settings
}
