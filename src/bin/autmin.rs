//! The `autmin` command, which `src/cli` defines.

fn main() -> std::process::ExitCode {
    copamin::cli::autmin()
}
