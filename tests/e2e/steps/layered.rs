//! What psd-tools and pyora make of such files is compared in `tests/outside/test_layered.py`.

use super::*;

/// A Photoshop document of 2×1 in RGB with no layers, whose picture is not packed.
fn document_with(resources: &[u8]) -> Vec<u8> {
    let head = b"8BPS\0\x01\0\0\0\0\0\0\0\x03\0\0\0\x01\0\0\0\x02\0\x08\0\x03\0\0\0\0";
    let length = (resources.len() as u32).to_be_bytes();
    [head, &length[..], resources, &[0; 6], &[1, 2, 3, 4, 5, 6]].concat()
}

#[test]
fn a_photoshop_document_is_a_source_like_any_other() {
    let game = project("Image()");
    game.write("assets/a.psd", document_with(&[])).build(&[]);
    assert_eq!(picture(&game, "a.png"), row(&[[1, 3, 5, 255], [2, 4, 6, 255]]));
}

#[test]
fn a_file_that_was_saved_with_no_picture_says_how_to_save_it() {
    let no_merged_data = b"8BIM\x04\x21\0\0\0\0\0\x06\0\0\0\x01\0\0";
    let mut archive = fixture("title/emblem.ora");
    for at in 0..archive.len() {
        if archive[at..].starts_with(b"mergedimage") {
            archive[at] = b'n';
        }
    }
    for (name, bytes, advice) in [("a.psd", document_with(no_merged_data), "Maximize"), ("a.ora", archive, "save")] {
        let report = project("Image()").write(&format!("assets/{name}"), bytes).run(&["build", "--json"]).report();
        assert_eq!(report.codes(), ["no_merged_picture"]);
        assert!(report["diagnostics"][0]["help"].as_str().unwrap().contains(advice), "{}", report.0);
    }
}

#[test]
fn no_cut_through_a_file_is_a_crash_or_a_picture() {
    let game = project("Image()");
    let mut count = 0;
    for (extension, whole) in [("psd", document_with(&[])), ("ora", fixture("title/emblem.ora"))] {
        for length in (0..whole.len()).step_by(whole.len() / 40) {
            game.write(&format!("assets/{extension}{length}.{extension}"), &whole[..length]);
            count += 1;
        }
    }
    let report = game.run(&["build", "--json"]).exits(1).report();
    assert!(report.codes().len() == count && !report.codes().contains(&"crash"), "{}", report["diagnostics"]);
}
