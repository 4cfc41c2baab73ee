//! The functions of the driver that this crate calls.
//!
//! cudarc finds the library and declares the types. Its own functions are not called: they return
//! an enum, so a code from a driver newer than cudarc would be undefined behaviour, and they panic
//! when a function is missing.

use std::{
    ffi::{CStr, c_char, c_int, c_uint, c_void},
    ptr,
};

use cudarc::driver::sys::{
    self, CUcontext, CUdevice, CUdevice_attribute, CUdeviceptr, CUfunction, CUmodule,
    CUresult::{self, *},
    CUstream,
};

use crate::failure::Failure;

/// What a function of the driver returns: any number, of which a [`CUresult`] names some.
#[must_use]
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Code(c_uint);

impl Code {
    pub(super) fn is(self, known: CUresult) -> bool {
        self.0 == known as c_uint
    }
}

macro_rules! functions {
    ($($name:ident($($parameter:ty),*);)*) => {
        #[allow(non_snake_case, reason = "the driver's documentation has these names")]
        pub(super) struct Api {
            $(pub(super) $name: unsafe extern "system" fn($($parameter),*) -> Code,)*
            cuGetErrorString: unsafe extern "system" fn(Code, *mut *const c_char) -> Code,
        }

        // The compiler checks each signature against the one that cudarc made from `cuda.h`.
        $(const _: unsafe fn($($parameter),*) -> CUresult = sys::$name;)*

        impl Api {
            /// Loads the driver's library, for good.
            pub(super) fn load() -> Result<Api, Failure> {
                require_library()?;
                // SAFETY: The library is there, and each field has the type of its function.
                unsafe {
                    Ok(Api {
                        $($name: function(stringify!($name))?,)*
                        cuGetErrorString: function("cuGetErrorString")?,
                    })
                }
            }
        }
    };
}

functions! {
    cuCtxSetCurrent(CUcontext);
    cuDeviceGet(*mut CUdevice, c_int);
    cuDeviceGetAttribute(*mut c_int, CUdevice_attribute, CUdevice);
    cuDeviceGetCount(*mut c_int);
    cuDeviceGetName(*mut c_char, c_int, CUdevice);
    cuDevicePrimaryCtxRetain(*mut CUcontext, CUdevice);
    cuDriverGetVersion(*mut c_int);
    cuInit(c_uint);
    cuLaunchKernel(
        CUfunction, c_uint, c_uint, c_uint, c_uint, c_uint, c_uint, c_uint, CUstream,
        *mut *mut c_void, *mut *mut c_void
    );
    cuMemAlloc_v2(*mut CUdeviceptr, usize);
    cuMemFree_v2(CUdeviceptr);
    cuMemGetInfo_v2(*mut usize, *mut usize);
    cuMemcpyDtoH_v2(*mut c_void, CUdeviceptr, usize);
    cuMemcpyHtoD_v2(CUdeviceptr, *const c_void, usize);
    cuMemsetD8_v2(CUdeviceptr, u8, usize);
    cuModuleGetFunction(*mut CUfunction, CUmodule, *const c_char);
    cuModuleLoadData(*mut CUmodule, *const c_void);
    cuOccupancyMaxActiveBlocksPerMultiprocessor(*mut c_int, CUfunction, c_int, usize);
    cuStreamQuery(CUstream);
}

fn require_library() -> Result<(), Failure> {
    // SAFETY: Loading runs the library's initialisers, and NVIDIA's driver is made for that.
    if unsafe { sys::is_culib_present() } {
        return Ok(());
    }
    let library = if cfg!(windows) { "nvcuda.dll" } else { "libcuda.so" };
    Err(Failure::NoDriver(format!("{library} was not found")))
}

/// # Safety
///
/// The library is present, and `F` is the type of its function of this name.
unsafe fn function<F: Copy>(name: &str) -> Result<F, Failure> {
    // SAFETY: The caller vouches for the type, and cudarc never unloads the library.
    let symbol = unsafe { sys::culib().get::<F>(name) };
    symbol.map(|it| *it).map_err(|_| Failure::OldDriver(format!("it lacks {name}")))
}

impl Api {
    /// Names the failure, if any, of a call that was to do `action`.
    pub(super) fn check(&self, action: &'static str, code: Code) -> Result<(), Failure> {
        Err(if code.is(CUDA_SUCCESS) {
            return Ok(());
        } else if code.is(CUDA_ERROR_STUB_LIBRARY) {
            Failure::NoDriver("only the toolkit's stub was found".into())
        } else if code.is(CUDA_ERROR_NO_DEVICE) {
            Failure::NoDevice
        } else if code.is(CUDA_ERROR_OUT_OF_MEMORY) {
            Failure::LowMemory(None)
        } else if code.is(CUDA_ERROR_UNSUPPORTED_PTX_VERSION) {
            Failure::OldDriver("it cannot compile the kernel".into())
        } else {
            Failure::Driver(action, self.explain(code))
        })
    }

    /// A code in the driver's own words.
    pub(super) fn explain(&self, code: Code) -> String {
        let mut text = ptr::null();
        // SAFETY: The pointer is to a live variable. For a code that it does not know, the driver
        // leaves null there.
        _ = unsafe { (self.cuGetErrorString)(code, &mut text) };
        if text.is_null() {
            return format!("CUDA error {}", code.0);
        }
        // SAFETY: The driver has given one of its constant strings, which ends in a zero byte.
        format!("{} (CUDA error {})", unsafe { CStr::from_ptr(text) }.to_string_lossy(), code.0)
    }
}
