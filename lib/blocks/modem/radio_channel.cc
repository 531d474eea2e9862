// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/radio_channel.h>

#include "blocks/large_buffers.h"
#include "blocks/modem/pending_frame.h"
#include "modem/simulation/radio_model.h"

#include <mutex>

namespace gr::voronoi {
namespace {

using modem::radio_model;

constexpr size_t samples_per_step = 16384;

class radio_channel_block : public radio_channel
{
public:
    radio_channel_block(const radio_settings& settings, uint64_t seed)
        : gr::block("radio_channel",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_model(settings, seed)
    {
        set_tag_propagation_policy(TPP_DONT);
        // With the default buffer, switching threads would cost as much as the channel.
        set_min_output_buffer(0, 4 * samples_per_step);
    }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        return keep_large_buffers(*this, outputs);
    }

    void set(const radio_settings& settings) override
    {
        const std::lock_guard lock(d_mutex);
        d_model.set(settings);
    }

    std::vector<gr_complex> response(const std::vector<double>& frequencies_hz) override
    {
        const std::lock_guard lock(d_mutex);
        return d_model.response(frequencies_hz);
    }

    void forecast(int /*room*/, gr_vector_int& needed) override
    {
        needed[0] = !d_output.empty() || end_is_due() ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_output.empty()) {
            const std::lock_guard lock(d_mutex);
            if (end_is_due()) {
                d_model.finish();
            }
            // Small steps let a change of the settings show at once.
            const size_t count = std::min<size_t>(available[0], samples_per_step);
            d_model.push(static_cast<const gr_complex*>(inputs[0]), count);
            consume_each(static_cast<int>(count));
            std::vector<gr_complex> samples;
            while (d_model.pull(samples)) {
            }
            d_output.set(std::move(samples), {});
        }
        return d_output.write(*this, 0, static_cast<gr_complex*>(outputs[0]), room);
    }

private:
    bool end_is_due() const { return !d_model.has_finished() && input_is_over(*this); }

    std::mutex d_mutex;
    radio_model d_model;
    modem::pending_frame<gr_complex> d_output;
};

} // namespace

radio_channel::sptr radio_channel::make(const radio_settings& settings, uint64_t seed)
{
    return gnuradio::make_block_sptr<radio_channel_block>(settings, seed);
}

std::vector<gr_complex> through_radio(const gr_complex* samples,
                                      size_t count,
                                      const radio_settings& settings,
                                      uint64_t seed)
{
    radio_model model(settings, seed);
    std::vector<gr_complex> received;
    received.reserve(count + count / 500 + 4 * samples_per_step);
    for (size_t first = 0; !model.has_finished(); first += samples_per_step) {
        first < count ? model.push(samples + first, std::min(count - first, samples_per_step))
                      : model.finish();
        while (model.pull(received)) {
        }
    }
    return received;
}

void check_radio_settings(const radio_settings& settings) { radio_model::check(settings); }

} // namespace gr::voronoi
