//! `glass`: the patterns, and photographs that were taken without the rig.

use std::path::PathBuf;

use lcd_rig_glass::{Corners, Lighting, Pattern, Photo, Photos};
use lcd_rig_reports::{glass, summary};
use lcd_rig_specs::input::{InputError, printable};
use serde_json::json;

use crate::console;
use crate::exit::{CommandResult, Exit};
use crate::folders::{Out, RunFolder, shown};

/// Judge or read photographs of a module's glass
#[derive(Debug, clap::Subcommand)]
#[command(after_help = "\
Examples:
  lcd-rig glass patterns acm4004c --json
  lcd-rig glass judge acm4004c photos/
  lcd-rig glass read hd44780-20x4 desk.jpg --corners 120,135,642,146,644,291,122,285")]
pub enum GlassCommand {
    /// Give the patterns that `glass judge` needs photographs of
    #[command(after_help = "Example:\n  lcd-rig glass patterns acm4004c --json")]
    Patterns {
        /// A built-in module or a spec file
        spec: String,
        /// Print each pattern's dots and character codes as JSON
        #[arg(long)]
        json: bool,
    },
    Judge(Judge),
    Read(Read),
}

/// Find every dot in photographs of the patterns, and judge it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lcd-rig glass judge acm4004c photos/")]
pub struct Judge {
    /// A built-in module or a spec file
    spec: String,
    /// Holds <name>.png or <name>.jpg for each pattern, all from one camera position
    folder: PathBuf,
    #[command(flatten)]
    out: Out,
    /// Print the verdict and the findings as JSON
    #[arg(long)]
    json: bool,
}

/// Read the text in one photograph
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  lcd-rig glass read hd44780-20x4 desk.jpg --corners 120,135,642,146,644,291,122,285"
)]
pub struct Read {
    /// A built-in module or a spec file
    spec: String,
    /// A PNG or JPEG file
    photo: PathBuf,
    /// The outer corners of the dot area, clockwise from the top left, in stored pixels and good to about one dot
    #[arg(long, value_name = "X,Y,X,Y,X,Y,X,Y", allow_hyphen_values = true)]
    corners: Corners,
    /// Print the rows as JSON
    #[arg(long)]
    json: bool,
}

impl GlassCommand {
    pub fn wants_json(&self) -> bool {
        let (Self::Patterns { json, .. } | Self::Judge(Judge { json, .. }) | Self::Read(Read { json, .. })) =
            self;
        *json
    }

    pub fn run(self) -> CommandResult {
        match self {
            Self::Patterns { spec, json } => patterns(&spec, json),
            Self::Judge(command) => command.run(),
            Self::Read(command) => command.run(),
        }
    }
}

fn patterns(spec: &str, as_json: bool) -> CommandResult {
    let spec = lcd_rig_specs::load(spec)?;
    for pattern in Pattern::ALL.into_iter().filter(|_| !as_json) {
        say!("{}: the code of each character", pattern.name());
        for row in pattern.codes(&spec).chunks(spec.geometry.columns.into()) {
            say!("  {}", row.iter().map(|code| format!("{code:02X}")).collect::<Vec<_>>().join(" "));
        }
    }
    if !as_json {
        say!("CGRAM, from address 0:");
        lcd_rig_glass::CUSTOM_CHARACTERS
            .iter()
            .for_each(|rows| say!("  {}", rows.map(|row| format!("{row:02X}")).join(" ")));
    }
    let describe = |pattern: Pattern| json!({"name": pattern.name(), "dots": pattern.dots(&spec), "codes": pattern.codes(&spec)});
    console::json(
        &json!({"patterns": Pattern::ALL.map(describe), "cgram": lcd_rig_glass::CUSTOM_CHARACTERS}),
    );
    Ok(Exit::Pass)
}

impl Judge {
    fn run(self) -> CommandResult {
        let spec = lcd_rig_specs::load(&self.spec)?;
        let photos = Photos::load(&self.folder)?;
        let folder = RunFolder::create(&self.out.out, &[Some("glass"), Some(&spec.name)])?;
        let judgement = lcd_rig_glass::judge(&spec, &photos, Lighting::of(&spec));
        let (verdict, reasons) =
            (judgement.verdict(), summary::of_the_glass(&judgement.findings, &judgement.checks));
        let document = json!({
            "spec": spec.name,
            "verdict": verdict,
            "findings": judgement.findings,
            "reasons": reasons,
            "checks": judgement.checks,
            "glass": judgement.glass,
        });
        folder.write("glass.json", &format!("{document:#}\n"))?;
        let report = folder.write("report.html", &glass::html(&spec, verdict, &reasons, &judgement.glass))?;
        let style = console::verdict_style(verdict);
        say!("{style}{}{style:#}  the glass of {}", verdict.headline(), printable(&spec.name));
        reasons.iter().for_each(|reason| say!("  - {reason}"));
        glass::facts(&judgement.glass).iter().for_each(|(name, value)| say!("{name}: {value}"));
        say!("Report: {}", shown(&report));
        console::json(&document);
        Ok(verdict.into())
    }
}

impl Read {
    fn run(self) -> CommandResult {
        let (spec, photo) = (lcd_rig_specs::load(&self.spec)?, Photo::load(&self.photo)?);
        let rows = lcd_rig_glass::read(&spec, &photo, self.corners)
            .map_err(|why| InputError::new(&self.photo, why))?;
        console::glass(&rows).iter().for_each(|line| say!("{line}"));
        console::json(&json!({"rows": rows}));
        Ok(Exit::Pass)
    }
}
