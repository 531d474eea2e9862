// SPDX-License-Identifier: GPL-3.0-or-later
#include "lattice/trellis_constellation.h"

#include "bits.h"
#include "text.h"

#include <map>
#include <mutex>
#include <tuple>
#include <utility>

namespace gr::voronoi {
namespace {

// The rate-1/2 codes of greatest free distance, in octal.
constexpr convolutional_code codes[] = {
    {2, {05, 07}},     {3, {015, 017}},     {4, {023, 035}},
    {5, {053, 075}},   {6, {0133, 0171}},   {7, {0247, 0371}},
    {8, {0561, 0753}}, {9, {01167, 01545}}, {10, {02335, 03661}},
};

convolutional_code code_with(int states)
{
    for (const auto& code : codes) {
        if (1 << code.memory == states) {
            return code;
        }
    }
    refuse("a trellis has 4, 8, 16, 32, 64, 128, 256, 512 or 1024 states, not ", states);
}

} // namespace

trellis_constellation::trellis_constellation(std::string name,
                                             int bits,
                                             int states,
                                             signal_search search)
    : constellation(std::move(name), {2 << bits / 2, 1 << (bits - 1) / 2}, {0.5, 0.5}),
      d_code(code_with(states)), d_cells{(bits - 1) / 2, bits % 2 == 0}, d_search(search)
{
    // Euclid's algorithm over GF(2), until a * g1 + b * g0 = 1.
    struct combination {
        uint32_t value, a, b;
    } small{d_code.generator[1], 1, 0}, large{d_code.generator[0], 0, 1};
    while (small.value != 1) {
        const int shift = floor_log2(large.value) - floor_log2(small.value);
        if (shift >= 0) {
            large = {large.value ^ small.value << shift, large.a ^ small.a << shift,
                     large.b ^ small.b << shift};
        }
        if (large.value < small.value) {
            std::swap(small, large);
        }
    }
    d_inverse[0] = small.a;
    d_inverse[1] = small.b;
    measure_energy();
}

matrix trellis_constellation::generator() const
{
    refuse("the lattice of ", d_name, " spans a whole frame and has no generator matrix to show");
}

shaping_goal trellis_constellation::shaping() const
{
    return d_search == least_peaks ? shaping_goal::peak : shaping_goal::power;
}

constellation::sptr trellis_constellation::shaped_for(shaping_goal goal) const
{
    return make_trellis(bits(), 1 << d_code.memory, goal);
}

constellation::sptr make_trellis(int bits, int states, shaping_goal goal)
{
    static std::mutex mutex;
    static std::map<std::tuple<int, int, shaping_goal>, constellation::sptr> built;
    code_with(states);
    const std::lock_guard lock(mutex);
    auto& points = built[{bits, states, goal}];
    if (!points) {
        points = std::make_shared<trellis_constellation>(concat("trellis-", bits), bits, states,
                                                         goal == shaping_goal::peak ? least_peaks
                                                                                    : least_power);
    }
    return points;
}

} // namespace gr::voronoi
