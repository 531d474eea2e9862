// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"
#include "simd/transpose.h"

#include <numeric>

namespace gr::voronoi {
BOOST_AUTO_TEST_SUITE(transposition)

template <class T>
void check_transpose(size_t rows, size_t columns)
{
    const size_t from_stride = columns + 3;
    const size_t to_stride = rows + 1;
    std::vector<T> from(rows * from_stride);
    std::iota(from.begin(), from.end(), T{1});
    std::vector<T> expected(columns * to_stride);
    for (size_t i = 0; i < rows * columns; ++i) {
        expected[i % columns * to_stride + i / columns] =
            from[i / columns * from_stride + i % columns];
    }
    std::vector<T> to(expected.size());
    transpose(from.data(), from_stride, rows, columns, to.data(), to_stride);
    BOOST_TEST((to == expected), sizeof(T) << " bytes, " << rows << " by " << columns);
}

BOOST_AUTO_TEST_CASE(every_shape_moves_its_elements_and_no_others)
{
    on_each_instruction_set("transpose", [] {
        for (const size_t rows : {1, 2, 4, 7, 8, 16, 21}) {
            for (const size_t columns : {1, 3, 4, 8, 9, 24}) {
                check_transpose<uint8_t>(rows, columns);
                check_transpose<int16_t>(rows, columns);
                check_transpose<float>(rows, columns);
                check_transpose<double>(rows, columns);
            }
        }
    });
}

BOOST_AUTO_TEST_SUITE_END()
} // namespace gr::voronoi
