"""Writes a Rust program that uses everything public in a release, from that release's rustdoc JSON.

    api.py FOLDER >program.rs

The compiler then decides whether today's library still serves that program. So an item may move to another crate
or become an alias, and what fails is what would fail for a user: a missing name, another signature, a field or a
variant added to a type that was exhaustive, a lost trait, or a new method that a trait's implementers must write.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from rustdoc import Item, Json, Library, Origin, variant
from syntax import Syntax, angled, names_of

# Stable Rust cannot name these.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}
# Names for the lifetimes that a method's `self` and an `impl` leave out.
OF_SELF, OF_IMPL, STATIC = "'this", "'any", "'static"
NO_GENERICS: Json = {"params": [], "where_predicates": []}


def declared(parameters: list[str]) -> str:
    return angled(sorted(parameters, key=lambda parameter: not parameter.startswith("'")))


def call_of(function: Item, path: str, syntax: Syntax, outer: Json = NO_GENERICS) -> str:
    """A function of the same signature that calls this one. `outer` are the generics of its `impl`."""
    generics, signature = function.inner["generics"], function.inner["sig"]
    inputs = signature["inputs"]
    borrows_self = bool(inputs) and inputs[0][0] == "self" and variant(inputs[0][1])[0] == "borrowed_ref"
    of_self = replace(syntax, elided=OF_SELF) if borrows_self else syntax
    types = [(of_self if name == "self" else syntax).type(kind) for name, kind in inputs]
    output = of_self.type(signature["output"]) if signature["output"] else "()"
    own = syntax.parameters(generics)
    explicit = angled(name for name in names_of(own) if not name.startswith("'"))
    return (
        f"{'const ' if function.inner['header']['is_const'] else ''}fn {function.name}"
        f"{declared([OF_SELF, OF_IMPL, *syntax.parameters(outer), *own])}"
        f"({', '.join(f'a{index}: {kind}' for index, kind in enumerate(types))}) -> {output} "
        f"where {', '.join(syntax.conditions(outer) + syntax.conditions(generics))} "
        f"{{ {path}::{explicit}({', '.join(f'a{index}' for index in range(len(types)))}) }}"
    )


def arm_of(shape: Item, path: str, syntax: Syntax) -> str:
    """A match arm for a struct or a variant, which names its fields and their types."""
    kind, listed = variant(shape.inner["kind"])
    numbers = listed if kind == "tuple" else listed["fields"] if listed else []
    fields = shape.members(numbers)
    has_private = len(fields) < len(numbers) or (isinstance(listed, dict) and listed["has_stripped_fields"])
    is_open = has_private or not shape.is_exhaustive
    bindings = "".join(f"{field.name}: f_{field.name}, " for field in fields) + (".." if is_open else "")
    checks = "".join(
        f"same::<{syntax.type(field.inner)}>(PhantomData, type_of(f_{field.name})); " for field in fields
    )
    return f"{path} {{ {bindings} }} => {{ {checks}}}"


def match_of(item: Item, path: str, syntax: Syntax) -> str:
    parameters = syntax.parameters(item.inner["generics"])
    syntax = replace(syntax, own_type=path + angled(names_of(parameters)))
    if item.kind == "struct":
        arms = [arm_of(item, path, syntax)]
    else:
        cases = item.members(item.inner["variants"])
        arms = [arm_of(case, f"{path}::{case.name}", syntax) for case in cases]
        arms += [] if item.is_exhaustive and len(cases) == len(item.inner["variants"]) else ["_ => {}"]
    return f"fn take_apart{declared(parameters)}(value: &{syntax.own_type}) {{ match value {{ {' '.join(arms)} }} }}"


def uses_of_impl(block: Item, syntax: Syntax) -> Iterator[str]:
    trait, generics, members = (
        block.inner["trait"],
        block.inner["generics"],
        block.members(block.inner["items"]),
    )
    if block.inner["blanket_impl"] or block.inner["is_negative"]:
        return
    if trait and block.origin(trait["id"])[-1] in UNSTABLE_TRAITS:
        return
    header = replace(syntax, elided=OF_IMPL)
    own_type = header.type(block.inner["for"])
    syntax, header = replace(syntax, own_type=own_type), replace(header, own_type=own_type)
    if trait:
        types = [
            f"{member.name} = {header.type(member.inner['type'])}"
            for member in members
            if member.kind == "assoc_type"
        ]
        parameters = sorted(
            [OF_IMPL, *header.parameters(generics)], key=lambda name: not name.startswith("'")
        )
        has, conditions = "Has" + angled(names_of(parameters)), ", ".join(header.conditions(generics))
        yield (
            f"trait Has{angled(parameters)}: Sized + {header.path(trait, types)} where {conditions} {{}} "
            f"impl{angled(parameters)} {has} for {own_type} where {conditions} {{}}"
        )
        return
    for member in members:
        path = f"<{own_type}>::{member.name}"
        if member.kind == "function":
            yield call_of(member, path, syntax, generics)
        else:
            kind = replace(header, elided=STATIC).type(member.inner["type"])
            yield f"fn constant{declared([OF_IMPL, *header.parameters(generics)])}() -> {kind} {{ {path} }}"


def uses_of_trait(trait: Item, path: str, syntax: Syntax) -> Iterator[str]:
    """An implementer that writes the methods that it must, one that writes all, and a caller."""
    methods = trait.members(trait.inner["items"])

    def written(method: Item) -> str:
        signature = method.inner["sig"]
        inputs = (
            f"{'self' if name == 'self' else '_'}: {syntax.type(kind)}" for name, kind in signature["inputs"]
        )
        output = syntax.type(signature["output"]) if signature["output"] else "()"
        parameters = declared(syntax.parameters(method.inner["generics"]))
        return f"fn {method.name}{parameters}({', '.join(inputs)}) -> {output} {{ loop {{}} }}"

    for chosen in ([method for method in methods if not method.inner["has_body"]], methods):
        yield f"struct Own; impl {path} for Own {{ {' '.join(map(written, chosen))} }}"
    if trait.inner["is_dyn_compatible"]:
        yield f"fn erased(_: &dyn {path}) {{}}"


def uses_of(item: Item, path: str, syntax: Syntax) -> Iterator[str]:
    if item.kind == "function":
        yield call_of(item, path, syntax)
    elif item.kind == "constant":
        yield f"const VALUE: {replace(syntax, elided=STATIC).type(item.inner['type'])} = {path};"
    elif item.kind == "static":
        yield f"static VALUE: &{replace(syntax, elided=STATIC).type(item.inner['type'])} = &{path};"
    elif item.kind == "type_alias":
        parameters = syntax.parameters(item.inner["generics"])
        alias = path + angled(names_of(parameters))
        yield f"fn alias{declared(parameters)}(value: {alias}) -> {syntax.type(item.inner['type'])} {{ value }}"
    elif item.kind == "trait":
        yield from uses_of_trait(item, path, syntax)
    elif item.kind in ("struct", "enum"):
        yield match_of(item, path, syntax)
        for block in item.members(item.inner["impls"]):
            yield from uses_of_impl(block, syntax)
    elif item.kind not in ("module", "proc_macro", "macro"):
        raise ValueError(f"cannot use {path}, which is a {item.kind}")


def program(library: Library) -> Iterator[str]:
    """One use to a line, so that an error of the compiler shows which promise is broken."""
    yield "#![allow(warnings)]\n#![deny(deprecated)]\nuse std::marker::PhantomData;"
    yield "fn type_of<T>(_: &T) -> PhantomData<T> { PhantomData }\nfn same<T>(_: PhantomData<T>, _: PhantomData<T>) {}"
    wanted: list[tuple[str, Origin]] = list(library.public)
    seen = {origin for _, origin in wanted}

    def name(within: Item, number: int) -> str:
        """A type that a signature mentions is public too, even where `bellspec` gives it no name."""
        mentioned = within.origin(number)
        if mentioned in library.items and mentioned not in seen:
            seen.add(mentioned)
            wanted.append((library.name(mentioned), mentioned))
        return library.name(mentioned)

    for path, origin in wanted:
        yield f"const _: () = {{ use {path} as Named; }};"
        if item := library.items.get(origin):
            yield from (
                f"const _: () = {{ {use} }};" for use in uses_of(item, path, Syntax(partial(name, item)))
            )


if __name__ == "__main__":
    print("\n".join(program(Library(Path(sys.argv[1]), "bellspec"))))
