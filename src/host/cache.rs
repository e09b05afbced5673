//! Hints to the cache.

/// Bytes in a cache line.
const LINE: usize = 64;
/// How many bytes ahead of its use data is asked for: about the latency of memory.
pub const AHEAD: usize = 2048;

/// Asks for `bytes` from `address` on. It reads nothing, so they may lie past the caller's data.
#[inline(always)]
pub fn prefetch(address: *const u8, bytes: usize) {
    for line in 0..bytes.div_ceil(LINE) {
        let _address = address.wrapping_add(LINE * line);
        #[cfg(target_arch = "x86_64")]
        #[expect(unsafe_code, reason = "the intrinsic takes a raw pointer")]
        // SAFETY: SSE is part of x86-64, and a prefetch never faults.
        unsafe {
            core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(
                _address.cast(),
            );
        }
    }
}
