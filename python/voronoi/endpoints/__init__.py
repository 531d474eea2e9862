# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go and where they come from: a recording, a pipe, ZeroMQ or a SoapySDR radio."""

from .endpoint import KINDS, Endpoint, kind_of
from .kinds import EndpointKind
from .sample_io import SampleReader, SampleWriter

__all__ = ["KINDS", "Endpoint", "EndpointKind", "SampleReader", "SampleWriter", "kind_of"]
