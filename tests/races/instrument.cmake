# Turns a release build into one for ThreadSanitizer; see `run` beside this file.

set(CAIRN_WATCHED
    "/engine/(base|run|link)/|/geo/crs|/io/ros/ros_schemas|/cues/(derived_layer|image/texture)|/site/(site|site_editor|tiled_layer|manifest|match_layer)\\.cpp"
    CACHE STRING "The engine's sources to instrument. The numerical rest stays fast, so that real-time tests keep up.")

set(CAIRN_RACES_FOLDER "${CMAKE_CURRENT_LIST_DIR}")
add_link_options(-fsanitize=thread)

function(cairn_watch target)
    # GCC warns that it cannot instrument the fences in Asio and Qt.
    target_compile_options(${target} PRIVATE -fsanitize=thread -g1 -Wno-tsan ${ARGN})
endfunction()

# A precompiled header suits one set of flags, so the instrumented sources get a target of their own.
function(cairn_watch_engine)
    get_target_property(rest cairn_engine SOURCES)
    set(watched ${rest})
    list(FILTER rest EXCLUDE REGEX "${CAIRN_WATCHED}")
    list(FILTER watched INCLUDE REGEX "${CAIRN_WATCHED}")
    list(TRANSFORM watched REPLACE ".*/base/parallel.cpp" "${CAIRN_RACES_FOLDER}/plain_threads.cpp")

    add_library(cairn_watched OBJECT ${watched})
    foreach(property IN ITEMS INCLUDE_DIRECTORIES COMPILE_DEFINITIONS LINK_LIBRARIES PRECOMPILE_HEADERS)
        get_target_property(value cairn_engine ${property})
        set_target_properties(cairn_watched PROPERTIES ${property} "${value}")
    endforeach()
    cairn_watch(cairn_watched -O1)
    set_target_properties(cairn_engine PROPERTIES SOURCES "$<TARGET_OBJECTS:cairn_watched>;${rest}")
endfunction()

function(cairn_watch_qt)
    set(source "${CAIRN_RACES_FOLDER}/qt_handovers.cpp")
    add_library(cairn_handovers OBJECT "${source}")
    target_link_libraries(cairn_handovers PRIVATE Qt6::Core)
    file(STRINGS "${source}" wrapped REGEX "^#define")
    list(TRANSFORM wrapped REPLACE ".*\"(.*)\"" "LINKER:--wrap=\\1")
    target_link_options(cairn_widgets INTERFACE ${wrapped})
    target_sources(cairn_widgets INTERFACE $<TARGET_OBJECTS:cairn_handovers>)
endfunction()

function(cairn_watch_all)
    cairn_watch_engine()
    cairn_watch_qt()
    get_target_property(tests engine_tests SOURCES)
    list(FILTER tests INCLUDE REGEX "/tests/(support/|engine/link/|engine/main)")
    set_target_properties(engine_tests PROPERTIES SOURCES "${tests}")
    set_source_files_properties(app/cli/main.cpp TARGET_DIRECTORY cairn PROPERTIES
        COMPILE_OPTIONS "-fsanitize=thread;-g1" SKIP_PRECOMPILE_HEADERS ON)
    add_library(cairn_counts OBJECT "${CAIRN_RACES_FOLDER}/shared_counts.cpp")
    cairn_watch(cairn_counts -O0)
    get_target_property(program cairn SOURCES)
    set_target_properties(cairn PROPERTIES SOURCES "$<TARGET_OBJECTS:cairn_counts>;${program}")
    foreach(target IN ITEMS cairn_widgets engine_tests studio_tests)
        cairn_watch(${target})
    endforeach()
endfunction()

cmake_language(DEFER CALL cairn_watch_all)
