//! The program in a pseudo-terminal of 80x24.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use super::lab::{Lab, PROGRAM};

/// Only so that a hang ends as a failure. `PATIENCE` gives other seconds.
fn patience() -> Duration {
    let seconds = std::env::var("PATIENCE")
        .ok()
        .and_then(|text| text.parse().ok());
    Duration::from_secs(seconds.unwrap_or(60))
}

pub struct Terminal {
    pub child: Box<dyn Child + Send + Sync>,
    pub parser: vt100::Parser,
    keyboard: Box<dyn Write + Send>,
    /// The screen as it was when keys were sent, until something has been waited for.
    stale: Option<String>,
    /// Words that no screen which was waited for may have.
    pub banned: &'static [&'static str],
    output: Receiver<Vec<u8>>,
    _master: Box<dyn MasterPty + Send>,
}

impl Terminal {
    pub fn open(lab: &Lab, arguments: &str) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows: 24,
                cols: 80,
                ..PtySize::default()
            })
            .unwrap();
        let mut command = CommandBuilder::new(PROGRAM);
        command.args(arguments.split_whitespace());
        command.cwd(lab.path(""));
        command.env("TERM", "xterm");
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                sender.send(buffer[..length].to_vec()).ok();
            }
        });
        Self {
            child,
            parser: vt100::Parser::default(),
            keyboard: pair.master.take_writer().unwrap(),
            stale: None,
            banned: &[],
            output,
            _master: pair.master,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        let before = self.parser.screen().contents();
        self.stale.get_or_insert(before);
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        self.stale = None;
        let deadline = Instant::now() + patience();
        while !holds(self.parser.screen()) {
            let left = deadline.checked_duration_since(Instant::now());
            let Some(Ok(bytes)) = left.map(|left| self.output.recv_timeout(left)) else {
                panic!("waited in vain on\n{}", self.parser.screen().contents())
            };
            self.parser.process(&bytes);
        }
        let screen = self.parser.screen().contents();
        for word in self.banned {
            assert!(
                !screen.to_lowercase().contains(word),
                "{word:?} is on\n{screen}"
            );
        }
        self
    }

    /// Returns the rows that it wrote over the screen which was last waited for.
    #[allow(dead_code, reason = "the benchmarks kill nothing")]
    pub fn kill(mut self) -> String {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
        let before = self.parser.screen().contents();
        for bytes in self.output.try_iter() {
            self.parser.process(&bytes);
        }
        let after = self.parser.screen().contents();
        after.lines().filter(|row| !before.contains(row)).collect()
    }

    /// The first text to be waited for after some keys must be new, or the wait could not fail.
    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        if let Some(stale) = &self.stale {
            assert!(
                !stale.contains(text),
                "{text:?} was shown already on\n{stale}"
            );
        }
        self.until(|screen| screen.contents().contains(text))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
