//! Samples that join a campaign under way.

use super::doubt::Doubt;
use crate::campaign::{Campaign, Delivery, Event, Refusal};
use crate::model::text::quoted;
use crate::model::{PoolName, Sample, has_a_pool_map};

/// A campaign that began by passing over a column of pools may go on doing so.
pub(super) fn doubt_about_a_delivery(campaign: &Campaign, delivery: &Delivery) -> Option<Doubt> {
    let ignores_a_map = has_a_pool_map(&delivery.samples)
        && !campaign.protocol().pool_by.is_the_labs()
        && !has_a_pool_map(campaign.start().samples.samples());
    ignores_a_map.then_some(Doubt::MapWouldBeIgnored)
}

pub(super) fn event(campaign: &Campaign, delivery: &Delivery) -> Result<Option<Event>, Refusal> {
    let mut names = delivery.samples.iter().filter_map(Sample::labs_pool);
    // The result of such a tube would be taken for that of our own pool, which holds other samples.
    if let Some(doubt) = doubt_about_a_delivery(campaign, delivery)
        && let Some(name) = names.find(|name| name.parse::<PoolName>().is_ok())
    {
        return Err(Refusal::Because(format!(
            "{doubt}, so the sheet's pool {} would be mistaken for one of those. Set pool_by to sheet, or remove the column",
            quoted(name)
        )));
    }
    campaign.receive(delivery.clone())
}
