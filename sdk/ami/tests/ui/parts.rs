use ami_sdk::{parts::*, prelude::*};

#[derive(Parts)]
struct Misspelt {
    detecter: Alexander,
}

#[derive(Parts)]
struct WrongKind {
    filter: Alexander,
}

fn main() {}
