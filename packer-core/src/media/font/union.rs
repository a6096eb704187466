//! The boundary of what a glyph fills.
//!
//! A variable font, a pixel font and a letter with a cedilla are drawn as shapes that overlap or touch. The edges inside
//! such a glyph would be cracks in a distance field. So each segment is cut where another meets it, and only the pieces
//! with ink on just one side are kept.

use std::collections::BTreeMap;

use super::outline::{Point, Segment};

/// In pixels: points that are closer are one, and ink is looked for this far to a side.
const NEAR: f64 = 1.0 / 4096.0;

/// Runs of segments, each with the ink on the side where `step.cross(offset)` is positive. A run is closed, unless
/// rounding has cost it a piece.
pub fn boundary(segments: &[Segment]) -> Vec<Vec<Segment>> {
    let is_ink = |point: Point| {
        let crossings = segments.iter().filter_map(|segment| segment.crossing(point.y));
        crossings.filter(|&(x, _)| x < point.x).map(|(_, turn)| turn).sum::<i32>() != 0
    };
    // By their ends, which also drops one of two that lie on each other.
    let mut kept = BTreeMap::new();
    for piece in segments.iter().flat_map(|&segment| pieces(segment, segments)) {
        let along = piece.step().direction() * NEAR;
        let aside = Point { x: -along.y, y: along.x };
        let piece = match (is_ink(piece.at(0.5) + aside), is_ink(piece.at(0.5) - aside)) {
            (true, false) => piece,
            (false, true) => Segment { start: piece.end, end: piece.start },
            _ => continue,
        };
        kept.insert((key(piece.start), key(piece.end)), piece);
    }
    let mut runs = Vec::new();
    while let Some(((start, mut end), first)) = kept.pop_first() {
        let mut run = vec![first];
        while end != start {
            let leaving = (end, (i64::MIN, i64::MIN))..=(end, (i64::MAX, i64::MAX));
            let Some((&ends, _)) = kept.range(leaving).next() else { break };
            run.extend(kept.remove(&ends));
            end = ends.1;
        }
        runs.push(run);
    }
    runs
}

/// The offset keeps round numbers, which fonts are full of, away from where two ways of rounding part.
fn key(point: Point) -> (i64, i64) {
    let snapped = |value: f64| (value / NEAR + 0.381_966).floor() as i64;
    (snapped(point.x), snapped(point.y))
}

fn pieces(segment: Segment, others: &[Segment]) -> Vec<Segment> {
    const SLACK: f64 = 1e-9;
    let mut cuts = Vec::new();
    for other in others {
        let area = segment.step().cross(other.step());
        let apart = other.start - segment.start;
        // Where two run along each other, the segments that leave that line make the cuts.
        if area.abs() > SLACK && (-SLACK..=1.0 + SLACK).contains(&(apart.cross(segment.step()) / area)) {
            cuts.extend(Some(apart.cross(other.step()) / area).filter(|share| (0.0..1.0).contains(share)));
        }
    }
    cuts.sort_by(f64::total_cmp);
    let inner = cuts.into_iter().map(|share| segment.at(share));
    let mut points = Vec::from_iter([segment.start].into_iter().chain(inner).chain([segment.end]));
    points.dedup_by_key(|point| key(*point));
    points.array_windows().map(|&[start, end]| Segment { start, end }).collect()
}
