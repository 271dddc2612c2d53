//! Long work on another thread, so that keys still answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};

use super::effects::Effect;

/// Work whose result says what to do next.
pub(super) type Task = Box<dyn FnOnce(&Wanted) -> Result<Effect> + Send>;

/// Lets a task ask, before it leaves a trace, whether it was cancelled.
#[derive(Clone)]
pub(super) struct Wanted(Arc<AtomicBool>);

impl Wanted {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(self.0.load(Ordering::SeqCst), "cancelled");
        Ok(())
    }
}

/// Dropping a job cancels it: its thread runs out by itself, and its result is thrown away.
pub(super) struct Job {
    pub(super) label: &'static str,
    pub(super) since: Instant,
    wanted: Wanted,
    result: Receiver<Result<Effect>>,
}

impl Job {
    pub(super) fn spawn(label: &'static str, task: Task) -> Self {
        let (wanted, (sender, result)) = (Wanted(Arc::new(AtomicBool::new(true))), channel());
        let theirs = wanted.clone();
        // Threads of its own, so that it never queues behind a job that nobody wants any more.
        std::thread::spawn(move || {
            let threads = rayon::ThreadPoolBuilder::new().build().map_err(Into::into);
            sender
                .send(threads.and_then(|threads| threads.install(|| task(&theirs))))
                .ok();
        });
        Self {
            label,
            since: Instant::now(),
            wanted,
            result,
        }
    }

    pub(super) fn wait(&self, patience: Duration) -> Option<Result<Effect>> {
        match self.result.recv_timeout(patience) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(anyhow!("{} stopped unexpectedly", self.label)))
            }
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.wanted.0.store(false, Ordering::SeqCst);
    }
}
