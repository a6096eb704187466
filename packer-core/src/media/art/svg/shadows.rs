//! A CSS `blur()` or `drop-shadow()` spreads as far as it needs to, but the renderer cuts it off at half the size of its
//! element from each side. Only the renderer's tree knows those sizes, so this loss is found there.

use resvg::usvg::filtra_types::Primitive;
use resvg::usvg::{Group, Node};

use super::ids::Ids;

/// How far a blur is seen, in standard deviations.
const REACH: f32 = 2.0;

/// Whether such an effect is cut off in this group, or in one inside it.
pub fn any_is_cut(group: &Group) -> bool {
    is_cut(group) || group.children().iter().any(|child| matches!(child, Node::Group(inner) if any_is_cut(inner)))
}

fn is_cut(group: &Group) -> bool {
    // A `filter` element states its own region, and every reader cuts there.
    let mut functions = group.filters().iter().filter(|filter| !Ids::is_name(filter.id()));
    functions.any(|filter| {
        let (dx, dy, deviation) = match filter.nodes().first().map(|node| &node.primitive) {
            Some(Primitive::GaussianBlur(blur)) => (0.0, 0.0, blur.std_dev_x),
            Some(Primitive::DropShadow(shadow)) => (shadow.dx, shadow.dy, shadow.std_dev_x),
            _ => return false,
        };
        let Some(bounds) = group.stroke_bounding_box() else { return false };
        let spread = REACH * deviation;
        let region = filter.rect();
        bounds.left() + dx - spread < region.left()
            || bounds.top() + dy - spread < region.top()
            || bounds.right() + dx + spread > region.right()
            || bounds.bottom() + dy + spread > region.bottom()
    })
}
