"""Runs the outside tools."""

import subprocess
from pathlib import Path


def run(folder: Path, *command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False, timeout=1800)


def as_verilog(folder: Path, source: str, extension: str) -> str:
    """A core's Verilog, or its VHDL as GHDL synthesizes it."""
    if extension == "v":
        return source
    # GHDL 2.0 crashes on an attribute of an input port.
    lines = [line for line in source.splitlines() if not line.lstrip().startswith("attribute X_")]
    (folder / "plain.vhd").write_text("\n".join(lines))
    done = run(folder, "ghdl", "--synth", "--out=verilog", "plain.vhd", "-e", "core")
    done.check_returncode()
    return done.stdout
