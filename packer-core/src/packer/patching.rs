//! `patch` and `apply`: from two packs to an update, and from a pack and its updates to the newer pack.

use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use packer_reader::{Pack, Patch};
use schemars::JsonSchema;
use serde::Serialize;

use crate::disk::{self, Draft};
use crate::patch::StoredPack;
use crate::report::SCHEMA;
use crate::{Diagnostic, Error};

/// What `patch` or `apply` wrote.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Patched {
    /// The version of this format: 1.
    pub schema: u32,
    /// Always true: a failure writes nothing.
    pub ok: bool,
    /// The bytes of the file that was written.
    pub size: u64,
    /// The bytes of the new pack.
    pub pack_size: u64,
    /// The assets that only the new pack has.
    pub added: Vec<String>,
    /// The assets that have other bytes in it.
    pub changed: Vec<String>,
    /// The assets that only the old pack has.
    pub removed: Vec<String>,
}

impl Patched {
    fn new(old: &Pack, new: &Pack, size: u64, pack_size: u64) -> Self {
        let only_in = |one: &Pack, other: &Pack| {
            one.assets().iter().filter(|it| other.asset(&it.name).is_none()).map(|it| it.name.clone()).collect()
        };
        let changed = new.assets().iter().filter(|it| old.asset(&it.name).is_some_and(|old| old.hash != it.hash));
        let changed = changed.map(|asset| asset.name.clone()).collect();
        Self {
            schema: SCHEMA,
            ok: true,
            size,
            pack_size,
            added: only_in(new, old),
            changed,
            removed: only_in(old, new),
        }
    }
}

/// Writes the patch that turns one pack into another, once it has been seen to do so.
pub fn patch(old: &Path, new: &Path, output: &Path) -> Result<Patched, Error> {
    refuse_to_replace(output, b"WPAT", "patch")?;
    let base = StoredPack::open(old)?;
    let target = StoredPack::open(new)?;
    let bytes = crate::patch::write(&base, &target)?;
    let tried = Patch::from_bytes(bytes.clone()).and_then(|patch| Pack::open(old)?.patched(patch));
    tried.and_then(|pack| pack.write_to(io::sink())).map_err(|cause| {
        Diagnostic::error("bad_patch", cause).with_help("if neither pack was being written, please report this")
    })?;
    disk::replace(&disk::absolute(output), &bytes).map_err(|cause| Diagnostic::io("write", output, &cause))?;
    Ok(Patched::new(&base.pack, &target.pack, bytes.len() as u64, target.size))
}

/// Writes the pack that these patches, in order, make of another. `output` may be that pack.
pub fn apply(pack: &Path, patches: &[PathBuf], output: &Path) -> Result<Patched, Error> {
    refuse_to_replace(output, b"WPAK", "pack")?;
    let open = || Pack::open(pack).map_err(|cause| Diagnostic::error("bad_pack", cause).with_path(pack.display()));
    let mut new = open()?;
    for path in patches {
        new = Patch::open(path).and_then(|patch| new.patched(patch)).map_err(|cause| refusal(cause, path))?;
    }
    let unwritable = |cause| Diagnostic::io("write", output, &cause);
    let place = disk::absolute(output);
    let folder = place.parent().unwrap_or(&place);
    let draft = disk::create_folder(folder).and_then(|()| Draft::new(folder)).map_err(unwritable)?;
    let mut writer = BufWriter::new(&draft.file);
    new.write_to(&mut writer).map_err(|cause| match cause {
        packer_reader::Error::Io(cause) => unwritable(cause),
        other => refusal(other, patches.last().map_or(pack, PathBuf::as_path)),
    })?;
    writer.flush().map_err(unwritable)?;
    drop(writer);
    let size = draft.file.metadata().map_err(unwritable)?.len();
    let patched = Patched::new(&open()?, &new, size, size);
    // Windows replaces no file that is open.
    drop(new);
    draft.close().keep(&place).map_err(unwritable)?;
    Ok(patched)
}

fn refusal(cause: packer_reader::Error, patch: &Path) -> Diagnostic {
    match cause {
        packer_reader::Error::Io(cause) => Diagnostic::io("read", patch, &cause),
        packer_reader::Error::WrongBase { .. } => Diagnostic::error("wrong_base", cause)
            .with_path(patch.display())
            .with_help("give the pack that it was made from, or the patches that lead to that one before it"),
        _ => Diagnostic::error("bad_patch", cause).with_path(patch.display()),
    }
}

/// A slip in `-o` must not cost a file of another kind.
fn refuse_to_replace(output: &Path, magic: &[u8; 4], kind: &str) -> Result<(), Error> {
    let mut start = Vec::new();
    let is_other =
        disk::open(output).and_then(|file| file.take(4).read_to_end(&mut start)).is_ok_and(|count| count > 0);
    if is_other && start != magic {
        let error = Diagnostic::error("not_owned", format!("there is a file of this name already, which is no {kind}"));
        return Err(Error::usage(error.with_path(output.display()).with_help("choose another name, or delete it")));
    }
    Ok(())
}
