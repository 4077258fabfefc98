#[cfg(feature = "uuid")]
#[test]
fn uuids() {
    use uuid::Uuid;
    crate::support::round_trip(Uuid::from_u128(0x1234 << 100));
    crate::support::ascending([Uuid::nil(), Uuid::from_u128(256), Uuid::max()]);
}

#[cfg(feature = "chrono")]
#[test]
fn chrono_times() {
    use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};

    use crate::support::{ascending, bytes_of, round_trip};

    let early = DateTime::from_timestamp(-2, 500_000_000).unwrap();
    round_trip((
        early,
        early.naive_utc(),
        early.date_naive(),
        early.time(),
        early - DateTime::UNIX_EPOCH,
    ));
    ascending([DateTime::<Utc>::MIN_UTC, early, DateTime::UNIX_EPOCH, DateTime::<Utc>::MAX_UTC]);
    ascending([NaiveDateTime::MIN, early.naive_utc(), NaiveDateTime::MAX]);
    ascending([NaiveDate::MIN, early.date_naive(), NaiveDate::MAX]);
    ascending([NaiveTime::MIN, early.time()]);
    ascending([TimeDelta::MIN, TimeDelta::nanoseconds(-1), TimeDelta::zero(), TimeDelta::MAX]);

    let standard = std::time::UNIX_EPOCH - std::time::Duration::from_millis(1500);
    assert_eq!(bytes_of(&early), bytes_of(&standard));
    assert_eq!(bytes_of(&early.date_naive()), bytes_of(&(-1_i32, 0_u32)));
}

#[cfg(feature = "jiff")]
#[test]
fn jiff_times() {
    use jiff::civil::{Date, DateTime, Time, date};
    use jiff::{SignedDuration, Timestamp};

    use crate::support::{ascending, bytes_of, round_trip};

    let (early, eve) = (Timestamp::from_millisecond(-1500).unwrap(), date(1969, 12, 31));
    round_trip((early, eve, eve.at(23, 59, 58, 5), Time::MAX, SignedDuration::from_millis(-1500)));
    ascending([Timestamp::MIN, early, Timestamp::UNIX_EPOCH, Timestamp::MAX]);
    ascending([DateTime::MIN, eve.at(1, 2, 3, 4), DateTime::MAX]);
    ascending([Date::MIN, eve, Date::MAX]);
    ascending([Time::MIN, Time::MAX]);
    ascending([SignedDuration::MIN, SignedDuration::from_nanos(-1), SignedDuration::MAX]);

    let standard = std::time::UNIX_EPOCH - std::time::Duration::from_millis(1500);
    assert_eq!(bytes_of(&early), bytes_of(&standard));
    assert_eq!(bytes_of(&eve), bytes_of(&(-1_i32, 0_u32)));
    assert!(pipbag::codec::decode::<Timestamp>(&bytes_of(&(i64::MAX, 0_u32))).is_err());
    assert!(pipbag::codec::decode::<Timestamp>(&bytes_of(&(i64::MIN, 0_u32))).is_err());
}

#[cfg(feature = "serde")]
#[test]
fn serde_fields_are_json_with_sorted_keys() {
    use std::collections::HashMap;

    use crate::support::{bytes_of, refusal, round_trip};

    #[derive(pipbag::Bag, Debug, PartialEq)]
    struct Settings<T> {
        #[bag(serde)]
        extra: HashMap<String, T>,
    }

    let settings =
        |value: f64| Settings { extra: ["b", "c", "a"].map(|k| (k.into(), value)).into() };
    assert_eq!(bytes_of(&settings(0.5)), bytes_of(&r#"{"a":0.5,"b":0.5,"c":0.5}"#.to_owned()));
    round_trip(settings(0.1 + 0.2));
    assert!(refusal(&settings(f64::NAN)).starts_with("field `extra`: its JSON does not read back"));
}
