#pragma once

#include <gnuradio/voronoi/code.h>

#include <algorithm>

namespace gr::voronoi {

// Sum-product decoding with early stopping. It holds working memory: one for each thread.
class ldpc_decoder
{
public:
    virtual ~ldpc_decoder() = default;
    virtual decoding decode(const float* llr, uint8_t* word) = 0;
};

constexpr int max_check_degree = 256;
constexpr int max_ldpc_iterations = 1000;

// Which of `count` layers comes at `turn`. Along DVB-S2's chain of parity bits, news travels fast
// only in the direction of the updates, so every other iteration takes each quarter of them
// backwards. That saves a fifth of the iterations at rate 2/5.
inline size_t layer_at(size_t turn, size_t count, int iteration)
{
    const size_t run = (count + 3) / 4;
    const size_t first = turn / run * run;
    return iteration % 2 == 0 ? turn : std::min(first + run, count) - 1 - (turn - first);
}

// The structure of a DVB-S2 code: groups of 360 bits, and layers of 360 checks.
struct quasi_cyclic_code {
    static constexpr int lift = 360;

    // Check j of the layer meets bit (j + shift) mod 360 of the group.
    struct edge {
        int group;
        int shift;
    };

    int information_groups = 0;
    // Information edges only. Check j of layer r is also the accumulator's step j * layers + r.
    std::vector<std::vector<edge>> layers;

    size_t information_bits() const { return size_t{lift} * information_groups; }
    size_t length() const { return information_bits() + lift * layers.size(); }
};

// 8-bit messages, vectorized over the 360 checks of a layer.
std::unique_ptr<ldpc_decoder>
make_quasi_cyclic_decoder(const quasi_cyclic_code& code, int iterations, schedule order);

// 8-bit messages, vectorized over batches of checks that share no bit.
std::unique_ptr<ldpc_decoder>
make_sparse_decoder(const parity_checks& checks, size_t length, int iterations, schedule order);

// The textbook's tanh rule in double precision.
std::unique_ptr<ldpc_decoder>
make_exact_decoder(parity_checks checks, size_t length, int iterations, schedule order);

} // namespace gr::voronoi
