//! Enums that users, files and the log all spell the same way.

use super::BadValue;

/// An enum declared with `words!`.
pub(crate) trait Word: Copy + 'static {
    const ALL: &'static [Self];

    fn word(self) -> &'static str;

    fn from_word(text: &str) -> Result<Self, BadValue> {
        for &each in Self::ALL {
            if each.word().eq_ignore_ascii_case(text.trim()) {
                return Ok(each);
            }
        }
        Err(BadValue::UnknownWord {
            text: text.to_owned(),
            known: Self::ALL.iter().map(|each| each.word()).collect(),
        })
    }
}

/// Declares an enum with one word for each variant, used for display, parsing and JSON.
macro_rules! words {
    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        $vis enum $name {
            $($(#[$doc])* #[serde(rename = $word)] $variant,)+
        }

        impl $crate::model::Word for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($crate::model::Word::word(*self))
            }
        }
    };
}
