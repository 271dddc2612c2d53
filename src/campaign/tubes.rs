//! The tubes that the lab has made or labelled. A tube's members and its name never change, however
//! often it is run.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Campaign, Event, Refusal};
use crate::evidence::Test;
use crate::inference::WantedPool;
use crate::model::control_names::control_in_a_well;
use crate::model::{Barcode, LaidOutBy, Layout, Pool, PoolId, PoolName, Purpose, Sample, SampleId};
use crate::planning::Conflict;

#[derive(Clone)]
pub(super) struct Tube {
    pub(super) members: Arc<[usize]>,
    pub(super) latest_test: PoolId,
    /// Its pool was made again in another tube, so this one is never run.
    is_spoilt: bool,
}

impl Campaign {
    /// Whether the lab labels pools itself.
    pub(crate) fn has_barcodes(&self) -> bool {
        self.has_barcodes
    }

    /// Whether its tubes may be run among other work, under names that poolwise did not give them.
    pub(crate) fn names_its_tubes(&self) -> bool {
        self.has_barcodes || self.protocol().pool_by.is_the_labs()
    }

    /// Whether the lab labels its pools and lays out its own runs.
    pub(crate) fn has_an_analyser(&self) -> bool {
        (self.has_barcodes() || self.takes_scans()) && self.settings().laid_out_by == LaidOutBy::Lab
    }

