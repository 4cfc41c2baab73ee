//! The CUDA driver, behind safe types. All of this crate's `unsafe` is here.
//!
//! This uses cudarc's thin layer. Its owning types wait for the device when they are dropped, and a
//! stalled device would then take the process with it.

#![allow(unsafe_code)]

use std::{
    ffi::{CStr, CString},
    marker::PhantomData,
    sync::OnceLock,
    thread,
    time::{Duration, Instant},
};

use cudarc::driver::{
    DriverError, result,
    sys::{self, CUdevice_attribute::*, CUresult::*},
};
use hvmls_runtime::{Meter, Stop};

use crate::{
    failure::Failure,
    layout::{Arena, BLOCK_THREADS, Control, Definition},
};

const PTX: &str = include_str!("../device/kernel.ptx");
/// The first that compiles PTX 8.0, as 1000 × major + 10 × minor.
const OLDEST_DRIVER: i32 = 12_000;
const OLDEST_CAPABILITY: (i32, i32) = (6, 0);

/// A GPU and its driver.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeviceInfo {
    /// The newest version of CUDA that the driver supports, major and minor.
    pub driver: (i32, i32),
    /// The model.
    pub name: String,
    /// The compute capability, major and minor.
    pub capability: (i32, i32),
    /// How many multiprocessors it has.
    pub multiprocessors: usize,
    /// How many of the kernel's threads it holds at once.
    pub threads: usize,
    /// The bytes of memory that were free once the kernel was loaded.
    pub free_memory: u64,
    /// All of its memory, in bytes.
    pub total_memory: u64,
}

/// A device with the kernels loaded. It lasts as long as the process.
pub(crate) struct Device {
    info: DeviceInfo,
    context: sys::CUcontext,
    reduce: sys::CUfunction,
    settle: sys::CUfunction,
    /// Set when a launch was given up on. Any further call might wait for it for ever.
    stall: OnceLock<Failure>,
}

// SAFETY: The handles are opaque and never destroyed, and the driver may be called from any thread.
unsafe impl Send for Device {}
// SAFETY: As above.
unsafe impl Sync for Device {}

