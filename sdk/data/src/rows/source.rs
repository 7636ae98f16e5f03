//! The lines of a file of any length, read a piece at a time.

use std::io::{BufRead, BufReader, Read};

use ami_format::decode::Decoder;

use crate::error::Error;

/// The limit on a line. There is none on their number.
const MAX_LINE_BYTES: usize = 1 << 20;

/// Takes any line ends, counts the lines, and takes back those that were read ahead.
pub struct Source<R> {
    file: BufReader<R>,
    /// `None` after the end of the file.
    decoder: Option<Decoder>,
    /// What has been decoded, in which the next line begins at `start`.
    pending: String,
    start: usize,
    /// The next is the last.
    returned: Vec<String>,
    /// Of the line last given, from 1.
    pub number: usize,
}

impl<R: Read> Source<R> {
    pub fn new(file: R) -> Self {
        Self {
            file: BufReader::with_capacity(1 << 16, file),
            decoder: Some(Decoder::default()),
            pending: String::new(),
            start: 0,
            returned: Vec::new(),
            number: 0,
        }
    }

    /// Replaces `line` with the next, and says whether there was one.
    pub fn next_into(&mut self, line: &mut String) -> Result<bool, Error> {
        if let Some(returned) = self.returned.pop() {
            *line = returned;
            self.number += 1;
            return Ok(true);
        }
        loop {
            let rest = &self.pending[self.start..];
            let length = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
            if length > MAX_LINE_BYTES {
                return Err(Error::LongLine(self.number + 1));
            }
            // Only the character after a CR shows whether it ends the line alone.
            if let Some(decoder) = self.decoder.as_mut().filter(|_| length + 2 > rest.len()) {
                let bytes = self.file.fill_buf()?;
                let count = bytes.len();
                self.pending.drain(..std::mem::take(&mut self.start));
                self.pending += &decoder.decode(bytes);
                self.file.consume(count);
                self.decoder.take_if(|_| count == 0);
                continue;
            }

            rest[..length].clone_into(line);
            let line_end = 1 + usize::from(rest[length..].starts_with("\r\n"));
            self.start += rest.len().min(length + line_end);
            self.number += usize::from(!rest.is_empty());
            return Ok(!rest.is_empty());
        }
    }

    /// `lines` are the last that were given.
    pub fn take_back(&mut self, lines: Vec<String>) {
        self.number -= lines.len();
        self.returned.extend(lines.into_iter().rev());
    }
}
