//! Lays a run over the campaign's plates, works out what would be recorded, and checks it.
//!
//! [`names`] and [`plate_map`] say what each well holds, and [`channels`] what each channel is. The
//! [`judge`] applies the lab's rules to all that was said of a well, from which come the pools'
//! [`readings`] and the [`control_wells`]' results. Each check in the [`list`] then looks at the whole
//! [`CheckedRun`] for signs of a slip, and the campaign's gate rules on what they find.

mod channels;
mod control_wells;
mod doubt;
mod judge;
mod list;
mod names;
mod neighbours;
mod old_rows;
mod plate_map;
mod readings;
mod remarks;
#[cfg(test)]
pub(crate) mod tests;
mod wording;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use chrono::{DateTime, Utc};

pub(crate) use self::list::{IN_EVERY_WELL, Question};
pub(crate) use self::neighbours::{FindNeighbours, Neighbour};

use self::channels::Uses;
use self::control_wells::ControlWells;
use self::doubt::Doubt;
use self::judge::Judge;
use self::names::Matching;
use self::old_rows::OldRows;
use self::plate_map::PlateMap;
use self::readings::PoolReadings;
use crate::campaign::{Campaign, Event, Problem, Recorded, Refusal, Rulings, Source};
use crate::import::run::{self, Details, Run, Typed, Well};
use crate::import::{Input, Lacking, Loaded};
use crate::model::{LaidOutBy, PoolId, Signal, Target};
use crate::settings::{Settings, Stated};

/// Why a run that nothing stops may still give no result.
pub(crate) fn why_no_results(run: &CheckedRun, campaign: &Campaign) -> &'static str {
    if run.old_rows > 0 {
        return "it has no new row for an open pool. A row that was there before a test was issued does not answer it";
    }
    if campaign.evidence().open_count() == 0 {
        return "no pool awaits a result, so this run has nothing to answer";
    }
    "no row gives a result for an open pool. Check the plate, and export with wells or pool ids"
}

pub(crate) struct HowToRead<'a> {
    /// The campaign's, or with other rules for this file.
    pub(crate) settings: &'a Settings,
    /// The target was named for this very file, and not only in the campaign's settings.
    pub(crate) insists_on_target: bool,
    pub(crate) plate: Option<u32>,
    /// The internal control's export, from an instrument that writes a file for each channel.
    pub(crate) control_file: Option<Input>,
    /// Each well is to be read from the opposite one.
    pub(crate) is_turned_round: bool,
    /// A plain list of pools and outcomes stands for typing them.
    pub(crate) takes_a_list_as_typed: bool,
    /// The plate was run again after a void, under the labels of its first run.
    pub(crate) reads_as_reruns: bool,
    pub(crate) find_neighbours: FindNeighbours<'a>,
    pub(crate) now: DateTime<Utc>,
}

impl<'a> HowToRead<'a> {
    /// By the campaign's own rules, with nothing else said.
    pub(crate) fn usual(campaign: &'a Campaign) -> Self {
        Self {
            settings: campaign.settings(),
            insists_on_target: false,
            plate: None,
            control_file: None,
            is_turned_round: false,
            takes_a_list_as_typed: false,
            reads_as_reruns: false,
            find_neighbours: &|_, _| Vec::new(),
            now: Utc::now(),
        }
    }

    fn matching(&self, is_typed: bool) -> Matching {
        Matching {
            // A rerun's template has the wells of the first run.
            has_our_wells: self.settings.laid_out_by == LaidOutBy::Poolwise
                && !self.reads_as_reruns,
            stated_plate: self.plate,
            is_typed,
            reads_as_reruns: self.reads_as_reruns,
        }
    }
}

/// A run as it lies on the campaign's plates. Its pools are settled once, while its checks are made
/// again when it is saved, against whatever other terminals have done meanwhile.
pub(crate) struct CheckedRun {
    /// It has no source if it was typed: then every pool that it names must get its result.
    pub(crate) results: Recorded,
    /// As the checks found them when it was read.
    pub(crate) problems: Vec<Problem>,
    pub(crate) questions: Vec<Question>,
    settings: Settings,
    details: Details,
    uses: Uses,
    map: PlateMap,
    readings: PoolReadings,
    controls: ControlWells,
    insists_on_target: bool,
    neighbours: Vec<Neighbour>,
    old_rows: usize,
    now: DateTime<Utc>,
}

impl CheckedRun {
    pub(crate) fn of_a_file(
        mut input: Input,
        campaign: &Campaign,
        request: HowToRead,
    ) -> Result<Loaded<Self>> {
        let settings = with_the_earlier_target(request.settings, campaign)?;
        let mut request = HowToRead {
            settings: &settings,
            ..request
        };
        let source = input.source();
        let first_open = campaign.evidence().open_tests().next();
        let plate = request
            .plate
            .or(first_open.map(|test| test.pool.place.plate));
        let format = campaign.layout_of(plate.unwrap_or(1)).format;
        let mut run = run::read(&mut input, format, request.settings)?;
        let names = run.wells.iter().map(|row| row.name.as_str()).collect();
        let neighbours = (request.find_neighbours)(&source, &names);
        let is_a_typed_list = request.takes_a_list_as_typed && run.details.is_list;
        let rows = PlateMap::of(
            run.wells.clone(),
            campaign,
            request.matching(is_a_typed_list),
        )
        .map_err(|why| input.blame(why))?;
        let mut file = None;
        if !is_a_typed_list || rows.names_samples() {
            let old = OldRows::take_out(&mut run, &rows, campaign, &neighbours, request.now);
            file = Some((source, old));
        }
        run.gather(request.settings);
        if let Some(mut file) = request.control_file.take() {
            let mut control = run::read(&mut file, format, request.settings)?;
            control.gather(request.settings);
            run.add_control_file(control, request.settings)
                .map_err(|why| input.error(why))?;
            input.include(file);
        }
        if request.is_turned_round {
            run.turn_round(format).map_err(|why| input.error(why))?;
        }
        let (checked, warnings) =
            Self::of(run, file, neighbours, campaign, request).map_err(|why| input.blame(why))?;
        for warning in warnings {
            input.notice(warning);
        }
        Ok(input.finish(checked))
    }

