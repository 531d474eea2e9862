# SPDX-License-Identifier: GPL-3.0-or-later
"""A KISS TNC: frames from clients over TCP go to every station that hears them, unconfirmed."""
