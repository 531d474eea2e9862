// SPDX-License-Identifier: GPL-3.0-or-later
// Sends random bytes through the scheme "leech-72-hybrid" and a noisy channel, and counts errors.
#include <gnuradio/voronoi/awgn_channel.h>
#include <gnuradio/voronoi/catalog.h>
#include <gnuradio/voronoi/error_counter.h>
#include <gnuradio/voronoi/fec_api.h>
#include <gnuradio/voronoi/level_merger.h>
#include <gnuradio/voronoi/level_splitter.h>
#include <gnuradio/voronoi/mapper.h>
#include <gnuradio/voronoi/multistage_decoder.h>

#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/fec/encoder.h>
#include <gnuradio/top_block.h>

#include <algorithm>
#include <iostream>
#include <random>

int main()
{
    using namespace gr::voronoi;
    constexpr double snr_db = 22;
    constexpr size_t frames = 20;

    const auto scheme = make_scheme("leech-72-hybrid");
    std::vector<uint8_t> payload(frames * scheme->payload_bytes());
    std::generate(payload.begin(), payload.end(), std::mt19937());

    const auto source = gr::blocks::vector_source_b::make(payload);
    const auto splitter = level_splitter::make(scheme);
    const auto encoder = gr::fec::encoder::make(fec_encoder(scheme->codes()[0]), 1, 1);
    const auto map = mapper::make(scheme);
    const auto channel = awgn_channel::make(snr_db, /*seed=*/0);
    const auto decoder = multistage_decoder::make(scheme);
    const auto merger = level_merger::make(scheme);
    const auto counter = error_counter::make(scheme->payload_bytes());

    // Port 0 carries the coded level and port 1 the uncoded one.
    const auto graph = gr::make_top_block("leech_link");
    graph->connect(source, 0, splitter, 0);
    graph->connect(splitter, 0, encoder, 0);
    graph->connect(encoder, 0, map, 0);
    graph->connect(splitter, 1, map, 1);
    graph->connect(map, 0, channel, 0);
    graph->connect(channel, 0, decoder, 0);
    graph->connect(decoder, 0, merger, 0);
    graph->connect(decoder, 1, merger, 1);
    graph->connect(source, 0, counter, 0);
    graph->connect(merger, 0, counter, 1);
    graph->run();

    const auto counts = counter->counts();
    std::cout << counts.bit_errors << " errors in " << counts.bits << " bits at " << snr_db
              << " dB\n";
    return counts.frames == frames && counts.frame_errors == 0 ? 0 : 1;
}
