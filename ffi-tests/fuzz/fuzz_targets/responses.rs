//! Any text is refused as a circuit's data, or gives stable poles and a finite curve.
#![no_main]

use ami_data::Traces;
use ami_fit::{Contents, Goal, Reading, fit, read, saturation_of_sweep};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(Contents::Responses(responses, _)) =
        read("a.csv", text, &Reading::default(), &mut Vec::new())
        && let Ok(fitted) = fit(
            &responses[0],
            &Goal {
                max_poles: 2,
                ..Goal::default()
            },
        )
    {
        assert!(fitted.filter.poles.iter().all(|[real, _]| *real < 0.0));
    }
    let sweep = |table: Traces| saturation_of_sweep(&table, Default::default(), None);
    if let Ok(Ok((curve, _))) = Traces::parse(text).map(sweep) {
        assert!(
            curve
                .rows
                .as_flattened()
                .iter()
                .all(|volts| volts.is_finite())
        );
    }
});
