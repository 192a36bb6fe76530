//! Paths and child processes.

use std::path::{Path, PathBuf};
use std::{
    any::Any, collections::BTreeMap, fs, process::Command, sync::Arc, sync::Mutex, sync::OnceLock,
};

/// A path from the root of the repository. An absolute path stays as it is.
pub fn repository(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// A folder under `target/firmware`, which stays after the run for a debugger.
pub fn scratch(name: impl AsRef<Path>) -> PathBuf {
    let folder = repository("target/firmware").join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Standard output of a command that must succeed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = match command.output() {
        Ok(output) => output,
        Err(error) => {
            panic!("{:?}: {error}. `make setup` installs the tools.", command.get_program())
        }
    };
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{command:?}\nended with {}\n{stdout}{stderr}", output.status);
    stdout.into()
}

/// The real `mote`, built from this checkout.
pub fn mote() -> Command {
    build_mote("dev", "debug")
}

/// The same with optimisation, for timing.
pub fn mote_release() -> Command {
    build_mote("release", "release")
}

fn build_mote(profile: &str, folder: &str) -> Command {
    let program = repository("target").join(folder).join("mote");
    once(&program, || {
        let arguments = ["build", "--bin", "mote", "--target-dir", "target", "--profile", profile];
        run(Command::new("cargo").args(arguments).current_dir(repository("")));
    });
    Command::new(program)
}

/// Runs `make` once in this process for each `product`; other threads wait for its result.
pub(crate) fn once<T: Any + Clone + Send + Sync>(product: &Path, make: impl FnOnce() -> T) -> T {
    type Made = Arc<OnceLock<Box<dyn Any + Send + Sync>>>;
    static MADE: Mutex<BTreeMap<PathBuf, Made>> = Mutex::new(BTreeMap::new());
    let made = MADE.lock().unwrap().entry(product.into()).or_default().clone();
    made.get_or_init(|| Box::new(make())).downcast_ref::<T>().unwrap().clone()
}

pub(crate) fn read(path: &Path) -> Vec<u8> {
    fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The folder of a crate that holds another project's C sources; see `scripts/c-sources`.
pub fn c_source(name: &str) -> PathBuf {
    run(Command::new(repository("scripts/c-source.sh")).arg(name)).trim().into()
}
