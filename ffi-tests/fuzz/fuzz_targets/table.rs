//! Any text is refused as a table, or gives traces of finite numbers.
#![no_main]

use ami_data::Traces;
use ami_host::Channel;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(table) = Traces::parse(text) else {
        return;
    };

    for trace in &table.outline.traces {
        let points = table.points(trace);
        assert!(points.x.len() == trace.points && points.y.len() == trace.points);
        assert!(
            points
                .x
                .iter()
                .chain(&points.y)
                .all(|number| number.is_finite())
        );
    }
    let _ = Channel::parse("a.csv", text);
});
