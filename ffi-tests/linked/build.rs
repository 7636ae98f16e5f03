//! Lets this crate hold many models. It repeats the script of `ffi-tests`, since `cargo package` refuses one outside the crate.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(ami_sdk_linked)");
    println!("cargo::rustc-cfg=ami_sdk_linked");
    println!("cargo::rerun-if-changed=Cargo.toml");
}
