"""The results of Qiskit and Cirq, in the forms in which those libraries save them. The reader knows these forms.

Neither library is imported here. If a result of one exists, it has been imported already.
"""

import base64
import io
import json
import sys
import zlib
from typing import Any


def saved(value: Any) -> str | None:
    """A result as JSON, or None if the value is none."""
    if is_instance(value, "cirq", "Result"):
        return str(sys.modules["cirq"].to_json(value, indent=None))
    if is_instance(value, "qiskit.result", "Result"):
        return json.dumps(value.to_dict(), default=str)
    encoded = _encoded(value)
    return None if encoded is None else json.dumps(encoded)


def is_instance(value: object, module: str, name: str) -> bool:
    """Whether a value is of a class that need not be installed."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _encoded(value: Any) -> dict[str, Any] | None:
    """A sampler's result or a part of it, as `RuntimeEncoder` of qiskit-ibm-runtime writes it."""
    kinds = ("PrimitiveResult", "PubResult", "DataBin", "BitArray")
    kind = next((kind for kind in kinds if is_instance(value, "qiskit.primitives", kind)), None)
    fields: dict[str, Any]
    if kind == "PrimitiveResult":
        fields = {"pub_results": [_encoded(result) for result in value]}
    elif kind == "PubResult":
        own = value.metadata.get("circuit_metadata") or {}
        labels = json.loads(json.dumps(own, default=str, skipkeys=True))
        fields = {"data": _encoded(value.data), "metadata": {"circuit_metadata": labels}}
    elif kind == "DataBin":
        fields = {"fields": {name: _encoded(register) for name, register in value.items()}}
    elif kind == "BitArray":
        file = io.BytesIO()
        sys.modules["numpy"].save(file, value.array, allow_pickle=False)
        packed = base64.b64encode(zlib.compress(file.getvalue(), 1)).decode()
        fields = {"array": {"__type__": "ndarray", "__value__": packed}, "num_bits": value.num_bits}
    else:
        return None
    return {"__type__": kind, "__value__": fields}
