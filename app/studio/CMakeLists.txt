add_executable(cairn-studio main.cpp)
target_link_libraries(cairn-studio PRIVATE cairn_widgets)
cairn_optimise_lightly(cairn-studio)
# The demo and the simulated vehicle run the command line that lies beside the studio.
add_dependencies(cairn-studio cairn)
