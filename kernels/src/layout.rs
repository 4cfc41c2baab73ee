//! The kernel's data as the host sees it. `rules/port.h` and `device/control.h` explain each field.

use hvmls_runtime::net::NodeKind;

pub(crate) type Port = u32;
pub(crate) type Pair = u64;

pub(crate) const WIRE: u32 = 0;
pub(crate) const REFERENCE: u32 = 1;
pub(crate) const ERASER: u32 = 2;
pub(crate) const NUMBER: u32 = 3;
pub(crate) const FIRST_NODE_TAG: u32 = 4;
/// In the order of their tags.
pub(crate) const NODE_KINDS: [NodeKind; 4] =
    [NodeKind::Constructor, NodeKind::Duplicator, NodeKind::Operator, NodeKind::Switch];

pub(crate) const HINTED: u32 = 1 << 3;
pub(crate) const COPYABLE: u32 = 1 << 4;
pub(crate) const DEFINITION_SHIFT: u32 = 5;

pub(crate) const NOTHING: Port = 0;
pub(crate) const WIRE_MARK: Port = port_to(ERASER, 1);
/// The wire that holds a net's root.
pub(crate) const ROOT: u32 = 1;

pub(crate) const RUNNING: u32 = 0;
pub(crate) const FINISHED: u32 = 1;
pub(crate) const OUT_OF_MEMORY: u32 = 2;
pub(crate) const DIVISION_BY_ZERO: u32 = 3;

pub(crate) const BATCH: usize = 128;
pub(crate) const STRIDE: u32 = 56;
pub(crate) const BLOCK_THREADS: usize = 64;
pub(crate) const MOST_HEAP_CELLS: usize = (1 << 29) - BATCH;
pub(crate) const THREAD_HOME_BYTES: usize = 1120;

pub(crate) const fn port_to(tag: u32, address: u32) -> Port {
    address << 3 | tag
}

pub(crate) fn tag_and_address(port: Port) -> (u32, u32) {
    (port & 7, port >> 3)
}

pub(crate) fn pair_of(left: Port, right: Port) -> Pair {
    u64::from(right) << 32 | u64::from(left)
}

pub(crate) fn halves(pair: Pair) -> (Port, Port) {
    (pair as Port, (pair >> 32) as Port)
}

#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub(crate) struct Definition {
    pub(crate) first: u32,
    pub(crate) wires: u32,
    pub(crate) nodes: u32,
    pub(crate) redexes: u32,
    pub(crate) root: Port,
}

#[derive(Debug, Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Control {
    pub(crate) seed: Pair,
    pub(crate) interactions: u64,
    pub(crate) busiest: u64,
    pub(crate) seed_calls: u32,
    pub(crate) status: u32,
    pub(crate) launches: u32,
    pub(crate) fresh: u32,
    pub(crate) live: u32,
    pub(crate) threads_used: u32,
    /// The relays, the plan and the tallies, which are the kernels' own affair.
    pub(crate) scheduling: [u32; 16],
}

/// Each `u64` is an address on the device.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub(crate) struct Arena {
    pub(crate) control: u64,
    pub(crate) heap: u64,
    pub(crate) definitions: u64,
    pub(crate) pairs: u64,
    pub(crate) homes: u64,
    pub(crate) redex_relay: u64,
    pub(crate) batch_relay: u64,
    pub(crate) unsafe_clones: u64,
    pub(crate) name_tables: u64,
    pub(crate) name_table_count: u32,
    pub(crate) name_table_size: u32,
    pub(crate) heap_cells: u32,
    pub(crate) threads: u32,
}

const _: () = assert!(size_of::<Control>() == 112 && size_of::<Arena>() == 88);
const _: () = assert!(size_of::<Definition>() == 20);
