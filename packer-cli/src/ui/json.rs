//! JSON, a document a line.

use std::io::{self, Write};

use packer_core::{Diagnostic, Error, Report};
use serde::Serialize;
use serde_json::Serializer;
use serde_json::ser::Formatter;

use super::text::is_unsafe;

/// JSON itself escapes only the first 32 control characters, and a terminal obeys more.
struct Safe;

impl Formatter for Safe {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, mut fragment: &str) -> io::Result<()> {
        while let Some((at, c)) = fragment.char_indices().find(|&(_, c)| is_unsafe(c)) {
            write!(out, "{}\\u{:04x}", &fragment[..at], u32::from(c))?;
            fragment = &fragment[at + c.len_utf8()..];
        }
        out.write_all(fragment.as_bytes())
    }
}

pub fn line(document: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Err(cause) = document.serialize(&mut Serializer::with_formatter(&mut bytes, Safe)) {
        let error = Diagnostic::error("io", format!("the answer cannot be written as JSON: {cause}"));
        return line(&Report::from(Error::from(error)));
    }
    bytes.push(b'\n');
    bytes
}
