# SPDX-License-Identifier: GPL-3.0-or-later
# A simulated SoapySDR driver and sound card, and stand-ins for the USB libraries under two real ones.
find_package(SoapySDR QUIET CONFIG)
if(SoapySDR_FOUND)
    add_library(soapy_loopback MODULE radios/soapy_loopback.cc)
    target_link_libraries(soapy_loopback PRIVATE SoapySDR)
    set_target_properties(soapy_loopback PROPERTIES
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy
    )
endif()

find_package(ALSA QUIET)
if(ALSA_FOUND)
    add_library(alsa_card MODULE radios/alsa_card.cc)
    target_link_libraries(alsa_card PRIVATE ALSA::ALSA)
    target_compile_definitions(alsa_card PRIVATE PIC)
    set_target_properties(alsa_card PROPERTIES
        CXX_VISIBILITY_PRESET default
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/alsa
    )
endif()

find_package(Threads REQUIRED)
foreach(radio hackrf rtlsdr)
    add_library(${radio}_stand_in SHARED radios/${radio}_stand_in.cc)
    target_link_libraries(${radio}_stand_in PRIVATE Threads::Threads)
    set_target_properties(${radio}_stand_in PROPERTIES
        OUTPUT_NAME ${radio}
        SOVERSION 0
        CXX_VISIBILITY_PRESET default
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/usb
    )
endforeach()
