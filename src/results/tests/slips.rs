//! Ordinary slips, committed on random campaigns. The plate is modelled here, apart from the checks:
//! a slip that leaves a sign in the file or the scans must be stopped, and an honest run must not.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use proptest::prelude::*;

use super::*;
use crate::campaign::Refusal;
use crate::campaign::testing::{seeded, true_readings, truth};
use crate::model::{Call, Outcome};

/// Row and column, from 0.
type Well = (usize, usize);

#[derive(Debug, Clone)]
struct Day {
    samples: usize,
    positives: Vec<usize>,
    strategy: &'static str,
    has_controls: bool,
    has_internal_control: bool,
    seed: u64,
}

fn any_day() -> impl Strategy<Value = Day> {
    let strategy = prop::sample::select(&["individual", "dorfman", "hierarchical", "overlap"][..]);
    let positives = prop::collection::vec(1..=90usize, 0..5);
    (2..=90usize, positives, strategy, any::<(bool, bool, u64)>()).prop_map(
        |(samples, positives, strategy, (has_controls, has_internal_control, seed))| Day {
            samples,
            positives: positives
                .iter()
                .map(|number| 1 + number % samples)
                .collect(),
            strategy,
            has_controls,
            has_internal_control,
            seed,
        },
    )
}

impl Day {
    fn campaign(&self) -> Campaign {
        let mut settings = format!(
            "strategy={} max_pool_size=6 target=N1 ct_cutoff=37",
            self.strategy
        );
        if self.has_controls {
            settings += " positive_controls=H12 negative_controls=G12";
        }
        if self.has_internal_control {
            settings += " internal_control=RP";
        }
        issued(&vec![0.03; self.samples], &settings, self.seed)
    }

    fn run(&self, campaign: &Campaign) -> Run {
        let mut run = Run {
            has_internal_control: self.has_internal_control,
            ..Run::default()
        };
        for reading in true_readings(campaign, &truth(self.samples, &self.positives)) {
            let well = campaign
                .test(reading.pool)
                .unwrap()
                .pool
                .place
                .slot
                .well()
                .unwrap();
            let well = (well.row(), well.column());
            run.contents.insert(
                well,
                Content {
                    target: reading.outcomes.overall() == Outcome::Positive,
                    is_human: true,
                },
            );
            run.labels
                .insert(well, campaign.label(reading.pool).to_string());
        }
        if self.has_controls {
            run.contents.insert(
                (7, 11),
                Content {
                    target: true,
                    is_human: false,
                },
            );
            run.contents.insert((6, 11), Content::default());
        }
        run
    }