    /// Such a lab has no plates, and what stands or falls with one control is a run.
    pub(crate) fn word_for_a_plate(&self) -> &'static str {
        if self.has_an_analyser() {
            "run"
        } else {
            "plate"
        }
    }

    /// Its plate and well, or the barcode on its tube.
    pub(crate) fn where_it_is(&self, test: &Test) -> String {
        match self.on_its_tube(test) {
            Some(code) => format!("tube {code}"),
            None => test.pool.place.to_string(),
        }
    }

    /// Whether it is still to be made from its members' tubes. An analyser takes a specimen's tube as it is.
    pub(crate) fn needs_pipetting(&self, pool: &Pool) -> bool {
        let is_made = pool.purpose == Purpose::Lab
            || (pool.barcode.is_some() && pool.purpose != Purpose::Planned);
        let is_run_as_it_is = self.has_an_analyser() && pool.members.len() == 1;
        !is_made && !is_run_as_it_is
    }

    /// In such a lab, a pool goes by the barcode on its tube, and has no well.
    pub(crate) fn on_its_tube(&self, test: &Test) -> Option<String> {
        self.has_an_analyser().then(|| self.name_to_run(&test.pool))
    }

    /// The code on its tube where the lab goes by that, or else the pool's id.
    pub(crate) fn name_at_the_bench(&self, pool: PoolId) -> String {
        let code = self
            .evidence
            .test(pool)
            .and_then(|test| self.on_its_tube(test));
        code.unwrap_or_else(|| pool.to_string())
    }

    pub(crate) fn name_to_run(&self, pool: &Pool) -> String {
        match (&pool.barcode, &*pool.members) {
            (Some(barcode), _) => barcode.to_string(),
            (None, &[sample]) => self.population[sample].id.to_string(),
            (None, _) => pool.id.to_string(),
        }
    }

    /// The lab's name for the tube that a test is of: its barcode, or the id that the lab's sheet gave it.
    pub(crate) fn tube_of<'a>(&'a self, test: &'a Test) -> Option<&'a str> {
        if let Some(barcode) = &test.pool.barcode {
            return Some(barcode.as_str());
        }
        let name = self.id_on_the_sheet(&test.pool)?;
        let tube = self.tubes.get(name)?;
        (tube.members == test.pool.members && test.pool.id <= tube.latest_test).then_some(name)
    }

    /// A pool's id, with the lab's name for its tube if that is another.
    pub(crate) fn title_of(&self, test: &Test) -> String {
        match self.tube_of(test) {
            Some(name) if name.parse::<PoolId>().is_ok_and(|id| id != test.pool.id) => {
                format!("{} (tube {name})", test.pool.id)
            }
            _ => test.pool.title(),
        }
    }

    /// A lab without barcodes may name its tubes as poolwise will number their first tests.
    fn id_on_the_sheet(&self, pool: &Pool) -> Option<&str> {
        let is_of_a_tube = matches!(
            pool.purpose,
            Purpose::Lab | Purpose::Repeat | Purpose::Rerun
        );
        let name = self.population[pool.members[0]].labs_pool()?;
        (is_of_a_tube && name.parse::<PoolId>().is_ok()).then_some(name)
    }

    /// Notes which tube a new test is of, and gives it that tube's members. Formats 4 and 5 could list
    /// others under a tube's name, and the calls that rested on that were wrong.
    pub(super) fn put_in_its_tube(&mut self, pool: &mut Pool) {
        let by_id = self
            .id_on_the_sheet(pool)
            .filter(|name| self.is_run_in(pool, name));
        let barcode = pool.barcode.as_ref().map(Barcode::as_str);
        let names: Vec<Arc<str>> = barcode.into_iter().chain(by_id).map(Arc::from).collect();
        for name in names {
            pool.members = self.note_a_test_of(name, pool);
        }
        self.has_barcodes |= pool.barcode.is_some();
    }

    /// Whether a pool with no barcode is the tube that the sheet gave this id.
    fn is_run_in(&self, pool: &Pool, name: &str) -> bool {
        let Some(tube) = self.tubes.get(name) else {
            return pool.purpose == Purpose::Lab;
        };
        let first = pool.members[0];
        // Without a new specimen, there is nothing else of this person to test.
        let has_no_other = self.protocol().has_no_tube(&self.population[first])
            && self
                .tests_of(&(first..first + 1))
                .all(|test| test.pool.purpose != Purpose::Added);
        !tube.is_spoilt && (tube.members == pool.members || has_no_other)
    }

    /// Returns the tube's members, which are those of its first test.
    pub(super) fn note_a_test_of(&mut self, name: Arc<str>, pool: &Pool) -> Arc<[usize]> {
        let tube = self.tubes.entry(name).or_insert_with(|| Tube {
            members: pool.members.clone(),
            latest_test: pool.id,
            is_spoilt: false,
        });
        tube.latest_test = pool.id;
        tube.members.clone()
    }

    pub(super) fn spoil_the_tube_of(&mut self, pool: PoolId) {
        let name = self
            .evidence
            .test(pool)
            .and_then(|test| self.tube_of(test))
            .map(str::to_owned);
        if let Some(tube) = name.and_then(|name| self.tubes.get_mut(name.as_str())) {
            tube.is_spoilt = true;
        }
    }

    /// A repeat or a rerun of one of the lab's tubes is of that whole tube, whoever still needs it.
    /// `None` if the tube awaits a result already.
    pub(super) fn as_a_whole_tube(
        &self,
        mut wanted: WantedPool,
    ) -> Option<(WantedPool, Option<Barcode>)> {
        if wanted.purpose == Purpose::Lab {
            let name = self.population[wanted.members[0]].labs_pool();
            return Some((wanted, name.and_then(|name| name.parse().ok())));
        }
        let failed = wanted.repeats.and_then(|failed| self.evidence.test(failed));
        let tube = failed.and_then(|failed| self.tubes.get(self.tube_of(failed)?));
        let Some((failed, tube)) = failed.zip(tube.filter(|tube| !tube.is_spoilt)) else {
            return Some((wanted, None));
        };
        wanted.members = tube.members.to_vec();
        let is_open = self.evidence.test(tube.latest_test)?.is_open();
        (!is_open).then(|| (wanted, failed.pool.barcode.clone()))
    }

    /// The open test that runs a voided pool again, with the very same members.
    pub(crate) fn rerun_of(&self, voided: &Test) -> Option<&Test> {
        let mut reruns = self.evidence.open_tests().filter(|test| {
            voided.is_voided()
                && matches!(test.pool.purpose, Purpose::Rerun | Purpose::Added)
                && test.pool.id > voided.pool.id
                && test.members() == voided.members()
        });
        reruns.next().filter(|_| reruns.next().is_none())
    }

    pub(crate) fn give_barcode(&self, pool: PoolId, barcode: Barcode) -> Result<Event, Refusal> {
        if let Some(earlier) = &self.valid_test(pool)?.pool.barcode {
            return Err(Refusal::HasABarcode {
                pool,
                barcode: earlier.clone(),
            });
        }
        self.check_is_free(&barcode)?;
        Ok(Event::Labelled { pool, barcode })
    }

    pub(crate) fn check_is_free(&self, barcode: &Barcode) -> Result<(), Refusal> {
        self.check_name(barcode.as_str(), &self.names_on_the_sheets())
    }

    /// The pools of later samples need barcodes that are new, and their ids must be no pool's.
    pub(super) fn check_barcodes_of(&self, late: &[Sample]) -> Result<(), Refusal> {
        let on_the_sheets = self.names_on_the_sheets();
        for sample in late {
            let id = sample.id.as_str();
            if on_the_sheets.contains(id) || self.tubes.contains_key(id) {
                return Err(Conflict::BarcodeIsASample(id.into()).into());
            }
            if let Some(name) = sample
                .labs_pool()
                .filter(|_| self.protocol().pool_by.is_the_labs())
            {
                name.parse::<Barcode>()?;
                self.check_name(name, &on_the_sheets)?;
            }
        }
        Ok(())
    }

    pub(super) fn check_is_no_tube(&self, id: &SampleId) -> Result<(), Refusal> {
        let name = id.as_str();
        let is_the_spare = self
            .empty_pool_tube()
            .is_some_and(|spare| spare.as_str() == name);
        if is_the_spare
            || self.tubes.contains_key(name)
            || self.names_on_the_sheets().contains(name)
        {
            return Err(Conflict::BarcodeIsASample(name.into()).into());
        }
        Ok(())
    }

    /// Some of those tubes may not have been issued yet.
    pub(super) fn names_on_the_sheets(&self) -> HashSet<&str> {
        if !self.protocol().pool_by.is_the_labs() {
            return HashSet::new();
        }
        let samples = self.population.samples()[self.in_hand()].iter();
        samples.filter_map(Sample::labs_pool).collect()
    }

    fn check_name(&self, name: &str, on_the_sheets: &HashSet<&str>) -> Result<(), Refusal> {
        if on_the_sheets.contains(name) || self.tubes.contains_key(name) {
            return Err(Refusal::BarcodeTwice(name.to_owned()));
        }
        if self.look_up(name).specimen.is_some() {
            return Err(Conflict::BarcodeIsASample(name.to_owned()).into());
        }
        Self::check_means_nothing_else(name, &self.settings().layout)
    }

    /// A result under such a name could be a control's, or another pool's.
    pub(crate) fn check_means_nothing_else(name: &str, layout: &Layout) -> Result<(), Refusal> {
        let is_a_controls_well = layout
            .control_wells()
            .any(|(well, _)| name.parse() == Ok(well));
        if is_a_controls_well || control_in_a_well(name).is_some() {
            return Err(Refusal::BarcodeOfAControl(name.to_owned()));
        }
        let code = name.parse::<PoolName>().ok().and_then(|label| label.code);
        if code.is_some_and(|code| code.has_our_shape()) {
            return Err(Refusal::BarcodeIsALabel(name.to_owned()));
        }
        Ok(())
    }

    /// A new layout must not make a control's well of the name of a tube that may yet be read.
    pub(super) fn check_no_tube_is_named_as_a_well(&self, layout: &Layout) -> Result<(), Refusal> {
        let on_the_sheets = self.names_on_the_sheets();
        for (well, _) in layout.control_wells() {
            let name = well.to_string();
            if on_the_sheets.contains(name.as_str()) || self.tubes.contains_key(name.as_str()) {
                return Err(Refusal::BarcodeOfAControl(name));
            }
        }
        Ok(())
    }
}
