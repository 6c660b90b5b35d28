//! Carries out what pages ask for, one thing at a time, and keeps the view up with it.

use std::time::{Duration, Instant};

use lcd_rig_lot::{GlassCheck, LotFolder};
use lcd_rig_record::{files, notice_of};
use lcd_rig_suite::Observer;

use super::action::{Action, GlassChoice};
use super::camera::BrowserCamera;
use super::view::{View, sentence};
use super::{Server, Setup};
use crate::event::{Event, Question};
use crate::fixture::Fixture;
use crate::input::Input;
use crate::inspection::{GlassBy, Inspection, Options, StationError};

/// The rig must hear from the host at least once a second while it shows a pattern.
const TICK: Duration = Duration::from_millis(250);
/// How often the folder is looked at for what other stations have stored.
const REFRESH: Duration = Duration::from_secs(1);

pub(super) struct Desk<'a> {
    server: Server,
    setup: Setup<'a>,
}

impl Observer for Desk<'_> {
    fn stage(&self, name: &str, _: f64) {
        self.server
            .shared
            .show(|view| (view.stage, view.is_powered, view.unit) = (Some(name.to_owned()), true, None));
    }

    /// Only the browser's camera needs a page. Any other test runs to its end, and switches off there.
    fn interrupted(&self) -> bool {
        let shared = &self.server.shared;
        (self.setup.must_stop)() || shared.has_no_page() && shared.view.borrow().frame.is_some()
    }
}

impl<'a> Desk<'a> {
    pub fn new(server: Server, setup: Setup<'a>) -> Self {
        Self { server, setup }
    }

    /// Ends an action, and takes the next.
    fn prompt(&self, change: impl FnOnce(&mut View)) {
        self.server.shared.show(|view| {
            (view.prompt, view.is_busy, view.stage) = (view.prompt + 1, false, None);
            view.messages.clear();
            change(view);
        });
    }

    fn next_action(&self) -> Option<Action> {
        self.server.actions.recv_timeout(TICK).ok()
    }

    pub fn run(self, mut fixture: impl Fixture) {
        let camera = (self.setup.camera)()
            .map(|camera| if camera.is_live() { "Station's camera" } else { "Simulated camera" });
        self.prompt(|view| {
            (view.notice, view.examples, view.camera) = (
                notice_of(fixture.file().bench.name(), fixture.file().is_simulated()),
                fixture.examples(),
                camera,
            );
            view.glass_by = if camera.is_some() { GlassChoice::Station } else { GlassChoice::Operator };
        });
        while !(self.setup.must_stop)() {
            let Some(action) = self.next_action() else { continue };
            let message =
                self.open(action).and_then(|(folder, remarks)| self.inspect(folder, &mut fixture, remarks));
            self.prompt(|view| {
                (view.lot, view.unit, view.question, view.is_powered) = (None, None, None, false);
                view.messages.extend(message.unwrap_or_else(Some));
            });
        }
    }

    /// The lot, and what to tell the operator of it.
    fn open(&self, action: Action) -> Result<(LotFolder, Vec<String>), String> {
        match action {
            Action::Open(name) => {
                Ok((LotFolder::open(&self.server.out, &name).map_err(sentence)?, Vec::new()))
            }
            Action::Start(form) => {
                let (folder, similar) = form.read()?.start(&self.server.out).map_err(sentence)?;
                let similar = similar.iter().map(|other| {
                    format!("Earlier lots are from `{other}`, and do not count for this supplier.")
                });
                let plan = format!(
                    "Draw the units at random from the whole lot. Severity: {}.",
                    folder.lot.severity_reason
                );
                Ok((folder, similar.chain([plan]).collect()))
            }
            _ => Err("Start or resume a lot first.".to_owned()),
        }
    }

    fn choose_glass(
        &self,
        inspection: &mut Inspection<impl Fixture>,
        choice: GlassChoice,
    ) -> Result<(), StationError> {
        inspection.judge_glass_by(match choice {
            GlassChoice::Nobody => GlassBy::Nobody,
            GlassChoice::Operator => GlassBy::Operator,
            GlassChoice::Browser => GlassBy::Camera(Box::new(BrowserCamera(self.server.shared.clone()))),
            GlassChoice::Station => GlassBy::Camera(
                (self.setup.camera)()
                    .ok_or(StationError::WrongBench("this station has no camera of its own".to_owned()))?,
            ),
        })?;
        self.server.shared.show(|view| view.glass_by = choice);
        Ok(())
    }

