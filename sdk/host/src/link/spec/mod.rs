//! What the user asked for.

mod device;
mod end;
mod link;
mod setup;

pub use device::Device;
pub(crate) use device::Source;
pub use end::{BadPath, End, Ends, SettingPath};
pub use link::{Link, Part, Phase, Watch};
pub(crate) use setup::Setup;
