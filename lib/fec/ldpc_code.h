// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/systematic_code.h"

namespace gr::voronoi {

constexpr size_t max_ldpc_length = size_t{1} << 20;
constexpr size_t max_ldpc_edges = size_t{1} << 23;

// Refuses what no decoder here can take.
void validate_checks(const parity_checks& checks, size_t length);

systematic_encoder make_sparse_encoder(const parity_checks& checks, size_t length);

} // namespace gr::voronoi
