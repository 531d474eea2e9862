// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/multipath_channel.h>

#include "blocks/input_state.h"
#include "blocks/large_buffers.h"
#include "modem/simulation/multipath_model.h"

#include <mutex>

namespace gr::voronoi {
namespace {

using modem::multipath_model;

// Small steps stay in the cache, and let a change of the settings show at once.
constexpr size_t multipath_step = 16384;

class multipath_channel_block : public multipath_channel
{
public:
    multipath_channel_block(const multipath_settings& settings, uint64_t seed)
        : gr::block("multipath_channel",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_model(settings, seed)
    {
        set_min_output_buffer(0, 4 * multipath_step);
    }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        return keep_large_buffers(*this, outputs);
    }

    void set(const multipath_settings& settings) override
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
        needed[0] = d_model.held() > 0 && input_is_over(*this) ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const bool is_over = input_is_over(*this);
        const size_t count = std::min<size_t>(std::min(available[0], room), multipath_step);
        d_model.push(static_cast<const gr_complex*>(inputs[0]), count);
        consume_each(static_cast<int>(count));
        return static_cast<int>(d_model.pull(static_cast<gr_complex*>(outputs[0]), room, is_over));
    }

private:
    std::mutex d_mutex;
    multipath_model d_model;
};

} // namespace

multipath_channel::sptr multipath_channel::make(const multipath_settings& settings, uint64_t seed)
{
    return gnuradio::make_block_sptr<multipath_channel_block>(settings, seed);
}

void through_multipath(const gr_complex* samples,
                       size_t count,
                       const multipath_settings& settings,
                       uint64_t seed,
                       gr_complex* out)
{
    multipath_model model(settings, seed);
    for (size_t first = 0; first < count; first += multipath_step) {
        model.push(samples + first, std::min(count - first, multipath_step));
        out += model.pull(out, count, first + multipath_step >= count);
    }
}

void multipath_gains(const double* positions,
                     size_t count,
                     const multipath_settings& settings,
                     uint64_t seed,
                     gr_complex* out)
{
    multipath_model::check(settings);
    modem::path_gains rays(settings, seed);
    for (size_t i = 0; i < count; ++i) {
        rays.move((positions[i] - (i > 0 ? positions[i - 1] : 0)) * settings.doppler_hz /
                  settings.sample_rate);
        rays.read(out + i * settings.paths.size());
    }
}

void check_multipath_settings(const multipath_settings& settings)
{
    multipath_model::check(settings);
}

} // namespace gr::voronoi
