#pragma once

#include <cstdint>

namespace gr::voronoi {

// Received coordinates are clamped to this, so that rounding and integer sums are safe.
constexpr float max_grid_coordinate = 0x1p21F;

// For |x| below 2^22, or 2^51 in double precision. Unlike std::rint, compilers vectorize it
// anywhere.
template <class T>
T round_whole(T x)
{
    constexpr T shifter = sizeof(T) == 4 ? 0x1.8p23 : 0x1.8p52;
    return (x + shifter) - shifter;
}

inline int32_t round_to_int(float x) { return static_cast<int32_t>(round_whole(x)); }

// Rounds to the nearest integer that has given low bits.
class coset_rounding
{
public:
    explicit coset_rounding(int planes)
        : d_step(1 << planes), d_inverse(1.0F / static_cast<float>(d_step))
    {
    }

    int32_t residue(int32_t coset) const { return coset & (d_step - 1); }

    int32_t operator()(float y, int32_t coset) const
    {
        const int32_t steps = round_to_int((y - static_cast<float>(residue(coset))) * d_inverse);
        return steps * d_step + residue(coset);
    }

private:
    int32_t d_step;
    float d_inverse;
};

} // namespace gr::voronoi
