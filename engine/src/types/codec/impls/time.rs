//! The times of the standard library, and what all kinds of time share.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::types::schema::{Error, Result};

const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// Splits nanoseconds into seconds, rounded down, and the rest.
pub(super) fn split(nanos: i128) -> (i128, u32) {
    (nanos.div_euclid(NANOS_PER_SECOND), nanos.rem_euclid(NANOS_PER_SECOND) as u32)
}

/// Builds a time from its stored parts, if they are in range.
#[inline]
pub(super) fn join<W: TryFrom<i128>, T>(
    (whole, nanos): (i128, u32),
    build: impl FnOnce(W, u32) -> Option<T>,
) -> Result<T> {
    let whole = W::try_from(whole).ok().filter(|_| i128::from(nanos) < NANOS_PER_SECOND);
    whole.and_then(|whole| build(whole, nanos)).ok_or_else(|| {
        Error::invalid(format_args!("the time is out of range for {}", std::any::type_name::<T>()))
    })
}

/// Implements the traits for a time, from conversions to and from its stored parts.
macro_rules! time {
    ($T:ty, $kind:ident, |$value:ident| $parts:expr, $build:expr) => {
        super::leaf! {
            $T, Type::Time($crate::schema::TimeKind::$kind), Shape::OTHER;
            |$value, out| {
                let (whole, nanos) = $parts;
                $crate::schema::wire::put_time(out, whole.into(), nanos)
            },
            |input| super::time::join(input.time()?, $build);
            |_| {
                let (whole, nanos) = $parts;
                key::put_time(out, whole.into(), nanos)
            },
            super::time::join(input.time()?, $build);
        }
    };
}
#[cfg(any(feature = "chrono", feature = "jiff"))]
pub(super) use time;

time!(Duration, Duration, |span| (span.as_secs(), span.subsec_nanos()), |seconds, nanos| {
    Some(Duration::new(seconds, nanos))
});

time!(SystemTime, Timestamp, |time| split(nanos_since_epoch(time)), |seconds: i64, nanos| {
    let whole = Duration::from_secs(seconds.unsigned_abs());
    let time =
        if seconds < 0 { UNIX_EPOCH.checked_sub(whole) } else { UNIX_EPOCH.checked_add(whole) };
    time?.checked_add(Duration::new(0, nanos))
});

fn nanos_since_epoch(time: &SystemTime) -> i128 {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_nanos().cast_signed(),
        Err(before) => -before.duration().as_nanos().cast_signed(),
    }
}
