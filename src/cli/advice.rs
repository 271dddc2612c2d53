//! What to do about an error, in the command line's own words.

use crate::actions::Exists;
use crate::campaign::Refusal;
use crate::import::Lacking;
use crate::model::text::without_error_codes;
use crate::store::Trouble;

/// An error's message, with the flag that would supply what a file lacks.
pub(super) fn with_advice(error: &anyhow::Error) -> String {
    let advice = match error.downcast_ref::<Lacking>() {
        Some(Lacking::Priors) => {
            ": add one, or give --default-prior (default_prior in a campaign file)"
        }
        Some(Lacking::Columns(_)) => {
            ". Say which is which, as in --export-columns \"name:Sample ID,result:Interpretation\""
        }
        Some(Lacking::IdColumn { .. }) => {
            ". Name the one with the barcodes: --id-column, or id_column under [sheet]"
        }
        Some(Lacking::Target { .. }) => ". Name one with --target, or target under [assay]",
        Some(Lacking::Cutoff) => ": give --ct-cutoff, or ct_cutoff under [assay]",
        Some(Lacking::Plate { .. }) => ": say which with --plate",
        None if error
            .downcast_ref()
            .is_some_and(Trouble::is_loss_of_the_file) =>
        {
            ". Check its history for missing results, then try again"
        }
        None if matches!(error.downcast_ref(), Some(Refusal::KnownAlready(_))) => {
            ". With add-samples, --known skip leaves them out, and --known new takes them as new specimens"
        }
        None if error.is::<Exists>() => ": resume it with run or next, or choose another --db",
        None => "",
    };
    without_error_codes(&format!("{error:#}{advice}"))
}
