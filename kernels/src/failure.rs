//! What can go wrong with a device.

use hvmls_runtime::{Stop, format_size};

/// A fault of the driver or the device, never of the program.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Failure {
    #[error("no NVIDIA driver is installed ({0})")]
    NoDriver(String),
    #[error("the NVIDIA driver is too old: {0}, and CUDA 12.0 (driver 525) or later is needed")]
    OldDriver(String),
    #[error("the NVIDIA driver finds no GPU")]
    NoDevice,
    #[error("the {0} has compute capability {1}.{2}, and 6.0 or later is needed")]
    OldDevice(String, i32, i32),
    #[error("the GPU has too little free memory to start{}", detail(*.0))]
    LowMemory(Option<u64>),
    #[error("the GPU failed to run the kernel: {0}")]
    Launch(String),
    #[error("the GPU has stalled: a launch of some milliseconds has not ended after {0} s")]
    Stalled(u64),
    #[error("the GPU's answer is damaged: {0}")]
    BadResult(String),
    #[error("the GPU is refused, as it failed its self-test: {0}")]
    SelfTest(String),
    #[error("the NVIDIA driver could not {0}: {1}")]
    Driver(&'static str, String),
}

fn detail(free: Option<u64>) -> String {
    free.map(|bytes| format!(" ({})", format_size(bytes))).unwrap_or_default()
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Stop {
        let code = match failure {
            Failure::NoDriver(_) => "cuda-no-driver",
            Failure::OldDriver(_) => "cuda-old-driver",
            Failure::NoDevice => "cuda-no-device",
            Failure::OldDevice(..) => "cuda-old-device",
            Failure::LowMemory(_) => "cuda-low-memory",
            Failure::Launch(_) => "cuda-launch-failed",
            Failure::Stalled(_) => "cuda-stalled",
            Failure::BadResult(_) => "cuda-bad-result",
            Failure::SelfTest(_) => "cuda-self-test-failed",
            Failure::Driver(..) => "cuda-driver-error",
        };
        Stop::error(code, format!("{failure}; use `--backend auto` to run on the CPU"))
    }
}
