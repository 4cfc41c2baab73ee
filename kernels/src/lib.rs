//! The CUDA back end of hvmls, and the standalone C and CUDA programs that share its rules.
//!
//! Invariant: this crate sees checked books only, never text. It links against no CUDA library, and
//! either reduces a net on a device that has passed its self-test or says why it cannot.

mod driver;
mod encode;
mod failure;
mod layout;
mod plan;
mod readback;
mod samples;
mod self_test;
mod session;
mod standalone;

use hvmls_runtime::{
    Meter, Stop,
    net::{Book, Gpu, GpuSession},
};

use crate::{driver::Device, session::Session};
pub use crate::{
    driver::DeviceInfo,
    self_test::Speed,
    standalone::{Dialect, write_standalone},
};

/// NVIDIA's GPUs. The first that the driver lists does the work.
#[derive(Debug)]
pub struct Cuda;

impl Cuda {
    /// Finds the device and loads the kernel onto it.
    pub fn describe(&self) -> Result<DeviceInfo, Stop> {
        Ok(Device::first()?.info().clone())
    }

    /// Compares the device with the CPU on a few nets, unless it has passed in this process.
    pub fn self_test(&self) -> Result<(), Stop> {
        self_test::ensure_passed(Device::first()?, &self_test::unlimited())
    }

    /// Times a tree sum that is large enough to occupy the device.
    pub fn measure(&self) -> Result<Speed, Stop> {
        self_test::measure(Device::first()?)
    }
}

impl Gpu for Cuda {
    fn open<'a>(
        &'a self,
        book: &'a Book,
        meter: &'a Meter,
    ) -> Result<Box<dyn GpuSession + 'a>, Stop> {
        let device = Device::first()?;
        self_test::ensure_passed(device, meter)?;
        Ok(Box::new(Session::open(device, book, meter)?))
    }
}
