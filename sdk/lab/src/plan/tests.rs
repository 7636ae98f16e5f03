//! The reader of plans.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::limit::Limit;
use super::written::{MOST_BYTES, WrittenPlan};
use crate::error::PlanError;

const PLAN: &str = r#"
[sim]
rate = "28G"
loss = 10
set = ["rx.a=1"]

[[case]]
name = "one"
sim = { loss = 20.5, noise_density = 1e-8, set = { rx.b.c = "Off" }, sweep = { corner = ["typ", "slow"] }, precode = true }
limits = { errors = { max = 0 }, statistical.eye_height = { min = 0.01, max = 1 }, "fec.failed" = { max = 2 } }
"#;

#[test]
fn a_case_has_the_common_keys_under_its_own() {
    let case = WrittenPlan::parse(PLAN).unwrap().cases.remove(0);
    let words: Vec<String> = case
        .keys
        .iter()
        .map(|(name, values)| format!("{name} {}", values.join(" ")))
        .collect();
    assert_eq!(
        words,
        [
            "rate 28G",
            "set rx.a=1",
            "loss 20.5",
            "noise-density 1e-8",
            "precode true",
            "set rx.b.c=Off",
            "sweep corner=typ,slow"
        ]
    );

    let limit = |path: &str, min, max| Limit {
        path: path.into(),
        min,
        max: Some(max),
    };
    assert_eq!(
        case.limits,
        [
            limit("errors", None, 0.0),
            limit("fec.failed", None, 2.0),
            limit("statistical.eye_height", Some(0.01), 1.0)
        ]
    );
}

#[test]
fn each_mistake_is_named() {
    for (old, new, cause) in [
        ("limits =", "limit =", "unknown field `limit`"),
        ("[[case]]", "[[cases]]", "unknown field `cases`"),
        ("{ max = 0 }", "{ maximum = 0 }", "`errors.maximum`"),
        ("{ max = 0 }", "0", "the limit `errors`"),
        ("{ max = 0 }", "{}", "the limit `errors`"),
        ("{ max = 0 }", "{ max = nan }", "`errors.max`"),
        ("min = 0.01", "min = 2", "min above its max"),
        ("precode = true", "noise-density = 1", "given twice"),
        ("[sim]", "format = 2\nnovelty = 1\n[sim]", "it has format 2"),
        (
            "name = \"one\"",
            "name = \"one\"\ncorrelate = {}",
            "either `sim` or `correlate`",
        ),
    ] {
        let error = WrittenPlan::parse(&PLAN.replace(old, new))
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!(WrittenPlan::parse(""), Err(PlanError::NoCase.into()));
    assert_eq!(
        WrittenPlan::parse(&" ".repeat(MOST_BYTES + 1)),
        Err(PlanError::TooLarge.into())
    );
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(22), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_limit_is_the_same_however_it_is_written(keys in prop::collection::vec("[a-l_]{1,6}", 1..4), min in -1e9..1e9f64, form in 0..4) {
        let path = keys.join(".");
        let limit = match form {
            0 => format!("limits = {{ {path} = {{ min = {min:?} }} }}"),
            1 => format!("limits = {{ \"{path}\" = {{ min = {min:?} }} }}"),
            2 => format!("limits.{path}.min = {min:e}"),
            _ => format!("[case.limits.{path}]\r\nmin = {min:?} # a remark"),
        };
        let plan = WrittenPlan::parse(&format!("[[case]]\nname = 'a'\nsim = {{}}\n{limit}\n")).unwrap();
        prop_assert_eq!(&plan.cases[0].limits, &[Limit { path, min: Some(min), max: None }]);
    }

    #[test]
    fn a_slip_of_one_letter_loses_no_limit(place in 0..PLAN.len(), letter in "[a-z{}=,\"]?") {
        let damaged = format!("{}{letter}{}", &PLAN[..place], &PLAN[place + 1..]);
        if let Ok(plan) = WrittenPlan::parse(&damaged) {
            prop_assert_eq!(plan.cases[0].limits.iter().map(|limit| limit.min.iter().chain(&limit.max).count()).sum::<usize>(), 4);
        }
    }
}

#[test]
fn what_a_case_gives_replaces_a_common_sweep_and_is_not_swept_too() {
    let plan = |own: &str| {
        WrittenPlan::parse(&format!(
            "[sim]\nsweep = {{ loss = [3, 4], seed = [1, 2] }}\n[[case]]\nname = 'a'\nsim = {{ {own} }}"
        ))
    };
    for own in ["loss = 60", "channel = 'a.s4p'"] {
        assert_eq!(plan(own).unwrap().cases[0].keys[0].1, ["seed=1,2"]);
    }

    let error = plan("loss = 60, sweep.loss = [1]").unwrap_err();
    assert!(error.to_string().contains("`loss` is both given and swept"));
}
