//! `cargo ami` under another name: cargo gives a test the path of a binary only in the test's own package.

fn main() -> std::process::ExitCode {
    cargo_ami::main()
}
