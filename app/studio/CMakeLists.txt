add_executable(cairn-studio main.cpp)
target_link_libraries(cairn-studio PRIVATE cairn_widgets)
cairn_optimise_lightly(cairn-studio)
