# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures from S. Li, A. Mirani, M. Karlsson and E. Agrell, "Coded Modulation Schemes for Voronoi
Constellations", arXiv:2308.00407."""

# The SNR at a BER of 1.81e-3: the ends of the arrows in the paper's plots. It has none for
# e8-24-gray and qam-256-sp.
THRESHOLDS_DB = {
    "leech-72-hybrid": 17.32,
    "e8-24-hybrid": 17.67,
    "qam-64-hybrid": 17.89,
    "qam-64-gray": 18.07,
    "leech-96-hybrid": 22.66,
    "e8-32-hybrid": 23.04,
    "qam-256-hybrid": 23.48,
    "e8-32-gray": 24.02,
    "qam-256-gray": 23.87,
    "leech-120-hybrid": 28.01,
    "e8-40-hybrid": 28.37,
    "qam-1024-hybrid": 28.88,
    "e8-40-gray": 29.21,
    "qam-1024-gray": 29.40,
    "leech-144-hybrid": 33.27,
    "e8-48-hybrid": 33.67,
    "qam-4096-hybrid": 34.26,
    "e8-48-gray": 34.53,
    "qam-4096-gray": 34.93,
    "e8-48-sp": 35.74,
    "bw16-92-hybrid": 31.97,
    "tdhq-92-hybrid": 32.96,
    "bw16-92-gray": 33.15,
    "tdhq-92-gray": 33.81,
}

# The largest gains that it reports, 1.84 and 0.99 dB: a scheme, and the one that it is set against.
HEADLINES = (("bw16-92-hybrid", "tdhq-92-gray"), ("bw16-92-hybrid", "tdhq-92-hybrid"))

# The code rates that it reads from its plots of level rates, and at which SNR. It gives the second
# SNR as 24.2 dB for each of the 12 bits.
CAPACITY_RULE = {"qam-256-sp": (23.9, "1/3, 8/9, 1"), "e8-48-sp": (35.0, "0, 0, 4/5, 1")}

# The shaping lattice 4 D2 of its labeling example.
EXAMPLE_GENERATOR = ((8, 0), (4, 4))
