//! The `aut2json` command, which `src/cli` defines.

fn main() -> std::process::ExitCode {
    copamin::cli::aut2json()
}
