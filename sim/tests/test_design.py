"""Designed, compensated and explored cores meet their figures, by quadrature and by tones through the HDL."""

import json
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from numpy.polynomial import legendre, polynomial
from scipy.signal import get_window

# The optimum of each design with unrounded coefficients, in dB below the tone.
OPTIMA = [
    ("max-rejection", 4, 3, 0.125, 89.0),
    ("max-rejection", 4, 3, 0.25, 65.9),
    ("max-rejection", 6, 5, 0.25, 113.6),
    ("minimax", 4, 3, 0.125, 57.5),
    ("minimax", 8, 4, 0.25, 66.4),
    ("minimax", 24, 5, 0.4, 72.9),
]
SAMPLES = 4096
SETTLING = 64


def decibels(ratio):
    return 20 * np.log10(ratio)


def against_ideal(manifest, frequencies, mus):
    """What the weights do to each tone at each mu, over what an exact delay would."""
    matrix = np.array([[float(Fraction(entry)) for entry in row] for row in manifest["matrix"]])
    taps = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(manifest["taps"]) - manifest["base_delay"]))
    return taps @ polynomial.polyval(mus, matrix) * np.exp(2j * np.pi * np.outer(frequencies, mus))


def gain(manifest, frequencies):
    nodes, weights = legendre.leggauss(100)
    return abs(against_ideal(manifest, frequencies, (nodes + 1) / 2) @ weights / 2)


def figures(manifest, band):
    tones = np.linspace(0, band, 1000)
    own = gain(manifest, tones)
    image = max(max(gain(manifest, k + side * tones) / own) for k in range(1, 21) for side in (-1, 1))
    return {
        "image_rejection_db": -decibels(image),
        "delay_error_db": decibels(abs(against_ideal(manifest, tones, np.linspace(0, 1, 201)) - 1).max()),
        "flatness_db": max(abs(decibels(own))),
        "droop_db": -decibels(own[-1]),
    }


def spectrum(samples):
    return abs(np.fft.rfft(samples[SETTLING:][:SAMPLES] * get_window(("kaiser", 16), SAMPLES), 8 * SAMPLES))


def sfdr(samples):
    levels = spectrum(samples)
    peak = levels.argmax()
    return decibels(levels[peak] / levels[abs(np.arange(len(levels)) - peak) > 64].max())


@pytest.fixture
def play(fdgen, tmp_path):
    """Passes cosines at these phases, in cycles, through a core's Verilog."""

    def run(core, phases, *options):
        np.savetxt(tmp_path / "tone.txt", np.round(29_000 * np.cos(2 * np.pi * phases)), fmt="%d")
        fdgen("run", core, "tone.txt", "-o", "out.txt", "--sim", "icarus", *options)
        return np.loadtxt(tmp_path / "out.txt")

    return run


@pytest.fixture
def explore(binary, tmp_path):
    """Explores into the folder `found`, and returns the front and the manifest."""

    def run(options):
        command = [binary, "explore", *options.split(), "--json", "--name", "core", "-o", "found"]
        front = json.loads(subprocess.check_output(command, cwd=tmp_path))
        return front, json.loads((tmp_path / "found/core.json").read_text())

    return run


@pytest.mark.parametrize("case", OPTIMA, ids=str)
def test_a_design_is_near_its_optimum(generate, case):
    kernel, taps, order, band, optimum = case
    _, manifest = generate("core", f"--kernel {kernel} --taps {taps} --order {order} --bandwidth {band}")
    found = figures(manifest, band)
    reached = -found["delay_error_db"] if kernel == "minimax" else found["image_rejection_db"]
    print(f"{reached:.2f} dB of {optimum}")
    assert reached > optimum - 0.6
    assert sum(Fraction(entry) / (power + 1) for power, row in enumerate(manifest["matrix"]) for entry in row) == 1
    assert {key: manifest["response"][key] for key in found} == pytest.approx(found, abs=0.05)


@pytest.mark.parametrize("mode", ["", "--mode resample --ratio 160/147", "--mode decimate --ratio 10/73"])
def test_compensation_flattens_without_a_multiplier(generate, mode):
    _, bare = generate("bare", f"--structure spline-lcn {mode}")
    _, flat = generate("flat", f"--structure spline-lcn --bandwidth 0.125 --compensate 0.05 {mode}")
    print(f"flat within {figures(flat, 0.125)['flatness_db']:.4f} dB")
    assert figures(flat, 0.125)["flatness_db"] < 0.05
    assert (flat["taps"], flat["base_delay"]) == (6, 2)
    assert flat["operations"] == {**bare["operations"], "adders": bare["operations"]["adders"] + 4}


def test_an_explored_delay_meets_its_figure(explore, play, tmp_path):
    front, manifest = explore("--bandwidth 0.125 --rejection 65 --target ice40")
    for key in ("cost", "rejection_db"):
        assert [core[key] for core in front] == sorted({core[key] for core in front})
    # As in a resampler by 160/147: the delay grows, and each time that it wraps, the input is held back instead.
    delays = np.arange(SETTLING + SAMPLES) * 13 / 160
    np.savetxt(tmp_path / "mu.txt", delays % 1, fmt="%.9f")
    tone = 0.1249 * np.arange(len(delays))
    cosine, sine = (play("found", tone + shift, "--mu-file", "mu.txt") for shift in (0, -0.25))
    measured = sfdr(((cosine + 1j * sine) * np.exp(-2j * np.pi * 0.1249 * np.floor(delays))).real)
    print(f"measured {measured:.2f} dB, promised {front[0]['rejection_db']} dB")
    assert measured >= front[0]["rejection_db"] >= 65
    assert manifest["response"]["sfdr_db"] == pytest.approx(measured, abs=0.3)


def test_an_explored_resampler_allows_for_images_that_coincide(explore, play):
    front, manifest = explore("--rejection 66 --droop 0.1 --mode resample --ratio 2 --structure modified-farrow")
    measured = sfdr(play("found", 0.1249 * np.arange((SETTLING + SAMPLES) // 2)))
    print(f"measured {measured:.2f} dB, promised {front[0]['rejection_db']} dB")
    assert measured >= front[0]["rejection_db"] >= 66
    assert figures(manifest, 0.125)["flatness_db"] <= 0.1


def test_an_explored_decimator_rejects_the_nearest_alias(explore, play):
    front, _ = explore("--bandwidth 0.25 --rejection 50 --mode decimate --ratio 10/31 --structure modified-farrow")
    times = np.arange(0, SETTLING + SAMPLES + 1, 10 / 31)
    wanted, alias = (spectrum(play("found", tone * times))[round(0.249 * 8 * SAMPLES)] for tone in (0.249, 0.751))
    print(f"measured {decibels(wanted / alias):.2f} dB, promised {front[0]['rejection_db']} dB")
    assert decibels(wanted / alias) >= front[0]["rejection_db"] >= 50
