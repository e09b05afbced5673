//! Keeps a library that was built for MinGW in memory once it is loaded.
//!
//! On that target Rust's runtime takes indices for thread-local storage each time it is loaded,
//! even if nothing is called, and never gives them back. Windows has 1,088, so a host that loads
//! and unloads in a loop, as MATLAB's `clear mex` does, would abort.

#![expect(unsafe_code, reason = "it runs before `main`, and calls Windows")]

use core::ffi::c_void;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExW(flags: u32, address: *const c_void, module: *mut *mut c_void) -> i32;
}

const PIN: u32 = 1;
const FROM_ADDRESS: u32 = 4;

#[used]
#[unsafe(link_section = ".CRT$XCU")]
static ON_LOAD: extern "C" fn() = pin;

extern "C" fn pin() {
    // A crate that depends on this one decides for itself whether its library can be unloaded.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_some() {
        let mut module = core::ptr::null_mut();
        // SAFETY: the address lies in this module, and `module` is writable.
        unsafe {
            GetModuleHandleExW(PIN | FROM_ADDRESS, (&raw const ON_LOAD).cast(), &raw mut module)
        };
    }
}
