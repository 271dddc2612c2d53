use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use serde_json::{Value, json};

use super::console::{Console, say};
use super::flags::SettingFlags;
use super::rulings::{RulingFlags, explain_stop, stop_lines};
use crate::actions::{Action, Results, read_run};
use crate::campaign::{Campaign, Problem, Reading, Refusal, Remedy, Ruled, Rulings};
use crate::export::report::{add_result, cts_of_the_only_target};
use crate::files::shown;
use crate::import::{Input, Loaded};
use crate::model::text::sentence;
use crate::model::{Check, Quantity, Signal, Word};
use crate::results::{CheckedRun, HowToRead, why_no_results};

const TASKS_IGNORED: &str = "the pools were in those wells (--ignore-tasks)";

/// Read an instrument's export; without --yes, only preview it
#[derive(clap::Args)]
#[command(
    after_help = "Reads any table with wells, pools or samples, and Cts or outcomes. \
The run is checked against the campaign first, and a failed check saves nothing.

Examples:
  poolwise import tuesday.db run1.txt --ct-cutoff 37 --target N1
  poolwise import tuesday.db run1.txt --ct-cutoff 37 --target N1 --yes
  poolwise import tuesday.db run1.txt --yes --accept run-date --reason \"its clock is wrong\""
)]
pub(super) struct ImportArgs {
    db: PathBuf,
    file: PathBuf,
    /// The plate that the file is of, if several are open and it names no pools
    #[arg(long, value_name = "N")]
    plate: Option<u32>,
    /// The internal control's export, where each channel has a file
    #[arg(long, value_name = "FILE")]
    control_file: Option<PathBuf>,
    /// Record the results
    #[arg(long)]
    yes: bool,
    /// Record even wells that the file marks as controls or standards
    #[arg(long, requires = "yes")]
    ignore_tasks: bool,
    /// The plate was loaded backwards: read each well from the opposite one
    #[arg(long)]
    turned_round: bool,
    /// A voided plate was run again under its old labels: read them as the reruns
    #[arg(long)]
    reruns: bool,
    #[command(flatten)]
    rulings: RulingFlags,
    #[command(flatten)]
    rules: SettingFlags<true>,
}

impl ImportArgs {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let mut session = console.open(&self.db)?;
        let Loaded { value, notices } = self.preview(session.campaign())?;
        let preview = &Arc::new(value);
        let rulings = self.rulings()?;
        let ruled = session.campaign().judge(&preview.problems, &rulings);
        let stops = session.campaign().stops(&preview.problems, &rulings);
        let is_refused = !stops.is_empty() && (self.yes || is_hopeless(preview, &stops));
        if !is_refused {
            self.say_verdict(session.campaign(), preview, &notices, &ruled, &stops);
        }

        let mut saved = false;
        if self.yes && stops.is_empty() && !preview.readings().is_empty() {
            let record = Action::Record(Results::new(preview.clone(), rulings));
            saved = console
                .save(&mut session, record)
                .map_err(|error| explain_stop(error, &self.db))?;
        }
        let campaign = session.campaign();
        if console.json || !is_refused {
            console.show(
                || preview_json(campaign, preview, &notices, &ruled, saved),
                || preview.lines(campaign),
            )?;
        }
        if is_refused {
            return Err(explain_stop(Refusal::Stopped(stops).into(), &self.db));
        }
        if preview.readings().is_empty() {
            bail!(
                "{}: {}",
                shown(&self.file),
                why_no_results(preview, campaign)
            );
        }
        if !self.yes && stops.is_empty() {
            say("This is a preview. Give --yes to record it.");
        } else if !self.yes {
            say("This is a preview. It will not be recorded while a check fails: see above.");
        }
        Ok(())
    }

    fn preview(&self, campaign: &Campaign) -> Result<Loaded<CheckedRun>> {
        let stated = &self.rules.stated;
        let settings = campaign.settings().with(stated)?;
        let request = HowToRead {
            settings: &settings,
            insists_on_target: stated.contains_key("target") || stated.contains_key("channels"),
            plate: self.plate,
            control_file: self.control_file.as_deref().map(Input::open).transpose()?,
            is_turned_round: self.turned_round,
            reads_as_reruns: self.reruns,
            ..HowToRead::usual(campaign)
        };
        read_run(&self.file, campaign, Some(&self.db), request)
    }

    fn rulings(&self) -> Result<Rulings> {
        let mut rulings = self.rulings.rulings();
        if self.ignore_tasks {
            rulings.tasks_ignored = Some(TASKS_IGNORED.parse()?);
        }
        Ok(rulings)
    }

    fn say_verdict(
        &self,
        campaign: &Campaign,
        preview: &CheckedRun,
        notices: &[String],
        ruled: &[Ruled],
        stops: &[Problem],
    ) {
        if stops.is_empty() {
            say(sentence(&preview.verdict(campaign)));
        } else {
            say(stop_lines(stops, &self.db).join("\n"));
        }
        for line in ruled.iter().filter_map(Ruled::overruled_line) {
            say(line);
        }
        for notice in notices {
            say(format!("Note: {notice}"));
        }
        say(preview.summary());
    }
}

