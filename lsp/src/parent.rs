//! Leaving with the editor, even when another process has inherited its end of our input.

use std::time::Duration;

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// Resolves when the process has ended. One that cannot be seen from the start, as from inside a
/// container, is never waited for.
pub(crate) async fn ended(process: u32) {
    if !is_alive(process) {
        return std::future::pending().await;
    }
    while is_alive(process) {
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}

fn is_alive(process: u32) -> bool {
    let pid = Pid::from_u32(process);
    let Ok(mut system) = System::new() else { return false };
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    _ = system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), true, nothing);
    system.process(pid).is_some_and(|it| it.status() != ProcessStatus::Zombie)
}
