// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc_code.h"

#include "text.h"

#include <utility>

namespace gr::voronoi {
namespace {

// The sum of this many 8-bit messages still fits a 16-bit belief.
constexpr int max_bit_degree = 250;

} // namespace

void validate_checks(const parity_checks& checks, size_t length)
{
    if (length < 2 || length > max_ldpc_length || checks.empty() ||
        checks.size() > max_ldpc_length) {
        refuse("an LDPC code has 2 to ", max_ldpc_length, " bits and 1 to ", max_ldpc_length,
               " checks, not ", length, " and ", checks.size());
    }
    std::vector<int> degree(length);
    std::vector<size_t> last_check(length, checks.size());
    size_t edges = 0;
    for (size_t row = 0; row < checks.size(); ++row) {
        edges += checks[row].size();
        if (checks[row].size() > max_check_degree || edges > max_ldpc_edges) {
            refuse("the matrix is too dense: a check may have ", max_check_degree,
                   " bits, and all together ", max_ldpc_edges);
        }
        for (const uint32_t bit : checks[row]) {
            if (bit >= length || std::exchange(last_check[bit], row) == row) {
                refuse("check ", row, " names bit ", bit, " twice or past the length, ", length);
            }
            if (++degree[bit] > max_bit_degree) {
                refuse("bit ", bit, " is in more than ", max_bit_degree, " checks");
            }
        }
    }
}

component_code::sptr ldpc_code(const parity_checks& checks, size_t length, int iterations)
{
    validate_checks(checks, length);
    const systematic_encoder encoder = make_sparse_encoder(checks, length);
    return systematic_code(concat("LDPC (", length, ", ", count_bits(encoder.information), ")"),
                           length, encoder,
                           [=, most = checked_iterations(iterations)](schedule order) {
                               return make_sparse_decoder(checks, length, most, order);
                           });
}

} // namespace gr::voronoi
