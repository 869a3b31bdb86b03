//! The system's allocator, but with huge pages for large blocks, as NumPy asks for them.
//!
//! Without them, page faults are a third of the time of `lcc` on a scan. The commands do without:
//! on a virtual machine, a new process can lose more to fresh huge pages than it gains.

use std::alloc::{GlobalAlloc, Layout, System};

/// For `#[global_allocator]`.
pub struct HugePages;

#[cfg(not(target_os = "linux"))]
fn advised(block: *mut u8, _: usize) -> *mut u8 {
    block
}

#[cfg(target_os = "linux")]
#[inline]
fn advised(block: *mut u8, bytes: usize) -> *mut u8 {
    const LARGE_BYTES: usize = 4 << 20;
    if bytes >= LARGE_BYTES && !block.is_null() {
        let before = block as usize % 4096;
        // SAFETY: this advice changes how pages are backed, never what they hold, and may fail
        // freely.
        unsafe {
            libc::madvise(
                block.wrapping_sub(before).cast(),
                before + bytes,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    block
}

// SAFETY: each call goes to `System` with its own arguments, and gives back what that gave.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
