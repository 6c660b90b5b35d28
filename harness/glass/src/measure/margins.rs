//! The glass around the dots. No pattern changes it, so what changes there is the light's doing.

use crate::locate::Located;
use crate::panel::{ACROSS, DOWN, Panel};
use crate::statistics::{mean, median};

/// How far beyond the last dot the margin is sampled, in dots.
const BEYOND: [f32; 2] = [1.8, 2.6];

/// Changes from the blank pattern to the solid one, in levels, and positive the way that a dot comes on.
#[derive(Debug)]
pub(super) struct Margins {
    /// Above and below each column of dots.
    columns: Vec<f32>,
    /// To the left and right of each row of dots.
    rows: Vec<f32>,
}

impl Margins {
    /// `change` takes a cell, and a place in dots from its middle.
    pub fn of(located: &Located, change: impl Fn(usize, [f32; 2]) -> f32) -> Self {
        let panel = located.grid.panel;
        let [right, bottom] = [ACROSS, DOWN].map(|dots| (dots - 1) as f32 / 2.0);
        let of_column = |x: usize| {
            let (first, x) = (x / ACROSS, (x % ACROSS) as f32 - right);
            let last = first + panel.cells() - panel.columns;
            mean(BEYOND.map(|by| change(first, [x, -bottom - by]).midpoint(change(last, [x, bottom + by]))))
        };
        let of_row = |y: usize| {
            let (first, y) = (y / DOWN * panel.columns, (y % DOWN) as f32 - bottom);
            let last = first + panel.columns - 1;
            mean(BEYOND.map(|by| change(first, [-right - by, y]).midpoint(change(last, [right + by, y]))))
        };
        // An error in the exposure moves them all alike.
        let centred = |changes: Vec<f32>| {
            let usual = median(changes.iter().copied());
            changes.into_iter().map(|change| change - usual).collect()
        };
        Self {
            columns: centred((0..panel.columns * ACROSS).map(of_column).collect()),
            rows: centred((0..panel.rows * DOWN).map(of_row).collect()),
        }
    }

    /// At the ends of a dot's column, and of its row.
    pub fn at(&self, panel: &Panel, dot: usize) -> [f32; 2] {
        let [x, y] = panel.position(dot).map(usize::from);
        [self.columns[x], self.rows[y]]
    }
}
