#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""propagate.py RUN.npz...: the fibre of compare.py, in OptiCommPy's environment.

A run has `samples` of the shape (channels, count, 2) and the link's settings. RUN.npy gets the
middle channel's, after dispersion compensation and the matched filter. The signal is periodic.
"""

import sys
from pathlib import Path

import numpy as np
from optic.dsp.core import gaussianComplexNoise
from optic.models.channels import manakovSSF
from optic.utils import parameters

SYMBOL_RATE = 32e9
SPACING = 37.5e9
ROLLOFF = 0.1
CARRIER = 193.1e12
DISPERSION = 16  # ps/nm/km
SPAN_KM = 80
LIGHT_KM_A_SECOND = 299_792.458


def propagate(link):
    channels, count, _ = link["samples"].shape
    oversampling = channels + 1
    frequency = np.fft.fftfreq(oversampling * count, 1 / (oversampling * SYMBOL_RATE))[:, None]
    edge = np.clip((abs(frequency) / SYMBOL_RATE - (1 - ROLLOFF) / 2) / ROLLOFF, 0, 1)
    pulse = np.cos(np.pi / 2 * edge)
    amplitude = np.sqrt(1e-3 * 10 ** (link["launch_dbm"] / 10) / 2)  # of one polarization

    spectrum = 0
    for index, samples in enumerate(link["samples"]):
        own = np.tile(np.fft.fft(samples, axis=0), (oversampling, 1)) * pulse
        bins = round((index - channels // 2) * SPACING / SYMBOL_RATE * count)
        spectrum = spectrum + np.roll(own, bins, axis=0)
    field = (amplitude * oversampling * np.fft.ifft(spectrum, axis=0)).astype(np.complex64)

    fibre = parameters()
    fibre.Fs, fibre.Fc, fibre.D = oversampling * SYMBOL_RATE, CARRIER, DISPERSION
    fibre.Lspan, fibre.Ltotal = SPAN_KM, SPAN_KM * int(link["spans"])
    fibre.alpha, fibre.gamma, fibre.NF = 0.2, float(link["gamma"]), 5
    fibre.nlprMethod, fibre.hz, fibre.tol = False, float(link["step_km"]), 1e-3
    fibre.prec, fibre.prgsBar = np.complex64, False
    # With fibre.seed, every amplifier would add the same noise to both polarizations.
    gaussianComplexNoise((1,), 1.0, int(link["seed"]))
    field = manakovSSF(field, fibre)

    beta2 = -DISPERSION * (LIGHT_KM_A_SECOND / CARRIER) ** 2 / (2 * np.pi * LIGHT_KM_A_SECOND)
    undo = np.exp(-0.5j * beta2 * (2 * np.pi * frequency) ** 2 * fibre.Ltotal)
    folded = (np.fft.fft(field, axis=0) * undo * pulse).reshape(oversampling, count, 2).mean(axis=0)
    return (np.fft.ifft(folded, axis=0) / amplitude).astype(np.complex64)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        np.save(path.with_suffix(".npy"), propagate(np.load(path)))
