# The vehicle's processes, tested from outside by peers that are not ours: Fast DDS and the packages of package.json.
find_program(CAIRN_NODE node REQUIRED)
find_library(CAIRN_LIBRARY_fastrtps fastrtps REQUIRED)
find_library(CAIRN_LIBRARY_fastcdr fastcdr REQUIRED)

add_executable(fastdds_peer fastdds_peer.cpp)
target_link_libraries(fastdds_peer PRIVATE "${CAIRN_LIBRARY_fastrtps}" "${CAIRN_LIBRARY_fastcdr}")
cairn_optimise_lightly(fastdds_peer)

file(GLOB scripts CONFIGURE_DEPENDS *.test.js)
foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    add_test(NAME ${name}_peers_test COMMAND "${CAIRN_NODE}" "${script}")
    # They play drives against the clock, and a busy machine would drop scans.
    set_tests_properties(${name}_peers_test PROPERTIES RUN_SERIAL ON TIMEOUT 900 ENVIRONMENT "CAIRN_BIN=$<TARGET_FILE_DIR:cairn>")
endforeach()
