# SPDX-License-Identifier: GPL-3.0-or-later
# Gives the target gnuradio::gnuradio-voronoi, and GNU Radio's runtime, blocks and fec.
include(CMakeFindDependencyMacro)
# GNU Radio's own search compiles C.
enable_language(C)
find_dependency(Gnuradio 3.10 COMPONENTS blocks fec)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-voronoiTargets.cmake)
