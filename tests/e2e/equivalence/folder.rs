//! What whypack left in the output folder. Any other bytes there are the player's.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::state::State;

/// The bytes of the files in the output folder, by id.
pub type Files = BTreeMap<String, Vec<u8>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Writer {
    RecordedBuild,
    NoCacheBuild,
}

pub struct Published {
    pub bytes: Vec<u8>,
    pub writer: Writer,
    /// The last state in which a build gave these bytes.
    pub state: Rc<State>,
}

/// What a build finds at an output's path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Found {
    Nothing,
    AsRecorded,
    WrittenWithNoCache,
    Altered,
}

#[derive(Default)]
pub struct Folder(pub BTreeMap<String, Published>);

impl Folder {
    pub fn found(&self, id: &str, files: &Files) -> Found {
        let Some(bytes) = files.get(id) else { return Found::Nothing };
        match self.0.get(id).filter(|published| published.bytes == *bytes).map(|published| published.writer) {
            None => Found::Altered,
            Some(Writer::RecordedBuild) => Found::AsRecorded,
            Some(Writer::NoCacheBuild) => Found::WrittenWithNoCache,
        }
    }

    /// Notes that a build brought an output up to date.
    pub fn note(&mut self, id: &str, mut published: Published) {
        // A build with no cache that finds the right bytes writes nothing.
        if let Some(earlier) = self.0.get(id)
            && earlier.bytes == published.bytes
            && published.writer == Writer::NoCacheBuild
        {
            published.writer = earlier.writer;
        }
        self.0.insert(id.to_owned(), published);
    }
}
