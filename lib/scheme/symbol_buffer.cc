// SPDX-License-Identifier: GPL-3.0-or-later
#include "scheme/symbol_buffer.h"

namespace gr::voronoi {

symbol_buffer::symbol_buffer(const scheme& scheme)
    : d_scheme(scheme), d_labels(*scheme.labels()), d_grid(d_labels)
{
}

void symbol_buffer::begin(size_t count)
{
    d_count = count;
    d_y.resize(count * d_scheme.points()->dimension());
    d_u.assign(d_y.size(), 0);
}

void symbol_buffer::add_level(size_t level, const uint8_t* bits)
{
    std::vector<uint8_t> zeros(bits == nullptr ? d_count * d_labels.level_bits()[level] : 0);
    d_labels.add_level(level, bits == nullptr ? zeros.data() : bits, d_count, d_u.data());
}

void symbol_buffer::add_levels(size_t end, const uint8_t* const* active)
{
    for (size_t level = 0; level < end; ++level) {
        add_level(level, d_scheme.codes()[level]->is_frozen() ? nullptr : *active++);
    }
}

void symbol_buffer::replace_top_level(const uint8_t* bits)
{
    for (int32_t& value : d_u) {
        value &= (1 << d_labels.planes()) - 1;
    }
    add_level(d_labels.levels() - 1, bits);
}

void symbol_buffer::decide(size_t level)
{
    const constellation& points = *d_scheme.points();
    points.decide(d_y.data(), d_u.data(), d_count, d_labels.planes_below(level).value(),
                  d_u.data());
    points.decode(d_u.data(), d_count, d_labels.planes(), d_u.data());
}

void symbol_buffer::nearest_points(const sample* samples, int planes, sample* points)
{
    std::vector<int32_t> z(d_u.size());
    receive(samples);
    d_scheme.points()->decide(d_y.data(), d_u.data(), d_count, planes, z.data());
    d_grid.to_samples(z.data(), d_count, points);
}

void symbol_buffer::read_level(size_t level, uint8_t* bits) const
{
    d_labels.read_level(level, d_u.data(), d_count, bits);
}

} // namespace gr::voronoi
