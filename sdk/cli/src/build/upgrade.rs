//! Points a model that no longer compiles to its step in the changelog.

use std::fs;
use std::path::Path;

use ami_lab::files::files_under;

use crate::terminal;

/// Each name that release 0.2.0 removed, with what takes its place.
const REMOVED: [(&str, &str); 12] = [
    ("Clock", "name the parts in a struct with #[derive(Parts)]"),
    (
        "ClockBudget",
        "remove that field, as the clocked block now reports it",
    ),
    (
        "ClockPdf",
        "remove that field, as the clocked block now reports it",
    ),
    ("ExpectedNoise", "write PadNoise"),
    ("ExpectedTxNoise", "write TxNoise"),
    ("FileCtle", "write TableCtle"),
    ("FileSaturator", "write Saturator"),
    ("StrobedDfe", "write Dfe<N, Strobed>"),
    (
        "TailDfe",
        "name the part `tail: Tail` in a struct with #[derive(Parts)]",
    ),
    ("ToAnalog", "write DacLevels"),
    ("ToDigital", "write Adc"),
    ("TxFfe", "write Ffe<FIRST, LAST, FixedSwing>"),
];

/// These were the parts of an `AdcEqualiser` by position.
const POSITIONAL: [&str; 4] = [", Floating", ", Interleaved", ", Converter", ", (),"];

/// Call it once the crate in `folder` has failed to compile.
pub fn advise(folder: &Path) {
    let files = files_under(folder, "src").unwrap_or_default();
    let texts = files
        .iter()
        .filter_map(|file| fs::read_to_string(folder.join(file)).ok());
    for step in steps(&texts.collect::<Vec<String>>().join("\n")) {
        terminal::note(format_args!(
            "{step}; see \"To upgrade a model\" in the SDK's docs/changelog.md"
        ));
    }
}

fn steps(source: &str) -> Vec<String> {
    let code: Vec<&str> = source
        .lines()
        .filter_map(|line| line.split("//").next())
        .collect();
    let words = || {
        code.iter()
            .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'))
    };
    let has_clock_parts = code.iter().any(|line| line.contains("Clock<"));
    let is_used =
        |name: &str| words().any(|word| word == name) && (name != "Clock" || has_clock_parts);

    let removed = REMOVED.iter().filter(|(name, _)| is_used(name));
    let mut steps: Vec<String> = removed
        .map(|(name, step)| format!("`{name}` has changed in 0.2.0: {step}"))
        .collect();

    let lists_parts = |line: &&str| {
        line.contains("AdcEqualiser<") && POSITIONAL.iter().any(|part| line.contains(part))
    };
    if code.iter().any(lists_parts) && !has_clock_parts {
        steps.push(format!(
            "parts are no longer given by position: {}",
            REMOVED[0].1
        ));
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_code_of_an_older_model_gets_a_step() {
        assert!(
            steps("ffe: Ffe<-1, 1, FixedSwing>, // was TxFfe\nenum Stage { Clock }\nmy_TxFfe: Vga")
                .is_empty()
        );
        let found =
            steps("ffe: TxFfe<-1, 1>,\ndsp: AdcEqualiser<-6, 8, 1, Pam4, FloatingFfe<2, 4>>,");
        assert!(
            found.len() == 2 && found[0].ends_with("FixedSwing>") && found[1].ends_with("(Parts)]"),
            "{found:?}"
        );
    }
}
