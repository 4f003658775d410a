"""Real speech through the simulated HDL, against SciPy, which shares no code with fdgen."""

from fractions import Fraction
from math import ceil, floor

import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.io import wavfile
from scipy.ndimage import map_coordinates
from scipy.signal import upfirdn


def sampled_spline(points_per_sample):
    """The cubic B-spline over its four samples of support."""
    return BSpline.basis_element(range(5))(np.arange(4 * points_per_sample + 1) / points_per_sample)


def resampled(samples, ratio):
    """The direct form, whose kernel is scaled to the input rate."""
    up, down = ratio.as_integer_ratio()
    return upfirdn(sampled_spline(up), samples, up, down)[: ceil(len(samples) * ratio)]


def decimated(samples, ratio):
    """The transposed form, whose kernel is scaled to the output rate. It has one sample less delay than upfirdn."""
    up, down = ratio.as_integer_ratio()
    return upfirdn(sampled_spline(down) * up / down, samples, up, down)[1 : floor(len(samples) * ratio) + 1]


def assert_within_one_lsb(actual, exact):
    assert actual.shape == exact.shape
    assert np.abs(exact).max() > 10_000, "the recording should be loud"
    worst = np.abs(actual - exact).max()
    print(f"{len(actual)} samples, worst error {worst:.3f} LSB")
    assert worst < 1


def test_delayed_speech_equals_the_model_and_follows_scipy(fdgen, generate, speech, tmp_path):
    core, _ = generate("delay", "--structure spline-lcn --order 3 --width 16")
    rate, samples = wavfile.read(speech)
    mu = np.random.default_rng(1).integers(2**16, size=len(samples)) / 2**16
    np.savetxt(tmp_path / "mu.txt", mu, fmt="%.16f")

    fdgen("run", core, speech, "--mu-file", "mu.txt", "-o", "model.wav")
    fdgen("run", core, speech, "--mu-file", "mu.txt", "-o", "hdl.wav", "--sim", "icarus")

    assert (tmp_path / "hdl.wav").read_bytes() == (tmp_path / "model.wav").read_bytes()
    new_rate, delayed = wavfile.read(tmp_path / "hdl.wav")
    assert new_rate == rate
    times = np.arange(len(samples)) - 1 - mu
    exact = map_coordinates(samples.astype(float), [times], order=3, prefilter=False, mode="grid-constant")
    assert_within_one_lsb(delayed, exact)


@pytest.mark.parametrize("way_down", ["resample", "decimate"])
def test_speech_goes_to_44100_hz_and_back(fdgen, generate, speech, tmp_path, way_down):
    source = speech
    for mode, new_rate in [(way_down, 44_100), ("resample", 48_000)]:
        rate, samples = wavfile.read(source)
        # upfirdn has the exact phase. Cutting mu to 28 bits moves an output by less than 0.001 LSB.
        core, _ = generate(f"to_{new_rate}", f"--mode {mode} --rate-in {rate} --rate-out {new_rate} --mu-width 28")
        result = tmp_path / f"{new_rate}.wav"

        fdgen("run", core, source, "-o", result, "--sim", "icarus")

        written_rate, converted = wavfile.read(result)
        assert written_rate == new_rate
        reference = decimated if mode == "decimate" else resampled
        assert_within_one_lsb(converted, reference(samples.astype(float), Fraction(new_rate, rate)))
        source = result
