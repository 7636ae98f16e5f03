//! The blocks that come with the SDK. Their public fields are their parameters.

mod adc;
mod agc;
mod cdr;
mod ctle;
mod ctle_choice;
mod dfe;
mod edges;
mod ffe;
mod filters;
mod level_mismatch;
mod mlsd;
mod mode;
mod noise;
mod presets;
mod saturator;
mod snr_meter;
mod table_ctle;
pub(crate) mod tables;
mod two_gain_ctle;
mod tx_dac;
mod vga;
mod vref;

pub use adc::AdcEqualiser;
pub use agc::{Agc, CodedVga};
/// `#[ami(typ = "ctle.csv", slow = "slow.csv", fast = "fast.csv")]` names the tables of a [`TableCtle`], from the folder
/// of `Cargo.toml`. Only `typ` is needed. With `slices = 4`, the rows are all the settings of one slice after another.
///
/// They are compiled in. With `supporting_files` beside them, they go into the kit and Init reads them.
pub use ami_derive::CtleTables;
/// Names the curves of a [`Saturator`], with the options of [`CtleTables`](derive@CtleTables).
pub use ami_derive::SaturationTables;
pub use cdr::{Cdr, NewTaps};
pub use ctle::Ctle;
pub use dfe::Dfe;
pub use edges::Edges;
pub use ffe::{Ffe, FfeKind, FixedSwing};
pub use filters::{LowPass, PoleZero};
pub use level_mismatch::LevelMismatch;
pub use mlsd::Mlsd;
pub use mode::{Mode, Switch};
pub use noise::{PadNoise, TxNoise};
pub use presets::{Pcie6Preset, PciePreset, Preset};
pub use saturator::{Curve, Saturator};
pub use snr_meter::SnrMeter;
pub use table_ctle::TableCtle;
pub use tables::{CtleSettings, CtleTables, SaturationTables};
pub use two_gain_ctle::TwoGainCtle;
pub use tx_dac::TxDac;
pub use vga::Vga;
pub use vref::Vref;

pub use crate::context::Start;
