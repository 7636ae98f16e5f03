//! The zip file that goes to the customer, with its list of checksums.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use anyhow::{Result, bail};
use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;
use zip::{DateTime, System, ZipWriter};

const CHECKSUMS: &str = ami_report::Guide::CHECKSUMS;

/// The order, the times and the permissions are fixed, so that the same kit gives the same bytes.
pub fn zip(folder: &str, files: impl Iterator<Item = (String, Vec<u8>)>) -> Result<Vec<u8>> {
    let mut all: BTreeMap<String, Vec<u8>> = BTreeMap::new();
    for (name, bytes) in files {
        // Windows does not tell capitals from small letters.
        let is_same = |other: &str| other.eq_ignore_ascii_case(&name);
        if is_same(CHECKSUMS) || all.keys().any(|other| is_same(other)) {
            bail!("the archive would have two files called {name}; rename yours");
        }
        if name.contains(|c: char| c.is_control() || c == '\\') {
            bail!("the name {name:?} cannot go into an archive; rename that file");
        }
        all.insert(name, bytes);
    }
    all.insert(CHECKSUMS.into(), checksums(&all).into_bytes());

    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in &all {
        let is_library = name.ends_with(".so") || name.ends_with(".dll");
        let options = SimpleFileOptions::default()
            .last_modified_time(DateTime::DEFAULT)
            .system(System::Unix)
            .unix_permissions(if is_library { 0o755 } else { 0o644 });

        zip.start_file(format!("{folder}/{name}"), options)?;
        zip.write_all(bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}

/// As `sha256sum --check` reads them.
fn checksums(files: &BTreeMap<String, Vec<u8>>) -> String {
    let line = |(name, bytes): (&String, &Vec<u8>)| {
        let digits: String = Sha256::digest(bytes)
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        format!("{digits}  {name}\n")
    };
    files.iter().map(line).collect()
}
