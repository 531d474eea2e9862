// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/quasi_cyclic_code.h"
#include "text.h"

namespace gr::voronoi {
namespace {

class punctured_codec : public codec
{
public:
    punctured_codec(const component_code& whole, schedule order, std::vector<bit_run> kept)
        : d_whole(whole.make_codec(order)), d_kept(std::move(kept)), d_llr(whole.length()),
          d_word(whole.length())
    {
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        d_whole->encode(information, d_word.data());
        keep(word);
    }

    decoding decode(const float* llr, uint8_t* word, uint8_t* information) override
    {
        for (const bit_run& run : d_kept) {
            std::copy_n(llr, run.count, &d_llr[run.first]);
            llr += run.count;
        }
        const decoding result = d_whole->decode(d_llr.data(), d_word.data(), information);
        keep(word);
        return result;
    }

private:
    void keep(uint8_t* word) const
    {
        for (const bit_run& run : d_kept) {
            word = std::copy_n(&d_word[run.first], run.count, word);
        }
    }

    std::unique_ptr<codec> d_whole;
    std::vector<bit_run> d_kept;
    std::vector<float> d_llr; // zero where punctured
    std::vector<uint8_t> d_word;
};

class punctured_code : public component_code
{
public:
    punctured_code(const component_code::sptr& whole, std::vector<bit_run> kept)
        : component_code(whole->name(), count_bits(kept), whole->information_bits()),
          d_whole(whole), d_kept(std::move(kept))
    {
        if (length() <= information_bits()) {
            refuse("puncturing leaves ", length(), " bits for ", information_bits(),
                   " information bits");
        }
    }

    std::unique_ptr<codec> make_codec(schedule order) const override
    {
        return std::make_unique<punctured_codec>(*d_whole, order, d_kept);
    }

    std::vector<uint32_t> information_places() const override
    {
        std::vector<uint32_t> kept_at(d_whole->length(), not_sent);
        uint32_t next = 0;
        for (const uint32_t position : positions_in(d_kept)) {
            kept_at[position] = next++;
        }
        auto places = d_whole->information_places();
        for (uint32_t& place : places) {
            place = place == not_sent ? not_sent : kept_at[place];
        }
        return places;
    }

private:
    component_code::sptr d_whole;
    std::vector<bit_run> d_kept;
};

} // namespace

component_code::sptr punctured(const component_code::sptr& code, std::vector<bit_run> kept)
{
    return std::make_shared<punctured_code>(code, std::move(kept));
}

} // namespace gr::voronoi
