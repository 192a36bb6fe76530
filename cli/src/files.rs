//! Reading and writing files.

use std::io::{self, Read, Write};
use std::{fmt::Write as _, fs, path::Path};
use toolkit::failure::{Failure, Outcome};
use toolkit::language::extension;

/// Far above any program, model or recording for a node; it keeps `/dev/zero` out of memory.
const LARGEST_INPUT: u64 = 64 << 20;

pub fn read(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(LARGEST_INPUT + 1).read_to_end(&mut bytes))
        .map_err(|error| Failure::in_file(path, error))?;
    if bytes.len() as u64 > LARGEST_INPUT {
        return Err(Failure::in_file(path, "the file is larger than the limit of 64 MiB"));
    }
    Ok(bytes)
}

/// Replaces `path` all at once, so that a failure leaves the earlier file whole.
pub fn write(path: &Path, bytes: &[u8]) -> Outcome {
    replace(path, bytes).map_err(|error| Failure::in_file(path, error))
}

pub fn refuse_to_overwrite(output: &Path, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Outcome {
    let Ok(real) = output.canonicalize() else { return Ok(()) };
    if inputs.into_iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == real)) {
        let name = output.display();
        return Err(Failure::usage(format!(
            "{name} is an input; give the output a name of its own"
        )));
    }
    Ok(())
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let earlier = fs::metadata(path).ok();
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        // A device or a pipe must not be renamed over.
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |path: &Path| fs::File::create_new(path);
    let mut file = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    file.write_all(bytes)?;
    if let Some(earlier) = earlier {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    file.persist(&path)?;
    Ok(())
}

/// Writes an image as it is, or as a C array when `path` ends in `.h`.
pub fn write_image(path: &Path, image: &[u8]) -> Outcome {
    if extension(path) == "h" {
        write(path, c_array(path, image).as_bytes())
    } else {
        write(path, image)
    }
}

/// The array is named after the file: `door-alarm.h` holds `door_alarm_image`.
fn c_array(path: &Path, image: &[u8]) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_") + "_image";
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.insert_str(0, "mote_");
    }
    let guard = name.to_ascii_uppercase() + "_H";
    let mut text = format!(
        "/* Written by `mote build`. Do not edit. */\n#ifndef {guard}\n#define {guard}\n\n\
         #include <stdint.h>\n\nstatic const uint8_t {name}[{}] = {{\n",
        image.len()
    );
    for row in image.chunks(12) {
        let bytes: Vec<String> = row.iter().map(|byte| format!("0x{byte:02x},")).collect();
        let _ = writeln!(text, "    {}", bytes.join(" "));
    }
    text + "};\n\n#endif\n"
}

/// Writes a result to standard output.
pub fn print(bytes: &[u8]) -> Outcome {
    let mut out = io::stdout().lock();
    out.write_all(bytes)?;
    Ok(out.flush()?)
}
