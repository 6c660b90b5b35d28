//! A fault of the link or the fixture is survived with the same measurements, or is a bench error.
//! It is never a verdict on the module.

use std::cell::Cell;
use std::time::Duration;

use lcd_rig_bench::{BenchError, Link, Transport};
use lcd_rig_record::{FindingKind, Outcome, Profile, Record, Verdict};
use lcd_rig_sim::{Fault, SimTransport, Socket, Unit, Wired};
use lcd_rig_specs::Line;
use lcd_rig_suite::{Job, Observer, Unobserved, selftest};
use rstest::rstest;

use crate::common::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mishap {
    Damaged,
    CutShort,
    Repeated,
    Lost,
    Trickle,
    Unplugged,
    RigReset,
    Underrun,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Requests,
    Replies,
}

/// Has a mishap with some of the frames that go one way.
struct Faulty {
    inner: SimTransport,
    mishap: Mishap,
    way: Way,
    strikes: fn(u32) -> bool,
    frames: u32,
    waiting: Vec<u8>,
}

impl Faulty {
    fn pass_on(&mut self, way: Way, mut frame: Vec<u8>) -> Result<Vec<u8>, BenchError> {
        if way != self.way || frame.is_empty() {
            return Ok(frame);
        }
        self.frames += 1;
        let middle = frame.len() / 2;
        match Some(self.mishap).filter(|_| (self.strikes)(self.frames)) {
            Some(Mishap::Damaged) => frame[middle] ^= 0x10,
            Some(Mishap::CutShort) => frame.truncate(middle),
            Some(Mishap::Repeated) => frame = frame.repeat(2),
            Some(Mishap::Lost) => frame.clear(),
            Some(Mishap::Unplugged) => return Err(BenchError::Disconnected("unplugged".into())),
            Some(Mishap::RigReset) => self.inner.reset_rig(),
            Some(Mishap::Underrun) => self.inner.underrun_after(50),
            Some(Mishap::Trickle) | None => {}
        }
        Ok(frame)
    }

    fn most(&self) -> usize {
        if self.mishap == Mishap::Trickle { 3 } else { usize::MAX }
    }
}

impl Transport for Faulty {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, BenchError> {
        let taken = &bytes[..bytes.len().min(self.most())];
        let passed = self.pass_on(Way::Requests, taken.to_vec())?;
        self.inner.write(&passed).map(|_| taken.len())
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, BenchError> {
        let mut frame = vec![0; 1 << 15];
        let length = self.inner.read(&mut frame)?;
        let passed = self.pass_on(Way::Replies, frame[..length].to_vec())?;
        self.waiting.extend(passed);
        let count = self.waiting.len().min(buffer.len()).min(self.most());
        buffer[..count].copy_from_slice(self.waiting.drain(..count).as_slice());
        Ok(count)
    }

    fn now(&self) -> Duration {
        self.inner.now()
    }

