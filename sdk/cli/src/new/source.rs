//! Where a new project gets the SDK from: by default, the place this command itself came from.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::arguments::New;
use crate::usage::wrong_usage;

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// Each crate with its folder under `sdk`.
const CRATES: [(&str, &str); 6] = [
    ("ami-sdk", "ami"),
    ("ami-host", "host"),
    ("ami-data", "data"),
    ("ami-dsp", "dsp"),
    ("ami-derive", "derive"),
    ("ami-format", "format"),
];

#[derive(Debug, PartialEq)]
pub enum Source {
    Git {
        url: String,
        revision: Option<String>,
    },
    Checkout(PathBuf),
    /// A folder in which the archives of `cargo package` lie unpacked side by side.
    Archives(PathBuf),
    Registry,
}

impl Source {
    pub fn choose(arguments: &New) -> Result<Self> {
        if let Some(url) = &arguments.sdk_git {
            return Ok(Self::Git {
                url: url.clone(),
                revision: None,
            });
        }
        if let Some(path) = &arguments.sdk_path {
            let missing = || {
                wrong_usage(format!(
                    "{} holds no checkout of the SDK; name the folder that has sdk/ami in it",
                    path.display()
                ))
            };
            return Self::around(&std::path::absolute(path)?).ok_or_else(missing);
        }
        match Self::recorded().or_else(|| Self::around(Path::new(env!("CARGO_MANIFEST_DIR")))) {
            Some(source) => Ok(source),
            None => bail!(
                "the source that this command was built from is gone; name the SDK with --sdk-git URL or --sdk-path DIR"
            ),
        }
    }

    fn around(folder: &Path) -> Option<Self> {
        folder.ancestors().take(3).find_map(|folder| match folder {
            _ if folder.join("sdk/ami/Cargo.toml").is_file() => Some(Self::Checkout(folder.into())),
            _ if folder
                .join(format!("ami-sdk-{VERSION}/Cargo.toml"))
                .is_file() =>
            {
                Some(Self::Archives(folder.into()))
            }
            _ => None,
        })
    }

    /// `cargo install` notes each program's source beside the `bin` folder. Its own copy of a git source is a cache.
    fn recorded() -> Option<Self> {
        let record = std::fs::read(
            std::env::current_exe()
                .ok()?
                .parent()?
                .with_file_name(".crates2.json"),
        )
        .ok()?;
        let record: serde_json::Value = serde_json::from_slice(&record).ok()?;
        record["installs"]
            .as_object()?
            .keys()
            .find_map(|key| Self::from_record(key))
    }

    fn from_record(key: &str) -> Option<Self> {
        match key
            .strip_prefix(&format!("cargo-ami {VERSION} ("))?
            .strip_suffix(')')?
            .split_once('+')?
        {
            ("git", address) => {
                let (url, revision) = address.rsplit_once('#')?;
                Some(Self::Git {
                    url: url.split('?').next()?.into(),
                    revision: Some(revision.into()),
                })
            }
            // A shared target folder can hand back a program that was compiled from another copy of the source.
            ("path", url) => Self::around(&path_of(url)?),
            ("registry" | "sparse", _) => Some(Self::Registry),
            _ => None,
        }
    }

    /// The right-hand side of a line under `[dependencies]`.
    pub fn dependency(&self, name: &str) -> String {
        match self {
            Self::Git {
                url,
                revision: None,
            } => format!("{{ git = {} }}", quoted(url)),
            Self::Git {
                url,
                revision: Some(revision),
            } => {
                format!("{{ git = {}, rev = {} }}", quoted(url), quoted(revision))
            }
            Self::Checkout(root) => {
                let folder = CRATES
                    .iter()
                    .find(|(known, _)| *known == name)
                    .map_or(name, |(_, folder)| folder);
                by_path(&root.join("sdk").join(folder))
            }
            Self::Archives(_) | Self::Registry => quoted(VERSION),
        }
    }

    /// Packaged crates name each other by version alone, so each needs pointing to.
    pub fn patches(&self) -> String {
        let Self::Archives(folder) = self else {
            return String::new();
        };
        let lines = CRATES.map(|(name, _)| {
            format!(
                "{name} = {}\n",
                by_path(&folder.join(format!("{name}-{VERSION}")))
            )
        });
        format!("\n[patch.crates-io]\n{}", lines.concat())
    }
}

/// The path that a `file://` URL names.
fn path_of(url: &str) -> Option<PathBuf> {
    let mut parts = url
        .strip_prefix(if cfg!(windows) { "file:///" } else { "file://" })?
        .split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        bytes.push(u8::from_str_radix(part.get(..2)?, 16).ok()?);
        bytes.extend(&part.as_bytes()[2..]);
    }
    String::from_utf8(bytes).ok().map(PathBuf::from)
}

fn by_path(path: &Path) -> String {
    format!("{{ path = {} }}", quoted(&path.to_string_lossy()))
}

/// A JSON string is also a TOML string.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_git_install_pins_its_commit() {
        let source = Source::from_record(&format!(
            "cargo-ami {VERSION} (git+file:///a%20b/sdk?branch=main#12ab)"
        ))
        .unwrap();
        assert_eq!(
            source.dependency("ami-sdk"),
            r#"{ git = "file:///a%20b/sdk", rev = "12ab" }"#
        );
    }

    #[test]
    #[cfg(unix)]
    fn a_recorded_path_is_decoded() {
        assert_eq!(
            path_of("file:///my%20mod%C3%A8les/sdk"),
            Some("/my modèles/sdk".into())
        );
    }

    #[test]
    fn a_windows_path_stays_text() {
        assert_eq!(
            by_path(Path::new(r#"C:\new "sdk""#)),
            r#"{ path = "C:\\new \"sdk\"" }"#
        );
    }
}
