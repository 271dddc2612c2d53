//! Long work on another thread, so that keys still answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};

/// Work that has not been started.
pub(super) type Task<T> = Box<dyn FnOnce(&Cancellation) -> Result<T> + Send>;

/// Lets a task ask, before it leaves a trace, whether it was cancelled.
#[derive(Clone, Default)]
pub(super) struct Cancellation {
    is_cancelled: Arc<AtomicBool>,
}

impl Cancellation {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(!self.is_cancelled.load(Ordering::SeqCst), "cancelled");
        Ok(())
    }

    fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::SeqCst);
    }
}

/// Dropping a job cancels it: its thread runs out by itself, and its result is thrown away.
pub(super) struct Job<T> {
    pub(super) label: &'static str,
    pub(super) since: Instant,
    cancellation: Cancellation,
    result: Receiver<Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    pub(super) fn spawn(label: &'static str, task: Task<T>) -> Self {
        let cancellation = Cancellation::default();
        let for_the_task = cancellation.clone();
        let (sender, result) = channel();
        std::thread::spawn(move || {
            // Nobody listens once the job is cancelled.
            sender.send(run_on_own_threads(task, &for_the_task)).ok();
        });
        Self {
            label,
            since: Instant::now(),
            cancellation,
            result,
        }
    }

    /// `None` if the job is still running after that long.
    pub(super) fn wait(&self, patience: Duration) -> Option<Result<T>> {
        match self.result.recv_timeout(patience) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(anyhow!("{} stopped unexpectedly", self.label)))
            }
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

/// On shared threads a task could queue behind one that nobody wants any more.
fn run_on_own_threads<T: Send>(task: Task<T>, cancellation: &Cancellation) -> Result<T> {
    let threads = rayon::ThreadPoolBuilder::new().build()?;
    threads.install(|| task(cancellation))
}
