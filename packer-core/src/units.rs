//! Sizes and ages as people write them.

use std::time::Duration;

/// Reads a size such as `500MB`, `1.5 GiB` or `4096`, as bytes.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let units = [("", 1), ("b", 1), ("kb", 1000), ("mb", 1_000_000), ("gb", 1_000_000_000), ("tb", 1_000_000_000_000)];
    let binary = [("kib", 1 << 10), ("mib", 1 << 20), ("gib", 1 << 30), ("tib", 1 << 40)];
    amount(text, &[&units[..], &binary].concat()).ok_or(format!("`{text}` is not a size, such as 500MB or 2GB"))
}

/// Reads an age such as `30d`, `12h`, `90m`, `45s` or `2w`.
pub fn parse_age(text: &str) -> Result<Duration, String> {
    let seconds = amount(text, &[("s", 1), ("m", 60), ("h", 3600), ("d", 86_400), ("w", 604_800)]);
    seconds.map(Duration::from_secs).ok_or(format!("`{text}` is not an age, such as 30d, 12h or 90m"))
}

/// `1.5 MB`, in the decimal units that [`parse_size`] takes.
pub fn size_in_words(bytes: u64) -> String {
    let mut amount = bytes as f64;
    for unit in ["B", "kB", "MB", "GB"] {
        match unit {
            "B" if bytes < 1000 => return format!("{bytes} B"),
            _ if amount < 999.95 => return format!("{amount:.1} {unit}"),
            _ => amount /= 1000.0,
        }
    }
    format!("{amount:.1} TB")
}

/// `+1.5 MB`, `-20 B` or `0 B`.
pub fn growth_in_words(bytes: i64) -> String {
    let sign = match bytes {
        ..0 => "-",
        0 => "",
        1.. => "+",
    };
    format!("{sign}{}", size_in_words(bytes.unsigned_abs()))
}

fn amount(text: &str, units: &[(&str, u64)]) -> Option<u64> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let (_, factor) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim()))?;
    Some((number.parse::<f64>().ok()? * *factor as f64) as u64)
}

#[test]
fn sizes_and_ages_are_read_with_their_units() {
    assert_eq!(["500MB", "1.5 kib", "7"].map(parse_size), [Ok(500_000_000), Ok(1536), Ok(7)]);
    assert_eq!(parse_age("30d"), Ok(Duration::from_secs(30 * 86_400)));
    assert!(parse_size("-1").is_err() && parse_size("1,5GB").is_err() && parse_age("30").is_err());
}
