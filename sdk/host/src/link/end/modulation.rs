//! Brings the ends of a link to one modulation and one coding.

use ami_format::ami::reserved::Name;
use ami_format::ami::{Format, Parameter};

use super::side::Side;
use crate::error::{Error, KitError, SettingError, UnsupportedError};
use crate::link::spec::Link;
use crate::link::warning::{Remarks, WarningCode};
use crate::signal::{Coding, Modulation};

/// What a model is set to.
struct Wish {
    name: Name,
    parameter: Parameter,
    modulation: Modulation,
    /// Its user chose it, or it offers no other.
    is_firm: bool,
}

/// `asked` comes first, then a firm wish, then the receiver's default. A model that offers the result is set to it.
pub(crate) fn agree(
    asked: Option<Modulation>,
    sides: &mut [Side],
    remarks: &mut Remarks,
) -> Result<Modulation, Error> {
    let wishes: Vec<Option<Wish>> = sides.iter().map(wish_of).collect::<Result<_, _>>()?;
    let stated = wishes
        .iter()
        .zip(&*sides)
        .filter_map(|(wish, side)| Some((wish.as_ref()?, &side.name)));
    let strongest = stated
        .max_by_key(|(wish, _)| wish.is_firm)
        .map(|(wish, name)| (wish.modulation, name.clone()));
    let Some((chosen, source)) = asked
        .map(|asked| (asked, "the command".into()))
        .or(strongest)
    else {
        return Ok(Modulation::NRZ);
    };

    for (side, wish) in sides.iter_mut().zip(wishes) {
        let Some(wish) = wish.filter(|wish| wish.modulation != chosen) else {
            continue;
        };
        let parameter = &wish.parameter;
        let text = if wish.name == Name::Modulation {
            chosen.to_string()
        } else {
            chosen.levels().to_string()
        };
        let is_refused = parameter.accept(&[&text]).is_err();
        if wish.is_firm || is_refused {
            let has = match parameter.format {
                Format::List(_) if is_refused => format!("offers only {}", parameter.allowed()),
                _ => format!("is set to {}", wish.modulation),
            };
            return Err(Error::Setting(SettingError::ModulationClash {
                asker: source,
                wanted: chosen.to_string(),
                model: side.name.clone(),
                has,
            }));
        }

        if parameter.usage.is_input() {
            side.choices.give_input(&parameter.name, &text);
        } else {
            side.choices.facts.state(wish.name, &text);
        }
        if asked.is_none() {
            let name = &side.name;
            let message =
                format!("{name} is set to {chosen} to match {source}; ‹modulation› chooses");
            remarks.warn(WarningCode::Modulation, message);
        }
    }
    Ok(chosen)
}

fn wish_of(side: &Side) -> Result<Option<Wish>, Error> {
    let declared = [Name::Modulation, Name::Modulation_Levels]
        .into_iter()
        .find_map(|name| {
            let parameter = side.ami.as_ref()?.reserved(name.text())?;
            Some((name, parameter))
        });
    let Some((name, parameter)) = declared else {
        return Ok(None);
    };
    let Some(text) = side.choices.facts.text(name) else {
        return Ok(None);
    };

    let modulation = text
        .parse::<Modulation>()
        .map_err(|fix| UnsupportedError::Modulation {
            model: side.name.clone(),
            text: text.into(),
            fix: fix.to_string(),
        })?;
    let is_firm = side.is_set(&parameter.name) || matches!(parameter.format, Format::Value(_));
    Ok(Some(Wish {
        name,
        parameter: parameter.clone(),
        modulation,
        is_firm,
    }))
}

/// Gray coding, unless a model has a PAM4_Mapping; that of the last counts. Refuses what the modulation cannot carry.
pub(crate) fn coding(link: &Link, modulation: Modulation, sides: &[Side]) -> Result<Coding, Error> {
    link.pattern.require_fit(modulation)?;
    if link.fec.is_some() && modulation.bits().is_none() {
        let modulation = modulation.to_string();
        return Err(SettingError::FecWithoutBits { modulation }.into());
    }

    let mut gray = Coding::gray(modulation);
    gray.precodes = link.precodes;

    let mut mapped = sides
        .iter()
        .filter_map(|side| Some((&side.name, side.choices.facts.text(Name::PAM4_Mapping)?)));
    let last = mapped.next_back();
    let Some((name, mapping)) = last.filter(|_| modulation == Modulation::PAM4) else {
        return Ok(gray);
    };
    let model = name.clone();
    Ok(gray.mapped(mapping).ok_or(KitError::BadMapping { model })?)
}
