// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks under the scheduler's threads, which is what the sanitizers need to see.
#include "random_data.h"
#include <gnuradio/voronoi/awgn_channel.h>
#include <gnuradio/voronoi/deinterleaver.h>
#include <gnuradio/voronoi/demapper.h>
#include <gnuradio/voronoi/error_counter.h>
#include <gnuradio/voronoi/fec_api.h>
#include <gnuradio/voronoi/interleaver.h>
#include <gnuradio/voronoi/level_merger.h>
#include <gnuradio/voronoi/level_splitter.h>
#include <gnuradio/voronoi/llr.h>
#include <gnuradio/voronoi/mapper.h>
#include <gnuradio/voronoi/multistage_decoder.h>

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/fec/decoder.h>
#include <gnuradio/fec/encoder.h>
#include <gnuradio/top_block.h>

#include <boost/test/unit_test.hpp>

#include <thread>

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(links)

constexpr double clean_snr_db = 30;

scheme_options checked()
{
    scheme_options options;
    options.check = true;
    return options;
}

// A transmitter and a channel, with a receiver of the test's choice.
struct link_graph {
    link_graph(const labeling::sptr& labels, size_t frames, bool repeats)
        : scheme(std::make_shared<voronoi::scheme>(
              labels, std::vector{dvbs2_code("2/3", "short")}, checked())),
          sent(random_below(256, frames * scheme->payload_bytes())),
          source(blocks::vector_source_b::make(sent, repeats)),
          counter(error_counter::make(scheme->payload_bytes())), merger(level_merger::make(scheme))
    {
        const auto splitter = level_splitter::make(scheme);
        const auto map = mapper::make(scheme);
        const auto encoder = fec::encoder::make(fec_encoder(scheme->codes()[0]), 1, 1);
        chain({source, splitter, encoder});
        if (scheme->is_interleaved(0)) {
            chain({encoder, interleaver::make(scheme->codes()[0]->length()), map});
        } else {
            chain({encoder, map});
            top->connect(splitter, 1, map, 1);
        }
        chain({map, channel});
        chain({source, counter});
        top->connect(merger, 0, counter, 1);
    }

    void chain(const std::vector<basic_block_sptr>& stages) const
    {
        for (size_t i = 1; i < stages.size(); ++i) {
            top->connect(stages[i - 1], 0, stages[i], 0);
        }
    }

    multistage_decoder::sptr add_multistage_decoder(int threads) const
    {
        auto decoder = multistage_decoder::make(scheme, {}, receiver_mode::best, threads);
        chain({channel, decoder, merger});
        top->connect(decoder, 1, merger, 1);
        return decoder;
    }

