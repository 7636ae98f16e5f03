//! Kits whose code is a Rust type of the running program, so that no library is built.

use std::fs;
use std::path::{Path, PathBuf};

use ami_format::Version;
use ami_format::ami::VersionChoice;
use ami_format::ibs::{
    Algorithm, Buffer, Component, Header, Model, Package, Pair, Pin, Submodel, Variant,
};
use ami_lab::files::{files_under, write_whole};
use ami_sdk::Exported;
use serde::Deserialize;

/// What a manifest says of a model's analog side.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Analog {
    buffer: Buffer,
    package: Package,
    pairs: Vec<Pair>,
    pins: Vec<Pin>,
    variants: Vec<Variant>,
    submodels: Vec<Submodel>,
    with: Vec<PathBuf>,
}

fn analog_of(source: &Path) -> Analog {
    let text = fs::read_to_string(source.join("Cargo.toml")).unwrap_or_default();
    let manifest: toml::Table = text.parse().unwrap();
    let table = manifest
        .get("package")
        .and_then(|package| package.get("metadata")?.get("ami"));
    table.map_or_else(Analog::default, |table| table.clone().try_into().unwrap())
}

/// Writes the kit of the model whose project is `source` into `folder`, and gives its .ibs file.
///
/// `models` has that model and its companions, each under the name of its folder.
pub fn write_linked_kit(source: &Path, models: &[(&str, Exported)], folder: &Path) -> PathBuf {
    let analog = analog_of(source);
    let companions = analog.with.iter().map(|companion| source.join(companion));
    let models: Vec<Model> = [source.to_owned()]
        .into_iter()
        .chain(companions)
        .map(|source| add_model(&source, models, folder))
        .collect();

    let name = models[0].name.clone();
    let header = Header {
        file_name: format!("{name}.ibs"),
        revision: "0.0.0".into(),
        component: name.clone(),
        manufacturer: "Not stated".into(),
        date: None,
        notes: None,
        disclaimer: None,
        copyright: None,
    };
    let ibs = folder.join(&header.file_name);
    let component = Component {
        version: Version::V7_1,
        header,
        package: analog.package,
        models,
        trees: Vec::new(),
    };
    write_whole(&ibs, component.to_text().unwrap().as_bytes()).unwrap();
    ibs
}

fn add_model(source: &Path, models: &[(&str, Exported)], folder: &Path) -> Model {
    let (name, exported) = models
        .iter()
        .find(|(name, _)| source.ends_with(name))
        .expect("a linked model");
    let mut ami = exported.ami_file().unwrap();
    let version = ami.set_version(VersionChoice::Ratified).unwrap();
    write_whole(
        &folder.join(format!("{name}.ami")),
        ami.to_text().unwrap().as_bytes(),
    )
    .unwrap();
    for file in ami
        .named_files()
        .into_iter()
        .flat_map(|named| files_under(source, named).unwrap())
    {
        write_whole(&folder.join(&file), &fs::read(source.join(&file)).unwrap()).unwrap();
    }

    let library = format!("{name}_linux_x86_64.so");
    ami_host::kit::loader::link(&library, *exported);
    let analog = analog_of(source);
    Model {
        name: (*name).into(),
        algorithm: Algorithm {
            role: exported.role(),
            version,
            ami: format!("{name}.ami"),
            libraries: vec![("Linux_rustc_64".into(), library)],
        },
        repeats: ami.reserved("Repeater_Type").is_some(),
        buffer: analog.buffer,
        pairs: analog.pairs,
        pins: analog.pins,
        variants: analog.variants,
        submodels: analog.submodels,
    }
}
