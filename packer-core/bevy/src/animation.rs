//! An animation, and which frame it shows when.

use std::time::Duration;

use crate::Frame;

/// Frames in order. A sheet does not say whether they loop, so the game chooses.
#[derive(Debug, Clone, PartialEq)]
pub struct Animation {
    /// There is one at least, and none has a duration of zero.
    pub(crate) frames: Vec<Frame>,
}

impl Animation {
    /// Its frames, one at least. A frame may come more than once.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// How long it takes to play once.
    pub fn duration(&self) -> Duration {
        self.frames.iter().map(|frame| frame.duration).sum()
    }

    /// The frame to show this long after the start, or `None` once it has ended.
    pub fn once(&self, elapsed: Duration) -> Option<&Frame> {
        let mut end = Duration::ZERO;
        for frame in &self.frames {
            end += frame.duration;
            if elapsed < end {
                return Some(frame);
            }
        }
        None
    }

    /// The frame to show this long after the start, if it starts again at its end.
    pub fn looped(&self, elapsed: Duration) -> &Frame {
        let into_pass = Duration::from_nanos_u128(elapsed.as_nanos() % self.duration().as_nanos());
        self.once(into_pass).expect("a remainder is less than the duration")
    }
}
