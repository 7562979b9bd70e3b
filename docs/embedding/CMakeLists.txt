cmake_minimum_required(VERSION 3.25)
project(follow LANGUAGES CXX)

if(CAIRN_GIT_URL)
    include(FetchContent)
    FetchContent_Declare(cairn GIT_REPOSITORY "${CAIRN_GIT_URL}" GIT_TAG main)
    FetchContent_MakeAvailable(cairn)
else()
    find_package(cairn 0.1 REQUIRED)
endif()

add_executable(follow follow.cpp)
target_link_libraries(follow PRIVATE cairn::engine)
