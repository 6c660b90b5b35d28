//! `lot inspect`: the terminal's view of an inspection.

use std::path::PathBuf;

use lcd_rig_lot::{GlassCheck, ListOptions, LotFolder, SerialList};
use lcd_rig_record::brief_cause;
use lcd_rig_specs::input::printable;
use lcd_rig_station::{Conclusion, Event, GlassBy, Input, Inspection, Options};

use super::{announce, screen};
use crate::bench::BenchArgs;
use crate::camera::CameraArgs;
use crate::commands::Operator;
use crate::console;
use crate::exit::{CommandResult, Exit, Failure};
use crate::fixture::LotFixture;
use crate::folders::Out;
use crate::interrupt::{self, Progress};
use crate::keyboard::{Keyboard, LONGEST_LINE, Typed};

/// Test units as their serials are scanned. Stop at any time, and run it again to go on
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig lot inspect PO-1187 --bench probe --visual
  lcd-rig lot inspect PO-1187 --serials packing-list.xlsx --units simulated-units/

At the prompt:
  :next                    Test a unit that has no serial, and number it
  :dead <serial>           It is seated and does not answer: count it as defective
  :void <serial> <reason>  A scan that never had a result was a mistake
  :minor <serial> <defect> Record a cosmetic defect
  :clean <serial> <reason> Withdraw a unit's cosmetic defects
  :reason <text>           Let the next scan, if it passes, set that unit's failure aside
  :yes                     Confirm a doubtful serial
  :quit                    Stop")]
pub struct Inspect {
    lot: String,
    /// Take the serials from a txt, csv, tsv or xlsx file, and ask nothing. On hardware, each run tests the next one
    #[arg(long, value_name = "FILE")]
    serials: Option<PathBuf>,
    /// The list's column of serials: its heading, its letter or its number
    #[arg(long, value_name = "HEADING", requires = "serials")]
    column: Option<String>,
    /// The workbook's sheet that has the serials
    #[arg(long, value_name = "NAME", requires = "serials")]
    sheet: Option<String>,
    /// Simulate the serial S with DIR/S.json; a serial with no file is a healthy unit
    #[arg(long, value_name = "DIR")]
    units: Option<PathBuf>,
    /// After a unit passes, put patterns on its glass and ask what they look like
    #[arg(long, conflicts_with_all = ["serials", "camera"])]
    visual: bool,
    #[command(flatten)]
    camera: CameraArgs,
    #[command(flatten)]
    bench: BenchArgs,
    #[command(flatten)]
    operator: Operator,
    #[command(flatten)]
    out: Out,
}

impl Inspect {
    pub fn run(self) -> CommandResult {
        let (folder, station) = (LotFolder::open(&self.out.out, &self.lot)?, self.bench.station()?);
        let (fixture, camera) =
            (LotFixture::new(&station, self.units.as_deref())?, self.camera.open(&station)?);
        match (folder.terms.glass, &camera, &self.serials) {
            (Some(GlassCheck::Camera), None, _) => {
                return Err(Failure::usage(
                    "this lot demands that a camera judges each glass: give --camera",
                ));
            }
            (Some(GlassCheck::Operator), None, Some(_)) => {
                return Err(Failure::usage(
                    "this lot demands a look at each glass, and --serials asks nothing: scan the serials, or give --camera",
                ));
            }
            _ => {}
        }
        let (column, sheet, pattern) =
            (self.column.as_deref(), self.sheet.as_deref(), folder.terms.serial_pattern.as_ref());
        let list = self
            .serials
            .as_deref()
            .map(|path| SerialList::read(path, ListOptions { column, sheet, pattern }))
            .transpose()?;
        list.iter()
            .flat_map(|list| &list.serials)
            .try_for_each(|serial| fixture.unit(&folder.lot.spec, serial).map(drop))?;
        let mut inspection = Inspection::open(
            folder,
            fixture,
            Options { operator: self.operator.name(), visual: self.visual },
        )?;

        camera.map_or(Ok(()), |camera| inspection.judge_glass_by(GlassBy::Camera(camera)))?;

        station.disclose();
        station.name_adapter(&inspection.lot().spec);
        inspection.attach()?;
        interrupt::catch();
        say!("Lot {}: {}.", printable(&self.lot), inspection.lot().plan);
        let ended = match list {
            Some(list) => work_through(&mut inspection, &list),
            None => serve_operator(&mut inspection),
        };
        let exit = ended.and_then(|()| {
            let Conclusion { disposition, reasons } = inspection.conclude()?;
            let exit = announce(inspection.lot(), disposition, &reasons);
            Ok(if interrupt::requested() { Exit::Interrupted } else { exit })
        });
        station.disclose();
        exit
    }
}

/// No unit is tested whose result could not be shown.
fn must_stop() -> bool {
    interrupt::requested() || console::lost_output().is_some()
}

fn work_through(inspection: &mut Inspection<LotFixture>, list: &SerialList) -> Result<(), Failure> {
    list.remarks.iter().for_each(|remark| say!("{remark}"));
    let (mut skipped, swaps_itself) = (0, inspection.fixture().station.has_socket());
    for serial in list.serials.iter().take_while(|_| !must_stop()) {
        let (events, mut tested) =
            (inspection.take_listed(serial, &list.serials, &Progress::new(false))?, false);
        for event in events {
            match event {
                Event::HasResult { .. } => skipped += 1,
                Event::Counted(_) => {}
                Event::Tested(unit) => {
                    screen::headline(
                        &unit.record,
                        &format!("  {}", brief_cause(&unit.record).unwrap_or_default()),
                    );
                    if let Some(error) = unit.record.error.as_ref().filter(|_| unit.bench_failed) {
                        return Err(Failure::new(Exit::BenchError, error));
                    }
                    tested = true;
                }
                event => screen::event(&event, &inspection.lot().plan),
            }
        }
        if tested && !swaps_itself {
            say!("Power is off. Swap the unit, and run this again for the next serial.");
            break;
        }
    }
    if skipped > 0 {
        say!("Skipped, since they have a result: {skipped}.");
    }
    Ok(())
}

fn serve_operator(inspection: &mut Inspection<LotFixture>) -> Result<(), Failure> {
    let (keyboard, mut has_left) = (Keyboard::new(), false);
    screen::count(&inspection.count(), &inspection.lot().plan);
    while !has_left {
        screen::ask(&inspection.question());
        let events = loop {
            let input = match if must_stop() { Typed::End } else { keyboard.poll() } {
                Typed::Line(line) => Input::from_line(&line),
                Typed::TooLong => Input::Garbled(format!(
                    "A line has at most {LONGEST_LINE} bytes, so this one was dropped."
                )),
                Typed::End => {
                    note!("");
                    Input::Quit
                }
                Typed::NothingYet => match inspection.idle()? {
                    events if events.is_empty() => continue,
                    events => break events,
                },
            };
            has_left = input == Input::Quit;
            break inspection.take(input, &Progress::new(false))?;
        };
        events.iter().for_each(|event| screen::event(event, &inspection.lot().plan));
    }
    Ok(())
}
