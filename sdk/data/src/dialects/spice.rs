//! The listings of HSPICE, ngspice and Xyce.

use super::dialect::Dialect;

pub struct Spice;

impl Dialect for Spice {
    fn refusal(&self, words: &[&str]) -> Option<&'static str> {
        matches!(words, ["PLOTNAME:", ..])
            .then_some("a SPICE raw file; export its waves as text, as with ngspice's `wrdata`")
    }

    /// HSPICE heads a column with its type, such as `volt db`, and names the node below that.
    fn continued(&self, headings: &[String], below: &[String]) -> Option<Vec<String>> {
        let (axis, types) = headings.split_first()?;
        let is_type = |text: &String| {
            ["volt", "current", "param"]
                .iter()
                .any(|kind| text.starts_with(kind))
        };
        let named = types.iter().zip(below).map(|(text, node)| {
            let part = text
                .trim_start_matches("voltage")
                .trim_start_matches("volt");
            format!("{node} {}", part.trim()).trim().into()
        });
        let are_nodes = below.len() == types.len() && types.iter().all(is_type);
        are_nodes.then(|| [axis.clone()].into_iter().chain(named).collect())
    }
}
