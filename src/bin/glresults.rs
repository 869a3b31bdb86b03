//! The `glresults` command, which `src/cli` defines.

fn main() -> std::process::ExitCode {
    copamin::cli::glresults()
}
