//! What a compiled model tells the build command about itself. It is text, so the two may be of different releases.

use serde::{Deserialize, Serialize};

use super::{AmiFile, Role};
use crate::tree;

/// The function that a model exports, only when built for this purpose, to return its description.
pub const SYMBOL: &str = "ami_sdk_describe";
/// Raised whenever an older command could misread the text.
const FORMAT: u32 = 1;

/// The first line of the text. The .ami file, still without `AMI_Version`, follows it.
#[derive(Deserialize, Serialize)]
struct Header {
    format: u32,
    role: Role,
}

/// Any text that does not start with `(` is an error message.
pub fn write(role: Role, file: &AmiFile) -> Result<String, tree::Error> {
    Ok(tree::to_string("ami_sdk_description", &Header { format: FORMAT, role })? + "\n" + &file.to_text()?)
}

/// Returns the model's role and the text of its .ami file.
pub fn read(text: &str) -> Result<(Role, &str), String> {
    let (header, file) = text.split_once('\n').filter(|_| text.starts_with('(')).ok_or(text)?;
    match tree::from_str(header) {
        Ok(Header { format: FORMAT, role }) => Ok((role, file)),
        _ => Err("the model uses a newer ami-sdk than this command knows; install the matching cargo-ami".into()),
    }
}
