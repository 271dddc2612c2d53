//! The list for an Echo, which shoots drops from the wells of a plate. Its limits are those of the 525.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::Worklist;
use super::robots::RobotTransfer;
use crate::export::Out;
use crate::model::text::could_run;
use crate::model::text::quoted;
use crate::model::{PlateFormat, Quantity, RackFormat};

const HEADINGS: &str =
    "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Transfer Volume\r\n";
/// A whole number of the smaller drops of other models, too.
const USUAL_DROP_NL: f64 = 25.0;
const MOST_FROM_WELL_TO_WELL_NL: f64 = 5000.0;
const MOST_IN_A_SOURCE_WELL_NL: f64 = 65_000.0;

impl Worklist<'_> {
    pub(super) fn write_echo(&self, out: Out) -> Result<()> {
        let transfers = self.robot_transfers("Echo")?;
        let source_plate = RackFormat::from(PlateFormat::Wells384);
        if let Some(format) = self.campaign.settings().rack_format {
            ensure!(
                format == source_plate,
                "an Echo draws from 384-well plates and never from tubes, but rack_format is {format}"
            );
        }
        let mut given = HashMap::new();
        let mut text = String::from(HEADINGS);
        for transfer in transfers {
            let RobotTransfer {
                sample,
                rack,
                position,
                pool,
                ..
            } = transfer;
            ensure!(
                is_a_plate_name(rack),
                "rack {} cannot be an Echo plate name, which has no comma, semicolon or quotation mark and is no formula",
                quoted(rack)
            );
            ensure!(
                position.well().is_some()
                    && source_plate.holds(position)
                    && pool.place.slot.well().is_some(),
                "an Echo moves from a well of a 384-well plate to a well, but {} goes from {position} to {}",
                sample.id,
                pool.place
            );
            let nanolitres = self.in_whole_drops(&transfer)?;
            let total: &mut f64 = given.entry(&sample.id).or_default();
            *total += nanolitres;
            ensure!(
                *total <= MOST_IN_A_SOURCE_WELL_NL,
                "{} would give more than an Echo's source well holds",
                sample.id
            );
            let plate = self.robot_plate_name(pool);
            for part in self.in_parts(nanolitres) {
                text += &format!("{rack},{position},{plate},{},{part}\r\n", pool.place.slot);
            }
        }
        Ok(out.write_all(text.as_bytes())?)
    }

    fn drop_nl(&self) -> f64 {
        self.campaign
            .settings()
            .echo_drop_nl
            .map_or(USUAL_DROP_NL, Quantity::get)
    }

    fn in_whole_drops(&self, transfer: &RobotTransfer) -> Result<f64> {
        let drop = self.drop_nl();
        let nanolitres = (transfer.microlitres * 1000.0 / drop).round() * drop;
        let pool = transfer.pool.id;
        ensure!(
            nanolitres > 0.0,
            "the transfers of {pool} are below one drop of {drop} nL: raise pool_volume_ul"
        );
        ensure!(
            nanolitres <= MOST_FROM_WELL_TO_WELL_NL,
            "{pool} needs {} µL from each well, and an Echo moves at most {}: lower pool_volume_ul",
            nanolitres / 1000.0,
            MOST_FROM_WELL_TO_WELL_NL / 1000.0
        );
        Ok(nanolitres)
    }

    /// Each of whole drops, and within `max_transfer_ul` if that holds one.
    fn in_parts(&self, nanolitres: f64) -> impl Iterator<Item = f64> {
        let drop = self.drop_nl();
        let drops = (nanolitres / drop).round() as usize;
        let stated = self.campaign.settings().max_transfer_ul;
        let most = stated
            .map_or(drops, |most| (most.get() * 1000.0 / drop + 1e-9) as usize)
            .max(1);
        let parts = drops.div_ceil(most);
        (0..parts).map(move |part| super::rounded(((drops + part) / parts) as f64 * drop))
    }
}

/// The list is written without quoting.
fn is_a_plate_name(name: &str) -> bool {
    !could_run(name) && !name.contains(|c: char| c.is_control() || ",;\"".contains(c))
}
