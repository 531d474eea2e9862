// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/received_frames.h"

#include "modem/ofdm/sounding.h"
#include "modem/payload/noisy_block.h"

#include <cmath>
#include <utility>

namespace gr::voronoi::modem::ofdm {
namespace {

using shared_setup = std::shared_ptr<const receiver_setup>;

class frame_of_cells final : public received_frame
{
public:
    frame_of_cells(shared_setup setup, const head& read, stretch input, const detection& found)
        : d_setup(std::move(setup)), d_head(read), d_input(std::move(input)),
          d_frame(recovery::of(*d_setup, read, d_input))
    {
        figures = found;
        figures.snr_db = snr_db_in_band(d_setup->sizes, noise());
        figures.frequency += d_frame.corrections.frequency * own_sps;
        figures.drift = d_frame.corrections.clock;
    }

    std::unique_ptr<received_block>
    block(size_t first, const scheme& coding, frame_decoder& /*decoder*/) override
    {
        const auto part = [&](const auto& all) {
            return std::vector(&all[first], &all[first] + coding.frame_samples());
        };
        return std::make_unique<noisy_block>(part(d_frame.symbols), part(d_frame.noises), coding);
    }

    std::vector<sample> payload() const override { return d_frame.symbols; }
    std::vector<float> noises() const override { return d_frame.noises; }
    double noise() const override { return d_frame.usual_noise; }

    measurements measure() const override
    {
        return ofdm::measure(*d_setup, d_head, d_input, &d_frame);
    }

private:
    shared_setup d_setup;
    head d_head;
    stretch d_input;
    recovery d_frame;
};

class capture final : public captured_frame
{
public:
    capture(shared_setup setup, const head& read, stretch payload)
        : d_setup(std::move(setup)), d_head(read), d_payload(std::move(payload))
    {
    }

    std::unique_ptr<received_frame> recover(const detection& found) override
    {
        return std::make_unique<frame_of_cells>(d_setup, d_head, std::move(d_payload), found);
    }

    measurements measure_preamble() const override
    {
        return measure(*d_setup, d_head, d_payload, nullptr);
    }

private:
    shared_setup d_setup;
    head d_head;
    stretch d_payload;
};

} // namespace

std::unique_ptr<captured_frame> captured(shared_setup setup, const head& read, stretch payload)
{
    return std::make_unique<capture>(std::move(setup), read, std::move(payload));
}

} // namespace gr::voronoi::modem::ofdm
