//! The error that models and blocks return.

use std::fmt::{self, Display};

/// Why a call could not be carried out. The simulator shows the text to its user, so name the cause and the fix.
///
/// `?` converts any standard error, or a string, into one.
pub struct Error(String);

/// The result of a model's or a block's method.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An error with this text.
    pub fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }

    /// Puts `place: ` before the text.
    #[cold]
    pub fn context(self, place: impl Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

// This conversion is why `Error` cannot implement `std::error::Error` itself.
impl<'a, E> From<E> for Error
where
    Box<dyn std::error::Error + 'a>: From<E>,
{
    fn from(error: E) -> Self {
        Self::new(Box::<dyn std::error::Error>::from(error))
    }
}

/// Returns an [`Error`] with a formatted text, as in `bail!("{taps} taps are too many")`.
#[macro_export]
macro_rules! bail {
    ($($message:tt)+) => {
        return ::core::result::Result::Err($crate::Error::new(::core::format_args!($($message)+)))
    };
}

pub use bail;
