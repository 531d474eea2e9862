# SPDX-License-Identifier: GPL-3.0-or-later
# What goes where, for a prefix, a Debian package and a wheel.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

if(APPLE)
    set(origin @loader_path)
else()
    set(origin $ORIGIN)
endif()

if(SKBUILD)
    # Folders of the wheel; pip moves the last two to the environment's prefix.
    set(package_dir gnuradio/voronoi)
    set(script_dir ${SKBUILD_SCRIPTS_DIR})
    set(data_dir ${SKBUILD_DATA_DIR}/share)
    set(interpreter python)
    set_target_properties(_native PROPERTIES INSTALL_RPATH ${origin})
    # A wheel holds no symbolic links.
    set_property(TARGET gnuradio-voronoi PROPERTY VERSION)
    set_property(TARGET gnuradio-voronoi PROPERTY SOVERSION)
    install(TARGETS gnuradio-voronoi
        LIBRARY DESTINATION ${package_dir} RUNTIME DESTINATION ${package_dir}
    )
else()
    # `cmake --install --prefix` and CPack choose the prefix late, so Python's folder is chosen then.
    configure_file(cmake/InstallPaths.cmake.in InstallPaths.cmake @ONLY)
    install(SCRIPT ${PROJECT_BINARY_DIR}/InstallPaths.cmake)
    set(package_dir "\${voronoi_python_dir}/gnuradio/voronoi")
    set(script_dir bin)
    set(data_dir share)
    set(interpreter ${PYTHON_EXECUTABLE})
    # From lib/PYTHON/PACKAGES/gnuradio/voronoi, so that the library needs no ldconfig.
    file(RELATIVE_PATH to_library ${CMAKE_INSTALL_PREFIX}/lib/a/b/c/d ${CMAKE_INSTALL_FULL_LIBDIR})
    set_target_properties(_native PROPERTIES INSTALL_RPATH ${origin}/${to_library})

    set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-voronoi)
    install(TARGETS gnuradio-voronoi EXPORT targets INCLUDES DESTINATION include)
    install(DIRECTORY include/ DESTINATION include)
    install(EXPORT targets
        NAMESPACE gnuradio:: FILE gnuradio-voronoiTargets.cmake DESTINATION ${config_dir}
    )
    write_basic_package_version_file(gnuradio-voronoiConfigVersion.cmake
        COMPATIBILITY SameMinorVersion
    )
    install(FILES
        cmake/gnuradio-voronoiConfig.cmake ${PROJECT_BINARY_DIR}/gnuradio-voronoiConfigVersion.cmake
        DESTINATION ${config_dir}
    )
    install(FILES LICENSE DESTINATION share/doc/gr-voronoi RENAME copyright)
    add_custom_target(uninstall
        COMMAND ${CMAKE_COMMAND} -P ${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake VERBATIM
    )
    if(CMAKE_SYSTEM_NAME STREQUAL Linux)
        include(cmake/DebianPackage.cmake)
    endif()
endif()

# GNU Radio itself may be in a private prefix.
set_target_properties(gnuradio-voronoi _native PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS _native LIBRARY DESTINATION ${package_dir})
install(DIRECTORY python/voronoi/ DESTINATION ${package_dir}
    REGEX "/(bindings|__pycache__|CMakeLists.txt)$" EXCLUDE
)
install(DIRECTORY grc/ DESTINATION ${data_dir}/gnuradio/grc/blocks
    OPTIONAL FILES_MATCHING PATTERN *.yml
)
install(DIRECTORY examples/ DESTINATION ${data_dir}/gnuradio/examples/voronoi
    USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE
)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS apps/gr-voronoi)
file(READ apps/gr-voronoi script)
string(REPLACE "#!/usr/bin/env python3" "#!${interpreter}" script "${script}")
file(WRITE ${PROJECT_BINARY_DIR}/apps/gr-voronoi "${script}")
install(PROGRAMS ${PROJECT_BINARY_DIR}/apps/gr-voronoi DESTINATION ${script_dir})

if(NOT SKBUILD)
    install(CODE "print_needed_settings()")
endif()
