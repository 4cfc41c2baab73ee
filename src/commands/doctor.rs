//! `hvmls doctor`.

use std::io::{self, Write};

use hvmls_kernels::{Cuda, DeviceInfo, Speed};
use hvmls_runtime::{Options, Stop, format_size, jit_support};

use crate::{exit::Exit, streams::Stdout};

/// Having no GPU is no fault; having one that cannot be used is.
pub(crate) fn run() -> anyhow::Result<Exit> {
    let options = Options::default();
    writeln!(Stdout, "hvmls {}\n\nCPU", env!("CARGO_PKG_VERSION"))?;
    row("cores", &options.thread_count().to_string())?;
    row("memory limit", &format_size(options.limits.memory_bytes()))?;
    match jit_support() {
        Ok(()) => row("compiler", "available")?,
        Err(why) => row("compiler", &format!("unavailable, so programs are interpreted: {why}"))?,
    }

    writeln!(Stdout, "\nGPU")?;
    let Err(stop) = examine_gpu()? else { return Ok(Exit::Done) };
    row("unavailable", &format!("{stop} [{}]", stop.code()))?;
    let is_absent = matches!(stop.code(), "cuda-no-driver" | "cuda-no-device");
    Ok(if is_absent { Exit::Done } else { Exit::Failed })
}

/// Prints each finding as soon as it is known, so that the last line shows how far a device got.
fn examine_gpu() -> io::Result<Result<(), Stop>> {
    match Cuda.describe() {
        Ok(device) => print_device(&device)?,
        Err(stop) => return Ok(Err(stop)),
    }
    if let Err(stop) = Cuda.self_test() {
        return Ok(Err(stop));
    }
    row("self-test", "passed")?;
    match Cuda.measure() {
        Ok(speed) => print_speed(&speed).map(Ok),
        Err(stop) => Ok(Err(stop)),
    }
}

fn print_device(device: &DeviceInfo) -> io::Result<()> {
    let DeviceInfo { name, driver, capability: (major, minor), multiprocessors, .. } = device;
    row("driver", &format!("CUDA {}.{}", driver.0, driver.1))?;
    let kind = format!("compute capability {major}.{minor}, {multiprocessors} multiprocessors");
    row("device", &format!("{name} ({kind})"))?;
    // Whole mebibytes, so that both are written in the same units.
    let [free, total] =
        [device.free_memory, device.total_memory].map(|bytes| format_size(bytes >> 20 << 20));
    row("memory", &format!("{free} free of {total}"))
}

fn print_speed(speed: &Speed) -> io::Result<()> {
    let Speed { interactions, seconds, threads, threads_used, busiest } = *speed;
    let millions = interactions as f64 / seconds / 1e6;
    row("speed", &format!("{millions:.1} million interactions a second, on a tree sum"))?;
    let share = 100.0 * busiest as f64 / interactions as f64;
    row("spread", &format!("{threads_used} of {threads} threads; the busiest did {share:.3}%"))
}

fn row(label: &str, value: &str) -> io::Result<()> {
    writeln!(Stdout, "  {label:<14}{value}")
}
