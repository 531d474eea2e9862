// SPDX-License-Identifier: GPL-3.0-or-later
// What the blocks that take a scheme share.
#pragma once

#include "blocks/framing/frame_block.h"
#include "text.h"
#include <gnuradio/voronoi/scheme.h>

#include <atomic>
#include <cmath>

namespace gr::voronoi {

class scheme_block : public frame_block
{
protected:
    scheme_block(scheme::sptr scheme, frame_layout shape)
        : frame_block(with_scheme(std::move(shape), scheme)), d_scheme(std::move(scheme))
    {
    }

    static port samples(const scheme& scheme, size_t symbols)
    {
        return {sizeof(gr_complex), scheme.samples_in(symbols)};
    }

    static frame_layout with_snr_input(frame_layout shape)
    {
        shape.side_input = port{sizeof(float), shape.inputs[0].unit_items};
        return shape;
    }

    // Null unless that input is connected.
    const float* streamed_snrs(const batch& work) const
    {
        return has_side_input() ? work.input<float>(work.in.size() - 1) : nullptr;
    }

    // One for each active level, with a frame as the unit.
    static std::vector<port> information_ports(const scheme& scheme)
    {
        std::vector<port> ports;
        for (const size_t level : scheme.active_levels()) {
            ports.push_back({1, scheme.information_bits(level), level});
        }
        return ports;
    }

    // Appends one for each active level from `first` to before `end`.
    static std::vector<port> coded_ports(const scheme& scheme,
                                         size_t symbols,
                                         size_t first,
                                         size_t end,
                                         std::vector<port> ports = {})
    {
        for (const size_t level : scheme.active_levels()) {
            if (first <= level && level < end) {
                ports.push_back({1, symbols * scheme.labels()->level_bits()[level], level});
            }
        }
        return ports;
    }

    static void check_level(const scheme& scheme, size_t level)
    {
        if (level >= scheme.codes().size()) {
            refuse("this scheme has the levels 0 to ", scheme.codes().size() - 1, ", not ", level);
        }
    }

    scheme::sptr d_scheme;

private:
    static frame_layout with_scheme(frame_layout shape, const scheme::sptr& scheme)
    {
        shape.coding = scheme;
        return shape;
    }
};

// An SNR, or none, that one thread may set while another reads it.
class snr_setting
{
public:
    explicit snr_setting(std::optional<double> snr_db) { set(snr_db); }

    void set(std::optional<double> snr_db) { d_value = snr_db ? checked_snr_db(*snr_db) : NAN; }

    std::optional<double> get() const
    {
        const double value = d_value;
        return std::isnan(value) ? std::nullopt : std::optional(value);
    }

private:
    std::atomic<double> d_value = NAN;
};

} // namespace gr::voronoi
