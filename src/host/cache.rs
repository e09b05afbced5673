//! Hints to the cache.

/// Bytes in a cache line.
pub const LINE: usize = 64;
/// How many bytes ahead of its use data is asked for: about the latency of memory.
pub const AHEAD: usize = 2048;

/// Asks for a line. It reads nothing, so any address will do, also one past the caller's data.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code, reason = "the intrinsic takes a raw pointer")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}
