//! The `aut2json` command, which `src/cli` defines.

#[global_allocator]
static ALLOCATOR: copamin::cli::HugePages = copamin::cli::HugePages;

fn main() -> std::process::ExitCode {
    copamin::cli::aut2json()
}
