//! The palette, as the chunks of each frame change it.

use std::sync::Arc;

use super::blend::Ties;
use super::reader::Reader;
use crate::media::Result;
use crate::media::pixels::Rgba;

const BLACK: Rgba = [0, 0, 0, 255];
const CLEAR: Rgba = [0; 4];

/// A pixel is one byte, so it cannot name the later entries of a longer palette.
const ENTRIES: usize = 256;

pub struct Palette {
    /// Frames share it until it changes.
    colours: Arc<[Rgba; ENTRIES]>,
    length: usize,
    has_old_chunk: bool,
    has_new_chunk: bool,
}

impl Palette {
    /// All black. A length of 0 stands for 256.
    pub fn new(length: u16) -> Self {
        let colours = Arc::new([CLEAR; ENTRIES]);
        let mut palette = Self { colours, length: 0, has_old_chunk: false, has_new_chunk: false };
        palette.resize(if length == 0 { ENTRIES } else { length.into() });
        palette
    }

    pub fn colours(&self) -> Arc<[Rgba; ENTRIES]> {
        Arc::clone(&self.colours)
    }

    /// How the editor that saved the file blends. A file does not name its editor, but only LibreSprite and Aseprite
    /// before 1.3.5 write the palette in both forms, and all of those rank ties.
    pub fn ties(&self) -> Ties {
        if self.has_old_chunk && self.has_new_chunk { Ties::Ranked } else { Ties::Even }
    }

    pub fn read_new(&mut self, chunk: &mut Reader) -> Result<()> {
        self.has_new_chunk = true;
        let length = chunk.u32()?;
        let first = chunk.u32()?;
        let last = chunk.u32()?;
        chunk.skip(8)?;
        if length > 0 {
            self.resize(length as usize);
        }
        for index in first as usize..=(last as usize).min(ENTRIES - 1) {
            let named = chunk.u16()? & 1 != 0;
            self.set(index, chunk.array()?);
            if named {
                chunk.string()?;
            }
        }
        Ok(())
    }

    /// `widen` makes 8 bits of a sample. The old form has no alpha, so it counts only until the new one is seen.
    pub fn read_old(&mut self, chunk: &mut Reader, widen: fn(u8) -> u8) -> Result<()> {
        self.has_old_chunk = true;
        if self.has_new_chunk {
            return Ok(());
        }
        let mut index = 0;
        for _ in 0..chunk.u16()? {
            index += usize::from(chunk.u8()?);
            // A count of 0 stands for 256.
            for _ in 0..=chunk.u8()?.wrapping_sub(1) {
                let [red, green, blue] = chunk.array()?.map(widen);
                self.set(index, [red, green, blue, 255]);
                index += 1;
            }
        }
        Ok(())
    }

    fn set(&mut self, index: usize, colour: Rgba) {
        if index < ENTRIES {
            self.resize(self.length.max(index + 1));
            Arc::make_mut(&mut self.colours)[index] = colour;
        }
    }

    fn resize(&mut self, length: usize) {
        let length = length.min(ENTRIES);
        if length != self.length {
            let colours = Arc::make_mut(&mut self.colours);
            colours[self.length.min(length)..length].fill(BLACK);
            colours[length..].fill(CLEAR);
            self.length = length;
        }
    }
}
