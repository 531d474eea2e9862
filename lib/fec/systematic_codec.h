// Joins an LDPC decoder to an encoder that leaves the information bits readable in the codeword.
#pragma once

#include "fec/ldpc_decoder.h"
#include "text.h"

#include <algorithm>
#include <functional>

namespace gr::voronoi {

using encode_function = std::function<void(const uint8_t* information, uint8_t* word)>;

// Neighbouring information bits in the codeword.
struct bit_run {
    size_t first;
    size_t count;
};

inline int checked_iterations(int iterations)
{
    if (iterations < 1 || iterations > max_ldpc_iterations) {
        refuse("iterations must be from 1 to ", max_ldpc_iterations, ", not ", iterations);
    }
    return iterations;
}

class systematic_codec : public codec
{
public:
    systematic_codec(encode_function encoder,
                     std::unique_ptr<ldpc_decoder> decoder,
                     std::vector<bit_run> information)
        : d_encoder(std::move(encoder)), d_decoder(std::move(decoder)),
          d_information(std::move(information))
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        d_encoder(information, word);
    }

    decoding decode(const float* llr, uint8_t* word, uint8_t* information) override
    {
        const decoding result = d_decoder->decode(llr, word);
        for (const bit_run& run : d_information) {
            information = std::copy_n(word + run.first, run.count, information);
        }
        return result;
    }

private:
    encode_function d_encoder;
    std::unique_ptr<ldpc_decoder> d_decoder;
    std::vector<bit_run> d_information;
};

} // namespace gr::voronoi
