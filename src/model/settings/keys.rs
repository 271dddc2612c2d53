//! Every setting: its name, its section of the campaign file, its help and how it is read.

use super::Settings;
use crate::model::text::{Word, quoted};
use crate::model::{
    Decoder, Dilution, Fill, Invalid, Limit, MAX_SAMPLES, OnDiscordant, OnInvalid, PlateFormat,
    Probability, Quantity, Slot, StrategyName,
};

words! {
    pub(crate) enum Section {
        Plan = "plan",
        Assay = "assay",
        Bench = "bench",
        Report = "report",
    }
}

type Reader = fn(&mut Settings, &str) -> Result<(), Invalid>;

pub(crate) struct Key {
    pub(crate) section: Section,
    pub(crate) name: &'static str,
    pub(crate) help: &'static str,
    /// A value as the campaign file would write it.
    pub(crate) example: &'static str,
    pub(super) read: Reader,
}

/// One row for each key: section, name, an example, the field that it sets, its parser, and its help.
macro_rules! keys {
    ($($section:ident $name:literal like $example:literal => $($field:ident).+ = $parse:expr, $help:literal;)+) => {
        &[$(Key {
            section: Section::$section,
            name: $name,
            help: $help,
            example: $example,
            read: |settings, text| {
                settings.$($field).+ = $parse(text)?.into();
                Ok(())
            },
        }),+]
    };
}

pub(crate) static KEYS: &[Key] = keys! {
    Plan "strategy" like r#""auto""# => strategy = StrategyName::from_word,
        "auto (default), individual, dorfman, hierarchical, nested, overlap, max-entropy, huffman, shannon-fano, coupon or block";
    Plan "max_pool_size" like "16" => max_pool_size = str::parse::<Limit>,
        "Most samples in one pool (default 16)";
    Plan "max_rounds" like "3" => max_rounds = str::parse::<Limit>,
        "Most rounds (default 3 for auto, hierarchical and overlap; else none)";
    Plan "pools_per_sample" like "4" => pools_per_sample = str::parse::<Limit>,
        "Most pools that a sample joins in one round (default 1 for auto; else none)";
    Plan "max_aliquots" like "4" => max_aliquots = str::parse::<Limit>,
        "Most tests that a sample joins in all; one is kept for its own test";
    Plan "confirm_positives" like "true" => confirm_positives = switch,
        "A positive call needs the sample's own test (default true)";
    Plan "keep_apart_by" like r#""owner""# => keep_apart_by = text,
        "A tag: samples that differ in it never share a pool";
    Plan "error_bound" like "0.05" => error_bound = fraction,
        "Chance that a one-round design may decode wrongly (default 0.05)";
    Plan "gamma" like "0.5" => gamma = fraction,
        "Priors above this are tested alone by the pre-partition (default 0.5)";
    Plan "delta" like "0.5" => delta = number,
        "Slack in the paper's bounds (default 0.5)";
    Plan "tests" like "94" => tests = pool_count,
        "Pools in a one-round design (default: enough to meet error_bound)";
    Plan "decoder" like r#""likeliest""# => decoder = Decoder::from_word,
        "elimination (default) or likeliest, for unconfirmed positives";
    Plan "pre_partition" like "false" => pre_partition = switch,
        "Run the paper's adaptive strategies band by band (default false)";
    Plan "skip_improbable" like "false" => skip_improbable = switch,
        "Leave negligible priors untested (default false)";
    Plan "on_invalid" like r#""repeat""# => on_invalid = OnInvalid::from_word,
        "repeat (default) the pool once, or test individual members";
    Plan "on_discordant" like r#""retest""# => on_discordant = OnDiscordant::from_word,
        "retest (default) or accept contradicting results";
    Plan "min_sensitivity" like "0.9" => min_sensitivity = str::parse::<Probability>,
        "Least share of positives that auto and overlap must find (default: what dorfman finds)";
    Plan "seed" like "1" => seed = seed,
        "Seed for random designs (default: drawn, then stored)";
    Assay "sensitivity" like "0.95" => assay.sensitivity = str::parse::<Probability>,
        "Chance that a positive reads positive (default 1)";
    Assay "specificity" like "0.99" => assay.specificity = str::parse::<Probability>,
        "Chance that a negative reads negative (default 1)";
    Assay "sensitivity_by_pool_size" like "{ 4 = 0.94, 16 = 0.9 }" => assay.dilution = str::parse::<Dilution>,
        "Dilution, such as 4:0.97,16:0.9";
    Assay "price_per_test" like "12.5" => price_per_test = str::parse::<Quantity>,
        "Price of one test, in any currency";
    Assay "hours_per_run" like "3" => hours_per_run = str::parse::<Quantity>,
        "Hours that one round takes";
    Assay "target" like r#""N1""# => ct.target = text,
        "The target to read from an instrument's export";
    Assay "ct_cutoff" like "37" => ct.cutoff = str::parse::<Quantity>,
        "A Ct at or below this is positive";
    Assay "grey_zone" like "40" => ct.grey_zone = str::parse::<Quantity>,
        "A Ct above the cut-off and up to this is inconclusive";
    Assay "internal_control" like r#""RP""# => ct.internal_control = text,
        "The target that must amplify for a negative to count";
    Assay "internal_control_cutoff" like "35" => ct.control_cutoff = str::parse::<Quantity>,
        "An internal control with a Ct above this has failed";
    Bench "plate_format" like "96" => layout.format = PlateFormat::from_word,
        "96 (default), 384 or tubes";
    Bench "fill" like r#""column""# => layout.fill = Fill::from_word,
        "Fill plates by column (default) or by row";
    Bench "positive_controls" like r#"["H12"]"# => layout.positive_controls = slots,
        "Wells that must read positive, such as H12";
    Bench "negative_controls" like r#"["A1"]"# => layout.negative_controls = slots,
        "Wells that must read negative, such as A1,B1";
    Bench "reserved_wells" like r#"["B1", "C1"]"# => layout.reserved = slots,
        "Other wells to leave free";
    Bench "rack_format" like "96" => rack_format = PlateFormat::from_word,
        "Source racks, for robots: 96 (default) or 384";
    Bench "pool_volume_ul" like "200" => pool_volume_ul = str::parse::<Quantity>,
        "Microlitres in a finished pool";
    Bench "min_volume_ul" like "5" => min_volume_ul = str::parse::<Quantity>,
        "Fewest microlitres that the lab can pipette";
    Report "notice" like r#""Samples were tested in pools.""# => notice = text,
        "The report's notice that pooling was used";
};

