//! An IBIS-AMI model that follows its circuit's data. Replace the two tables with your own:
//!
//! ```sh
//! cargo ami fit ac.csv --max-frequency 30G --out ctle.csv --report fit.html
//! cargo ami fit --saturation in.csv out.csv --after ctle.csv --setting 3 --out saturation.csv
//! cargo ami correlate --input in.csv --reference out.csv --rate 28G \
//!     --set ctle.mode=Fixed --set ctle.setting=3 --report correlation.html
//! cargo ami package
//! ```
#![forbid(unsafe_code)]

use ami_sdk::prelude::*;

/// A row for each setting of the CTLE. Further corners go beside `typ`, as in `slow = "slow.csv"`.
#[derive(CtleTables)]
#[ami(typ = "ctle.csv")]
struct Silicon;

/// How the circuit compresses large signals.
#[derive(SaturationTables)]
#[ami(typ = "saturation.csv")]
struct Compression;

/// The analog front end of a receiver.
#[derive(Params, Chain)]
#[ami(show(ctle.mode, ctle.setting, saturation.mode))] // What a customer sees.
struct Receiver {
    /// Linear equaliser.
    ctle: TableCtle<Silicon>,

    /// Compression of large signals.
    saturation: Saturator<Compression>,
    // A `dfe: Dfe<3>` would go here. `--probe saturation` then correlates the blocks before it.
}

export_model!(Rx<Receiver>);

#[cfg(test)]
mod tests {
    use ami_host::{Channel, Link};

    use super::*;

    #[test]
    fn conforms() {
        ami_host::check(AMI_MODEL).assert_passed();
    }

    #[test]
    fn it_opens_a_15_db_line() -> Result<()> {
        let run = Link::new(28e9)
            .rx(AMI_MODEL)
            .channel(Channel::lossy_line(15.0))
            .symbols(10_000)
            .run()?;
        assert!(run.errors == 0 && run.eye_height > 0.05, "{run:#?}");
        Ok(())
    }
}
