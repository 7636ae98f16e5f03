//! The option line and the keywords of a Touchstone file.

use crate::error::Error;
use ami_format::decode::lines;
use ami_format::wording::excerpt;

use super::immittance::Immittance;

const MAX_PORTS: usize = 256;

/// How a complex number is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Notation {
    RealImaginary,
    MagnitudeAngle,
    DecibelAngle,
}

/// Which entries of the matrix are written, and in what order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Layout {
    ByRows,
    /// The order of a two-port: 11, 21, 12, 22.
    ByColumns,
    Lower,
    Upper,
}

#[derive(Clone, Debug)]
pub(super) struct Header {
    pub ports: usize,
    pub hertz_per_unit: f64,
    /// `None` for S-parameters.
    pub immittance: Option<Immittance>,
    /// Version 2 gives an immittance in ohms and siemens, and version 1 in multiples of the reference.
    pub is_normalised: bool,
    pub notation: Notation,
    pub layout: Layout,
    pub references: Vec<f64>,
    /// Whether the file gives them, so that they are not just the default.
    pub states_references: bool,
    pub frequency_count: Option<usize>,
    pub mixed_mode_order: Option<String>,
}

/// A line's number and its text, without the comment.
pub(super) type Line<'a> = (usize, &'a str);

fn content_lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let content = |line| {
        str::split(line, '!')
            .next()
            .unwrap_or_default()
            .trim_matches([' ', '\t', ';', ',', '"', '\x1a', '\u{a0}'])
    };
    (1..)
        .zip(lines(text).map(content))
        .filter(|(_, content)| !content.is_empty())
}

/// A keyword in lower case, and what follows it.
fn keyword_of(line: &str) -> Option<(String, &str)> {
    let (name, argument) = line.strip_prefix('[')?.split_once(']')?;
    Some((
        name.trim().to_ascii_lowercase().replace('_', " "),
        argument.trim(),
    ))
}

pub(super) fn declared_ports(text: &str) -> Option<usize> {
    let mut keywords = content_lines(text)
        .take(1000)
        .filter_map(|(_, line)| keyword_of(line));
    keywords
        .find(|(name, _)| name == "number of ports")?
        .1
        .parse()
        .ok()
}

/// In version 1 a record begins on a line with an odd count of numbers, since it has the frequency.
pub(super) fn counted_ports(text: &str) -> Option<usize> {
    let mut counts = content_lines(text)
        .skip_while(|(_, line)| !line.starts_with('#'))
        .filter(|(_, line)| !line.starts_with(['#', '[']))
        .map(|(_, line)| line.split_whitespace().count());

    let first = counts.next()?;
    let numbers = first + counts.take_while(|count| count % 2 == 0).sum::<usize>();
    Some((numbers / 2).isqrt())
}

impl Header {
    /// The header, and the lines of network data.
    pub(super) fn read(text: &str, ports: usize) -> Result<(Self, Vec<Line<'_>>), Error> {
        if !(2..=MAX_PORTS).contains(&ports) {
            return Err(Error::content(format!(
                "its number of ports is {ports}; a channel has 2 to {MAX_PORTS}"
            )));
        }
        let mut header = Self {
            ports,
            hertz_per_unit: 1e9,
            immittance: None,
            is_normalised: true,
            notation: Notation::MagnitudeAngle,
            layout: if ports == 2 {
                Layout::ByColumns
            } else {
                Layout::ByRows
            },
            references: vec![50.0; ports],
            states_references: false,
            frequency_count: None,
            mixed_mode_order: None,
        };

        let (mut has_options, mut data) = (false, Vec::new());
        let mut rest = content_lines(text).peekable();
        while let Some((line, content)) = rest.next() {
            let at_line = |error: Error| Error::at_line(line, error);
            if let Some(options) = content.strip_prefix('#') {
                // The standard has later option lines ignored.
                if !std::mem::replace(&mut has_options, true) {
                    header.read_options(options).map_err(at_line)?;
                }
            } else if let Some((name, argument)) = keyword_of(content) {
                let mut argument = argument.to_owned();
                // These two have a word for each port, and may go on over further lines.
                while matches!(&*name, "reference" | "mixed-mode order")
                    && argument.split_whitespace().count() < ports
                {
                    let Some((_, more)) = rest.next_if(|(_, next)| !next.starts_with(['[', '#']))
                    else {
                        break;
                    };
                    argument += &format!(" {more}");
                }

                match &*name {
                    "noise data" | "end" => break,
                    "begin information" => {
                        rest.find(|(_, line)| {
                            keyword_of(line).is_some_and(|(name, _)| name == "end information")
                        });
                    }
                    _ => header.read_keyword(&name, &argument).map_err(at_line)?,
                }
            } else {
                data.push((line, content));
            }
        }

        if !has_options {
            return Err(Error::content("it has no option line, so its units are unknown; add one such as `# GHz S RI R 50`".into()));
        }
        Ok((header, data))
    }

