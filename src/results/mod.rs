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
mod plate_map;
mod readings;
#[cfg(test)]
pub(crate) mod tests;
mod wording;

use anyhow::{Result, bail};
use chrono::{DateTime, Utc};

use self::channels::Uses;
use self::control_wells::ControlWells;
use self::doubt::Doubt;
use self::judge::Judge;
use self::plate_map::PlateMap;
use self::readings::PoolReadings;
use crate::campaign::{Campaign, Event, OpenPlate, Problem, Recorded, Refusal, Rulings, Source};
use crate::import::run::{self, Details, Run, Typed, Well};
use crate::import::{Input, Lacking, Loaded};
use crate::settings::{Settings, Stated};

/// Why a run that nothing stops may still give no result.
pub(crate) fn why_no_results(campaign: &Campaign) -> &'static str {
    if campaign.evidence().open_count() == 0 {
        return "no pool awaits a result, so this run has nothing to answer";
    }
    "no row gives a result for an open pool. Check the plate, and export with wells or pool ids"
}

/// What the other campaigns of the folder have to do with a file.
#[derive(Default)]
pub(crate) struct Neighbours {
    /// The words that say which of them has imported it.
    pub(crate) imported_by: Option<String>,
    /// Each with the name of its campaign's file.
    pub(crate) open_plates: Vec<(String, OpenPlate)>,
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
    pub(crate) neighbours: Neighbours,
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
            neighbours: Neighbours::default(),
            now: Utc::now(),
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
    settings: Settings,
    details: Details,
    uses: Uses,
    map: PlateMap,
    readings: PoolReadings,
    controls: ControlWells,
    insists_on_target: bool,
    neighbours: Neighbours,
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
        if let Some(mut file) = request.control_file.take() {
            let control = run::read(&mut file, format, request.settings)?;
            run.add_control_file(control, request.settings)
                .map_err(|why| input.error(why))?;
            input.include(file);
        }
        if request.is_turned_round {
            run.turn_round(format).map_err(|why| input.error(why))?;
        }
        let (checked, warnings) =
            Self::of(run, Some(source), campaign, request).map_err(|why| input.blame(why))?;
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
        let (checked, _) = Self::of(run, None, campaign, request)
            .map_err(|why| Refusal::Because(why.to_string()))?;
        Ok(checked)
    }

    /// With the warnings of its checks.
    fn of(
        run: Run,
        mut source: Option<Source>,
        campaign: &Campaign,
        request: HowToRead,
    ) -> Result<(Self, Vec<String>)> {
        let settings = request.settings;
        let map = PlateMap::of(run.wells, campaign, settings, request.plate)?;
        let wells: Vec<&Well> = map.wells.iter().map(|mapped| &mapped.well).collect();
        let uses = Uses::of(run.channels, &wells, run.details.is_list, settings)?;
        if request.takes_a_list_as_typed && run.details.is_list && !map.names_samples() {
            source = None;
        }
        let is_typed = source.is_none();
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
        if let [only] = uses.genes_found()[..]
            && campaign.has_barcodes()
            && !settings.names_a_channel()
        {
            ct_rule.insert("target".into(), only.into());
        }
        let mut checked = Self {
            problems: Vec::new(),
            results: Recorded {
                readings: pools,
                controls: controls.readings.clone(),
                source,
                is_turned_round: request.is_turned_round,
                ct_rule,
                overruled: Vec::new(),
            },
            settings: settings.clone(),
            details: run.details,
            uses,
            map,
            readings,
            controls,
            insists_on_target: request.insists_on_target,
            neighbours: request.neighbours,
            now: request.now,
        };
        let found = list::examine(&checked, campaign);
        checked.problems = found.problems;
        Ok((checked, found.warnings))
    }

    fn judge(&self) -> Judge<'_> {
        Judge {
            uses: &self.uses,
            settings: &self.settings,
        }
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

/// Among other work, a specimen's row may be another test's. So the test that the first export had for
/// our pools is the one that is read in later exports.
fn with_the_earlier_target(settings: &Settings, campaign: &Campaign) -> Result<Settings> {
    if !campaign.has_barcodes() || settings.names_a_channel() {
        return Ok(settings.clone());
    }
    let earlier = campaign
        .recordings()
        .filter_map(|(_, results)| results.ct_rule.get("target"))
        .last();
    Ok(settings.with(earlier.map(|target| ("target", target)))?)
}
