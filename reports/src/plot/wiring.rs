//! A rig's wires: as lines from the Pico to the module and the loose parts, or as names at a chip's pins.

use lcd_rig_bench::wiring::{End, Package, Part, Wire, Wiring};

use super::canvas::*;

const PITCH: i32 = 24;
const TOP: i32 = 50;
/// The left column's pins, and the Pico's two rows of them.
const COLUMN_X: i32 = 190;
const PICO_X: [i32; 2] = [650, 830];
const WHITE: Colour = Colour(0xFF, 0xFF, 0xFF);
const RED: Colour = Colour(0xD0, 0x21, 0x1C);
/// Neighbours differ. Each wire has its number too.
const LINE_COLOURS: [Colour; 6] = [
    Colour(0x00, 0x72, 0xB2),
    Colour(0xC7, 0x6E, 0x00),
    Colour(0x00, 0x85, 0x61),
    Colour(0x9A, 0x45, 0xA8),
    Colour(0x7A, 0x5A, 0x2E),
    Colour(0x1D, 0x94, 0xB8),
];

fn package(wiring: &Wiring, part: Part) -> &Package {
    wiring.packages.iter().find(|package| package.part == part).expect("every rig has a Pico and a module")
}

fn colour_of(wire: &Wire) -> Colour {
    let touches = |names: &[&str]| {
        [&wire.from, &wire.to].iter().any(|end| names.iter().any(|name| end.name.starts_with(name)))
    };
    match wire.line {
        Some(line) => LINE_COLOURS[line as usize % LINE_COLOURS.len()],
        None if touches(&["GND", "AGND", "VSS"]) => INK,
        None if touches(&["VDD", "VBUS", "3V3"]) => RED,
        None => SOFT,
    }
}

/// Where a pin of a package with two rows is. They count down the left side and up the right.
fn pin_at(package: &Package, sides: [i32; 2], pin: u8) -> Point {
    let (index, rows) = (i32::from(pin) - 1, package.pins.len() as i32 / 2);
    let (x, row) = if index < rows { (sides[0], index) } else { (sides[1], 2 * rows - 1 - index) };
    (x, TOP + row * PITCH)
}

fn pin_mark(canvas: &Canvas, (x, y): Point, name: &str, align: Align, is_used: bool) {
    let beside = (if matches!(align, Align::Left) { x + 9 } else { x - 9 }, y);
    match is_used {
        true => canvas.bold(name, beside, align, INK),
        false => canvas.text(name, beside, align, SOFT),
    }
    canvas.disc((x, y), 4, if is_used { INK } else { SOFT });
}

/// `top` is written in the mark that shows which way up it is.
fn two_rows(canvas: &Canvas, package: &Package, sides: [i32; 2], top: &str, is_used: impl Fn(u8) -> bool) {
    let (middle, bottom) =
        (sides[0].midpoint(sides[1]), TOP + package.pins.len() as i32 / 2 * PITCH - PITCH / 3);
    canvas.fill(
        (sides[0], TOP - PITCH),
        (sides[1], bottom),
        if package.part == Part::Pico { PALE_GREEN } else { RULE },
    );
    canvas.fill((middle - 24, TOP - PITCH), (middle + 24, TOP - 8), SOFT);
    canvas.text(top, (middle, TOP - 15), Align::Center, WHITE);
    canvas.bold(&package.title, (middle, TOP - PITCH - 12), Align::Center, INK);
    for (pin, name) in (1..).zip(&package.pins) {
        let (x, y) = pin_at(package, sides, pin);
        match x == sides[0] {
            true => pin_mark(canvas, (x, y), &format!("{pin}  {name}"), Align::Left, is_used(pin)),
            false => pin_mark(canvas, (x, y), &format!("{name}  {pin}"), Align::Right, is_used(pin)),
        }
    }
}

/// The module's pins, a gap, and then each end that is on no package.
struct Column<'a> {
    module: &'a Package,
    loose: Vec<&'a End>,
}

impl Column<'_> {
    /// Half a pitch from the Pico's rows, so that no two wires run along each other.
    fn y(row: usize) -> i32 {
        TOP + PITCH / 2 + row as i32 * PITCH
    }

    fn loose_y(&self, index: usize) -> i32 {
        Self::y(self.module.pins.len() + 1 + index)
    }

    fn y_of(&self, end: &End) -> i32 {
        match end.place {
            Some((_, pin)) => Self::y(usize::from(pin) - 1),
            None => self.loose_y(self.loose.iter().position(|other| *other == end).unwrap_or_default()),
        }
    }

    fn draw(&self, canvas: &Canvas, is_used: impl Fn(u8) -> bool) {
        canvas.fill(
            (COLUMN_X - 110, TOP - PITCH / 2),
            (COLUMN_X, Self::y(self.module.pins.len()) - PITCH / 3),
            PALE_AMBER,
        );
        canvas.bold(&self.module.title, (COLUMN_X - 55, TOP - PITCH), Align::Center, INK);
        let pins = (1..)
            .zip(&self.module.pins)
            .map(|(pin, name)| (format!("{name} (pin {pin})"), Self::y(usize::from(pin) - 1), is_used(pin)));
        for (name, y, is_used) in
            pins.chain(self.loose.iter().map(|end| (end.name.clone(), self.y_of(end), true)))
        {
            pin_mark(canvas, (COLUMN_X, y), &name, Align::Right, is_used);
        }
    }
}

