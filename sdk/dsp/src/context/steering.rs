//! Noticing what was written to a block's fields while the wave runs.

use ami_format::params::cannot_change;

use super::error::{Result, bail};

/// One value that a block is working with, where it must tell that value's change from the others that [`Watched`](crate::Watched) notices.
///
/// ```
/// use ami_sdk::InUse;
///
/// let mut gain_db = InUse::new(3.0);
/// assert!(!gain_db.changes_to(3.0));
/// assert!(gain_db.changes_to(6.0));
///
/// let error = InUse::new(5).require("lanes", 4).unwrap_err();
/// assert!(error.to_string().starts_with("lanes cannot change while the wave runs"));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct InUse<T>(T);

impl<T: Copy + PartialEq> InUse<T> {
    /// Takes the value that Init worked with.
    pub fn new(value: T) -> Self {
        Self(value)
    }

    /// The value in use.
    pub fn get(&self) -> T {
        self.0
    }

    /// Takes the field's present value, and says whether that is a new one.
    pub fn changes_to(&mut self, value: T) -> bool {
        std::mem::replace(&mut self.0, value) != value
    }

    /// For a field that only Init can use: an error that names it, if it has changed.
    pub fn require(&self, name: &str, value: T) -> Result<()> {
        if value == self.0 {
            Ok(())
        } else {
            Err(cannot_change(name).into())
        }
    }
}

/// `value`, or an error that names the field if it is infinite or NaN.
pub fn require_finite(name: &str, value: f64) -> Result<f64> {
    if !value.is_finite() {
        bail!("{name} was set to {value}; look for a division by zero where it is written");
    }
    Ok(value)
}
