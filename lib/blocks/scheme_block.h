// What the blocks that take a scheme share.
#pragma once

#include "blocks/frame_block.h"
#include "text.h"
#include <gnuradio/voronoi/scheme.h>

#include <atomic>
#include <cmath>

namespace gr::voronoi {

class scheme_block : public frame_block
{
protected:
    scheme_block(scheme::sptr design, layout shape)
        : frame_block(std::move(shape)), d_scheme(std::move(design))
    {
    }

    static port samples(const scheme& design, size_t symbols)
    {
        return {sizeof(gr_complex), design.samples_in(symbols)};
    }

    // One for each active level, with a frame as the unit.
    static std::vector<port> information_ports(const scheme& design)
    {
        std::vector<port> ports;
        for (const size_t level : design.active_levels()) {
            ports.push_back({1, design.information_bits(level)});
        }
        return ports;
    }

    // Appends one for each active level from `first` to before `end`.
    static std::vector<port> coded_ports(const scheme& design,
                                         size_t symbols,
                                         size_t first,
                                         size_t end,
                                         std::vector<port> ports = {})
    {
        for (const size_t level : design.active_levels()) {
            if (first <= level && level < end) {
                ports.push_back({1, symbols * design.labels()->level_bits()[level]});
            }
        }
        return ports;
    }

    static void check_level(const scheme& design, size_t level)
    {
        if (level >= design.codes().size()) {
            refuse("this scheme has the levels 0 to ", design.codes().size() - 1, ", not ", level);
        }
    }

    scheme::sptr d_scheme;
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
