//! `wiring.html`: how to put a hand-wired rig together for one module.

use askama::Template;
use lcd_rig_bench::wiring::{Part, Wire, Wiring};
use lcd_rig_specs::input::printable;

use crate::plot;

#[derive(Template)]
#[template(path = "wiring.html")]
struct Page<'a> {
    wiring: &'a Wiring,
    module: String,
    /// Those that are drawn as lines, and those that the chips' pins name.
    drawn: Vec<Wire>,
    named: Vec<Wire>,
}

impl Page<'_> {
    fn notice(&self) -> Option<&'static str> {
        None
    }
}

pub fn wiring_html(wiring: &Wiring) -> String {
    let ends_on_a_chip =
        |wire: &Wire| [&wire.from, &wire.to].iter().any(|end| matches!(end.place, Some((Part::Chip(_), _))));
    let (named, drawn) = wiring.wires.iter().chain(&wiring.across).cloned().partition(ends_on_a_chip);
    Page { wiring, module: printable(&wiring.spec), drawn, named }.to_string()
}
