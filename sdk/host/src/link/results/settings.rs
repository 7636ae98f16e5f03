//! Lists all that a run was set to, so that a report can be repeated.

use ami_format::ami::Role;
use ami_format::ami::reserved::Name;
use ami_format::wording::Number;

use crate::kit::{Buffer, Model, Package};
use crate::link::end::{Side, Terminal};
use crate::link::spec::Link;

/// A name and its value.
type Row = [String; 2];

pub(crate) fn of_link(link: &Link) -> Vec<Row> {
    let left_out: Vec<String> = link.left_out.iter().map(ToString::to_string).collect();
    let rows = [
        ("corner", link.corner.to_string()),
        (
            "without",
            if left_out.is_empty() {
                "nothing".into()
            } else {
                left_out.join(", ")
            },
        ),
        (
            "noise density",
            format!("{} V²/GHz", Number(link.noise_density)),
        ),
        ("frequency offset", format!("{} ppm", Number(link.ppm))),
        (
            "spread",
            link.ssc.map_or("none".into(), |ssc| {
                format!("{} ppm at {} Hz", Number(ssc.ppm), Number(ssc.hertz))
            }),
        ),
        (
            "pattern",
            format!(
                "{}{}",
                link.pattern,
                if link.precodes { ", precoded" } else { "" }
            ),
        ),
        ("seed", link.seed.to_string()),
    ];
    let skew = link
        .strobe
        .as_ref()
        .map(|_| ("skew", format!("{} s", Number(link.skew))));
    rows.into_iter()
        .chain(skew)
        .map(|(name, value)| [name.into(), value])
        .collect()
}

/// Before any GetWave has changed what the model returns.
pub(crate) fn of_end(terminal: &Terminal, uses_buffer: bool) -> Vec<Row> {
    let Terminal { side, caller, .. } = terminal;
    let (end, facts) = (&side.label, &terminal.log.facts);
    let buffer = terminal.buffer.as_ref().filter(|_| uses_buffer);
    let mut rows = vec![[
        format!("{end} analog, each leg"),
        buffer.map_or("ideal".into(), |buffer| in_words(buffer, side.end.role())),
    ]];

    if let Some(kit) = &side.kit {
        let component = kit.component().map(String::from);
        rows.extend(component.map(|name| [format!("{end} component"), name]));
        let legs = if side.is_single_ended() {
            ", single-ended"
        } else {
            ""
        };
        let pin = kit.pin.as_ref().map(|pin| format!("{}{legs}", pin.name));
        rows.extend(pin.map(|pin| [format!("{end} pin"), pin]));
    }

    let budgets = facts
        .listed()
        .filter(|(name, _)| name.is_budget() || *name == Name::DC_Offset);
    rows.extend(budgets.map(|(name, value)| [format!("{end}.{name}"), value]));
    rows.extend(
        caller
            .iter()
            .flat_map(|caller| of_parameters(side, &caller.model)),
    );
    rows
}

/// What the model is sent, but for its budgets.
pub(crate) fn of_parameters(side: &Side, model: &Model) -> Vec<Row> {
    let mut rows = Vec::new();
    for (path, parameter) in model
        .choices()
        .into_iter()
        .filter(|(path, _)| !Name::parse(path).is_some_and(Name::is_budget))
    {
        let given = side
            .choices
            .inputs
            .iter()
            .rfind(|(set, _)| *set == path)
            .map(|(_, value)| value.clone());
        let default = || {
            parameter
                .default_values()
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        };
        rows.push([
            format!("{}.{path}", side.label),
            given.unwrap_or_else(default).replace('"', ""),
        ]);
    }
    rows
}

fn in_words(buffer: &Buffer, role: Role) -> String {
    let mut parts = vec![if buffer.ohms < 1e9 {
        format!("{:.1} Ω", buffer.ohms)
    } else {
        "open".into()
    }];
    parts.push(match &buffer.ts4file {
        Some(path) => path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned(),
        None => format!("{:.3} pF", buffer.farads * 1e12),
    });
    if role == Role::Tx {
        parts.push(format!(
            "{:.3} V unloaded, edges of {:.1} ps",
            buffer.step / 2.0,
            buffer.edge_time * 1e12
        ));
    }

    let [of_true, of_inverting] = buffer.packages.map(package_in_words);
    let mut words = format!("{}; package {of_true}", parts.join(", "));
    if of_inverting != of_true {
        words += &format!(", and on the inverting leg {of_inverting}");
    }
    words
}

fn package_in_words(package: Package) -> String {
    format!(
        "{:.2} Ω, {:.3} nH, {:.3} pF",
        package.ohms,
        package.henries * 1e9,
        package.farads * 1e12
    )
}
