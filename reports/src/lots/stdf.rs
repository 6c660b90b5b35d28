//! `lot.stdf`: the lot in the Standard Test Data Format, version 4. Each unit is one part.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use lcd_rig_lot::{CheckResult, Digest, LotReport};
use lcd_rig_record::{Check, MeasureUnit, Outcome, Verdict};
use rust_stdf::stdf_file::StdfWriter;
use rust_stdf::{ByteOrder, FAR, FTR, HBR, MIR, MRR, PCR, PIR, PRR, PTR, SBR, StdfError, TSR};

use super::numbers::{soft_bin, test_number};

/// The head number of a summary over all sites.
const ALL_SITES: u8 = 255;
const HARD_BINS: [(Verdict, char); 3] =
    [(Verdict::Pass, 'P'), (Verdict::Fail, 'F'), (Verdict::Inconclusive, ' ')];

/// STDF text is ASCII, at most 255 bytes. Anything else is escaped, so that two texts stay two.
fn ascii(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if matches!(c, ' '..='~') { escaped.push(c) } else { escaped.extend(c.escape_unicode()) }
    }
    escaped.truncate(255);
    escaped
}

/// Each name that the units have, once.
fn all_of(report: &LotReport, name: fn(&Digest) -> &String) -> String {
    let names: BTreeSet<_> =
        report.units.iter().map(|unit| name(unit).as_str()).filter(|name| !name.is_empty()).collect();
    ascii(&Vec::from_iter(names).join(", "))
}

/// A unit's soft bin, with the bin's name.
fn bin(unit: &Digest) -> (u16, String) {
    match unit.first_cause.filter(|_| unit.verdict == Verdict::Fail) {
        Some(cause) => (soft_bin(cause), cause.to_string()),
        None => (hard_bin(unit.verdict), unit.verdict.name().to_owned()),
    }
}

fn seconds(time: jiff::Timestamp) -> u32 {
    time.as_second().try_into().unwrap_or(0)
}

fn hard_bin(verdict: Verdict) -> u16 {
    HARD_BINS.iter().position(|(other, _)| *other == verdict).unwrap_or(2) as u16 + 1
}

fn test_name(check: &Check) -> String {
    format!("{} [{}]", check.id, check.scope())
}

fn test_flags(outcome: Outcome, strict: bool) -> [u8; 1] {
    match outcome {
        Outcome::Marginal if strict => [0x80],
        Outcome::Pass | Outcome::Marginal => [0],
        Outcome::Fail => [0x80],
        // No indication of pass or fail.
        Outcome::Inconclusive | Outcome::NotTested => [0x40],
    }
}

fn parametric(test_num: u32, check: &Check, unit: MeasureUnit, cell: &CheckResult, strict: bool) -> PTR {
    let (base, exponent) = match unit {
        MeasureUnit::Nanoseconds => ("s", 9),
        MeasureUnit::Microseconds => ("s", 6),
        MeasureUnit::Milliamps => ("A", 3),
        MeasureUnit::Millivolts => ("V", 3),
    };
    let in_base_units = |value: Option<f64>| (value.unwrap_or(0.0) / 10f64.powi(exponent.into())) as f32;
    let limit = check.limit.unwrap_or_default();
    let interval = cell.measured.unwrap_or_default();
    let value = interval.middle().or(interval.high).or(interval.low);
    let is_open = value.is_some() && interval.middle().is_none();
    let above = value.zip(limit.at_most).is_some_and(|(value, most)| value > most);
    let below = value.zip(limit.at_least).is_some_and(|(value, least)| value < least);
    PTR {
        test_num,
        head_num: 1,
        site_num: 1,
        // Bit 1: the result is not valid. Bit 2: it is unreliable, as the one end of an open interval is.
        test_flg: [test_flags(cell.outcome, strict)[0]
            | u8::from(value.is_none()) << 1
            | u8::from(is_open) << 2],
        // Bits 3 and 4: it is above or below a limit. Bit 5: it passed on other limits, as a marginal
        // result beyond these does. Bits 6 and 7: a result that equals a limit passes.
        parm_flg: [0xC0
            | u8::from(above) << 3
            | u8::from(below) << 4
            | u8::from((above || below) && test_flags(cell.outcome, strict) == [0]) << 5],
        result: in_base_units(value),
        test_txt: test_name(check),
        // Bit 1 is always set, 2 and 3 say that there are no specification limits, and 6 and 7 no test limit.
        opt_flag: Some([0x0E
            | u8::from(limit.at_least.is_none()) << 6
            | u8::from(limit.at_most.is_none()) << 7]),
        res_scal: Some(exponent),
        llm_scal: Some(exponent),
        hlm_scal: Some(exponent),
        lo_limit: Some(in_base_units(limit.at_least)),
        hi_limit: Some(in_base_units(limit.at_most)),
        units: Some(base.to_owned()),
        ..PTR::new()
    }
}

pub fn write_stdf(report: &LotReport, out: &mut dyn Write) -> io::Result<()> {
    write_records(report, &mut StdfWriter::new(out, ByteOrder::LittleEndian))
        .map_err(|error| io::Error::other(error.to_string()))
}

