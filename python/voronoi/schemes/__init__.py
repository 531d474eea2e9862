# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's schemes: their parts, their names, and what they do with arrays and streams."""
