//! Drawing in pixels, over plotters' SVG backend, which needs no font files.

use std::ops::Range;

use lcd_rig_record::{Outcome, number};
use plotters::coord::Shift;
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use plotters::element::{Drawable, PointCollection};
use plotters::prelude::*;
pub(super) use plotters::style::RGBColor as Colour;
pub(super) use plotters::style::text_anchor::HPos as Align;
use plotters::style::text_anchor::{Pos, VPos};

pub(super) const FULL_WIDTH: i32 = 912;
pub(super) const HALF_WIDTH: i32 = 450;

pub(super) const INK: Colour = Colour(0x1B, 0x24, 0x30);
pub(super) const SOFT: Colour = Colour(0x56, 0x62, 0x73);
pub(super) const RULE: Colour = Colour(0xDD, 0xE1, 0xE7);
pub(super) const PALE_GREEN: Colour = Colour(0xB9, 0xDF, 0xC6);
pub(super) const PALE_AMBER: Colour = Colour(0xFC, 0xF3, 0xDC);
pub(super) const PALE_RED: Colour = Colour(0xFB, 0xEA, 0xE8);

pub(super) fn colour(outcome: Outcome) -> Colour {
    match outcome {
        Outcome::Pass => Colour(0x17, 0x6B, 0x3A),
        Outcome::Marginal => Colour(0x8A, 0x5A, 0x00),
        Outcome::Fail => Colour(0xB3, 0x26, 0x1E),
        Outcome::Inconclusive => Colour(0x4A, 0x4F, 0x9C),
        Outcome::NotTested => SOFT,
    }
}

pub(super) type Point = (i32, i32);

/// Maps values to pixels. A value outside its range is drawn at the end.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub(super) values: Range<f64>,
    pub(super) pixels: Range<i32>,
}

impl Scale {
    /// Takes in all the values, with `room` to spare at each end.
    pub(super) fn around(values: impl IntoIterator<Item = f64>, room: f64, pixels: Range<i32>) -> Self {
        let spread = values.into_iter().map(|value| value.clamp(-1e12, 1e12)).map(|value| (value, value));
        let (low, high) = spread.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let room = room.max((high - low) * 0.03).max(high.abs() * 1e-6).max(1e-6);
        Self { values: low - room..high + room, pixels }
    }

    /// The pixels of an axis whose values grow upwards.
    pub(super) fn upwards(top: i32, bottom: i32) -> Range<i32> {
        Range { start: bottom, end: top }
    }

    pub(super) fn at(&self, value: f64) -> i32 {
        let share = ((value - self.values.start) / (self.values.end - self.values.start)).clamp(0.0, 1.0);
        self.pixels.start + (share * f64::from(self.pixels.end - self.pixels.start)).round() as i32
    }

    fn ticks(&self, spacing: i32) -> Vec<f64> {
        let most = ((self.pixels.end - self.pixels.start).abs() / spacing).max(2) as usize;
        RangedCoordf64::from(self.values.clone()).key_points(most)
    }
}

pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

/// `label` is what a screen reader says of the picture. It must not be users' text.
pub(super) fn svg(width: i32, height: i32, label: &str, paint: impl FnOnce(&Canvas)) -> String {
    let mut out = String::new();
    paint(&Canvas(SVGBackend::with_string(&mut out, (width as u32, height as u32)).into_drawing_area()));
    out.replacen("<svg ", &format!("<svg role=\"img\" aria-label=\"{label}\" "), 1)
}

impl<'a> Canvas<'a> {
    fn draw<E>(&self, element: &E)
    where
        E: Drawable<SVGBackend<'a>>,
        for<'b> &'b E: PointCollection<'b, Point>,
    {
        self.0.draw(element).expect("drawing into a string cannot fail");
    }

    pub(super) fn line(&self, points: impl Into<Vec<Point>>, colour: Colour, width: u32) {
        self.draw(&PathElement::new(points, colour.stroke_width(width)));
    }

    pub(super) fn dashed(&self, x: i32, down: Range<i32>, colour: Colour) {
        down.clone().step_by(8).for_each(|y| self.line([(x, y), (x, (y + 4).min(down.end))], colour, 1));
    }

