// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/sum_product.h"

#include "fec/stall_watch.h"

#include <utility>

namespace gr::voronoi {
namespace {

// When to demap again, which costs as much as ten iterations. It goes by the count of failed
// checks.
class demapping_plan
{
public:
    demapping_plan(size_t checks, int iterations) : d_checks(checks), d_iterations(iterations) {}

    bool looks_after(int done) const { return done == d_next_look; }

    bool is_due(int done, size_t failed)
    {
        const size_t before = std::exchange(d_failed, failed);
        if (d_pause == 0) {
            // Near a codeword a decoder often frees itself, and else it needs few more iterations.
            const bool is_stuck = done > 2 && 10 * failed > 9 * before &&
                                  (20 * failed > d_checks || 2 * done > d_iterations);
            d_pause = is_stuck ? 2 : 0;
            d_least = failed;
            d_next_look += is_stuck || done == 2 ? 2 : 4;
            return is_stuck;
        }
        // A hopeless word is demapped ever more rarely, and one that falls into place not at all.
        d_pause = 50 * failed < 49 * d_least ? 2 : d_pause + 2;
        d_least = std::min(d_least, failed);
        d_next_look += d_pause;
        return 3 * failed > 2 * before;
    }

private:
    size_t d_checks;
    int d_iterations;
    int d_next_look = 2;
    int d_pause = 0; // until the first demapping
    size_t d_failed = 0;
    size_t d_least = 0;
};

} // namespace

decoding sum_product_decoder::decode(const float* llr, uint8_t* word, const soft_exchange& soft)
{
    start(llr);
    decoding result{0, is_codeword()};
    stall_watch progress(d_checks);
    demapping_plan plan(d_checks, d_iterations);
    for (int done = 0; done < d_iterations && (!result.converged || soft.beliefs != nullptr);) {
        iterate(done++);
        result = {result.converged ? result.iterations : done, is_codeword()};
        if (result.converged || done == d_iterations) {
            continue;
        }
        if (d_gives_up && stall_watch::looks_after(done) && progress.has_stalled(failed_checks())) {
            break;
        }
        if (soft.demap && plan.looks_after(done) && plan.is_due(done, failed_checks())) {
            // The messages stay, so the decoder loses nothing of what it has found.
            d_extrinsic.resize(d_length);
            if (llr != d_fresh.data()) {
                d_fresh.assign(llr, llr + d_length);
                llr = d_fresh.data();
            }
            add_llrs(llr, -1);
            store_beliefs(d_extrinsic.data());
            soft.demap(d_extrinsic.data(), d_fresh.data());
            add_llrs(llr, 1);
        }
    }
    store_decisions(word);
    if (soft.beliefs != nullptr) {
        store_beliefs(soft.beliefs->data());
    }
    return result;
}

} // namespace gr::voronoi
