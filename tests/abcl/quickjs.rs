//! Runs codecs as ChirpStack does, in QuickJS and in strict mode, and holds them to ES5.

use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::process::Command;

/// A codec, and the functions to call with their inputs.
pub type Job = (String, Vec<(&'static str, Value)>);

/// Where scripts/setup.sh installs things.
fn installed(path: &str) -> Option<PathBuf> {
    let roots = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    roots.map(|root| root.join("target").join(path)).find(|path| path.exists())
}

fn output_of(command: &mut Command, script: &str) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let output = command.arg(file.path()).output().expect("`make setup` installs QuickJS and Node");
    let printed =
        [output.stderr, output.stdout.iter().rev().take(999).rev().copied().collect()].concat();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&printed));
    output.stdout
}

/// What the calls of each job return. An input with `"boxedPort"` gets that port as an object.
pub fn run(jobs: &[Job]) -> Vec<Vec<Value>> {
    let mut script = String::new();
    for (codec, calls) in jobs {
        script += &format!("(function () {{\n\"use strict\";\n{codec}\nprint(JSON.stringify([\n");
        for (function, input) in calls {
            script += &match input.get("boxedPort") {
                Some(port) => format!(
                    "{function}({{ data: {}, fPort: new Number({port}) }}),\n",
                    input["data"]
                ),
                None => format!(
                    "{function}(JSON.parse({})),\n",
                    json!(input.to_string()).to_string().replace('\u{2028}', "\\u2028")
                ),
            };
        }
        script += "]));\n})();\n";
    }
    let acorn =
        installed("node/acorn/node_modules/acorn/bin/acorn").expect("`make setup` installs acorn");
    output_of(Command::new("node").arg(acorn).args(["--ecma5", "--silent"]), &script);
    let mut qjs = Command::new(installed("quickjs/bin/qjs").unwrap_or("qjs".into()));
    let printed =
        output_of(qjs.arg("--script"), &(include_str!("only_es5.js").to_string() + &script));
    let lines = printed.split(|byte| *byte == b'\n').filter(|line| !line.is_empty());
    lines.map(|line| serde_json::from_slice(line).unwrap()).collect()
}

/// Whether the codec's `ours` is the runtime's `wanted`, which may spell a number otherwise. A
/// whole number beyond 2^53 is text in the codec.
pub fn is_same(ours: &Value, wanted: &Value) -> bool {
    match (ours, wanted) {
        (Value::Number(a), Value::Number(b)) => a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| {
            // serde_json can be a step off in reading more digits than a 64-bit integer has.
            a == b || (a.abs() > 2f64.powi(63) && a.to_bits().abs_diff(b.to_bits()) <= 2)
        }),
        (Value::String(digits), Value::Number(number)) => {
            number.as_f64().is_some_and(|it| it.abs() >= 2f64.powi(53))
                && *digits == number.to_string()
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| is_same(a, b)))
        }
        _ => ours == wanted,
    }
}
