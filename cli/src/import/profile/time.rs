//! Reads a point in time, in the forms that cannot be misread.

use jiff::civil::DateTime;
use jiff::fmt::rfc2822::DateTimeParser;
use jiff::tz::TimeZone;
use pawl_core::time::Timestamp;

pub enum Time {
    Exact(Timestamp),
    /// The text has no time zone, and is read as UTC.
    WithoutZone(Timestamp),
    /// A placeholder for "never" in a column that cannot be null, such as 0 or the year 1.
    Unset,
}

/// Returns `None` for any other form. That includes `01/02/2024`, whose month is not known.
pub fn read(text: &str) -> Option<Time> {
    if text == "0" || text.starts_with("0000-00-00") {
        return Some(Time::Unset);
    }
    let iso = text.replace('/', "-").replace(" UTC", "Z").replace(" +", "+").replace(" -", "-");
    let exact = unix(text)
        .or_else(|| iso.parse().ok())
        .or_else(|| DateTimeParser::new().parse_timestamp(text).ok());
    let time = match exact {
        Some(time) => time,
        None => TimeZone::UTC.to_timestamp(iso.parse::<DateTime>().ok()?).ok()?,
    };
    Some(match u64::try_from(time.as_millisecond()) {
        Ok(0) | Err(_) => Time::Unset,
        Ok(milliseconds) if exact.is_some() => Time::Exact(Timestamp(milliseconds)),
        Ok(milliseconds) => Time::WithoutZone(Timestamp(milliseconds)),
    })
}

/// Reads seconds or milliseconds since the epoch, which the number of digits tells apart.
fn unix(text: &str) -> Option<jiff::Timestamp> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let milliseconds = match whole.len() {
        9 | 10 => format!("{whole}{fraction:0<3.3}"),
        12 | 13 => whole.to_owned(),
        _ => return None,
    };
    jiff::Timestamp::from_millisecond(milliseconds.parse().ok()?).ok()
}
