"""The public items of a library as rustdoc's JSON has them, across the crates that it re-exports."""

import json
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = Any
# Where an item is defined, as its crate, its modules and its name.
Origin = tuple[str, ...]


def variant(tagged: Json) -> tuple[str, Json]:
    """The name and the contents of a serialised Rust enum."""
    return (tagged, None) if isinstance(tagged, str) else next(iter(tagged.items()))


@dataclass(frozen=True)
class Item:
    """An item with its crate's document, which gives meaning to the numbers in it."""

    crate: Json
    data: Json

    @property
    def name(self) -> str:
        return str(self.data["name"])

    @property
    def kind(self) -> str:
        return variant(self.data["inner"])[0]

    @property
    def inner(self) -> Json:
        return variant(self.data["inner"])[1]

    @property
    def is_exhaustive(self) -> bool:
        return "non_exhaustive" not in self.data["attrs"]

    @property
    def is_hidden(self) -> bool:
        return {"other": "#[doc(hidden)]"} in self.data["attrs"]

    def members(self, numbers: list[int | None], hidden_too: bool = False) -> list["Item"]:
        """Those of these items that are public. Hidden ones serve the crates among themselves."""
        index = self.crate["index"]
        found = [Item(self.crate, index[str(number)]) for number in numbers if str(number) in index]
        return [item for item in found if hidden_too or not item.is_hidden]

    def origin(self, number: int) -> Origin:
        return tuple(self.crate["paths"][str(number)]["path"])


class Library:
    """The documents in a folder. The crate `root` is the one that programs depend on."""

    def __init__(self, folder: Path, root: str) -> None:
        self.items: dict[Origin, Item] = {}
        for file in sorted(folder.glob("*.json")):
            crate = json.loads(file.read_text())
            for number, summary in crate["paths"].items():
                if summary["crate_id"] == 0 and number in crate["index"]:
                    self.items[tuple(summary["path"])] = Item(crate, crate["index"][number])
        self.public = list(self.walk(root))
        # A type that a signature mentions may have a name only in its own crate.
        crates = [origin[0] for origin in self.items if len(origin) == 1]
        self.names: dict[Origin, str] = {}
        for path, origin in self.public + [found for crate in crates for found in self.walk(crate, True)]:
            self.names.setdefault(origin, path)

    def walk(self, root: str, hidden_too: bool = False) -> Iterator[tuple[str, Origin]]:
        """Each path that a program can write from this crate, the short ones first, and what it leads to."""
        modules = deque([(root, self.items[(root,)])])
        while modules:
            prefix, module = modules.popleft()
            for member in module.members(module.inner["items"], hidden_too):
                is_use = member.kind == "use"
                origin = member.origin(member.inner["id"] if is_use else member.data["id"])
                if is_use and member.inner["is_glob"]:
                    modules.append((prefix, self.items[origin]))
                    continue
                if origin in self.items and self.items[origin].is_hidden and not hidden_too:
                    continue
                path = f"{prefix}::{member.inner['name'] if is_use else member.name}"
                yield path, origin
                if origin in self.items and self.items[origin].kind == "module":
                    modules.append((path, self.items[origin]))

    def name(self, origin: Origin) -> str:
        """A path to an item. Other crates export theirs at the top, and the standard library one below."""
        if origin in self.items:
            return self.names[origin]
        if origin[0] in ("core", "alloc", "std"):
            return f"std::{origin[1]}::{origin[-1]}"
        return f"{origin[0].removesuffix('_core')}::{origin[-1]}"
