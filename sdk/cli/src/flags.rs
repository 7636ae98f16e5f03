//! The keys of the lab's specs, as flags.

use ami_lab::{Error, Key, KeyError, Keyed, Takes};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

/// A spec, with a flag for each of its keys.
pub struct Flags<S>(pub S);

fn flag_of(key: &str) -> String {
    key.replace('_', "-")
}

/// The text with each key that a library has marked, such as `‹port_order›`, spelt as its flag.
pub fn spelt(text: &str) -> String {
    let is_key =
        |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_lowercase() || c == '_');
    let mut pieces = text.split('‹');
    let mut spelt = pieces.next().unwrap_or_default().to_owned();

    for piece in pieces {
        match piece.split_once('›') {
            Some((key, rest)) if is_key(key) => spelt.extend(["--", &flag_of(key), rest]),
            _ => spelt.extend(["‹", piece]),
        }
    }
    spelt
}

fn argument<S: Keyed + 'static>(key: Key) -> Arg {
    let flag = Arg::new(key.name)
        .long(flag_of(key.name))
        .short(key.letter)
        .help(spelt(key.help))
        .help_heading(key.heading);
    if key.takes == Takes::Nothing {
        return flag.action(ArgAction::SetTrue);
    }

    // Each value is tried here, so that clap can say which flag has the mistake.
    let name = key.name;
    let checked = move |text: &str| match S::default().apply(name, text) {
        Ok(()) => Ok(text.to_owned()),
        Err(Error::Key(KeyError::Value { fix, .. })) => Err(spelt(&fix)),
        Err(other) => Err(spelt(&other.to_string())),
    };
    flag.action(if key.takes == Takes::Many {
        ArgAction::Append
    } else {
        ArgAction::Set
    })
    .value_name(key.value_name)
    .value_parser(checked)
    .default_values(key.default)
    .allow_hyphen_values(key.is_signed)
    .required(key.required_unless.is_some_and(<[_]>::is_empty))
}

impl<S: Keyed + 'static> Args for Flags<S> {
    fn augment_args(command: Command) -> Command {
        command.args(S::keys().into_iter().map(argument::<S>))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Keyed> FromArgMatches for Flags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut pairs = Vec::new();
        for key in S::keys().iter().filter(|key| is_given(matches, key.name)) {
            match key.takes {
                Takes::Nothing => pairs.push((key.name, "true")),
                _ => pairs.extend(
                    matches
                        .get_many::<String>(key.name)
                        .into_iter()
                        .flatten()
                        .map(|text| (key.name, &**text)),
                ),
            }
        }

        let spec = S::from_pairs(pairs);
        spec.map(Self).map_err(|error| {
            clap::Error::raw(ErrorKind::ArgumentConflict, spelt(&format!("{error}\n")))
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

fn is_given(matches: &ArgMatches, key: &str) -> bool {
    matches.value_source(key) == Some(clap::parser::ValueSource::CommandLine)
}

#[cfg(test)]
mod tests {
    use super::spelt;

    #[test]
    fn only_a_marked_key_becomes_a_flag() {
        assert_eq!(
            spelt("‹Größe› ‹a b› ‹› ‹‹port_order› 12-34 ‹"),
            "‹Größe› ‹a b› ‹› ‹--port-order 12-34 ‹"
        );
    }
}
