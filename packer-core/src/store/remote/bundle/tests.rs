use std::sync::Arc;

use super::*;
use crate::content::Made;

const ID: Id = Id(Hash([7; 32]));

fn blob(bytes: &[u8]) -> Piece {
    Piece::Blob { hash: Hash::of(bytes), size: bytes.len() as u64 }
}

fn made(id: &str, pieces: &[Piece]) -> Arc<Made> {
    Arc::new(Made { id: id.into(), content: Content::join(pieces.to_vec()), about: String::new() })
}

/// A sound bundle, after `change`. Its output joins a blob inside it, a listed one and an input.
fn bundle(change: impl FnOnce(&mut GroupEntry)) -> Vec<u8> {
    let outputs = vec![made("ui.png", &[blob(b"inside"), Piece::Zeros(10), blob(b"listed"), blob(b"given")])];
    let mut entry = GroupEntry { name: "ui".into(), id: ID, trace: Hash::of(b"trace"), outputs, ..Default::default() };
    change(&mut entry);
    let items = vec![Item { id: ID, time: 0, entry: Entry::Group(entry) }];
    Bundle { id: ID, items, inside: vec![b"inside".into(), b"trace".into()] }.encode()
}

fn decode(bytes: &[u8], listing: Listing) -> Result<Bundle, &'static str> {
    let group = GroupInfo { name: "ui".into(), inputs: Arc::new([(Hash::of(b"given"), 5)].into()), listing };
    let wanted = Wanted::group(ID, &group);
    let listed = [(Hash::of(b"listed"), Object { sha256: Hash::default(), size: 6 })].into();
    Bundle::decode(bytes, ID, &[wanted], &listed).map(|(bundle, _)| bundle)
}

fn refusal(change: impl FnOnce(&mut GroupEntry)) -> Option<&'static str> {
    decode(&bundle(change), Listing::AtLeast { ids: vec!["ui.png".into()], prefix: "ui".into() }).err()
}

#[test]
fn a_sound_bundle_is_taken() {
    assert_eq!(refusal(|entry| entry.outputs.insert(0, made("ui-1.png", &[]))), None);
}

#[test]
fn an_unsafe_id_is_refused_even_from_a_step_that_lists_nothing() {
    for id in ["../x", "/etc/x", "a/../../x", "a\\b", ".whypack-ledger", "", "e\u{301}", "a\u{1b}[2J"] {
        let refused = decode(&bundle(|entry| entry.outputs = vec![made(id, &[])]), Listing::Unknown).err();
        assert_eq!(refused, Some("a record names an output that its step cannot make"), "{id:?}");
    }
}

#[test]
fn ids_must_be_those_that_the_step_lists() {
    assert!(refusal(|entry| entry.outputs.insert(0, made("index.html", &[]))).is_some());
    assert!(refusal(|entry| entry.outputs.push(made("ui.png", &[]))).is_some());
    assert!(refusal(|entry| entry.outputs.clear()).is_some());
}

#[test]
fn a_record_of_another_group_is_refused() {
    assert_eq!(refusal(|entry| entry.id = Id::default()), Some(OTHER));
    assert_eq!(refusal(|entry| entry.name = "other".into()), Some(OTHER));
}

#[test]
fn pieces_must_be_at_hand_with_the_sizes_that_they_claim() {
    let sized = |bytes: &[u8], size| Piece::Blob { hash: Hash::of(bytes), size };
    let lies = [sized(b"inside", 7), sized(b"listed", 5), sized(b"given", u64::MAX), sized(b"given", 0)];
    for piece in lies.into_iter().chain([blob(b"a secret source"), Piece::Zeros(u32::MAX)]) {
        assert_eq!(refusal(|entry| entry.outputs = vec![made("ui.png", &[piece])]), Some("a record does not add up"));
    }
    assert!(refusal(|entry| Arc::get_mut(&mut entry.outputs[0]).unwrap().content.size += 1).is_some());
    assert!(refusal(|entry| Arc::get_mut(&mut entry.outputs[0]).unwrap().content.hash = Hash::default()).is_some());
    assert!(refusal(|entry| entry.trace = Hash::default()).is_some());
    assert!(refusal(|entry| entry.micros = u64::MAX).is_some());
}

#[test]
fn a_warning_can_neither_fail_the_build_nor_steer_the_terminal() {
    let with = |diagnostic| refusal(|entry| entry.warnings = Warnings::new(&[diagnostic]));
    assert_eq!(with(Diagnostic::warning("x", "two\nlines")), None);
    assert!(with(Diagnostic::error("x", "no")).is_some());
    assert!(with(Diagnostic::warning("x", "y").with_help("\u{1b}]0;title\u{7}")).is_some());
}

#[test]
fn no_damage_gets_an_unsafe_id_or_a_false_size_through() {
    let mut rng = fastrand::Rng::with_seed(5);
    let sound = bundle(|_| {});
    let mut taken = 0;
    for _ in 0..20_000 {
        let mut bytes = sound.clone();
        let at = rng.usize(..sound.len());
        let noise: Vec<u8> = (0..rng.u8(..4)).map(|_| [0xff, b'/', b'.', rng.u8(..)][rng.usize(..4)]).collect();
        bytes.splice(at..(at + rng.usize(..4)).min(sound.len()), noise);
        let Ok(bundle) = decode(&bytes, Listing::Unknown) else { continue };
        let Entry::Group(entry) = &bundle.items[0].entry else { panic!("a group was asked for") };
        for made in &entry.outputs {
            assert_eq!((names::unsafe_because(&made.id), made.content.size), (None, 27));
        }
        taken += 1;
    }
    assert!((1..10_000).contains(&taken), "{taken}");
}
