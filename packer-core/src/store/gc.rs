//! Mark and sweep. Whatever changes the store on disk here needs its exclusive lock.
//!
//! Whether GC is due after a build takes one small file to decide, and no walk. If the latest builds alone fill the
//! cap, it waits until the store has grown by a tenth.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use super::pins::{read_uses, write_uses};
use super::record::{Level, Record};
use super::segment::Segment;
use super::{Id, Items, Kind, Layout, Pin, Segments, marks, memos};
use crate::clock::{DAY, Time};
use crate::disk;
use crate::hash::Hash;

#[derive(Clone, Copy)]
pub struct Limits {
    pub size: u64,
    pub age: Time,
}

type ItemSet = HashSet<(Kind, Hash)>;

/// Every record's envelope, and every item's size.
pub struct Census {
    records: BTreeMap<Id, Record>,
    sizes: BTreeMap<(Kind, Hash), u64>,
}

impl Census {
    pub fn of(tier: &dyn Items) -> Self {
        let sizes = tier.sizes();
        let ids = sizes.keys().filter(|(kind, _)| *kind == Kind::Record).map(|&(_, name)| Id(name));
        let records = ids.filter_map(|id| Some((id, Record { entry: Vec::new(), ..tier.record(id)? }))).collect();
        Self { records, sizes }
    }

    /// Marks a record and all under it, and gives the items that were not marked before.
    fn mark(&self, id: Id, marked: &mut ItemSet) -> Vec<(Kind, Hash)> {
        let mut new = Vec::new();
        let mut stack = vec![id];
        while let Some(id) = stack.pop() {
            if let Some(record) = self.records.get(&id).filter(|_| marked.insert((Kind::Record, id.0))) {
                new.push((Kind::Record, id.0));
                new.extend(record.blobs.iter().map(|&hash| (Kind::Blob, hash)).filter(|&blob| marked.insert(blob)));
                stack.extend(&record.children);
            }
        }
        new
    }

    fn size(&self, items: &[(Kind, Hash)]) -> u64 {
        items.iter().filter_map(|item| self.sizes.get(item)).sum()
    }

    /// The bytes and the number of whole states of each block, in order. What two share counts for the first.
    pub fn by_owner(&self, owners: &[u64]) -> Vec<(u64, u64)> {
        let mut owned = BTreeMap::<u64, Vec<_>>::new();
        for (id, record) in &self.records {
            owned.entry(record.owner).or_default().push((id, record));
        }
        let mut marked = ItemSet::new();
        let of = |owner: &u64| {
            let own = owned.get(owner).into_iter().flatten().copied();
            let states = own.clone().filter(|(_, record)| record.level == Level::Block).count() as u64;
            (own.map(|(&id, _)| self.size(&self.mark(id, &mut marked))).sum(), states)
        };
        owners.iter().map(of).collect()
    }

    /// The items that GC would drop from a tier that only one project uses.
    pub(super) fn unwanted(&self, pin: &Pin, limits: Limits) -> Vec<(Kind, Hash)> {
        let kept = self.choose(std::slice::from_ref(pin), &BTreeMap::new(), limits, pin.time);
        self.sizes.keys().filter(|item| !kept.contains(item)).copied().collect()
    }

    /// What stays: all that is pinned, and then the most recently used records that fit the limits.
    fn choose(&self, pins: &[Pin], uses: &BTreeMap<Id, Time>, limits: Limits, now: Time) -> ItemSet {
        let mut kept = ItemSet::new();
        let pinned = pins.iter().flat_map(|pin| &pin.records);
        let mut size: u64 = pinned.map(|&id| self.size(&self.mark(id, &mut kept))).sum();
        let used = |(&id, record): (&Id, &Record)| (record.time.max(uses.get(&id).copied().unwrap_or(0)).min(now), id);
        let mut order: Vec<_> = self.records.iter().map(used).collect();
        order.sort_unstable_by_key(|&(time, id)| Reverse((time, self.records[&id].level as u8)));
        let retention: BTreeMap<_, _> = pins.iter().flat_map(|pin| &pin.retention).map(|it| (it.owner, it)).collect();
        let mut states = BTreeMap::<u64, u32>::new();
        for (time, id) in order {
            let record = &self.records[&id];
            let own = retention.get(&record.owner);
            if now - time > own.and_then(|own| own.age).unwrap_or(limits.age) {
                continue;
            }
            if let Some(most) = own.and_then(|own| own.states) {
                // Under a limit on states, a group or an action stays only as part of one.
                let count = states.entry(record.owner).or_default();
                *count += u32::from(record.level == Level::Block);
                if record.level != Level::Block || *count > most {
                    continue;
                }
            }
            let new = self.mark(id, &mut kept);
            size += self.size(&new);
            if size > limits.size && !new.is_empty() {
                new.iter().for_each(|item| _ = kept.remove(item));
                break;
            }
        }
        kept
    }
}

