// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample.h"

#include <memory>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

namespace gr::voronoi::modem {

// Reserves room for a frame. The page faults of new memory cost more than filtering into it, so
// where the system has huge pages this asks for them, as NumPy does.
inline void reserve_frame(std::vector<sample>& samples, size_t count)
{
    samples.reserve(count);
#ifdef MADV_HUGEPAGE
    constexpr size_t huge_page = size_t{1} << 21;
    void* first = samples.data();
    size_t bytes = count * sizeof(sample);
    if (std::align(huge_page, huge_page, first, bytes) != nullptr) {
        madvise(first, bytes - bytes % huge_page, MADV_HUGEPAGE);
    }
#endif
}

} // namespace gr::voronoi::modem
