# SPDX-License-Identifier: GPL-3.0-or-later
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-voronoi authors" CACHE STRING "The package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Lattice- and trellis-shaped links with LDPC codes: blocks, a modem and a command line."
)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/prerm)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gnuradio-dev)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS python3-distributed)

file(STRINGS tools/packages.txt modules REGEX "^build +apt +python3-")
list(TRANSFORM modules REPLACE "^build +apt +([^ ]+).*" "\\1")
list(JOIN modules ", " modules)
math(EXPR next_minor "${PYTHON_VERSION_MINOR} + 1")
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3 (>= 3.${PYTHON_VERSION_MINOR}), python3 (<< 3.${next_minor}), ${modules}"
)
include(CPack)
