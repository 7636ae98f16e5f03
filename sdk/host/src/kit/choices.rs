//! Sorts a user's settings for one end into what the model is sent, and what is for the simulator.

use crate::error::{Error, SettingError};
use ami_format::ami::reserved::{Budget, Name};
use ami_format::ami::{AmiFile, Format, Parameter, Role, Type, Usage, Value, reserved};
use ami_format::wording::{Number, excerpt, nearest};

use super::corner::Corner;
use super::facts::{Fact, Facts, Owner};

/// Pairs of a dotted path and a value. Of two with one path, the later counts.
pub type Settings = Vec<(String, String)>;

/// The strings that a model lists for a reserved parameter.
pub(crate) fn offered(ami: &AmiFile, name: Name) -> Vec<&str> {
    let listed = ami
        .reserved(name.text())
        .into_iter()
        .flat_map(|parameter| parameter.format.listed_values());
    listed.filter_map(Value::as_str).collect()
}

/// No budget is this long, so such a number is one in UI that lacks its unit.
const MOST_UI: f64 = 1e4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// For the input string.
    pub inputs: Settings,
    pub facts: Facts,
}

/// A number with an optional prefix and unit, as in `0.5ps`, `2mV` or `10MHz`, and whether that unit is UI.
pub fn quantity(text: &str) -> Option<(f64, bool)> {
    const PREFIXES: [(&str, i32); 10] = [
        ("", 0),
        ("f", -15),
        ("p", -12),
        ("n", -9),
        ("u", -6),
        ("m", -3),
        ("k", 3),
        ("K", 3),
        ("M", 6),
        ("G", 9),
    ];
    let digits = text.trim_end_matches(|c: char| c.is_alphabetic());
    let suffix = &text[digits.len()..];

    let unit = ["UI", "ui", "Hz", "Bd", "dB", "s", "V"]
        .into_iter()
        .find(|unit| suffix.ends_with(unit))
        .unwrap_or("");
    let (_, exponent) = PREFIXES
        .into_iter()
        .find(|(prefix, _)| suffix.strip_suffix(unit) == Some(prefix))?;
    // Through text, so that 0.1p is exactly 1e-13.
    let number: f64 = format!("{}e{exponent}", digits.trim().parse::<f64>().ok()?)
        .parse()
        .ok()?;
    number
        .is_finite()
        .then_some((number, unit.eq_ignore_ascii_case("ui")))
}

fn bad_value(path: &str, cause: impl Into<String>) -> Error {
    let path = path.into();
    let cause = cause.into();
    SettingError::BadValue { path, cause }.into()
}

fn joined(values: &[Value]) -> String {
    let word = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
    values.iter().map(word).collect::<Vec<_>>().join(" ")
}

impl Choices {
    /// `ami` is `None` for an ideal end.
    pub(crate) fn new(
        ami: Option<&AmiFile>,
        role: Role,
        settings: &[(String, String)],
        corner: Corner,
        symbol_time: f64,
    ) -> Result<Self, Error> {
        let mut choices = Self::default();
        choices.facts.symbol_time = symbol_time;
        let parameters = ami.map(AmiFile::parameters).unwrap_or_default();

        for (index, (path, parameter)) in parameters.iter().enumerate() {
            let mut text = joined(&parameter.default_values());
            if let Format::Corner(values) = &parameter.format {
                text = joined(&values[corner.column()..][..1]);
                if parameter.usage.is_input() {
                    choices.inputs.push((path.clone(), text.clone()));
                }
            }
            let is_reserved = ami.is_some_and(|ami| index < ami.reserved.len());
            if let Some(name) = Name::parse(path).filter(|_| is_reserved) {
                let fact = Fact::of(parameter, text);
                choices.facts.by_name.insert(name, fact);
            }
        }

        for (path, text) in settings {
            let declared = parameters.iter().find(|(known, _)| known == path);
            let declared = declared.map(|(_, parameter)| *parameter);
            let is_own = declared.is_some() && ami.is_some_and(|ami| ami.reserved(path).is_none());
            let budget = Name::parse(path).filter(|name| !is_own && name.is_budget());
            let is_own_end = reserved::find(path).is_some_and(|row| row.side == Some(role));

            match (budget, declared, ami) {
                (Some(_), ..) if !is_own_end => {
                    return Err(SettingError::OtherEnd { path: path.into() }.into());
                }
                (Some(name), ..) => choices.give_budget(name, text, declared)?,
                (None, Some(parameter), _)
                    if matches!(parameter.usage, Usage::Info | Usage::Dep) =>
                {
                    choices.choose_info(path, text, parameter)?
                }
                (None, _, Some(_)) => choices.give_input(path, text),
                (None, _, None) => return Err(SettingError::IdealEnd(role).into()),
            }
        }

        if let Some(ami) = ami {
            ami.input_string(&choices.inputs).map_err(|fault| {
                SettingError::Input(with_budget_hint(fault, ami, &choices.inputs))
            })?;
        }
        Ok(choices)
    }

    pub(crate) fn give_input(&mut self, path: &str, text: &str) {
        self.inputs.push((path.into(), text.into()));
        if let Some(name) = Name::parse(path) {
            self.facts.state(name, text.trim_matches('"'));
        }
    }

