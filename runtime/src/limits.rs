//! What an evaluation may spend.

use std::{sync::OnceLock, time::Duration};

use bytesize::ByteSize;
use serde::{Deserialize, Serialize};

/// The bounds of one evaluation. Reaching one ends it with a named [`Stop`](crate::Stop).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Limits {
    /// The most interactions that a finished run may count.
    pub interactions: Option<u64>,
    /// The longest that it may take.
    pub time: Option<Duration>,
    /// The most bytes that it may hold; by default, half of the machine's memory.
    pub memory: Option<u64>,
}

impl Limits {
    /// The memory limit in force, in bytes.
    pub fn memory_bytes(&self) -> u64 {
        self.memory.unwrap_or_else(|| machine_memory() / 2)
    }
}

/// The memory of this machine, or of its container if that is less.
fn machine_memory() -> u64 {
    const WHEN_UNKNOWN: u64 = 4 << 30;
    static BYTES: OnceLock<u64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let Ok(mut system) = sysinfo::System::new() else { return WHEN_UNKNOWN };
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        match system.total_memory() {
            0 => WHEN_UNKNOWN,
            total => system.cgroup_limits().map_or(total, |group| group.total_memory.min(total)),
        }
    })
}

/// Reads a size such as `256MB`, `2 GiB` or `1000000`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    match text.trim().parse::<ByteSize>() {
        Ok(size) if size.as_u64() > 0 => Ok(size.as_u64()),
        _ => Err(format!("`{text}` is not a size; write one like 512MB or 2GiB")),
    }
}

/// Writes a size for people to read, such as `256.0 MB`.
pub fn format_size(bytes: u64) -> String {
    let size = ByteSize(bytes).display();
    // Echo the family of units that the size was most likely given in.
    if bytes.is_multiple_of(1 << 20) { size.iec() } else { size.si() }.to_string()
}
