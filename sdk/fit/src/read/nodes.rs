//! What headings say of the nodes that were probed.

use ami_data::{Heading, Probe};

/// Whether their names differ only as `outp` and `outn` do.
pub(super) fn are_legs(first: &Heading, second: &Heading) -> bool {
    const ENDS: [[&str; 2]; 7] = [
        ["p", "n"],
        ["p", "m"],
        ["+", "-"],
        ["pos", "neg"],
        ["plus", "minus"],
        ["", "b"],
        ["", "_b"],
    ];
    let [first, second] = [first, second].map(|heading| heading.stem().to_lowercase());
    let [first, second]: [Vec<&str>; 2] = [&first, &second].map(|stem| stem.split(' ').collect());

    let is_pair = |positive: &str, negative: &str| {
        ENDS.iter().any(|[plus, minus]| {
            let node = positive
                .strip_suffix(plus)
                .filter(|node| !plus.is_empty() || node.len() > 2);
            node.is_some() && node == negative.strip_suffix(minus)
        })
    };
    let mut differences = first.iter().zip(&second).filter(|(a, b)| a != b);
    let is_one_pair = differences
        .next()
        .is_some_and(|(a, b)| is_pair(a, b) || is_pair(b, a));
    first.len() == second.len() && is_one_pair && differences.next().is_none()
}

/// Such as `s21` or `sdd11`, also of `S(2,1)` and `S(Port2,Port1)`.
pub(super) fn s_parameter(heading: &Heading) -> Option<String> {
    let text = heading
        .text()
        .to_lowercase()
        .replace([',', ' '], "")
        .replace("port", "")
        .replace("s(", "s")
        .replace("s[", "s");
    let mut words = text.split(|c: char| !c.is_ascii_alphanumeric());

    words.find_map(|word| {
        let word = word.trim_end_matches(char::is_alphabetic);
        let name = word.trim_end_matches(|c: char| c.is_ascii_digit());
        let kind = ["sdd", "sdc", "scd", "scc", "s"]
            .into_iter()
            .find(|kind| name.ends_with(kind))?;

        let ports = &word[name.len()..];
        let is_own_word = ["", "db", "re", "im", "mag"].contains(&&name[..name.len() - kind.len()]);
        (ports.len() == 2 && !ports.contains('0') && is_own_word).then(|| format!("{kind}{ports}"))
    })
}

/// Such as `CH1`, `v(n002)` or `V(8)`, which say nothing of what they are.
pub(super) fn is_numbered_node(heading: &Heading) -> bool {
    let stem = heading.stem().to_lowercase();
    let letters = stem.replace(|c: char| !c.is_alphabetic(), "");
    let is_probed = heading.volts().is_some()
        || heading.text().contains(')') && heading.text().starts_with(['v', 'V']);

    let is_node = match &*letters {
        "ch" | "channel" | "net" | "vn" | "vnet" => true,
        "" | "v" | "n" => is_probed,
        _ => false,
    };
    is_node && stem.contains(|c: char| c.is_ascii_digit()) && !stem.contains('=')
}
