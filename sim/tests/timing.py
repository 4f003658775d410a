"""Replays a timing diagram of the manual in Icarus Verilog.

A diagram has a row for each port and a column for each clock, from the first clock after reset. A cell is a level
(low or high), a number, `.` for no value, or a name such as x0 for a word whose value does not matter.
"""

import json
import subprocess

LEVELS = {"_": 0, "‾": 1}


def parse(diagram):
    """Each row's cells: a number, or None where the value does not matter. The first row numbers the clocks."""
    header, *rows = diagram.splitlines()
    start, clocks = header.index("0"), len(header.split()) - 1
    width = header.index("1") - start

    def cell(row, clock):
        text = row[start + clock * width :][:width].strip()
        return LEVELS.get(text[0], int(text, 0) if text[0].isdigit() else None)

    return {row.split()[0]: [cell(row, clock) for clock in range(clocks)] for row in rows}


def simulate(core, rows):
    """Drives the inputs in `rows`. Returns what each output shows before each rising edge, with None for unknown."""
    [manifest] = [json.loads(path.read_text()) for path in core.glob("*.json")]
    name, (clock, reset, *ports) = manifest["name"], manifest["ports"]
    clock, reset = clock["name"], reset["name"]
    inputs = [port["name"] for port in ports if port["direction"] == "input"]
    outputs = [port["name"] for port in ports if port["direction"] == "output"]
    assert set(rows) == {*inputs, *outputs}, "a diagram shows every port but the clock and the reset"

    tick = f"{clock} = 1; #1 {clock} = 0;"
    lines = [
        "module diagram;",
        f"reg {clock} = 0, {reset} = {int(reset == 'rst')};",
        *(f"{'reg' if port['name'] in inputs else 'wire'} [{port['bits'] - 1}:0] {port['name']};" for port in ports),
        f"{name} core (.*);",
        f"initial begin #1 {tick} {reset} = !{reset};",
    ]
    for values in zip(*(rows[port] for port in inputs), strict=True):
        lines += [f"{port} = 'd{value or 0};" for port, value in zip(inputs, values, strict=True)]
        lines.append(f'#1 $display("{" %0d" * len(outputs)}", {", ".join(outputs)}); {tick}')
    (core / "diagram.sv").write_text("\n".join([*lines, "end", "endmodule"]))
    subprocess.run(["iverilog", "-g2012", "-o", "diagram.vvp", "diagram.sv", f"{name}.v"], cwd=core, check=True)
    log = subprocess.check_output(["vvp", "diagram.vvp"], cwd=core, text=True).split()
    values = [int(word) if word.isdigit() else None for word in log]
    return {port: values[index :: len(outputs)] for index, port in enumerate(outputs)}
