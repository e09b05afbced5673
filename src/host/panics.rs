//! What becomes of a panic, which no input should cause.

/// `None` if the call panics.
#[cfg(not(target_os = "none"))]
#[inline(always)]
pub fn caught<T>(call: impl FnOnce() -> T) -> Option<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(call)).ok()
}

#[cfg(target_os = "none")]
#[inline(always)]
pub fn caught<T>(call: impl FnOnce() -> T) -> Option<T> {
    Some(call())
}

/// Bare metal cannot unwind, so the program's own fault handling takes over.
#[cfg(target_os = "none")]
#[panic_handler]
#[expect(unsafe_code, reason = "`core` has no safe way to stop")]
fn stop(_: &core::panic::PanicInfo) -> ! {
    // `abort` would pull the C library's signals and its heap into the firmware.
    #[cfg(target_arch = "arm")]
    // SAFETY: an undefined instruction raises a fault, and does not return.
    unsafe {
        core::arch::asm!("udf #0", options(noreturn, nostack))
    }
    #[cfg(not(target_arch = "arm"))]
    {
        unsafe extern "C" {
            safe fn abort() -> !;
        }
        abort()
    }
}
