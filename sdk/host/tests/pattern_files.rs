//! A pattern as scripts and spreadsheets save it.

use ami_host::Pattern;

const SYMBOLS: [usize; 12] = [0, 3, 1, 2, 2, 0, 3, 3, 1, 0, 2, 1];
const GRAY: [&str; 4] = ["0,0", "0,1", "1,1", "1,0"];

fn read(text: &str) -> Result<Pattern, String> {
    Pattern::parse_file("a.csv", text).map_err(|error| error.to_string())
}

/// `row` takes a symbol's number and its level.
fn table(head: &str, row: impl Fn(usize, usize) -> String) -> String {
    let rows = SYMBOLS.iter().enumerate();
    let rows = rows.map(|(index, symbol)| row(index, *symbol) + "\n");
    head.to_owned() + &rows.collect::<String>()
}

#[test]
fn each_form_gives_the_same_symbols() {
    let bare = read("031220331021").unwrap();
    for text in [
        table("", |_, symbol| format!("{symbol}.0")),
        table("", |_, symbol| format!("{symbol}.000000000000000000e+00")),
        table("", |_, symbol| format!("\"{symbol}\",,")),
        table("PAM4 level\n", |_, symbol| format!("{symbol}")),
        table("", |index, symbol| format!("{index},{symbol}")),
        table("", |index, symbol| format!("{symbol}\t{}", index + 1)),
        table("", |index, symbol| format!("{index}e-11 {symbol}.0")),
        table("", |index, symbol| format!("{index};{symbol},00")),
        table(",0\n", |index, symbol| format!("{index},{symbol}")),
        table("Run 2\ntime (ps),data\n", |index, symbol| {
            format!("{index}.5,{symbol}")
        }),
        "[0., 3., 1., 2., 2., 0., 3., 3., 1., 0., 2., 1.]".into(),
        "031 220\n331 021".into(),
    ] {
        assert_eq!(read(&text).as_ref(), Ok(&bare), "{text}");
    }

    let headed = read("symbols\n031220331021").unwrap();
    for text in [
        table("msb,lsb,Symbol\n", |_, symbol| {
            format!("{},{symbol}", GRAY[symbol])
        }),
        table("# msb,lsb,symbol\n", |_, symbol| {
            format!("{},{symbol}", GRAY[symbol])
        }),
        table(",symbol,bit1,bit0\n", |index, symbol| {
            format!("{index},{symbol},{}", GRAY[symbol])
        }),
        "symbols\n0,3,1\n2,2,0\n3,3,1\n0,2,1".into(),
    ] {
        assert_eq!(read(&text).as_ref(), Ok(&headed), "{text}");
    }

    assert_eq!(read("n,bits\n0,01\n1,10\n2,11"), read("bits\n011011"));
    assert_eq!(read("10\n4\n15\n0"), read("a4f0"));
    assert_eq!(
        read("0 1 2 3 3 2 1 0\n1 1 2 2 3 3 0 0"),
        read("0123321011223300")
    );
}

#[test]
fn what_is_unclear_or_damaged_is_named() {
    let with_bits = |_, symbol: usize| format!("{},{symbol}", GRAY[symbol]);
    let with_index = table("", |index, symbol| format!("{index},{symbol}"));
    for (text, cause) in [
        (table("", with_bits), "has 3 columns"),
        (table("", with_bits).replace(',', " "), "has 3 columns"),
        (table("", with_bits) + "0,1\n", "has 3 columns"),
        (table("one,two,three\n", with_bits), "has 3 columns"),
        (
            table("symbols\n", |_, symbol| format!("{symbol},0")),
            "decimal comma",
        ),
        (
            with_index.replace("\n4,2", "\n4,"),
            "line 5: `4` does not have the 2 cells",
        ),
        (
            with_index.replacen("0,0", "0,", 1),
            "line 1: `0` does not have the 2 cells",
        ),
        (
            format!("index,symbol\n{with_index}Total,21"),
            "line 14: `Total,21` is not only digits",
        ),
        (
            "symbol\nabout 1\n2\n3".into(),
            "line 2: `about 1` is not only digits",
        ),
        ("1\n\"\"\n2".into(), "line 2: `\"\"` is an empty cell"),
        ("nan\n1.0\n2.0".into(), "line 1: `nan` is not only digits"),
        ("#N/A\n1\n2".into(), "line 1: `#N/A` is not only digits"),
        ("1.0\n1.5\n2.0".into(), "line 2: `1.5` is not only digits"),
        ("1.0\n-1.0".into(), "from 0 for the lowest level"),
    ] {
        let error = read(&text).unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
}