    pub(crate) fn of_typed(
        results: &[Typed],
        campaign: &Campaign,
        settings: &Settings,
    ) -> Result<Self, Refusal> {
        for typed in results {
            if let Typed::Pool(_, answer) = typed {
                campaign.targets().fit(answer.outcomes)?;
            }
        }
        let run = Run::typed(results, campaign.targets());
        let request = HowToRead {
            settings,
            ..HowToRead::usual(campaign)
        };
        let (checked, _) = Self::of(run, None, Vec::new(), campaign, request)
            .map_err(|why| Refusal::Because(why.to_string()))?;
        Ok(checked)
    }

    /// With the warnings of its checks.
    fn of(
        run: Run,
        file: Option<(Source, OldRows)>,
        neighbours: Vec<Neighbour>,
        campaign: &Campaign,
        request: HowToRead,
    ) -> Result<(Self, Vec<String>)> {
        let settings = request.settings;
        let is_typed = file.is_none();
        let (source, old_rows) = file.unzip();
        let OldRows { count, marks } = old_rows.unwrap_or_default();
        let map = PlateMap::of(run.wells, campaign, request.matching(is_typed))?;
        let wells: Vec<&Well> = map.wells.iter().map(|mapped| &mapped.well).collect();
        let uses = Uses::of(run.channels, &wells, run.details.is_list, settings)?;
        let judge = Judge {
            uses: &uses,
            settings,
        };
        let (readings, pools) = PoolReadings::of(&map, judge, campaign, is_typed);
        let controls = ControlWells::of(&map, judge, campaign, is_typed);
        let doubts = readings.doubts.iter().map(|doubt| &doubt.why);
        if doubts
            .chain(controls.doubts())
            .any(|why| *why == Doubt::NeedsCutoff)
        {
            bail!(Lacking::Cutoff);
        }
        let mut ct_rule = Stated::new();
        if !is_typed || settings != campaign.settings() {
            ct_rule = settings.stated_ct_rule();
        }
        let assay = assay_to_keep(&map, &uses, settings, campaign).filter(|_| !is_typed);
        ct_rule.extend(assay.clone().map(|assay| ("target".into(), assay)));
        let mut checked = Self {
            problems: Vec::new(),
            questions: Vec::new(),
            results: Recorded {
                readings: pools,
                controls: controls.readings.clone(),
                source,
                is_turned_round: request.is_turned_round,
                ct_rule,
                overruled: Vec::new(),
                rows: marks,
                assay,
                retyped: None,
            },
            settings: settings.clone(),
            details: run.details,
            uses,
            map,
            readings,
            controls,
            insists_on_target: request.insists_on_target,
            neighbours,
            old_rows: count,
            now: request.now,
        };
        let found = list::examine(&checked, campaign);
        (checked.problems, checked.questions) = (found.problems, found.questions);
        Ok((checked, found.warnings))
    }

    fn judge(&self) -> Judge<'_> {
        Judge {
            uses: &self.uses,
            settings: &self.settings,
        }
    }

    /// Each heading and text that will flag a negative, with the pools that it stands beside.
    pub(crate) fn remarks(&self) -> BTreeMap<(&str, &str), BTreeSet<PoolId>> {
        let mut remarks: BTreeMap<_, BTreeSet<PoolId>> = BTreeMap::new();
        for reading in self.readings() {
            for signal in &reading.signals {
                if let Signal::Remark { heading, text } = signal {
                    remarks
                        .entry((heading.as_str(), text.as_str()))
                        .or_default()
                        .insert(reading.pool);
                }
            }
        }
        remarks
    }

    pub(crate) fn is_typed(&self) -> bool {
        self.results.source.is_none()
    }

    /// The checks are made afresh, against the campaign as it now is.
    pub(crate) fn record(
        &self,
        campaign: &Campaign,
        rulings: &Rulings,
    ) -> Result<Option<Event>, Refusal> {
        campaign.record(
            &self.results,
            &list::examine(self, campaign).problems,
            rulings,
        )
    }
}

/// A row that goes by its name alone may be of another test on the same tube. So the assay that the first
/// such export has for our tubes becomes the campaign's `target`.
fn assay_to_keep(
    map: &PlateMap,
    uses: &Uses,
    settings: &Settings,
    campaign: &Campaign,
) -> Option<String> {
    let mut ours = map
        .wells
        .iter()
        .filter(|mapped| mapped.holds.open().is_some());
    let goes_by_names = campaign.names_its_tubes() || ours.any(|mapped| map.goes_by_name(mapped));
    let [only] = uses.genes_found()[..] else {
        return None;
    };
    let is_one_target = settings.ct_rules(Target::FIRST).channels.is_empty();
    (goes_by_names && is_one_target && !campaign.settings().names_a_channel()).then(|| only.into())
}

/// Formats 4 and 5 kept that assay only among the rules that each file was read by.
fn with_the_earlier_target(settings: &Settings, campaign: &Campaign) -> Result<Settings> {
    if !campaign.has_barcodes() || settings.names_a_channel() {
        return Ok(settings.clone());
    }
    let earlier = campaign
        .recordings()
        .filter(|(_, results)| results.assay.is_none())
        .filter_map(|(_, results)| results.ct_rule.get("target"))
        .last();
    Ok(settings.with(earlier.map(|target| ("target", target)))?)
}
