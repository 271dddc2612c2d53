//! Gathers past campaigns and sheets, to learn from.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::index::{self, FileKind, IndexedFile};
use super::summary::{CampaignSummary, LongestLogs};
use crate::campaign::{Campaign, Operator};
use crate::files::shown;
use crate::import::{self, Input, LearntRates, Loaded, SheetRules};
use crate::learning::dilution::{DilutionCurve, FEW_POSITIVES, PastCts};
use crate::learning::{Analysis, History, Lookalikes, Ridge, Wanted};
use crate::model::text::{count, printable, quoted, some_of};
use crate::model::{MAX_SAMPLES, Sample, Specimens, Target, Targets};
use crate::settings::{Settings, Stated};
use crate::store::Session;

/// The terminal learns from no more campaigns or samples than these, so that its offer comes at once.
const MOST_RECENT_CAMPAIGNS: usize = 30;
const MOST_RECENT_SAMPLES: usize = 100_000;

enum PastSource<'a> {
    Campaign(&'a Campaign),
    Sheet(Input),
}

/// Visits each sheet, and each campaign once, however many copies of it there are. `visit` returns
/// whether it had a use for it. Returns notes on what was passed over.
fn visit_sources(
    sources: &[PathBuf],
    operator: &Operator,
    mut visit: impl FnMut(PastSource) -> Result<bool>,
) -> Result<Vec<String>> {
    let mut notices = Vec::new();
    let mut databases = Vec::new();
    for source in sources {
        if source.is_dir() {
            let files = index::survey(source, operator)?;
            databases.extend(
                newest_copies(&files)
                    .into_iter()
                    .rev()
                    .map(|(path, _)| path.to_owned()),
            );
            for file in &files {
                if let FileKind::Unreadable(why) = &file.content {
                    notices.push(format!("{} was left out: {why}", shown(&file.path)));
                }
            }
        } else if index::is_stored_campaign(source) {
            databases.push(source.clone());
        } else {
            visit(PastSource::Sheet(Input::open(source)?))?;
        }
    }
    let mut seen = HashSet::new();
    for path in databases {
        let session = Session::open(&path, operator.clone())?;
        let campaign = session.campaign();
        if !seen.insert((campaign.code().to_string(), campaign.log()[0].stamp.at)) {
            notices.push(format!(
                "{} was left out: it is a copy of another",
                shown(&path)
            ));
        } else if !visit(PastSource::Campaign(campaign))? {
            notices.push(format!(
                "{} was left out: it is practice, has no results, or has a failed control",
                shown(&path)
            ));
        }
    }
    Ok(notices)
}

/// With notes on its sizes. `named` outranks the campaign's own `size_column`.
fn add_campaign(
    history: &mut History,
    campaign: &Campaign,
    named: Option<&str>,
    notices: &mut Vec<String>,
) -> Result<bool> {
    let (name, samples) = (
        printable(&campaign.start().name),
        campaign.population().samples(),
    );
    let mut sizes = campaign.protocol().size_column.as_deref();
    let mut notes = Vec::new();
    if let Some(column) = named {
        if samples.iter().any(|sample| sample.tag(column).is_some()) {
            sizes = named;
        } else {
            notes.push(format!(
                "it has no column {}, so --size-column was not used",
                quoted(column)
            ));
        }
    }
    if let Some(column) = sizes {
        let (mut specimens, mut without) = (0, 0);
        for sample in samples {
            match sample.tag(column).map(str::parse::<Specimens>) {
                Some(size) => {
                    specimens += size
                        .with_context(|| format!("{name}: {}", sample.id))?
                        .get()
                }
                None => without += 1,
            }
        }
        ensure!(
            history.rows() + specimens <= MAX_SAMPLES,
            "the pools hold more than {MAX_SAMPLES} samples: learn from fewer"
        );
        notes.extend(
            (without > 0).then(|| format!("{} without a size left out", count(without, "row"))),
        );
    } else {
        let mut lookalikes = Lookalikes::default();
        for (tag, cell) in samples.iter().flat_map(Sample::tags) {
            if !history.is_named(tag) {
                lookalikes.see(tag, cell);
            }
        }
        notes.extend(lookalikes.note_on_sizes());
    }
    notices.extend(notes.into_iter().map(|note| format!("{name}: {note}")));
    Ok(history.add_campaign(campaign, sizes))
}

/// The `rules` are for the sheets. A campaign has its own, but for the column of sizes.
pub(crate) fn learn(
    sources: &[PathBuf],
    mut history: History,
    ridge: Ridge,
    rules: &SheetRules,
    operator: &Operator,
) -> Result<Loaded<Analysis>> {
    let mut notices = Vec::new();
    let passed_over = visit_sources(sources, operator, |source| match source {
        PastSource::Campaign(campaign) => add_campaign(
            &mut history,
            campaign,
            rules.size_column.as_deref(),
            &mut notices,
        ),
        PastSource::Sheet(input) => {
            notices.extend(import::read_past_results(input, rules, &mut history)?.notices);
            Ok(true)
        }
    })?;
    let analysis = Analysis::of(history, ridge)?;
    notices.extend(passed_over);
    notices.extend(analysis.notes.iter().cloned());
    Ok(Loaded {
        value: analysis,
        notices,
    })
}

