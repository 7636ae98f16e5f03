//! Any text is refused as a qualification plan, or gives one that has cases and no limit that all values meet.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(plan) = ami_lab::Plan::parse(text, "") {
        let mut limits = plan.cases().iter().flat_map(|case| &case.limits);
        assert!(!plan.cases().is_empty());
        assert!(limits.all(|limit| limit.min.or(limit.max).is_some_and(f64::is_finite)));
    }
});
