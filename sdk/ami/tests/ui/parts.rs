use ami_sdk::{parts::*, prelude::*};

#[derive(Parts)]
struct Misspelt {
    detecter: Alexander,
}

#[derive(Parts)]
struct WrongKind {
    filter: Alexander,
}

#[derive(Parts)]
struct TwoClocks {
    strobe: Strobe,
    filter: Voting,
}

fn main() {}
