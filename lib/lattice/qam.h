// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/constellation.h>

namespace gr::voronoi {

// One two-dimensional QAM: a square, or for an odd number of bits a cross.
//
// A cross is labelled as a rectangle twice as wide as high, whose outer columns are folded onto the
// top and bottom so that most neighbours stay neighbours. The fold moves whole blocks of 2^planes
// by 2^planes points, which keeps the low bits.
struct qam_plane {
    struct point {
        int32_t x;
        int32_t y;
    };

    // Both ends included.
    struct range {
        int32_t low;
        int32_t high;

        bool holds(int32_t value) const
        {
            return static_cast<uint32_t>(value - low) <= static_cast<uint32_t>(high - low);
        }
    };

    explicit qam_plane(int bits);

    bool is_cross() const { return width != height; }
    point encode(point u, int planes) const;
    point decode(point z, int planes) const;

    int32_t width; // of the label box
    int32_t height;
    // For each axis. The points are (outer x inner) and (inner x outer), the same for a square.
    range outer[2];
    range inner[2];
};

// QAM, or a time-domain hybrid of several, all with unit spacing.
class qam_constellation : public constellation
{
public:
    qam_constellation(std::string name, const std::vector<int>& bits_of_planes);

    const std::vector<qam_plane>& parts() const { return d_parts; }
    bool is_square() const;

    void row_ends(const float* y, size_t count, int32_t* low, int32_t* high) const override;
    bool has_fixed_row_ends() const override { return is_square(); }
    int max_planes() const override;
    bool wraps() const override { return false; }
    matrix generator() const override;
    void quantize(const double* x, size_t count, double* closest) const override;
    void encode(const int32_t* u, size_t count, int planes, int32_t* z) const override;
    void decode(const int32_t* z, size_t count, int planes, int32_t* u) const override;
    void decide(
        const float* y, const int32_t* coset, size_t count, int planes, int32_t* z) const override;

private:
    // Calls visit(part, index of its first coordinate).
    template <class Visit>
    void for_each_cross(size_t count, Visit visit) const;
    void require_square() const;

    std::vector<qam_plane> d_parts;
    // The outer range of each coordinate, repeated over many symbols so that loops vectorize.
    std::vector<int32_t> d_low;
    std::vector<int32_t> d_high;
};

} // namespace gr::voronoi
