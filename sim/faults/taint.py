"""Proves that two versions of a core behave alike, without reasoning about their arithmetic.

The control logic of both stays exact. Each bit that depends on a sample becomes one flag, "may differ between the
two", and the same operation on the same operands gives the same result. ABC then shows that no flag reaches a valid
output, after one clock of reset from any two states. This settles a fault in a reset or an enable, where an exact
comparison of two pipelines of multipliers does not end.
"""

import itertools
import json
import sys
from pathlib import Path
from typing import Any

from .tools import run

# Yosys's JSON numbers each wire, and writes a constant as "0", "1" or "x".
Bit = int | str
Cell = dict[str, Any]

ABC_SECONDS = 60

NATIVE = {"aclk": "clk", "aresetn": "!rst", "s_axis_tuser": "in_mu"} | {
    f"{prefix}_axis_t{signal}": f"{side}_{signal}"
    for prefix, side in [("s", "in"), ("m", "out")]
    for signal in ["valid", "ready", "data"]
}


def miter(manifest: dict[str, Any]) -> str:
    """Both versions on the same inputs. `data_differs` is driven later."""
    signals = [(port, NATIVE.get(port["name"], port["name"])) for port in manifest["ports"]]
    inputs = [(port, name) for port, name in signals if port["direction"] == "input" and "rst" not in name]
    outputs = [(port, name) for port, name in signals if port["direction"] == "output"]
    text = "module miter (" + "".join(f"input [{port['bits'] - 1}:0] {name}, " for port, name in inputs)
    text += "input reset, input data_differs, output bad);\n"
    text += "reg started = 0; always @(posedge clk) started <= 1; wire rst = !started || reset;\n"
    for core in ["good", "faulty"]:
        text += "".join(f"(* keep *) wire [{port['bits'] - 1}:0] {core}_{name};\n" for port, name in outputs)
        wires = [f".{port['name']}({core + '_' if (port, name) in outputs else ''}{name})" for port, name in signals]
        text += f"{core} {core} ({', '.join(wires)});\n"
    handshakes = "".join(f"good_{name} != faulty_{name} || " for _, name in outputs if name != "out_data")
    # A native core with several clocks for a sample keeps its data between outputs.
    keeps = int(manifest["options"]["clocks_per_sample"] > 1 and manifest["options"]["interface"] == "native")
    text += "reg kept = 0; wire shows = good_out_valid || kept;\n"
    text += f"always @(posedge clk) kept <= {keeps} && shows && !rst;\n"
    return text + f"assign bad = started && ({handshakes}shows && data_differs);\nendmodule\n"


