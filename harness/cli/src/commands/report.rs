//! `report`: renders a record again.

use std::path::PathBuf;

use lcd_rig_record::Record;

use crate::console;
use crate::exit::{CommandResult, Exit};
use crate::folders::{Out, RunFolder};

/// Render a record again, into a new folder. Exits with 0 whatever the record's verdict
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lcd-rig report runs/20261220T101500Z-acm4004c/record.json")]
pub struct Report {
    /// A record, or the folder of a run
    record: PathBuf,
    #[command(flatten)]
    out: Out,
}

impl Report {
    pub fn run(self) -> CommandResult {
        let path = if self.record.is_dir() { self.record.join("record.json") } else { self.record };
        let record = Record::load(&path)?;
        let report =
            RunFolder::for_unit(&self.out.out, record.profile, &record.spec_used, record.serial.as_deref())?
                .write_run(&record)?;
        console::notice(record.notice());
        super::verdict::present(&record, &report);
        console::notice(record.notice());
        Ok(Exit::Pass)
    }
}
