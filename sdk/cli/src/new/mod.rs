//! `cargo ami new`.

mod name;
mod old_habits;
mod port;
mod source;

use ami_format::ami::reserved::Name;
use std::fs;
use std::io::Write;
use std::path::Path;

use ami_format::ami::{AmiFile, Role, Usage, reserved};
use ami_format::check::Severity;
use ami_format::{TextFile, Version};
use ami_lab::files;
use anyhow::{Context, Result, bail};
use cargo_metadata::MetadataCommand;

use crate::arguments::{End, New, Template};
use crate::project::DEFAULT_PLAN;
use crate::usage::wrong_usage;
use crate::{outputs, terminal};
use source::Source;

macro_rules! template {
    ($name:literal) => {
        include_str!(concat!(env!("AMI_TEMPLATES"), "/", $name))
    };
}

const GET_WAVE: &str = "
    fn get_wave(&mut self, _wave: &mut [f64], _call: &mut GetWave<Settings>) -> Result<()> {
        Ok(())
    }
";

const RESOLVE: &str = "
impl Resolve for Settings {
    fn resolve(&mut self, _symbol_time: f64) -> Result<()> {
        // Set each field that has `usage = Dep` here.
        Ok(())
    }
}
";

/// What a template is meant for.
struct Usual {
    rate: &'static str,
    /// The insertion loss of the long line in its plan, in dB.
    loss: &'static str,
    /// Of its buffer.
    capacitance: &'static str,
}

impl Usual {
    fn of(template: Template) -> Self {
        let of_28g = |loss| Self {
            rate: "28G",
            loss,
            capacitance: "1e-13",
        };
        match template {
            Template::Rx200g => Self {
                rate: "106.25G",
                loss: "25",
                capacitance: "3e-14",
            },
            Template::RxAdc => Self {
                rate: "53.125G",
                ..of_28g("20")
            },
            Template::RxCtleDfe | Template::RxMixedSignal => of_28g("15"),
            _ => of_28g("6"),
        }
    }
}

/// Fills each `{{key}}` in one pass, so that a user's text is never taken for a key.
fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut parts = template.split("{{");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        let (key, rest) = part.split_once("}}").unwrap_or(("", part));
        text + values
            .iter()
            .find(|(known, _)| *known == key)
            .map_or("", |(_, value)| value)
            + rest
    })
}

pub fn run(arguments: &New) -> Result<()> {
    let folder = &arguments.name;
    let package = std::path::absolute(folder)?
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    name::check(&package).map_err(wrong_usage)?;
    let source = Source::choose(arguments)?;
    let mut contents = vec![(".gitignore".to_owned(), template!("gitignore.in").into())];
    let (code, version) = match (&arguments.from, arguments.template) {
        (Some(path), _) => ported(path, arguments.role, &mut contents)?,
        (_, Template::Blank) => (template!("blank/lib.rs").into(), None),
        (_, Template::TxFfe) => (template!("tx-ffe/lib.rs").into(), None),
        (_, Template::RxCtleDfe) => (template!("rx-ctle-dfe/lib.rs").into(), None),
        (_, Template::RxAdc) => (template!("rx-adc/lib.rs").into(), None),
        (_, Template::Rx200g) => (template!("rx-200g/lib.rs").into(), None),
        (_, Template::RxMixedSignal) => {
            contents.push((
                "ctle.csv".into(),
                template!("rx-mixed-signal/ctle.csv").into(),
            ));
            (template!("rx-mixed-signal/lib.rs").into(), None)
        }
        (_, Template::RxFitted) => {
            contents.push(("ctle.csv".into(), template!("rx-fitted/ctle.csv").into()));
            contents.push((
                "saturation.csv".into(),
                template!("rx-fitted/saturation.csv").into(),
            ));
            (template!("rx-fitted/lib.rs").into(), None)
        }
    };
    let version = version.map_or("# ami-version = \"ratified\"".into(), |version| {
        format!("ami-version = \"{version}\"")
    });
    let usual = Usual::of(arguments.template);
    let (sdk, host) = (source.dependency("ami-sdk"), source.dependency("ami-host"));
    let manifest = fill(
        template!("Cargo.toml.in"),
        &[
            ("package", &package),
            ("ami-sdk", &sdk),
            ("ami-host", &host),
            ("ami-version", &version),
            ("capacitance", usual.capacitance),
        ],
    );
    let plan = fill(
        template!("qualify.toml.in"),
        &[("rate", usual.rate), ("loss", usual.loss)],
    );
    contents.extend([
        (DEFAULT_PLAN.into(), plan.into_bytes()),
        ("src/lib.rs".into(), code.into_bytes()),
        (
            "Cargo.toml".into(),
            (manifest + &source.patches()).into_bytes(),
        ),
    ]);
    create(folder, contents)?;
    stand_apart_if_needed(&folder.join("Cargo.toml"))?;
    terminal::status(
        "Created",
        format_args!(
            "{}; in that folder, try `cargo ami sim --rate {}`",
            folder.display(),
            usual.rate
        ),
    );
    Ok(())
}

