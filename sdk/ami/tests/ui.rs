//! What the compiler tells an author about each mistake.

#[test]
fn mistakes_point_at_the_guilty_token_and_show_the_fix() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
