// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernel.h"
#include <gnuradio/voronoi/quasi_cyclic.h>

#include <algorithm>

namespace gr::voronoi {

// Belief propagation with early stopping. It holds working memory: one for each thread.
class ldpc_decoder
{
public:
    virtual ~ldpc_decoder() = default;
    virtual decoding decode(const float* llr, uint8_t* word, const soft_exchange& soft) = 0;
};

constexpr int max_check_degree = 256;
constexpr int max_ldpc_iterations = 1000;

// Which of `count` layers comes at `turn`. Along an accumulator's chain of bits, news travels fast
// only in the direction of the updates, so every other iteration takes each quarter of them
// backwards. That saves a fifth of the iterations at DVB-S2's rate 2/5.
inline size_t layer_at(size_t turn, size_t count, int iteration)
{
    const size_t run = (count + 3) / 4;
    const size_t first = turn / run * run;
    return iteration % 2 == 0 ? turn : std::min(first + run, count) - 1 - (turn - first);
}

// The widest vector of checks. Smaller lifts go to the sparse decoder.
constexpr int min_vector_lift = 64;

// 8-bit messages, vectorized over the checks of a layer. It works on the word before puncturing.
extern kernel<std::unique_ptr<ldpc_decoder>(
    const base_graph& graph, int iterations, schedule order)>
    make_quasi_cyclic_decoder;

// The same with the layered min-sum rule, which is quicker. It tries only words that are well above
// the threshold, writes none but a codeword, and exchanges nothing soft.
extern kernel<std::unique_ptr<ldpc_decoder>(const base_graph& graph, int iterations)>
    make_min_sum_decoder;

// 8-bit messages, vectorized over batches of checks that share no bit.
extern kernel<std::unique_ptr<ldpc_decoder>(
    const parity_checks& checks, size_t length, int iterations, schedule order)>
    make_sparse_decoder;

// The textbook's tanh rule in double precision.
std::unique_ptr<ldpc_decoder>
make_exact_decoder(parity_checks checks, size_t length, int iterations, schedule order);

} // namespace gr::voronoi
