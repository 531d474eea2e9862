# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed measurements. See docs/speed.md."""
