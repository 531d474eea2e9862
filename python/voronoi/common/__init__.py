# SPDX-License-Identifier: GPL-3.0-or-later
"""What several folders need, and what knows nothing of signals."""