impl Device {
    /// The first device, made current on this thread.
    pub(crate) fn first() -> Result<&'static Device, Failure> {
        static FIRST: OnceLock<Result<Device, Failure>> = OnceLock::new();
        let device = FIRST.get_or_init(Device::open).as_ref().map_err(Failure::clone)?;
        if let Some(stall) = device.stall.get() {
            return Err(stall.clone());
        }
        // SAFETY: The context is retained for good.
        unsafe { result::ctx::set_current(device.context) }.map_err(failed("use the GPU"))?;
        Ok(device)
    }

    fn open() -> Result<Device, Failure> {
        let driver = start_driver()?;
        let asking = failed("describe the GPU");
        if result::device::get_count().map_err(asking)? == 0 {
            return Err(Failure::NoDevice);
        }
        let device = result::device::get(0).map_err(asking)?;
        let name = result::device::get_name(device).map_err(asking)?;
        // SAFETY: The driver has just given out this device.
        let attribute = |which| unsafe { result::device::get_attribute(device, which) };
        let major = attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR).map_err(asking)?;
        let minor = attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR).map_err(asking)?;
        if (major, minor) < OLDEST_CAPABILITY {
            return Err(Failure::OldDevice(name, major, minor));
        }
        let multiprocessors =
            attribute(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT).map_err(asking)?;

        let starting = failed("start the GPU");
        // SAFETY: The device is valid, and its context is never released.
        let context = unsafe { result::primary_ctx::retain(device) }.map_err(starting)?;
        // SAFETY: The context has just been retained.
        unsafe { result::ctx::set_current(context) }.map_err(starting)?;

        let loading = failed("load the kernel");
        let ptx = CString::new(PTX).map_err(|error| Failure::Launch(error.to_string()))?;
        // SAFETY: The image is PTX that ends in a zero byte.
        let module = unsafe { result::module::load_data(ptx.as_ptr().cast()) }.map_err(loading)?;
        // SAFETY: The module is never unloaded.
        let function = |name: &CStr| unsafe { result::module::get_function(module, name.into()) };
        let reduce = function(c"hvm_reduce").map_err(loading)?;
        let settle = function(c"hvm_settle").map_err(loading)?;
        // SAFETY: The function belongs to that module.
        let resident = unsafe {
            result::occupancy::max_active_block_per_multiprocessor(reduce, BLOCK_THREADS as i32, 0)
        };
        let blocks = (multiprocessors * resident.map_err(loading)?).max(1) as usize;

        let (free, total) = result::mem_get_info().map_err(asking)?;
        let info = DeviceInfo {
            driver,
            name,
            capability: (major, minor),
            multiprocessors: multiprocessors as usize,
            threads: blocks * BLOCK_THREADS,
            free_memory: free as u64,
            total_memory: total as u64,
        };
        Ok(Device { info, context, reduce, settle, stall: OnceLock::new() })
    }

    pub(crate) fn info(&self) -> &DeviceInfo {
        &self.info
    }

    pub(crate) fn free_memory(&self) -> Result<u64, Failure> {
        Ok(result::mem_get_info().map_err(failed("measure the GPU's memory"))?.0 as u64)
    }

    /// Uninitialised memory for `length` values.
    pub(crate) fn allocate<T: Plain>(&self, length: usize) -> Result<Buffer<'_, T>, Failure> {
        // The driver refuses to allocate nothing.
        let bytes = length.max(1) * size_of::<T>();
        // SAFETY: Only the driver and the kernels ever follow the address.
        let address = unsafe { result::malloc_sync(bytes) }.map_err(failed("allocate memory"))?;
        Ok(Buffer { device: self, address, length, values: PhantomData })
    }

    /// Runs each kernel once and waits for them. The meter may call off a wait that grows long.
    pub(crate) fn run(&self, mut arena: Arena, meter: &Meter) -> Result<(), Stop> {
        let blocks = arena.threads / BLOCK_THREADS as u32;
        let launches = [(self.reduce, blocks, BLOCK_THREADS as u32), (self.settle, 1, 1)];
        for (kernel, blocks, threads) in launches {
            let (grid, block, stream) = ((blocks, 1, 1), (threads, 1, 1), result::stream::null());
            let arguments = &mut [(&raw mut arena).cast()];
            // SAFETY: Both kernels take one `Arena`, which the driver copies before it returns.
            // They reach device memory only, where a stray access is an error that is reported.
            unsafe { result::launch_kernel(kernel, grid, block, 0, stream, arguments) }
                .map_err(|error| Failure::Launch(explain(error)))?;
        }
        self.wait(meter)
    }

    /// Polls, because a blocking call could neither notice a stall nor be cancelled.
    fn wait(&self, meter: &Meter) -> Result<(), Stop> {
        const USUAL: Duration = Duration::from_millis(1);
        const OVERDUE: Duration = Duration::from_secs(1);
        let started = Instant::now();
        loop {
            // SAFETY: The null stream always exists.
            match unsafe { sys::cuStreamQuery(result::stream::null()) } {
                CUDA_SUCCESS => return Ok(()),
                CUDA_ERROR_NOT_READY => {}
                code => return Err(Failure::Launch(explain(DriverError(code))).into()),
            }
            let waited = started.elapsed();
            let stall = || self.stall.get_or_init(|| Failure::Stalled(waited.as_secs())).clone();
            if waited > patience() {
                return Err(stall().into());
            } else if waited > OVERDUE {
                meter.spend(0).inspect_err(|_| drop(stall()))?;
            }
            let nap = waited.min(OVERDUE) / 16;
            if waited < USUAL { thread::yield_now() } else { thread::sleep(nap) }
        }
    }
}

/// How long a launch may take. A debugger or a busy device may call for more than the default.
fn patience() -> Duration {
    static PATIENCE: OnceLock<Duration> = OnceLock::new();
    *PATIENCE.get_or_init(|| {
        let seconds = std::env::var("HVMLS_CUDA_PATIENCE").ok().and_then(|text| text.parse().ok());
        Duration::from_secs(seconds.unwrap_or(20))
    })
}