    fn choose_info(&mut self, path: &str, text: &str, parameter: &Parameter) -> Result<(), Error> {
        if reserved::GENERATED.contains(&path) || path == Name::Max_Init_Aggressors.text() {
            return Err(SettingError::ReadOnly { path: path.into() }.into());
        }
        let values = parameter
            .accept_text(text)
            .map_err(|fault| bad_value(path, fault))?;

        if let Some(fact) = Name::parse(path).and_then(|name| self.facts.by_name.get_mut(&name)) {
            (fact.text, fact.owner) = (Some(joined(&values)), Owner::Nobody);
        }
        Ok(())
    }

    fn give_budget(
        &mut self,
        name: Name,
        text: &str,
        declared: Option<&Parameter>,
    ) -> Result<(), Error> {
        let (format, words) = budget_format(name, text, declared)?;
        let is_time = name.budget() == Some(Budget::Timing) && name != Name::Tx_Sj_Frequency;
        let is_level = name.is_eye_offset() || name.budget() == Some(Budget::Threshold);
        let may_be_negative = format != "Value" || is_level || name == Name::Rx_Clock_Recovery_Mean;

        let refuse = |cause: String| Err(bad_value(name.text(), cause));
        let mut numbers = Vec::new();
        for word in words {
            let read = quantity(word).filter(|(_, is_in_ui)| is_time || !is_in_ui);
            let Some((mut number, is_in_ui)) = read else {
                let like = if is_time {
                    "1e-12, 1ps or 0.01UI"
                } else {
                    "2e-3, 2mV or 5MHz"
                };
                let word = excerpt(word);
                return refuse(format!("`{word}` is no value; write it like {like}"));
            };
            if is_in_ui {
                number *= self.facts.symbol_time;
            }

            if is_time && number.abs() > MOST_UI * self.facts.symbol_time {
                return refuse(match word.parse::<f64>() {
                    Ok(_) => {
                        format!("a bare number is in seconds; for unit intervals write {word}UI")
                    }
                    Err(_) => format!("{word} is more than {MOST_UI} UI; check its unit"),
                });
            }
            if number < 0.0 && !may_be_negative {
                return refuse("it cannot be negative".into());
            }
            numbers.push(number);
        }
        let as_text = |scale: f64| {
            let text = |number: &f64| Number(number * scale).to_string();
            numbers.iter().map(text).collect::<Vec<_>>().join(" ")
        };

        let mut owner = Owner::Nobody;
        if let Some(parameter) = declared.filter(|parameter| parameter.usage.is_input()) {
            let is_in_ui = parameter.types == [Type::UI];
            let unit = if is_in_ui {
                self.facts.symbol_time
            } else {
                1.0
            };
            self.inputs.push((name.to_string(), as_text(1.0 / unit)));
            owner = Owner::Instance;
        }
        // These two are one budget under two names.
        let is_gaussian_noise = |name| [Name::Rx_Noise, Name::Rx_GaussianNoise].contains(&name);
        if is_gaussian_noise(name) {
            self.facts.leave_out(is_gaussian_noise);
        }
        let fact = Fact {
            format,
            is_in_ui: false,
            text: Some(as_text(1.0)),
            owner,
        };
        self.facts.by_name.insert(name, fact);
        Ok(())
    }
}

/// The format of a budget as its user wrote it, and the words that are its numbers.
fn budget_format<'a>(
    name: Name,
    text: &'a str,
    declared: Option<&Parameter>,
) -> Result<(&'static str, Vec<&'a str>), Error> {
    const DISTRIBUTIONS: [(&str, usize); 3] = [("Gaussian", 2), ("Dual-Dirac", 3), ("DjRj", 3)];
    let mut words: Vec<&str> = text.trim_matches('"').split_whitespace().collect();
    if ![Name::Tx_Jitter, Name::Rx_Clock_PDF].contains(&name) {
        let is_whole = words.len() == 1
            || [Name::PAM_Thresholds, Name::PAM_Offsets].contains(&name) && !words.is_empty();
        let fix = "give one value, with no blank before its unit";
        let value = is_whole.then_some(("Value", words));
        return value.ok_or_else(|| bad_value(name.text(), fix));
    }

    let is_named = words
        .first()
        .is_some_and(|word| word.starts_with(char::is_alphabetic));
    let format = if is_named {
        words.remove(0)
    } else {
        declared.map_or("", |parameter| parameter.format.name())
    };
    let found = DISTRIBUTIONS
        .into_iter()
        .find(|(known, count)| known.eq_ignore_ascii_case(format) && *count == words.len());
    let fix = "write `Gaussian MEAN SIGMA`, `Dual-Dirac MEAN MEAN SIGMA` or `DjRj MIN MAX SIGMA`";
    found
        .map(|(format, _)| (format, words))
        .ok_or_else(|| bad_value(name.text(), fix))
}

/// A misspelt budget is nearer to a reserved name than to any of the model's.
fn with_budget_hint(fault: String, ami: &AmiFile, inputs: &Settings) -> String {
    let known = ami.parameters();
    let mut paths = inputs.iter().map(|(path, _)| path);
    let unknown = paths.find(|path| known.iter().all(|(name, _)| name != *path));
    let has_an_end = |path: &&String| matches!(path.to_lowercase().get(..3), Some("tx_" | "rx_"));
    let Some(path) = unknown.filter(has_an_end) else {
        return fault;
    };

    let names = reserved::TABLE.iter().map(|row| row.name);
    let budgets = names.filter(|name| Name::parse(name).is_some_and(Name::is_budget));
    let budget = nearest(path, budgets).unwrap_or_default();
    format!("{fault}, and the nearest budget is `{budget}`")
}
