//! The channels of a run, and which of them a name of the lab's stands for.

use std::collections::{BTreeSet, HashMap};
use std::ops::Index;

use super::ReadError;
use crate::model::text::{quoted, some_of};

const MOST_LISTED: usize = 30;

/// A target, a gene or a dye, as the file names it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Channel {
    /// It is empty where the file names none.
    pub(crate) name: String,
    pub(crate) dye: String,
    /// The line above its table, which may name the target.
    pub(crate) title: String,
    pub(crate) kind: ChannelKind,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum ChannelKind {
    #[default]
    Plain,
    /// Its heading says that it is the internal control.
    ControlColumn,
    ControlFile,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ChannelId(usize);

/// How a name may fit a channel, from the surest way.
const WAYS_TO_FIT: [fn(&Channel, &str) -> bool; 4] = [
    |channel, name| channel.name.eq_ignore_ascii_case(name),
    |channel, name| channel.dye.eq_ignore_ascii_case(name),
    |channel, name| mentions(&channel.dye, name),
    // Only a table with no column of targets takes its target from its title.
    |channel, name| channel.name == channel.dye && mentions(&channel.title, name),
];

impl Channel {
    pub(crate) fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            dye: name.to_owned(),
            ..Self::default()
        }
    }

    pub(crate) fn could_be(&self, name: &str) -> bool {
        WAYS_TO_FIT.iter().any(|fits| fits(self, name))
    }
}

#[derive(Default)]
pub(crate) struct Channels {
    list: Vec<Channel>,
    ids: HashMap<Channel, ChannelId>,
}

impl Channels {
    pub(crate) fn add(&mut self, channel: Channel) -> ChannelId {
        *self.ids.entry(channel).or_insert_with_key(|channel| {
            self.list.push(channel.clone());
            ChannelId(self.list.len() - 1)
        })
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = ChannelId> + use<> {
        (0..self.list.len()).map(ChannelId)
    }

    /// Those of `among` that the name fits in the surest way. They all have one name.
    pub(crate) fn find(
        &self,
        name: &str,
        among: &[ChannelId],
    ) -> Result<Vec<ChannelId>, ReadError> {
        for fits in WAYS_TO_FIT {
            let mut found = among.to_vec();
            found.retain(|&id| fits(&self[id], name));
            let is_sure = found
                .iter()
                .all(|&id| self[id].name.eq_ignore_ascii_case(name));
            if !is_sure && self.names(&found).len() > 1 {
                let (name, listed) = (name.to_owned(), self.listed(found));
                return Err(ReadError::AmbiguousChannel { name, listed });
            } else if !found.is_empty() {
                return Ok(found);
            }
        }
        Ok(Vec::new())
    }

    pub(crate) fn names(&self, ids: &[ChannelId]) -> BTreeSet<&str> {
        let names = ids.iter().map(|&id| self[id].name.as_str());
        names.filter(|name| !name.is_empty()).collect()
    }

    pub(crate) fn listed(&self, ids: impl IntoIterator<Item = ChannelId>) -> String {
        let names = self.names(&Vec::from_iter(ids));
        if names.is_empty() {
            return "not named".into();
        }
        some_of(names.into_iter().map(quoted), MOST_LISTED)
    }
}

impl Index<ChannelId> for Channels {
    type Output = Channel;

    fn index(&self, id: ChannelId) -> &Channel {
        &self.list[id.0]
    }
}

/// As whole words.
pub(crate) fn mentions(title: &str, name: &str) -> bool {
    let (title, name) = (title.to_lowercase(), name.to_lowercase());
    title.match_indices(&name).any(|(start, _)| {
        !title[..start].ends_with(char::is_alphanumeric)
            && !title[start + name.len()..].starts_with(char::is_alphanumeric)
    })
}
