//! Every message of the derives, at its place. After changing one, review the result of
//! `TRYBUILD=overwrite cargo test --test compile_errors`.

#[test]
fn mistakes_are_all_reported_with_what_to_write() {
    trybuild::TestCases::new().compile_fail("tests/mistakes/*.rs");
}

#[test]
#[rustversion::attr(
    not(stable(1.95)),
    ignore = "the compiler words these, and differently by release"
)]
fn wrong_types_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/wrong_types/*.rs");
}
