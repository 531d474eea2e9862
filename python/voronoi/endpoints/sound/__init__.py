# SPDX-License-Identifier: GPL-3.0-or-later
"""A voice radio's audio, in a sound card or a file, and keying that radio."""
