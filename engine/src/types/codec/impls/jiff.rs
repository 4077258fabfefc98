//! The times of `jiff`.

use jiff::civil::{Date, DateTime, Time, date};
use jiff::{SignedDuration, Timestamp};

use super::time::{split, time};

const EPOCH: Date = date(1970, 1, 1);
const SECONDS_PER_DAY: i128 = 86_400;

fn span(seconds: i128, nanos: u32) -> Option<SignedDuration> {
    let nanos = seconds.checked_mul(1_000_000_000)?.checked_add(nanos.into())?;
    SignedDuration::try_from_nanos_i128(nanos)
}

time!(SignedDuration, SignedDuration, |span| split(span.as_nanos()), span);

time!(Timestamp, Timestamp, |time| split(time.as_nanosecond()), |seconds, nanos| {
    Timestamp::from_duration(span(seconds, nanos)?).ok()
});

time!(
    DateTime,
    DateTime,
    |time| split(time.duration_since(EPOCH.into()).as_nanos()),
    |seconds, nanos| DateTime::from(EPOCH).checked_add(span(seconds, nanos)?).ok()
);

time!(
    Date,
    Date,
    |date| (i128::from(date.duration_since(EPOCH).as_secs()) / SECONDS_PER_DAY, 0),
    |days, _| { EPOCH.checked_add(span(SECONDS_PER_DAY.checked_mul(days)?, 0)?).ok() }
);

time!(
    Time,
    TimeOfDay,
    |time| split(time.duration_since(Time::midnight()).as_nanos()),
    |seconds, nanos| Time::midnight().checked_add(span(seconds, nanos)?).ok()
);
