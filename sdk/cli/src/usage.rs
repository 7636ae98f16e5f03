//! Errors in how the command was called, as opposed to those in a model or a file. They exit with status 2.

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongUsage(String);

pub fn wrong_usage(message: impl Into<String>) -> anyhow::Error {
    WrongUsage(message.into()).into()
}

pub fn is_wrong_usage(error: &anyhow::Error) -> bool {
    error.is::<WrongUsage>() || error.downcast_ref().is_some_and(ami_lab::Error::is_usage)
}
