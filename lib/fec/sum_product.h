// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/ldpc_decoder.h"

namespace gr::voronoi {

// When a sum-product decoder iterates, asks for new LLRs and stops. The graph and its arithmetic
// are the derived class's.
class sum_product_decoder : public ldpc_decoder
{
public:
    decoding decode(const float* llr, uint8_t* word, const soft_exchange& soft) final;

protected:
    sum_product_decoder(size_t length, size_t checks, int iterations, bool gives_up)
        : d_length(length), d_checks(checks), d_iterations(iterations), d_gives_up(gives_up)
    {
    }

    // The beliefs become the LLRs, and the messages zero.
    virtual void start(const float* llr) = 0;
    virtual void iterate(int iteration) = 0;
    virtual bool is_codeword() = 0;
    virtual size_t failed_checks() = 0;
    virtual void store_decisions(uint8_t* word) = 0;
    virtual void store_beliefs(float* llr) = 0;

    // Adds LLRs to the beliefs, or with a `sign` of -1 takes off exactly what was added.
    virtual void add_llrs(const float* llr, int sign) = 0;

    size_t d_length;

private:
    size_t d_checks;
    int d_iterations;
    bool d_gives_up;
    std::vector<float> d_extrinsic;
    std::vector<float> d_fresh;
};

} // namespace gr::voronoi
