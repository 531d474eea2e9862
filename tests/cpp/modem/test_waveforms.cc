// SPDX-License-Identifier: GPL-3.0-or-later
// The payload and the pipeline on waveforms that the blocks do not use.
#include <boost/test/unit_test.hpp>

#include "impaired_link.h"
#include "modem/payload/frame_builder.h"
#include "modem/payload/scheme_id.h"
#include "modem/receiver_pipeline.h"
#include "modem/single_carrier/single_carrier.h"

namespace gr::voronoi::modem::testing {
namespace {

// The least that a waveform can be: the header's bytes and the payload, as they are. A loud
// sample has been hit by a click.
class bare_waveform final : public waveform
{
public:
    bare_waveform() : waveform(1, 1) {}

    modem_traits traits() const override { return {}; }
    double rung_snr_db(const rung& step, shaping_goal /*shaping*/) const override
    {
        return step.snr_db;
    }
    size_t pilot_period(double /*rate*/, size_t /*payload_symbols*/) const override { return 32; }
    size_t air_symbols(const frame_header& header) const override
    {
        return head + header.payload_symbols;
    }

    std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float /*amplitude*/) const override
    {
        const header_bytes bytes = pack_header(header);
        std::vector<sample> samples(bytes.begin(), bytes.end());
        samples.insert(samples.end(), payload, payload + header.payload_symbols);
        return samples;
    }

    std::unique_ptr<frame_detector> detector(const sample_history& input,
                                             double /*shift*/) const override
    {
        return std::make_unique<cutter>(input);
    }

private:
    static constexpr ptrdiff_t head = sizeof(header_bytes);

    struct plain_block final : received_block {
        bool refine(const frame_report& /*last*/) override { return false; }
    };

    struct plain_frame final : received_frame, captured_frame {
        std::unique_ptr<received_frame> recover(const detection& found) override
        {
            figures = found;
            return std::make_unique<plain_frame>(*this);
        }

        std::unique_ptr<received_block>
        block(size_t first, const scheme& coding, frame_decoder& /*decoder*/) override
        {
            auto result = std::make_unique<plain_block>();
            result->symbols.assign(&symbols[first], &symbols[first] + coding.frame_samples());
            result->snr_db = result->most_snr_db = 30;
            for (const sample value : result->symbols) {
                result->relative_noise.push_back(std::abs(value) > 5 ? 1e9F : 1);
            }
            return result;
        }

        std::vector<sample> payload() const override { return symbols; }
        double noise() const override { return 1e-3; }
        measurements measure() const override { return measure_preamble(); }
        measurements measure_preamble() const override
        {
            measurements seen;
            seen.jump_at = 0.5;
            return seen;
        }

        std::vector<sample> symbols;
    };

    struct cutter final : frame_detector {
        explicit cutter(const sample_history& given) : input(given) {}

        bool step(std::optional<finding>& found) override
        {
            const auto [held, count, first] = input.between(next, input.end());
            header_bytes bytes{};
            for (size_t i = 0; i < std::min(bytes.size(), count); ++i) {
                bytes[i] = static_cast<uint8_t>(held[i].real());
            }
            const auto header = unpack_header(bytes);
            if (!header || count < bytes.size() + header->payload_symbols) {
                return false;
            }
            auto frame = std::make_unique<plain_frame>();
            frame->symbols.assign(held + head, held + head + header->payload_symbols);
            found = finding{{}, std::move(frame)};
            found->what = detection::kind::frame;
            found->header = *header;
            found->first = first;
            found->end = next += head + header->payload_symbols;
            return true;
        }

        int64_t position() const override { return next; }
        int64_t needed_from() const override { return next; }
        void pass_over(int64_t until) override { next = std::max(next, until); }

