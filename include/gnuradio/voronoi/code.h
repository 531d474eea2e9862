// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace gr::voronoi {

//! The order of an iterative decoder's updates.
enum class schedule {
    layered,
    flooding,
    layered_until_stalled, //!< may give up early on a word that makes no progress
};

//! The fast decoder's 8-bit messages, or the slow floating-point one that it is measured against.
enum class arithmetic { fixed_point, floating_point };

struct decoding {
    int iterations = 0;
    bool converged = true; //!< every parity check holds, and no bit is left undecided
};

//! What a decoder exchanges besides its decisions. Each array has an LLR for every bit of the word.
struct soft_exchange {
    //! Gets the LLRs after decoding. An LDPC decoder then runs all of its iterations.
    std::vector<float>* beliefs = nullptr;

    //! An iterative decoder that is stuck calls this with its extrinsic LLRs, to renew its input.
    std::function<void(const float* extrinsic, float* llr)> demap = nullptr;
};

//! Encoder and decoder of one code, with their working memory: one for each thread.
class VORONOI_API codec
{
public:
    virtual ~codec() = default;

    //! One bit a byte, as everywhere in this header.
    virtual void encode(const uint8_t* information, uint8_t* word) = 0;

    //! LLRs are positive for bit 1, and 0 or NaN is undecided. `word` gets the decoder's decisions
    //! on the whole codeword.
    virtual decoding decode(const float* llr, uint8_t* word, uint8_t* information) = 0;

    //! By default it never demaps, is sure of a word that converged, and otherwise adds nothing.
    virtual decoding
    decode_soft(const float* llr, uint8_t* word, uint8_t* information, const soft_exchange& soft);
};

//! What sets one kind of code apart.
struct code_parts {
    std::function<std::unique_ptr<codec>(schedule)> make_codec;

    //! Where each information bit stands in a word, or `not_sent`. Empty if that is not known.
    std::function<std::vector<uint32_t>()> information_places = [] {
        return std::vector<uint32_t>();
    };

    //! False where the decoder looks only at the signs of its LLRs.
    bool wants_soft_input = true;

    //! True where a word is already in the order of its points' labels, and needs no interleaver.
    bool lays_out_labels = false;
};

//! The binary code of one level. Immutable.
class VORONOI_API component_code
{
public:
    using sptr = std::shared_ptr<component_code>;

    static constexpr uint32_t not_sent = UINT32_MAX;

    component_code(std::string name, size_t length, size_t information_bits, code_parts parts)
        : d_name(std::move(name)), d_length(length), d_information_bits(information_bits),
          d_parts(std::move(parts))
    {
    }

    const std::string& name() const { return d_name; }
    size_t length() const { return d_length; }
    size_t information_bits() const { return d_information_bits; }
    bool is_frozen() const { return d_information_bits == 0; }
    bool is_uncoded() const { return d_information_bits == d_length; }

    std::unique_ptr<codec> make_codec(schedule order) const { return d_parts.make_codec(order); }
    std::vector<uint32_t> information_places() const { return d_parts.information_places(); }
    bool wants_soft_input() const { return d_parts.wants_soft_input; }
    bool lays_out_labels() const { return d_parts.lays_out_labels; }

private:
    std::string d_name;
    size_t d_length;
    size_t d_information_bits;
    code_parts d_parts;
};

//! A parity-check matrix: for each check, its bits, counted from 0.
using parity_checks = std::vector<std::vector<uint32_t>>;

//! Rate 1.
VORONOI_API component_code::sptr uncoded();

//! Rate 0: the level's bits are zero and the receiver knows it.
VORONOI_API component_code::sptr frozen();

//! The rates, such as "2/3", that DVB-S2 has for a "normal" or a "short" frame.
VORONOI_API std::vector<std::string> dvbs2_rates(const std::string& frame = "normal");

VORONOI_API parity_checks dvbs2_parity_checks(const std::string& rate,
                                              const std::string& frame = "normal");

//! A DVB-S2 LDPC code, encoded by GNU Radio's dtv::dvb_ldpc_bb.
VORONOI_API component_code::sptr dvbs2_code(const std::string& rate,
                                            const std::string& frame = "normal",
                                            int iterations = 50,
                                            arithmetic numbers = arithmetic::fixed_point);

//! 5G NR's LDPC code for one code block, rate matched to `length` bits (TS 38.212, 5.3.2
//! and 5.4.2.1).
VORONOI_API component_code::sptr nr_code(size_t information_bits,
                                         size_t length,
                                         int iterations = 50,
                                         arithmetic numbers = arithmetic::fixed_point);

//! Any LDPC code of up to 2^20 bits, with a systematic encoder derived from its checks.
VORONOI_API component_code::sptr
ldpc_code(const parity_checks& checks, size_t length, int iterations = 50);

//! A shortened BCH code over DVB-S2's GF(2^16) with 16 parity bits for each error it corrects.
VORONOI_API component_code::sptr bch_code(size_t length, int correctable);

//! Such a code on the information bits of `inner`, for the few errors that an LDPC decoder can
//! leave. More than 65535 of them are shared evenly among several words.
VORONOI_API component_code::sptr with_outer_bch(const component_code::sptr& inner, int correctable);

} // namespace gr::voronoi
