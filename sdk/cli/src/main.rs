//! `cargo ami`.

fn main() -> std::process::ExitCode {
    cargo_ami::main()
}
