# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's multilevel link from its parts, for a scheme with one coded and one uncoded level."""

from gnuradio import fec, voronoi


def stock_encoder(scheme):
    return fec.encoder(scheme.encoder(), 1, 1)


def stock_decoder(scheme):
    return fec.decoder(scheme.decoder(), 4, 1)


def receiving_half(graph, scheme, samples, parts=voronoi, **codes):
    """Gives the merger. A `decoder` or a `reencoder` replaces the right one, and None omits it."""
    codes = {"decoder": stock_decoder(scheme), "reencoder": stock_encoder(scheme)} | codes
    demapper, merger = parts.demapper(scheme, 1), voronoi.level_merger(scheme)
    graph.connect(samples, parts.llr(scheme), codes["decoder"], merger)
    graph.connect(*filter(None, [codes["decoder"], codes["reencoder"], (demapper, 1)]))
    graph.connect(samples, demapper, (merger, 1))
    return merger


def sending_half(graph, scheme, parts=voronoi, **codes):
    """Gives the splitter and the mapper."""
    splitter, mapper = voronoi.level_splitter(scheme), parts.mapper(scheme)
    graph.connect(*filter(None, [splitter, codes.get("encoder", stock_encoder(scheme)), mapper]))
    graph.connect((splitter, 1), (mapper, 1))
    return splitter, mapper


def multilevel_link(graph, scheme, parts=voronoi, **codes):
    """Gives the splitter and the merger."""
    splitter, mapper = sending_half(graph, scheme, parts, **codes)
    graph.connect(mapper, channel := voronoi.awgn_channel(30, seed=0))
    return splitter, receiving_half(graph, scheme, channel, parts, **codes)
