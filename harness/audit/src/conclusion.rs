//! What a decoded capture comes to: its checks, its findings, and what it could not show.

use lcd_rig_record::{Check, Outcome, Subject, Verdict};
use lcd_rig_specs::{BusWidth, Controller, Font, Line, Nanos, Spec, Timings};

use crate::backpack::Found;
use crate::bus::Bus;
use crate::capture::Scan;
use crate::decoder::Supply;
use crate::player::Player;
use crate::result::{Event, Finding, Mistake};
use crate::time::Picos;
use crate::worst::Resolution;

pub(crate) struct Conclusion {
    pub(crate) verdict: Verdict,
    pub(crate) period: Nanos,
    pub(crate) checks: Vec<Check>,
    pub(crate) events: Vec<Event>,
    pub(crate) findings: Vec<Finding>,
    pub(crate) notes: Vec<String>,
}

/// A doubt keeps the capture from passing.
#[derive(Default)]
struct Notes {
    doubts: Vec<String>,
    texts: Vec<String>,
}

impl Notes {
    fn add(&mut self, applies: bool, text: impl Into<String>) {
        if applies {
            self.texts.push(text.into());
        }
    }

    fn doubt(&mut self, applies: bool, text: impl Into<String>) {
        if applies {
            self.doubts.push(text.into());
        }
    }
}

/// The spec's font, or else the usual one, of which only ASCII can then be believed if the spec names another.
pub(crate) fn font(spec: &Spec) -> (Font, bool) {
    let own = Font::named(spec.font_rom.as_ref().map_or(Font::USUAL, |rom| &rom.value));
    let is_known = own.is_some();
    (own.or_else(|| Font::named(Font::USUAL)).expect("the usual font is built in"), is_known)
}

fn describe_capture(spec: &Spec, bus: &Bus, notes: &mut Notes) {
    let (decoder, present) = (&bus.decoder, bus.setting.present);
    let absent = |line: Line| spec.lines().has(line) && !present.has(line);
    let used = || spec.controllers().iter().filter(|c| decoder.strobes[*c] > 0);
    let any = |holds: &dyn Fn(Controller) -> bool| used().any(holds);
    let unused = spec.controllers().iter().any(|c| present.has(c.enable()) && decoder.strobes[c] == 0);
    let is_silent = decoder.pulses.are_none();
    notes.doubt(
        is_silent,
        "The capture holds no complete strobe: check the enable's channel, and the trigger.",
    );
    notes.doubt(
        !is_silent && !any(&|c| decoder.players[c].has_written),
        "Nothing is written to the module: check that R/W is low for a write, and that it has the right channel.",
    );
    notes.add(!is_silent && unused, "One enable never pulses.");
    notes.add(absent(Line::Rw), "There is no R/W channel, so every strobe is taken for a write.");
    notes.add(absent(Line::E1) || absent(Line::E2), "Only one of the module's two enables was recorded.");
    notes.doubt(
        decoder.supply == Supply::NotYetOn,
        "VDD is never high, and was ignored: check its channel, or give --supply.",
    );
    notes
        .add(decoder.supply == Supply::Off, "VDD is off at the end; the screen is the last one before that.");
    notes.add(
        any(&|c| decoder.framers[c].began_on_four_bits()),
        "It begins after the switch to four bits, so the nibble phase was inferred and the earlier screen is unknown.",
    );
    notes.add(any(&|c| decoder.framers[c].is_mid_byte()), "It ends in the middle of a byte.");
    notes.add(
        any(&|c| decoder.players[c].display.guessed_address),
        "Characters were written before any address was set; they are shown from address 0.",
    );
    notes.doubt(
        any(&|c| decoder.players[c].lacks_low_nibble),
        "The controller is on 8 bits and DB0 to DB3 were not recorded, so the screen is wrong: record them. \
         If the product has four data lines, its driver never switches to four bits.",
    );
    notes.add(
        any(&|c| !decoder.players[c].display.on),
        "The display is switched off at the end, so the glass is blank; the screen is what it would show if it were on.",
    );
}

/// Where strobes may have been missed or misread, nothing from then on can be believed.
fn withdraw(from_s: f64, checks: &mut [Check], events: &mut Vec<Event>, findings: &mut Vec<Finding>) {
    events.retain(|event| event.time_s < from_s);
    findings.retain(|finding| finding.at_s < from_s || finding.kind == Mistake::PowerOnWait);
    let stands = |id: Subject| {
        findings.iter().any(|finding| finding.kind.check() == id) || events.iter().any(|event| event.id == id)
    };
    for check in checks.iter_mut().filter(|check| !stands(check.id) && check.outcome != Outcome::NotTested) {
        (check.outcome, check.measured) = (Outcome::NotTested, None);
        check.reason = Some("the capture may not have every strobe right".to_owned());
    }
}

