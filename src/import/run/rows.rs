//! One row of a results table, as what it says of its well.

use super::cells::Cell;
use super::channel::{Channel, ChannelKind, Channels};
use super::columns::Columns;
use super::fields::{Field, Kind, Scope, is_ignored};
use super::format::Format;
use super::row_time::Clock;
use super::typed;
use super::well::{About, Role, Says, Statement, Unread, Well};
use crate::import::table::{Row, heading, words};
use crate::model::PoolName;
use crate::settings::Settings;

const LEFT_OUT: &str = "it is marked as left out";

pub(crate) struct RowReader<'a> {
    pub(crate) columns: &'a Columns,
    pub(crate) settings: &'a Settings,
    /// That of the whole table, which serves a row that names none.
    pub(crate) channel: Channel,
    pub(crate) channels: &'a mut Channels,
    pub(crate) clock: Clock,
}

impl RowReader<'_> {
    /// `None` for a line below an instrument's table, which holds no well and no reading.
    pub(crate) fn read(&mut self, row: &Row) -> Option<Well> {
        let columns = self.columns;
        let slot = columns.slot(row);
        // A row that is out of step may have its pool where its well should be.
        let mut names = [row.get(columns.name), row.get(columns.well)].into_iter();
        let pool = names.find(|name| PoolName::within(name).is_some());
        let is_trailer = columns.well.is_some()
            && slot.is_none()
            && pool.is_none()
            && !columns.holds_a_result(row);
        if is_trailer && columns.format != Format::Plain {
            return None;
        }
        let name = pool.unwrap_or(row.get(columns.name));
        let roles = columns
            .roles
            .iter()
            .map(|&column| Role::marked(row.get(column), name));
        let said = if is_trailer {
            Vec::new()
        } else {
            self.statements(row)
        };
        let (remarks, statements) = said.into_iter().partition(|statement| {
            matches!(statement.says, Says::Unknown(_) | Says::ControlFailed(_))
        });
        Some(Well {
            row: row.number,
            plate_name: row.get(columns.plate).to_owned(),
            plate: None,
            ran: self.clock.time_of(row),
            slot,
            name: name.to_owned(),
            is_headed_pool: columns.is_headed_pool,
            role: roles.max().unwrap_or_default(),
            statements,
            remarks,
        })
    }

    fn statements(&mut self, row: &Row) -> Vec<Statement> {
        let columns = self.columns;
        let beyond: Vec<Field> = (columns.headings.len()..row.width())
            .map(|column| {
                Field::of(
                    column,
                    &format!("column {}", column + 1),
                    true,
                    self.settings,
                )
            })
            .collect();
        let of_the_row = self.fault_or_omission(row);
        let mut statements = Vec::new();
        for field in columns.fields.iter().chain(&beyond) {
            let said = match &of_the_row {
                Some(says) if field.gives_results() => {
                    self.said_of(field, row, |_| Some(says.clone()))
                }
                Some(_) => Vec::new(),
                None => self
                    .typed(field, row)
                    .unwrap_or_else(|| self.said_of(field, row, |cell| cell.says())),
            };
            for (about, says) in said {
                let heading = field.heading.clone();
                statements.push(Statement {
                    row: row.number,
                    heading,
                    about,
                    says,
                });
            }
        }
        statements
    }

    fn said_of(
        &mut self,
        field: &Field,
        row: &Row,
        read: impl Fn(&Cell) -> Option<Says>,
    ) -> Vec<(About, Says)> {
        if !field.gives_results() && field.channel().is_none() && row.get(field.column).is_empty() {
            return Vec::new();
        }
        let channel = self.channel_of(field, row);
        let cell = Cell {
            columns: self.columns,
            field,
            row,
            settings: self.settings,
            no_amplification: no_amplification(channel.as_ref(), self.settings),
        };
        let is_ignored = |channel: &Channel| {
            is_ignored(&channel.name, self.settings) || is_ignored(&channel.dye, self.settings)
        };
        match (read(&cell), channel) {
            (Some(says), None) => vec![(About::WholeWell, says)],
            (Some(says), Some(channel)) if !is_ignored(&channel) => {
                vec![(About::Channel(self.channels.add(channel)), says)]
            }
            _ => Vec::new(),
        }
    }

    /// In a list, a cell that speaks for every target is read as if it were typed: `flu+rsv`, `pos@24.5`.
    fn typed(&self, field: &Field, row: &Row) -> Option<Vec<(About, Says)>> {
        let text = row.get(field.column);
        let speaks_for_all = self.columns.is_list
            && field.kind == Kind::Result
            && row.get(self.columns.target).is_empty();
        if !speaks_for_all || !typed::is_meant_as_a_result(text, self.settings) {
            return None;
        }
        Some(match typed::read_answer(text, self.settings) {
            Ok(answer) => typed::statements(&answer, &self.settings.protocol.targets),
            Err(why) => vec![(About::WholeWell, Says::Unread(Unread::Typed(why)))],
        })
    }

    fn channel_of(&self, field: &Field, row: &Row) -> Option<Channel> {
        let (name, kind) = match &field.scope {
            Scope::WholeWell => return None,
            Scope::Channel(name) => (name, ChannelKind::Plain),
            Scope::InternalControl(name) => (name, ChannelKind::ControlColumn),
            Scope::Row => {
                let dye = text_or(row.get(self.columns.dye), &self.channel.dye);
                return Some(Channel {
                    name: text_or(row.get(self.columns.target), dye).to_owned(),
                    dye: dye.to_owned(),
                    ..self.channel.clone()
                });
            }
        };
        let title = self.channel.title.clone();
        Some(Channel {
            kind,
            title,
            ..Channel::named(name)
        })
    }

    /// What takes the place of all that the row says, if anything does.
    fn fault_or_omission(&self, row: &Row) -> Option<Says> {
        let columns = self.columns;
        let well = row.get(columns.well);
        if let (Format::Plain, Err(why)) = (columns.format, row.check_width(columns.headings.len()))
        {
            return Some(Says::Unread(Unread::TooWide(why)));
        } else if columns.is_side_by_side {
            return Some(Says::Unread(Unread::SideBySide));
        } else if !well.is_empty() && columns.slot(row).is_none() {
            return Some(Says::Unread(Unread::NotAWell(well.to_owned())));
        }
        for (column, yes_omits) in [(columns.omit, true), (columns.include, false)] {
            let mark = row.get(column);
            let is_omitted = match (words::yes_or_no(mark), heading(mark).as_str()) {
                (Some(yes), _) => yes == yes_omits,
                (_, "omit" | "omitted" | "exclude" | "excluded") => true,
                (_, "include" | "included") => false,
                _ if mark.is_empty() || mark == "-" => false,
                _ => return Some(Says::Unread(Unread::UnclearOmission(mark.to_owned()))),
            };
            if is_omitted {
                return Some(Says::NotTested(LEFT_OUT.into()));
            }
        }
        None
    }
}

/// Each target may declare its own.
fn no_amplification<'a>(channel: Option<&Channel>, settings: &'a Settings) -> Option<&'a str> {
    let mut all = settings.all_ct_rules();
    let first = all
        .clone()
        .find_map(|rules| rules.no_amplification.as_deref())?;
    let own = all.find(|rules| {
        rules
            .wanted_channels()
            .iter()
            .any(|name| channel.is_some_and(|channel| channel.could_be(name)))
    });
    own.map_or(Some(first), |rules| rules.no_amplification.as_deref())
}

fn text_or<'a>(text: &'a str, fallback: &'a str) -> &'a str {
    if text.is_empty() { fallback } else { text }
}
