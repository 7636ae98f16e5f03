//! Stock blocks work together at their defaults.

use ami_host::{Channel, Link};
use linked_models::STOCK_CHAINS;

#[test]
fn each_chain_opens_a_12_db_line_without_a_warning_and_its_flows_agree() {
    let mut faults = Vec::new();
    for (name, model) in STOCK_CHAINS.concat() {
        let link = Link::new(28e9).rx(model).channel(Channel::lossy_line(12.0));
        let run = link
            .samples_per_ui(16)
            .symbols(50_000)
            .error_rate(1e-4)
            .run()
            .unwrap();

        let gap = (run.eye_height / run.statistical.eye_height - 1.0).abs();
        if run.errors > 0 || !run.warnings.is_empty() || gap.is_nan() || gap > 0.2 {
            faults.push(format!(
                "{name}: {} errors, eyes of {:.4} and {:.4} V, {:?}",
                run.errors, run.eye_height, run.statistical.eye_height, run.warnings
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_usual_agc_does_not_clip_the_usual_adc_on_a_bare_25_db_line() {
    let is_wanted = |name: &str| name.replace(' ', "") == "Plain<Agc,Sequence>";
    let (_, model) = STOCK_CHAINS
        .concat()
        .into_iter()
        .find(|(name, _)| is_wanted(name))
        .unwrap();
    let run = Link::new(53.125e9)
        .rx(model)
        .channel(Channel::lossy_line(25.0))
        .run()
        .unwrap();
    assert!(run.errors == 0 && run.warnings.is_empty(), "{run:#?}");
}
