//! Scoped threads: started for one call and joined before it returns.

use core::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError};

use super::float_state::DefaultState;

/// Rows' worth of work that pays for a thread: about 100 µs, a few times the cost of starting one.
pub const ROWS_PER_THREAD: usize = 1 << 17;
/// Ample for an unoptimised build; some C libraries' default of 128 kB is not.
const STACK_BYTES: usize = 4 << 20;

/// How many threads to use, the caller's included, for work worth `rows` rows.
pub fn worth(allowed: usize, rows: usize) -> usize {
    match allowed.min(rows / ROWS_PER_THREAD) {
        0 | 1 => 1,
        wanted => wanted.min(std::thread::available_parallelism().map_or(1, NonZero::get)),
    }
}

/// Runs every task in the default floating-point state, on the caller's thread and on as many of `threads - 1` others as will start.
pub fn for_each<T>(threads: usize, tasks: impl Iterator<Item = T> + Send, run: impl Fn(T) + Sync) {
    if threads == 1 {
        let _state = DefaultState::enter();
        return tasks.for_each(run);
    }
    let queue = Mutex::new(tasks);
    let panic = Mutex::new(None);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    side_by_side(threads - 1, &|| {
        let _state = DefaultState::enter();
        if let Err(cause) =
            catch_unwind(AssertUnwindSafe(|| core::iter::from_fn(next).for_each(&run)))
        {
            *panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(cause);
        }
    });
    if let Some(cause) = panic.into_inner().unwrap_or_else(PoisonError::into_inner) {
        resume_unwind(cause);
    }
}

/// Runs `work`, which must not unwind, here and on up to `helpers` further threads.
///
/// `std::thread` leaves a thread-local key with a destructor behind in the calling process. After
/// `dlclose` that destructor is unmapped code, and every `dlopen` uses up another key.
#[cfg(unix)]
#[expect(unsafe_code, reason = "`std::thread` does not survive `dlclose`")]
fn side_by_side(helpers: usize, work: &(dyn Fn() + Sync)) {
    use core::mem::MaybeUninit;
    use core::ptr::null_mut;

    extern "C" fn start(work: *mut libc::c_void) -> *mut libc::c_void {
        // SAFETY: this is the address of `work` below, which outlives the join.
        unsafe { (*work.cast::<&(dyn Fn() + Sync)>())() };
        null_mut()
    }

    let mut started = Vec::with_capacity(helpers);
    let mut attributes = MaybeUninit::uninit();
    let attributes = attributes.as_mut_ptr();
    // SAFETY: the attributes and each handle are used only once initialised, and every thread that
    // started is joined before `work` goes out of scope.
    unsafe {
        if libc::pthread_attr_init(attributes) == 0 {
            libc::pthread_attr_setstacksize(attributes, STACK_BYTES + thread_local_bytes());
            let argument = (&raw const work).cast_mut().cast();
            for _ in 0..helpers {
                let mut thread = MaybeUninit::uninit();
                if libc::pthread_create(thread.as_mut_ptr(), attributes, start, argument) == 0 {
                    started.push(thread.assume_init());
                }
            }
            libc::pthread_attr_destroy(attributes);
        }
        work();
        for thread in started {
            libc::pthread_join(thread, null_mut());
        }
    }
}

/// No less than the thread-local data of the program and its libraries, which glibc takes out of
/// the stack of each new thread. It is a whole number of pages.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "the program headers have no safe interface")]
fn thread_local_bytes() -> usize {
    use libc::{c_int, c_void, dl_phdr_info};

    extern "C" fn add(module: *mut dl_phdr_info, _: usize, total: *mut c_void) -> c_int {
        // SAFETY: the loader passes a module with its headers, and the address of `total` below.
        unsafe {
            for k in 0..usize::from((*module).dlpi_phnum) {
                let header = &*(*module).dlpi_phdr.add(k);
                if header.p_type == libc::PT_TLS {
                    *total.cast::<usize>() += (header.p_memsz + 2 * header.p_align) as usize;
                }
            }
        }
        0
    }

    let mut total = 0_usize;
    // SAFETY: `add` keeps to the interface.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut total).cast()) };
    total.next_multiple_of(1 << 16)
}

#[cfg(all(unix, not(target_os = "linux")))]
fn thread_local_bytes() -> usize {
    0
}

/// Runs `work`, which must not unwind, here and on up to `helpers` further threads.
#[cfg(not(unix))]
fn side_by_side(helpers: usize, work: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        let start =
            |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let started: Vec<_> = (0..helpers).flat_map(start).collect();
        work();
        started.into_iter().for_each(|thread| drop(thread.join()));
    });
}
