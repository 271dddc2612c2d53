//! Any bytes go to every reader, which may refuse them but must not panic.

use std::path::Path;
use std::sync::LazyLock;

use anyhow::Result;

use super::{Given, Input, Lab, draft_from, read_ids, read_past_cts, read_past_results};
use crate::campaign::Campaign;
use crate::learning::{Analysis, History, Ridge, Wanted};
use crate::results::{CheckedRun, HowToRead};

use crate::simulate;

/// With one target and with two, each in its first round.
static CAMPAIGNS: LazyLock<[Campaign; 2]> = LazyLock::new(|| {
    ["", "[targets.N1]\n[targets.FAM]"]
        .map(|targets| in_its_first_round(targets).expect("a sound campaign"))
});

fn in_its_first_round(targets: &str) -> Result<Campaign> {
    let samples = ["S1", "S2", "S3", "S4"].map(|id| format!("[[samples]]\nid = \"{id}\"\n"));
    let text = format!(
        "default_prior = 0.5\n[assay]\nct_cutoff = 37\n{targets}\n{}",
        samples.concat()
    );
    let survey = draft_from(
        Input::new(Path::new("f.toml"), text.into()),
        Lab::default(),
        &Given::default(),
    )?;
    let mut campaign = simulate::begin(&survey.value.draft, 1)?;
    if let Some(round) = campaign.next_round() {
        campaign.apply(campaign.entry_for(round, campaign.log()[0].stamp.clone()))?;
    }
    Ok(campaign)
}

fn learns_from(input: Input) -> bool {
    let mut history = History::new(Wanted::Any);
    read_past_results(input, &super::SheetRules::default(), &mut history).is_ok()
        && Analysis::of(history, Ridge::None).is_ok()
}

/// How many readers accepted the file.
pub(crate) fn read_every_way(bytes: &[u8]) -> usize {
    let campaign = &CAMPAIGNS[bytes.len() % 2];
    let input = |name: &str| Input::new(Path::new(name), bytes.into());
    let request = HowToRead {
        takes_a_list_as_typed: bytes.len() % 4 < 2,
        ..HowToRead::usual(campaign)
    };
    let with_a_prior = Given::new(0.01.try_into().ok(), Default::default());
    let accepted = [
        draft_from(input("f.toml"), Lab::default(), &Given::default()).is_ok(),
        draft_from(input("f.csv"), Lab::default(), &with_a_prior).is_ok(),
        Lab::read(input("f.toml")).is_ok(),
        read_ids(input("f"), campaign.population(), campaign.targets()).is_ok(),
        super::model_file::model_in(input("f")).is_ok(),
        learns_from(input("f")),
        read_past_cts(input("f"), None, None).is_ok(),
        CheckedRun::of_a_file(input("f"), campaign, request)
            .map(|preview| preview.value.lines(campaign))
            .is_ok(),
    ];
    accepted.into_iter().filter(|&accepted| accepted).count()
}
