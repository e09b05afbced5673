//! Scoped threads: started for one call and joined before it returns.

use std::num::NonZero;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError};

use super::float_state::DefaultState;

/// Rows that are summed in one piece. Longer input is halved down to this, and added pairwise.
pub const SEGMENT: usize = 4096;
/// Rows' worth of work that pays for a thread: about 100 µs, a few times the cost of starting one.
pub const ROWS_PER_THREAD: usize = 1 << 17;
/// Levels of the summation tree above the pieces that threads take: 64 pieces.
const SHARED_LEVELS: u32 = 6;
/// Ample for an unoptimised build; some C libraries' default of 128 kB is not.
const STACK_BYTES: usize = 4 << 20;

/// How many threads to use, the caller's included, for work worth `rows` rows.
pub fn worth(allowed: usize, rows: usize) -> usize {
    match allowed.min(rows / ROWS_PER_THREAD) {
        0 | 1 => 1,
        wanted => wanted.min(std::thread::available_parallelism().map_or(1, NonZero::get)),
    }
}

/// Runs every task, on the caller's thread and on as many of `threads - 1` others as will start.
pub fn for_each<T>(threads: usize, tasks: impl Iterator<Item = T> + Send, run: impl Fn(T) + Sync) {
    let queue = Mutex::new(tasks);
    let panic = Mutex::new(None);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    side_by_side(threads - 1, &|| {
        let _state = DefaultState::enter();
        if let Err(cause) =
            catch_unwind(AssertUnwindSafe(|| std::iter::from_fn(next).for_each(&run)))
        {
            *panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(cause);
        }
    });
    if let Some(cause) = panic.into_inner().unwrap_or_else(PoisonError::into_inner) {
        resume_unwind(cause);
    }
}

/// Combines `piece` of all segments of `0..n` pairwise. The tree depends on `n` alone, so the
/// result has the same bits for any number of threads.
pub fn sum_segments<T: Send>(
    n: usize,
    allowed_threads: usize,
    piece: &(dyn Fn(Range<usize>) -> T + Sync),
    combine: fn(T, T) -> T,
) -> T {
    let threads = worth(allowed_threads, n);
    if threads == 1 {
        return sum_tree(0..n, piece, combine);
    }
    const { assert!(2 * ROWS_PER_THREAD >= SEGMENT << SHARED_LEVELS, "the top levels are complete") };
    let mut ranges = Vec::from_iter(std::iter::once(0..n));
    for _ in 0..SHARED_LEVELS {
        ranges = ranges.into_iter().flat_map(halves).collect();
    }
    let mut sums: Vec<Option<T>> = ranges.iter().map(|_| None).collect();
    for_each(threads, sums.iter_mut().zip(ranges), |(sum, rows)| {
        *sum = Some(sum_tree(rows, piece, combine));
    });
    let mut level: Vec<T> = sums.into_iter().flatten().collect();
    while level.len() > 1 {
        let mut below = level.into_iter();
        level = std::iter::from_fn(|| Some(combine(below.next()?, below.next()?))).collect();
    }
    level.pop().expect("every piece was summed")
}

fn sum_tree<T>(rows: Range<usize>, piece: &dyn Fn(Range<usize>) -> T, combine: fn(T, T) -> T) -> T {
    if rows.len() <= SEGMENT {
        return piece(rows);
    }
    let [first, second] = halves(rows);
    combine(sum_tree(first, piece, combine), sum_tree(second, piece, combine))
}

/// Cuts at a segment's end, so that all segments but the last are whole.
fn halves(rows: Range<usize>) -> [Range<usize>; 2] {
    let middle = rows.start + rows.len().div_ceil(SEGMENT) / 2 * SEGMENT;
    [rows.start..middle, middle..rows.end]
}

/// Runs `work`, which must not unwind, here and on up to `helpers` further threads.
///
/// `std::thread` leaves a thread-local key with a destructor behind in the calling process. After
/// `dlclose` that destructor is unmapped code, and every `dlopen` uses up another key.
#[cfg(unix)]
#[expect(unsafe_code, reason = "`std::thread` does not survive `dlclose`")]
fn side_by_side(helpers: usize, work: &(dyn Fn() + Sync)) {
    use std::mem::MaybeUninit;
    use std::ptr::null_mut;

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
            libc::pthread_attr_setstacksize(attributes, STACK_BYTES);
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