    fn read_options(&mut self, options: &str) -> Result<(), Error> {
        let mut words = options
            .split([' ', '\t', ';', '\u{a0}'])
            .map(|word| word.trim_matches(','))
            .filter(|word| !word.is_empty())
            .peekable();
        while let Some(word) = words.next() {
            match &*word.to_ascii_uppercase() {
                "HZ" => self.hertz_per_unit = 1.0,
                "KHZ" => self.hertz_per_unit = 1e3,
                "MHZ" => self.hertz_per_unit = 1e6,
                "GHZ" => self.hertz_per_unit = 1e9,
                "RI" => self.notation = Notation::RealImaginary,
                "MA" => self.notation = Notation::MagnitudeAngle,
                "DB" => self.notation = Notation::DecibelAngle,
                "S" => {}
                "Z" => self.immittance = Some(Immittance::Z),
                "Y" => self.immittance = Some(Immittance::Y),
                kind @ ("H" | "G") if self.ports != 2 => {
                    return Err(Error::content(format!(
                        "only a two-port has {kind}-parameters; export S-parameters"
                    )));
                }
                "H" => self.immittance = Some(Immittance::H),
                "G" => self.immittance = Some(Immittance::G),
                "R" => {
                    let numbers = std::iter::from_fn(|| {
                        words.next_if(|word| !word.starts_with(char::is_alphabetic))
                    });
                    let numbers: Vec<&str> = numbers.collect();
                    // scikit-rf writes a bare R where comments give the references.
                    if !numbers.is_empty() {
                        self.read_references(&numbers)?;
                    }
                }
                _ => {
                    return Err(Error::content(format!(
                        "`{}` is no word of an option line; use Hz, kHz, MHz or GHz, then S, Z or Y, then RI, MA or DB, then R 50",
                        excerpt(word)
                    )));
                }
            }
        }
        Ok(())
    }

    fn read_references(&mut self, words: &[&str]) -> Result<(), Error> {
        let ohms = |word: &&str| {
            word.replace(',', ".")
                .parse()
                .ok()
                .filter(|ohms| (1e-6..=1e4).contains(ohms))
        };
        let given = words
            .iter()
            .map(ohms)
            .collect::<Option<Vec<f64>>>()
            .filter(|given| [1, self.ports].contains(&given.len()));

        let Some(given) = given else {
            return Err(Error::content(format!(
                "`{}` is no reference impedance; give ohms, once or for each port",
                excerpt(&words.join(" "))
            )));
        };
        self.references = given.into_iter().cycle().take(self.ports).collect();
        self.states_references = true;
        Ok(())
    }

    fn read_keyword(&mut self, name: &str, argument: &str) -> Result<(), Error> {
        let is_full = matches!(self.layout, Layout::ByRows | Layout::ByColumns);
        match (name, &*argument.to_ascii_lowercase()) {
            ("version", version) => self.is_normalised = version.starts_with('1'),
            ("number of ports" | "number of noise frequencies" | "network data", _) => {}
            ("two-port data order", "21_12") | ("matrix format", "full") => {}
            ("two-port data order", "12_21") if is_full => self.layout = Layout::ByRows,
            ("two-port data order", "12_21") => {}
            ("matrix format", "lower") => self.layout = Layout::Lower,
            ("matrix format", "upper") => self.layout = Layout::Upper,
            ("number of frequencies", count) if count.parse::<usize>().is_ok() => {
                self.frequency_count = count.parse().ok()
            }
            ("reference", _) => {
                self.read_references(&argument.split_whitespace().collect::<Vec<_>>())?
            }
            ("mixed-mode order", order) => self.mixed_mode_order = Some(order.into()),
            _ => {
                return Err(Error::content(format!(
                    "`[{}] {}` is not known from Touchstone 2.1; correct it",
                    excerpt(name),
                    excerpt(argument)
                )));
            }
        }
        Ok(())
    }
}
