//! The one place where the bytes of a file become text.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::mem::replace;
use std::path::Path;

/// Stands in the text for bytes that are not UTF-8, such as Windows-1252's `µ` and `°`.
pub const LOST: char = char::REPLACEMENT_CHARACTER;

/// Decodes UTF-8, or what a byte-order mark names, a piece at a time.
pub struct Decoder {
    inner: encoding_rs::Decoder,
    last: u8,
}

impl Default for Decoder {
    fn default() -> Self {
        let inner = encoding_rs::UTF_8.new_decoder();
        Self { inner, last: b' ' }
    }
}

impl Decoder {
    /// The text of the next bytes. An empty slice ends the file.
    pub fn decode(&mut self, bytes: &[u8]) -> String {
        // No byte takes more than three in UTF-8, and a few may be left from the piece before.
        let mut text = String::with_capacity(3 * bytes.len() + 16);
        let _ = (self.inner).decode_to_string(bytes, &mut text, bytes.is_empty());

        // UTF-16 without a mark has a NUL beside each letter. Several in a row are damage, which must show.
        if !text.contains('\0') {
            self.last = b' ';
            return text;
        }
        let mut bytes = text.into_bytes();
        bytes.retain(|next| replace(&mut self.last, *next) == 0 || *next != 0);
        String::from_utf8(bytes).expect("a NUL is a whole character")
    }
}

/// The text of a whole file.
pub(crate) fn text_of(bytes: &[u8]) -> String {
    let mut decoder = Decoder::default();
    let mut text = String::with_capacity(bytes.len());
    let pieces = bytes.chunks(1 << 16).chain([&[][..]]);
    text.extend(pieces.map(|piece| decoder.decode(piece)));
    text
}

/// The bytes of a file of at most so many MiB.
pub(crate) fn bytes_of(path: &Path, mebibytes: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path).map_err(|error| match error.kind() {
        ErrorKind::NotFound => io::Error::new(error.kind(), "it does not exist; check the path"),
        _ => error,
    })?;
    let limit = mebibytes << 20;
    let size = file.metadata()?.len();
    let mut bytes = Vec::with_capacity(size.min(limit) as usize + 1);

    // A pipe or a device reports no size.
    if size > limit || file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        let cause = format!("the file is larger than the limit of {mebibytes} MiB");
        return Err(io::Error::other(cause));
    }
    Ok(bytes)
}

/// The lines of a text, whether they end in LF, CRLF or a bare CR.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}
