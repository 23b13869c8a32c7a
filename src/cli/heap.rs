//! Fits the GNU C library's allocator to tiles. Other allocators are left alone.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::c_int;

    const TRIM_THRESHOLD: c_int = -1;
    const TOP_PAD: c_int = -2;
    const MMAP_THRESHOLD: c_int = -3;
    const ARENA_MAX: c_int = -8;

    // SAFETY: these are the library's signatures, and both functions accept any argument.
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        safe fn malloc_trim(keep: usize) -> c_int;
    }

    /// By itself, it hands each freed tile back to the system and faults the next one in anew, which takes a quarter of
    /// a warm still.
    pub fn tune() {
        mallopt(MMAP_THRESHOLD, 2 << 20);
        mallopt(TRIM_THRESHOLD, 16 << 20);
        mallopt(TOP_PAD, 4 << 20);
    }

    /// What one thread's arena has spare, another's cannot use. Sharing them saves a tenth of the memory, and has threads
    /// wait for each other now and then, which would show in a window.
    pub fn share_arenas() {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        mallopt(ARENA_MAX, cores.div_ceil(2) as c_int);
    }

    /// Hands all that is free back to the system.
    pub fn shrink() {
        malloc_trim(0);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod glibc {
    pub fn tune() {}

    pub fn share_arenas() {}

    pub fn shrink() {}
}

pub(super) use glibc::{share_arenas, shrink, tune};
