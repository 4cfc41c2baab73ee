//! Arrays in a device's memory.

use std::marker::PhantomData;

use cudarc::driver::sys::CUdeviceptr;

use super::Device;
use crate::{
    failure::Failure,
    layout::{Control, Definition},
};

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
    address: CUdeviceptr,
    length: usize,
    /// A raw pointer keeps the buffer on the thread where the device is current.
    values: PhantomData<*mut T>,
}

impl Device {
    /// Uninitialised memory for `length` values.
    pub(crate) fn allocate<T: Plain>(&self, length: usize) -> Result<Buffer<'_, T>, Failure> {
        // The driver refuses to allocate nothing.
        let (bytes, mut address) = (length.max(1) * size_of::<T>(), 0);
        // SAFETY: The pointer is to a live variable.
        let code = unsafe { (self.api.cuMemAlloc_v2)(&mut address, bytes) };
        self.api.check("allocate memory", code)?;
        Ok(Buffer { device: self, address, length, values: PhantomData })
    }
}

impl<T: Plain> Buffer<'_, T> {
    pub(crate) fn address(&self) -> u64 {
        self.address
    }

    pub(crate) fn clear(&mut self) -> Result<(), Failure> {
        let (api, bytes) = (&self.device.api, self.length * size_of::<T>());
        // SAFETY: This is the whole allocation, or less if it is empty.
        api.check("clear the GPU's memory", unsafe { (api.cuMemsetD8_v2)(self.address, 0, bytes) })
    }

    /// Overwrites the start of the array.
    pub(crate) fn write(&mut self, values: &[T]) -> Result<(), Failure> {
        assert!(values.len() <= self.length);
        if values.is_empty() {
            return Ok(());
        }
        let (api, bytes) = (&self.device.api, size_of_val(values));
        // SAFETY: The values fit. The call returns once the driver has no more need of them.
        let code = unsafe { (api.cuMemcpyHtoD_v2)(self.address, values.as_ptr().cast(), bytes) };
        api.check("copy to the GPU", code)
    }

    /// Fills `values` from the array, starting at `first`.
    pub(crate) fn read(&self, first: usize, values: &mut [T]) -> Result<(), Failure> {
        assert!(first + values.len() <= self.length);
        let (api, bytes) = (&self.device.api, size_of_val(values));
        let source = self.address + (first * size_of::<T>()) as u64;
        // SAFETY: The range lies in the allocation, and any bits are a `T`. The call returns once
        // the copy is whole.
        let code = unsafe { (api.cuMemcpyDtoH_v2)(values.as_mut_ptr().cast(), source, bytes) };
        api.check("copy from the GPU", code)
    }
}

impl<T> Drop for Buffer<'_, T> {
    fn drop(&mut self) {
        if self.device.stall.get().is_none() {
            // SAFETY: This is the only owner of the address, and but for a stall `Device::run`
            // leaves no kernel running. After a crashed one this fails, and nothing can be done.
            _ = unsafe { (self.device.api.cuMemFree_v2)(self.address) };
        }
    }
}
