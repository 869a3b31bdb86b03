//! The `autmin` command, which `src/cli` defines.

#[global_allocator]
static ALLOCATOR: copamin::cli::HugePages = copamin::cli::HugePages;

fn main() -> std::process::ExitCode {
    copamin::cli::autmin()
}