/// Own Cts of positives. `target` must be given for a campaign of several.
pub(crate) fn past_cts(
    sources: &[PathBuf],
    target: Option<&str>,
    by: Option<&str>,
    operator: &Operator,
) -> Result<Loaded<PastCts>> {
    let mut past = PastCts::default();
    let mut notices = Vec::new();
    let passed_over = visit_sources(sources, operator, |source| {
        match source {
            PastSource::Campaign(campaign) if !campaign.has_real_results() => return Ok(false),
            PastSource::Campaign(campaign) => {
                let name = printable(&campaign.start().name);
                let targets = campaign.targets();
                match target {
                    None if targets.are_several() => {
                        bail!("{name} has several targets ({targets}): name one with --target")
                    }
                    None => past.add_campaign(campaign, Target::FIRST, by),
                    Some(wanted) => match targets.find(wanted) {
                        Some(target) => past.add_campaign(campaign, target, by),
                        None => notices
                            .push(format!("{name} was left out: {}", targets.unknown(wanted))),
                    },
                }
            }
            PastSource::Sheet(input) => {
                let loaded = import::read_past_cts(input, target, by)?;
                past.cts.extend(loaded.value);
                notices.extend(loaded.notices);
            }
        }
        Ok(true)
    })?;
    notices.extend(passed_over);
    Ok(Loaded {
        value: past,
        notices,
    })
}

/// Each campaign of a folder in its longest copy, the newest first.
pub(crate) fn newest_copies(files: &[IndexedFile]) -> Vec<(&Path, &CampaignSummary)> {
    let longest_logs = LongestLogs::among(files.iter().filter_map(IndexedFile::summary));
    let mut seen = HashSet::new();
    let mut campaigns = Vec::new();
    for file in files {
        if let Some(summary) = file.summary()
            && !longest_logs.is_older_copy(summary)
            && seen.insert((&summary.code, summary.started_at))
        {
            campaigns.push((file.path.as_path(), summary));
        }
    }
    campaigns
        .sort_by_key(|(_, summary)| Reverse(summary.batches.last().map(|batch| batch.arrived_at)));
    campaigns
}

/// The latest campaigns with a finished batch of the same targets, beside where a new one is to be stored.
#[derive(Debug, Clone)]
pub(crate) struct LastCampaigns {
    databases: Vec<PathBuf>,
    operator: Operator,
}

impl LastCampaigns {
    /// `None` if there are none.
    pub(crate) fn beside(database: &Path, targets: &Targets, operator: &Operator) -> Option<Self> {
        let files = index::survey(database.parent()?, operator).ok()?;
        let mut databases = Vec::new();
        let mut samples = 0;
        for (path, summary) in newest_copies(&files) {
            let has_room = databases.len() < MOST_RECENT_CAMPAIGNS && samples < MOST_RECENT_SAMPLES;
            let answered: usize = summary
                .batches_that_count()
                .map(|batch| batch.answered)
                .sum();
            if has_room
                && answered > 0
                && !summary.has_failed_control
                && summary.targets == targets.to_string()
            {
                databases.push(path.to_owned());
                samples += answered;
            }
        }
        databases.reverse();
        Some(Self {
            databases,
            operator: operator.clone(),
        })
        .filter(|last| !last.databases.is_empty())
    }

    /// Such as "your last 12 campaigns".
    pub(crate) fn in_words(&self) -> String {
        match self.databases.len() {
            1 => "your last campaign".into(),
            campaigns => format!("your last {}", count(campaigns, "campaign")),
        }
    }

    /// The setting `positive_cts` of each target that has a cut-off and enough Cts, and how many there were.
    pub(crate) fn cts(&self, settings: &Settings) -> Result<(Stated, usize)> {
        let targets = &settings.protocol.targets;
        let (mut stated, mut positives) = (Stated::new(), 0);
        for target in targets.all() {
            let name = targets.label(target).map(|name| name.to_string());
            let past = past_cts(&self.databases, name.as_deref(), None, &self.operator)?.value;
            let curve = settings
                .ct_rules(target)
                .cutoff
                .and_then(|cutoff| DilutionCurve::new(&past, cutoff));
            if let Some(curve) = curve.filter(|curve| curve.positives() >= FEW_POSITIVES) {
                let key =
                    name.map_or(String::new(), |name| format!("targets.{name}.")) + "positive_cts";
                stated.insert(key, some_of(curve.quantiles(), usize::MAX));
                positives += curve.positives();
            }
        }
        ensure!(
            positives > 0,
            "that takes a ct_cutoff, and at least {FEW_POSITIVES} past positives with a Ct of their own"
        );
        Ok((stated, positives))
    }

    /// One rate for all, if the columns did no better than that.
    pub(crate) fn rates(&self) -> Result<LearntRates> {
        let analysis = learn(
            &self.databases,
            History::new(Wanted::Any),
            Ridge::Chosen,
            &SheetRules::default(),
            &self.operator,
        )?
        .value;
        let model = if analysis.recommends_one_rate() {
            analysis.model.without_columns()
        } else {
            analysis.model
        };
        Ok(LearntRates {
            model: Arc::new(model),
            origin: "the lab's own rates".into(),
        })
    }
}
