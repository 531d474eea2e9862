// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "split_mix.h"
#include "text.h"

#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace gr::voronoi {

// The BICM interleaver: a Fisher-Yates shuffle seeded with the length. Part of the wire format.
class permutation
{
public:
    static size_t checked(size_t length)
    {
        constexpr size_t max_length = size_t{1} << 20;
        if (length < 1 || length > max_length) {
            refuse("an interleaver's length is from 1 to ", max_length, ", not ", length);
        }
        return length;
    }

    explicit permutation(size_t length) : d_source(checked(length)), d_place(length)
    {
        std::iota(d_source.begin(), d_source.end(), 0);
        split_mix random(length);
        for (size_t i = length; i > 1; --i) {
            std::swap(d_source[i - 1], d_source[random.below(i)]);
        }
        for (uint32_t i = 0; i < length; ++i) {
            d_place[d_source[i]] = i;
        }
    }

    const std::vector<uint32_t>& sources() const { return d_source; }

    template <class T>
    void apply(const T* in, T* out) const
    {
        gather(d_source, in, out);
    }

    template <class T>
    void undo(const T* in, T* out) const
    {
        gather(d_place, in, out);
    }

private:
    // Scattered reads overlap better than scattered writes.
    template <class T>
    static void gather(const std::vector<uint32_t>& order, const T* in, T* __restrict out)
    {
#pragma GCC unroll 8
        for (const uint32_t source : order) {
            *out++ = in[source];
        }
    }

    std::vector<uint32_t> d_source;
    std::vector<uint32_t> d_place;
};

} // namespace gr::voronoi
