"""Keeps the manual true. Each page runs from top to bottom in an empty folder, steered by its code fences:

```sh                  runs in bash, and must succeed
```sh not-run          installs or builds, so it is left out
```LANGUAGE file=NAME  is saved as NAME, for the commands below it
```text output         is what the commands above it printed
```text timing=FOLDER  is a timing diagram of the core in FOLDER (see timing.py)

With INSTA_UPDATE=always, each output in a page is replaced by what was printed.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import timing

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^```(\w*) *([\w-]*)=?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def fences(page):
    """The language, tag, tag's value and body of each code block."""
    return FENCE.findall(page.read_text(encoding="utf-8"))


def replace_body(page, index, body):
    text = page.read_text(encoding="utf-8")
    start, end = list(FENCE.finditer(text))[index].span(4)
    page.write_text(text[:start] + body + text[end:], encoding="utf-8")


def has_commands(page):
    return any((language, tag) == ("sh", "") for language, tag, _, _ in fences(page))


@pytest.mark.parametrize("page", list(filter(has_commands, PAGES)), ids=lambda page: page.name)
def test_the_examples_of_a_page_work(binary, tmp_path, tmp_path_factory, page):
    tools = tmp_path_factory.mktemp("bin")
    (tools / "fdgen").symlink_to(binary)
    path = os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "FDGEN_SOURCE": str(ROOT)}
    printed = None
    for index, (language, tag, value, body) in enumerate(fences(page)):
        if tag == "file":
            (tmp_path / value).write_text(body, encoding="utf-8")
        elif tag == "output" and os.environ.get("INSTA_UPDATE") == "always":
            replace_body(page, index, printed)
        elif tag == "output":
            assert printed == body
        elif tag == "timing":
            drawn = timing.parse(body)
            for port, seen in timing.simulate(tmp_path / value, drawn).items():
                shown = [None if cell is None else level for cell, level in zip(drawn[port], seen, strict=True)]
                assert shown == drawn[port], f"{port} in the diagram of {value}"
        elif tag:
            assert tag == "not-run", f"unknown tag on a code fence: {tag}"
        elif language == "sh":
            command = ["bash", "-euo", "pipefail", "-c", body]
            done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
            assert done.returncode == 0, body + done.stdout + done.stderr
            printed = done.stdout


def test_links_lead_to_files():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert [link for link in links if not link.exists()] == []
    assert set(PAGES[1:]) <= {link.resolve() for link in links}, "every page should be linked to"


@pytest.mark.parametrize("command", ["", "explore", "verify", "run", "synth"])
def test_the_reference_names_every_option(binary, command):
    usage = subprocess.check_output([binary, *command.split(), "--help"], text=True)
    options = set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", usage, re.MULTILINE))
    documented = set(re.findall(r"--[\w-]+", (ROOT / "docs/options.md").read_text(encoding="utf-8")))
    assert options - documented <= {"--help", "--version"}
    assert len(options) > 2
