//! The glass as a matrix: where each dot lies, and which common and segment line drive it.

use std::collections::BTreeMap;

use lcd_rig_record::Dot;
use lcd_rig_specs::{Controller, DotGeometry, Spec};

pub(crate) const ACROSS: usize = DotGeometry::IN_A_CHARACTER[0];
pub(crate) const DOWN: usize = DotGeometry::IN_A_CHARACTER[1];
pub(crate) const IN_A_CELL: usize = ACROSS * DOWN;
/// The controller drives this many segments, and an extension driver as many or twice as many.
pub(crate) const DRIVER_SEGMENTS: usize = 40;

/// A line of one controller, counted from 0.
pub(crate) type Track = (Controller, usize);

/// Cells are numbered in the order of reading. A dot's number is its cell's times 40, plus its place in the cell.
#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub columns: usize,
    pub rows: usize,
    /// From one character to the next, in dot pitches.
    pub step: [f32; 2],
    /// A dot's pitch down, over its pitch across.
    pub dot_aspect: f32,
    /// Each cell's controller and DDRAM address.
    addresses: Vec<(Controller, usize)>,
}

impl Panel {
    pub fn of(spec: &Spec) -> Self {
        let (dots, runs) = (spec.dot_geometry(), spec.runs());
        let cells = runs.iter().flat_map(|run| {
            (0..run.length).map(|offset| (run.controller, usize::from(run.start.0) + usize::from(offset)))
        });
        Self {
            columns: spec.geometry.columns.into(),
            rows: spec.geometry.rows.into(),
            step: [0, 1].map(|axis| (dots.character_pitch()[axis].0 / dots.pitch[axis].0) as f32),
            dot_aspect: (dots.pitch[1].0 / dots.pitch[0].0) as f32,
            addresses: cells.collect(),
        }
    }

    pub fn cells(&self) -> usize {
        self.columns * self.rows
    }

    pub fn dots(&self) -> usize {
        self.cells() * IN_A_CELL
    }

    /// Its column and row.
    pub fn place(&self, cell: usize) -> [usize; 2] {
        [cell % self.columns, cell / self.columns]
    }

    /// The width and height of so many columns and rows, in dot pitches.
    pub fn extent(&self, [columns, rows]: [usize; 2]) -> [f32; 2] {
        [(columns - 1) as f32 * self.step[0] + ACROSS as f32, (rows - 1) as f32 * self.step[1] + DOWN as f32]
    }

    pub fn position(&self, dot: usize) -> Dot {
        let ([column, row], within) = (self.place(dot / IN_A_CELL), dot % IN_A_CELL);
        [column * ACROSS + within % ACROSS, row * DOWN + within / ACROSS].map(|at| at as u16)
    }

    pub fn dot_at(&self, [x, y]: [usize; 2]) -> usize {
        (y / DOWN * self.columns + x / ACROSS) * IN_A_CELL + y % DOWN * ACROSS + x % ACROSS
    }

    /// The dots around this one, those across a gap included.
    pub fn neighbours(&self, dot: usize) -> impl Iterator<Item = usize> {
        let [x, y] = self.position(dot).map(usize::from);
        let near = |at: usize, count: usize| at.saturating_sub(1)..(at + 2).min(count);
        let places =
            near(y, self.rows * DOWN).flat_map(move |y| near(x, self.columns * ACROSS).map(move |x| [x, y]));
        places.map(|place| self.dot_at(place)).filter(move |other| *other != dot)
    }

    /// The cells up to this many columns and rows from this one, itself included.
    pub fn around(&self, cell: usize, reach: [usize; 2]) -> impl Iterator<Item = usize> {
        let [column, row] = self.place(cell);
        let rows = row.saturating_sub(reach[1])..(row + reach[1] + 1).min(self.rows);
        let columns = column.saturating_sub(reach[0])..(column + reach[0] + 1).min(self.columns);
        rows.flat_map(move |row| columns.clone().map(move |column| row * self.columns + column))
    }

    /// So many of `cells`, from the one that is nearest to this one.
    pub fn nearest(&self, cell: usize, cells: &[usize], count: usize) -> Vec<usize> {
        let ([column, row], mut cells) = (self.place(cell), cells.to_vec());
        cells.sort_by_key(|&other| {
            let [x, y] = self.place(other);
            4 * x.abs_diff(column).pow(2) + 9 * y.abs_diff(row).pow(2)
        });
        cells.truncate(count);
        cells
    }

    /// A row of dots of the character in DDRAM line L is on one of commons 8L to 8L + 7.
    pub fn common(&self, dot: usize) -> Track {
        let (controller, address) = self.addresses[dot / IN_A_CELL];
        (controller, address / 0x40 * DOWN + dot % IN_A_CELL / ACROSS)
    }

    /// A column of dots of the character at offset A of its line is on one of segments 5A to 5A + 4.
    pub fn segment(&self, dot: usize) -> Track {
        let (controller, address) = self.addresses[dot / IN_A_CELL];
        (controller, address % 0x40 * ACROSS + dot % ACROSS)
    }

    pub fn driver(&self, dot: usize) -> Track {
        let (controller, segment) = self.segment(dot);
        (controller, segment / DRIVER_SEGMENTS)
    }

    /// The dots of each line or driver.
    pub fn grouped(&self, by: fn(&Self, usize) -> Track) -> BTreeMap<Track, Vec<usize>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        (0..self.dots()).for_each(|dot| groups.entry(by(self, dot)).or_default().push(dot));
        groups
    }

    /// A string for each row of dots.
    pub fn draw(&self, mark: impl Fn(usize) -> char) -> Vec<String> {
        let row = |y| (0..self.columns * ACROSS).map(|x| mark(self.dot_at([x, y]))).collect();
        (0..self.rows * DOWN).map(row).collect()
    }
}

pub(crate) fn dots_of(cell: usize) -> std::ops::Range<usize> {
    cell * IN_A_CELL..(cell + 1) * IN_A_CELL
}

/// Whether a character lights this dot of its cell.
pub(crate) fn lights(character: &lcd_rig_specs::Dots, dot: usize) -> bool {
    character[dot % IN_A_CELL / ACROSS] >> (ACROSS - 1 - dot % ACROSS) & 1 == 1
}
