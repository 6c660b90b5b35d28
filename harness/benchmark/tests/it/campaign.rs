//! The campaign in small, every single fault of a line, and pairs of faults.

use lcd_rig_benchmark::campaign::{Campaign, names, units};
use lcd_rig_benchmark::{in_parallel, simulate};
use lcd_rig_record::{Outcome, Profile, Verdict};
use lcd_rig_sim::{Fault, Unit, Wired};
use lcd_rig_specs::{Instruction, Line, Spec};
use rand::SeedableRng;

fn with(faults: &[Fault]) -> Unit {
    Unit { faults: faults.to_vec(), ..Unit::default() }
}

/// Each must fail with its true cause, in one failed check and at most four findings.
fn each_is_named(spec: &Spec, faults: &[Fault]) {
    let is_named = |fault: &Fault| {
        let record = simulate(spec, &with(&[*fault]), Profile::Inspect, 1);
        let failed = record.checks.iter().filter(|check| check.outcome > Outcome::Marginal).count();
        let named = record.findings.iter().any(|finding| names(finding, fault));
        (record.verdict == Verdict::Fail && named && record.findings.len() <= 4 && failed == 1)
            .then_some(())
            .ok_or(format!(
                "{fault:?}: {failed} failed, {:?}",
                record.findings.iter().map(|f| &f.message).collect::<Vec<_>>()
            ))
    };
    let misses: Vec<_> = in_parallel(faults, is_named).into_iter().filter_map(Result::err).collect();
    assert!(misses.is_empty(), "{}:\n{}", spec.name, misses.join("\n"));
}

#[test]
fn a_small_campaign_has_no_escape_no_false_reject_and_no_wrong_cause() {
    let campaign = Campaign::run(260, 20);
    assert!(
        campaign.holds() && campaign.total().misnamed == 0 && campaign.total().diagnosed >= 255,
        "{campaign}"
    );
    assert!(campaign.faulty.iter().all(|row| row.units == 10));
}

#[test]
fn a_check_on_wires_fails_every_fault_names_it_and_fails_no_healthy_unit() {
    let campaign = Campaign::of_check(105, 20);
    assert!(campaign.holds_for_check(), "{campaign}");
}

/// With RS held low, the address counter echoes what was meant as data.
#[test]
fn the_counter_is_not_mistaken_for_memory_when_rs_is_swapped() {
    let (spec, fault) =
        (lcd_rig_specs::load("acm4004c").unwrap(), Fault::Swap { lines: [Line::Rs, Line::E2] });
    for seed in 0..8 {
        let unit =
            Unit { faults: vec![fault], ..units::healthy(&spec, &mut SeedableRng::seed_from_u64(seed)) };
        let findings = simulate(&spec, &unit, Profile::Inspect, seed).findings;
        assert!(findings.iter().any(|finding| names(finding, &fault)), "{seed}: {findings:?}");
    }
}

#[test]
fn every_single_fault_of_a_line_is_named() {
    for spec in ["acm4004c", "acm1602u"].map(|name| lcd_rig_specs::load(name).unwrap()) {
        let mut faults = Vec::new();
        for line in spec.lines().iter() {
            faults.extend([
                Fault::StuckLine { line, level: false },
                Fault::StuckLine { line, level: true },
                Fault::OpenLine { line },
            ]);
            for lines in spec.lines().iter().filter(|other| *other > line).map(|other| [line, other]) {
                faults.extend([Wired::And, Wired::Or].map(|wired| Fault::Bridge { lines, wired }));
                if lines != [Line::E1, Line::E2] {
                    faults.push(Fault::Swap { lines });
                }
            }
        }
        each_is_named(&spec, &faults);
    }
}

#[test]
fn every_ignored_instruction_with_an_effect_on_the_bus_is_named() {
    let spec = lcd_rig_specs::load("lm4857").unwrap();
    let faults = spec.controllers().iter().flat_map(|controller| {
        let visible =
            Instruction::ALL.into_iter().filter(|instruction| *instruction != Instruction::DisplayControl);
        visible.map(move |instruction| Fault::IgnoredInstruction { controller, instruction })
    });
    each_is_named(&spec, &faults.collect::<Vec<_>>());
}

#[test]
fn what_the_bus_cannot_show_passes_and_the_report_says_so() {
    let spec = lcd_rig_specs::load("acm4004c").unwrap();
    let record = simulate(&spec, &with(&[Fault::Swap { lines: [Line::E1, Line::E2] }]), Profile::Inspect, 1);
    assert_eq!(record.verdict, Verdict::Pass);
    let page = lcd_rig_reports::report_html(&record);
    assert!(page.contains("E1 swapped with E2") && page.contains("shift offset"));
}

#[test]
fn every_pair_of_kinds_ends_in_a_rejection() {
    let (specs, mut random) =
        (lcd_rig_benchmark::modules(), rand::rngs::Xoshiro256PlusPlus::seed_from_u64(7));
    let kinds = units::KINDS
        .iter()
        .enumerate()
        .flat_map(|(index, a)| units::KINDS[index..].iter().map(move |b| [a, b]));
    let draw = |(kinds, spec): ([&&str; 2], &Spec)| {
        (spec.clone(), kinds.map(|kind| units::fault(kind, spec, &mut random)))
    };
    let pairs: Vec<_> = kinds.zip(specs.iter().cycle()).map(draw).collect();
    for ((_, faults), record) in pairs
        .iter()
        .zip(in_parallel(&pairs, |(spec, faults)| simulate(spec, &with(faults), Profile::Inspect, 1)))
    {
        assert_eq!(record.verdict, Verdict::Fail, "{faults:?}: {:?}", record.error);
    }
}
