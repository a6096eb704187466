//! The frames of an atlas at one scale, and the distinct images among them.

use std::collections::HashMap;
use std::sync::Arc;

use super::Atlas;
use super::animations::{self, Animation};
use super::layout::{Layout, Placed};
use super::page::Layer;
use super::prepared::Prepared;
use super::sprite::Sprite;
use crate::content::Content;
use crate::media::Rect;
use crate::media::resize::NineSlice;
use crate::step::{Input, Task};
use crate::steps::picture::{Encoding, Slices};
use crate::{Diagnostic, trace};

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
    pub slices: Option<Slices>,
}

pub struct Frames<'a> {
    pub all: Vec<Frame<'a>>,
    pub animations: Vec<Animation>,
    /// For each image, the frames that have it.
    images: Vec<Vec<usize>>,
    pub sprites: &'a [Prepared<'a>],
}

impl<'a> Frames<'a> {
    pub fn new(sprites: &'a [Prepared<'a>]) -> Result<Self, Vec<Diagnostic>> {
        let mut frames = Self { all: Vec::new(), animations: animations::find(sprites), images: Vec::new(), sprites };
        let mut known = HashMap::new();
        let mut errors = Vec::new();
        for (index, Prepared { member, sprite, companions }) in sprites.iter().enumerate() {
            let own: &Atlas = member.input.settings();
            let source = member.input.name();
            let Sprite { shape, .. } = sprite.facts;
            let set = own.borders.map(<[u32; 4]>::from);
            if set.is_some_and(|borders| NineSlice::new(borders, shape.source).borders() != borders) {
                let message = format!("its `borders` overlap: it is only {}×{}", shape.source.0, shape.source.1);
                errors.push(Diagnostic::error("bad_setting", message).with_path(source));
            }
            for (part, frame) in sprite.facts.frames.iter().enumerate() {
                // Frames share a place only if they are alike on the companions' pages too.
                let beside: Vec<_> = companions.iter().map(|it| Some(it.as_ref()?.parts[part].hash)).collect();
                let image = *known.entry((sprite.parts[part].hash, beside)).or_insert(frames.images.len());
                if image == frames.images.len() {
                    frames.images.push(Vec::new());
                }
                frames.images[image].push(frames.all.len());
                let name = match sprite.facts.number_of(part) {
                    Some(number) => format!("{}#{number}", member.name.text),
                    None => member.name.text.clone(),
                };
                frames.all.push(Frame {
                    name,
                    source,
                    sprite: index,
                    part,
                    image,
                    size: shape.size,
                    trim: frame.trim,
                    duration_ms: own.duration_ms.or(frame.info.duration_ms),
                    pivot: own.pivot.or(frame.info.pivot).map(|pivot| shape.pivot(pivot)),
                    slices: set.or(frame.info.borders).map(|borders| shape.slices(borders, frame.info.content)),
                });
            }
        }
        errors.extend(frames.clashes());
        for animation in &mut frames.animations {
            let set = |&frame: &usize| sprites[frames.all[frame].sprite].member.input.settings::<Atlas>().looping;
            animation.looping = animation.frames.iter().find_map(set).unwrap_or(animation.looping);
        }
        if errors.is_empty() { Ok(frames) } else { Err(errors) }
    }

    /// An error for each source that has a frame of the same name as an earlier one's.
    fn clashes(&self) -> Vec<Diagnostic> {
        let mut owners = HashMap::with_capacity(self.all.len());
        let mut errors = Vec::new();
        for frame in &self.all {
            let owner = *owners.entry(&*frame.name).or_insert(frame.source);
            if owner != frame.source {
                let message = format!("a frame of {owner} has this name too: `{}`", frame.name);
                let help = "rename one, or keep more of their paths with `frame_names` and `frame_extension`";
                errors.push(Diagnostic::error("name_collision", message).with_path(frame.source).with_help(help));
            }
        }
        errors.dedup_by(|a, b| a.path == b.path);
        errors
    }

    /// The first frame that has this image.
    pub fn with_image(&self, image: usize) -> &Frame<'a> {
        &self.all[self.images[image][0]]
    }

    /// The source of an image's pixels on a layer's page, if it has any there.
    pub fn source_on(&self, image: usize, layer: Layer) -> Option<&'a str> {
        let frame = self.with_image(image);
        match layer {
            Layer::Sprites => Some(frame.source),
            Layer::Companion(kind) => self.sprites[frame.sprite].member.companions[kind].map(|input| input.name()),
        }
    }

    /// Lets a task read an image's pixels for a layer, if it has any.
    pub fn read<'t, A>(&self, task: Task<'t, A>, image: usize, layer: Layer) -> Task<'t, A> {
        let frame = self.with_image(image);
        let Prepared { sprite, companions, .. } = &self.sprites[frame.sprite];
        match layer {
            Layer::Sprites => task.part(sprite, frame.part),
            Layer::Companion(kind) => companions[kind].iter().fold(task, |task, cut| task.part(cut, frame.part)),
        }
    }

    /// A frame's source on a layer, with its pixels in LZ4.
    fn drawn_on(&self, frame: &Frame, layer: Layer) -> Option<(&'a Input, &'a Content)> {
        let Prepared { member, sprite, companions } = &self.sprites[frame.sprite];
        Some(match layer {
            Layer::Sprites => (member.input, &sprite.parts[frame.part]),
            Layer::Companion(kind) => (member.companions[kind]?, &companions[kind].as_ref()?.parts[frame.part]),
        })
    }

    /// What is on a page, for saying whose bytes it has. Where a format's size depends on the pixels, a frame weighs
    /// what it takes when it is compressed alone.
    pub fn on_page(&self, page: &Placed, layer: Layer, encoding: Encoding) -> Vec<(Arc<str>, trace::Sprite)> {
        let mut sprites = Vec::new();
        for place in &page.places {
            let twins = &self.images[place.image];
            for frame in twins.iter().map(|&frame| &self.all[frame]) {
                let Some((source, pixels)) = self.drawn_on(frame, layer) else { continue };
                let Rect { w, h, .. } = frame.trim;
                let (w, h) = if place.turned { (h, w) } else { (w, h) };
                let sprite = trace::Sprite {
                    frame: self.sprites[frame.sprite].sprite.facts.number_of(frame.part).map(|number| number as u32),
                    place: Rect { x: place.x, y: place.y, w, h },
                    pixels: pixels.hash.brief(),
                    weight: if encoding.has_fixed_rate() { u64::from(w) * u64::from(h) } else { pixels.size },
                    sharers: twins.len() as u32,
                };
                sprites.push((source.name.clone(), sprite));
            }
        }
        sprites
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
            let Prepared { sprite, companions, .. } = &self.sprites[frames[0].sprite];
            let tagged: Vec<_> = sprite.facts.tags.iter().map(|tag| &tag.frames).collect();
            let shapes: Vec<_> = frames.iter().map(shape).collect();
            task = task.after_using(sprite, &(&shapes, tagged, sprite.facts.playback.has_still));
            // A companion can part two frames that were twins.
            let twins: Vec<_> = shapes.iter().map(|&(_, _, first, last)| (first, last)).collect();
            task = companions.iter().flatten().fold(task, |task, cut| task.after_using(cut, &twins));
        }
        task
    }

    /// Of each image.
    pub fn sizes(&self) -> Vec<(u32, u32)> {
        (0..self.images.len()).map(|image| self.with_image(image).trim).map(|trim| (trim.w, trim.h)).collect()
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

    /// The frames that fit on no page of a layout.
    pub fn too_large(&self, layout: &Layout) -> impl Iterator<Item = &Frame<'a>> {
        let room = layout.side().saturating_sub(2 * layout.extrude);
        self.all.iter().filter(move |frame| frame.trim.w.max(frame.trim.h) > room)
    }

    pub fn check_fit(&self, layout: &Layout) -> Result<(), Vec<Diagnostic>> {
        let most = layout.side();
        let error = |frame: &Frame| {
            let extruded = if layout.extrude > 0 { " with its `extrude`" } else { "" };
            let message =
                format!("at {}×{} it does not fit{extruded} on a page of {most}×{most}", frame.trim.w, frame.trim.h);
            let error = Diagnostic::error("sprite_too_large", message).with_path(frame.source);
            error.with_help(
                "raise `max_size`, or move it to an Image block: whypack never clips or shrinks a sprite to fit",
            )
        };
        let errors: Vec<_> = self.too_large(layout).map(error).collect();
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }
}