    pub(super) fn fill(&self, from: Point, to: Point, colour: Colour) {
        self.draw(&Rectangle::new([from, to], colour.filled()));
    }

    pub(super) fn disc(&self, at: Point, radius: i32, colour: Colour) {
        self.draw(&Circle::new(at, radius, colour.filled()));
    }

    pub(super) fn outline(&self, from: Point, to: Point, colour: Colour, width: u32) {
        self.draw(&Rectangle::new([from, to], colour.stroke_width(width)));
    }

    fn write(&self, text: &str, at: Point, align: Align, colour: Colour, style: FontStyle) {
        let font = FontDesc::new(FontFamily::SansSerif, 15.0, style);
        self.draw(&Text::new(text.to_owned(), at, font.color(&colour).pos(Pos::new(align, VPos::Center))));
    }

    pub(super) fn text(&self, text: &str, at: Point, align: Align, colour: Colour) {
        self.write(text, at, align, colour, FontStyle::Normal);
    }

    pub(super) fn bold(&self, text: &str, at: Point, align: Align, colour: Colour) {
        self.write(text, at, align, colour, FontStyle::Bold);
    }

    /// A disc for a pass, a cross for a failure, and a triangle for what lies between.
    pub(super) fn mark(&self, at: Point, size: i32, outcome: Outcome) {
        let colour = colour(outcome);
        match outcome {
            Outcome::Pass => self.draw(&Circle::new(at, size, colour.filled())),
            Outcome::Fail => {
                self.draw(&Cross::new(at, size, colour.stroke_width(if size > 3 { 2 } else { 1 })))
            }
            Outcome::NotTested => self.draw(&Circle::new(at, size, colour)),
            Outcome::Marginal | Outcome::Inconclusive => {
                self.draw(&TriangleMarker::new(at, size + 1, colour.filled()))
            }
        }
    }

    /// An outcome's shape and its word.
    pub(super) fn outcome(&self, (x, y): Point, outcome: Outcome) {
        self.mark((x, y), 4, outcome);
        self.text(&outcome.to_string(), (x + 10, y), Align::Left, colour(outcome));
    }

    /// An interval, with a tick at each closed end. An open end runs to the edge as a thin line.
    pub(super) fn interval(
        &self,
        scale: &Scale,
        (low, high): (Option<f64>, Option<f64>),
        y: i32,
        outcome: Outcome,
    ) {
        let (left, right) = (
            low.map_or(scale.pixels.start, |low| scale.at(low)),
            high.map_or(scale.pixels.end, |high| scale.at(high)),
        );
        let half = if low.is_some() && high.is_some() { 3 } else { 1 };
        self.fill((left, y - half), (right.max(left + 1), y + half), colour(outcome));
        for x in [low.map(|_| left), high.map(|_| right)].into_iter().flatten() {
            self.line([(x, y - 5), (x, y + 5)], colour(outcome), 2);
        }
    }

    /// Grid lines over `down`, with figures and a title below.
    pub(super) fn x_axis(&self, scale: &Scale, down: Range<i32>, title: &str) {
        for tick in scale.ticks(48) {
            self.line([(scale.at(tick), down.start), (scale.at(tick), down.end + 3)], RULE, 1);
            self.text(&number(tick, 3), (scale.at(tick), down.end + 12), Align::Center, SOFT);
        }
        self.line([(scale.pixels.start, down.end), (scale.pixels.end, down.end)], SOFT, 1);
        self.text(title, (scale.pixels.start.midpoint(scale.pixels.end), down.end + 29), Align::Center, SOFT);
    }

    /// Grid lines over `across`, with figures to the left.
    pub(super) fn y_axis(&self, scale: &Scale, across: Range<i32>) {
        for tick in scale.ticks(24) {
            self.line([(across.start - 3, scale.at(tick)), (across.end, scale.at(tick))], RULE, 1);
            self.text(&number(tick, 3), (across.start - 6, scale.at(tick)), Align::Right, SOFT);
        }
    }

    /// A vertical line with its name above.
    pub(super) fn limit(&self, x: i32, down: Range<i32>, name: &str) {
        self.line([(x, down.start - 3), (x, down.end)], INK, 2);
        self.bold(name, (x, down.start - 11), Align::Center, INK);
    }
}
