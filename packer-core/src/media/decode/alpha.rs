//! Fourth channels that a header and its pixels disagree about.

use super::{Decoding, MediaError, Pixels};

/// Whether the fourth channel is all 0 or all 255, as writers leave one that means nothing.
pub fn is_padding(image: &Pixels) -> bool {
    [0, 255].iter().any(|&fill| image.as_rgba().iter().all(|pixel| pixel[3] == fill))
}

pub fn make_opaque(image: &mut Pixels) {
    for pixel in image.as_rgba_mut() {
        pixel[3] = 255;
    }
}

/// Makes an image opaque whose header says that it has no alpha. A fourth channel that is no padding is a loss.
pub fn discard(image: &mut Pixels, decoding: &mut Decoding) {
    if !is_padding(image) {
        decoding.lose(unclear("its header says that it has no alpha, so its fourth channel is left out"));
    }
    make_opaque(image);
}

/// Makes an image opaque that has colour and would show none of it: its writer declared alpha and never filled it.
pub fn mend_unfilled(image: &mut Pixels, decoding: &mut Decoding) {
    let is_unseen = image.as_rgba().iter().all(|pixel| pixel[3] == 0);
    let has_detail = || image.as_rgba().windows(2).any(|pair| pair[0] != pair[1]);
    if decoding.srgb && is_unseen && has_detail() {
        decoding.lose(unclear("its alpha is 0 everywhere, so it is taken to be opaque"));
        make_opaque(image);
    }
}

pub fn unclear(message: &str) -> MediaError {
    MediaError::new("alpha_unclear", message).with_help("save it as PNG, where alpha has one meaning")
}