/// Loads and initialises the driver, and gives its version of CUDA.
fn start_driver() -> Result<(i32, i32), Failure> {
    // SAFETY: Loading runs the library's initialisers, and NVIDIA's driver is made for that.
    if !unsafe { sys::is_culib_present() } {
        let library = if cfg!(windows) { "nvcuda.dll" } else { "libcuda.so" };
        return Err(Failure::NoDriver(format!("{library} was not found")));
    }
    // cudarc panics on a missing function. Every driver has this one, which needs no `cuInit`, and
    // a driver that passes has all the others.
    let mut version = 0;
    // SAFETY: The pointer is to a live integer.
    let asked = unsafe { sys::cuDriverGetVersion(&mut version) };
    asked.result().map_err(failed("tell its version"))?;
    let (major, minor) = (version / 1000, version % 1000 / 10);
    if version < OLDEST_DRIVER {
        return Err(Failure::OldDriver(format!("it supports CUDA {major}.{minor}")));
    }
    result::init().map_err(failed("start"))?;
    Ok((major, minor))
}

/// Names the failure of a call that was to do `action`.
fn failed(action: &'static str) -> impl Fn(DriverError) -> Failure + Copy {
    move |error| match error.0 {
        CUDA_ERROR_STUB_LIBRARY => Failure::NoDriver("only the toolkit's stub was found".into()),
        CUDA_ERROR_NO_DEVICE => Failure::NoDevice,
        CUDA_ERROR_OUT_OF_MEMORY => Failure::LowMemory(None),
        CUDA_ERROR_UNSUPPORTED_PTX_VERSION => {
            Failure::OldDriver("it cannot compile the kernel".into())
        }
        _ => Failure::Driver(action, explain(error)),
    }
}

fn explain(error: DriverError) -> String {
    // A newer driver has codes that cudarc's enum lacks, so only the driver is asked to name one.
    let code = error.0 as u32;
    match error.error_string() {
        Ok(text) => format!("{} (CUDA error {code})", text.to_string_lossy()),
        Err(_) => format!("CUDA error {code}"),
    }
}

/// A type whose bytes can be exchanged with the device.
///
/// # Safety
///
/// It has no padding, and any bits are a value of it.
pub(crate) unsafe trait Plain: Copy {}

// SAFETY: An integer.
unsafe impl Plain for u8 {}
// SAFETY: An integer.
unsafe impl Plain for u32 {}
// SAFETY: An integer.
unsafe impl Plain for u64 {}
// SAFETY: Integers only, in C's layout, whose sizes add up to the size that `layout` asserts.
unsafe impl Plain for Control {}
// SAFETY: As for `Control`.
unsafe impl Plain for Definition {}

/// An array in a device's memory.
pub(crate) struct Buffer<'a, T> {
    device: &'a Device,
    address: sys::CUdeviceptr,
    length: usize,
    /// A raw pointer keeps the buffer on the thread where the device is current.
    values: PhantomData<*mut T>,
}

impl<T: Plain> Buffer<'_, T> {
    pub(crate) fn address(&self) -> u64 {
        self.address
    }

    pub(crate) fn clear(&mut self) -> Result<(), Failure> {
        // SAFETY: This is the whole allocation, or less if it is empty.
        unsafe { result::memset_d8_sync(self.address, 0, self.length * size_of::<T>()) }
            .map_err(failed("clear the GPU's memory"))
    }

    /// Overwrites the start of the array.
    pub(crate) fn write(&mut self, values: &[T]) -> Result<(), Failure> {
        assert!(values.len() <= self.length);
        if values.is_empty() {
            return Ok(());
        }
        // SAFETY: The values fit. The call returns once the driver has no more need of them.
        unsafe { result::memcpy_htod_sync(self.address, values) }.map_err(failed("copy to the GPU"))
    }

    /// Fills `values` from the array, starting at `first`.
    pub(crate) fn read(&self, first: usize, values: &mut [T]) -> Result<(), Failure> {
        assert!(first + values.len() <= self.length);
        let source = self.address + (first * size_of::<T>()) as u64;
        // SAFETY: The range lies in the allocation, and any bits are a `T`.
        unsafe { result::memcpy_dtoh_sync(values, source) }.map_err(failed("copy from the GPU"))
    }
}

impl<T> Drop for Buffer<'_, T> {
    fn drop(&mut self) {
        if self.device.stall.get().is_none() {
            // SAFETY: This is the only owner of the address, and the call waits for any launch.
            // After a failed launch it fails too, and there is nothing more to do.
            _ = unsafe { result::free_sync(self.address) };
        }
    }
}
