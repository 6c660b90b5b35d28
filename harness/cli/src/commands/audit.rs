//! `audit`: a logic analyser's capture against a datasheet.

use std::io::Write;
use std::path::PathBuf;

use lcd_rig_audit::{ChannelMap, Options, SampleRate, audit};
use lcd_rig_reports::audits;
use lcd_rig_specs::input::printable;

use crate::console;
use crate::exit::Outcome;
use crate::folders::{Out, RunFolder, shown};

const MOST_EVENTS_SHOWN: usize = 20;

/// Check a recording of your own product's bus against a module's datasheet
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig audit acm1604d boot.sr
  lcd-rig audit acm1602u digital.csv --map E1=0,RS=1,DB4=2,DB5=3,DB6=4,DB7=5")]
pub struct Audit {
    /// A built-in module or a spec file
    spec: String,
    /// A sigrok session, VCD, or CSV from sigrok or Saleae
    capture: PathBuf,
    /// Channels whose names are not the usual ones, by name or by number from 0
    #[arg(long, value_name = "LINE=CHANNEL,...")]
    map: Option<ChannelMap>,
    /// For a capture that does not give its own, as in "24 MHz"
    #[arg(long, value_name = "RATE")]
    sample_rate: Option<SampleRate>,
    #[command(flatten)]
    out: Out,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

impl Audit {
    pub fn run(self) -> Outcome {
        let spec = lcd_rig_specs::load(&self.spec)?;
        let options = Options { map: self.map.unwrap_or_default(), sample_rate: self.sample_rate };
        let folder = RunFolder::create(&self.out.out, &[Some("audit"), Some(&spec.name)])?;
        let audit = folder.write_from("traffic.txt", |traffic: &mut dyn Write| {
            Ok(audit(&spec, &self.capture, &options, traffic)?)
        })?;
        folder.write("audit.json", &format!("{:#}\n", serde_json::json!(audit)))?;
        let page = folder.write("audit.html", &audits::html(&audit))?;

        console::notice(audit.notice());
        console::glass(&audit.screen).iter().for_each(|line| say!("{line}"));
        say!();
        console::checks(audits::rows(&audit), "Conditions");
        if !audit.events.is_empty() {
            say!();
            for event in audit.events.iter().take(MOST_EVENTS_SHOWN) {
                say!("{:>14.9} s  {}  {}", event.time_s, event.controller.enable(), event.message);
            }
        }
        let style = console::verdict_style(audit.verdict);
        say!("\n{style}{}{style:#}  {}", audit.verdict.headline(), printable(&audit.capture));
        audits::reasons(&audit).iter().for_each(|reason| say!("  - {reason}"));
        say!("Report: {}, with the decoded traffic beside it", shown(&page));
        console::notice(audit.notice());
        console::json(&audit);
        Ok(audit.verdict.into())
    }
}
