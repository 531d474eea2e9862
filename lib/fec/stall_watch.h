// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>

namespace gr::voronoi {

// Tells from the count of failed checks that an iterative decoder is stuck far from any codeword.
//
// A hopeless word then takes about 18 iterations. Where half of all words fail, about one in 30 of
// the rest would still have converged, which is worth under 0.01 dB.
class stall_watch
{
public:
    explicit stall_watch(size_t checks) : d_checks(checks) {}

    static bool looks_after(int iterations) { return iterations % 4 == 0; }

    // Near a codeword the count can rest for long, and then fall to zero.
    bool has_stalled(size_t failed)
    {
        const size_t before = d_earlier[d_looks % d_earlier.size()];
        d_earlier[d_looks % d_earlier.size()] = failed;
        return ++d_looks > d_earlier.size() && 10 * failed > d_checks && 100 * failed > 97 * before;
    }

private:
    size_t d_checks;
    size_t d_looks = 0;
    std::array<size_t, 3> d_earlier{};
};

} // namespace gr::voronoi
