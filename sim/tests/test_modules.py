"""No modules of a crate use each other in a circle: neither files, nor the files and folders that share a folder."""

import re
from collections import defaultdict
from pathlib import Path

import pytest
from rust_modules import uses

ROOT = Path(__file__).resolve().parents[2]


def crate_roots():
    listed = re.search(r"^members = \[(.*?)\]", (ROOT / "Cargo.toml").read_text(), re.MULTILINE | re.DOTALL)
    members = re.findall(r'"(.*?)"', listed[1])
    crates = [crate for member in members for crate in sorted(ROOT.glob(member))]
    patterns = ["lib.rs", "main.rs", "bin/*.rs", "bin/*/main.rs"]
    return [root for crate in crates for pattern in patterns for root in sorted((crate / "src").glob(pattern))]


def siblings(user, used):
    """The two entries of one folder that are or hold these files. Any circle of files is a circle of such entries."""
    depth = next(index for index, (a, b) in enumerate(zip(user.parts, used.parts, strict=False)) if a != b)
    return Path(*user.parts[: depth + 1]), Path(*used.parts[: depth + 1])


def circles(root):
    """Each use that lies on a circle, as `user -> used`."""
    pairs = uses(root)
    graph = defaultdict(set)
    for pair in pairs:
        user, used = siblings(*pair)
        graph[user].add(used)

    def is_on_circle(pair):
        user, used = siblings(*pair)
        reached, waiting = set(), [used]
        while waiting:
            new = graph[waiting.pop()] - reached
            reached |= new
            waiting += new
        return user in reached

    return sorted(f"{user.as_posix()} -> {used.as_posix()}" for user, used in filter(is_on_circle, pairs))


@pytest.mark.parametrize("root", crate_roots(), ids=lambda root: root.relative_to(ROOT).as_posix())
def test_no_modules_use_each_other_in_a_circle(root):
    found = circles(root)
    assert not found, "move what both sides need into a module of its own:\n" + "\n".join(found)


def test_the_workspace_is_read_through_its_exports():
    root = ROOT / "crates/fdgen-ir/src/lib.rs"
    assert {root, ROOT / "templates/src/lib.rs"} <= set(crate_roots())
    assert (Path("interface.rs"), Path("netlist/port.rs")) in uses(root)


# `a/one.rs` uses `b/one.rs`, which the crate's root exports.
SOUND = {
    "lib.rs": "mod a; mod b; mod c; pub use b::B;",
    "a/mod.rs": "mod one; pub mod two; pub use one::{A, make as build}; pub use two::*;",
    "a/one.rs": "use crate::B; pub struct A(B); pub fn make() {}",
    "a/two.rs": "pub struct Two;",
    "b/mod.rs": "mod one; pub use self::one::B;",
    "b/one.rs": "pub struct B;",
    "c.rs": "use crate::a::A; pub struct C(A);",
}


def planted(folder, additions):
    for name, text in SOUND.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(f"{text}\n{additions.get(name, '')}")
    return circles(folder / "lib.rs")


@pytest.mark.parametrize(
    ("code", "used"),
    [
        ("use crate::a::A;", "a/one.rs"),
        ("use super::super::{a::{self, build as other}};", "a/one.rs"),
        ("fn f() { crate::a::build() }", "a/one.rs"),
        ("use crate::a::{self}; fn f<'a>(c: &'a char) { '\"'; 0..a::build(); \"\"; }", "a/one.rs"),
        ("use crate::a::*; fn f(_: A) {}", "a/one.rs"),
        ("mod inner { use crate::a::A; }", "a/one.rs"),
        # No two files are in a circle here, but their folders are.
        ("use crate::a::Two;", "a/two.rs"),
    ],
)
def test_a_planted_circle_is_found(tmp_path, code, used):
    assert planted(tmp_path, {"b/one.rs": code}) == ["a/one.rs -> b/one.rs", f"b/one.rs -> {used}"]


def test_a_longer_circle_is_found(tmp_path):
    found = planted(tmp_path, {"b/one.rs": "use crate::c::C;"})
    assert found == ["a/one.rs -> b/one.rs", "b/one.rs -> c.rs", "c.rs -> a/one.rs"]


@pytest.mark.parametrize("code", ["one::make()", "build()"])
def test_a_parent_may_not_both_serve_and_use_a_child(tmp_path, code):
    found = planted(tmp_path, {"a/mod.rs": f"fn shared() {{ {code} }}", "a/one.rs": "use super::shared;"})
    assert found == ["a/mod.rs -> a/one.rs", "a/one.rs -> a/mod.rs"]


@pytest.mark.parametrize(
    "code",
    [
        "",
        "/// [`crate::a::A`]",
        'const TEXT: &str = r#"" crate::a::A "#;',
        "#[cfg(test)] mod tests { fn f() {} use crate::a::A; }",
        "#[cfg(test)] mod tests;",
    ],
)
def test_exports_comments_and_unit_tests_make_no_circle(tmp_path, code):
    assert planted(tmp_path, {"b/one.rs": code}) == []
