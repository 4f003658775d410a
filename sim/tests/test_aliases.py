"""A tone above a decimator's output Nyquist rate comes out at the level that the kernel's spectrum predicts."""

from fractions import Fraction

import numpy as np
import pytest

AMPLITUDE = 30_000
OUTPUTS = 400
SETTLING = 8

# Fourier transforms of the continuous kernels in closed form, with f in cycles per output sample.
SPECTRA = {
    "--structure spline-lcn --order 3": lambda f: np.sinc(f) ** 4,
    "--structure newton --kernel lagrange": lambda f: np.sinc(f) ** 4 * (1 + (2 * np.pi * f) ** 2 / 6),
    "--structure farrow --kernel hermite": lambda f: np.sinc(f) ** 3 * (3 * np.sinc(f) - 2 * np.cos(np.pi * f)),
}


@pytest.mark.parametrize(("ratio", "tone"), [("10/73", 0.875), ("10/73", 1.37), ("1/8", 0.64)])
@pytest.mark.parametrize("kernel", SPECTRA, ids=["bspline", "lagrange", "hermite"])
def test_an_alias_has_the_predicted_level(fdgen, generate, tmp_path, kernel, ratio, tone):
    core, _ = generate("decimator", f"{kernel} --mode decimate --ratio {ratio}")
    times = np.arange(0, SETTLING + OUTPUTS + 1, float(Fraction(ratio)))
    np.savetxt(tmp_path / "tone.txt", np.round(AMPLITUDE * np.cos(2 * np.pi * tone * times)), fmt="%d")

    fdgen("run", core, "tone.txt", "-o", "alias.txt", "--sim", "icarus")

    # Each tone has a whole number of cycles in the window, so one bin holds all of its alias.
    window = np.loadtxt(tmp_path / "alias.txt")[SETTLING : SETTLING + OUTPUTS]
    amplitude = 2 * abs(np.fft.fft(window)[round(tone * OUTPUTS) % OUTPUTS]) / OUTPUTS
    measured, predicted = 20 * np.log10([amplitude / AMPLITUDE, abs(SPECTRA[kernel](tone))])
    print(f"measured {measured:.2f} dB, predicted {predicted:.2f} dB")
    assert measured == pytest.approx(predicted, abs=0.5)
