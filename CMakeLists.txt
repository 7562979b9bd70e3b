cmake_minimum_required(VERSION 3.25)

project(cairn VERSION 0.1.0 DESCRIPTION "Terrain-referenced localisation for off-road vehicles" LANGUAGES C CXX)

option(CAIRN_STUDIO "Build the desktop application" ${PROJECT_IS_TOP_LEVEL})
option(CAIRN_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CAIRN_WERROR "Treat compiler warnings as errors" OFF)

include(packaging/cmake/BuildSettings.cmake)

add_subdirectory(engine)
if(CAIRN_STUDIO OR CAIRN_TESTS)
    include(packaging/cmake/Qt.cmake)
endif()
if(CAIRN_STUDIO)
    add_subdirectory(widgets)
endif()
add_subdirectory(app)
if(CAIRN_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
