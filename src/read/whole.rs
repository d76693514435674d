//! Inputs that are read whole: configurations, value lists, models, manifests and JSON-LD.

use std::io::Read;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::decode::Decoded;
use super::fault::Fault;
use super::input::{Digest, Input};
use crate::common::error::{Error, Result};

const MAX_TEXT_BYTES: u64 = 512 << 20;

/// The content, decompressed and decoded, without a byte-order mark and with `\n` line ends.
pub(crate) fn text(input: &Input) -> Result<(String, Digest)> {
    input.read(1, |decoded| String::from_utf8(bytes(decoded)?).map_err(Fault::new))
}

pub(super) fn bytes(decoded: &mut Decoded<'_>) -> Result<Vec<u8>, Fault> {
    let mut text = Vec::new();
    decoded.take(MAX_TEXT_BYTES).read_to_end(&mut text)?;
    if decoded.read(&mut [0])? > 0 {
        return Err(Fault::new(format!("the text is past the limit of {} MiB", MAX_TEXT_BYTES >> 20)));
    }
    Ok(text)
}

/// The content as JSON. An error gives the line, the column and the path of the key.
pub(crate) fn json<T: DeserializeOwned>(input: &Input) -> Result<(T, Digest)> {
    let (text, digest) = text(input)?;
    let locate = |path: String, error: &serde_json::Error| {
        let (line, column) = (error.line(), error.column());
        let message = error.to_string();
        let cause = message.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&message);
        let cause = if matches!(&*path, "." | "?") { cause.to_owned() } else { format!("{path}: {cause}") };
        let cause = if error.is_data() { cause } else { cause + " (read as JSON)" };
        Error::input(input.name(), cause).at(line.max(1) as u64, column.max(1) as u64)
    };
    let mut deserializer = serde_json::Deserializer::from_str(&text);
    let value = serde_path_to_error::deserialize(&mut deserializer)
        .map_err(|error| locate(error.path().to_string(), error.inner()))?;
    deserializer.end().map_err(|error| locate(".".to_owned(), &error))?;
    Ok((value, digest))
}

/// A file in one of our own formats, the `kind` that messages name. Any version from 1 to `version` is read as
/// `T`, and another is refused as such.
pub(crate) fn versioned_json<T: DeserializeOwned>(input: &Input, kind: &str, version: u32) -> Result<T> {
    #[derive(Deserialize)]
    #[serde(expecting = "a JSON object")]
    struct Versioned {
        version: u32,
    }
    // The text is kept because stdin can be read only once.
    let input = Input::bytes(input.name(), text(input)?.0);
    let found = json::<Versioned>(&input)?.0.version;
    if !(1..=version).contains(&found) {
        let known = if version == 1 { "version 1".to_owned() } else { format!("versions 1 to {version}") };
        let cause = format!("this {kind} has version {found}, and this kgsynth reads {known}");
        return Err(Error::input(input.name(), cause));
    }
    Ok(json(&input)?.0)
}
