//! Keeps a few segments open, however many there are. macOS lets a process have 256 open files in all.

use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::sync::{Arc, Mutex};

use super::segment::Segment;
use crate::disk;
use crate::mutex::lock;

const MOST_OPEN: usize = 40;

/// The one that was opened first is closed first.
#[derive(Default)]
pub struct Handles(Mutex<VecDeque<Arc<Segment>>>);

impl Handles {
    pub fn file(&self, segment: &Arc<Segment>) -> io::Result<Arc<File>> {
        if let Some(file) = lock(&segment.file).clone() {
            return Ok(file);
        }
        let file = Arc::new(disk::open(&segment.path)?);
        self.keep(segment, file.clone());
        Ok(file)
    }

    pub fn keep(&self, segment: &Arc<Segment>, file: Arc<File>) {
        let mut open = lock(&self.0);
        if lock(&segment.file).replace(file).is_none() {
            open.push_back(segment.clone());
        }
        if open.len() > MOST_OPEN
            && let Some(oldest) = open.pop_front()
        {
            *lock(&oldest.file) = None;
        }
    }
}
