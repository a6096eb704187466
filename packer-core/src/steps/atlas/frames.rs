//! The frames of an atlas at one scale, and the distinct images among them.

use std::collections::HashMap;

use super::Atlas;
use super::animations::{self, Animation};
use super::layout::Layout;
use super::sprite::Sprite;
use crate::Diagnostic;
use crate::media::Rect;
use crate::step::{Done, Input, Task};
use crate::steps::picture::scaled_borders;

pub struct Frame<'a> {
    pub name: String,
    pub source: &'a str,
    /// The index of its sprite, and of its part of that.
    pub sprite: usize,
    part: usize,
    /// The index of its image, which identical frames share.
    pub image: usize,
    pub size: (u32, u32),
    pub trim: Rect,
    pub duration_ms: Option<u32>,
    pub pivot: Option<(f64, f64)>,
    /// Left, top, right and bottom: at this scale, and in source pixels.
    pub borders: Option<[[u32; 4]; 2]>,
}

pub struct Frames<'a> {
    pub all: Vec<Frame<'a>>,
    pub animations: Vec<Animation>,
    /// For each image, the first frame that has it.
    images: Vec<usize>,
    sprites: &'a [&'a Done<Sprite>],
}

impl<'a> Frames<'a> {
    pub fn new(inputs: &'a [Input], sprites: &'a [&'a Done<Sprite>], scale: f64) -> Result<Self, Vec<Diagnostic>> {
        let (mut all, mut images, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let (mut firsts, mut errors) = (Vec::new(), Vec::new());
        for (sprite, (input, done)) in inputs.iter().zip(sprites).enumerate() {
            let (own, source, Sprite { size, source_size, .. }) =
                (input.settings::<Atlas>(), input.name(), &done.facts);
            firsts.push((source, &done.facts, all.len()));
            let set = own.borders.map(<[u32; 4]>::from);
            if set.is_some_and(|borders| scaled_borders(borders, 1.0, *source_size) != borders) {
                let message = format!("its `borders` overlap: it is only {}×{}", source_size.0, source_size.1);
                errors.push(Diagnostic::error("bad_setting", message).with_path(source));
            }
            for (part, frame) in done.facts.frames.iter().enumerate() {
                let image = *known.entry(done.parts[part].hash).or_insert(images.len());
                images.extend((image == images.len()).then_some(all.len()));
                let name = if done.facts.numbered { format!("{source}#{part}") } else { source.to_owned() };
                let borders = set.or(frame.info.borders).map(|it| [scaled_borders(it, scale, *size), it]);
                let (trim, pivot) = (frame.trim, own.pivot.or(frame.info.pivot));
                let duration_ms = own.duration_ms.or(frame.info.duration_ms);
                all.push(Frame { name, source, sprite, part, image, size: *size, trim, duration_ms, pivot, borders });
            }
        }
        let is_taken = |frame: &&Frame| {
            frame.name != frame.source && inputs.binary_search_by(|it| it.name().cmp(&frame.name)).is_ok()
        };
        errors.extend(all.iter().filter(is_taken).map(|frame| {
            Diagnostic::error("name_collision", format!("a frame of {} has this name too", frame.source))
                .with_path(&frame.name)
        }));
        let mut animations = animations::find(firsts.into_iter());
        for animation in &mut animations {
            let set = animation.frames.iter().find_map(|&frame| inputs[all[frame].sprite].settings::<Atlas>().looping);
            animation.looping = set.unwrap_or(animation.looping);
        }
        if errors.is_empty() { Ok(Self { all, animations, images, sprites }) } else { Err(errors) }
    }

    /// The first frame that has this image.
    pub fn with_image(&self, image: usize) -> &Frame<'a> {
        &self.all[self.images[image]]
    }

    /// Lets a task read an image.
    pub fn read<'t, A>(&self, task: Task<'t, A>, image: usize) -> Task<'t, A> {
        let frame = self.with_image(image);
        task.part(self.sprites[frame.sprite], frame.part)
    }

    /// Tells a layout's task what it takes from each sprite: its frames' sizes, their twins and its animations.
    pub fn lay_out<'t>(&self, mut task: Task<'t, Layout>) -> Task<'t, Layout> {
        let mut last_user = vec![""; self.images.len()];
        for frame in &self.all {
            last_user[frame.image] = frame.source;
        }
        let shape = |frame: &Frame<'a>| {
            (frame.trim.w, frame.trim.h, self.with_image(frame.image).source, last_user[frame.image])
        };
        for frames in self.all.chunk_by(|a, b| a.sprite == b.sprite) {
            let sprite = self.sprites[frames[0].sprite];
            let tagged: Vec<_> = sprite.facts.tags.iter().map(|tag| &tag.frames).collect();
            task = task.after_using(sprite, &(Vec::from_iter(frames.iter().map(shape)), tagged));
        }
        task
    }

    /// Of each image.
    pub fn sizes(&self) -> Vec<(u32, u32)> {
        self.images.iter().map(|&frame| (self.all[frame].trim.w, self.all[frame].trim.h)).collect()
    }

    /// For each frame, the first of the frames that are to share a page with it.
    pub fn leaders(&self) -> Vec<usize> {
        let mut leaders: Vec<usize> = (0..self.all.len()).collect();
        let root = |leaders: &[usize], frame: usize| {
            std::iter::successors(Some(frame), |&at| Some(leaders[at]).filter(|&up| up != at)).last()
        };
        for animation in &self.animations {
            let roots: Vec<usize> = animation.frames.iter().filter_map(|&frame| root(&leaders, frame)).collect();
            let first = roots.iter().copied().min().unwrap_or(0);
            roots.into_iter().for_each(|root| leaders[root] = first);
        }
        for frame in 0..leaders.len() {
            leaders[frame] = leaders[leaders[frame]];
        }
        leaders
    }

    /// The sets of images that are to share a page. Every image is in one at least.
    pub fn clusters(&self, animations_together: bool) -> Vec<Vec<usize>> {
        if !animations_together {
            return (0..self.images.len()).map(|image| vec![image]).collect();
        }
        let mut clusters = vec![Vec::new(); self.all.len()];
        for (frame, leader) in self.all.iter().zip(self.leaders()) {
            clusters[leader].push(frame.image);
        }
        for cluster in &mut clusters {
            cluster.sort_unstable();
            cluster.dedup();
        }
        clusters.retain(|cluster| !cluster.is_empty());
        clusters
    }

    pub fn check_fit(&self, layout: &Layout) -> Result<(), Vec<Diagnostic>> {
        let (most, room) = (layout.side(), layout.side().saturating_sub(2 * layout.extrude));
        let error = |frame: &Frame| {
            let extruded = if layout.extrude > 0 { " with its `extrude`" } else { "" };
            let message =
                format!("at {}×{} it does not fit{extruded} on a page of {most}×{most}", frame.trim.w, frame.trim.h);
            let error = Diagnostic::error("sprite_too_large", message).with_path(frame.source);
            error.with_help(
                "raise `max_size`, or move it to an Image block: whypack never clips or shrinks a sprite to fit",
            )
        };
        let errors: Vec<_> = self.all.iter().filter(|frame| frame.trim.w.max(frame.trim.h) > room).map(error).collect();
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }
}