/// Even a preview fails if it gives no result, if its plate is to be voided, or if nobody could overrule it.
fn is_hopeless(preview: &CheckedRun, stops: &[Problem]) -> bool {
    preview.readings().is_empty()
        || stops
            .iter()
            .any(|stop| stop.is_a_failed_control() || !stop.can_be_overruled)
}

fn preview_json(
    campaign: &Campaign,
    preview: &CheckedRun,
    notices: &[String],
    ruled: &[Ruled],
    saved: bool,
) -> Value {
    let results: Vec<Value> = preview
        .readings()
        .iter()
        .map(|reading| reading_json(campaign, preview, reading))
        .collect();
    let checks: Vec<Value> = Check::ALL
        .iter()
        .map(|&check| check_json(check, preview, ruled))
        .collect();
    let still_open: Vec<String> = preview
        .still_open(campaign)
        .iter()
        .map(ToString::to_string)
        .collect();
    // Scripts that know nothing of checks look for this among the warnings.
    let marked = ruled
        .iter()
        .filter(|ruled| ruled.problem.remedy == Remedy::IgnoreTasks);
    let mut warnings = notices.to_vec();
    warnings.extend(marked.map(|ruled| format!("WARNING: {}", ruled.problem.message)));
    json!({
        "saved": saved,
        "checks": checks,
        "warnings": warnings,
        "format": preview.format(),
        "target": preview.target(),
        "columns": preview.columns(),
        "file": preview.results.source,
        "results": results,
        "controls": preview.results.controls,
        "skipped": preview.skipped(campaign),
        "still_open": still_open,
        "old_rows": preview.old_rows(),
    })
}

fn check_json(check: Check, preview: &CheckedRun, ruled: &[Ruled]) -> Value {
    let failures: Vec<&Ruled> = ruled
        .iter()
        .filter(|ruled| ruled.problem.check == check)
        .collect();
    let mut messages: Vec<String> = failures
        .iter()
        .map(|ruled| ruled.problem.message.clone())
        .collect();
    if failures.is_empty() {
        messages.push(preview.assurance(check));
    }
    json!({
        "check": check,
        "passed": failures.is_empty(),
        "overruled": !failures.is_empty() && failures.iter().all(|ruled| ruled.reason.is_some()),
        "message": messages.join("; "),
    })
}

fn reading_json(campaign: &Campaign, preview: &CheckedRun, reading: &Reading) -> Value {
    let place = campaign.test(reading.pool).ok().map(|test| test.pool.place);
    let mut object = json!({
        "pool": reading.pool.to_string(),
        "name": preview.name_in_the_file(reading.pool),
        "ct": Quantity::mean(&cts_of_the_only_target(campaign, &reading.cts)),
        "plate": place.map(|place| place.plate),
        "well": place.map(|place| place.slot),
        "flags": reading.signals.iter().map(Signal::flag).collect::<Vec<_>>(),
    });
    add_result(&mut object, campaign, reading.outcomes, &reading.cts);
    object
}
