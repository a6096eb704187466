//! Counts, sizes and times in words.

use std::time::{SystemTime, UNIX_EPOCH};

pub use packer_core::{growth_in_words as growth, size_in_words as size};

/// `1 output`, `2 outputs`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn duration(ms: u64) -> String {
    match ms {
        ..1000 => format!("{ms} ms"),
        1000..59_950 => format!("{:.1} s", ms as f64 / 1000.0),
        _ => format!("{} min {} s", ms.saturating_add(500) / 60_000, ms.saturating_add(500) / 1000 % 60),
    }
}

/// How long ago a time was, which is in milliseconds since 1970.
pub fn ago(time_ms: u64) -> String {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    age(now.as_secs().saturating_sub(time_ms / 1000))
}

fn age(seconds: u64) -> String {
    let units = [(86_400, "day"), (3600, "hour"), (60, "minute"), (1, "second")];
    match units.into_iter().find(|&(length, _)| seconds >= length.max(2)) {
        Some((length, unit)) => format!("{} ago", count(seconds / length, unit)),
        None => "just now".to_owned(),
    }
}

#[test]
fn an_amount_that_rounds_up_takes_the_next_unit() {
    let sizes = [0, 999, 1000, 999_949, 999_950, 500_000_000].map(size);
    assert_eq!(sizes, ["0 B", "999 B", "1.0 kB", "999.9 kB", "1.0 MB", "500.0 MB"]);
    assert_eq!(
        [999, 1000, 59_949, 59_950, 61_000].map(duration),
        ["999 ms", "1.0 s", "59.9 s", "1 min 0 s", "1 min 1 s"]
    );
    assert_eq!(
        [1, 2, 60, 7199, 172_800].map(age),
        ["just now", "2 seconds ago", "1 minute ago", "1 hour ago", "2 days ago"]
    );
}