    fn pause(&mut self) {
        self.inner.pause();
    }
}

fn run_with(mishap: Mishap, way: Way, strikes: fn(u32) -> bool) -> Record {
    let (spec, socket) = (spec("acm1602u"), Socket::default());
    socket.insert(&spec, &Unit::default(), 1);
    let transport =
        Faulty { inner: SimTransport::new(&socket), mishap, way, strikes, frames: 0, waiting: Vec::new() };
    let mut link = Link::open(transport, &standard(), None).unwrap();
    let record = Job::new(&spec, Profile::Inspect).run(&mut link, &Unobserved);
    link.transport().inner.wait(Duration::from_millis(2001));
    assert!(socket.board().is_safe() && !socket.board().drove_unpowered());
    record
}

fn assert_says_nothing(record: &Record, verdict: Verdict, why: &str) {
    assert!(
        record.verdict == verdict && record.error.as_ref().is_some_and(|error| error.contains(why)),
        "{:?} {:?}",
        record.verdict,
        record.error
    );
    assert!(
        record.checks.iter().all(|check| check.outcome == Outcome::NotTested && check.measured.is_none())
    );
    assert!(record.findings.iter().all(|finding| finding.kind == FindingKind::Absent));
    assert_eq!(Record::parse(&record.to_json(), "record.json".as_ref()).as_ref(), Ok(record));
}

#[rstest]
fn a_spoilt_frame_changes_no_measurement_and_runs_nothing_twice(
    #[values(Mishap::Damaged, Mishap::CutShort, Mishap::Repeated, Mishap::Lost, Mishap::Trickle)]
    mishap: Mishap,
    #[values(Way::Requests, Way::Replies)] way: Way,
) {
    let (record, clean) = (run_with(mishap, way, |frame| frame % 2 == 0), inspect("acm1602u", "{}"));
    assert_eq!(record.checks, clean.checks);
    assert_eq!(
        record.cost.exchanges > clean.cost.exchanges,
        !matches!(mishap, Mishap::Repeated | Mishap::Trickle)
    );
    // The polled brackets move by a microsecond with the moment at which a sequence starts, and the searches with them.
    assert!(record.cost.bus_operations.abs_diff(clean.cost.bus_operations) < 60);
}

#[rstest]
#[case(Mishap::Lost, Way::Requests, "stopped answering")]
#[case(Mishap::Lost, Way::Replies, "stopped answering")]
#[case(Mishap::Damaged, Way::Replies, "keep arriving damaged")]
#[case(Mishap::Unplugged, Way::Requests, "link to the rig was lost")]
fn a_link_that_stays_broken_is_a_bench_error(#[case] mishap: Mishap, #[case] way: Way, #[case] why: &str) {
    assert_says_nothing(&run_with(mishap, way, |frame| frame >= 4), Verdict::Error, why);
}

#[rstest]
fn a_reset_or_an_underrun_in_any_exchange_is_a_bench_error(
    #[values((Mishap::RigReset, "was reset"), (Mishap::Underrun, "FIFO ran dry"))] fault: (Mishap, &str),
    #[values(|n| n == 2, |n| n == 3, |n| n == 4, |n| n == 5)] strikes: fn(u32) -> bool,
) {
    assert_says_nothing(&run_with(fault.0, Way::Requests, strikes), Verdict::Error, fault.1);
}

#[rstest]
fn a_module_that_is_pulled_out_is_to_be_retested(
    #[values(1, 25, 32, 40, 60, 300, 560, 650, 760)] after_ms: u32,
) {
    let record =
        inspect("acm4004c", &format!(r#"{{"faults": [{{"kind": "pulled_out", "after_ms": {after_ms}}}]}}"#));
    assert_says_nothing(&record, Verdict::Error, "test");
    assert_eq!(record.findings.len(), 1);
}

#[test]
fn an_interrupted_run_switches_off_and_judges_nothing() {
    struct After(Cell<u32>);
    impl Observer for After {
        fn interrupted(&self) -> bool {
            self.0.replace(self.0.get() + 1) >= 2
        }
    }
    let spec = spec("acm1602u");
    let (socket, mut bench) = bench_with(&spec, &Unit::default(), 1, &standard());
    assert_says_nothing(
        &Job::new(&spec, Profile::Inspect).run(&mut bench, &After(Cell::new(0))),
        Verdict::Aborted,
        "interrupted",
    );
    assert!(socket.board().is_safe() && !socket.board().drove_unpowered());
}

#[rstest]
#[case(Fault::StuckLine { line: Line::E2, level: true }, "E2 is stuck high")]
#[case(Fault::StuckLine { line: Line::Db3, level: false }, "DB3 is stuck low")]
#[case(Fault::Bridge { lines: [Line::Db7, Line::Rs], wired: Wired::And }, "DB7 and RS are bridged")]
#[case(Fault::Bridge { lines: [Line::Rw, Line::E1], wired: Wired::Or }, "RW and E1 are bridged")]
fn selftest_finds_a_fault_of_the_fixture_and_an_empty_one_is_no_module(
    #[case] fault: Fault,
    #[case] message: &str,
) {
    let spec = spec("acm4004c");
    let (socket, mut bench) = bench_with(&spec, &Unit::default(), 1, &standard());
    assert!(selftest(&mut bench).unwrap().problems[0].contains("take the module out"));
    socket.board().damage_fixture(&[fault]);
    let result = selftest(&mut bench).unwrap();
    assert!(
        result.calibration.is_none() && result.problems.len() == 1 && result.problems[0].starts_with(message),
        "{result:?}"
    );
    assert_says_nothing(
        &Job::new(&spec, Profile::Inspect).run(&mut bench, &Unobserved),
        Verdict::Error,
        "socket is empty",
    );
}
