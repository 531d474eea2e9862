// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/zipper_row.h"

#include <algorithm>

namespace gr::voronoi {

zipper_row_code::zipper_row_code() : d_remainders(order)
{
    const polynomial generator = bch_generator(3);
    uint64_t divisor = 0;
    for (size_t i = 0; i < generator.size(); ++i) {
        divisor |= uint64_t{generator[i]} << i;
    }
    uint64_t remainder = 1;
    for (uint64_t& entry : d_remainders) {
        entry = remainder;
        remainder = remainder << 1 ^ (remainder >> (parity_bits - 1)) * divisor;
    }
    for (int place = 0; place < static_cast<int>(parity_bits); ++place) {
        const uint64_t values =
            power(place) | uint64_t{power(3 * place)} << 16 | uint64_t{power(5 * place)} << 32;
        for (unsigned byte = 0; byte < 256; ++byte) {
            d_syndromes[place / 8][byte] ^= (byte >> place % 8 & 1) * values;
        }
    }
    for (element root = 2; root <= order; ++root) {
        const element square = times(root, root);
        d_quadratic[square ^ root] = root;
        auto& roots = d_cubic[times(square, root) ^ root];
        *std::find(roots.begin(), roots.end(), 0) = root;
    }
}

zipper_row_code::errors zipper_row_code::locate(uint64_t remainder) const
{
    uint64_t values = 0;
    for (const auto& table : d_syndromes) {
        values ^= table[remainder & 255];
        remainder >>= 8;
    }
    const auto s1 = static_cast<element>(values);
    const auto s3 = static_cast<element>(values >> 16);
    const auto s5 = static_cast<element>(values >> 32);
    const element square = times(s1, s1);
    const element determinant = times(square, s1) ^ s3;
    const element numerator = times(square, s3) ^ s5;
    if (determinant == 0) {
        return numerator == 0 ? errors{1, {log(s1)}} : errors{};
    }
    // The locator is X^3 + s1 X^2 + second X + third.
    const element second = over(numerator, determinant);
    const element third = determinant ^ times(s1, second);
    return third == 0 ? two_errors(s1, second) : three_errors(s1, square ^ second, determinant);
}

zipper_row_code::errors zipper_row_code::two_errors(element sum, element product) const
{
    const element root = times(sum, d_quadratic[over(product, times(sum, sum))]);
    return root == 0 ? errors{} : errors{2, {log(root), log(root ^ sum)}};
}

// The roots are Y + shift, where Y^3 + p Y = q.
zipper_row_code::errors zipper_row_code::three_errors(element shift, element p, element q) const
{
    std::array<element, 3> roots{};
    if (p != 0) {
        const element unit = power(log(p) * (order + 1) / 2); // the square root
        roots = d_cubic[over(q, times(p, unit))];
        for (element& root : roots) {
            root = times(root, unit);
        }
    } else if (log(q) % 3 == 0) {
        for (int i = 0; i < 3; ++i) {
            roots[i] = power((log(q) + i * order) / 3);
        }
    }
    if (roots[2] == 0) {
        return {};
    }
    return {3, {log(roots[0] ^ shift), log(roots[1] ^ shift), log(roots[2] ^ shift)}};
}

} // namespace gr::voronoi
