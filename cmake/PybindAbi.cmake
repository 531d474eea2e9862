# SPDX-License-Identifier: GPL-3.0-or-later
# Bindings know each other's classes only if pybind11 keeps them under one key, which it makes of its
# version, the compiler and any definitions. GNU Radio's key is read from its compiled bindings.

# Sets RESULT to the definitions with which the pybind11 in INCLUDE_DIR makes the key of MODULE.
function(pybind_definitions_like module include_dir result)
    set(pattern "__pybind11_internals_v([0-9]+)([A-Za-z0-9_]*)__")
    file(STRINGS "${module}" key REGEX "${pattern}" LIMIT_COUNT 1)
    if(NOT key MATCHES "${pattern}")
        message(FATAL_ERROR "${module} was not made with pybind11, as those of GNU Radio 3.10 are")
    endif()
    set(version ${CMAKE_MATCH_1})
    set(platform "${CMAKE_MATCH_2}")

    # The version is that of the shared data's layout, so it must be one that these headers have.
    file(STRINGS "${include_dir}/pybind11/detail/internals.h" offered
        REGEX "define +PYBIND11_INTERNALS_VERSION +[0-9]"
    )
    string(REGEX REPLACE "[^;]*VERSION +([0-9]+)[^;]*" "\\1" offered "${offered}")
    if(NOT version IN_LIST offered)
        list(JOIN offered " or " offered)
        message(FATAL_ERROR
            "GNU Radio was built with another pybind11: it has ABI version ${version}, and the one "
            "in ${include_dir} has ${offered}. Install pybind11 from where GNU Radio came, remove "
            "any other (pip uninstall pybind11), and use a new build folder."
        )
    endif()
    set(${result}
        PYBIND11_INTERNALS_VERSION=${version} "PYBIND11_COMPILER_TYPE=\"${platform}\""
        "PYBIND11_STDLIB=\"\"" "PYBIND11_BUILD_ABI=\"\""
        PARENT_SCOPE
    )
endfunction()

# Gives TARGET the key of the installed GNU Radio, and fails its build if it cannot be imported.
function(bind_like_gnuradio target)
    if(CMAKE_CROSSCOMPILING)
        return()
    endif()
    set(python ${PYTHON_EXECUTABLE} -B)
    if(SKBUILD)
        # pip's PYTHONPATH hides all installed packages, and replaces that of a private prefix.
        set(package python3*/*-packages/gnuradio/gr)
        file(GLOB found "${Gnuradio_DIR}/../../${package}" "${Gnuradio_DIR}/../../../${package}")
        list(POP_FRONT found folder)
        string(REGEX REPLACE "/gnuradio/gr$" "" folder "${folder}")
        list(PREPEND python ${CMAKE_COMMAND} -E env "PYTHONPATH=${folder}")
    endif()
    execute_process(
        COMMAND ${python} -c "from gnuradio.gr import gr_python; print(gr_python.__file__, end='')"
        OUTPUT_VARIABLE module ERROR_VARIABLE error RESULT_VARIABLE status
    )
    if(NOT status EQUAL 0)
        message(FATAL_ERROR "${PYTHON_EXECUTABLE} cannot import GNU Radio:\n${error}")
    endif()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${module}")
    pybind_definitions_like("${module}" "${pybind11_INCLUDE_DIR}" definitions)
    target_compile_definitions(${target} PRIVATE ${definitions})
    if(VORONOI_CHECK_IMPORT)
        add_custom_command(TARGET ${target} POST_BUILD
            COMMAND ${python} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/check_import.py $<TARGET_FILE:${target}>
            VERBATIM
        )
    endif()
endfunction()
