//! Models that are nothing but a block.

use std::marker::PhantomData;

use ami_dsp::{Block, Init, Result};
use ami_format::ami::Role;
use ami_format::params::Params;

use crate::model::{GetWave, Model};

macro_rules! block_model {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<B>(PhantomData<B>);

        impl<B: Block + Params + Send + 'static> Model for $name<B> {
            type Params = B;
            const ROLE: Role = Role::$name;
            const CHECKS_SAMPLES: bool = true;

            fn init(block: &mut B, init: &mut Init) -> Result<Self> {
                init.look_ahead(block);
                block.init(init)?;
                block.finish_init(init);
                if Self::ROLE == Role::Tx && block.reports_ticks() {
                    init.warn("a transmitter has no clock and makes no decisions; remove its Dfe or Cdr, or export it as Rx");
                }
                Ok(Self(PhantomData))
            }

            fn settling_ui(block: &B) -> Option<u32> {
                Some(block.settling_ui())
            }

            fn get_wave(&mut self, wave: &mut [f64], call: &mut GetWave<B>) -> Result<()> {
                call.stream.run(call.params, wave)
            }
        }
    };
}

block_model! {
    /// The transmitter that consists of the block or chain `B`: `export_model!(Tx<MyChain>)`.
    Tx
}

block_model! {
    /// The receiver that consists of the block or chain `B`: `export_model!(Rx<MyChain>)`.
    Rx
}
