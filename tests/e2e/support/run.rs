//! One finished run of the binary.

use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::process::Output;
use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;

use super::Report;

/// Its `Display` is for `insta::assert_snapshot!`: the exit code and both streams, with the project's folder, hashes
/// and times replaced. JSON is laid out with an item of each top-level list on a line.
pub struct Run {
    /// None if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    root: String,
}

impl Run {
    pub fn new(output: Output, root: &Path) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!stderr.contains("panicked at"), "{stderr}");
        Self { code: output.status.code(), stdout, stderr, root: root.display().to_string() }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert!(self.code == Some(code), "wanted exit {code}, and got\n{self}");
        self
    }

    #[track_caller]
    pub fn success(self) -> Self {
        self.exits(0)
    }

    /// Standard output, which must be one JSON document.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|cause| panic!("standard output is not JSON: {cause}\n{self}"))
    }

    #[track_caller]
    pub fn report(&self) -> Report {
        Report(self.json())
    }

    /// The snapshot with sizes replaced too, for those that a codec or the store's format decides.
    pub fn without_sizes(&self) -> String {
        apply(&SIZES, self.to_string())
    }

    /// With `[ROOT]` for the project's folder, in JSON too, and `/` in the paths under it on every system.
    fn without_root(&self, text: &str) -> String {
        static UNDER_ROOT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r#"\[ROOT\][^\s"]*"#).unwrap());
        let text = text.replace(&self.root.replace('\\', r"\\"), "[ROOT]").replace(&self.root, "[ROOT]");
        let slashed = |path: &regex::Captures| path[0].replace(r"\\", "/").replace('\\', "/");
        if cfg!(windows) { UNDER_ROOT.replace_all(&text, slashed).into_owned() } else { text }
    }

    /// Part of a JSON answer, laid out and filtered as in `without_sizes`.
    pub fn steady(value: &Value) -> String {
        apply(&SIZES, apply(&UNSTEADY, laid_out(&value.to_string())))
    }
}

type Filters = Vec<(Regex, &'static str)>;

fn filters(pairs: &[(&str, &'static str)]) -> Filters {
    pairs.iter().map(|&(pattern, with)| (Regex::new(pattern).unwrap(), with)).collect()
}

fn apply(filters: &Filters, text: String) -> String {
    filters.iter().fold(text, |text, (pattern, with)| pattern.replace_all(&text, *with).into_owned())
}

static SIZES: LazyLock<Filters> = LazyLock::new(|| {
    filters(&[
        (r"([ (]) *\d+(\.\d)? [kMG]?B\b", "${1}[SIZE]"),
        (r#""(size|decoded_size|cache_bytes|bytes_before|bytes_after)":( ?)[1-9]\d*"#, r#""$1":${2}[SIZE]"#),
    ])
});

static UNSTEADY: LazyLock<Filters> = LazyLock::new(|| {
    filters(&[
        (r"(?m)^ *[A-Z][a-z]+ing \d+/\d+\n", ""),
        (r" +(\d+ ms|\d+\.\d s|\d+ min \d+ s)\b", " [TIME]"),
        (r"(just now|\d+ (second|minute)s? ago)", "[WHEN]"),
        // A column of times is as wide as its longest.
        (r"  +(took|saved|cache)\b", " $1"),
        (r#""(\w+_ms)":( ?)[\d.e-]+"#, r#""$1":${2}[TIME]"#),
        (r"\b[0-9a-f]{4}…", "[HASH]…"),
        (r"\b[0-9a-f]{12,}\b", "[HASH]"),
        (r" \(os error \d+\)", ""),
        // What Windows says, and then Wine.
        (r"whypack\.exe", "whypack"),
        (r"The system cannot find the (file|path) specified\.|(File|Path) not found\.", "No such file or directory"),
        (r"(write new: )Access (is )?denied\.", "${1}Is a directory"),
        (r"(?m) +$", ""),
    ])
});

fn laid_out(stdout: &str) -> String {
    let Ok(Value::Object(fields)) = serde_json::from_str(stdout) else { return stdout.to_owned() };
    let field = |(name, value): (&String, &Value)| match value.as_array().filter(|items| !items.is_empty()) {
        Some(items) => format!("\"{name}\":\n{}", items.iter().map(|item| format!("  {item}\n")).collect::<String>()),
        None => format!("\"{name}\": {value}\n"),
    };
    fields.iter().map(field).collect()
}

impl Display for Run {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "exit {}", self.code.map_or("by a signal".to_owned(), |code| code.to_string()))?;
        for (name, text) in [("stdout", laid_out(&self.stdout)), ("stderr", self.stderr.clone())] {
            let text = apply(&UNSTEADY, self.without_root(&text));
            if !text.is_empty() {
                write!(f, "--- {name}\n{text}")?;
            }
        }
        Ok(())
    }
}
