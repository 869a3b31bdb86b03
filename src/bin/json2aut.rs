//! The `json2aut` command, which `src/cli` defines.

fn main() -> std::process::ExitCode {
    copamin::cli::json2aut()
}
