foreach(way IN ITEMS find_package fetch_content headless)
    add_test(NAME ${way}_build_test COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/run" ${way} "${PROJECT_BINARY_DIR}"
        "-DCMAKE_BUILD_TYPE=${CMAKE_BUILD_TYPE}" "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}"
        "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS}" "-DCAIRN_WERROR=${CAIRN_WERROR}")
    # The time allows for a machine without ccache, which compiles the engine again.
    set_tests_properties(${way}_build_test PROPERTIES TIMEOUT 3600 ENVIRONMENT "${CAIRN_CCACHE_SETTINGS}")
endforeach()

# Gives the lint the example's flags.
add_library(embedding_example OBJECT EXCLUDE_FROM_ALL ../../docs/embedding/follow.cpp)
target_link_libraries(embedding_example PRIVATE cairn::engine)
