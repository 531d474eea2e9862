// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::voronoi {

// The SplitMix64 sequence. The wire format rests on it, so it cannot come from a library.
class split_mix
{
public:
    explicit split_mix(uint64_t seed) : d_state(seed) {}

    uint64_t next()
    {
        d_state += 0x9e3779b97f4a7c15;
        uint64_t mixed = (d_state ^ (d_state >> 30)) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
        return mixed ^ (mixed >> 31);
    }

    uint32_t below(uint32_t bound) { return static_cast<uint32_t>(((next() >> 32) * bound) >> 32); }

    // In [0, 1).
    double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

private:
    uint64_t d_state;
};

} // namespace gr::voronoi
