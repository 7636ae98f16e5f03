//! Filters that a file gives as gains, poles and zeros.

use ami_data::{Account, Heading, Quantity};
use ami_format::fitted::{self, Filter, Role};

use crate::error::Error;

/// By its own word, by its headings, or by its second number, which for a pole is far below any gain or phase.
pub(super) fn is_in(text: &str) -> bool {
    let is_rooted = |filters: Vec<Filter>| filters.iter().any(|filter| !filter.poles.is_empty());
    fitted::declares_filters(text)
        || fitted::has_headings_of_filters(text)
        || fitted::read_filters(text).is_ok_and(is_rooted)
}

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Result<(Vec<Filter>, Account), Error> {
    let (filters, roles) = fitted::read_filters_with_roles(text)?;
    let columns = roles.headed;
    let is_guessed = |(heading, role): &&(Heading, Role)| {
        role.is_root() && !heading.is_blank() && Role::named(heading).is_none()
    };
    if let Some((heading, _)) = columns.iter().find(is_guessed) {
        notes.push(format!(
            "{} is headed as no pole or zero, so it goes by its place: the gain, then poles and zeros in turn",
            heading.quoted()
        ));
    }

    let mut account = Account::default();
    if columns.is_empty() {
        account.take_named("the first column".into(), "DC gain in dB".into());
        account.take_named("the others".into(), "poles and zeros in turn, in Hz".into());
    }
    for (heading, role) in &columns {
        let unit = match heading.unit(Quantity::Frequency) {
            Some((spelling, hertz)) if hertz != 1.0 => spelling,
            None if heading.hertz().is_some() => "rad/s",
            _ => "Hz",
        };
        match role {
            Role::GainDb => account.take_named(heading.quoted(), "DC gain in dB".into()),
            Role::LossDb => account.take_named(heading.quoted(), "DC loss in dB".into()),
            Role::Gain(_) => account.take_named(heading.quoted(), "DC gain as a ratio".into()),
            Role::Pole(_) => account.take_named(heading.quoted(), format!("poles in {unit}")),
            Role::Zero(_) => account.take_named(heading.quoted(), format!("zeros in {unit}")),
            Role::Note => account.left_out.push(heading.quoted()),
        }
    }
    Ok((filters, account))
}
