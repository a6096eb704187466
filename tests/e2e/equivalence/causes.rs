//! Which of the changes between two states shape an output, found by building the states between them.
//!
//! - A change **must** be named if reverting it alone changes the output's bytes or existence.
//! - A change **may** be named if applying it alone or reverting it alone does.
//!
//! For an output that is gone only existence counts, so an edit to what was removed anyway is no cause. Each exception
//! to the two rules is a method here, with its reason.

use std::collections::BTreeSet;

use super::clean::CleanBuilds;
use super::game::Block;
use super::state::{Change, State};

/// The settings of an atlas that its layout reads. GPU formats align sprites, and PixiJS keeps an animation together,
/// whose frames are found by their names.
const LAYOUT_SETTINGS: &[&str] = &[
    "padding",
    "extrude",
    "rotate",
    "max_size",
    "power_of_two",
    "tries",
    "formats",
    "sheet",
    "animations",
    "frame_names",
];

/// The settings of an atlas that reach its layout as the sizes of sprites.
const SPRITE_SETTINGS: &[&str] = &["trim", "trim_margin", "source_scale"];

/// Who looks at an output.
#[derive(Clone, Copy, PartialEq)]
pub enum Viewer {
    /// Sees the bytes in the output folder.
    User,
    /// Takes it as input, so sees its `meta` too, whether it is published or not.
    Block,
}

#[derive(PartialEq)]
enum View {
    /// The state cannot be built.
    Unknown,
    Absent,
    Present {
        hash: blake3::Hash,
        meta: Option<String>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Same,
    Added,
    Changed,
    Removed,
}

/// What an experiment did to the output.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    None,
    Some,
    Unknown,
}

/// One output, between two states.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub clean: &'a CleanBuilds,
    pub old: &'a State,
    pub new: &'a State,
    pub block: &'static Block,
    pub id: &'a str,
    pub viewer: Viewer,
}

