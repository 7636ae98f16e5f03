//! In every crate imports point one way: round no ring, and up no layer of `docs/architecture.md`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use ami_format::ami::reserved::Name;
use ami_lab::{Check, Correlate, Fit, Keyed, Sim};
use ffi_tests::root;

type Module = Vec<String>;

/// The names in the first column of each row, in the table whose heading row begins so.
fn table(start: &str) -> Vec<Vec<String>> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with(start));
    let names = |row: &str| {
        let cell = row.split('|').nth(1).unwrap();
        cell.split('`')
            .skip(1)
            .step_by(2)
            .map(String::from)
            .collect()
    };
    let rows = rows.skip(2).take_while(|line| line.starts_with('|'));
    rows.map(names).collect()
}

/// The folders of the crates, from the top down.
fn crates() -> Vec<String> {
    table("| Folder |").concat()
}

/// Each line of a crate's code that is no comment and no test, with its module.
fn code_of(folder: &str) -> Vec<(Module, String)> {
    let mut code = Vec::new();
    for (module, source) in modules(&root().join(folder).join("src"), &Module::new()) {
        let lines = source
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        code.extend(lines.map(|line| (module.clone(), line.to_owned())));
    }
    code
}

/// Every module under a folder, with its source before its tests.
fn modules(folder: &Path, parent: &Module) -> Vec<(Module, String)> {
    let mut found = Vec::new();
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module = if ["mod", "lib", "main"].contains(&&*name) {
            parent.clone()
        } else {
            [&parent[..], &[name]].concat()
        };
        if path.is_dir() {
            found.extend(modules(&path, &module));
        } else if !path.ends_with("tests.rs") {
            found.push((
                module,
                fs::read_to_string(path)
                    .unwrap()
                    .split("#[cfg(test)]")
                    .next()
                    .unwrap()
                    .into(),
            ));
        }
    }
    found
}

/// Takes a path, or a tree such as `a::{b, c::{d, e}}`, off the start of `rest`, and gives each of its paths.
fn take_paths(rest: &mut &str, mut path: Module) -> Vec<Module> {
    loop {
        if let Some(list) = rest.strip_prefix('{') {
            let mut paths = Vec::new();
            *rest = list.trim_start();
            while !rest.starts_with('}') {
                paths.extend(take_paths(rest, path.clone()));
                let item_end = rest.find([',', '}']).unwrap();
                *rest = rest[item_end..].trim_start_matches(',').trim_start();
            }
            *rest = &rest[1..];
            return paths;
        }

        let is_in_name = |c: char| c.is_alphanumeric() || "_*".contains(c);
        let (name, after) = rest.split_at(rest.find(|c| !is_in_name(c)).unwrap());
        match name {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" | "" => {}
            name => path.push(name.into()),
        }

        *rest = after.trim_start_matches("::");
        if !after.starts_with("::") {
            return vec![path];
        }
    }
}

/// The paths that a source's code names through `crate::` and `super::`, from the crate's root.
fn named_paths(module: &Module, source: &str) -> Vec<Module> {
    let is_code = |line: &&str| !line.trim_start().starts_with("//");
    let code: Vec<&str> = source.lines().filter(is_code).collect();
    // A macro's `$crate` is resolved in its user's crate.
    let code = code.join("\n").replace("$crate::", "") + "\n";

    let mut paths = Vec::new();
    let mut rest = code.as_str();
    while let Some(start) = ["crate::", "super::"]
        .iter()
        .filter_map(|word| rest.find(word))
        .min()
    {
        rest = &rest[start..];
        paths.extend(take_paths(&mut rest, module.clone()));
    }
    paths.retain(|path| !path.is_empty());
    paths
}

/// The imports of another module that stands in the same layer or a higher one.
fn upward(all: &[(Module, String)], layers: &[Vec<String>]) -> Vec<(Module, Module)> {
    let depth = |path: &Module| {
        let has_it = |layer: &Vec<String>| path.first().is_some_and(|first| layer.contains(first));
        layers.iter().position(has_it)
    };

    let mut found = Vec::new();
    for (module, source) in all {
        for path in named_paths(module, source) {
            let is_another = path.first() != module.first();
            if is_another && depth(&path).is_some() && depth(&path) <= depth(module) {
                found.push((module.clone(), path));
            }
        }
    }
    found
}

/// The imports that lie on a ring. A module counts as importing each of its parts.
fn rings(all: &[(Module, String)]) -> BTreeSet<(Module, Module)> {
    let mut imports = BTreeSet::new();
    for (module, source) in all {
        imports.extend(
            module
                .split_last()
                .map(|(_, parent)| (parent.to_vec(), module.clone())),
        );
        for path in named_paths(module, source) {
            let shared = module
                .iter()
                .zip(&path)
                .take_while(|(a, b)| a == b)
                .count()
                .min(path.len() - 1);
            let is_module = all.iter().any(|(known, _)| known[..] == path[..=shared]);
            imports.extend(module.get(..=shared).map(|own| {
                (
                    own.to_vec(),
                    path[..shared + usize::from(is_module)].to_vec(),
                )
            }));
        }
    }

    loop {
        let before = imports.clone();
        imports.retain(|(from, to)| {
            before.iter().any(|(next, _)| next == to) && before.iter().any(|(_, last)| last == from)
        });
        if imports == before {
            return imports;
        }
    }
}

