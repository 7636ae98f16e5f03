//! Text files as people save them.

use std::io;
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE};

use crate::decode::{LOST, bytes_of, text_of};
use crate::finding::{Code, Findings};

/// A decoded text file that remembers its bytes, so that it can be written back unchanged.
#[derive(Clone, Debug)]
pub struct TextFile {
    text: String,
    /// `None` if they are those of the text.
    bytes: Option<Vec<u8>>,
}

impl TextFile {
    /// Reads a file of at most 256 MiB.
    pub fn open(path: &Path) -> io::Result<Self> {
        Self::decode(bytes_of(path, 256)?)
    }

    /// Decodes UTF-8, or UTF-16 with a byte-order mark. Other bytes become U+FFFD, and a single NUL is dropped, so
    /// that the ASCII of any file can be read.
    pub fn decode(bytes: Vec<u8>) -> io::Result<Self> {
        let text = text_of(&bytes);
        let bytes = (bytes != text.as_bytes()).then_some(bytes);
        Ok(Self { text, bytes })
    }

    /// The decoded text, without a byte-order mark and with its line ends as they were.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// `text` in this file's form of Unicode. For the file's own text these are the bytes that were read.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        if text == self.text {
            return self.bytes().into();
        }
        self.edited(vec![(0..self.text.len(), text.into())])
    }

    /// The file with these spans of its text replaced, and every other byte as it was.
    pub(crate) fn edited(&self, mut edits: Vec<(Range<usize>, String)>) -> Vec<u8> {
        let mut bytes = self.bytes().to_vec();
        edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
        for (span, new) in edits {
            let units = new.encode_utf16();
            let new: Vec<u8> = match Encoding::for_bom(self.bytes()) {
                Some((marked, _)) if marked == UTF_16BE => {
                    units.flat_map(u16::to_be_bytes).collect()
                }
                // Without a mark an edit begins after the NUL, which suits either order.
                _ if self.is_wide() => units.flat_map(u16::to_le_bytes).collect(),
                _ => new.into(),
            };
            bytes.splice(self.byte_at(span.start)..self.byte_at(span.end), new);
        }
        bytes
    }

    fn bytes(&self) -> &[u8] {
        self.bytes.as_deref().unwrap_or(self.text.as_bytes())
    }

    /// Whether it has two bytes for each character, of which one is NUL for ASCII.
    fn is_wide(&self) -> bool {
        let nuls = memchr::memchr_iter(0, self.bytes()).count();
        4 * nuls > self.bytes().len()
    }

    /// Where the character at this offset of the text stands among the bytes.
    fn byte_at(&self, offset: usize) -> usize {
        let bytes = self.bytes();
        let before = &self.text[..offset];
        let (marked, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
        if marked != UTF_8 {
            return bytes.len().min(mark + 2 * before.encode_utf16().count());
        }

        let past_nul = |at: usize| at + usize::from(bytes.get(at) == Some(&0));
        before.chars().fold(past_nul(mark), |at, character| {
            let next = bytes[at..bytes.len().min(at + 4)].utf8_chunks().next();
            match next {
                _ if character == '\0' => at + 1,
                Some(lost) if lost.valid().is_empty() => past_nul(at + lost.invalid().len()),
                _ => past_nul(at + character.len_utf8()),
            }
        })
    }

    /// Reports, once each, the ways of saving a file that IBIS forbids.
    pub(crate) fn check_form(&self, findings: &mut Findings) {
        let fix = "save the file as plain ASCII with LF or CRLF line ends";
        let form = match &self.bytes {
            Some(_) if self.is_wide() => Some("the file is saved as UTF-16"),
            Some(bytes) if bytes.contains(&0) => Some("the file has a NUL byte"),
            Some(bytes) => {
                Encoding::for_bom(bytes).map(|_| "the file starts with a byte-order mark")
            }
            None => None,
        };
        if let Some(message) = form {
            findings.add(Code::Encoding, 0..0, message, fix);
        }

        let bytes = without_end_mark(&self.text).as_bytes();
        let is_illegal = |byte: u8| !matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r');
        // Without an early exit, the test of a whole chunk is vectorised.
        let chunk = bytes.chunks(256).position(|chunk| {
            chunk
                .iter()
                .fold(false, |any, &byte| any | is_illegal(byte))
        });
        if let Some(start) = chunk.map(|chunk| chunk * 256)
            && let Some(at) = bytes[start..]
                .iter()
                .position(|&byte| is_illegal(byte))
                .map(|offset| start + offset)
            && let Some(character) = self.text[at..].chars().next()
        {
            let shown = match self.bytes().get(self.byte_at(at)) {
                Some(byte) if character == LOST => format!("the byte {byte:#04X}"),
                _ => format!("{character:?}"),
            };
            let message =
                format!("{shown} is not printable ASCII; only the first such character is shown");
            findings.add(
                Code::NotAscii,
                at..at + character.len_utf8(),
                message,
                "spell it in ASCII, such as `u` for micro",
            );
        }
        if let Some(at) =
            memchr::memchr_iter(b'\r', bytes).find(|at| bytes.get(at + 1) != Some(&b'\n'))
        {
            findings.add(
                Code::BareCarriageReturn,
                at..at,
                "lines end in a bare carriage return",
                fix,
            );
        }
    }
}

/// DOS editors end a file with Ctrl-Z.
pub(crate) fn without_end_mark(text: &str) -> &str {
    text.strip_suffix('\x1a').unwrap_or(text)
}

/// Whether `name` is a relative path with forward slashes that cannot leave the folder it is read in.
pub fn is_inside_folder(name: &str) -> bool {
    !name.contains(['\\', ':']) && name.split('/').all(|part| !["", ".", ".."].contains(&part))
}