impl Subject<'_> {
    pub fn changes(&self) -> BTreeSet<Change> {
        self.old.changes_to(self.new)
    }

    pub fn outcome(&self) -> Outcome {
        match (self.view(self.old), self.view(self.new)) {
            (old, new) if old == new => Outcome::Same,
            (View::Absent, _) => Outcome::Added,
            (_, View::Absent) => Outcome::Removed,
            _ => Outcome::Changed,
        }
    }

    pub fn must_name(&self, change: &Change) -> bool {
        self.effect(self.new, &self.new.taking([change], self.old)) == Effect::Some
            && !self.is_cancelled(change)
            && !self.only_shapes_newcomers(change)
    }

    pub fn may_name(&self, change: &Change) -> bool {
        self.is_shaped_by(change) || self.is_read_by_last_action(change) || self.is_shaped_through_layout(change)
    }

    /// Whether the causes of an input's change, taken together, shape this output too.
    pub fn may_name_together(&self, changes: &BTreeSet<Change>) -> bool {
        self.effects(changes) != [Effect::None; 2] || changes.iter().any(|change| self.is_shaped_through_layout(change))
    }

    fn view(&self, state: &State) -> View {
        let Some(outputs) = self.clean.of(state) else { return View::Unknown };
        match (outputs.get(self.id), self.viewer) {
            (Some(made), Viewer::Block) => View::Present { hash: made.hash, meta: Some(made.meta.clone()) },
            (Some(made), Viewer::User) if state.publishes(self.block.name) => {
                View::Present { hash: made.hash, meta: None }
            }
            _ => View::Absent,
        }
    }

    fn effect(&self, one: &State, other: &State) -> Effect {
        match (self.view(one), self.view(other)) {
            (View::Unknown, _) | (_, View::Unknown) => Effect::Unknown,
            (View::Present { .. }, View::Present { .. }) if self.outcome() == Outcome::Removed => Effect::None,
            (one, other) if one == other => Effect::None,
            _ => Effect::Some,
        }
    }

    /// The effects of reverting these changes alone and of applying them alone. The second costs a build, and is
    /// taken to be the same if the first is enough.
    fn effects(&self, changes: &BTreeSet<Change>) -> [Effect; 2] {
        match self.effect(self.new, &self.new.taking(changes, self.old)) {
            Effect::Some => [Effect::Some; 2],
            reverted => [reverted, self.effect(self.old, &self.old.taking(changes, self.new))],
        }
    }

    fn is_shaped_by(&self, change: &Change) -> bool {
        let effects = self.effects(&BTreeSet::from([change.clone()]));
        if effects.contains(&Effect::Some) {
            return true;
        }
        if !effects.contains(&Effect::Unknown) {
            return false;
        }
        // Some settings cannot be parted, as `Indexed4` and `palette`, so the block's are tried as one.
        let mut together = self.changes();
        together.retain(|other| matches!(other, Change::Setting { block, .. } if *block == change.block()));
        self.effects(&together) != [Effect::None; 2]
    }

    /// Two changes that undo each other are no cause. A renamed sprite is one added and one removed, and its page may
    /// see neither.
    fn is_cancelled(&self, change: &Change) -> bool {
        let cancels = |other| self.effect(self.new, &self.new.taking([change, other], self.old)) == Effect::None;
        self.changes().iter().any(cancels)
    }

    /// What is new has no earlier settings to differ from. So a change that matters only to sources that were just
    /// added, or to a block that was just published, need not be named beside that.
    fn only_shapes_newcomers(&self, change: &Change) -> bool {
        let mut arrivals = self.changes();
        arrivals.retain(|arrival| match arrival {
            Change::Source(path) => !self.old.sources.contains_key(path),
            Change::Setting { block, name } => *name == "publish" && self.new.publishes(block),
        });
        if arrivals.is_empty() || arrivals.contains(change) {
            return false;
        }
        let without = self.new.taking(&arrivals, self.old);
        self.effect(&without, &without.taking([change], self.old)) == Effect::None
    }

    /// What the action that gives the bytes reads may have had no effect this time, as a higher Zstd level on noise.
    /// Only running it again without that change could tell.
    fn is_read_by_last_action(&self, change: &Change) -> bool {
        if self.outcome() == Outcome::Removed || change.block() != self.block.name {
            return false;
        }
        let block = self.block;
        let may_use_zstd = |state: &State| matches!(state.value(block.name, "codec"), None | Some("Zstd"));
        let may_shrink = |state: &State| state.value(block.name, "max_size").is_some();
        match change {
            Change::Source(path) if path == "colors.hex" => self.id.ends_with(".idx4"),
            // One action reads a sprite's source and trims it, so either may be why its frame has another size.
            Change::Source(_) if block.step == "Atlas" => {
                let is_trim = |other: &Change| matches!(other, Change::Setting { block: its, name: "trim" | "trim_margin" } if *its == block.name);
                self.is_own_sprite(change) && (self.changes().iter().any(is_trim) || self.is_read_as_twin(change))
            }
            Change::Source(path) => stem(path) == stem(self.id),
            Change::Setting { name, .. } => match (block.step, *name) {
                ("Pack", "codec" | "preload") | ("Image", "max_size") => true,
                ("Image", "premultiply") => !self.id.ends_with(".jpg") && !self.id.ends_with(".idx4"),
                ("Image", "filter") => may_shrink(self.old) || may_shrink(self.new),
                ("Pack", "level") => may_use_zstd(self.old) || may_use_zstd(self.new),
                ("Atlas", "format" | "animations") => is_sheet(block, self.id),
                ("Atlas", "bleed" | "colors") => is_picture(self.id),
                // One action reads a sprite's source and trims it.
                ("Atlas", "trim" | "trim_margin") => self.changes().iter().any(|other| self.is_own_sprite(other)),
                _ => false,
            },
        }
    }

    /// A page reads the first of several identical sprites, though another would have done as well.
    fn is_read_as_twin(&self, change: &Change) -> bool {
        let Change::Source(path) = change else { return false };
        let is_first_twin = |state: &&State| {
            let mut later = state.sources.iter().filter(|(other, _)| *other > path && self.is_in_group(other));
            later.any(|(_, bytes)| state.sources.get(path) == Some(bytes))
        };
        is_picture(self.id) && [self.old, self.new].iter().any(is_first_twin)
    }

    fn is_own_sprite(&self, change: &Change) -> bool {
        matches!(change, Change::Source(path) if change.block() == self.block.name && self.is_in_group(path))
    }

    /// A layout is one function of all its inputs. When they shape an output together, each may be named.
    fn is_shaped_through_layout(&self, change: &Change) -> bool {
        // A layout removes no page but a later one, such as `orcs-1.png`.
        let is_beyond_layout = self.outcome() == Outcome::Removed && !self.id.contains('-');
        if self.block.step != "Atlas" || is_beyond_layout || !self.alters_layout_input(change) {
            return false;
        }
        let mut together = self.changes();
        together.retain(|other| self.alters_layout_input(other));
        self.effects(&together) != [Effect::None; 2]
    }

    fn alters_layout_input(&self, change: &Change) -> bool {
        match change {
            // Each scale has a layout of its own, so a new scale differs through it.
            Change::Setting { block, name: "scales" } if *block == self.block.name => self.id.contains('@'),
            Change::Setting { block, name } if *block == self.block.name && !SPRITE_SETTINGS.contains(name) => {
                LAYOUT_SETTINGS.contains(name)
            }
            // The sprites, their sizes and which of them are alike all show in the sheets.
            _ => [(self.new, self.old), (self.old, self.new)]
                .into_iter()
                .any(|(from, to)| self.sheets(from) != self.sheets(&from.taking([change], to))),
        }
    }

    /// The hashes of the sheets of this output's atlas.
    fn sheets(&self, state: &State) -> Option<Vec<blake3::Hash>> {
        let mut hashes = Vec::new();
        for (id, made) in self.clean.of(state)?.iter() {
            if made.block.name == self.block.name && is_sheet(made.block, id) && self.is_in_group(id) {
                hashes.push(made.hash);
            }
        }
        Some(hashes)
    }

    fn is_in_group(&self, id: &str) -> bool {
        self.block.group(id) == self.block.group(self.id)
    }
}

fn stem(path: &str) -> &str {
    path.split(['.', '@']).next().unwrap()
}

fn is_picture(id: &str) -> bool {
    id.ends_with(".png") || id.ends_with(".ktx2") || id.ends_with(".ktx")
}

pub fn is_sheet(block: &Block, id: &str) -> bool {
    block.step == "Atlas" && !is_picture(id)
}
