// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::voronoi::modem {

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

inline float* parts_of(sample* values) { return reinterpret_cast<float*>(values); }
inline const float* parts_of(const sample* values)
{
    return reinterpret_cast<const float*>(values);
}

// a * b without the check for infinities that keeps loops over std::complex from vectorizing.
inline sample product(sample a, sample b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

// The same for std::norm.
inline float norm_of(sample a) { return a.real() * a.real() + a.imag() * a.imag(); }

// The unit-power point of two bits: the higher is the real part's sign, and 1 is negative.
inline sample qpsk(unsigned bits)
{
    constexpr float level = 0.70710678F;
    return {(bits & 2U) != 0 ? -level : level, (bits & 1U) != 0 ? -level : level};
}

} // namespace gr::voronoi::modem
