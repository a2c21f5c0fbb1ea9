"""Types, bounds and generics of rustdoc's JSON, written out as Rust."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from rustdoc import Json, variant


def angled(parts: Iterable[str]) -> str:
    return f"<{', '.join(parts)}>"


@dataclass(frozen=True)
class Syntax:
    # The path to the item with a number.
    name: Callable[[int], str]
    # What stands for `Self`.
    own_type: str = "Self"
    # What stands for a lifetime that is left out.
    elided: str = "'_"

    def lifetime(self, name: str | None) -> str:
        return self.elided if name in (None, "'_") else str(name)

    def type(self, tagged: Json) -> str:
        match variant(tagged):
            case "generic", "Self":
                return self.own_type
            case "generic" | "primitive", name:
                return str(name)
            case "resolved_path", path:
                return self.path(path)
            case "tuple", parts:
                return f"({''.join(self.type(part) + ', ' for part in parts)})"
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "borrowed_ref", borrow:
                mutable = "mut " if borrow["is_mutable"] else ""
                return f"&{self.lifetime(borrow['lifetime'])} {mutable}{self.type(borrow['type'])}"
            case "impl_trait", bounds:
                return f"(impl {self.bounds(bounds)})"
            case "dyn_trait", dynamic:
                parts = [self.path(part["trait"]) for part in dynamic["traits"]]
                lifetimes = [self.lifetime(dynamic["lifetime"])] if dynamic["lifetime"] else []
                return f"(dyn {' + '.join(parts + lifetimes)})"
            case "function_pointer", pointer:
                inputs = [kind for _, kind in pointer["sig"]["inputs"]]
                return "fn" + self.call(inputs, pointer["sig"]["output"])
            case "qualified_path", path:
                return f"<{self.type(path['self_type'])} as {self.path(path['trait'])}>::{path['name']}"
        raise ValueError(f"cannot write the type {tagged}")

    def call(self, inputs: list[Json], output: Json) -> str:
        """The signature of a closure, which has its own elided lifetimes."""
        inner = replace(self, elided="'_")
        return f"({', '.join(map(inner.type, inputs))}) -> {inner.type(output) if output else '()'}"

    def path(self, path: Json, more: Iterable[str] = ()) -> str:
        kind, given = variant(path["args"] or {"angle_bracketed": {"args": [], "constraints": []}})
        if kind == "parenthesized":
            return self.name(path["id"]) + self.call(given["inputs"], given["output"])
        parts = [*map(self.argument, given["args"]), *map(self.constraint, given["constraints"]), *more]
        return self.name(path["id"]) + (angled(parts) if parts else "")

    def argument(self, tagged: Json) -> str:
        kind, value = variant(tagged)
        if kind == "lifetime":
            return self.lifetime(value)
        return self.type(value) if kind == "type" else str(value["expr"])

    def constraint(self, constraint: Json) -> str:
        kind, value = variant(constraint["binding"])
        rule = f" = {self.argument(value)}" if kind == "equality" else f": {self.bounds(value)}"
        return str(constraint["name"]) + rule

    def bounds(self, bounds: list[Json]) -> str:
        written = []
        for kind, bound in map(variant, bounds):
            if kind == "trait_bound":
                written.append(("?" if bound["modifier"] == "maybe" else "") + self.path(bound["trait"]))
            elif kind == "outlives":
                written.append(self.lifetime(bound))
        return " + ".join(written)

    def parameters(self, generics: Json) -> list[str]:
        """The parameters with their bounds. Those that stand for an `impl Trait` are not written."""
        written = []
        for parameter in generics["params"]:
            name = parameter["name"]
            match variant(parameter["kind"]):
                case "lifetime", lifetime if name != "'_":
                    written.append(f"{name}: {' + '.join(lifetime['outlives'])}")
                case "type", kind if not kind["is_synthetic"]:
                    written.append(f"{name}: {self.bounds(kind['bounds'])}")
                case "const", constant:
                    written.append(f"const {name}: {self.type(constant['type'])}")
        return written

    def conditions(self, generics: Json) -> list[str]:
        predicates = [
            rule for kind, rule in map(variant, generics["where_predicates"]) if kind == "bound_predicate"
        ]
        return [f"{self.type(rule['type'])}: {self.bounds(rule['bounds'])}" for rule in predicates]


def names_of(parameters: list[str]) -> list[str]:
    return [parameter.removeprefix("const ").split(":")[0] for parameter in parameters]