    fn assert_no_false_negative(&self, campaign: &Campaign) {
        for &number in &self.positives {
            assert_ne!(campaign.calls()[number - 1], Call::Negative, "S{number}");
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Content {
    target: bool,
    is_human: bool,
}

/// A plate as the instrument saw it. Every well is exported.
#[derive(Clone, Default)]
struct Run {
    contents: BTreeMap<Well, Content>,
    labels: BTreeMap<Well, String>,
    has_internal_control: bool,
    details: String,
}

impl Run {
    fn export(&self, with_labels: bool) -> String {
        let mut text = format!("{}\nWell,Sample Name,Target Name,Task,Ct\n", self.details);
        let ct = |amplified: bool| if amplified { "27.5" } else { "Undetermined" };
        for (row, letter) in ('A'..='H').enumerate() {
            for column in 0..12 {
                let content = self
                    .contents
                    .get(&(row, column))
                    .copied()
                    .unwrap_or_default();
                let label = self.labels.get(&(row, column)).filter(|_| with_labels);
                let start = format!(
                    "{letter}{},{}",
                    column + 1,
                    label.map_or("", String::as_str)
                );
                text += &format!("{start},N1,UNKNOWN,{}\n", ct(content.target));
                if self.has_internal_control {
                    text += &format!("{start},RP,UNKNOWN,{}\n", ct(content.is_human));
                }
            }
        }
        text
    }

    fn moved(&self, to: impl Fn(Well) -> Well) -> Self {
        let contents = self
            .contents
            .iter()
            .map(|(&well, &content)| (to(well), content));
        Self {
            contents: contents.collect(),
            ..self.clone()
        }
    }

    /// Whether the target shows where `right` has nothing, or a control reads wrongly.
    fn has_a_wrong_signal(&self, right: &Self) -> bool {
        let is_stray = |(well, content): (&Well, &Content)| {
            content.target && !right.contents.contains_key(well)
        };
        let reads_wrongly = |(well, control): (&Well, &Content)| {
            !control.is_human
                && self.contents.get(well).is_some_and(|found| found.target) != control.target
        };
        self.contents.iter().any(is_stray) || right.contents.iter().any(reads_wrongly)
    }
}

fn stops_of(campaign: &Campaign, export: &str) -> String {
    stops(campaign, &preview(campaign, export, None).unwrap()).join("\n")
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn an_honest_run_is_never_stopped(day in any_day(), with_labels: bool) {
        let campaign = day.campaign();
        let read = preview(&campaign, day.run(&campaign).export(with_labels), None).unwrap();
        prop_assert_eq!(stops(&campaign, &read), Vec::<String>::new());
        let truly = true_readings(&campaign, &truth(day.samples, &day.positives));
        prop_assert!(read.readings().iter().map(|read| read.outcomes.overall()).eq(truly.iter().map(|truly| truly.outcomes.overall())));
    }

    #[test]
    fn mondays_export_is_stopped_on_tuesday(monday in any_day(), tuesday in any_day(), with_labels: bool, is_dated: bool) {
        let monday = Day { has_internal_control: tuesday.has_internal_control, ..monday };
        let campaign = tuesday.campaign();
        let mut run = monday.run(&monday.campaign());
        if is_dated {
            run.details = format!("Run End Time,{}", campaign.log()[0].stamp.at - TimeDelta::hours(18));
        }
        if with_labels || is_dated || run.has_a_wrong_signal(&tuesday.run(&campaign)) {
            assert_stops(&campaign, &run.export(with_labels), ": ");
        }
    }

    #[test]
    fn a_backwards_plate_is_stopped_and_reads_right_when_turned(day in any_day(), with_labels: bool) {
        let mut campaign = day.campaign();
        let right = day.run(&campaign);
        let run = right.moved(|(row, column)| (7 - row, 11 - column));
        let is_in_an_empty_well = |(well, content): (&Well, &Content)| content.is_human && !right.contents.contains_key(well);
        if run.has_a_wrong_signal(&right) || (day.has_internal_control && run.contents.iter().any(is_in_an_empty_well)) {
            prop_assert!(stops_of(&campaign, &run.export(with_labels)).starts_with("orientation"));
        }
        let request = HowToRead { is_turned_round: true, ..HowToRead::usual(&campaign) };
        let turned = load(&campaign, run.export(with_labels), request).unwrap().value;
        prop_assert_eq!(in_words(&turned), outcomes(&campaign, right.export(with_labels)));
        campaign.act(|campaign| turned.record(campaign, &Rulings::default()));
        day.assert_no_false_negative(&campaign);
    }

    #[test]
    fn a_plate_filled_one_column_along_is_stopped(day in any_day(), with_labels: bool) {
        let campaign = day.campaign();
        let right = day.run(&campaign);
        let run = right.moved(|(row, column)| (row, (column + 1) % 12));
        if run.has_a_wrong_signal(&right) {
            prop_assert_ne!(stops_of(&campaign, &run.export(with_labels)), "");
        }
    }

    #[test]
    fn a_failed_control_a_larger_plate_or_another_assay_is_stopped(day in any_day(), control in 6..8usize) {
        let day = Day { has_controls: true, ..day };
        let campaign = day.campaign();
        let mut run = day.run(&campaign);
        assert_stops(&campaign, &(run.export(false) + "K20,,N1,UNKNOWN,Undetermined\n"), "plate-size");
        assert_stops(&campaign, &run.export(false).replace(",N1,", ",FluA,"), "target");
        assert_stops(&campaign, &run.export(false).replacen("A1,,N1,UNKNOWN,", "A1,,N1,UNKNOWN,~", 1), "unreadable");
        run.contents.get_mut(&(control, 11)).unwrap().target ^= true;
        assert_stops(&campaign, &run.export(false), "controls: a control on plate 1 failed");
    }

    #[test]
    fn a_tube_that_was_not_scanned_is_not_cleared(day in any_day(), scanned in prop::collection::btree_set(0..90usize, 1..90)) {
        let mut campaign = day.campaign();
        let scanned: std::collections::BTreeSet<usize> = scanned.iter().map(|sample| sample % day.samples).collect();
        for sample in &scanned {
            campaign.act(|campaign| campaign.scan(&format!("S{}", sample + 1)));
        }
        // Only what was scanned went in.
        let went_in: Vec<usize> = day.positives.iter().copied().filter(|number| scanned.contains(&(number - 1))).collect();
        let readings = true_readings(&campaign, &truth(day.samples, &went_in));
        let shows_it = readings.iter().any(|reading| {
            let members = campaign.test(reading.pool).unwrap().members();
            reading.outcomes.overall() == Outcome::Negative && members.iter().any(|member| !scanned.contains(member))
        });
        prop_assert_eq!(matches!(campaign.record_typed(&readings), Err(Refusal::Stopped(_))), shows_it);

        let rulings = Rulings { leaves_out_unscanned: true, ..Rulings::default() };
        campaign.act(|campaign| campaign.submit(&readings)?.record(campaign, &rulings));
        for sample in (0..day.samples).filter(|sample| !scanned.contains(sample)) {
            prop_assert_ne!(campaign.calls()[sample], Call::Negative);
        }
        prop_assert!(campaign.resumed().evidence() == campaign.evidence());
        campaign.finish(&day.positives);
        day.assert_no_false_negative(&campaign);
    }
}
