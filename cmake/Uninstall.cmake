# SPDX-License-Identifier: GPL-3.0-or-later
# Run in a build tree, it removes what that tree installed last.
if(NOT EXISTS install_manifest.txt)
    message(FATAL_ERROR "Nothing was installed from this build tree")
endif()
file(STRINGS install_manifest.txt files ENCODING UTF-8)
foreach(file ${files})
    message(STATUS "Uninstalling: $ENV{DESTDIR}${file}")
    # Python would import a folder that only its own caches keep alive.
    if(file MATCHES "^(.*-packages/gnuradio/voronoi)/__init__.py$")
        file(REMOVE_RECURSE "$ENV{DESTDIR}${CMAKE_MATCH_1}")
    endif()
    file(REMOVE "$ENV{DESTDIR}${file}")
    if(EXISTS "$ENV{DESTDIR}${file}")
        message(FATAL_ERROR "It cannot be removed; uninstall as the user who installed")
    endif()
endforeach()
