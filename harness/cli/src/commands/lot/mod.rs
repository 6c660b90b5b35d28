//! `lot`: planning, starting and reporting a lot. The operator's loop is in `inspect`.

mod inspect;
pub(super) mod screen;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use lcd_rig_lot::{
    Aql, Comparison, Disposition, GlassCheck, InspectionLevel, Lot, LotFolder, NewLot, Plan, SerialPattern,
    Severity, Terms,
};
use lcd_rig_record::files;
use lcd_rig_reports::lots;
use lcd_rig_specs::input::printable;

use super::testable_spec;
use crate::console::{self, BAD, DOUBTFUL, GOOD};
use crate::exit::{CommandResult, Exit, Failure};
use crate::folders::{Out, shown};

/// Inspect an incoming batch by sampling
#[derive(Debug, clap::Subcommand)]
#[command(after_help = "\
Example:
  lcd-rig lot start PO-1187 --spec acm4004c --size 500 --aql 1.5 --supplier Acme
  lcd-rig lot inspect PO-1187
  lcd-rig lot report PO-1187")]
pub enum LotCommand {
    /// Say how many units to test, and how many may be defective
    #[command(after_help = "Example:\n  lcd-rig lot plan --size 500 --aql 1.5")]
    Plan {
        #[command(flatten)]
        sampling: Sampling,
        /// Print the plan as JSON
        #[arg(long)]
        json: bool,
    },
    Start(Start),
    Inspect(inspect::Inspect),
    Report(Report),
}

#[derive(Debug, clap::Args)]
pub struct Sampling {
    /// How many units the lot has
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(NewLot::SIZES))]
    size: u64,
    /// The acceptance quality limit, in per cent: 0.010 to 10
    #[arg(long)]
    aql: Aql,
    /// S-1 to S-4, I, II, III, or 100% for every unit
    #[arg(long, default_value = "II")]
    level: InspectionLevel,
    /// [default: normal; for `lot start`, what the switching rules give]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(Severity::ALL.map(Severity::name)).map(severity))]
    severity: Option<Severity>,
}

fn severity(name: String) -> Severity {
    Severity::ALL
        .into_iter()
        .find(|severity| severity.name().eq_ignore_ascii_case(&name))
        .expect("clap has checked it")
}

fn glass_check(name: String) -> GlassCheck {
    if name.eq_ignore_ascii_case(GlassCheck::Camera.name()) {
        GlassCheck::Camera
    } else {
        GlassCheck::Operator
    }
}

impl Sampling {
    fn plan(&self, severity: Severity) -> Plan {
        lcd_rig_lot::plan(self.size, self.aql, self.level, severity)
    }
}

/// Begin a lot, and bind it to a spec and a plan
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  lcd-rig lot start PO-1187 --spec acm4004c --size 500 --aql 1.5 --supplier Acme"
)]
pub struct Start {
    lot: String,
    /// A built-in module or a spec file
    #[arg(long)]
    spec: String,
    #[command(flatten)]
    sampling: Sampling,
    /// Whose earlier lots of this module decide the severity
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    supplier: Option<String>,
    /// Count a marginal unit as defective
    #[arg(long)]
    strict: bool,
    /// Refuse a bench that cannot measure supply current
    #[arg(long)]
    meter: bool,
    /// Pass no unit until its glass has been judged; a camera may take the operator's place
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(["operator", "camera"]).map(glass_check))]
    glass: Option<GlassCheck>,
    /// A second AQL, for the cosmetic defects that the operator records with :minor
    #[arg(long, value_name = "AQL")]
    minor_aql: Option<Aql>,
    /// A regular expression that the whole of each serial must match, as in 'A[0-9]{3}'
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    serial_pattern: Option<SerialPattern>,
    /// The lot was rejected before, and has been sorted or reworked: keep it out of the supplier's history
    #[arg(long)]
    resubmitted: bool,
    #[command(flatten)]
    out: Out,
}

/// Accept or reject a lot, and write lot.html, lot.csv and lot.stdf in its folder
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lcd-rig lot report PO-1187 --against PO-1102")]
pub struct Report {
    lot: String,
    /// An earlier lot to compare with
    #[arg(long, value_name = "LOT")]
    against: Option<String>,
    #[command(flatten)]
    out: Out,
    /// Print the disposition and the counts as JSON
    #[arg(long)]
    json: bool,
}

