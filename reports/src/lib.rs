//! All that is rendered: pages, plots and exports. Every report is a pure function of records.
//!
//! ```no_run
//! let record = lcd_rig_record::Record::load("record.json".as_ref())?;
//! std::fs::write("report.html", lcd_rig_reports::report_html(&record))?;
//! std::fs::write("junit.xml", lcd_rig_reports::junit_xml(&record))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod advice;
pub mod audits;
pub mod caveats;
pub mod glass;
mod html;
mod junit;
pub mod lots;
mod markdown;
mod plot;
mod released;
pub mod summary;
pub mod table;
mod wiring;

pub use html::report_html;
pub use junit::junit_xml;
pub use markdown::summary_markdown;
pub use released::{audit, lot, record};
pub use wiring::wiring_html;
