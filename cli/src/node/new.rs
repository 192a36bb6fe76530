//! `mote new`: a project that builds and runs as it is.

use crate::terminal::note;
use crate::{files, update::create_key};
use std::{env, fs, path::Path, path::PathBuf};
use toolkit::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct NewArgs {
    /// A folder that is empty or does not exist yet
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

macro_rules! files_from {
    ($folder:literal: $($name:literal),*) => { [$(($name, include_str!(concat!($folder, $name)))),*] };
}

/// The tests run these on an emulated board.
const FROM_SHOWCASE: [(&str, &str); 9] = files_from!("../../../examples/c/showcase/":
    "node.toml", "sensor.htdl", "filter.fs", "rules.relog", "payload.json", "readings.hex",
    "main.c", "platform.h", "ram_flash.h");
const FOR_THE_HOST: [(&str, &str); 2] = files_from!("template/": "platform_host.c", "README.md");
const CMAKE: &str = include_str!("template/CMakeLists.txt.in");

pub fn new(args: &NewArgs) -> Outcome {
    let folder = &args.folder;
    let in_folder = |error| Failure::in_file(folder, error);
    fs::create_dir_all(folder).map_err(in_folder)?;
    // A repository that was just made for the project is no obstacle.
    if fs::read_dir(folder).map_err(in_folder)?.flatten().any(|entry| entry.file_name() != ".git") {
        return Err(Failure::in_file(folder, "the folder is not empty; name a new one"));
    }
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).parent().filter(|root| root.exists());
    let tool = env::current_exe().unwrap_or_else(|_| "mote".into());
    let (before, after) = CMAKE.split_once("@MOTE@").expect("the template has the mark");
    let before = before.replace("@MOTEKIT_DIR@", &cmake_string(library.unwrap_or(Path::new(""))));
    let cmake = [&before, &cmake_string(&tool), after].concat();

    let others = [("CMakeLists.txt", cmake.as_str()), (".gitignore", "/build/\n/node.key\n")];
    for (name, text) in FROM_SHOWCASE.into_iter().chain(FOR_THE_HOST).chain(others) {
        files::write(&folder.join(name), text.as_bytes())?;
    }
    create_key(&folder.join("node.key"), false)?;
    note(format_args!("wrote {}; in it, try `mote run node.toml`", folder.display()));
    Ok(())
}

/// A quoted argument in which CMake expands nothing.
fn cmake_string(path: &Path) -> String {
    let mut quoted = String::from('"');
    for c in path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/").chars() {
        if matches!(c, '"' | '\\' | '$' | '@') {
            quoted.push('\\');
        }
        quoted.push(c);
    }
    quoted + "\""
}

#[test]
fn a_path_stays_text_in_cmake() {
    assert_eq!(cmake_string(Path::new("/a b/\"${x}")), r#""/a b/\"\${x}""#);
}
