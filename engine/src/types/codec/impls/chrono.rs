//! The times of `chrono`. A leap second is stored as the last nanosecond before it.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Utc};

use super::time::{split, time};

/// The first of January 1970, counted from the start of the common era.
const EPOCH_DAY: i32 = 719_163;

fn nanos(time: &impl Timelike) -> u32 {
    time.nanosecond().min(999_999_999)
}

time!(DateTime<Utc>, Timestamp, |time| (time.timestamp(), nanos(time)), DateTime::from_timestamp);

time!(
    NaiveDateTime,
    DateTime,
    |time| (time.and_utc().timestamp(), nanos(time)),
    |seconds, nanos| { Some(DateTime::from_timestamp(seconds, nanos)?.naive_utc()) }
);

time!(NaiveDate, Date, |date| (date.num_days_from_ce() - EPOCH_DAY, 0), |days: i32, _| {
    NaiveDate::from_num_days_from_ce_opt(days.checked_add(EPOCH_DAY)?)
});

time!(
    NaiveTime,
    TimeOfDay,
    |time| (time.num_seconds_from_midnight(), nanos(time)),
    NaiveTime::from_num_seconds_from_midnight_opt
);

time!(
    TimeDelta,
    SignedDuration,
    |span| split(i128::from(span.num_seconds()) * 1_000_000_000 + i128::from(span.subsec_nanos())),
    TimeDelta::new
);
