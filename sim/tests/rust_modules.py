"""Finds which source files of a Rust crate use which, by following each path to the file that defines its item.

It reads names and not types, so a call of a method is no use of the file that holds the method.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

Names = tuple[str, ...]

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | \bb?r(\#*)".*?"\1 | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])'""", re.DOTALL | re.VERBOSE
)
VISIBILITY = r"(pub(?:\([^)]*\))?\s+)?"
TEST_ONLY = re.compile(r"#\[cfg\(test\)\](?:\s*#\[[^\]]*\])*\s*" + VISIBILITY + r"(?:mod\s+\w+\s*[;{]|use\b[^;]*;)")
MODULE = re.compile(r"\bmod\s+(\w+)\s*[;{]")
USE = re.compile(VISIBILITY + r"\buse\s+([^;]+);")
DEFINITION = re.compile(r"\b(?:fn|struct|enum|trait|type|const|static|macro_rules!)\s+(\w+)")
PATH = re.compile(r"(?<!\w)(?<!::)(?<![^.]\.)[A-Za-z_]\w*(?:::\w+)*")


@dataclass(eq=False)
class Module:
    file: Path
    parent: Module | None
    children: dict[str, Module] = field(default_factory=dict)
    imports: dict[str, Names] = field(default_factory=dict)
    globs: list[Names] = field(default_factory=list)
    defined: set[str] = field(default_factory=set)
    # The paths in its code and its private imports. To export an item again is not to use it.
    used: set[Names] = field(default_factory=set)


def cut(code: str, item: re.Match[str]) -> tuple[str, str | None]:
    """The code without an item, and the item's block if it has one."""
    if item[0].endswith(";"):
        return code[: item.start()] + code[item.end() :], None
    depth, end = 1, item.end()
    while depth:
        depth += {"{": 1, "}": -1}.get(code[end], 0)
        end += 1
    return code[: item.start()] + code[end:], code[item.end() : end - 1]


def leaves(tree: str) -> Iterator[tuple[str, Names]]:
    """Each name that a `use` brings in, and its path."""
    prefixes: list[Names] = [()]
    for text, mark in re.findall(r"([^{},]*)([{},]|$)", tree):
        path, _, alias = " ".join(text.split()).partition(" as ")
        names = prefixes[-1] + tuple(re.findall(r"\w+|\*", path))
        if mark == "{":
            prefixes.append(names)
        elif path:
            names = names[:-1] if path == "self" else names
            yield alias or names[-1], names
        if mark == "}":
            prefixes.pop()


def read(file: Path) -> str:
    code = COMMENT_OR_LITERAL.sub(" ", file.read_text(encoding="utf-8"))
    while item := TEST_ONLY.search(code):
        code, _ = cut(code, item)
    return code


def parse(code: str, file: Path, folder: Path, parent: Module | None) -> Module:
    """A module whose children lie in `folder`."""
    module = Module(file, parent)
    while item := MODULE.search(code):
        name = item[1]
        code, block = cut(code, item)
        if block is None:
            plain = folder / f"{name}.rs"
            source = plain if plain.exists() else folder / name / "mod.rs"
            module.children[name] = parse(read(source), source, folder / name, module)
        else:
            module.children[name] = parse(block, file, folder / name, module)
    for is_public, tree in USE.findall(code):
        for name, path in leaves(tree):
            if name == "*":
                module.globs.append(path[:-1])
                continue
            module.imports[name] = path
            if not is_public:
                module.used.add(path)
    code = USE.sub(" ", code)
    module.defined = set(DEFINITION.findall(code))
    module.used |= {tuple(path.split("::")) for path in PATH.findall(code)}
    return module


Seen = frozenset[tuple[Module, str]]


def look_up(module: Module, name: str, is_last: bool, seen: Seen) -> Module | Path | None:
    """The module that a name stands for, or the file that defines it, or None if it is not of this crate."""
    if name == "self":
        return module
    if name == "super":
        return module.parent
    if name == "crate":
        return look_up(module.parent, name, is_last, seen) if module.parent else module
    # A module may share its name with a function, which can only end a path.
    if name in module.children and not is_last:
        return module.children[name]
    if (module, name) in seen:
        return None
    seen |= {(module, name)}
    if name in module.imports:
        return resolve(module, module.imports[name], seen)
    if name in module.defined:
        return module.file
    if name in module.children:
        return module.children[name]
    for glob in module.globs:
        source = resolve(module, (*glob, "self"), seen)
        if isinstance(source, Module) and (found := look_up(source, name, is_last, seen)):
            return found
    return None


def resolve(module: Module, path: Names, seen: Seen = frozenset()) -> Module | Path | None:
    for index, name in enumerate(path):
        found = look_up(module, name, index == len(path) - 1, seen)
        if found is None and index > 0 and name not in module.imports:
            # Only a macro can have defined it there.
            return module.file
        if not isinstance(found, Module):
            return found
        module = found
    return module


def uses(root: Path) -> set[tuple[Path, Path]]:
    """Each file of the crate whose root file is `root`, with each other file that it uses. Unit tests are left out."""
    pairs = set()
    waiting = [parse(read(root), root, root.parent, None)]
    while waiting:
        module = waiting.pop()
        waiting += module.children.values()
        for path in module.used:
            found = resolve(module, path)
            if isinstance(found, Path) and found != module.file:
                pairs.add((module.file.relative_to(root.parent), found.relative_to(root.parent)))
    return pairs