fn create(folder: &Path, mut contents: Vec<(String, Vec<u8>)>) -> Result<()> {
    let exists = |name: &str| folder.join(name).symlink_metadata().is_ok();
    contents.retain(|(name, _)| name != ".gitignore" || !exists(name));
    if let Some((name, _)) = contents.iter().find(|(name, _)| exists(name)) {
        bail!(
            "{} already exists, so nothing was written; choose another name, or move it away",
            folder.join(name).display()
        );
    }
    for (path, bytes) in contents
        .iter()
        .map(|(name, bytes)| (folder.join(name), bytes))
    {
        let written = fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::File::create_new(&path)?.write_all(bytes));
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

/// Cargo refuses a package below a workspace that does not list it, unless the package is a workspace itself.
fn stand_apart_if_needed(manifest: &Path) -> Result<()> {
    if MetadataCommand::new()
        .manifest_path(manifest)
        .no_deps()
        .exec()
        .is_err_and(|error| error.to_string().contains("workspace"))
    {
        let addition = "\n# Remove this to join the workspace above.\n[workspace]\n";
        outputs::write_whole(
            manifest,
            (fs::read_to_string(manifest)? + addition).as_bytes(),
        )?;
    }
    Ok(())
}

/// The source for a model with the parameters of `path`, and the version that keeps them all.
fn ported(
    path: &Path,
    role: Option<End>,
    contents: &mut Vec<(String, Vec<u8>)>,
) -> Result<(String, Option<Version>)> {
    let file = TextFile::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mended = old_habits::mend(file.text());
    mended.notes.iter().for_each(terminal::note);

    let (ami, mut findings) = AmiFile::read(&mended.text, path);
    findings.retain(|finding| finding.severity == Severity::Error);
    findings
        .iter()
        .for_each(|finding| terminal::print_aside(terminal::render(finding)));
    let ami = ami
        .filter(|_| findings.is_empty())
        .with_context(|| format!("correct the errors in {} first", path.display()))?;
    let folder = path.parent().unwrap_or(path);
    for named in ami.named_files() {
        for name in files::files_under(folder, named)? {
            match fs::read(folder.join(&name)) {
                Ok(bytes) if contents.iter().all(|(known, _)| *known != name) => {
                    contents.push((name, bytes))
                }
                Ok(_) => {}
                Err(_) => terminal::warning(format_args!(
                    "{name} is not beside the .ami file; put it beside Cargo.toml before you build"
                )),
            }
        }
    }
    let (get_wave, kind) = match (
        ami.is_true(Name::Init_Returns_Impulse.text()),
        ami.is_true(Name::GetWave_Exists.text()),
    ) {
        (true, true) => (GET_WAVE, ""),
        (true, false) => ("", ", init_only"),
        _ => (GET_WAVE, ", get_wave_only"),
    };
    if ami.version() == Some(Version::V5_0) && kind.is_empty() {
        terminal::note(
            "the new model follows IBIS 5.1 and later, in which Init and GetWave each apply the whole equaliser; Use_Init_Output is gone",
        );
    }
    let role = role.map_or_else(
        || format!("{:?}", guess_role(&ami, path)),
        |end| format!("{end:?}"),
    );
    let (mut structs, mut kind) = (port::structs(&ami)?, kind.to_owned());
    if ami
        .parameters()
        .iter()
        .any(|(_, parameter)| parameter.usage == Usage::Dep)
    {
        terminal::note(
            "the Dep parameters keep their defaults until you fill in `resolve` in src/lib.rs",
        );
        structs += RESOLVE;
        kind += ", resolve";
    }
    let code = fill(
        template!("ported/lib.rs.in"),
        &[
            ("structs", &structs),
            ("role", &role),
            ("get-wave", get_wave),
            ("kind", &kind),
        ],
    );
    let has_tips = ami
        .parameters()
        .iter()
        .any(|(_, parameter)| !parameter.tips.is_empty());
    let version = ami.version().max(Some(if has_tips {
        Version::V6_0
    } else {
        Version::V5_1
    }));
    Ok((
        code,
        version.filter(|_| has_tips || !ami.has_draft_version()),
    ))
}

/// A reserved parameter of one side settles it. Failing that, the file's name is asked, and then the root's.
fn guess_role(ami: &AmiFile, path: &Path) -> Role {
    if let Some(role) = ami
        .reserved
        .iter()
        .find_map(|parameter| reserved::find(&parameter.name)?.side)
    {
        return role;
    }

    let file_name = path.file_stem().unwrap_or_default().to_string_lossy();
    let (role, reason) = match (role_in(&file_name), role_in(&ami.name)) {
        (Some(role), _) => (role, "from the file's name"),
        (_, Some(role)) => (role, "from the root's name"),
        _ => (Role::Rx, "as nothing in the file says"),
    };
    terminal::note(format_args!(
        "the model is taken for the {role:?}, {reason}; --role, or `ROLE` in src/lib.rs, sets it"
    ));
    role
}

/// The one end that a name speaks of.
fn role_in(name: &str) -> Option<Role> {
    let name = name.to_lowercase();
    let has = |words: [&str; 2]| words.iter().any(|word| name.contains(word));
    match (has(["tx", "transmit"]), has(["rx", "receiv"])) {
        (true, false) => Some(Role::Tx),
        (false, true) => Some(Role::Rx),
        _ => None,
    }
}