impl LotCommand {
    pub fn wants_json(&self) -> bool {
        matches!(self, Self::Plan { json: true, .. } | Self::Report(Report { json: true, .. }))
    }

    pub fn run(self) -> CommandResult {
        match self {
            Self::Plan { sampling, .. } => {
                let plan = sampling.plan(sampling.severity.unwrap_or(Severity::Normal));
                say!("Plan: {plan}.\n{}", plan.risk());
                console::json(&plan);
                Ok(Exit::Pass)
            }
            Self::Start(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Report(command) => command.run(),
        }
    }
}

impl Start {
    fn run(self) -> CommandResult {
        let Sampling { size, aql, level, severity } = self.sampling;
        let terms = Terms {
            strict: self.strict,
            meter: self.meter,
            serial_pattern: self.serial_pattern,
            resubmitted: self.resubmitted,
            glass: self.glass,
            minor_aql: self.minor_aql.map(Aql::percent),
        };
        let new = NewLot {
            name: self.lot,
            spec: testable_spec(&self.spec)?,
            supplier: self.supplier,
            size,
            aql,
            level,
            severity,
            terms,
        };
        let (LotFolder { path, lot, terms }, similar_suppliers) = new.start(&self.out.out)?;
        let minor_plan = terms.minor_plan(&lot.plan);
        say!("Lot {} of {} is started in {}.", printable(&lot.name), printable(&lot.spec.name), shown(&path));
        say!("Plan: {}.\nSeverity: {}.\n{}", lot.plan, lot.severity_reason, lot.plan.risk());
        terms.phrases().iter().for_each(|phrase| say!("Term: {}.", printable(phrase)));
        minor_plan.iter().for_each(|plan| say!("Plan for minor defects: {plan}."));
        for other in &similar_suppliers {
            say!(
                "{DOUBTFUL}Earlier lots are from `{}`, and do not count for this supplier.{DOUBTFUL:#} \
                 If the two are one, give all their lots one `supplier` in lot.json, remove {}, and start it again.",
                printable(other),
                shown(&path)
            );
        }
        match minor_plan.map_or(0, |plan| plan.sample).max(lot.plan.sample) {
            all if all == lot.plan.size => say!("Test all {all} units with `lot inspect`."),
            sample => say!("Draw the {sample} units at random from the whole lot, then run `lot inspect`."),
        }
        Ok(Exit::Pass)
    }
}

/// Says what the lot's disposition is, and returns its exit code.
fn announce(lot: &Lot, disposition: Disposition, reasons: &[String]) -> Exit {
    let (style, exit) = match disposition {
        Disposition::Accept => (GOOD, Exit::Pass),
        Disposition::Reject => (BAD, Exit::Fail),
        Disposition::Incomplete => (DOUBTFUL, Exit::Undecided),
    };
    say!("{style}{}{style:#}  lot {}", disposition.name().to_uppercase(), printable(&lot.name));
    reasons.iter().for_each(|reason| say!("  - {reason}"));
    exit
}

impl Report {
    fn run(self) -> CommandResult {
        let folder = LotFolder::open(&self.out.out, &self.lot)?;
        let mut report = folder.decide()?;
        if let Some(name) = &self.against {
            let earlier = LotFolder::open(&self.out.out, name)?.report()?;
            report.comparable_with(&earlier).map_err(Failure::usage)?;
            report.comparison = Some(Comparison::new(&report, earlier));
        }
        for (name, write) in lots::FILES {
            let path = folder.path.join(name);
            files::replace(&path, |out| write(&report, out))
                .map_err(|error| Failure::writing(&path, &error))?;
        }
        let page = folder.path.join(lots::FILES[0].0);

        console::notice(report.notice());
        let exit = announce(&report.lot, report.disposition, &report.reasons());
        say!("Inspected {}, defective {}.", report.count.inspected, report.count.defective);
        report.causes().iter().for_each(|(cause, count)| say!("  {count:>4}  {cause}"));
        say!("Report: {}", shown(&page));
        console::notice(report.notice());
        console::json(&report.summary());
        Ok(exit)
    }
}
