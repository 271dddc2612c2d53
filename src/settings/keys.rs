//! Every setting: its name, its section of the campaign file, its help and how it is read.

use std::sync::LazyLock;

use super::{Settings, values};
use crate::model::{
    BadValue, Decoder, Dilution, Fill, LabWords, Labware, LaidOutBy, Limit, Mount, OnDiscordant,
    OnInvalid, OnLateSignal, Pipette, PlateFormat, PoolBy, Probability, Quantity, RackFormat,
    ReleaseColumns, ReleaseWords, Robot, Word,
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

pub(crate) struct Key {
    pub(crate) section: Section,
    pub(crate) name: &'static str,
    pub(crate) help: String,
    /// A value as the campaign file would write it.
    pub(crate) example: &'static str,
    /// If so, it can change only between rounds, and the method is then chosen again.
    pub(super) changes_the_plan: bool,
    pub(super) read: fn(&mut Settings, &str) -> Result<(), BadValue>,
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

fn keys() -> Vec<Key> {
    vec![
        Key {
            section: Section::Plan,
            name: "strategy",
            help: strategy_help(),
            example: r#""auto""#,
            changes_the_plan: true,
            read: reader!(strategy, str::parse::<StrategyName>),
        },
        Key {
            section: Section::Plan,
            name: "max_pool_size",
            help: "The most samples in one pool (default 16)".into(),
            example: "16",
            changes_the_plan: true,
            read: reader!(protocol.limits.pool_size, str::parse::<Limit>),
        },
        Key {
            section: Section::Plan,
            name: "max_rounds",
            help: "The most rounds (default 3 for auto, hierarchical and overlap; else no limit)".into(),
            example: "3",
            changes_the_plan: true,
            read: reader!(protocol.limits.rounds, str::parse::<Limit>),
        },
        Key {
            section: Section::Plan,
            name: "run_cost",
            help: "How many tests one more run must save before auto takes it (default 2)".into(),
            example: "2",
            changes_the_plan: true,
            read: reader!(protocol.run_cost, values::tests),
        },
        Key {
            section: Section::Plan,
            name: "pools_per_sample",
            help: "The most pools that a sample joins in one round (default 1 for auto; else no limit)"
                .into(),
            example: "4",
            changes_the_plan: true,
            read: reader!(protocol.limits.pools_per_sample, str::parse::<Limit>),
        },
        Key {
            section: Section::Plan,
            name: "max_aliquots",
            help: "The most tests that a sample joins in all; one is kept for its own test".into(),
            example: "4",
            changes_the_plan: true,
            read: reader!(protocol.limits.aliquots, str::parse::<Limit>),
        },
        Key {
            section: Section::Plan,
            name: "confirm_positives",
            help: "A positive call needs the sample's own test (default true)".into(),
            example: "true",
            changes_the_plan: true,
            read: reader!(protocol.limits.confirm_positives, values::switch),
        },
        Key {
            section: Section::Plan,
            name: "pool_by",
            help: "What the first round's pools follow: risk (default), column, row, stack or array; or the lab's own, by sheet or scan".into(),
            example: r#""column""#,
            changes_the_plan: true,
            read: reader!(protocol.pool_by, PoolBy::from_word),
        },
        Key {
            section: Section::Plan,
            name: "pooled_at_collection",
            help: "The sheet's pools arrive as pools, with no tube to go back to (default false)".into(),
            example: "true",
            changes_the_plan: true,
            read: reader!(protocol.pooled_at_collection, values::switch),
        },
        Key {
            section: Section::Plan,
            name: "keep_apart_by",
            help: "Samples that differ in this column never share a pool".into(),
            example: r#""owner""#,
            changes_the_plan: true,
            read: reader!(protocol.keep_apart_by, values::text_or_none),
        },
        Key {
            section: Section::Plan,
            name: "keep_together_by",
            help: "Samples that agree in this column share a first-round pool, where they fit".into(),
            example: r#""household""#,
            changes_the_plan: true,
            read: reader!(protocol.keep_together_by, values::text_or_none),
        },
        Key {
            section: Section::Plan,
            name: "neighbour_likeness",
            help: "How often a sample is positive because the one before it is (default 0)".into(),
            example: "0.2",
            changes_the_plan: true,
            read: reader!(protocol.neighbour_likeness, str::parse::<Probability>),
        },
        Key {
            section: Section::Plan,
            name: "use_ct",
            help: "Let Ct values steer later rounds; they never decide a call (default false)"
                .into(),
            example: "true",
            changes_the_plan: true,
            read: reader!(protocol.use_ct, values::switch),
        },
        Key {
            section: Section::Plan,
            name: "error_bound",
            help: "The chance that a one-round design may decode wrongly (default 0.05)".into(),
            example: "0.05",
            changes_the_plan: true,
            read: reader!(protocol.error_bound, values::fraction),
        },
        Key {
            section: Section::Plan,
            name: "gamma",
            help: "Priors above this are tested alone by the pre-partition (default 0.5)".into(),
            example: "0.5",
            changes_the_plan: true,
            read: reader!(protocol.gamma, values::fraction),
        },
        Key {
            section: Section::Plan,
            name: "delta",
            help: "The slack in the paper's bounds (default 0.5)".into(),
            example: "0.5",
            changes_the_plan: true,
            read: reader!(protocol.delta, values::number),
        },
        Key {
            section: Section::Plan,
            name: "tests",
            help: "The number of pools in a one-round design (default: enough to meet error_bound)".into(),
            example: "94",
            changes_the_plan: true,
            read: reader!(protocol.tests, values::count),
        },
        Key {
            section: Section::Plan,
            name: "decoder",
            help: "How a one-round design is decoded: elimination (default) or likeliest".into(),
            example: r#""likeliest""#,
            changes_the_plan: true,
            read: reader!(protocol.decoder, Decoder::from_word),
        },
        Key {
            section: Section::Plan,
            name: "pre_partition",
            help: "Run the paper's adaptive strategies band by band (default false)".into(),
            example: "false",
            changes_the_plan: true,
            read: reader!(protocol.pre_partition, values::switch),
        },
        Key {
            section: Section::Plan,
            name: "skip_improbable",
            help: "Leave negligible priors untested (default false)".into(),
            example: "false",
            changes_the_plan: true,
            read: reader!(protocol.skip_improbable, values::switch),
        },
        Key {
            section: Section::Plan,
            name: "on_invalid",
            help: "What follows an invalid pool: repeat (default) it once, or individual tests".into(),
            example: r#""repeat""#,
            changes_the_plan: true,
            read: reader!(protocol.on_invalid, OnInvalid::from_word),
        },
        Key {
            section: Section::Plan,
            name: "on_discordant",
            help: "What follows results that contradict each other: retest (default) or accept".into(),
            example: r#""retest""#,
            changes_the_plan: true,
            read: reader!(protocol.on_discordant, OnDiscordant::from_word),
        },
        Key {
            section: Section::Plan,
            name: "min_sensitivity",
            help: "The least share of positives that the plan must find; pools shrink to meet it"
                .into(),
            example: "0.9",
            changes_the_plan: true,
            read: reader!(protocol.min_sensitivity, str::parse::<Probability>),
        },
        Key {
            section: Section::Plan,
            name: "seed",
            help: "The seed for random designs (default: drawn, then stored)".into(),
            example: "1",
            changes_the_plan: true,
            read: reader!(seed, values::seed),
        },
        Key {
            section: Section::Assay,
            name: "sensitivity",
            help: "The chance that a positive reads positive (default 1)".into(),
            example: "0.95",
            changes_the_plan: true,
            read: reader!(protocol.assay.sensitivity, str::parse::<Probability>),
        },
        Key {
            section: Section::Assay,
            name: "specificity",
            help: "The chance that a negative reads negative (default 1)".into(),
            example: "0.99",
            changes_the_plan: true,
            read: reader!(protocol.assay.specificity, str::parse::<Probability>),
        },
        Key {
            section: Section::Assay,
            name: "sensitivity_by_pool_size",
            help: "The sensitivity in pools of some sizes, such as 4:0.97,16:0.9".into(),
            example: "{ 4 = 0.94, 16 = 0.9 }",
            changes_the_plan: true,
            read: reader!(protocol.assay.dilution, str::parse::<Dilution>),
        },
        Key {
            section: Section::Assay,
            name: "positive_ct_mean",
            help: "The mean Ct of positives tested alone; forecasts then lose weak ones past ct_cutoff".into(),
            example: "25",
            changes_the_plan: true,
            read: |settings, text| {
                settings.protocol.assay.cts.mean = values::cycles(text)?;
                settings.protocol.assay.cts.is_stated = true;
                Ok(())
            },
        },
        Key {
            section: Section::Assay,
            name: "positive_ct_sd",
            help: "The standard deviation of the Cts of positives (default 5)".into(),
            example: "5",
            changes_the_plan: true,
            read: reader!(protocol.assay.cts.sd, values::cycles),
        },
        Key {
            section: Section::Assay,
            name: "ct_noise",
            help: "The cycles by which a pool's Ct scatters about its prediction (default 1.5)".into(),
            example: "1.5",
            changes_the_plan: true,
            read: reader!(protocol.assay.cts.noise, values::cycles),
        },
        Key {
            section: Section::Assay,
            name: "price_per_test",
            help: "The price of one test, in any currency".into(),
            example: "12.5",
            changes_the_plan: false,
            read: reader!(price_per_test, str::parse::<Quantity>),
        },
        Key {
            section: Section::Assay,
            name: "hours_per_run",
            help: "The hours that one round takes".into(),
            example: "3",
            changes_the_plan: false,
            read: reader!(hours_per_run, str::parse::<Quantity>),
        },
        Key {
            section: Section::Assay,
            name: "target",
            help: "The target to read from an instrument's export".into(),
            example: r#""N1""#,
            changes_the_plan: false,
            read: reader!(ct.target, values::text),
        },
        Key {
            section: Section::Assay,
            name: "channels",
            help: "The target's genes in an export, if it has several, such as N1,N2".into(),
            example: r#"["N1", "N2"]"#,
            changes_the_plan: false,
            read: reader!(ct.channels, values::names),
        },
        Key {
            section: Section::Assay,
            name: "channels_needed",
            help: "How many of the channels must amplify (default 1); fewer is inconclusive".into(),
            example: "1",
            changes_the_plan: false,
            read: reader!(ct.channels_needed, values::count),
        },
        Key {
            section: Section::Assay,
            name: "no_amplification",
            help: "A value that stands for no amplification in an export, such as 0".into(),
            example: r#""0""#,
            changes_the_plan: false,
            read: reader!(ct.no_amplification, values::text),
        },
        Key {
            section: Section::Assay,
            name: "ct_cutoff",
            help: "A Ct at or below this is positive".into(),
            example: "37",
            changes_the_plan: false,
            read: reader!(ct.cutoff, str::parse::<Quantity>),
        },
        Key {
            section: Section::Assay,
            name: "grey_zone",
            help: "A Ct above the cut-off and up to this is inconclusive".into(),
            example: "40",
            changes_the_plan: false,
            read: reader!(ct.grey_zone, str::parse::<Quantity>),
        },
        Key {
            section: Section::Assay,
            name: "internal_control",
            help: "The target that must amplify for a negative to count".into(),
            example: r#""RP""#,
            changes_the_plan: false,
            read: reader!(ct.internal_control, values::text),
        },
        Key {
            section: Section::Assay,
            name: "internal_control_cutoff",
            help: "An internal control with a Ct above this has failed".into(),
            example: "35",
            changes_the_plan: false,
            read: reader!(ct.control_cutoff, str::parse::<Quantity>),
        },
        Key {
            section: Section::Assay,
            name: "late_signal",
            help: "What follows a pool that amplifies just past the cut-off: flag (default) or retest".into(),
            example: r#""retest""#,
            changes_the_plan: false,
            read: reader!(ct.late_signal, OnLateSignal::from_word),
        },
        Key {
            section: Section::Assay,
            name: "words",
            help: "The lab's own words for results, such as UNR:invalid".into(),
            example: r#"{ "UNR" = "invalid" }"#,
            changes_the_plan: false,
            read: reader!(words, str::parse::<LabWords>),
        },
        Key {
            section: Section::Assay,
            name: "ignore",
            help: "Columns or channels of an export that do not bear on results".into(),
            example: r#"["Melt call"]"#,
            changes_the_plan: false,
            read: reader!(ignored, values::names),
        },
        Key {
            section: Section::Bench,
            name: "layout",
            help:
                "Who lays out the plates: poolwise (default), or own, in which case results go by their names"
                    .into(),
            example: r#""own""#,
            changes_the_plan: false,
            read: reader!(laid_out_by, LaidOutBy::from_word),
        },
        Key {
            section: Section::Bench,
            name: "plate_format",
            help: "What the pools are run in: 96 (default) or 384 wells, or tubes".into(),
            example: "96",
            changes_the_plan: false,
            read: reader!(layout.format, PlateFormat::from_word),
        },
        Key {
            section: Section::Bench,
            name: "fill",
            help: "Fill plates by column (default) or by row".into(),
            example: r#""column""#,
            changes_the_plan: false,
            read: reader!(layout.fill, Fill::from_word),
        },
        Key {
            section: Section::Bench,
            name: "positive_controls",
            help: "Wells that must read positive, such as H12".into(),
            example: r#"["H12"]"#,
            changes_the_plan: false,
            read: reader!(layout.positive_controls, values::slots),
        },
        Key {
            section: Section::Bench,
            name: "negative_controls",
            help: "Wells that must read negative, such as A1,B1".into(),
            example: r#"["A1"]"#,
            changes_the_plan: false,
            read: reader!(layout.negative_controls, values::slots),
        },
        Key {
            section: Section::Bench,
            name: "reserved_wells",
            help: "Other wells to leave free; A1:H2 is a block of them".into(),
            example: r#"["B1", "C1"]"#,
            changes_the_plan: false,
            read: reader!(layout.reserved, values::slots),
        },
        Key {
            section: Section::Bench,
            name: "rack_format",
            help: "The shape of the source racks: 96, 384, or rows by columns such as 4x6".into(),
            example: "96",
            changes_the_plan: false,
            read: reader!(rack_format, str::parse::<RackFormat>),
        },
        Key {
            section: Section::Bench,
            name: "pool_volume_ul",
            help: "The microlitres in a finished pool".into(),
            example: "200",
            changes_the_plan: false,
            read: reader!(pool_volume_ul, str::parse::<Quantity>),
        },
        Key {
            section: Section::Bench,
            name: "min_volume_ul",
            help: "The fewest microlitres that the lab can pipette".into(),
            example: "5",
            changes_the_plan: false,
            read: reader!(min_volume_ul, str::parse::<Quantity>),
        },
        Key {
            section: Section::Bench,
            name: "max_transfer_ul",
            help: "The most microlitres in one transfer; more is split".into(),
            example: "200",
            changes_the_plan: false,
            read: reader!(max_transfer_ul, str::parse::<Quantity>),
        },
        Key {
            section: Section::Bench,
            name: "well_capacity_ul",
            help: "The most microlitres that a well of the plate holds".into(),
            example: "300",
            changes_the_plan: false,
            read: reader!(well_capacity_ul, str::parse::<Quantity>),
        },
        Key {
            section: Section::Bench,
            name: "echo_drop_nl",
            help: "The nanolitres in an Echo's drop (default 25)".into(),
            example: "25",
            changes_the_plan: false,
            read: reader!(echo_drop_nl, str::parse::<Quantity>),
        },
        Key {
            section: Section::Bench,
            name: "accept_checks",
            help: "Checks of a run that are always overruled, such as run-date".into(),
            example: r#"["run-date"]"#,
            changes_the_plan: false,
            read: reader!(accepted_checks, values::checks),
        },
        Key {
            section: Section::Sheet,
            name: "id_column",
            help: "The heading of the column that holds the barcodes".into(),
            example: r#""Ear Tag""#,
            changes_the_plan: false,
            read: reader!(id_column, values::text),
        },
        Key {
            section: Section::Opentrons,
            name: "robot",
            help: "The model of robot: OT-2 (default) or Flex".into(),
            example: r#""OT-2""#,
            changes_the_plan: false,
            read: reader!(opentrons.robot, Robot::from_word),
        },
        Key {
            section: Section::Opentrons,
            name: "pipette",
            help: "The pipette, which must have a single channel (default p300_single_gen2 or flex_1channel_1000)"
                .into(),
            example: r#""p300_single_gen2""#,
            changes_the_plan: false,
            read: reader!(opentrons.pipette, Pipette::from_word),
        },
        Key {
            section: Section::Opentrons,
            name: "mount",
            help: "The side that the pipette is on: left (default) or right".into(),
            example: r#""left""#,
            changes_the_plan: false,
            read: reader!(opentrons.mount, Mount::from_word),
        },
        Key {
            section: Section::Opentrons,
            name: "tip_rack",
            help: "The tips' load name (default: filter tips for the pipette)".into(),
            example: r#""opentrons_96_tiprack_300ul""#,
            changes_the_plan: false,
            read: reader!(opentrons.tip_rack, str::parse::<Labware>),
        },
        Key {
            section: Section::Opentrons,
            name: "rack_labware",
            help: "The source racks' load name".into(),
            example: r#""opentrons_24_tuberack_nest_1.5ml_snapcap""#,
            changes_the_plan: false,
            read: reader!(opentrons.rack_labware, str::parse::<Labware>),
        },
        Key {
            section: Section::Opentrons,
            name: "plate_labware",
            help: "The pool plates' load name".into(),
            example: r#""nest_96_wellplate_2ml_deep""#,
            changes_the_plan: false,
            read: reader!(opentrons.plate_labware, str::parse::<Labware>),
        },
        Key {
            section: Section::Report,
            name: "notice",
            help: "The report's notice that pooling was used".into(),
            example: r#""Samples were tested in pools.""#,
            changes_the_plan: false,
            read: reader!(notice, values::text),
        },
        Key {
            section: Section::Release,
            name: "release_columns",
            help: "A release's headings and what each holds, such as Accession:id,Result:call".into(),
            example: r#"{ Accession = "id", Test = "target", Result = "call", Comment = "notice" }"#,
            changes_the_plan: false,
            read: reader!(release_columns, str::parse::<ReleaseColumns>),
        },
        Key {
            section: Section::Release,
            name: "release_words",
            help: "The lab's words for calls in a release, such as positive:DETECTED".into(),
            example: r#"{ positive = "DETECTED", negative = "NOT DETECTED" }"#,
            changes_the_plan: false,
            read: reader!(release_words, str::parse::<ReleaseWords>),
        },
    ]
}
