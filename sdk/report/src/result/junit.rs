//! The verdicts of a plan as JUnit XML, which CI servers show.

use std::io;

use ami_lab::Qualification;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::qualification::{COVERAGE, kit_names, unused};
use super::{case, checked};
use crate::form::text::printable;

struct TestCase<'a> {
    name: &'a str,
    seconds: f64,
    failures: Vec<String>,
    /// What stands beside a pass, or nothing.
    remark: String,
}

type Xml = Writer<Vec<u8>>;

/// The verdicts as JUnit XML, with a test case for the checks and one for each case of the plan.
pub fn junit(qualification: &Qualification) -> String {
    let mut cases = vec![TestCase {
        name: checked::NAME,
        seconds: 0.0,
        failures: checked::failures(&qualification.check),
        remark: String::new(),
    }];
    for result in &qualification.cases {
        cases.push(TestCase {
            name: &result.case.name,
            seconds: result.seconds,
            failures: case::failures(result),
            remark: case::accepting(result).trim().into(),
        });
    }
    cases.extend(unused(qualification).map(|failure| TestCase {
        name: COVERAGE,
        seconds: 0.0,
        failures: vec![failure],
        remark: String::new(),
    }));

    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    write_suite(&mut xml, &class_name(qualification), &cases)
        .expect("a Vec takes all that is written");
    // XML forbids control characters, and these two.
    printable(String::from_utf8_lossy(xml.get_ref())).replace(['\u{fffe}', '\u{ffff}'], " ") + "\n"
}

/// Jenkins takes what follows the last dot for the class, so the name has none.
fn class_name(qualification: &Qualification) -> String {
    let class = |file: &String| {
        let stem = file.rsplit_once('.').map_or(&**file, |(stem, _)| stem);
        stem.replace('.', "_")
    };
    let kits: Vec<String> = kit_names(qualification).iter().map(class).collect();
    if kits.is_empty() {
        "ideal".into()
    } else {
        kits.join(" ")
    }
}

fn write_suite(xml: &mut Xml, suite: &str, cases: &[TestCase]) -> io::Result<()> {
    let tests = cases.len().to_string();
    let failures = cases
        .iter()
        .filter(|case| !case.failures.is_empty())
        .count()
        .to_string();
    let counts = [
        ("tests", &*tests),
        ("failures", &*failures),
        ("errors", "0"),
    ];

    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("testsuites")
        .with_attributes(counts)
        .write_inner_content(|xml| {
            let element = xml
                .create_element("testsuite")
                .with_attribute(("name", suite))
                .with_attributes(counts);
            element.write_inner_content(|xml| {
                cases
                    .iter()
                    .try_for_each(|case| write_case(xml, suite, case))
            })?;
            Ok(())
        })?;
    Ok(())
}

fn write_case(xml: &mut Xml, suite: &str, case: &TestCase) -> io::Result<()> {
    let time = format!("{:.3}", case.seconds);
    let element = xml.create_element("testcase").with_attributes([
        ("classname", suite),
        ("name", case.name),
        ("time", &time),
    ]);
    let Some(first) = case.failures.first() else {
        if case.remark.is_empty() {
            return element.write_empty().map(drop);
        }
        let remark = |xml: &mut Xml| {
            let output = xml.create_element("system-out");
            output
                .write_text_content(BytesText::new(&case.remark))
                .map(drop)
        };
        return element.write_inner_content(remark).map(drop);
    };

    element.write_inner_content(|xml| {
        let failure = xml
            .create_element("failure")
            .with_attribute(("message", &*first.replace('\n', " ")));
        failure
            .write_text_content(BytesText::new(&case.failures.join("\n")))
            .map(drop)
    })?;
    Ok(())
}
