//! Times of every kind, and their text.
//!
//! The calendar is worked out here because stored times reach far beyond the years that date
//! libraries cover.

use std::fmt;
use std::time::{Duration, SystemTime};

use crate::types::schema::TimeKind;

const NANOS: u32 = 1_000_000_000;
const DAY: i128 = 86_400;
/// The days in 400 years, after which the calendar repeats.
const ERA: i128 = 146_097;

/// A point in time or a length of time. It displays as in RFC 3339, or as seconds: `1.5s`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time {
    /// What is counted, and from when.
    pub kind: TimeKind,
    /// Seconds, rounded down; for a date, days.
    pub whole: i128,
    /// Nanoseconds after that; a billion or more only in a leap second.
    pub nanos: u32,
}

impl Time {
    /// Reads the displayed form. A timestamp may have any offset, or be a date alone.
    pub fn parse(kind: TimeKind, text: &str) -> Option<Self> {
        let (whole, nanos) = match kind {
            TimeKind::Duration | TimeKind::SignedDuration => {
                parse_seconds(text.strip_suffix('s').unwrap_or(text))?
            }
            TimeKind::Date => (parse_date(text)?, 0),
            TimeKind::TimeOfDay => parse_clock(text)?,
            TimeKind::Timestamp | TimeKind::DateTime => {
                let (date, clock) = text.split_once(['T', 't', ' ']).unwrap_or((text, "00:00"));
                let (clock, offset) =
                    if kind == TimeKind::Timestamp { split_offset(clock)? } else { (clock, 0) };
                let (seconds, nanos) = parse_clock(clock)?;
                (parse_date(date)? * DAY + seconds - offset, nanos)
            }
        };
        Some(Self { kind, whole, nanos }).filter(Self::is_valid)
    }

    pub(super) fn is_valid(&self) -> bool {
        let in_range = match self.kind {
            TimeKind::Duration => u64::try_from(self.whole).is_ok(),
            TimeKind::TimeOfDay => (0..DAY).contains(&self.whole),
            _ => self.whole.unsigned_abs() <= u128::from(u64::MAX),
        };
        let nanos_limit = match self.kind {
            TimeKind::Date => 1,
            TimeKind::Duration | TimeKind::SignedDuration => NANOS,
            _ if self.whole.rem_euclid(60) == 59 => 2 * NANOS,
            _ => NANOS,
        };
        in_range && self.nanos < nanos_limit
    }

    fn write_clock(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.whole.rem_euclid(DAY);
        let leap = i128::from(self.nanos / NANOS);
        write!(f, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60 + leap)?;
        write_fraction(f, self.nanos % NANOS)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            _ if !self.is_valid() => write!(f, "invalid time ({}, {})", self.whole, self.nanos),
            TimeKind::Duration | TimeKind::SignedDuration => {
                let negative = self.whole < 0;
                let parts = (self.whole, self.nanos);
                let (whole, nanos) = if negative { negate(parts) } else { parts };
                write!(f, "{}{whole}", if negative { "-" } else { "" })?;
                write_fraction(f, nanos)?;
                f.write_str("s")
            }
            TimeKind::Date => write_date(f, self.whole),
            TimeKind::TimeOfDay => self.write_clock(f),
            TimeKind::Timestamp | TimeKind::DateTime => {
                write_date(f, self.whole.div_euclid(DAY))?;
                f.write_str("T")?;
                self.write_clock(f)?;
                f.write_str(if self.kind == TimeKind::Timestamp { "Z" } else { "" })
            }
        }
    }
}

impl From<Duration> for Time {
    fn from(length: Duration) -> Self {
        let (whole, nanos) = (length.as_secs().into(), length.subsec_nanos());
        Self { kind: TimeKind::Duration, whole, nanos }
    }
}

impl From<SystemTime> for Time {
    fn from(time: SystemTime) -> Self {
        let parts = |length: Duration| (length.as_secs().into(), length.subsec_nanos());
        let since = time.duration_since(SystemTime::UNIX_EPOCH);
        let (whole, nanos) = since.map_or_else(|before| negate(parts(before.duration())), parts);
        Self { kind: TimeKind::Timestamp, whole, nanos }
    }
}

fn negate((whole, nanos): (i128, u32)) -> (i128, u32) {
    if nanos == 0 { (-whole, 0) } else { (-whole - 1, NANOS - nanos) }
}

fn write_fraction(f: &mut fmt::Formatter<'_>, nanos: u32) -> fmt::Result {
    f.write_str(format!(".{nanos:09}").trim_end_matches('0').trim_end_matches('.'))
}

/// The days from the start of 1970 to the first of a month, which may be the thirteenth.
fn month_start(year: i128, month: i128) -> i128 {
    // Years that start in March have their leap day at the end.
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (month * 153 + 2) / 5 - 719_468
}

fn write_date(f: &mut fmt::Formatter<'_>, days: i128) -> fmt::Result {
    let mut year = 1971 + (days * 400).div_euclid(ERA);
    while month_start(year, 1) > days {
        year -= 1;
    }
    let month = (2..=12).rfind(|&month| month_start(year, month) <= days).unwrap_or(1);
    let day = days - month_start(year, month) + 1;
    match year {
        0..=9999 => write!(f, "{year:04}-{month:02}-{day:02}"),
        _ => write!(f, "{year:+07}-{month:02}-{day:02}"),
    }
}

fn number(digits: &str) -> Option<i128> {
    let plain = digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse::<u64>().ok().filter(|_| plain).map(i128::from)
}

fn parse_date(text: &str) -> Option<i128> {
    let (rest, day) = text.rsplit_once('-')?;
    let (year, month) = rest.rsplit_once('-').filter(|(year, _)| year.len() >= 4)?;
    let year = i128::from(year.parse::<i64>().ok()?);
    let month = number(month).filter(|month| (1..=12).contains(month))?;
    let days = month_start(year, month) + number(day)? - 1;
    (month_start(year, month)..month_start(year, month + 1)).contains(&days).then_some(days)
}

fn parse_seconds(text: &str) -> Option<(i128, u32)> {
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = magnitude.split_once('.').unwrap_or((magnitude, "0"));
    let scale = 10u32.pow(9usize.checked_sub(fraction.len())? as u32);
    let parts = (number(whole)?, number(fraction)? as u32 * scale);
    Some(if text.starts_with('-') { negate(parts) } else { parts })
}

fn parse_clock(text: &str) -> Option<(i128, u32)> {
    let (hour, rest) = text.split_once(':').filter(|_| !text.contains('-'))?;
    let (minute, second) = rest.split_once(':').unwrap_or((rest, "0"));
    let (hour, minute, (second, nanos)) = (number(hour)?, number(minute)?, parse_seconds(second)?);
    let leap = if second == 60 { NANOS } else { 0 };
    (hour < 24 && minute < 60 && second <= 60)
        .then(|| (hour * 3600 + minute * 60 + second.min(59), nanos + leap))
}

/// Splits off the seconds by which a clock is ahead of UTC.
fn split_offset(text: &str) -> Option<(&str, i128)> {
    let Some((clock, offset)) = text.split_once(['+', '-']) else {
        return Some((text.strip_suffix(['Z', 'z']).unwrap_or(text), 0));
    };
    let (seconds, 0) = parse_clock(offset)? else { return None };
    Some((clock, if text.contains('-') { -seconds } else { seconds }))
}
