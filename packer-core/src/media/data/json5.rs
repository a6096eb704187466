//! Turns JSON5 into JSON, value by value, so that keys keep their order.

use std::io::{self, Write};

use serde_json::ser::Formatter;

use super::{Place, json};
use crate::media::{MediaError, Result, limits};

pub fn minify(text: &str) -> Result<String> {
    // What is JSON already keeps the spelling of its numbers.
    if let Ok(minified) = json::minify(text) {
        return Ok(minified);
    }
    // The reader stops after one value, and its own way to check the rest would follow brackets to any depth.
    let mut out = Vec::with_capacity(text.len());
    let mut writer = serde_json::Serializer::with_formatter(&mut out, Bounded { depth: 0 });
    let copied = serde_transcode::transcode(&mut json5::Deserializer::from_str(text), &mut writer);
    if copied.as_ref().is_err_and(|error| error.to_string().contains(TOO_DEEP)) {
        return Err(Place::of(text, 0).too_deep());
    }
    json5::from_str::<serde::de::IgnoredAny>(text).map_err(placed)?;
    copied.map_err(|cause| MediaError::new("bad_json", cause))?;
    Ok(String::from_utf8(out).expect("JSON is written as UTF-8"))
}

fn placed(error: json5::Error) -> MediaError {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    match error.position() {
        Some(at) => Place(at.line as u32 + 1, at.column + 1).error("bad_json", cause),
        None => MediaError::new("bad_json", cause),
    }
}

const TOO_DEEP: &str = "nested too deeply";

/// Writes compact JSON, and fails at the limit of nesting, which stops the reader too.
struct Bounded {
    depth: usize,
}

impl Bounded {
    fn open(&mut self, writer: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        self.depth += 1;
        if self.depth > limits::DATA_DEPTH { Err(io::Error::other(TOO_DEEP)) } else { writer.write_all(bracket) }
    }

    fn close(&mut self, writer: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        writer.write_all(bracket)
    }
}

impl Formatter for Bounded {
    fn begin_array<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.open(writer, b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.close(writer, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.open(writer, b"{")
    }

    fn end_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.close(writer, b"}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json5_becomes_json_with_its_keys_in_order() {
        assert_eq!(minify("// hi\n{z: 'a\"', a: [0x10, .5, +1,],}").unwrap(), r#"{"z":"a\"","a":[16,0.5,1]}"#);
        assert_eq!(minify("{\"n\": 1.50}").unwrap(), r#"{"n":1.50}"#);
    }

    #[test]
    fn a_mistake_has_its_line_and_deep_brackets_are_refused() {
        assert_eq!(minify("{\na: 1\nb: 2}").unwrap_err().line, Some(3));
        assert_eq!(minify("{a: 1}\n{b: 2}").unwrap_err().line, Some(2));
        assert_eq!(minify(&"{a:[".repeat(100_000)).unwrap_err().code, "too_large");
    }
}
