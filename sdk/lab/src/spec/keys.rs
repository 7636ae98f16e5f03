//! Each field of a spec is declared once, with the key that sets it from text.
//!
//! The command's flags, a plan's keys and a sweep's names all come from these declarations.

use std::path::Path;

use ami_format::wording::nearest;

use crate::error::{Error, KeyError};

/// A spec that can be written as keys and their texts.
pub trait Keyed: Default {
    /// In the order in which they are listed for users.
    fn keys() -> Vec<Key>;

    /// Sets one field, as in `apply("rate", "28G")`. A field that is a list gains an entry.
    fn apply(&mut self, key: &str, text: &str) -> Result<(), Error>;

    /// The keys whose fields are not at their defaults. It fails on a number that its key would refuse.
    #[doc(hidden)]
    fn given(&self) -> Result<Vec<&'static str>, Error>;

    /// Holds fields that were set directly to the rules of their keys. Every study does this first.
    fn validate(&self) -> Result<(), Error> {
        let given = self.given()?;
        for key in Self::keys().iter().filter(|key| given.contains(&key.name)) {
            key.require_company(&given)?;
        }
        Ok(())
    }

    /// The defaults with these keys applied in turn. It refuses keys that lack or exclude another.
    fn from_pairs<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Self, Error> {
        let keys = Self::keys();
        let mut spec = Self::default();
        let mut given = Vec::new();

        for (name, text) in pairs {
            let key = Key::find(&keys, name)?;
            spec.apply(key.name, text)?;
            if key.takes != Takes::Nothing || text == "true" {
                given.push(key.name);
            }
        }
        keys.iter()
            .try_for_each(|key| key.require_company(&given))?;
        Ok(spec)
    }
}

/// How many values a key takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Takes {
    /// It is a switch, whose text is `true` or `false`.
    #[default]
    Nothing,
    /// A later value replaces an earlier one.
    One,
    /// It may be repeated.
    Many,
}

/// What a key's text may name on disk.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Names {
    #[default]
    NoFile,
    File,
    /// Or the word `ideal`.
    Kit,
    /// Such as `prbs7`, `lanes` or `1.5M,10M`.
    FileOrWord,
}

/// How one field of a spec is written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Key {
    /// That of the field. A dash may stand for each underscore.
    pub name: &'static str,
    /// What it means, in one line.
    pub help: &'static str,
    /// How many values it takes.
    pub takes: Takes,
    /// What stands for its value in a list of keys, such as `FILE`.
    pub value_name: &'static str,
    /// The text that it has unless it is given.
    pub default: Option<String>,
    /// The group that it is listed under.
    pub heading: Option<&'static str>,
    /// A short form of its name.
    pub letter: Option<char>,
    /// Whether its value may begin with a minus sign.
    pub is_signed: bool,
    /// If it must be given, the keys that excuse it.
    pub required_unless: Option<&'static [&'static str]>,
    needs_any: &'static [&'static str],
    excludes: &'static [&'static str],
    names: Names,
}

pub(super) fn switch() -> Key {
    Key::default()
}

pub(super) fn one(value_name: &'static str) -> Key {
    Key {
        takes: Takes::One,
        value_name,
        ..Key::default()
    }
}

pub(super) fn many(value_name: &'static str) -> Key {
    Key {
        takes: Takes::Many,
        ..one(value_name)
    }
}

impl Key {
    pub(super) fn named(self, name: &'static str, help: &'static str) -> Self {
        Self {
            name,
            help: help.trim(),
            ..self
        }
    }

    pub(super) fn or(mut self, default: impl ToString) -> Self {
        self.default = Some(default.to_string());
        self
    }

    pub(super) fn under(mut self, heading: &'static str) -> Self {
        self.heading = Some(heading);
        self
    }

    pub(super) fn letter(mut self, letter: char) -> Self {
        self.letter = Some(letter);
        self
    }

    pub(super) fn signed(mut self) -> Self {
        self.is_signed = true;
        self
    }

    pub(super) fn required_unless(mut self, keys: &'static [&'static str]) -> Self {
        self.required_unless = Some(keys);
        self
    }

    pub(super) fn needs(self, needs_any: &'static [&'static str]) -> Self {
        Self { needs_any, ..self }
    }

    pub(super) fn excludes(self, excludes: &'static [&'static str]) -> Self {
        Self { excludes, ..self }
    }

    pub(super) fn names(self, names: Names) -> Self {
        Self { names, ..self }
    }

    pub(crate) fn find<'a>(keys: &'a [Self], name: &str) -> Result<&'a Self, KeyError> {
        let key = name.replace('-', "_");
        keys.iter().find(|known| known.name == key).ok_or_else(|| {
            let nearest = nearest(&key, keys.iter().map(|known| known.name)).unwrap_or_default();
            KeyError::Unknown {
                nearest: nearest.replace('_', "-"),
                key,
            }
        })
    }

    /// The text, with a path in it counted from `folder`.
    pub(crate) fn within(&self, folder: &Path, text: &str) -> String {
        let path = folder.join(text);
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        let is_a_path = match self.names {
            Names::NoFile => false,
            Names::File => true,
            Names::Kit => text != "ideal",
            Names::FileOrWord => path.is_file() || ending.starts_with(char::is_alphabetic),
        };
        if is_a_path {
            path.display().to_string()
        } else {
            text.into()
        }
    }

    fn require_company(&self, given: &[&str]) -> Result<(), KeyError> {
        let first_given =
            |keys: &[&'static str]| keys.iter().copied().find(|key| given.contains(key));
        let key = self.name.to_owned();

        if !given.contains(&self.name) {
            return match self.required_unless.map(first_given) {
                Some(None) => Err(KeyError::Missing(key)),
                _ => Ok(()),
            };
        }
        if let Some(other) = first_given(self.excludes) {
            let other = other.into();
            return Err(KeyError::Excludes { key, other });
        }
        if !self.needs_any.is_empty() && first_given(self.needs_any).is_none() {
            let any_of = self.needs_any.iter().map(ToString::to_string).collect();
            return Err(KeyError::Needs { key, any_of });
        }
        Ok(())
    }
}

