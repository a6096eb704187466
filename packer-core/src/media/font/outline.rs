//! A glyph's outline as straight segments, in pixels, with y running down.

use std::ops::{Add, Mul, Sub};

use skrifa::outline::OutlinePen;

/// The most that a segment strays from its curve, in pixels.
const TOLERANCE: f64 = 0.02;
/// About the most that a curve turns from one segment to the next, in radians. It must stay well under a corner.
const TURN: f64 = 0.12;
const MOST_PIECES: f64 = 64.0;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// Of length 1, unless it is 0.
    pub fn direction(self) -> Self {
        self * (1.0 / self.length().max(1e-12))
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub start: Point,
    pub end: Point,
}

impl Segment {
    pub fn step(self) -> Point {
        self.end - self.start
    }

    /// From 0 at its start to 1 at its end.
    pub fn at(self, share: f64) -> Point {
        self.start + self.step() * share
    }

    /// Where it crosses the level `y`, and 1 or -1 for whether it does so downwards.
    pub fn crossing(self, y: f64) -> Option<(f64, i32)> {
        let is_down = self.start.y <= y;
        (is_down != (self.end.y <= y))
            .then(|| (self.at((y - self.start.y) / self.step().y).x, if is_down { 1 } else { -1 }))
    }
}

/// Collects the closed contours that are drawn with it.
pub struct Pen {
    /// Pixels to a unit of the font.
    scale: f64,
    first: Point,
    last: Point,
    pub segments: Vec<Segment>,
}

impl Pen {
    pub fn new(scale: f64) -> Self {
        Self { scale, first: Point::default(), last: Point::default(), segments: Vec::new() }
    }

    fn point(&self, x: f32, y: f32) -> Point {
        Point { x: f64::from(x) * self.scale, y: -f64::from(y) * self.scale }
    }

    fn line(&mut self, end: Point) {
        if end != self.last {
            self.segments.push(Segment { start: self.last, end });
            self.last = end;
        }
    }

    fn curve<const N: usize>(&mut self, controls: [Point; N]) {
        let bends = || controls.array_windows().map(|&[a, b, c]| (b - a, c - b));
        let bulge: f64 = bends().map(|(before, after)| (after - before).length()).sum();
        let turn: f64 = bends().map(|(before, after)| (after.direction() - before.direction()).length()).sum();
        let pieces = (bulge / (2.0 * TOLERANCE)).sqrt().max(turn / TURN).clamp(1.0, MOST_PIECES).ceil();
        for piece in 1..pieces as u32 {
            let share = f64::from(piece) / pieces;
            let mut points = controls;
            for count in (1..N).rev() {
                (0..count).for_each(|at| points[at] = points[at] + (points[at + 1] - points[at]) * share);
            }
            self.line(points[0]);
        }
        self.line(controls[N - 1]);
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.close();
        self.first = self.point(x, y);
        self.last = self.first;
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.line(self.point(x, y));
    }

    fn quad_to(&mut self, control_x: f32, control_y: f32, x: f32, y: f32) {
        self.curve([self.last, self.point(control_x, control_y), self.point(x, y)]);
    }

    fn curve_to(&mut self, first_x: f32, first_y: f32, second_x: f32, second_y: f32, x: f32, y: f32) {
        self.curve([self.last, self.point(first_x, first_y), self.point(second_x, second_y), self.point(x, y)]);
    }

    fn close(&mut self) {
        self.line(self.first);
    }
}
