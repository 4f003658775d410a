//! Carries news of progress from work on many threads to a listener on the caller's.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Hears the work done and the work in all, from any thread.
pub type Tell<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// Runs `work`, and passes on to `listener` what it tells.
pub fn relay<T: Send>(listener: &mut dyn FnMut(u64, Option<u64>), work: impl FnOnce(Tell) -> T + Send) -> T {
    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || work(&|done, total| _ = sender.send((done, total))));
        let mut latest = None;
        loop {
            // Waking without news keeps a bar on show through a long step.
            match receiver.recv_timeout(Duration::from_millis(250)) {
                Ok(news) => latest = Some(news),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            latest.inspect(|&(done, total)| listener(done, Some(total)));
        }
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
