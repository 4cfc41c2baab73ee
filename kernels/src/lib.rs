//! The CUDA back end of hvmls.

use hvmls_runtime::{
    Meter, Stop,
    net::{Book, Gpu, GpuSession},
};

/// NVIDIA's GPUs.
#[derive(Debug)]
pub struct Cuda;

impl Gpu for Cuda {
    fn open<'a>(&'a self, _: &'a Book, _: &'a Meter) -> Result<Box<dyn GpuSession + 'a>, Stop> {
        Err(Stop::error("cuda-unavailable", "this build has no CUDA kernel"))
    }
}
