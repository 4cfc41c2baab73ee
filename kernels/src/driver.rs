//! The CUDA driver, behind safe types. All of this crate's `unsafe` is in this module.
//!
//! cudarc's owning types are not used. They wait for the device when they are dropped, and a
//! stalled device would then take the process with it.

#![allow(unsafe_code)]

mod api;
mod buffer;

use std::{
    ffi::{CStr, c_int},
    ptr::null_mut,
    sync::OnceLock,
    thread,
    time::{Duration, Instant},
};

use cudarc::driver::sys::{
    CUcontext, CUdevice, CUdevice_attribute::*, CUfunction, CUresult::*, CUstream,
};
use hvmls_runtime::{Meter, Stop};

use self::api::Api;
pub(crate) use self::buffer::Buffer;
use crate::{
    failure::Failure,
    layout::{Arena, BLOCK_THREADS},
};

const PTX: &str = concat!(include_str!("../device/kernel.ptx"), "\0");
/// The first that compiles PTX 8.0, as 1000 × major + 10 × minor.
const OLDEST_DRIVER: i32 = 12_000;
const OLDEST_CAPABILITY: (i32, i32) = (6, 0);
/// The default stream, which also orders the copies and the clearing of memory.
const STREAM: CUstream = null_mut();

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
    api: Api,
    info: DeviceInfo,
    context: CUcontext,
    reduce: CUfunction,
    settle: CUfunction,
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
        device.api.check("use the GPU", unsafe { (device.api.cuCtxSetCurrent)(device.context) })?;
        Ok(device)
    }

    fn open() -> Result<Device, Failure> {
        let api = Api::load()?;
        let driver = start_driver(&api)?;
        let (device, name) = find_device(&api)?;
        let attribute = |which| {
            let mut value = 0;
            // SAFETY: The pointer is to a live variable.
            let code = unsafe { (api.cuDeviceGetAttribute)(&mut value, which, device) };
            api.check("describe the GPU", code).map(|()| value)
        };
        let major = attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)?;
        let minor = attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR)?;
        if (major, minor) < OLDEST_CAPABILITY {
            return Err(Failure::OldDevice(name, major, minor));
        }
        let multiprocessors = attribute(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)?;

        let starting = |code| api.check("start the GPU", code);
        let loading = |code| api.check("load the kernel", code);
        let (mut context, mut module, mut reduce, mut settle, mut resident) = Default::default();
        // SAFETY: Each call writes to a live variable, and takes only handles that an earlier one
        // gave and that are never released. The PTX and the names end in a zero byte.
        unsafe {
            starting((api.cuDevicePrimaryCtxRetain)(&mut context, device))?;
            starting((api.cuCtxSetCurrent)(context))?;
            loading((api.cuModuleLoadData)(&mut module, PTX.as_ptr().cast()))?;
            loading((api.cuModuleGetFunction)(&mut reduce, module, c"hvm_reduce".as_ptr()))?;
            loading((api.cuModuleGetFunction)(&mut settle, module, c"hvm_settle".as_ptr()))?;
            let occupancy = api.cuOccupancyMaxActiveBlocksPerMultiprocessor;
            loading(occupancy(&mut resident, reduce, BLOCK_THREADS as c_int, 0))?;
        }

        let (free_memory, total_memory) = free_and_total_memory(&api)?;
        let info = DeviceInfo {
            driver,
            name,
            capability: (major, minor),
            multiprocessors: multiprocessors as usize,
            threads: (multiprocessors * resident).max(1) as usize * BLOCK_THREADS,
            free_memory,
            total_memory,
        };
        Ok(Device { api, info, context, reduce, settle, stall: OnceLock::new() })
    }

    pub(crate) fn info(&self) -> &DeviceInfo {
        &self.info
    }

    pub(crate) fn free_memory(&self) -> Result<u64, Failure> {
        Ok(free_and_total_memory(&self.api)?.0)
    }

    /// Runs each kernel once and waits for them. The meter may call off a wait that grows long.
    pub(crate) fn run(&self, arena: Arena, meter: &Meter) -> Result<(), Stop> {
        let threads = BLOCK_THREADS as u32;
        self.launch(self.reduce, arena.threads / threads, threads, arena)?;
        let settled = self.launch(self.settle, 1, 1, arena);
        // Even if that was refused: freeing memory need not wait for the kernel that uses it.
        self.wait(meter)?;
        Ok(settled?)
    }

    fn launch(
        &self,
        kernel: CUfunction,
        blocks: u32,
        threads: u32,
        mut arena: Arena,
    ) -> Result<(), Failure> {
        let mut arguments = [(&raw mut arena).cast()];
        let (launch, arguments) = (self.api.cuLaunchKernel, arguments.as_mut_ptr());
        // SAFETY: Both kernels take one `Arena`, which the driver copies before it returns. They
        // reach device memory only, where a stray access is an error that is reported.
        let code = unsafe {
            launch(kernel, blocks, 1, 1, threads, 1, 1, 0, STREAM, arguments, null_mut())
        };
        if code.is(CUDA_SUCCESS) { Ok(()) } else { Err(Failure::Launch(self.api.explain(code))) }
    }

    /// Polls, because a blocking call could neither notice a stall nor be cancelled.
    fn wait(&self, meter: &Meter) -> Result<(), Stop> {
        const USUAL: Duration = Duration::from_millis(1);
        const OVERDUE: Duration = Duration::from_secs(1);
        let started = Instant::now();
        loop {
            // SAFETY: The default stream always exists.
            let code = unsafe { (self.api.cuStreamQuery)(STREAM) };
            if code.is(CUDA_SUCCESS) {
                return Ok(());
            } else if !code.is(CUDA_ERROR_NOT_READY) {
                return Err(Failure::Launch(self.api.explain(code)).into());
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

/// Initialises the driver, and gives its version of CUDA.
fn start_driver(api: &Api) -> Result<(i32, i32), Failure> {
    let mut version = 0;
    // SAFETY: The pointer is to a live variable. This function needs no `cuInit`.
    api.check("tell its version", unsafe { (api.cuDriverGetVersion)(&mut version) })?;
    let (major, minor) = (version / 1000, version % 1000 / 10);
    if version < OLDEST_DRIVER {
        return Err(Failure::OldDriver(format!("it supports CUDA {major}.{minor}")));
    }
    // SAFETY: It takes no pointer, and its flags must be 0.
    api.check("start", unsafe { (api.cuInit)(0) })?;
    Ok((major, minor))
}

/// The first device, and its model.
fn find_device(api: &Api) -> Result<(CUdevice, String), Failure> {
    let asking = |code| api.check("describe the GPU", code);
    let (mut count, mut device, mut name) = (0, 0, [0u8; 256]);
    // SAFETY: Each call writes to a live variable, within the length that it is given.
    unsafe {
        asking((api.cuDeviceGetCount)(&mut count))?;
        if count == 0 {
            return Err(Failure::NoDevice);
        }
        asking((api.cuDeviceGet)(&mut device, 0))?;
        asking((api.cuDeviceGetName)(name.as_mut_ptr().cast(), name.len() as c_int - 1, device))?;
    }
    let name = CStr::from_bytes_until_nul(&name).unwrap_or_default();
    Ok((device, name.to_string_lossy().into_owned()))
}

fn free_and_total_memory(api: &Api) -> Result<(u64, u64), Failure> {
    let (mut free, mut total) = (0, 0);
    // SAFETY: The pointers are to live variables.
    api.check("measure the GPU's memory", unsafe { (api.cuMemGetInfo_v2)(&mut free, &mut total) })?;
    Ok((free as u64, total as u64))
}
