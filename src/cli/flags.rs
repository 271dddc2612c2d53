//! Arguments that several commands take. The settings' flags are made from their one table.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use super::console::say_notices;
use super::progress::with_spinner;
use crate::campaign::Draft;
use crate::import::read_learnt_rates;
use crate::intake::Request;
use crate::model::text::quoted;
use crate::model::{Probability, Word};
use crate::settings::{KEYS, Key, Property, Stated};

/// A flag for every setting, or only for those that read Ct values.
#[derive(Default)]
pub(super) struct SettingFlags<const CT_ONLY: bool> {
    pub(super) stated: Stated,
}

impl<const CT_ONLY: bool> SettingFlags<CT_ONLY> {
    fn keys() -> impl Iterator<Item = &'static Key> {
        KEYS.iter()
            .filter(|key| !CT_ONLY || key.has(Property::Reads))
    }

    fn is_usual(key: &Key) -> bool {
        !CT_ONLY && key.has(Property::Usual)
    }

    fn flag(key: &'static Key) -> Arg {
        Arg::new(key.name)
            .long(key.name.replace('_', "-"))
            .value_name("VALUE")
            // Some instruments write -1 for no amplification.
            .allow_negative_numbers(key.name == "no_amplification")
            .help(&key.help)
            .help_heading(if Self::is_usual(key) {
                "The usual settings"
            } else {
                key.topic.word()
            })
            .hide_short_help(!CT_ONLY && !Self::is_usual(key))
            .value_parser(|value: &str| key.check(value).map(|()| value.to_owned()))
    }
}

impl<const CT_ONLY: bool> Args for SettingFlags<CT_ONLY> {
    fn augment_args(command: Command) -> Command {
        // Headings appear in the order of their first flags.
        let mut keys: Vec<&Key> = Self::keys().collect();
        keys.sort_by_key(|key| (!Self::is_usual(key), key.topic));
        command.args(keys.into_iter().map(Self::flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const CT_ONLY: bool> FromArgMatches for SettingFlags<CT_ONLY> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for key in Self::keys() {
            if let Some(value) = matches.get_one::<String>(key.name) {
                self.stated.insert(key.name.to_owned(), value.clone());
            }
        }
        Ok(())
    }
}

/// What may override a campaign file.
#[derive(Args)]
pub(super) struct Overrides {
    /// The prior of samples with neither prior nor group, such as 0.01 or 1%
    #[arg(long, value_name = "PRIOR")]
    default_prior: Option<Probability>,
    /// A model from learn, for samples with no prior of their own
    #[arg(long, value_name = "MODEL")]
    priors_from: Option<PathBuf>,
    #[command(flatten)]
    settings: SettingFlags<false>,
}

impl Overrides {
    pub(super) fn request(self, file: Option<PathBuf>) -> Result<Request> {
        Ok(Request {
            file,
            learnt: self
                .priors_from
                .as_deref()
                .map(read_learnt_rates)
                .transpose()?,
            flags: self.settings.stated,
            default_prior: self.default_prior,
            ..Request::default()
        })
    }

    pub(super) fn draft(self, file: PathBuf) -> Result<Draft> {
        let request = self.request(Some(file))?;
        let loaded = with_spinner("Reading", || request.draft())?;
        Ok(say_notices(loaded))
    }
}

/// Parses one of an enum's words, and lists them in the help and for completion.
pub(super) fn one_of<W: Word + Send + Sync>() -> impl TypedValueParser<Value = W> {
    PossibleValuesParser::new(W::ALL.iter().map(|each| each.word()))
        .try_map(|word| W::from_word(&word))
}

/// An argument such as `P007=positive` or `max_rounds=4`.
#[derive(Clone)]
pub(super) struct Assignment {
    pub(super) name: String,
    pub(super) value: String,
}

impl Assignment {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let Some((name, value)) = text.split_once('=') else {
            return Err(format!("{} has no =", quoted(text)));
        };
        Ok(Self {
            name: name.into(),
            value: value.into(),
        })
    }
}
