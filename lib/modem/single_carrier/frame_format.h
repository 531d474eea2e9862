// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/pulse.h"
#include "modem/payload/frame_header.h"

// Where each symbol of a modem frame stands. docs/modem-format.md is the specification.
namespace gr::voronoi::modem {

constexpr size_t preamble_symbols = 128;
constexpr size_t header_pilot_period = version_1_pilot_period;

// The head's symbols are taken together in groups, and each later pilot alone.
constexpr size_t head_group = 16;

// The head is the preamble, the header and its pilots.
constexpr size_t header_groups = 11;
constexpr size_t header_symbols = header_groups * (header_pilot_period - 1);
constexpr size_t head_symbols = preamble_symbols + header_groups * header_pilot_period;
constexpr double head_length = head_symbols;

// Each group and each pilot is an anchor for the estimators.
constexpr size_t head_anchors = head_symbols / head_group;
constexpr size_t anchor_of(size_t known_index)
{
    return known_index < head_symbols ? known_index / head_group
                                      : known_index - head_symbols + head_anchors;
}

// A symbol whose value the receiver knows. Positions count from the start of the preamble.
struct known_symbol {
    size_t position;
    sample value;
};

constexpr size_t header_position(size_t index)
{
    return preamble_symbols + index + index / (header_pilot_period - 1);
}

// What both ends must agree on beforehand. The defaults are those of "low-peak".
struct carrier_format {
    pulse_shape pulse;
    size_t guard_symbols = 24; // silence on each side, which holds the pulses' tails
    // It sends so many symbols a second for so many hertz of its band.
    size_t symbols = 4;
    size_t hertz = 5;
    // A frame is padded to whole periods of 1 / bandwidth, and at the usual sample rates `symbols`
    // take a whole number of samples.
    bool keeps_to_band_grid = false;
};

// That of "direct". The next channel gets 39 dB less than this one.
constexpr carrier_format narrow_format{{0.05, 64}, 72, 28, 29, true};

struct frame_layout {
    size_t payload_symbols = 0;
    size_t pilot_period = header_pilot_period;

    constexpr size_t position_of(size_t payload_index) const
    {
        return head_symbols + payload_index + payload_index / (pilot_period - 1);
    }

    // From the first symbol of the preamble to the pilot that closes the payload.
    constexpr size_t length() const
    {
        return payload_symbols == 0 ? head_symbols : position_of(payload_symbols - 1) + 2;
    }

    // Calls visit(index, position, count) for each run between pilots of these payload symbols.
    template <class Visit>
    void for_each_run(size_t first, size_t count, Visit visit) const
    {
        for (size_t index = first; index < first + count;) {
            const size_t run =
                std::min(pilot_period - 1 - index % (pilot_period - 1), first + count - index);
            visit(index, position_of(index), run);
            index += run;
        }
    }

    // Copies those payload symbols out of `symbols`, which begin at the frame's position `start`.
    void gather(size_t first, size_t count, const sample* symbols, size_t start, sample* out) const
    {
        for_each_run(first, count, [&](size_t index, size_t position, size_t run) {
            std::copy_n(symbols + (position - start), run, out + (index - first));
        });
    }
};

inline frame_layout layout_of(const frame_header& header)
{
    return {header.payload_symbols, header.pilot_period};
}

// Signs whose products with their neighbours form a maximal-length sequence.
const std::vector<float>& preamble();

// The preamble and the pilots, in order. By default those of the head alone.
std::vector<known_symbol> known_symbols(frame_layout layout = {});

} // namespace gr::voronoi::modem
