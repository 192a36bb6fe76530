//! The exported codec under Node, against the runtime.

use crate::random::{NAMES, Random};
use crate::support::*;
use motekit::abcl::{self, Conversion, Direction, JsonDecoder, Link, Metadata, Options};
use serde_json::{Value, json};
use std::process::Command;

/// A codec, and the functions to call with their inputs.
type Job = (String, Vec<(&'static str, Value)>);

fn under_node(jobs: &[Job]) -> Vec<Vec<Value>> {
    let jobs: Vec<Value> =
        jobs.iter().map(|(script, calls)| json!({"script": script, "calls": calls})).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json!(jobs).to_string()).unwrap();
    let driver = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/abcl/call_codecs.js");
    let output =
        Command::new("node").arg(driver).arg(file.path()).output().expect("Node is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn call(source: &str, calls: Vec<(&'static str, Value)>) -> Vec<Value> {
    under_node(&[(abcl::javascript(source).unwrap().text, calls)]).remove(0)
}

/// Numbers are equal if they are the same double, however they are spelled.
fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.iter().all(|(key, a)| is_same(a, &b[key]))
        }
        _ => a == b,
    }
}

/// What the runtime makes of a call, with a count in place of the messages.
fn expected(conversion: Conversion<'_>, function: &str, input: &Value) -> Value {
    let mut metadata = Metadata::NONE;
    metadata.set_port(input["fPort"].as_u64().unwrap() as u8);
    if function == "encodeDownlink" {
        return match abcl::encode_json(
            &conversion,
            Link::Down,
            &input["data"].to_string(),
            false,
            &metadata,
        ) {
            Ok(encoded) => json!({"bytes": encoded.payload, "fPort": encoded.port}),
            Err(_) => json!({"errors": 1}),
        };
    }
    let link = if function == "decodeUplink" { Link::Up } else { Link::Down };
    let payload: Vec<u8> = serde_json::from_value(input["bytes"].clone()).unwrap();
    let (mut decoder, mut text) = (JsonDecoder::new(conversion), Vec::new());
    let errors = decoder.decode(link, &payload, &metadata).len();
    decoder.write(None, &mut text);
    let data: Value = serde_json::from_slice(&text).unwrap();
    match errors {
        0 => json!({"data": data}),
        _ if text == b"{}" => json!({"errors": errors}),
        _ => json!({"data": data, "warnings": errors}),
    }
}

#[test]
fn random_conversions_agree_with_the_runtime() {
    let (mut jobs, mut expectations) = (Vec::new(), Vec::new());
    let rounds = std::env::var("ABCL_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let (mut random, is_json) = (Random(fastrand::Rng::with_seed(seed)), seed % 4 == 0);
        let first_command = (seed / 4) as usize % NAMES.len();
        let source = random.conversion(is_json, first_command).to_string();
        let options = Options {
            required: &[],
            optional: &[
                Direction::DecodeUplink,
                Direction::EncodeDownlink,
                Direction::DecodeDownlink,
            ],
            ..Options::POSSIBLE
        };
        let image = abcl::compile(&source, &options).unwrap().image;
        let conversion = Conversion::load(&image).unwrap();
        let mut calls = Vec::new();
        for port in [1, 2].repeat(4) {
            let input = json!({"bytes": random.payload(is_json), "fPort": port});
            let command = json!({"data": random.values(first_command), "fPort": port});
            let downlink = expected(conversion, "encodeDownlink", &command);
            calls.extend([("decodeUplink", input.clone()), ("encodeDownlink", command)]);
            calls.push((
                "decodeDownlink",
                if downlink["bytes"].is_array() { downlink } else { input },
            ));
        }
        let results: Vec<Value> =
            calls.iter().map(|(name, input)| expected(conversion, name, input)).collect();
        jobs.push((abcl::javascript(&source).unwrap().text, calls));
        expectations.push((source, results));
    }
    let mut successes = std::collections::BTreeMap::<&str, u64>::new();
    for ((results, (_, calls)), (source, wanted)) in
        under_node(&jobs).into_iter().zip(&jobs).zip(expectations)
    {
        for ((result, (name, input)), wanted) in results.into_iter().zip(calls).zip(wanted) {
            let mut counted = result.clone();
            for key in ["errors", "warnings"].into_iter().filter(|key| result.get(key).is_some()) {
                counted[key] = json!(result[key].as_array().unwrap().len());
            }
            assert!(
                is_same(&counted, &wanted),
                "{source}\n{name}({input})\ncodec: {result}\nruntime: {wanted}"
            );
            *successes.entry(name).or_default() += u64::from(wanted.get("errors").is_none());
        }
    }
    assert!(
        successes.values().all(|&count| count > rounds),
        "too few calls give data: {successes:?}"
    );
}

#[test]
fn results_have_the_shape_of_the_codec_api() {
    let results = call(
        include_str!("../../examples/abcl/weather.json"),
        vec![
            ("decodeUplink", json!({"bytes": bytes("01fdf8"), "fPort": 1})),
            ("decodeUplink", json!({"bytes": [], "fPort": 1})),
            ("encodeDownlink", json!({"data": {"interval": 3600}})),
            ("encodeDownlink", json!({"data": {"interval": -1}})),
            ("decodeDownlink", json!({"bytes": [2, 1], "fPort": 1})),
        ],
    );
    assert_eq!(results[0]["data"], json!({"temperature": -5.2}));
    assert_eq!(
        results[0]["warnings"][0],
        "asset `humidity`: the payload ends before the field does"
    );
    assert_eq!(results[1], json!({"errors": ["a switch: the payload ends before the field does"]}));
    assert_eq!(results[2], json!({"bytes": [1, 14, 16], "fPort": 1}));
    assert_eq!(
        results[3],
        json!({"errors": ["asset `interval`: the value does not fit its field"]})
    );
    assert_eq!(results[4], json!({"data": {"heater": true}}));
}

#[test]
fn names_and_constants_stay_data() {
    let mappings = NAMES.map(|name| json!({"asset": name, "const": {name: name}}));
    let source = json!({"name": "*/\n throw 1", "sense": mappings}).to_string();
    let script = abcl::javascript(&source).unwrap().text;
    assert!(script.is_ascii() && !script.contains("</script"));
    let data = NAMES.iter().map(|&name| (name.into(), json!({name: name}))).collect();
    assert_eq!(
        call(&source, vec![("decodeUplink", json!({"bytes": []}))])[0]["data"],
        Value::Object(data)
    );
}

#[test]
fn integers_past_53_bits_are_rounded() {
    let source = r#"{"sense": [{"asset": "a", "value": {"byte": 0, "bytelength": 8}}]}"#;
    let results = call(source, vec![("decodeUplink", json!({"bytes": bytes("0020000000000001")}))]);
    assert_eq!(results[0]["data"]["a"], 1u64 << 53);
}
