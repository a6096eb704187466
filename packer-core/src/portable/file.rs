//! A record as a file: JSON, with its format's version and a checksum.
//!
//! The checksum is of the values and not of the text, so that a record may be indented or given other line ends.

use serde::Deserialize;
use serde_json::{Value, json};

use super::Snapshot;
use crate::Diagnostic;
use crate::hash::Hash;
use crate::media::text;

/// Fields are added without raising it.
const VERSION: u64 = 1;

fn checksum(mut build: Value) -> String {
    build.sort_all_objects();
    format!("{:.16}", Hash::of(build.to_string().as_bytes()))
}

fn damaged(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error("bad_record", format!("the record is damaged: {cause}"))
        .with_help("write it again with `whypack build --record FILE`")
}

impl Snapshot {
    pub fn to_json(&self) -> String {
        let build = serde_json::to_value(self).expect("a record is JSON");
        format!("{}\n", json!({"whypack_record": VERSION, "checksum": checksum(build.clone()), "build": build}))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let text = text::decode(bytes).map_err(|error| damaged(error.message))?;
        let no_record = || {
            Diagnostic::error("bad_record", "this is no record of a build")
                .with_help("`whypack build --record FILE` writes one")
        };
        let file: Value = match serde_json::from_str(&text) {
            Ok(file) => file,
            Err(cause) if text.contains("whypack_record") => return Err(damaged(cause)),
            Err(_) => return Err(no_record()),
        };
        match file["whypack_record"].as_u64().ok_or_else(no_record)? {
            VERSION => {}
            0 => return Err(no_record()),
            newer => {
                let message =
                    format!("a newer whypack wrote this record: its format is {newer}, and this one reads {VERSION}");
                return Err(Diagnostic::error("newer_record", message).with_help("upgrade whypack here"));
            }
        }
        if file["checksum"] != checksum(file["build"].clone()) {
            return Err(damaged("its checksum is wrong"));
        }
        Self::deserialize(&file["build"]).map_err(damaged)
    }
}
