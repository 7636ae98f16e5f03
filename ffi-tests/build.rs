//! Lets one program hold many models: `export_model!` then exports no symbol, and names each after its module.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(ami_sdk_linked)");
    println!("cargo::rustc-cfg=ami_sdk_linked");
    println!("cargo::rerun-if-changed=Cargo.toml");
}