#[test]
fn imports_point_one_way() {
    assert_eq!(
        root().join("sdk").read_dir().unwrap().count(),
        crates().len()
    );

    for name in crates() {
        let all = modules(&root().join(&name).join("src"), &Module::new());
        let layers = table(&format!("| In `{name}/src` |"));
        let found: BTreeSet<_> = all.iter().filter_map(|(path, _)| path.first()).collect();
        assert_eq!(found, layers.iter().flatten().collect(), "in {name}");

        let in_words = |(from, to): (Module, Module)| [from.join("::"), to.join("::")].join(" -> ");
        let rings: Vec<String> = rings(&all).into_iter().map(in_words).collect();
        assert!(rings.is_empty(), "in {name}: {rings:#?}");
        assert_eq!(upward(&all, &layers), [], "in {name}");
    }
}

#[test]
fn a_crate_depends_only_on_those_below_it() {
    let crates = crates();
    for (place, name) in crates.iter().enumerate() {
        let manifest = fs::read_to_string(root().join(name).join("Cargo.toml")).unwrap();
        let dependencies = manifest.split("[dev-dependencies]").next().unwrap();

        for above in &crates[..place] {
            let package = format!("\nami-{}", above["sdk/".len()..].replace("ami", "sdk"));
            assert!(!dependencies.contains(&package), "{name} uses {above}");
        }
        let has_clap = manifest.contains("\nclap");
        assert_eq!(has_clap, name == "sdk/cli", "{name}");
    }
}

#[test]
fn only_the_command_speaks_of_flags_and_each_marked_key_is_one() {
    let keys = [Sim::keys(), Check::keys(), Correlate::keys(), Fit::keys()];
    // These two belong to no spec: one is an argument of `Lab::compare`, and the other of a build.
    let others = ["plan", "ami_version"];
    let is_key =
        |name: &str| others.contains(&name) || keys.iter().flatten().any(|key| key.name == name);

    for name in crates().iter().filter(|name| *name != "sdk/cli") {
        for (module, line) in code_of(name) {
            let after = |mark: &'static str| line.split(mark).skip(1);
            let has_flag = [" --", "`--"]
                .into_iter()
                .flat_map(after)
                .any(|rest| rest.starts_with(char::is_alphabetic));
            let mut marked = after("‹").filter_map(|rest| rest.split_once('›'));
            let has_wrong_key = marked.any(|(key, _)| !key.contains('{') && !is_key(key));
            assert!(!has_flag && !has_wrong_key, "{name} {module:?}: {line}");
        }
    }
}

fn module(name: &str, source: &str) -> (Module, String) {
    let path = name.split_terminator('/').map(String::from).collect();
    (path, source.to_owned())
}

#[test]
fn a_ring_is_found() {
    let siblings = [
        module("", ""),
        module("a", "use crate::{\n    c::{C, D as E},\n    b,\n};"),
        module("b", "use super::a::A;"),
        module("c", "/// See [`crate::a::A`]."),
    ];
    assert_eq!(rings(&siblings).len(), 2);

    let child = [
        module("", ""),
        module("a", ""),
        module("a/b", "use super::Item;"),
    ];
    assert_eq!(rings(&child).len(), 2);
}

#[test]
fn an_arrow_up_a_layer_is_found() {
    let all = [module("low/file", "fn f() { super::super::high::g() }")];
    let [high, low] = ["high", "low"].map(|name| vec![name.to_owned()]);
    assert_eq!(upward(&all, &[high.clone(), low.clone()]).len(), 1);
    assert_eq!(upward(&all, &[[&high[..], &low].concat()]).len(), 1);
    assert_eq!(upward(&all, &[low, high]), []);
}

#[test]
fn the_flows_of_a_link_know_no_feature() {
    let link = modules(&root().join("sdk/host/src/link"), &vec!["link".into()]);
    let layers = table("| In `sdk/host/src/link` |").concat();
    let depth = |path: &Module| {
        layers
            .iter()
            .position(|layer| path.len() > 1 && path[0] == "link" && path[1] == *layer)
    };

    for (module, source) in link.iter().filter(|(module, _)| depth(module).is_some()) {
        let is_above = |path: &Module| depth(path).is_some() && depth(path) < depth(module);
        assert_eq!(
            named_paths(module, source).into_iter().find(is_above),
            None,
            "{module:?}"
        );

        let words = ["strobe", "repeater", "redriv", "retime", "train"];
        let named = words
            .iter()
            .find(|word| source.to_lowercase().contains(**word));
        assert!(
            !["time", "statistical"].contains(&&*module[1]) || named.is_none(),
            "{module:?} names {named:?}"
        );
    }
    assert!(link.len() > 30);
}

#[test]
fn the_host_has_typed_errors_and_reserved_names_are_spelt_once() {
    for name in crates() {
        for (module, line) in code_of(&name) {
            let is_untyped =
                name == "sdk/host" && line.contains("Result<") && line.contains(", String>");
            let mut texts = line.split('"').skip(1).step_by(2);
            assert!(
                !is_untyped && texts.all(|text| Name::parse(text).is_none()),
                "{name} {module:?}: {line}"
            );
        }
    }
}