class Flags:
    """Adds the flags to the miter's netlist."""

    def __init__(self, module: dict[str, Any]) -> None:
        self.module = module
        self.clock: Bit = module["ports"]["clk"]["bits"][0]
        cells: list[Cell] = list(module["cells"].values())
        self.drivers = {bit: (cell, index) for cell in cells for index, bit in enumerate(result(cell))}
        named = [bit for net in module["netnames"].values() for bit in net["bits"] if isinstance(bit, int)]
        self.wires = itertools.count(max(named) + 1)
        self.known: dict[tuple[Bit, Bit], Bit] = {}
        self.data: set[Bit] = set(module["ports"]["in_data"]["bits"])
        while reached := [
            bit
            for cell in cells
            if self.data.intersection(operands(cell))
            for bit in result(cell)
            if bit not in self.data
        ]:
            self.data.update(reached)

    def add(self, kind: str, **connections: Bit) -> None:
        wired = {port: [bit] for port, bit in connections.items()}
        self.module["cells"][f"$flag{next(self.wires)}"] = {"type": kind, "connections": wired}

    def gate(self, kind: str, **inputs: Bit) -> Bit:
        output = next(self.wires)
        self.add(kind, Y=output, **inputs)
        return output

    def any_differ(self, good: list[Bit], faulty: list[Bit]) -> Bit:
        flag: Bit = "0"
        for pair in zip(good, faulty, strict=True):
            flag = self.gate("$_OR_", A=flag, B=self.differs(*pair))
        return flag

    def differs(self, good: Bit, faulty: Bit) -> Bit:
        if (good, faulty) not in self.known:
            self.known[good, faulty] = self.compare(good, faulty)
        return self.known[good, faulty]

    def choice(self, bit: Bit) -> tuple[Bit, Bit, Bit] | None:
        """The select and the two arms, if `bit` is data that the control logic picks."""
        cell, index = self.drivers.get(bit, ({"type": "input"}, 0))
        if bit not in self.data or cell["type"] != "$mux" or cell["connections"]["S"][0] in self.data:
            return None
        return cell["connections"]["S"][0], cell["connections"]["A"][index], cell["connections"]["B"][index]

    def compare(self, good: Bit, faulty: Bit) -> Bit:
        if "x" in (good, faulty):
            return "1"
        if good not in self.data and faulty not in self.data:
            return self.gate("$_XOR_", A=good, B=faulty)
        if good == faulty:
            return "0"
        if arms := self.choice(good):
            return self.gate("$_MUX_", S=arms[0], A=self.differs(arms[1], faulty), B=self.differs(arms[2], faulty))
        if arms := self.choice(faulty):
            return self.gate("$_MUX_", S=arms[0], A=self.differs(good, arms[1]), B=self.differs(good, arms[2]))
        if good not in self.drivers or faulty not in self.drivers:
            return "1"
        (a, index_a), (b, index_b) = self.drivers[good], self.drivers[faulty]
        if a["type"] == b["type"] == "$dff":
            # With no initial value, the flag may start set.
            stored = self.known[good, faulty] = next(self.wires)
            next_flag = self.differs(a["connections"]["D"][index_a], b["connections"]["D"][index_b])
            self.add("$_DFF_P_", C=self.clock, D=next_flag, Q=stored)
            return stored
        if (a["type"], a["parameters"], index_a) != (b["type"], b["parameters"], index_b):
            return "1"
        # All bits of a result share the flag of its first.
        if index_a > 0:
            return self.differs(result(a)[0], result(b)[0])
        flag = self.any_differ(operands(a), operands(b))
        if a["type"] == "$mul":
            # Nothing gets through a product with a mu of zero, which is a rate converter's first.
            for port in "AB":
                factors = a["connections"][port] + b["connections"][port]
                if self.data.isdisjoint(factors):
                    flag = self.gate("$_AND_", A=flag, B=self.any_differ(factors, ["0"] * len(factors)))
        return flag


def result(cell: Cell) -> list[Bit]:
    return bits(cell, "output")


def operands(cell: Cell) -> list[Bit]:
    return bits(cell, "input")


def bits(cell: Cell, direction: str) -> list[Bit]:
    ports = sorted(port for port, way in cell["port_directions"].items() if way == direction)
    return [bit for port in ports for bit in cell["connections"][port]]


def yosys(folder: Path, script: str) -> None:
    run(folder, "yosys", "-q", "-p", script).check_returncode()


def proves_alike(folder: Path, good: str, faulty: str) -> bool:
    """Takes the Verilog of both versions of the core in `folder`. False means only that there is no proof."""
    (folder / "miter.v").write_text(miter(json.loads((folder / "core.json").read_text())))
    script = ""
    for name, text in [("good", good), ("faulty", faulty)]:
        (folder / f"{name}.v").write_text(text)
        script += f"read_verilog {name}.v; rename core {name}; "
    script += "proc; setattr -unset init; read_verilog miter.v; hierarchy -check -top miter; proc; flatten; "
    script += "memory_collect; memory_map; pmuxtree; opt_clean; dffunmap; "
    # The flags have one clock, so a register on any other is refused.
    script += "select -assert-none t:$dff w:clk %co1:+[CLK] %d t:$dff r:CLK_POLARITY<1 %i; "
    yosys(folder, script + "write_json miter.json")

    design = json.loads((folder / "miter.json").read_text())
    module = design["modules"]["miter"]
    # A flag asks for those of its operands, all the way back through the pipeline.
    sys.setrecursionlimit(100_000)
    flags = Flags(module)
    differs = flags.any_differ(*(module["netnames"][f"{core}_out_data"]["bits"] for core in ["good", "faulty"]))
    flags.add("$_BUF_", A=differs, Y=module["ports"].pop("data_differs")["bits"][0])
    (folder / "miter.json").write_text(json.dumps(design))

    script = "read_json miter.json; setattr -unset keep; opt_clean -purge; techmap; setundef -undriven -anyseq; "
    yosys(folder, script + "aigmap; opt_clean -purge; write_aiger -zinit miter.aig")
    checker = f"read miter.aig; scleanup; scorr; pdr -T {ABC_SECONDS}"
    return "Property proved" in run(folder, "yosys-abc", "-c", checker).stdout
