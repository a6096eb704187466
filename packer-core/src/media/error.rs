use std::fmt::Display;

/// Why some bytes could not be read or written. The caller adds the file's name.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct MediaError {
    /// The diagnostic code, such as `bad_image`.
    pub code: &'static str,
    /// The cause, as a clause that can follow the file's name and a colon.
    pub message: String,
    /// What the user can do about it.
    pub help: Option<String>,
    /// The line of a text file that is at fault, counted from 1.
    pub line: Option<u32>,
    /// The place in that line, in characters from 1.
    pub column: Option<u32>,
}

pub type Result<T> = std::result::Result<T, MediaError>;

impl MediaError {
    pub fn new(code: &'static str, message: impl Display) -> Self {
        Self { code, message: message.to_string(), help: None, line: None, column: None }
    }

    pub fn with_help(self, help: impl Display) -> Self {
        Self { help: Some(help.to_string()), ..self }
    }

    pub fn at_line(self, line: u32) -> Self {
        Self { line: Some(line), ..self }
    }
}

/// Names the two things that often stand where an asset should be: an empty file and a Git LFS pointer.
pub fn refuse_placeholder(bytes: &[u8]) -> Result<()> {
    if bytes.is_empty() {
        return Err(MediaError::new("empty_file", "the file is empty").with_help("save or export it again"));
    }
    refuse_pointer(bytes)
}

/// Names a Git LFS pointer, which stands where an asset should be until it is pulled.
pub fn refuse_pointer(bytes: &[u8]) -> Result<()> {
    if bytes.len() < 1024 && bytes.starts_with(b"version https://git-lfs.github.com/spec/") {
        return Err(MediaError::new("lfs_pointer", "this is a Git LFS pointer, not the file that it stands for")
            .with_help("run `git lfs install`, then `git lfs pull`"));
    }
    Ok(())
}
