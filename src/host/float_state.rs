//! Runs a call in the default floating-point state, and gives the caller theirs back.
//!
//! The fast path divides by zero and multiplies NaNs freely, and sorts the results out afterwards.
//! Guards in source could not prevent that, since LLVM moves a division ahead of its guard. So traps
//! are masked for the call. Directed rounding and flush-to-zero would break double-double
//! arithmetic and are turned off too, and the exception flags that the call raised are dropped.

#![allow(unsafe_code, reason = "the control register has no safe interface")]

/// While this lives, the thread has the floating-point state that Rust code assumes.
///
/// Arithmetic must sit in a function that is not inlined, or depend on memory, to stay inside.
pub struct DefaultState(register::State);

impl DefaultState {
    #[inline(always)]
    pub fn enter() -> Self {
        Self(register::enter())
    }
}

impl Drop for DefaultState {
    #[inline(always)]
    fn drop(&mut self) {
        register::restore(self.0);
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod register {
    use core::arch::asm;

    pub type State = u32;
    /// MXCSR with all traps masked, rounding to nearest and subnormals kept.
    const DEFAULT: State = 0x1F80;
    const FLAGS: State = 0x3F;

    #[inline(always)]
    pub fn enter() -> State {
        let mut state: State = 0;
        // SAFETY: writes four bytes to `state`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state, options(nostack, preserves_flags)) };
        if state & !FLAGS != DEFAULT {
            restore(DEFAULT);
        }
        state
    }

    #[inline(always)]
    pub fn restore(state: State) {
        // SAFETY: `state` is the default or was read from this register.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const state, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod register {
    use core::arch::asm;

    /// FPCR, whose default is 0, and FPSR.
    pub type State = (u64, u64);

    #[inline(always)]
    pub fn enter() -> State {
        let (control, flags): State;
        // SAFETY: reads two registers, and sets FPCR to its default.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) flags, options(nostack));
            if control != 0 {
                asm!("msr fpcr, xzr", options(nostack));
            }
        }
        (control, flags)
    }

    #[inline(always)]
    pub fn restore((control, flags): State) {
        // SAFETY: both values were read from these registers.
        unsafe {
            if control != 0 {
                asm!("msr fpcr, {}", in(reg) control, options(nostack));
            }
            asm!("msr fpsr, {}", in(reg) flags, options(nostack));
        }
    }
}

#[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
mod register {
    use core::arch::asm;

    pub type State = u32;
    /// The bits of FPSCR for default NaNs, flushing to zero, the rounding mode and the traps.
    const MODES: State = 0x03C0_9F00;

    #[inline(always)]
    pub fn enter() -> State {
        let state: State;
        // SAFETY: reads a register.
        unsafe { asm!("vmrs {}, fpscr", out(reg) state, options(nostack)) };
        if state & MODES != 0 {
            restore(state & !MODES);
        }
        state
    }

    #[inline(always)]
    pub fn restore(state: State) {
        // SAFETY: `state` was read from this register, and at most its modes were set to their defaults.
        unsafe { asm!("vmsr fpscr, {}", in(reg) state, options(nostack)) };
    }
}

/// On any other CPU the C library knows the register. With none, there is no state to keep.
#[cfg(not(any(
    target_arch = "x86",
    target_arch = "x86_64",
    target_arch = "aarch64",
    all(target_arch = "arm", target_abi = "eabihf")
)))]
mod register {
    /// More room than any `fenv_t` takes.
    pub type State = [u64; if cfg!(unix) { 16 } else { 0 }];
    const TO_NEAREST: core::ffi::c_int = 0;

    unsafe extern "C" {
        fn feholdexcept(state: *mut State) -> core::ffi::c_int;
        fn fesetround(mode: core::ffi::c_int) -> core::ffi::c_int;
        fn fesetenv(state: *const State) -> core::ffi::c_int;
    }

    pub fn enter() -> State {
        let mut state = State::default();
        if cfg!(unix) {
            // SAFETY: `state` has the room.
            unsafe { (feholdexcept(&raw mut state), fesetround(TO_NEAREST)) };
        }
        state
    }

    pub fn restore(state: State) {
        if cfg!(unix) {
            // SAFETY: `state` was filled by `feholdexcept`.
            unsafe { fesetenv(&raw const state) };
        }
    }
}
