//! Qiskit's saved results.
//!
//! This follows `RuntimeEncoder` of qiskit-ibm-runtime 0.52.1, and `BitArray` and `Result.to_dict` of qiskit
//! 2.6.3. The encoder wraps an object as `{"__type__": ..., "__value__": ...}`, and writes an array as .npy,
//! packed by zlib, in base64. A `BitArray` has the axes of its parameters, then the shots, and then the bytes of
//! a big-endian number whose lowest bit is bit 0.

use base64::Engine;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use super::npy;
use super::shots::{self, Register, Room};
use crate::error::quoted;
use crate::tree::{Kind, Value, is_outcome};
use crate::{Error, Result};

const ESTIMATES: &str = "this is a result of Qiskit's Estimator, which holds no counts, and means without their \
    products: write them as lines such as `A1*B2 = 0.69 ± 0.01`, and give those with the option `correlators`";
const QUASI: &str = "these are Qiskit's quasi-distributions, which are probabilities, often mitigated, and no counts \
    of trials: run the circuits with `SamplerV2`, and save its result";

/// How the keys begin that Qiskit itself gives to the result of a circuit. Any other may label it.
const BOOKKEEPING: [&str; 9] =
    ["shots", "success", "status", "seed", "meas_", "time_taken", "num_bits", "field_names", "shape"];

/// A register's bits for each set of parameters, one set after another.
struct Bits {
    sets: Vec<usize>,
    width: usize,
    digits: Vec<u8>,
}

pub(super) fn recognise(value: &Value) -> bool {
    let kinds = [
        "PrimitiveResult",
        "SamplerPubResult",
        "EstimatorPubResult",
        "PubResult",
        "DataBin",
        "BitArray",
        "Result",
    ];
    let first = || value.at("results/0/data");
    let has_samples =
        |data: &Value| data.entries().iter().any(|(_, register)| register.get("samples").is_some());
    kinds.contains(&type_of(value))
        || value.get("quasi_dists").is_some()
        || (value.get("values").is_some() && value.at("metadata/0/variance").is_some())
        || first().is_some_and(|data| {
            (value.get("backend_name").is_some() && !data.entries().iter().any(|(key, _)| is_outcome(key)))
                || has_samples(data)
                || data.get("evs").is_some()
        })
}

pub(super) fn read(value: &Value, room: &mut Room) -> Result<Vec<Value>> {
    let result = inner(value);
    if result.get("quasi_dists").is_some() {
        return Err(Error::malformed(QUASI));
    }
    if result.get("values").is_some() {
        return Err(Error::malformed(ESTIMATES));
    }
    let Some(list) = result.get("pub_results").or(result.get("results")) else {
        return circuit(value, Vec::new(), room);
    };
    let mut sets = Vec::new();
    for (number, item) in list.items().iter().enumerate() {
        let mut fields = vec![("pub".to_owned(), number.to_string())];
        fields.extend(
            result.get("backend_name").and_then(Value::as_label).map(|name| ("backend".into(), name)),
        );
        sets.extend(circuit(item, fields, room).map_err(|error| error.or_at_line(item.line))?);
    }
    Ok(sets)
}