fn write_records(report: &LotReport, writer: &mut StdfWriter<&mut dyn Write>) -> Result<(), StdfError> {
    let times = || report.units.iter().map(|unit| unit.started);
    let mark = if report.is_simulated() { "SIMULATED" } else { "" };
    let (strict, supplier) =
        (report.terms.strict, report.lot.supplier.as_ref().map(|name| format!("Supplier: {name}")));
    writer.write_record(&FAR { cpu_type: 2, stdf_ver: 4 })?;
    writer.write_record(&MIR {
        setup_t: seconds(report.lot.started),
        start_t: seconds(times().min().unwrap_or(report.lot.started)),
        stat_num: 1,
        mode_cod: if report.is_simulated() { 'D' } else { 'Q' },
        lot_id: ascii(&report.lot.name),
        part_typ: ascii(&report.lot.spec.name),
        node_nam: all_of(report, |unit| &unit.station),
        oper_nam: all_of(report, |unit| &unit.operator),
        rtst_cod: if report.terms.resubmitted { 'Y' } else { ' ' },
        tstr_typ: format!("lcd-rig {mark}").trim().to_owned(),
        job_nam: "inspect".to_owned(),
        // STDF has no field for a supplier: FACIL_ID is the test floor's, and SUPR_NAM its supervisor.
        user_txt: ascii(
            &report.notice().map(str::to_owned).into_iter().chain(supplier).collect::<Vec<_>>().join(" "),
        ),
        ..MIR::new()
    })?;

    let numbers: Vec<_> = report.columns.iter().map(test_number).collect();
    let mut tallies = vec![(0, 0); report.columns.len()];
    for unit in &report.units {
        writer.write_record(&PIR { head_num: 1, site_num: 1 })?;
        for cell in &unit.cells {
            let (check, test_num) =
                (&report.columns[usize::from(cell.column)], numbers[usize::from(cell.column)]);
            let (run, failed) = &mut tallies[usize::from(cell.column)];
            (*run, *failed) = (*run + 1, *failed + u32::from(test_flags(cell.outcome, strict) == [0x80]));
            let (test_flg, test_txt) = (test_flags(cell.outcome, strict), test_name(check));
            match check.unit {
                Some(unit) => writer.write_record(&parametric(test_num, check, unit, cell, strict))?,
                None => writer.write_record(&FTR {
                    test_num,
                    head_num: 1,
                    site_num: 1,
                    test_flg,
                    opt_flag: [0xFF],
                    test_txt,
                    ..FTR::new()
                })?,
            }
        }
        writer.write_record(&PRR {
            head_num: 1,
            site_num: 1,
            // Bit 3: it failed. Bit 4: no indication.
            part_flg: [u8::from(unit.verdict == Verdict::Fail) << 3
                | u8::from(unit.verdict == Verdict::Inconclusive) << 4],
            num_test: unit.cells.len() as u16,
            hard_bin: hard_bin(unit.verdict),
            soft_bin: bin(unit).0,
            test_t: unit.bench_ms as u32,
            part_id: ascii(&unit.serial),
            part_txt: mark.to_owned(),
            ..PRR::new()
        })?;
    }

    for ((test_num, check), (exec_cnt, fail_cnt)) in numbers.into_iter().zip(&report.columns).zip(tallies) {
        let (test_typ, test_nam) = (if check.unit.is_some() { 'P' } else { 'F' }, test_name(check));
        writer.write_record(&TSR {
            head_num: ALL_SITES,
            test_typ,
            test_num,
            exec_cnt,
            fail_cnt,
            test_nam,
            opt_flag: [0xFF],
            ..TSR::new()
        })?;
    }
    let count = |wanted| report.units.iter().filter(|unit| unit.verdict == wanted).count() as u32;
    for (verdict, hbin_pf) in HARD_BINS {
        let (hbin_num, hbin_cnt, hbin_nam) = (hard_bin(verdict), count(verdict), verdict.name().to_owned());
        writer.write_record(&HBR {
            head_num: ALL_SITES,
            site_num: 0,
            hbin_num,
            hbin_cnt,
            hbin_pf,
            hbin_nam,
        })?;
    }
    let undiagnosed = HARD_BINS.into_iter().filter(|(verdict, _)| *verdict != Verdict::Fail);
    let mut soft_bins: BTreeMap<_, _> = undiagnosed
        .map(|(verdict, flag)| ((hard_bin(verdict), verdict.name().to_owned()), (0, flag)))
        .collect();
    report.units.iter().for_each(|unit| soft_bins.entry(bin(unit)).or_insert((0, 'F')).0 += 1);
    for ((sbin_num, name), (sbin_cnt, sbin_pf)) in soft_bins {
        writer.write_record(&SBR {
            head_num: ALL_SITES,
            site_num: 0,
            sbin_num,
            sbin_cnt,
            sbin_pf,
            sbin_nam: ascii(&name),
        })?;
    }
    let (part_cnt, rtst_cnt) =
        (report.units.len() as u32, report.units.iter().filter(|unit| unit.attempts > 1).count() as u32);
    writer.write_record(&PCR {
        head_num: ALL_SITES,
        part_cnt,
        rtst_cnt,
        abrt_cnt: report.unresolved.len() as u32,
        good_cnt: count(Verdict::Pass),
        ..PCR::new()
    })?;
    writer.write_record(&MRR {
        finish_t: seconds(times().max().unwrap_or(report.lot.started)),
        disp_cod: report.disposition.name().chars().next().unwrap_or(' ').to_ascii_uppercase(),
        exc_desc: ascii(&report.why),
        ..MRR::new()
    })?;
    writer.flush()
}