fn switch(value: &str) -> Result<bool, Invalid> {
    match value.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err(Invalid(format!(
            "{} will not do: write true or false",
            quoted(value)
        ))),
    }
}

fn text(value: &str) -> Result<String, Invalid> {
    match value.trim() {
        "" => Err(Invalid(
            "it is empty: give a value, or leave the setting out".into(),
        )),
        value => Ok(value.to_owned()),
    }
}

fn number(value: &str) -> Result<f64, Invalid> {
    Ok(value.parse::<Quantity>()?.get())
}

fn fraction(value: &str) -> Result<f64, Invalid> {
    let fraction = value.parse::<Probability>()?.get();
    if (1e-12..1.0).contains(&fraction) {
        Ok(fraction)
    } else {
        Err(Invalid(format!(
            "{fraction} will not do: write a number above 0 and below 1"
        )))
    }
}

fn pool_count(value: &str) -> Result<usize, Invalid> {
    let count = value
        .trim()
        .parse()
        .ok()
        .filter(|count| (1..=MAX_SAMPLES).contains(count));
    count.ok_or_else(|| {
        Invalid(format!(
            "{} is not a whole number from 1 to {MAX_SAMPLES}",
            quoted(value)
        ))
    })
}

fn seed(value: &str) -> Result<u64, Invalid> {
    value
        .trim()
        .parse()
        .map_err(|_| Invalid(format!("{} is not a whole number from 0 up", quoted(value))))
}

fn slots(value: &str) -> Result<Vec<Slot>, Invalid> {
    value
        .split([',', ' '])
        .filter(|slot| !slot.is_empty())
        .map(str::parse)
        .collect()
}
