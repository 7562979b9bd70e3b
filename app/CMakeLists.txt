file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(cairn ${sources})
target_link_libraries(cairn PRIVATE cairn::engine)
target_precompile_headers(cairn PRIVATE ${CAIRN_COMMON_HEADERS})
cairn_optimise_lightly(cairn)

if(CAIRN_STUDIO)
    add_subdirectory(studio)
endif()
