//! A qualification plan: its cases and their limits.

mod cases;
mod limit;
#[cfg(test)]
mod tests;
mod written;

pub use cases::{Case, Plan, Work};
pub use limit::Limit;
