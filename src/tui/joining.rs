//! The pages on which a sheet joins a campaign that is under way.

use std::path::Path;

use super::effect::Effect;
use crate::campaign::{Operator, Refusal};
use crate::files::name_of;
use crate::intake::{JoinOffer, Moment, WayToJoin};
use crate::model::text::{count, printable, some_of};

const MOST_NAMED: usize = 4;

/// `otherwise` is the last choice on each page: what the technician can do instead of joining.
pub(super) fn ask(offer: JoinOffer, operator: &Operator, otherwise: Option<&str>) -> Effect {
    let page = Page {
        title: format!("Add {} to {}?", short(&offer.sheet), short(&offer.database)),
        operator,
        otherwise,
    };
    let mut text = vec![format!(
        "{} is under way: {}.",
        short(&offer.database),
        offer.progress
    )];
    if !offer.missing.is_empty() {
        text.push(format!(
            "No result has come for {}. Their tubes stay pending until it does.",
            some_of(&offer.missing, MOST_NAMED)
        ));
    }
    text.extend(offer.notices);
    if offer.known == 0 {
        return page.of_ways(text, offer.tubes, offer.without_known);
    }
    text.push(format!(
        "It has {} of this sheet's {} already.",
        offer.known,
        count(offer.tubes, "id")
    ));
    let new = offer.tubes - offer.known;
    let mut choices = Vec::new();
    if new > 0 {
        let label = format!(
            "They are the same tubes: add only the {}",
            count(new, "new tube")
        );
        choices.push((label, page.of_ways(Vec::new(), new, offer.without_known)));
    }
    let waiting = format!(
        "A new specimen of {} must wait until the earlier tube has its call.",
        some_of(&offer.held_back, MOST_NAMED)
    );
    let tubes = offer.tubes - offer.held_back.len();
    match offer.with_known {
        Some(ways) if offer.held_back.is_empty() => {
            let label = format!("They are NEW specimens under the same ids: add all {tubes}");
            choices.push((label, page.of_ways(Vec::new(), tubes, ways)));
        }
        Some(ways) => {
            let label = format!(
                "They are NEW specimens: add {tubes} now, and {} later",
                offer.held_back.len()
            );
            let text = vec![format!(
                "{waiting} Keep it aside: poolwise will remind you."
            )];
            choices.push((label, page.of_ways(text, tubes, ways)));
        }
        None if new == 0 => text.push(waiting),
        None => {}
    }
    page.with(text, choices)
}

struct Page<'a> {
    title: String,
    operator: &'a Operator,
    otherwise: Option<&'a str>,
}

impl Page<'_> {
    fn of_ways(
        &self,
        mut text: Vec<String>,
        tubes: usize,
        ways: Result<Vec<WayToJoin>, Refusal>,
    ) -> Effect {
        let ways = match ways {
            Ok(ways) => ways,
            Err(why) => {
                text.push(format!("The sheet cannot join it: {why}."));
                return self.with(text, Vec::new());
            }
        };
        text.push(format!(
            "The {} can join it and share its runs. There is one report for each sheet.",
            count(tubes, "tube")
        ));
        let plate = ways.iter().find_map(|way| match way.moment {
            Moment::OnPlate(plate) => Some(plate),
            _ => None,
        });
        if let Some(plate) = plate {
            text.extend([String::new(), format!("Has plate {plate} been run?")]);
        }
        let mut choices = Vec::new();
        for way in ways {
            let operator = self.operator.clone();
            let label = label(&way, plate.is_some());
            let join = Effect::spawn("Saving", move |cancellation| {
                cancellation.check()?;
                Ok(Effect::Started(Box::new(way.take(&operator)?)))
            });
            choices.push((label, join));
        }
        self.with(text, choices)
    }

    fn with(&self, text: Vec<String>, mut choices: Vec<(String, Effect)>) -> Effect {
        choices.extend(
            self.otherwise
                .map(|label| (label.to_owned(), Effect::Nothing)),
        );
        Effect::pick(self.title.clone(), text, choices)
    }
}

/// `is_an_answer` if the page asks whether the last plate has been run.
fn label(way: &WayToJoin, is_an_answer: bool) -> String {
    let work = &way.work;
    match way.moment {
        Moment::NextRound => format!("Join: {work}"),
        Moment::OnPlate(_) => format!("No. Join, and fill it: {work}"),
        Moment::AfterResults if is_an_answer => {
            "Yes. Join; enter its results next, so that its retests share the plate".into()
        }
        Moment::Now if is_an_answer => format!("It is running. Join now: {work}"),
        Moment::AfterResults => "Join, and enter the missing results first".into(),
        Moment::Now => format!("Join, and do not wait: {work}"),
    }
}

fn short(path: &Path) -> String {
    printable(&name_of(path)).into_owned()
}