pub(crate) fn conclude(
    spec: &Spec,
    table: &Timings,
    scan: &Scan,
    bus: &Bus,
    found: Option<&Found>,
) -> Conclusion {
    let (decoder, mut notes) = (&bus.decoder, Notes::default());
    let (sampling, period_note) = scan.sampling();
    let wires: Vec<_> = scan.wiring.iter().map(|(probe, channel)| format!("{probe} = {channel}")).collect();
    notes.add(true, period_note);
    notes.add(true, format!("The channels are {}.", wires.join(", ")));
    let backpack = bus.backpack.as_ref().zip(found);
    notes.texts.extend(backpack.into_iter().flat_map(|(backpack, found)| backpack.notes(found)));
    if let Some(range) = table.supply {
        notes.add(true, format!("The timing table is that for {range}; --supply chooses another."));
    }

    // With coarser samples a whole pulse can fall between two of them.
    let finest_needed = table.enable_pulse_width.limit(BusWidth::Eight) * 0.5;
    let is_backpack = backpack.is_some();
    let resolves_timing = is_backpack || sampling.uncertainty() <= finest_needed;
    notes.doubt(
        !resolves_timing,
        format!("The samples cannot resolve bus timing, which is neither passed nor failed: sample every {finest_needed} or faster."),
    );
    let resolution = Resolution { sampling, resolves_timing, is_backpack };
    let (mut checks, mut events) = decoder.log.worst.judge(resolution);
    let (driver, mut findings) = decoder.log.mistakes.clone().judge(&checks, resolution);
    checks.extend(driver);

    if let Some(at) = backpack.and_then(|(backpack, found)| backpack.first_unread(found)) {
        notes.doubt(true, format!("An I2C transfer breaks off at {:.9} s, and nothing is judged from there: look for noise, or sample faster.", at.seconds()));
        withdraw(at.seconds(), &mut checks, &mut events, &mut findings);
    }
    let (slip, single) =
        (decoder.log.mistakes.first_derailment(), decoder.pulses.share_of_single_samples(sampling.period));
    if !resolves_timing
        && (single > 0.0 && decoder.strober.has_unstrobed_data || single >= 0.75 && slip.is_some())
    {
        let sign = slip.map_or("The data lines sometimes change with no pulse of E".to_owned(), |at| {
            format!("A nibble is missing at {at:.9} s")
        });
        notes.doubt(true, format!("{sign}, and the analyser may have missed pulses of E, so the driver is not judged: sample faster."));
        withdraw(f64::NEG_INFINITY, &mut checks, &mut events, &mut findings);
    }
    for controller in Controller::ALL {
        for (instruction, reason) in decoder.players[controller].polls.doubts() {
            let is_its = |check: &&mut Check| {
                check.id == Subject::Execution(instruction) && check.controller == Some(controller)
            };
            let is_judged = |check: &&mut Check| check.outcome != Outcome::NotTested || resolves_timing;
            if let Some(check) =
                checks.iter_mut().find(is_its).filter(is_judged).filter(|check| check.outcome < Outcome::Fail)
            {
                (check.outcome, check.reason) = (Outcome::Inconclusive, Some(reason));
            }
        }
    }
    let first = |time: fn(&Player) -> Option<Picos>| {
        decoder.players.0.iter().filter_map(time).min().map(Picos::seconds)
    };
    if let Some(at) = first(|player| player.first_lost)
        .filter(|_| lcd_rig_record::worst(checks.iter()).is_some_and(|check| check.outcome < Outcome::Fail))
    {
        notes.doubt(true, format!("From {at:.9} s, bytes come too soon for any legal HD44780U and are left off the screen. Only a quicker controller takes them, and this module's times are assumed."));
    }
    if let Some(at) = first(|player| player.hurried_zero) {
        notes.doubt(true, format!("The 0 at {at:.9} s is a Display control if DB0 to DB3 are open, and the next strobe then comes while the controller is busy: wait after it, or record those lines."));
    }
    if let Some(at) = scan.break_at {
        notes.doubt(
            true,
            format!(
                "The dump is switched off at {:.9} s, and nothing after that is read: take out $dumpoff.",
                at.seconds()
            ),
        );
    }
    describe_capture(spec, bus, &mut notes);

    let outcomes = checks.iter().map(|check| check.outcome);
    let verdict = Verdict::of(outcomes.chain(notes.doubts.first().map(|_| Outcome::Inconclusive)));
    Conclusion {
        verdict,
        period: sampling.period,
        checks,
        events,
        findings,
        notes: [notes.doubts, notes.texts].concat(),
    }
}
