# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go and come from: a recording, a pipe, ZeroMQ, a radio or a sound card."""

from . import kinds as kinds
from .endpoint import KINDS, Endpoint, EndpointKind, kind_of
from .sample_io import SampleReader, SampleWriter
from .sound.keying import Keying

__all__ = ["KINDS", "Endpoint", "EndpointKind", "Keying", "SampleReader", "SampleWriter", "kind_of"]