    /// Until the lot is left. Returns what to say then.
    fn inspect(
        &self,
        folder: LotFolder,
        fixture: &mut impl Fixture,
        remarks: Vec<String>,
    ) -> Result<Option<String>, String> {
        let demand = folder.terms.glass;
        let mut inspection = Inspection::open(
            folder,
            fixture,
            Options { operator: self.setup.operator.clone(), visual: false },
        )
        .map_err(sentence)?;
        inspection.attach().map_err(sentence)?;
        let (last, has_camera) = {
            let view = self.server.shared.view.borrow();
            (view.glass_by, view.camera.is_some())
        };
        let fallback = match demand {
            _ if has_camera => GlassChoice::Station,
            Some(GlassCheck::Camera) => GlassChoice::Browser,
            _ => GlassChoice::Operator,
        };
        self.choose_glass(&mut inspection, last)
            .or_else(|_| self.choose_glass(&mut inspection, fallback))
            .map_err(sentence)?;
        self.prompt(|view| {
            view.follow(&inspection);
            view.messages = remarks;
        });
        let mut looked = Instant::now();
        loop {
            let is_showing = matches!(inspection.question(), Question::Glass { .. });
            let must_stop = (self.setup.must_stop)();
            let events = match self.next_action() {
                _ if must_stop && !is_showing => return Ok(None),
                Some(Action::Close) if !is_showing => return close(inspection.folder()).map(Some),
                Some(action) => self.act(&mut inspection, action, is_showing),
                // Nobody is left to answer, so the module is switched off.
                None if is_showing && (must_stop || self.server.shared.has_no_page()) => {
                    inspection.take(Input::Quit, self)
                }
                None => match inspection.idle() {
                    Ok(events) if events.is_empty() => {
                        if looked.elapsed() > REFRESH && !is_showing {
                            looked = Instant::now();
                            self.follow_other_stations(&mut inspection);
                        }
                        continue;
                    }
                    events => events,
                },
            };
            self.prompt(|view| {
                events
                    .unwrap_or_else(|error| vec![Event::Refused(sentence(error))])
                    .into_iter()
                    .for_each(|event| view.take_in(event));
                view.follow(&inspection);
            });
        }
    }

    /// The prompt stays, so that what the operator has begun is still taken.
    fn follow_other_stations(&self, inspection: &mut Inspection<impl Fixture>) {
        let problem = inspection.refresh().err().map(sentence);
        self.server.shared.show(|view| {
            view.follow(inspection);
            view.messages.extend(problem.filter(|problem| !view.messages.contains(problem)));
        });
    }

    fn act(
        &self,
        inspection: &mut Inspection<impl Fixture>,
        action: Action,
        is_showing: bool,
    ) -> Result<Vec<Event>, StationError> {
        let refused = |why: &str| Ok(vec![Event::Refused(why.to_owned())]);
        let input = match action {
            Action::Answer(answer) => Input::Answer(answer),
            _ if is_showing => return refused("Answer the question first: nothing else was taken."),
            Action::Start(_) | Action::Open(_) | Action::Close => return refused("Close this lot first."),
            Action::Glass(choice) => return self.choose_glass(inspection, choice).map(|()| Vec::new()),
            Action::Example(example) => {
                inspection.fixture().choose_example(example);
                self.server.shared.show(|view| view.example = example);
                return Ok(Vec::new());
            }
            Action::Scan(text) => match Input::from_line(&text) {
                Input::Answer(_) | Input::Quit => {
                    return refused("A scan never answers a question: use the buttons.");
                }
                input => input,
            },
            Action::Next => Input::Next,
            Action::Retest(remark) => {
                if !remark.text.trim().is_empty() {
                    let refusal = inspection.take(Input::Reason(remark.text), self)?;
                    if !refusal.is_empty() {
                        return Ok(refusal);
                    }
                }
                Input::Scan(remark.serial)
            }
            Action::Dead(serial) => Input::Dead(serial),
            Action::Void(remark) => Input::Void(remark.line()),
            Action::Minor(remark) => Input::Minor(remark.line()),
            Action::Clean(remark) => Input::Clean(remark.line()),
        };
        // Another unit is in the socket now, so the last verdict must go even if this scan is refused.
        if matches!(input, Input::Scan(_) | Input::Next) {
            let serial = if let Input::Scan(text) = &input { text.trim() } else { "A unit with no serial" };
            self.server.shared.show(|view| (view.unit, view.in_the_socket) = (None, serial.to_owned()));
        }
        inspection.take(input, self)
    }
}

/// Writes what `lot report` does.
fn close(folder: &LotFolder) -> Result<String, String> {
    let report = folder.decide().map_err(sentence)?;
    for (name, write) in lcd_rig_reports::lots::FILES {
        let path = folder.path.join(name);
        files::replace(&path, |out| write(&report, out))
            .map_err(|error| format!("{} cannot be written ({error}).", path.display()))?;
    }
    Ok(format!(
        "Lot {}: {}. {} Its reports are in {}.",
        report.lot.name,
        report.disposition.name().to_uppercase(),
        report.why,
        folder.path.display()
    ))
}
