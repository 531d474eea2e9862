add_library(gnuradio-voronoi SHARED
    blocks/awgn_channel.cc
    blocks/demapper.cc
    blocks/dvbs2_encoder.cc
    blocks/error_counter.cc
    blocks/fec_api.cc
    blocks/frame_block.cc
    blocks/interleavers.cc
    blocks/level_merger.cc
    blocks/level_splitter.cc
    blocks/llr.cc
    blocks/mapper.cc
    blocks/multistage_decoder.cc
    fec/bch_code.cc
    fec/dvbs2_code.cc
    fec/exact_decoder.cc
    fec/ldpc_code.cc
    fec/quasi_cyclic_decoder.cc
    fec/sparse_decoder.cc
    fec/sparse_encoder.cc
    fec/trivial_codes.cc
    labeling/gray_fields.cc
    labeling/labeling.cc
    labeling/partition.cc
    lattice/catalog.cc
    lattice/code_lattices.cc
    lattice/constellation.cc
    lattice/family_quantizer.cc
    lattice/hermite.cc
    lattice/lattice_constellation.cc
    lattice/leech.cc
    lattice/qam.cc
    lattice/sphere_search.cc
    lattice/trellis_constellation.cc
    lattice/triangular_basis.cc
    lattice/viterbi.cc
    link/frame_decoder.cc
    link/gaussian_noise.cc
    link/grid.cc
    link/scheme.cc
    link/symbol_buffer.cc
    llr/ball_llr.cc
    llr/coordinate_llr.cc
    llr/coset_llr.cc
    llr/coset_trellis.cc
    llr/cross_llr.cc
    llr/demodulator.cc
    llr/flip_llr.cc
    llr/trellis_llr.cc
    simd/instruction_set.cc
)
target_include_directories(gnuradio-voronoi
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}
)
target_link_libraries(gnuradio-voronoi
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
    PRIVATE gnuradio::gnuradio-dtv hwy::hwy ZLIB::ZLIB
)
# Every build has the plain path. The kernels keep vectors in arrays, which SVE does not allow.
target_compile_definitions(gnuradio-voronoi PRIVATE
    HWY_COMPILE_ALL_ATTAINABLE
    HWY_BROKEN_EMU128=1
    "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)"
)
