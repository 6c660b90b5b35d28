//! `wiring`: the wires of a hand-wired rig, for one module.

use lcd_rig_bench::BoardDesign;
use lcd_rig_bench::wiring::Wiring;
use lcd_rig_specs::input::printable;

use super::module_or_unknown;
use crate::console::{self, DOUBTFUL};
use crate::exit::{CommandResult, Exit, Failure};
use crate::folders::{Out, RunFolder, shown};

/// Draw the wires from a Pico to a module, with the parts and the mistakes that can do harm
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig wiring wires
  lcd-rig wiring breadboard acm4004c")]
pub struct DrawWiring {
    /// wires or breadboard
    board: &'static BoardDesign,
    /// A built-in module (see `spec list`) or a spec file [default: the usual 16 pins]
    spec: Option<String>,
    #[command(flatten)]
    out: Out,
    /// Print the wires, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,
}

impl DrawWiring {
    pub fn run(self) -> CommandResult {
        let (_, spec) = module_or_unknown(self.spec.as_deref())?;
        let wiring = Wiring::of(self.board, &spec).ok_or_else(|| {
            let (board, needs) = (&self.board.title, self.board.connection(&spec));
            Failure::usage(format!("{board} has a socket, and no wires to lay: {} needs {needs}", spec.name))
        })?;
        let folder =
            RunFolder::create(&self.out.out, &[Some("wiring"), Some(&self.board.name), Some(&spec.name)])?;
        let page = folder.write("wiring.html", &lcd_rig_reports::wiring_html(&wiring))?;

        say!("To wire {} for {}:", self.board.title, printable(&spec.name));
        let rows = wiring.wires.iter().map(|wire| {
            (
                Default::default(),
                [wire.from.to_string(), wire.to.to_string(), wire.through.clone().unwrap_or_default()],
            )
        });
        console::table(
            [
                "From",
                "To",
                if wiring.wires.iter().any(|wire| wire.through.is_some()) { "Through" } else { "" },
            ],
            rows,
        );
        wiring.notes.iter().for_each(|note| say!("  - {note}"));
        say!("{DOUBTFUL}These mistakes can do harm:{DOUBTFUL:#}");
        wiring.warnings.iter().for_each(|warning| say!("  - {warning}"));
        say!("The picture, the parts, and the optional backlight and contrast: {}", shown(&page));
        let mut document = serde_json::json!(wiring);
        document["page"] = page.to_string_lossy().into();
        console::json(&document);
        Ok(Exit::Pass)
    }
}
