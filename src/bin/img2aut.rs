//! The `img2aut` command, which `src/cli` defines.

fn main() -> std::process::ExitCode {
    copamin::cli::img2aut()
}