    // Runs `meanwhile` until that many more frames have arrived.
    template <class Action>
    void await_frames(uint64_t frames, Action meanwhile) const
    {
        const uint64_t goal = counter->counts().frames + frames;
        const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(3);
        while (counter->counts().frames < goal && std::chrono::steady_clock::now() < deadline) {
            meanwhile();
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        BOOST_TEST(counter->counts().frames >= goal);
    }

    void stop() const
    {
        top->stop();
        top->wait();
    }

    top_block_sptr top = make_top_block("link");
    voronoi::scheme::sptr scheme;
    std::vector<uint8_t> sent;
    blocks::vector_source_b::sptr source;
    awgn_channel::sptr channel = awgn_channel::make(clean_snr_db);
    error_counter::sptr counter;
    level_merger::sptr merger;
};

labeling::sptr hybrid_e8() { return labeling::hybrid(make_constellation("e8-24")); }

BOOST_AUTO_TEST_CASE(frames_keep_their_order_with_any_threads_and_buffers)
{
    for (const int threads : {1, 3}) {
        for (const int most_items : {100000000, 1000}) {
            const link_graph graph(hybrid_e8(), 9, false);
            graph.add_multistage_decoder(threads)->set_max_noutput_items(most_items);
            graph.merger->set_max_noutput_items(most_items);
            const auto sink = blocks::vector_sink_b::make();
            graph.chain({graph.merger, sink});
            graph.top->run();
            BOOST_TEST((sink->data() == graph.sent));
            BOOST_TEST(graph.counter->counts().bits == 8 * graph.sent.size());
        }
    }
}

BOOST_AUTO_TEST_CASE(the_single_blocks_make_a_multistage_receiver)
{
    const link_graph graph(hybrid_e8(), 4, false);
    const auto& code = graph.scheme->codes()[0];
    const auto decoder = fec::decoder::make(fec_decoder(code), sizeof(float), 1);
    const auto encoder = fec::encoder::make(fec_encoder(code), 1, 1);
    const auto demap = demapper::make(graph.scheme, 1);
    graph.chain({graph.channel, llr::make(graph.scheme), decoder, graph.merger});
    graph.chain({graph.channel, demap});
    graph.chain({decoder, encoder});
    graph.top->connect(encoder, 0, demap, 1);
    graph.top->connect(demap, 0, graph.merger, 1);
    graph.top->run();
    BOOST_TEST(graph.counter->counts().frames == 4U);
    BOOST_TEST(graph.counter->counts().bit_errors == 0U);
}

BOOST_AUTO_TEST_CASE(the_single_blocks_make_a_bicm_receiver_whose_snr_can_change)
{
    const link_graph graph(labeling::gray(make_constellation("qam-64")), 2, true);
    const auto& code = graph.scheme->codes()[0];
    const auto soft = llr::make(graph.scheme);
    graph.chain({graph.channel, soft, deinterleaver::make(code->length()),
                 fec::decoder::make(fec_decoder(code), sizeof(float), 1), graph.merger});
    graph.top->start();
    graph.await_frames(
        20, [&] { soft->set_snr_db(soft->snr_db() ? std::nullopt : std::optional(clean_snr_db)); });
    graph.stop();
    BOOST_TEST(graph.counter->counts().bit_errors == 0U);
}

BOOST_AUTO_TEST_CASE(setters_take_effect_while_it_runs)
{
    const link_graph graph(hybrid_e8(), 2, true);
    const auto decoder = graph.add_multistage_decoder(2);
    graph.top->start();
    graph.await_frames(5, [&] {
        decoder->set_snr_db(decoder->snr_db() ? std::nullopt : std::optional(clean_snr_db));
    });
    graph.counter->reset();
    graph.await_frames(5, [&] { graph.channel->set_snr_db(clean_snr_db); });
    BOOST_TEST(graph.counter->counts().bit_errors == 0U);
    graph.channel->set_snr_db(5);
    for (int frame = 0; frame < 500 && graph.counter->counts().frame_errors == 0; ++frame) {
        graph.await_frames(1, [] {});
    }
    graph.stop();
    BOOST_TEST(graph.counter->counts().frame_errors > 0U);
}

BOOST_AUTO_TEST_CASE(a_stopped_link_starts_anew)
{
    for (const int threads : {1, 2}) {
        const link_graph graph(hybrid_e8(), 3, true);
        graph.add_multistage_decoder(threads);
        for (int run = 0; run < 3; ++run) {
            graph.top->start();
            graph.await_frames(5, [] {});
            graph.stop();
        }
        BOOST_TEST(graph.counter->counts().bit_errors == 0U);
    }
}

// The frames on their way are lost, so it takes the frame check to tell good ones.
BOOST_AUTO_TEST_CASE(an_unlocked_link_delivers_only_good_frames)
{
    for (const int threads : {1, 2}) {
        const link_graph graph(hybrid_e8(), 3, true);
        graph.add_multistage_decoder(threads);
        const auto sink = blocks::vector_sink_b::make();
        graph.chain({graph.merger, sink});
        graph.top->start();
        for (int round = 0; round < 3; ++round) {
            graph.top->lock();
            graph.top->unlock();
            // The counter can be far ahead of the sink, which loses its backlog to the next
            // unlock().
            const size_t wanted = sink->data().size() + 8 * graph.scheme->payload_bytes();
            while (sink->data().size() < wanted) {
                graph.await_frames(1, [] {});
            }
        }
        graph.stop();
        size_t verdicts[2] = {};
        for (const tag_t& tag : sink->tags()) {
            if (pmt::symbol_to_string(tag.key) == "frame_good") {
                ++verdicts[pmt::to_bool(tag.value) ? 1 : 0];
            }
        }
        BOOST_TEST(verdicts[0] == 0U);
        BOOST_TEST(verdicts[1] > 12U);
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