        const sample_history& input;
        int64_t next = 0;
    };
};

// One frame of random bytes.
struct crossing {
    crossing(const waveform::sptr& form, const std::string& name, size_t span_bytes = 0)
        : d_form(form)
    {
        modem_options options;
        options.frame_symbols = 8000;
        options.spreads = span_bytes > 0;
        options.frame_bytes = options.spreads ? span_bytes : SIZE_MAX;
        const frame_planner planner(form, shared_scheme(name), id_of_name(name), options);
        bytes.resize(planner.frame_bytes());
        std::generate(bytes.begin(), bytes.end(), std::mt19937(1));
        const coded_frames coded = frame_builder().encode(planner.for_stream(bytes.size()), bytes);
        for (size_t place = 0; place < coded.header.frames; ++place) {
            const auto own = coded.modulate(*form, place, amplitude);
            samples.insert(samples.end(), own.begin(), own.end());
        }
        BOOST_TEST(samples.size() == planner.frame_samples());
    }

    // The status, whose `locked` is only true if the bytes came.
    modem_status heard() const
    {
        receiver_pipeline pipeline({{"test", d_form, 0}}, {}, receiver_mode::best, 3);
        std::vector<packet> packets;
        for (size_t done = 0; !pipeline.has_finished() || pipeline.is_busy();) {
            done += pipeline.advance(samples.data() + done, samples.size() - done);
            if (done == samples.size() && !pipeline.has_finished()) {
                pipeline.finish();
            }
            if (auto job = pipeline.take(); job && job->result == outcome::succeeded) {
                packets = std::move(job->packets);
            }
        }
        BOOST_TEST(pipeline.status().locked == (packets.size() == 1 && packets[0] == bytes));
        return pipeline.status();
    }

    packet bytes;
    std::vector<sample> samples;

private:
    waveform::sptr d_form;
};

} // namespace

BOOST_AUTO_TEST_SUITE(waveforms)

BOOST_AUTO_TEST_CASE(another_waveform_gives_each_symbols_noise_and_its_own_measurements)
{
    crossing link(std::make_shared<bare_waveform>(), "ladder-1.20");
    for (size_t i = 100; i < link.samples.size(); i += 7) {
        link.samples[i] *= -10;
    }
    BOOST_TEST(link.heard().locked);
    std::fill(link.samples.begin() + 100, link.samples.end(), 10);
    BOOST_TEST(link.heard().main_cause == "interrupted");
}

BOOST_AUTO_TEST_CASE(threads_share_a_span_that_lacks_its_first_and_last_frames)
{
    crossing link(make_waveform(profile("multipath"), 2), "fading-0.93-8192", 7000);
    const auto frame = static_cast<ptrdiff_t>(link.samples.size() / 9);
    link.samples = {link.samples.begin() + frame, link.samples.end() - frame};
    const modem_status status = link.heard();
    BOOST_TEST(status.locked);
    BOOST_TEST(status.frames_received == 7);
}

BOOST_AUTO_TEST_CASE(the_single_carrier_works_with_other_pulses_and_guards)
{
    for (const carrier_format format :
         {carrier_format{{0.05, 64}, 96, 1, 1}, carrier_format{{0.5, 8}, 16, 1, 1}}) {
        crossing link(single_carrier(format, 4), "trellis-7-reliable");
        // The spectrum is a quarter of its height two thirds of the way down its edge.
        const auto density = [&](double frequency) {
            double sum = 0;
            for (int step = -100; step <= 100; ++step) {
                std::vector<sample> turned(link.samples.size());
                turn(link.samples.data(), turned.size(), 0, -2 * pi * (frequency + step * 3e-5) / 4,
                     turned.data());
                sum += std::norm(std::accumulate(turned.begin(), turned.end(), sample()));
            }
            return sum;
        };
        BOOST_CHECK_CLOSE(density(0.5 + format.pulse.rolloff / 6) / density(0.1), 0.25, 30);

        impairments channel;
        channel.sps = 4;
        channel.snr_db = 22;
        channel.frequency = 0.02;
        channel.drift = 50e-6;
        channel.echo_delay = 2.3;
        std::mt19937 random(2);
        link.samples = impair(link.samples, channel, random);
        const modem_status status = link.heard();
        BOOST_TEST(status.locked);
        BOOST_CHECK_CLOSE(status.snr_db, 22, 2);
    }
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi::modem::testing
