# SPDX-License-Identifier: GPL-3.0-or-later
# Gives the target gnuradio::gnuradio-voronoi, and GNU Radio's runtime, blocks and fec.
include(CMakeFindDependencyMacro)
# GNU Radio's own search compiles C.
enable_language(C)
# In a conda environment, that search would take the system's libraries first.
get_filename_component(voronoi_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
if(IS_DIRECTORY "${voronoi_prefix}/conda-meta")
    list(APPEND CMAKE_PREFIX_PATH "${voronoi_prefix}")
endif()
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-voronoiTargets.cmake)
