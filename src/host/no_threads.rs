//! Stands in for `threads` on bare metal, where all work stays with the caller.

pub const ROWS_PER_THREAD: usize = 1 << 17;

pub fn worth(_allowed: usize, _rows: usize) -> usize {
    1
}

pub fn for_each<T>(_threads: usize, tasks: impl Iterator<Item = T>, run: impl Fn(T)) {
    let _state = super::float_state::DefaultState::enter();
    tasks.for_each(run);
}