/// The counts of one circuit: one set for each choice of its parameters.
fn circuit(value: &Value, mut fields: Vec<(String, String)>, room: &mut Room) -> Result<Vec<Value>> {
    let result = inner(value);
    for metadata in ["metadata/circuit_metadata", "header/metadata"].iter().filter_map(|path| result.at(path))
    {
        fields.extend(
            metadata.entries().iter().filter_map(|(key, value)| Some((key.clone(), value.as_label()?))),
        );
    }
    let own =
        result.entries().iter().filter(|(key, _)| !BOOKKEEPING.iter().any(|start| key.starts_with(start)));
    fields.extend(own.filter_map(|(key, value)| Some((key.clone(), value.as_label()?))));
    fields.extend(result.at("header/name").and_then(Value::as_label).map(|name| ("name".into(), name)));
    let data = result.get("data").map_or(result, inner);
    if let Some(counts) =
        data.get("counts").filter(|counts| type_of(counts).is_empty() && counts.get("samples").is_none())
    {
        let mut entries: Vec<_> =
            fields.into_iter().map(|(key, text)| (key, Value::text(text, value.line))).collect();
        entries.push(("counts".into(), counts.clone()));
        return Ok(vec![Value::map(entries, value.line)]);
    }
    let data = data.get("fields").unwrap_or(data);
    if data.get("evs").is_some() {
        return Err(Error::malformed(ESTIMATES));
    }
    let mut named: Vec<(&str, &Value)> =
        data.entries().iter().map(|(name, bits)| (name.as_str(), bits)).collect();
    if type_of(value) == "BitArray" {
        named = vec![("meas", value)];
    }
    // Qiskit joins registers with the first on the right.
    let mut registers = Vec::new();
    for (name, value) in named.into_iter().rev() {
        registers.push((name, bits(name, inner(value), room)?));
    }
    let shape = registers.first().map_or(&[][..], |(_, bits)| &bits.sets);
    let sets: usize = shape.iter().product();
    if registers.iter().any(|(_, bits)| bits.sets != shape) {
        return Err(damaged());
    }
    let set = |set: usize| {
        let registers: Vec<Register> = registers
            .iter()
            .map(|(name, Bits { width, digits, .. })| {
                let length = digits.len() / sets;
                Register { name, width: *width, digits: &digits[set * length..][..length] }
            })
            .collect();
        let mut fields = fields.clone();
        for (axis, extent) in shape.iter().enumerate().filter(|(_, extent)| **extent > 1) {
            let name = if shape.len() == 1 { "parameter".into() } else { format!("parameter{axis}") };
            fields.push((name, (set / shape[axis + 1..].iter().product::<usize>() % extent).to_string()));
        }
        shots::counts(&registers, &fields, value.line, room)
    };
    (0..sets).map(set).collect()
}

/// The bits of a `BitArray`, or of the hexadecimal `samples` that the service itself returns.
fn bits(name: &str, register: &Value, room: &mut Room) -> Result<Bits> {
    let width = register.get("num_bits").and_then(Value::as_text).and_then(|text| text.parse::<usize>().ok());
    let Some(width) = width.filter(|&width| width > 0) else {
        return Err(Error::malformed(format!(
            "Qiskit's result holds {}, and no measured bits: run the circuits with `SamplerV2`, and save its result",
            quoted(name)
        )));
    };
    let array = match register.get("samples") {
        Some(samples) => {
            room.take(samples.items().len().saturating_mul(width))?;
            from_samples(samples.items(), width.div_ceil(8)).ok_or_else(damaged)?
        }
        None => unpacked(register.at("array/__value__").and_then(Value::as_text).ok_or_else(damaged)?, room)?,
    };
    let [sets @ .., shots, bytes] = &array.shape[..] else { return Err(damaged()) };
    if *bytes != width.div_ceil(8) || *shots == 0 || array.items.is_empty() {
        return Err(damaged());
    }
    room.take((array.items.len() / bytes).saturating_mul(width))?;
    let mut digits = Vec::new();
    for shot in array.items.chunks(*bytes) {
        digits.extend((0..width).rev().map(|bit| b'0' + (shot[bytes - 1 - bit / 8] >> (bit % 8) & 1)));
    }
    Ok(Bits { sets: sets.to_vec(), width, digits })
}

fn unpacked(text: &str, room: &mut Room) -> Result<npy::Array> {
    let packed = base64::engine::general_purpose::STANDARD.decode(text).map_err(|_| damaged())?;
    let bytes = decompress_to_vec_zlib_with_limit(&packed, room.bytes).map_err(|error| {
        if error.status == TINFLStatus::HasMoreOutput { Room::exceeded() } else { damaged() }
    })?;
    room.take(bytes.len())?;
    npy::read(&bytes)
}

fn from_samples(samples: &[Value], bytes: usize) -> Option<npy::Array> {
    let mut items = Vec::new();
    for sample in samples {
        let digits = sample.as_text()?.strip_prefix("0x")?;
        items.extend(shots::from_hex(&("0".repeat((2 * bytes).checked_sub(digits.len())?) + digits))?);
    }
    Some(npy::Array { shape: vec![samples.len(), bytes], items })
}

fn type_of(value: &Value) -> &str {
    value.get("__type__").and_then(Value::as_text).unwrap_or_default()
}

fn inner(value: &Value) -> &Value {
    value.get("__value__").filter(|inner| matches!(inner.kind, Kind::Map(_))).unwrap_or(value)
}

fn damaged() -> Error {
    Error::malformed(
        "an array of Qiskit's result is damaged: save it again, with `json.dump(result, file, cls=RuntimeEncoder)`",
    )
}
