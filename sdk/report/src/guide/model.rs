//! What the guide says of each algorithmic model.

use ami_format::ami::rates;
use ami_format::ami::reserved::Name;
use ami_format::ami::{AmiFile, Parameter};
use ami_host::Datasheet;
use ami_lab::ModelSheet;
use itertools::Itertools;
use maud::{Markup, html};

use super::sheet;
use crate::form::html::table;
use crate::plot::datasheet;

/// The models of a selector share a library, so all but the first are told by how they differ.
pub fn sections(sheets: &[ModelSheet]) -> Markup {
    html! {
        @for (index, sheet) in sheets.iter().enumerate() {
            @let gigabaud = (sheet.rate / 1e9).to_string();
            h2 { "Model " (sheet.models.join(", ")) } "\n"
            @if let Some(first) = sheets[..index].iter().find(|first| first.ami.name == sheet.ami.name) {
                (other_defaults(&first.ami, &sheet.ami))
                (dependents(&sheet.facts, &gigabaud))
            } @else {
                (whole(sheet, &gigabaud))
            }
        }
    }
}

fn whole(
    ModelSheet {
        role, ami, facts, ..
    }: &ModelSheet,
    gigabaud: &str,
) -> Markup {
    html! {
        p { (ami.description) }
        (datasheet::block_diagram(*role, &ami.name, &facts.blocks))
        h3 { "How to simulate it" } "\n"
        (table(&[], usage(ami, facts)))
        (sheet::parameters(ami))
        (dependents(facts, gigabaud))
        @if !facts.families.is_empty() {
            h3 { "CTLE curves" } "\n"
            p { "These are taken from the model at " (gigabaud) " GBd, with the CTLE held at each setting." }
            @for family in &facts.families { (datasheet::family(family)) }
        }
    }
}

fn usage(ami: &AmiFile, facts: &Datasheet) -> Vec<[String; 2]> {
    let reserved = |name: Name| ami.reserved(name.text());
    let has_init = ami.is_true(Name::Init_Returns_Impulse.text());
    let has_get_wave = ami.is_true(Name::GetWave_Exists.text());

    let statistical = if has_init {
        "It is supported: AMI_Init returns the equalised impulse response."
    } else {
        "It is not supported: AMI_Init returns no impulse response."
    };
    let time_domain = if has_get_wave {
        "It is supported through AMI_GetWave."
    } else {
        "The simulator uses the response of AMI_Init, since there is no AMI_GetWave."
    };
    let settling = match reserved(Name::Ignore_Bits).map(sheet::default_of) {
        Some(bits) if bits != "0" => {
            format!("The model needs {bits} UI to settle. Simulate well beyond that.")
        }
        _ => "The model needs no time to settle.".into(),
    };

    let mut rows = vec![
        ["Statistical flow".into(), statistical.into()],
        ["Time-domain flow".into(), time_domain.into()],
        [Name::Ignore_Bits.to_string(), settling],
    ];
    let rates = ami.symbol_rates();
    rows.extend((!rates.is_empty()).then(|| ["Symbol rates".into(), rates::in_words(&rates)]));
    rows.extend(sample_rates(facts).map(|text| ["Samples per UI".into(), text]));
    let modulation = reserved(Name::Modulation).or(reserved(Name::Modulation_Levels));
    rows.extend(modulation.map(|parameter| [parameter.name.clone(), parameter.allowed()]));
    rows
}

fn sample_rates(facts: &Datasheet) -> Option<String> {
    let listed = |ran: bool| {
        let tried = facts
            .samples_per_ui
            .iter()
            .filter(|(_, outcome)| *outcome == ran);
        Some(tried.map(|(samples, _)| samples.to_string()).join(", "))
            .filter(|list| !list.is_empty())
    };
    let refused = listed(false).map(|list| format!(" It refused {list}."));
    Some(format!(
        "It ran at {}.{} Its accuracy falls at the lowest of these.",
        listed(true)?,
        refused.unwrap_or_default()
    ))
}

fn dependents(facts: &Datasheet, gigabaud: &str) -> Markup {
    let row =
        |(path, values): &(String, [String; 3])| [std::slice::from_ref(path), values].concat();
    html! {
        @if !facts.dependents.is_empty() {
            h3 { "Dependent values" } "\n"
            p { "The simulator gets these from AMI_Resolve. They hold for the defaults at " (gigabaud) " GBd." }
            (table(&["Parameter", "Typical", "Slow", "Fast"], facts.dependents.iter().map(row)))
        }
    }
}

fn other_defaults(first: &AmiFile, own: &AmiFile) -> Markup {
    let is_other =
        |((_, usual), (_, own)): &((String, &Parameter), (String, &Parameter))| usual != own;
    let pairs = first
        .parameters()
        .into_iter()
        .zip(own.parameters())
        .filter(is_other);
    let rows = pairs
        .map(|((path, usual), (_, own))| [path, sheet::default_of(own), sheet::default_of(usual)]);
    html! {
        p { "It has the algorithm above, with these defaults of its own. Its analog buffer is in the .ibs file." }
        (table(&["Parameter", "Default", "In place of"], rows))
    }
}
