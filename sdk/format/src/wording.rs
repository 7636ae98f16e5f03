//! Small pieces of text handling shared by messages and writers.

use std::fmt::{self, Display};

/// Shows a float in the shortest form that reads back exactly.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-4..1e7).contains(&self.0.abs()) {
            write!(formatter, "{}", self.0)
        } else {
            write!(formatter, "{:e}", self.0)
        }
    }
}

impl Number {
    /// With so many significant digits.
    pub fn rounded(value: f64, digits: usize) -> Self {
        Self(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
    }

    /// A count stays whole, and any other number has five digits.
    pub fn short(value: f64) -> Self {
        if value.fract() == 0.0 {
            Self(value)
        } else {
            Self::rounded(value, 5)
        }
    }
}

/// Shows the frequency of a jitter in kHz or MHz.
#[derive(Clone, Copy, Debug)]
pub struct Hertz(pub f64);

impl Display for Hertz {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            ..1e6 => write!(formatter, "{} kHz", Number(self.0 / 1e3)),
            _ => write!(formatter, "{} MHz", Number(self.0 / 1e6)),
        }
    }
}

/// As in `1 error` and `2 errors`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The start of a user's text, short and printable enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    let mut rest = text.chars();
    let start: String = rest
        .by_ref()
        .take(60)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if rest.next().is_some() {
        start + "..."
    } else {
        start
    }
}

/// Whether `text` may stand between the quotes of an IBIS string.
pub fn is_string_text(text: &str) -> bool {
    text.bytes()
        .all(|byte| matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r') && byte != b'"')
}

/// Appends `text` as printable ASCII on one line, without double quotes. Symbols common in the field are spelt out.
pub fn push_ascii(output: &mut String, text: &str) {
    for character in text.chars() {
        output.push_str(match character {
            '"' | '\u{2018}' | '\u{2019}' | '\u{201c}' | '\u{201d}' => "'",
            ' '..='~' => {
                output.push(character);
                continue;
            }
            '\u{b5}' | '\u{3bc}' => "u",
            '\u{3a9}' | '\u{2126}' => "Ohm",
            '\u{2010}'..='\u{2015}' | '\u{2212}' => "-",
            '±' => "+/-",
            '°' => "deg",
            '×' | '·' => "x",
            '≤' => "<=",
            '≥' => ">=",
            '²' => "^2",
            '©' => "(c)",
            '®' => "(R)",
            '…' => "...",
            'ä' => "ae",
            'ö' => "oe",
            'ü' => "ue",
            'ß' => "ss",
            'é' | 'è' | 'ê' => "e",
            _ if character.is_whitespace() || character.is_control() => " ",
            _ => "?",
        });
    }
}

/// `text` as [`push_ascii`] writes it.
pub fn ascii(text: &str) -> String {
    let mut output = String::new();
    push_ascii(&mut output, text);
    output
}

/// The known name that `given` is closest to, however far.
pub fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given = excerpt(given).to_ascii_lowercase();
    known
        .into_iter()
        .min_by_key(|name| strsim::osa_distance(&given, &excerpt(name).to_ascii_lowercase()))
}

/// `a, b or c`, cut short when the list is long.
pub fn one_of(choices: impl IntoIterator<Item = impl Display>) -> String {
    const SHOWN: usize = 24;
    let mut texts: Vec<String> = choices
        .into_iter()
        .take(SHOWN + 1)
        .map(|choice| choice.to_string())
        .collect();
    if let Some(surplus) = texts.get_mut(SHOWN) {
        *surplus = "others".into();
    }
    match texts.split_last() {
        Some((last, first)) if !first.is_empty() => format!("{} or {last}", first.join(", ")),
        _ => texts.concat(),
    }
}
