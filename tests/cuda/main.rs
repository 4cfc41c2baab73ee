//! The CUDA back end without a GPU: the real host code, over a stand-in driver that runs the real
//! kernel's source on the CPU. `.ci/cuda` has the checks that need NVIDIA's tools.

#![cfg(target_os = "linux")]

mod agreement;
mod failures;
mod limits;
#[path = "../standalone/programs.rs"]
mod programs;
mod rig;
