//! The `resultaut2rts` command, which `src/cli` defines.

fn main() -> std::process::ExitCode {
    copamin::cli::resultaut2rts()
}
