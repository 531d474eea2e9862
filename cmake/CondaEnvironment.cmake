# SPDX-License-Identifier: GPL-3.0-or-later
# Builds against a conda environment, and installs into it: pip's own, or else the active one.
if(SKBUILD)
    execute_process(
        COMMAND ${Python_EXECUTABLE} -Ic "import sys; print(sys.base_prefix, end='')"
        OUTPUT_VARIABLE conda_prefix
    )
else()
    set(conda_prefix "$ENV{CONDA_PREFIX}")
endif()
# conda-build names its own prefixes.
if(NOT IS_DIRECTORY "${conda_prefix}/conda-meta" OR DEFINED ENV{CONDA_BUILD})
    return()
endif()
file(TO_CMAKE_PATH "${conda_prefix}" conda_prefix)
if(WIN32)
    string(APPEND conda_prefix /Library)
endif()

if(NOT IS_DIRECTORY "${conda_prefix}/lib/cmake/gnuradio")
    # Many shells activate "base" unasked.
    if(NOT VORONOI_KERNELS_ONLY AND NOT "$ENV{CONDA_DEFAULT_ENV}" STREQUAL base)
        message(WARNING
            "The conda environment ${conda_prefix} has no GNU Radio, so the system's is tried. "
            "environment.yml lists what an environment needs."
        )
    endif()
    return()
endif()
if(Gnuradio_DIR)
    cmake_path(IS_PREFIX conda_prefix "${Gnuradio_DIR}" NORMALIZE is_inside)
    if(NOT is_inside)
        message(FATAL_ERROR
            "This build folder uses the GNU Radio of ${Gnuradio_DIR}, but ${conda_prefix} is active. "
            "Choose another build folder, or deactivate the environment."
        )
    endif()
endif()

list(APPEND CMAKE_PREFIX_PATH "${conda_prefix}")
if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
    set_property(CACHE CMAKE_INSTALL_PREFIX PROPERTY VALUE "${conda_prefix}")
endif()
set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "The prefix's folder for libraries")
