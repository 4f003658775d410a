"""Whole converters, measured with tones and set beside SciPy's `upfirdn`, through the model and through the HDL."""

import json
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from pathlib import Path
from random import Random

import numpy as np
import pytest

from sim.fuzz import stages, tones

CONVERTERS = {
    "radio": "--rate-in 61.44M --rate-out 10M --bandwidth 0.4 --rejection 80 --clock 122.88M --lang vhdl",
    "audio": "--rate-in 44.1k --rate-out 48k --bandwidth 18k --rejection 90 --ripple 0.02 --width 20 --clock 500k",
    "no folding": "--ratio 1/6 --bandwidth 0.3 --stopband 0.5 --rejection 60 --width 14 --out-width 16 --headroom 1",
    "parallel": "--rate-in 30M --rate-out 70M --bandwidth 0.25 --rejection 55 --width 14 --clock 25M --lang vhdl",
}
# A tone and its mirror together stay below full scale.
LEVEL = 0.7
RECORD = 2048
# The most that rounding adds to one line of such a record, in output LSBs. Its noise alone gives about 0.07.
ROUNDING = 0.15


@dataclass
class Converter:
    binary: Path
    folder: Path
    manifest: dict
    chain: stages.Chain

    def run(self, columns, *flags):
        """Passes each column through the core as a channel of its own."""
        np.savetxt(self.folder / "in.txt", columns, fmt="%d")
        command = [self.binary, "run", "core.json", "in.txt", "-o", "out.txt", *flags]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return np.array([row.split() for row in (self.folder / "out.txt").read_text().splitlines()], dtype=float)

    def readings(self, frequencies, record, *flags):
        """What became of each tone, and the output's LSBs in a tone."""
        amplitude = LEVEL * 2 ** (self.chain.options["width"] - 1)
        columns = np.column_stack([tones.tone(self.chain, frequency, record) for frequency in frequencies])
        size = amplitude * self.chain.scale
        outputs = self.run(np.round(amplitude * columns), *flags).T / size
        return [tones.read(self.chain, *pair) for pair in zip(frequencies, outputs, strict=True)], size


@pytest.fixture(scope="module", params=CONVERTERS)
def converter(request, binary, tmp_path_factory):
    folder = tmp_path_factory.mktemp("converter")
    command = [binary, *CONVERTERS[request.param].split(), "--name", "core", "-o", folder]
    subprocess.run(command, check=True)
    manifest = json.loads((folder / "core.json").read_text())
    return Converter(binary, folder, manifest, stages.Chain(manifest))


def noise(chain, samples, share=1.0):
    top = int(share * 2 ** (chain.options["width"] - 1))
    return np.random.default_rng(1).integers(-top, top, chain.inputs_for(samples)).astype(float)


def test_tones_keep_their_level_and_delay_and_bring_no_other_line(converter):
    chain = converter.chain
    frequencies = tones.telling_tones(chain, Random(1), 10)
    readings, size = converter.readings(frequencies, RECORD)
    # The input's rounding comes through too.
    allowance = ROUNDING * max(1, chain.scale) / size
    faults = [tones.broken_promise(chain, *pair, allowance) for pair in zip(frequencies, readings, strict=True)]
    assert [fault for fault in faults if fault] == []

    worst = max(reading.strongest_other_line for reading in readings)
    stated = converter.manifest["response"]["rejection_db"]
    print(f"measured {-tones.decibels(worst):.1f} dB, stated {stated} dB")
    assert 10 ** (-(stated + 6) / 20) < worst <= 10 ** (-stated / 20) + allowance


def test_overload_and_noise_follow_upfirdn(converter):
    chain = converter.chain
    loud, quiet = stages.overload(chain), noise(chain, 3000, share=0.25)
    x = np.concatenate([loud, noise(chain, 500), quiet])
    assert np.abs(chain.exact(loud)).max() > 1.2 * 2 ** (chain.options["width"] - 1), "it should overload"

    y, wanted = converter.run(x)[:, 0], chain.outputs(x)
    assert y.shape == wanted.shape
    errors = y - wanted
    mean = errors[-int(len(quiet) * chain.ratio) :].mean()
    print(f"worst error {np.abs(errors).max():.3f} LSB of {converter.manifest['error_bound']}, mean {mean:.3f}")
    assert np.abs(errors).max() <= converter.manifest["error_bound"] <= 1
    assert abs(mean) < 0.1


def test_any_count_of_inputs_gives_the_count_of_the_stages(converter):
    chain = converter.chain
    ratios = [Fraction(each.get("ratio") or f"{each['up']}/{each['down']}") for each in converter.manifest["stages"]]
    assert prod(ratios) == chain.ratio
    for count in [1, 2, 3, 7, 24, 25, 147, 769]:
        assert len(converter.run(np.ones(count))) == len(chain.exact(np.ones(count))), count


def test_the_hdl_follows_upfirdn_and_equals_the_model(converter):
    chain = converter.chain
    simulator = {"verilog": "icarus", "vhdl": "ghdl"}[chain.options["lang"][0]]
    x = np.concatenate([stages.overload(chain), noise(chain, 41)])
    y = converter.run(x, "--sim", simulator)
    assert np.array_equal(y, converter.run(x))
    assert np.abs(y[:, 0] - chain.outputs(x)).max() < 1


@pytest.mark.parametrize("converter", ["no folding"], indirect=True)
def test_the_hdl_passes_one_tone_and_stops_another(converter):
    frequencies = [0.297 / 6, 0.503 / 6]
    readings, size = converter.readings(frequencies, 512, "--sim", "icarus")
    for frequency, reading in zip(frequencies, readings, strict=True):
        assert (
            tones.broken_promise(converter.chain, frequency, reading, 2 * ROUNDING * converter.chain.scale / size) == ""
        )


def test_the_analyser_convicts_a_wrong_gain_a_wrong_delay_and_a_stray_line(converter):
    chain = converter.chain
    frequency = 0.7 * chain.passband
    y = chain.exact(tones.tone(chain, frequency, 512))
    stray = 10 ** ((7 - chain.options["rejection"]) / 20) * np.cos(3.0 * np.arange(len(y)))

    def verdict(output):
        return tones.broken_promise(chain, frequency, tones.read(chain, frequency, output), 1e-10)

    assert verdict(y) == ""
    assert "has a gain" in verdict(y * 10 ** (-2.1 * chain.options["ripple"] / 20))
    assert "is delayed" in verdict(np.append(0, y))
    assert "has a line" in verdict(y + stray)
