# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr-voronoi command: one module for each subcommand."""
