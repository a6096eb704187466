//! C's `qsort`, with equal items left in their order.

use std::ffi::{c_int, c_void};

type Compare = unsafe extern "C" fn(*const c_void, *const c_void) -> c_int;

/// By binary insertion: libvorbis sorts few items, but for a codebook's entries, which are mostly in order. It asks no
/// more of `compare` than an answer, where Rust's own sort may panic on the NaN of a damaged file.
///
/// # Safety
/// `items` must point at `count` items of `size` bytes each, which `compare` can read.
#[unsafe(no_mangle)]
unsafe extern "C" fn whypack_stable_sort(items: *mut u8, count: usize, size: usize, compare: Compare) {
    if count < 2 {
        return;
    }
    // SAFETY: the caller vouches for this range.
    let items = unsafe { std::slice::from_raw_parts_mut(items, count * size) };
    for next in 1..count {
        let item = |index: usize| items[index * size..].as_ptr().cast();
        let mut place = 0;
        let mut end = next;
        while place < end {
            let middle = place.midpoint(end);
            // SAFETY: both are whole items, in their places.
            if unsafe { compare(item(middle), item(next)) } > 0 {
                end = middle;
            } else {
                place = middle + 1;
            }
        }
        items[place * size..(next + 1) * size].rotate_right(size);
    }
}

#[test]
fn equal_items_keep_their_order() {
    unsafe extern "C" fn by_first_byte(a: *const c_void, b: *const c_void) -> c_int {
        // SAFETY: each points at an item of two bytes.
        unsafe { c_int::from(*a.cast::<u8>()) - c_int::from(*b.cast::<u8>()) }
    }
    let mut items = *b"b1a2c3a4b5";
    // SAFETY: there are five items of two bytes.
    unsafe { whypack_stable_sort(items.as_mut_ptr(), 5, 2, by_first_byte) };
    assert_eq!(&items, b"a2a4b1b5c3");
}
