//! Every setting: its name, its section of the campaign file, its help and how it is read.

use std::sync::LazyLock;

use super::{Settings, values};
use crate::model::{
    BadValue, Decoder, Dilution, ExportColumns, Fill, LabWords, Labware, LaidOutBy, Limit, Mount,
    OnDiscordant, OnInvalid, OnLateSignal, OwnCts, Pipette, PlateFormat, PoolBy, Probability,
    Quantity, RackFormat, ReleaseColumns, ReleaseWords, Review, Robot, Word,
};
use crate::strategy::{STRATEGIES, StrategyName};

words! {
    pub(crate) enum Section {
        Plan = "plan",
        Assay = "assay",
        Bench = "bench",
        Sheet = "sheet",
        Opentrons = "opentrons",
        Report = "report",
        Release = "release",
    }
}

words! {
    /// The task that a setting serves. The words head the lists of settings and of flags.
    pub(crate) enum Topic {
        Limits = "Limits on pools and rounds",
        Sharing = "Which samples share a pool",
        Plate = "The plate and its controls",
        Reading = "Reading the instrument's export",
        Cts = "Late Cts and the internal control",
        Trouble = "When a result is in doubt",
        HandingOn = "Reports and releases",
        Pipetting = "Racks, volumes and robots",
        Forecasts = "The assay's errors and costs",
        Paper = "The paper's designs",
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Property {
    /// It can change only between rounds, and the method is then chosen again.
    Plans,
    /// It is part of the rule by which an export is read.
    Reads,
    /// It is under `[assay]`, but speaks of a whole run and not of one target in it.
    OfTheRun,
    /// Several targets cannot share it.
    OfOneTarget,
    /// It is a list, and the answer to a question is added to what it holds.
    AddsUp,
    /// It says how the assay errs, or what the lab wants done about that.
    OfErrors,
    /// Most labs want it, so it is in the short lists.
    Usual,
}

pub(crate) struct Key {
    pub(crate) section: Section,
    pub(crate) topic: Topic,
    pub(crate) name: &'static str,
    pub(crate) help: String,
    /// A value as the campaign file would write it.
    pub(crate) example: &'static str,
    properties: &'static [Property],
    pub(super) read: fn(&mut Settings, &str) -> Result<(), BadValue>,
}

impl Key {
    pub(crate) fn has(&self, property: Property) -> bool {
        self.properties.contains(&property)
    }
}

macro_rules! table {
    ($($section:ident $topic:ident $name:literal [$($property:ident),*] $example:literal, $read:expr, $help:expr;)+) => {
        vec![$(Key {
            section: Section::$section,
            topic: Topic::$topic,
            name: $name,
            properties: &[$(Property::$property),*],
            example: $example,
            read: $read,
            help: $help.into(),
        }),+]
    };
}

/// A function that parses a value, and puts it in a field of the settings.
macro_rules! reader {
    ($($field:ident).+, $parse:expr) => {
        |settings, text| {
            settings.$($field).+ = $parse(text)?.into();
            Ok(())
        }
    };
}

pub(crate) static KEYS: LazyLock<Vec<Key>> = LazyLock::new(keys);

fn strategy_help() -> String {
    let mut help = String::from("How pools are planned: auto (default)");
    for (index, strategy) in STRATEGIES.iter().enumerate() {
        help += if index + 1 < STRATEGIES.len() {
            ", "
        } else {
            " or "
        };
        help += strategy.name;
    }
    help
}

/// Stating the mean is what makes forecasts lose weak positives.
fn read_the_mean_ct(settings: &mut Settings, text: &str) -> Result<(), BadValue> {
    settings.protocol.assay.cts.mean = values::cycles(text)?;
    settings.protocol.assay.cts.is_stated = true;
    Ok(())
}

// Each row has a section, a topic, a name, properties, an example, a reader, and a line of help.
fn keys() -> Vec<Key> {
    table! {
        Plan Limits "strategy" [Plans] r#""auto""#, reader!(strategy, str::parse::<StrategyName>),
            strategy_help();
        Plan Limits "max_pool_size" [Plans, Usual] "16", reader!(protocol.limits.pool_size, str::parse::<Limit>),
            "The most samples in one pool (default 16)";
        Plan Limits "max_rounds" [Plans, Usual] "3", reader!(protocol.limits.rounds, str::parse::<Limit>),
            "The most rounds (default 3 for auto, hierarchical and overlap; else no limit)";
        Plan Limits "run_cost" [Plans] "2", reader!(protocol.run_cost, values::tests),
            "How many tests one more run must save before auto takes it (default 2, or 0 if max_rounds is none)";
        Plan Limits "pools_per_sample" [Plans] "4", reader!(protocol.limits.pools_per_sample, str::parse::<Limit>),
            "The most pools that a sample joins in one round (default 1 for auto; else no limit)";
        Plan Limits "max_aliquots" [Plans] "4", reader!(protocol.limits.aliquots, str::parse::<Limit>),
            "The most tests that a sample joins in all; one is kept for its own test";
        Plan Limits "confirm_positives" [Plans, Usual] "true", reader!(protocol.limits.confirm_positives, values::switch),
            "A positive call needs the sample's own test (default true)";
        Plan Sharing "pool_by" [Plans] r#""column""#, reader!(protocol.pool_by, PoolBy::from_word),
            "What the first round's pools follow: risk (default), column, row, stack or array; or the lab's own, by sheet or scan";
        Plan Sharing "pooled_at_collection" [Plans] "true", reader!(protocol.pooled_at_collection, values::switch),
            "The sheet's pools arrive as pools, with no tube to go back to (default false)";
        Plan Sharing "keep_apart_by" [Plans, Usual] r#""owner""#, reader!(protocol.keep_apart_by, values::text_or_none),
            "Samples that differ in this column never share a pool";
        Plan Sharing "keep_together_by" [Plans] r#""household""#, reader!(protocol.keep_together_by, values::text_or_none),
            "Samples that agree in this column share a first-round pool, where they fit";
        Plan Sharing "neighbour_likeness" [Plans] "0.2", reader!(protocol.neighbour_likeness, str::parse::<Probability>),
            "How often a sample is positive because the one before it is (default 0)";
        Plan Forecasts "use_ct" [Plans] "true", reader!(protocol.use_ct, values::switch),
            "Let Ct values steer later rounds; they never decide a call (default false)";
        Plan Paper "error_bound" [Plans] "0.05", reader!(protocol.error_bound, values::fraction),
            "The chance that a one-round design may decode wrongly (default 0.05)";
        Plan Paper "gamma" [Plans] "0.5", reader!(protocol.gamma, values::fraction),
            "Priors above this are tested alone by the pre-partition (default 0.5)";
        Plan Paper "delta" [Plans] "0.5", reader!(protocol.delta, values::number),
            "The slack in the paper's bounds (default 0.5)";
        Plan Paper "tests" [Plans] "94", reader!(protocol.tests, values::count),
            "The number of pools in a one-round design (default: enough to meet error_bound)";
        Plan Paper "decoder" [Plans] r#""likeliest""#, reader!(protocol.decoder, Decoder::from_word),
            "How a one-round design is decoded: elimination (default) or likeliest";
        Plan Paper "pre_partition" [Plans] "false", reader!(protocol.pre_partition, values::switch),
            "Run the paper's adaptive strategies band by band (default false)";
        Plan Paper "skip_improbable" [Plans] "false", reader!(protocol.skip_improbable, values::switch),
            "Leave negligible priors untested (default false)";
        Plan Trouble "on_invalid" [Plans] r#""repeat""#, reader!(protocol.on_invalid, OnInvalid::from_word),
            "What follows an invalid pool: repeat (default) it once, or individual tests";
        Plan Trouble "on_discordant" [Plans] r#""retest""#, reader!(protocol.on_discordant, OnDiscordant::from_word),
            "What follows results that contradict each other: retest (default) or accept";
        Plan Forecasts "min_sensitivity" [Plans, OfErrors] "0.9", reader!(protocol.min_sensitivity, str::parse::<Probability>),
            "The least share of positives that the plan must find; pools shrink to meet it";
        Plan Paper "seed" [Plans] "1", reader!(seed, values::seed),
            "The seed for random designs (default: drawn, then stored)";

        Assay Forecasts "sensitivity" [Plans, OfErrors] "0.95", reader!(protocol.assay.sensitivity, str::parse::<Probability>),
            "The chance that a positive reads positive (default 1)";
        Assay Forecasts "specificity" [Plans, OfErrors] "0.99", reader!(protocol.assay.specificity, str::parse::<Probability>),
            "The chance that a negative reads negative (default 1)";
        Assay Forecasts "sensitivity_by_pool_size" [Plans, OfErrors] "{ 4 = 0.94, 16 = 0.9 }", reader!(protocol.assay.dilution, str::parse::<Dilution>),
            "The sensitivity in pools of some sizes, such as 4:0.97,16:0.9";
        Assay Forecasts "positive_cts" [Plans, OfErrors] "[16.2, 19.8, 24.5, 31.0, 35.9]", reader!(protocol.assay.own_cts, str::parse::<OwnCts>),
            "The Cts of positives tested alone, as dilution prints them; forecasts then lose weak ones past ct_cutoff";
        Assay Forecasts "positive_ct_mean" [Plans, OfErrors] "25", read_the_mean_ct,
            "The mean Ct of positives tested alone, for a lab that has no list of positive_cts";
        Assay Forecasts "positive_ct_sd" [Plans] "5", reader!(protocol.assay.cts.sd, values::cycles),
            "The standard deviation of the Cts of positives (default 5)";
        Assay Forecasts "ct_noise" [Plans] "1.5", reader!(protocol.assay.cts.noise, values::cycles),
            "The cycles by which a pool's Ct scatters about its prediction (default 1.5)";
        Assay Forecasts "price_per_test" [OfTheRun] "12.5", reader!(price_per_test, str::parse::<Quantity>),
            "The price of one test, in any currency";
        Assay Forecasts "hours_per_run" [OfTheRun] "3", reader!(hours_per_run, str::parse::<Quantity>),
            "The hours that one round takes";
        Assay Reading "target" [Reads, OfOneTarget, Usual] r#""N1""#, reader!(ct.target, values::text),
            "The target to read from an instrument's export";
        Assay Reading "channels" [Reads, OfOneTarget] r#"["N1", "N2"]"#, reader!(ct.channels, values::names),
            "The target's genes in an export, if it has several, such as N1,N2";
        Assay Reading "channels_needed" [Reads] "1", reader!(ct.channels_needed, values::count),
            "How many of the channels must amplify (default 1); fewer is inconclusive";
        Assay Reading "no_amplification" [Reads] r#""0""#, reader!(ct.no_amplification, values::text),
            "A value that stands for no amplification in an export, such as 0";
        Assay Reading "ct_cutoff" [Reads, Usual] "37", reader!(ct.cutoff, str::parse::<Quantity>),
            "A Ct at or below this is positive";
        Assay Cts "grey_zone" [Reads] "40", reader!(ct.grey_zone, str::parse::<Quantity>),
            "A Ct above the cut-off and up to this is inconclusive";
        Assay Cts "internal_control" [Reads, Usual] r#""RP""#, reader!(ct.internal_control, values::text),
            "The target that must amplify for a negative to count";
        Assay Cts "internal_control_cutoff" [Reads] "35", reader!(ct.control_cutoff, str::parse::<Quantity>),
            "An internal control with a Ct above this has failed";
        Assay Cts "late_signal" [Reads, Usual] r#""retest""#, reader!(ct.late_signal, OnLateSignal::from_word),
            "What follows a pool that amplifies just past the cut-off: flag (default) or retest";
        Assay Reading "words" [Reads, OfTheRun, AddsUp] r#"{ "UNR" = "invalid" }"#, reader!(words, str::parse::<LabWords>),
            "The lab's own words for results, such as UNR:invalid";
        Assay Reading "ignore" [Reads, OfTheRun, AddsUp] r#"["Melt call"]"#, reader!(ignored, values::names),
            "Columns or channels of an export that do not bear on results, or harmless remarks such as NOAMP=Y";
        Assay Reading "export_columns" [Reads, OfTheRun] r#"{ name = "Sample ID", result = "Interpretation 3" }"#, reader!(export_columns, str::parse::<ExportColumns>),
            "Which of an export's columns holds the name, well, target, result, ct, validity or time";

        Bench Reading "layout" [Reads] r#""own""#, reader!(laid_out_by, LaidOutBy::from_word),
            "Who lays out the plates: poolwise (default), or own, in which case results go by their names";
        Bench Plate "plate_format" [Usual] "96", reader!(layout.format, PlateFormat::from_word),
            "What the pools are run in: 96 (default) or 384 wells, or tubes";
        Bench Plate "fill" [] r#""column""#, reader!(layout.fill, Fill::from_word),
            "Fill plates by column (default) or by row";
        Bench Plate "positive_controls" [Usual] r#"["H12"]"#, reader!(layout.positive_controls, values::slots),
            "Wells that must read positive, such as H12";
        Bench Plate "negative_controls" [Usual] r#"["A1"]"#, reader!(layout.negative_controls, values::slots),
            "Wells that must read negative, such as A1,B1";
        Bench Plate "reserved_wells" [] r#"["B1", "C1"]"#, reader!(layout.reserved, values::slots),
            "Other wells to leave free; A1:H2 is a block of them";
        Bench Pipetting "rack_format" [] "96", reader!(rack_format, str::parse::<RackFormat>),
            "The shape of the source racks: 96, 384, or rows by columns such as 4x6";
        Bench Pipetting "pool_volume_ul" [] "200", reader!(pool_volume_ul, str::parse::<Quantity>),
            "The microlitres in a finished pool";
        Bench Pipetting "min_volume_ul" [] "5", reader!(min_volume_ul, str::parse::<Quantity>),
            "The fewest microlitres that the lab can pipette";
        Bench Pipetting "max_transfer_ul" [] "200", reader!(max_transfer_ul, str::parse::<Quantity>),
            "The most microlitres in one transfer; more is split";
        Bench Pipetting "well_capacity_ul" [] "300", reader!(well_capacity_ul, str::parse::<Quantity>),
            "The most microlitres that a well of the plate holds";
        Bench Pipetting "echo_drop_nl" [] "25", reader!(echo_drop_nl, str::parse::<Quantity>),
            "The nanolitres in an Echo's drop (default 25)";
        Bench Trouble "accept_checks" [] r#"["run-date"]"#, reader!(accepted_checks, values::checks),
            "Checks of a run that are always overruled, such as run-date";

        Sheet Sharing "id_column" [Reads] r#""Ear Tag""#, reader!(id_column, values::text),
            "The heading of the column that holds the barcodes";
        Sheet Sharing "size_column" [Plans] r#""Num Mosquitoes""#, reader!(protocol.size_column, values::text_or_none),
            "Each row is a pool already, and this column says of how many specimens";

        Opentrons Pipetting "robot" [] r#""OT-2""#, reader!(opentrons.robot, Robot::from_word),
            "The model of robot: OT-2 (default) or Flex";
        Opentrons Pipetting "pipette" [] r#""p300_single_gen2""#, reader!(opentrons.pipette, Pipette::from_word),
            "The pipette, which must have a single channel (default p300_single_gen2 or flex_1channel_1000)";
        Opentrons Pipetting "mount" [] r#""left""#, reader!(opentrons.mount, Mount::from_word),
            "The side that the pipette is on: left (default) or right";
        Opentrons Pipetting "tip_rack" [] r#""opentrons_96_tiprack_300ul""#, reader!(opentrons.tip_rack, str::parse::<Labware>),
            "The tips' load name (default: filter tips for the pipette)";
        Opentrons Pipetting "rack_labware" [] r#""opentrons_24_tuberack_nest_1.5ml_snapcap""#, reader!(opentrons.rack_labware, str::parse::<Labware>),
            "The source racks' load name";
        Opentrons Pipetting "plate_labware" [] r#""nest_96_wellplate_2ml_deep""#, reader!(opentrons.plate_labware, str::parse::<Labware>),
            "The pool plates' load name";

        Report HandingOn "lab" [Usual] r#""Dale Veterinary Laboratory, 4 Mill Lane""#, reader!(lab, values::text_or_none),
            "The lab's name and address, at the head of each client's report";
        Report HandingOn "notice" [] r#""Samples were tested in pools.""#, reader!(notice, values::text),
            "The report's notice that pooling was used";

        Release HandingOn "review" [Usual] r#""flagged""#, reader!(review, Review::from_word),
            "The calls that wait for approval before a release: flagged, or all";
        Release HandingOn "release_columns" [] r#"{ Accession = "id", Test = "target", Result = "call", Comment = "notice" }"#, reader!(release_columns, str::parse::<ReleaseColumns>),
            "A release's headings and what each holds, such as Accession:id,Result:call";
        Release HandingOn "release_words" [] r#"{ positive = "DETECTED", negative = "NOT DETECTED" }"#, reader!(release_words, str::parse::<ReleaseWords>),
            "The lab's words for calls in a release, such as positive:DETECTED";
    }
}
