//! What the compiler tells an author about each mistake.

#[test]
#[ignore = "it compiles the SDK once more; .ci/run includes it"]
fn mistakes_point_at_the_guilty_token_and_show_the_fix() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
