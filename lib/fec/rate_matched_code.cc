// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/quasi_cyclic_code.h"
#include "fec/soft_codec.h"
#include "text.h"

#include <cmath>

namespace gr::voronoi {
namespace {

class rate_matched_codec : public soft_codec
{
public:
    rate_matched_codec(const component_code& whole,
                       schedule order,
                       std::vector<bit_run> sent,
                       size_t fillers)
        : d_whole(whole.make_codec(order)), d_sent(std::move(sent)), d_llr(whole.length()),
          d_word(whole.length()), d_information(whole.information_bits()),
          d_data_bits(d_information.size() - fillers)
    {
        if (fillers > 0) {
            d_fillers = whole.information_places();
            d_fillers.erase(d_fillers.begin(), d_fillers.end() - static_cast<ptrdiff_t>(fillers));
        }
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        if (!d_fillers.empty()) {
            std::fill_n(std::copy_n(information, d_data_bits, d_information.data()),
                        d_fillers.size(), 0);
            information = d_information.data();
        }
        d_whole->encode(information, d_word.data());
        select(d_word.data(), word);
    }

    decoding decode_soft(const float* llr,
                         uint8_t* word,
                         uint8_t* information,
                         const soft_exchange& soft) override
    {
        combine(llr, d_llr.data());
        std::vector<float> beliefs(soft.beliefs != nullptr ? d_llr.size() : 0);
        soft_exchange inner{beliefs.empty() ? nullptr : &beliefs};
        if (soft.demap) {
            d_fresh.assign(llr, llr + count_bits(d_sent));
            d_extrinsic.resize(d_fresh.size());
            inner.demap = [&](const float* extrinsic, float* fresh) {
                select(extrinsic, d_extrinsic.data());
                soft.demap(d_extrinsic.data(), d_fresh.data());
                combine(d_fresh.data(), fresh);
            };
        }
        uint8_t* filled = d_fillers.empty() ? information : d_information.data();
        const decoding result = d_whole->decode_soft(d_llr.data(), d_word.data(), filled, inner);
        std::copy_n(d_information.data(), d_fillers.empty() ? 0 : d_data_bits, information);
        select(d_word.data(), word);
        if (soft.beliefs != nullptr) {
            select(beliefs.data(), soft.beliefs->data());
        }
        return result;
    }

private:
    template <class T>
    void select(const T* whole, T* sent) const
    {
        for (const bit_run& run : d_sent) {
            sent = std::copy_n(whole + run.first, run.count, sent);
        }
    }

    // The bits that are not sent keep their zeros.
    void combine(const float* sent, float* whole) const
    {
        size_t end = 0;
        for (const auto [first, count] : d_sent) {
            if (first >= end) {
                std::copy_n(sent, count, whole + first);
                end = first + count;
            } else {
                std::transform(sent, sent + count, whole + first, whole + first,
                               [](float a, float b) {
                                   return std::isnan(a) ? b : std::isnan(b) ? a : a + b;
                               });
            }
            sent += count;
        }
        for (const uint32_t place : d_fillers) {
            whole[place] = -sure_llr;
        }
    }

    std::unique_ptr<codec> d_whole;
    std::vector<bit_run> d_sent;
    std::vector<float> d_llr;
    std::vector<uint8_t> d_word;
    std::vector<uint8_t> d_information;
    size_t d_data_bits;
    std::vector<uint32_t> d_fillers; // their places in the word
    std::vector<float> d_extrinsic;
    std::vector<float> d_fresh;
};

std::vector<uint32_t>
sent_places(const component_code& whole, const std::vector<bit_run>& sent, size_t information_bits)
{
    constexpr uint32_t not_sent = component_code::not_sent;
    std::vector<uint32_t> sent_at(whole.length(), not_sent);
    uint32_t next = 0;
    for (const uint32_t position : positions_in(sent)) {
        sent_at[position] = std::min(sent_at[position], next++);
    }
    auto places = whole.information_places();
    places.resize(std::min(places.size(), information_bits));
    for (uint32_t& place : places) {
        place = place == not_sent ? not_sent : sent_at[place];
    }
    return places;
}

} // namespace

component_code::sptr rate_matched(const std::string& name,
                                  const component_code::sptr& code,
                                  const std::vector<bit_run>& sent,
                                  size_t fillers)
{
    const size_t length = count_bits(sent);
    const size_t bits = code->information_bits() - fillers;
    if (length <= bits) {
        refuse("puncturing leaves ", length, " bits for ", bits, " information bits");
    }
    const code_parts parts{[=](schedule order) {
                               return std::make_unique<rate_matched_codec>(*code, order, sent,
                                                                           fillers);
                           },
                           [=] { return sent_places(*code, sent, bits); }};
    return std::make_shared<component_code>(name, length, bits, parts);
}

} // namespace gr::voronoi
