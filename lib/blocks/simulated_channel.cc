// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/simulated_channel.h>

#include "blocks/input_state.h"
#include "blocks/large_buffers.h"
#include "channel/radio_model.h"

#include <mutex>

namespace gr::voronoi {
namespace {

// Small steps stay in the cache, and let a change of the settings show at once.
constexpr size_t channel_step = 16384;

template <class Settings>
constexpr bool models_radio = std::is_same_v<Settings, radio_settings>;

template <class Settings>
using model_for =
    std::conditional_t<models_radio<Settings>, modem::radio_model, modem::multipath_model>;

template <class Settings>
class channel_block : public simulated_channel<Settings>
{
public:
    channel_block(const Settings& settings, uint64_t seed)
        : gr::block(models_radio<Settings> ? "radio_channel" : "multipath_channel",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_model(settings, seed)
    {
        if (models_radio<Settings>) {
            this->set_tag_propagation_policy(gr::block::TPP_DONT);
            this->set_output_multiple(modem::radio_model::piece);
        }
        // With the default buffer, switching threads would cost as much as the channel.
        this->set_min_output_buffer(0, 4 * channel_step);
    }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        return keep_large_buffers(*this, outputs);
    }

    void set(const Settings& settings) override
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
        needed[0] = d_model.has_output(input_is_over(*this)) ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const bool is_over = input_is_over(*this);
        if (!d_model.has_output(is_over)) {
            const size_t count = std::min<size_t>(available[0], channel_step);
            d_model.push(static_cast<const gr_complex*>(inputs[0]), count);
            this->consume_each(static_cast<int>(count));
        }
        return static_cast<int>(d_model.pull(static_cast<gr_complex*>(outputs[0]), room, is_over));
    }

private:
    std::mutex d_mutex;
    model_for<Settings> d_model;
};

} // namespace

template <class Settings>
auto simulated_channel<Settings>::make(const Settings& settings, uint64_t seed) -> sptr
{
    return gnuradio::make_block_sptr<channel_block<Settings>>(settings, seed);
}

template <class Settings>
std::vector<gr_complex> simulated_channel<Settings>::apply(const gr_complex* samples,
                                                           size_t count,
                                                           const Settings& settings,
                                                           uint64_t seed)
{
    model_for<Settings> model(settings, seed);
    std::vector<gr_complex> out;
    out.reserve(count + count / 500 + 5 * channel_step);
    for (size_t used = 0; used < count || model.has_output(true);) {
        const size_t taken = std::min(count - used, channel_step);
        model.push(samples + used, taken);
        used += taken;
        const size_t made = out.size();
        out.resize(made + channel_step);
        out.resize(made + model.pull(&out[made], channel_step, used == count));
    }
    return out;
}

template <class Settings>
void simulated_channel<Settings>::check(const Settings& settings)
{
    model_for<Settings>::check(settings);
}

template class simulated_channel<multipath_settings>;
template class simulated_channel<radio_settings>;

void multipath_gains(const double* positions,
                     size_t count,
                     const multipath_settings& settings,
                     uint64_t seed,
                     gr_complex* out)
{
    multipath_channel::check(settings);
    modem::path_gains rays(settings, seed);
    for (size_t i = 0; i < count; ++i) {
        rays.move((positions[i] - (i > 0 ? positions[i - 1] : 0)) * settings.doppler_hz /
                  settings.sample_rate);
        rays.read(out + i * settings.paths.size());
    }
}

} // namespace gr::voronoi
