//! `audit`: a logic analyser's capture against a datasheet.

use std::io::Write;
use std::path::PathBuf;

use lcd_rig_audit::{BackpackPins, ChannelMap, I2cAddress, Options, SampleRate, audit};
use lcd_rig_reports::audits;
use lcd_rig_specs::Volts;
use lcd_rig_specs::input::printable;

use crate::console;
use crate::exit::CommandResult;
use crate::folders::{Out, RunFolder, shown};

const MOST_EVENTS_SHOWN: usize = 20;

/// Check a recording of your own product's bus against a module's datasheet, and find its driver's mistakes
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig audit acm1604d boot.sr
  lcd-rig audit acm1602u digital.csv --map E1=0,RS=1,DB4=2,DB5=3,DB6=4,DB7=5
  lcd-rig audit hd44780-16x2 i2c.vcd --address 0x3F --backpack DB4,DB5,DB6,DB7,RS,RW,E,BL")]
pub struct Audit {
    /// A built-in module or a spec file
    spec: String,
    /// A sigrok session, or an analyser's or a simulator's VCD or CSV
    capture: PathBuf,
    /// Channels whose names are not the usual ones, by name, by scoped name or by number
    #[arg(long, value_name = "LINE=CHANNEL,...")]
    map: Option<ChannelMap>,
    /// For a capture that does not give its own, as in "24 MHz"
    #[arg(long, value_name = "RATE")]
    sample_rate: Option<SampleRate>,
    /// The product's supply, which chooses the timing table, as in "3.3 V" [default: the spec's nominal one]
    #[arg(long, value_name = "VOLTS")]
    supply: Option<Volts>,
    /// The lines on an I2C backpack's P0 to P7, if they cannot be worked out
    #[arg(long, value_name = "LINE,...")]
    backpack: Option<BackpackPins>,
    /// The backpack's I2C address, as in 0x27, if there are several
    #[arg(long)]
    address: Option<I2cAddress>,
    #[command(flatten)]
    out: Out,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

impl Audit {
    pub fn run(self) -> CommandResult {
        let spec = lcd_rig_specs::load(&self.spec)?;
        let Self { sample_rate, supply, backpack, address, .. } = self;
        let options = Options { map: self.map.unwrap_or_default(), sample_rate, supply, backpack, address };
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
