# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels need no GNU Radio library, so they can be cross-built and tested alone.
file(GLOB kernel_sources CONFIGURE_DEPENDS
    catalog/*.cc channel/gaussian_noise.cc fec/*.cc labeling/*.cc lattice/*.cc llr/*.cc
    scheme/*.cc scheme/pas/*.cc simd/*.cc
)
add_library(voronoi-kernels OBJECT ${kernel_sources})
target_include_directories(voronoi-kernels
    PUBLIC ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR}
)
target_link_libraries(voronoi-kernels PUBLIC hwy::hwy ZLIB::ZLIB ${GMPXX_LIBRARY} ${GMP_LIBRARY})
# Every build has the plain path. The kernels keep vectors in arrays, which SVE does not allow.
if(hwy_VERSION VERSION_LESS 1.0.4)
    set(unused "(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
else()
    # Each release adds variants of AVX-512 and NEON, which are slow to compile and not tested.
    set(unused "(~(HWY_SCALAR|HWY_SSE2|HWY_SSE4|HWY_AVX2|HWY_AVX3|HWY_NEON|HWY_NEON_WITHOUT_AES))")
endif()
target_compile_definitions(voronoi-kernels PUBLIC
    HWY_COMPILE_ALL_ATTAINABLE HWY_BROKEN_EMU128=1 "HWY_DISABLED_TARGETS=${unused}"
)
if(WIN32)
    target_compile_definitions(voronoi-kernels PUBLIC VORONOI_EXPORTS)
endif()
# Every 64-bit ARM has NEON. This keeps Highway from compiling it with the AES extension, which a
# Raspberry Pi 3 or 4 lacks and which GCC cannot mix with implicit constructors.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    target_compile_definitions(voronoi-kernels PUBLIC TOOLCHAIN_MISS_SYS_AUXV_H)
endif()
if(VORONOI_KERNELS_ONLY)
    return()
endif()

# Asked for a version, Eigen 5 stands aside, and another installation's Eigen 3 may be found.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.3)
    message(FATAL_ERROR "Eigen 3.3 or later is needed, and ${Eigen3_DIR} has ${Eigen3_VERSION}")
endif()
# GNU Radio's own FFT library, so it is there wherever GNU Radio is.
find_path(FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(FFTW_LIBRARY NAMES fftw3f libfftw3f-3 REQUIRED)
# On Windows the threads are part of the main library.
find_library(FFTW_THREADS_LIBRARY NAMES fftw3f_threads fftw3f libfftw3f-3 REQUIRED)
# The simulated radios and paths are made of the modem's filters.
file(GLOB_RECURSE modem_sources CONFIGURE_DEPENDS modem/*.cc channel/*.cc)
list(REMOVE_ITEM modem_sources ${kernel_sources})
add_library(voronoi-modem OBJECT ${modem_sources})
target_link_libraries(voronoi-modem
    PUBLIC voronoi-kernels Volk::volk gnuradio::gnuradio-fft ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY}
    PRIVATE Eigen3::Eigen
)
target_include_directories(voronoi-modem SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})

file(GLOB_RECURSE block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-voronoi SHARED ${block_sources})
add_library(gnuradio::gnuradio-voronoi ALIAS gnuradio-voronoi)
set_source_files_properties(${block_sources} PROPERTIES UNITY_GROUP blocks)
set_target_properties(gnuradio-voronoi PROPERTIES
    UNITY_BUILD ON
    UNITY_BUILD_MODE GROUP
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
)
target_compile_features(gnuradio-voronoi PUBLIC cxx_std_17)
target_include_directories(gnuradio-voronoi PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gnuradio-voronoi
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
    PRIVATE voronoi-kernels voronoi-modem gnuradio::gnuradio-dtv Volk::volk
)
