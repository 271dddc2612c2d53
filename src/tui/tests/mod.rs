//! Keys in, screen out.

mod checks;
mod course;
mod cts;
mod entry;
mod mouse;
mod order_of_events;
mod screens;
mod targets;
mod unknowns;

use std::path::Path;
use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Size;

use super::app::{App, Stage};
use super::keyboard::Keyboard;
use super::theme::Theme;
use super::{Opening, draw, keys};
use crate::campaign::{Campaign, Draft};
use crate::import::{Example, Loaded};
use crate::intake::Found;
use crate::model::text::local_minute;

struct Desk(App);

impl Desk {
    fn open(found: Found) -> Self {
        let opening = Opening::Campaign(Loaded {
            value: found,
            notices: Vec::new(),
        });
        Self(App::new(
            opening,
            "tech".parse().unwrap(),
            Theme { colour: true },
        ))
    }

    /// At the preview of an example, stored at `database` or else for practice.
    fn preview(example: Example, settings: &[(&str, &str)], database: Option<&Path>) -> Self {
        let draft = example.draft().unwrap();
        let settings = draft
            .settings
            .with([("seed", "4")].iter().chain(settings).copied())
            .unwrap();
        Self::open(Found::New(
            Box::new(Draft {
                settings,
                practice: database.is_none(),
                ..draft
            }),
            Box::new(crate::intake::Request {
                database: database.map(Into::into),
                ..Default::default()
            }),
        ))
    }

    /// At the bench, with the first round open.
    fn started(example: Example) -> Self {
        let mut desk = Self::preview(example, &[], None);
        desk.enter(&["start", "bench"]);
        desk
    }

    fn send(&mut self, event: &Event) {
        keys::action(event)
            .into_iter()
            .for_each(|action| self.0.handle(action));
        self.0.save();
        while self.0.job.is_some() {
            self.0.collect_job(Duration::from_secs(60));
        }
    }

    /// As a terminal delivers a scan, or a paste that it does not mark: every key at once.
    fn burst(&mut self, text: &str) -> &mut Self {
        let mut events = text.chars().map(|letter| match letter {
            '\t' => KeyEvent::from(KeyCode::Tab),
            '\r' => KeyCode::Enter.into(),
            '\x01'..='\x1a' => KeyEvent::new(
                KeyCode::Char((letter as u8 + 96).into()),
                KeyModifiers::CONTROL,
            ),
            _ => KeyCode::Char(letter).into(),
        });
        let mut keyboard = Keyboard::default();
        for _ in text.chars() {
            let action = keyboard.next(Duration::ZERO, |_| Ok(events.next().map(Event::Key)));
            action
                .unwrap()
                .into_iter()
                .for_each(|action| self.0.handle(action));
            self.0.save();
        }
        self
    }

    fn press(&mut self, key: impl Into<KeyEvent>) {
        self.send(&Event::Key(key.into()));
    }

    fn write(&mut self, text: &str) {
        text.chars()
            .for_each(|letter| self.press(KeyCode::Char(letter)));
    }

    fn enter(&mut self, lines: &[&str]) -> &mut Self {
        for line in lines {
            self.write(line);
            self.press(KeyCode::Enter);
        }
        self
    }

    fn campaign(&self) -> &Campaign {
        let Stage::Work(work) = &self.0.stage else {
            panic!("not started")
        };
        work.campaign()
    }

    /// Each pool's status, by its first letter.
    fn statuses(&self) -> String {
        self.campaign()
            .evidence()
            .tests()
            .iter()
            .map(|test| &test.status()[..1])
            .collect()
    }

    fn draw(&mut self, width: u16, height: u16) -> Buffer {
        self.0.size = Size::new(width, height);
        self.0.poll();
        while self.0.background.is_some() {
            self.0.collect_background(Duration::from_secs(60));
            self.0.poll();
        }
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal
            .draw(|frame| draw::draw(frame, &self.0))
            .unwrap()
            .buffer
            .clone()
    }

    fn screen(&mut self) -> String {
        self.screen_at(80, 24)
    }

    /// With the times blanked.
    fn screen_at(&mut self, width: u16, height: u16) -> String {
        let rows: Vec<String> = self
            .draw(width, height)
            .content
            .chunks(width.into())
            .map(|row| row.iter().map(|cell| cell.symbol()).collect())
            .collect();
        let mut text = rows
            .iter()
            .map(|row| row.trim_end())
            .collect::<Vec<_>>()
            .join("\n");
        if let Stage::Work(work) = &self.0.stage {
            for entry in work.campaign().log() {
                // A line may break between the date, the time and the zone.
                let stamp = entry.stamp.local_time();
                for (real, fixed) in stamp.split(' ').zip(["2026-01-01", "09:00:00", "+00:00"]) {
                    text = text.replace(real, fixed);
                }
            }
            for minute in work
                .campaign()
                .log()
                .iter()
                .map(|entry| local_minute(entry.stamp.at))
            {
                text = text.replace(&format!("-01{}", &minute[10..]), "-01 09:00");
                text = text.replace(&format!("│ {} ", &minute[11..]), "│ 09:00 ");
            }
        }
        text
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "{text:?} is not on\n{screen}");
        self
    }

    /// Types what the practice instrument says until the campaign is complete.
    fn finish(&mut self) {
        while !self.campaign().is_finished() {
            let screen = self.screen();
            assert!(!screen.contains("Not done"), "{screen}");
            self.enter(&[if screen.contains("Type p.") {
                "p"
            } else if screen.contains("Type n.") {
                "n"
            } else {
                "next"
            }]);
        }
    }
}