/// A field that can take a value of type `T`.
pub(super) trait Slot<T> {
    fn put(&mut self, value: T);
}

impl<T> Slot<T> for T {
    fn put(&mut self, value: T) {
        *self = value;
    }
}

impl<T> Slot<T> for Option<T> {
    fn put(&mut self, value: T) {
        *self = Some(value);
    }
}

impl<T> Slot<T> for Vec<T> {
    fn put(&mut self, value: T) {
        self.push(value);
    }
}

/// Values that one text lists with commas.
pub(super) struct Listed<T>(pub Vec<T>);

impl<T> Slot<Listed<T>> for Vec<T> {
    fn put(&mut self, values: Listed<T>) {
        self.extend(values.0);
    }
}

/// Why a text is no value.
pub(super) enum Refusal {
    /// How to write one.
    Fix(String),
    Other(Error),
}

impl From<&str> for Refusal {
    fn from(fix: &str) -> Self {
        Self::Fix(fix.into())
    }
}

impl Refusal {
    pub(super) fn of(self, key: &str, text: &str) -> Error {
        let [key, text] = [key, text].map(String::from);
        match self {
            Self::Fix(fix) => KeyError::Value { key, text, fix }.into(),
            Self::Other(error) => error,
        }
    }
}

/// The text of a field that is one number.
pub(super) fn number_in(field: &impl serde::Serialize) -> Option<String> {
    let value = toml::Value::try_from(field).ok()?;
    (value.is_integer() || value.is_float()).then(|| value.to_string())
}

/// Declares a spec. Its `parts` are specs whose keys it shares, and `unkeyed` fields are set only from Rust.
/// Each other field is written as `name: Type = parser, key;` under its one line of help.
macro_rules! keyed {
    (
        $(#[$about:meta])*
        pub struct $spec:ident;
        parts { $($(#[$about_part:meta])* $part:ident: $part_type:ty,)* }
        unkeyed { $($(#[$about_other:meta])* $other:ident: $other_type:ty,)* }
        $(#[doc = $help:literal] $field:ident: $type:ty = $parse:expr, $key:expr;)*
    ) => {
        $(#[$about])*
        #[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
        #[non_exhaustive]
        #[allow(rustdoc::broken_intra_doc_links, reason = "the help has IBIS keywords in brackets")]
        pub struct $spec {
            $($(#[$about_part])* pub $part: $part_type,)*
            $($(#[$about_other])* pub $other: $other_type,)*
            $(#[doc = $help] pub $field: $type,)*
        }

        impl Default for $spec {
            fn default() -> Self {
                let mut spec = Self {
                    $($part: Default::default(),)*
                    $($other: Default::default(),)*
                    $($field: Default::default(),)*
                };
                $(if let Some(text) = $key.default {
                    $crate::spec::keys::Keyed::apply(&mut spec, stringify!($field), &text).expect("a default is a value");
                })*
                spec
            }
        }

        impl $crate::spec::keys::Keyed for $spec {
            fn keys() -> Vec<$crate::spec::keys::Key> {
                [$(<$part_type>::keys(),)* vec![$($key.named(stringify!($field), $help)),*]].concat()
            }

            fn given(&self) -> Result<Vec<&'static str>, $crate::error::Error> {
                let usual = Self::default();
                let mut given = Vec::new();
                $(given.extend(self.$part.given()?);)*
                $(if self.$field != usual.$field {
                    given.push(stringify!($field));
                    if let Some(text) = $crate::spec::keys::number_in(&self.$field) {
                        usual.clone().apply(stringify!($field), &text)?;
                    }
                })*
                Ok(given)
            }

            fn apply(&mut self, key: &str, text: &str) -> Result<(), $crate::error::Error> {
                use $crate::spec::keys::{Key, Refusal, Slot};

                let name = Key::find(&Self::keys(), key)?.name;
                $(if name == stringify!($field) {
                    let value = $parse(text).map_err(|refusal: Refusal| refusal.of(name, text))?;
                    self.$field.put(value);
                })*
                $(if Key::find(&<$part_type>::keys(), name).is_ok() {
                    self.$part.apply(name, text)?;
                })*
                Ok(())
            }
        }
    };
}

pub(super) use keyed;
