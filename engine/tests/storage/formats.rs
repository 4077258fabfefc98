//! Runs tests on each format.

/// Makes two tests of each function that takes a format.
macro_rules! in_both_formats {
    ($($test:ident),+ $(,)?) => {
        mod v1 {
            $(#[test] fn $test() { super::$test(pipbag::Format::V1) })+
        }
        mod v2 {
            $(#[test] fn $test() { super::$test(pipbag::Format::V2) })+
        }
    };
}

pub(crate) use in_both_formats;
