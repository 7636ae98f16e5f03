//! A caller tells faults and ends apart by type.

use ami_host::{BadPath, End, Ends, Error, Link, SettingError, SettingPath};

#[test]
fn a_fault_lies_within_its_place_and_names_an_input_by_its_key() {
    let error = Link::new(28e9).set("rx.Tx_Rj", "1ps").run().unwrap_err();
    let path = "Tx_Rj".into();
    let fault = Error::Setting(SettingError::OtherEnd { path });
    assert_eq!(*error.root_cause(), fault);
    assert_eq!(error.to_string(), format!("‹set› rx: {fault}"));
}

#[test]
fn a_path_is_split_after_its_end() {
    for (path, ends) in [
        ("tx.a.b", Ok(Ends::One(End::Tx))),
        ("strobe.a.b", Ok(Ends::One(End::Strobe))),
        ("repeater.tx.a.b", Ok(Ends::EveryRepeaterTx)),
        ("repeater2.rx.a.b", Ok(Ends::One(End::RepeaterRx(2)))),
        ("repeater0.rx.a.b", Err(BadPath::NoRepeaterHalf)),
        ("repeater.a.b", Err(BadPath::NoRepeaterHalf)),
        ("txa.b", Err(BadPath::NoEnd)),
    ] {
        let parameter = "a.b";
        let expected = ends.map(|ends| SettingPath { ends, parameter });
        assert_eq!(SettingPath::parse(path), expected, "{path}");
    }
}
