//! What a model library offers and needs, read from its ELF or PE file without running it.

use std::path::Path;

use object::read::elf::{Dyn, ElfFile, FileHeader};
use object::{Architecture, File, Object, ObjectSection, ObjectSymbol};

use crate::error::ReadError;

/// The first that reads packed relative relocations.
const GLIBC_WITH_RELR: [u32; 2] = [2, 36];

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Library {
    pub is_windows: bool,
    pub bits: u8,
    /// As `std::env::consts::ARCH` names it; empty for a processor we do not know.
    pub arch: &'static str,
    /// Sorted.
    pub exports: Vec<String>,
    /// The other libraries it loads, sorted.
    pub needs: Vec<String>,
    /// The oldest glibc that it loads on.
    pub glibc: Option<Vec<u32>>,
}

impl Library {
    pub fn open(path: &Path) -> Result<Self, ReadError> {
        if !path.is_file() {
            return Err(ReadError::File("it is not a file".into()));
        }
        let bytes = std::fs::read(path)?;
        Self::parse(&bytes)
            .map_err(|error| ReadError::Kind(format!("it is no ELF or PE library ({error})")))
    }

    fn parse(bytes: &[u8]) -> object::Result<Self> {
        let file = File::parse(bytes)?;
        // A file that is cut short may still have its exports.
        file.sections()
            .try_for_each(|section| section.data().map(drop))?;
        let arch = match file.architecture() {
            Architecture::X86_64 => "x86_64",
            Architecture::I386 => "x86",
            Architecture::Aarch64 => "aarch64",
            _ => "",
        };
        let bits = if file.is_64() { 64 } else { 32 };
        let mut library = Self {
            is_windows: false,
            bits,
            arch,
            exports: Vec::new(),
            needs: Vec::new(),
            glibc: None,
        };
        match &file {
            File::Elf32(elf) => library.read_elf(elf)?,
            File::Elf64(elf) => library.read_elf(elf)?,
            _ => {
                library.is_windows = true;
                for export in file.exports()? {
                    library.exports.extend(export?.name().name().map(text));
                }
                for import in file.imports()? {
                    library.needs.push(text(import?.library()));
                }
            }
        }
        for names in [&mut library.exports, &mut library.needs] {
            names.sort();
            names.dedup();
        }
        Ok(library)
    }

    fn read_elf<Elf: FileHeader>(&mut self, elf: &ElfFile<Elf>) -> object::Result<()> {
        let (endian, data, sections) = (elf.endian(), elf.data(), elf.elf_section_table());
        for symbol in elf
            .dynamic_symbols()
            .filter(|symbol| !symbol.is_undefined() && symbol.is_global())
        {
            self.exports.push(text(symbol.name_bytes()?));
        }
        if let Some((entries, link)) = sections.dynamic(endian, data)? {
            let strings = sections.strings(endian, data, link)?;
            for entry in entries
                .iter()
                .filter(|entry| entry.d_tag(endian) == object::elf::DT_NEEDED)
            {
                self.needs.push(text(entry.string(endian, strings)?));
            }
            // Some linkers pack relocations without naming the version. An older loader then skips them, and crashes.
            if entries
                .iter()
                .any(|entry| entry.d_tag(endian) == object::elf::DT_RELR)
            {
                self.glibc = Some(GLIBC_WITH_RELR.into());
            }
        }
        if let Some((mut files, link)) = sections.gnu_verneed(endian, data)? {
            let strings = sections.strings(endian, data, link)?;
            while let Some((_, mut versions)) = files.next()? {
                while let Some(version) = versions.next()? {
                    let name = text(version.name(endian, strings)?);
                    self.glibc = self.glibc.take().max(glibc_with(&name));
                }
            }
        }
        Ok(())
    }

    pub fn exports(&self, name: &str) -> bool {
        self.exports.iter().any(|export| export == name)
    }

    /// The libraries it needs that a plain installation of its operating system lacks.
    pub fn foreign_needs(&self) -> impl Iterator<Item = &str> {
        const SYSTEM: [&str; 21] = [
            "ld-linux",
            "libc.so",
            "libdl.so",
            "libgcc_s.so",
            "libm.so",
            "libpthread.so",
            "librt.so",
            "libutil.so",
            "advapi32.",
            "api-ms-win-",
            "bcrypt.",
            "bcryptprimitives.",
            "dbghelp.",
            "kernel32.",
            "msvcrt.",
            "ntdll.",
            "shell32.",
            "ucrtbase.",
            "user32.",
            "userenv.",
            "ws2_32.",
        ];
        let is_system = |name: &str| {
            SYSTEM
                .iter()
                .any(|prefix| name.to_ascii_lowercase().starts_with(prefix))
        };
        self.needs
            .iter()
            .map(String::as_str)
            .filter(move |name| !is_system(name))
    }
}

/// The first glibc that has the symbol version `name`.
fn glibc_with(name: &str) -> Option<Vec<u32>> {
    match name.strip_prefix("GLIBC_")? {
        "ABI_DT_RELR" => Some(GLIBC_WITH_RELR.into()),
        number => number.split('.').map(|part| part.parse().ok()).collect(),
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