/// Each wire runs up or down a lane of its own, where it bears its number.
pub(crate) fn lines(wiring: &Wiring, wires: &[Wire]) -> String {
    let (pico, mut column) =
        (package(wiring, Part::Pico), Column { module: package(wiring, Part::Module), loose: Vec::new() });
    let ends = || wires.iter().flat_map(|wire| [&wire.from, &wire.to]);
    let mut far_pins = Vec::new();
    for end in ends() {
        match end.place {
            None if !column.loose.contains(&end) => column.loose.push(end),
            Some((Part::Pico, pin)) if pin_at(pico, PICO_X, pin).0 == PICO_X[1] => far_pins.push(pin),
            _ => {}
        }
    }
    far_pins.sort_unstable();
    far_pins.dedup();
    let floor = column.loose_y(column.loose.len()).max(TOP + pico.pins.len() as i32 / 2 * PITCH + 8);
    // The way from an end to a lane. From the Pico's far side it leads round below.
    let way = |end: &End, lane: i32| match end.place {
        Some((Part::Pico, pin)) => {
            let (x, y) = pin_at(pico, PICO_X, pin);
            match far_pins.iter().position(|far| *far == pin).map(|rank| 12 * rank as i32) {
                Some(out) => {
                    vec![(x, y), (x + 14 + out, y), (x + 14 + out, floor + out), (lane, floor + out)]
                }
                None => vec![(x, y), (lane, y)],
            }
        }
        _ => vec![(COLUMN_X, column.y_of(end)), (lane, column.y_of(end))],
    };
    let spacing = (PICO_X[0] - COLUMN_X) / (wires.len() as i32 + 1);
    // Those that do not reach the Pico come first, where none of its wires crosses them.
    let mut numbered: Vec<_> = (1..).zip(wires).collect();
    numbered.sort_by_key(|(_, wire)| wire.pin_of(Part::Pico).is_some());
    let lanes =
        || (1..).zip(&numbered).map(|(lane, &(number, wire))| (number, wire, COLUMN_X + lane * spacing));
    svg(
        FULL_WIDTH,
        floor + 12 * far_pins.len() as i32 + 6,
        "The wires, which the table below lists",
        |canvas| {
            for (_, wire, lane) in lanes() {
                let points: Vec<_> =
                    way(&wire.from, lane).into_iter().chain(way(&wire.to, lane).into_iter().rev()).collect();
                canvas.line(points, colour_of(wire), 2);
            }
            for (number, wire, lane) in lanes() {
                let corner = |end| way(end, lane).pop().unwrap_or_default();
                for end in [&wire.from, &wire.to]
                    .into_iter()
                    .filter(|end| ends().filter(|other| other == end).count() > 1)
                {
                    canvas.disc(corner(end), 4, colour_of(wire));
                }
                let (from, to) = (corner(&wire.from).1, corner(&wire.to).1);
                // Clear of the corner, unless the wire is too short for that.
                let y = to + (from - to).signum() * ((from - to).abs() / 2).min(3 * PITCH / 4);
                if wire.through.is_some() {
                    canvas.fill((lane - 9, y - 8), (lane + 9, y + 8), WHITE);
                    canvas.outline((lane - 9, y - 8), (lane + 9, y + 8), colour_of(wire), 2);
                    canvas.bold(&number.to_string(), (lane, y + 1), Align::Center, INK);
                } else {
                    canvas.disc((lane, to), 9, colour_of(wire));
                    canvas.text(&number.to_string(), (lane, to + 1), Align::Center, WHITE);
                }
            }
            let is_used = |part| move |pin| ends().any(|end| end.place == Some((part, pin)));
            two_rows(canvas, pico, PICO_X, "USB", is_used(Part::Pico));
            column.draw(canvas, is_used(Part::Module));
        },
    )
}

/// A picture of each chip, with what each pin goes to.
pub(crate) fn chips(wiring: &Wiring) -> Vec<String> {
    const SIDES: [i32; 2] = [FULL_WIDTH / 2 - 70, FULL_WIDTH / 2 + 70];
    let picture = |chip: &Package| {
        svg(
            FULL_WIDTH,
            TOP + chip.pins.len() as i32 / 2 * PITCH,
            "A chip's pins, which the table below lists",
            |canvas| {
                for pin in 1..=chip.pins.len() as u8 {
                    let far_ends = wiring.wires.iter().filter_map(|wire| {
                        let (_, far) = [(&wire.from, &wire.to), (&wire.to, &wire.from)]
                            .into_iter()
                            .find(|(near, _)| near.place == Some((chip.part, pin)))?;
                        Some(wire.through.as_ref().map_or(far.to_string(), |part| format!("{part} to {far}")))
                    });
                    let (x, y) = pin_at(chip, SIDES, pin);
                    let (out, align) = if x == SIDES[0] { (-1, Align::Right) } else { (1, Align::Left) };
                    canvas.line([(x, y), (x + 12 * out, y)], INK, 2);
                    canvas.text(&far_ends.collect::<Vec<_>>().join("; "), (x + 16 * out, y), align, INK);
                }
                two_rows(canvas, chip, SIDES, "notch", |_| true);
            },
        )
    };
    wiring.packages.iter().filter(|package| matches!(package.part, Part::Chip(_))).map(picture).collect()
}
