#include "lattice/trellis_constellation.h"

#include "bits.h"
#include "lattice/rounding.h"
#include "text.h"

#include <algorithm>
#include <cmath>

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

// Adds `in`, filtered by `taps` around the ring, to `out`.
void add_filtered(const std::vector<uint8_t>& in, uint32_t taps, std::vector<uint8_t>& out)
{
    const size_t count = in.size();
    const uint8_t* from = in.data();
    uint8_t* to = out.data();
    for (size_t delay = 0; taps >> delay != 0; ++delay) {
        if ((taps >> delay & 1) == 0) {
            continue;
        }
        for (size_t t = 0; t < delay; ++t) {
            to[t] ^= from[count - delay + t];
        }
        for (size_t t = delay; t < count; ++t) {
            to[t] ^= from[t - delay];
        }
    }
}

void check_frame(size_t count)
{
    constexpr size_t least = constellation::min_frame_symbols;
    constexpr size_t most = constellation::max_frame_symbols;
    if (count < least || count > most) {
        refuse("a trellis shapes frames of ", least, " to ", most, " symbols, not ", count);
    }
}

} // namespace

trellis_constellation::trellis_constellation(std::string name, int bits, int states)
    : constellation(std::move(name), {2 << bits / 2, 1 << (bits - 1) / 2}, {0.5, 0.5}),
      d_code(code_with(states)), d_shift((bits - 1) / 2), d_turned(bits % 2 == 0)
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

template <class T>
void trellis_constellation::replace_by_closest(T* x, size_t count) const
{
    const bool turned = d_turned;
    const auto transform = [&](T gain) {
        for (size_t i = 0; i < 2 * count; i += 2) {
            const T first = x[i] * gain;
            const T second = x[i + 1] * gain;
            x[i] = turned ? first + second : first;
            x[i + 1] = turned ? first - second : second;
        }
    };
    const auto side = static_cast<T>(1 << d_shift);
    transform((turned ? T{0.5} : T{1}) / side);
    // The nearest odd integer is farther than the nearest even one by 1 - 2 |x - even|.
    std::vector<int16_t> cost(2 * count);
    for (size_t i = 0; i < 2 * count; ++i) {
        const T error = std::abs(x[i] - 2 * round_whole(x[i] / 2));
        cost[i] = static_cast<int16_t>(round_whole((1 - 2 * error) * max_viterbi_cost));
    }
    std::vector<uint8_t> word(2 * count);
    cheapest_codeword(d_code, cost.data(), count, word.data());
    for (size_t i = 0; i < 2 * count; ++i) {
        x[i] = word[i] + 2 * round_whole((x[i] - word[i]) / 2);
    }
    transform(side);
}

void trellis_constellation::quantize(const double* x, size_t count, double* closest) const
{
    check_frame(count);
    std::copy_n(x, 2 * count, closest);
    replace_by_closest(closest, count);
}

// The syndrome bit is the top bit of u[0]. Where it is set, the bits between it and the low planes
// are complemented, so that under a Gray code it changes one label bit and not two.
void trellis_constellation::encode(const int32_t* u, size_t count, int planes, int32_t* z) const
{
    check_frame(count);
    const int top = floor_log2(d_box[0]) - 1;
    const int32_t reflection = (d_box[0] - 1) >> planes << planes;
    std::vector<uint8_t> syndrome(count);
    for (size_t t = 0; t < count; ++t) {
        syndrome[t] = static_cast<uint8_t>(u[2 * t] >> top);
    }
    std::vector<uint8_t> cell[2] = {std::vector<uint8_t>(count), std::vector<uint8_t>(count)};
    add_filtered(syndrome, d_inverse[0], cell[0]);
    add_filtered(syndrome, d_inverse[1], cell[1]);

    const bool turned = d_turned;
    const int32_t side = 1 << d_shift;
    const float offset[2] = {static_cast<float>(d_offset[0]), static_cast<float>(d_offset[1])};
    std::vector<float> x(2 * count);
    for (size_t t = 0; t < count; ++t) {
        const int32_t first = -cell[0][t] & side;
        const int32_t second = -cell[1][t] & side;
        z[2 * t] = (u[2 * t] ^ (-syndrome[t] & reflection)) + (turned ? first + second : first);
        z[2 * t + 1] = u[2 * t + 1] + (turned ? first - second : second);
        x[2 * t] = static_cast<float>(z[2 * t]) - offset[0];
        x[2 * t + 1] = static_cast<float>(z[2 * t + 1]) - offset[1];
    }
    replace_by_closest(x.data(), count);
    for (size_t i = 0; i < 2 * count; ++i) {
        z[i] -= static_cast<int32_t>(x[i]);
    }
}

void trellis_constellation::decode(const int32_t* z, size_t count, int planes, int32_t* u) const
{
    check_frame(count);
    std::vector<uint8_t> cell[2] = {std::vector<uint8_t>(count), std::vector<uint8_t>(count)};
    for (size_t t = 0; t < count; ++t) {
        const location found = locate(z[2 * t], z[2 * t + 1]);
        for (size_t axis = 0; axis < 2; ++axis) {
            u[2 * t + axis] = found.place[axis];
            cell[axis][t] = found.cell[axis] & 1;
        }
    }
    std::vector<uint8_t> syndrome(count);
    add_filtered(cell[0], d_code.generator[1], syndrome);
    add_filtered(cell[1], d_code.generator[0], syndrome);
    const int32_t reflection = (d_box[0] - 1) >> planes << planes;
    for (size_t t = 0; t < count; ++t) {
        u[2 * t] ^= -syndrome[t] & reflection;
    }
}

} // namespace gr::voronoi