/// When the newest record in a tier was made.
pub(super) fn newest(tier: &dyn Items) -> Time {
    Census::of(tier).records.values().map(|record| record.time).max().unwrap_or(Time::MIN)
}

/// When GC last ran, and the store's size after it.
fn last_run(layout: &Layout) -> PathBuf {
    layout.folder().join("collected")
}

/// Whether GC should run by itself, for a store of `size` bytes. It reads one small file.
pub fn is_due(layout: &Layout, size: u64, cap: u64, now: Time) -> bool {
    match disk::load::<(Time, u64)>(&last_run(layout)) {
        // When pinned results alone are over the cap, GC must not run after every build.
        Ok((time, left)) => {
            now.abs_diff(time) > 7 * DAY as u64 || size > cap.max(left.saturating_add(cap.max(left) / 10))
        }
        Err(_) => disk::save(&last_run(layout), &(now, 0u64)).is_ok() && size > cap,
    }
}

/// Removes what is past the limits, and gives the store's size before and after.
pub fn collect(layout: &Layout, limits: Limits, now: Time) -> io::Result<(u64, u64)> {
    let segments = Segments::open(&layout.segments(), true);
    let before = segments.size();
    let mut pins = Vec::new();
    for path in disk::list(&layout.pins()) {
        let alive = |pin: &Pin| Path::new(&pin.project).exists() || now.saturating_sub(pin.time) <= limits.age;
        match disk::load(&path).ok().filter(|pin| alive(pin) && !disk::is_draft(&path)) {
            Some(pin) => pins.push(pin),
            None => disk::remove(&path)?,
        }
    }
    let mut uses = read_uses(layout);
    let kept = Census::of(&segments).choose(&pins, &uses, limits, now);
    let is_kept = |kind, name| kept.contains(&(kind, name));
    let mut mixed = Vec::new();
    let mut seen = BTreeMap::<_, u32>::new();
    for item in segments.list().iter().flat_map(|segment| segment.items()) {
        *seen.entry((item.kind, item.name)).or_default() += 1;
    }
    for segment in segments.list() {
        // What is wholly dead goes first, which makes room on a full disk for rewriting the rest.
        if !segment.items().any(|item| is_kept(item.kind, item.name)) {
            disk::remove(&segment.path)?;
        } else if segment.items().any(|item| !is_kept(item.kind, item.name) || seen[&(item.kind, item.name)] > 1) {
            mixed.push(segment);
        }
    }
    leftovers(layout).iter().try_for_each(|path| disk::remove(path))?;
    segments.rewrite(&mixed, is_kept)?;
    uses.retain(|id, _| is_kept(Kind::Record, id.0));
    write_uses(layout, uses)?;
    let after = Segments::open(&layout.segments(), false).size();
    // Memos only save time, so they get the room that results leave.
    let retention = pins.iter().flat_map(|pin| &pin.retention);
    let emptied: Vec<u64> = retention.filter(|it| it.states == Some(0)).map(|it| it.owner).collect();
    memos::collect(&layout.memos(), Limits { size: limits.size.saturating_sub(after), ..limits }, &emptied, now)?;
    disk::save(&last_run(layout), &(now, after))?;
    Ok((before, after))
}

/// Temporary files. Under the exclusive lock, they are all from commands that were killed.
pub fn leftovers(layout: &Layout) -> Vec<PathBuf> {
    let folders = [layout.folder().to_owned(), layout.segments(), layout.pins(), layout.marks(), layout.memos()];
    folders.iter().flat_map(|folder| disk::list(folder)).filter(|path| disk::is_draft(path)).collect()
}

/// The store's files that fail a checksum or a hash. With `repair`, all that is whole in them is kept.
pub fn audit(layout: &Layout, now: Time, repair: bool) -> io::Result<Vec<PathBuf>> {
    let has_index = |path: &Path| matches!(disk::open(path).and_then(|file| Segment::read(path, &file)), Ok(Some(_)));
    let mut damaged = disk::list(&layout.segments());
    damaged.retain(|path| Segment::is_one(path) && !has_index(path));
    let pins = disk::list(&layout.pins()).into_iter().filter(|path| !disk::is_draft(path));
    damaged.extend(pins.filter(|path| disk::load::<Pin>(path).is_err()));
    if disk::load::<(Time, u64)>(&last_run(layout)).is_err_and(|why| why != disk::Unusable::Absent) {
        damaged.push(last_run(layout));
    }
    let segments = Segments::open(&layout.segments(), repair);
    let mut flawed = segments.list();
    flawed.retain(|segment| !segments.is_whole(segment));
    if repair {
        damaged.iter().try_for_each(|path| disk::remove_all(path))?;
        segments.rewrite(&flawed, |_, _| true)?;
    }
    damaged.extend(flawed.iter().map(|segment| segment.path.clone()));
    damaged.extend(marks::audit_marks(&layout.marks(), now, repair));
    Ok(damaged)
}
