# This only tells the linter how to compile these. instrument.cmake builds them.
add_library(race_stand_ins OBJECT EXCLUDE_FROM_ALL plain_threads.cpp shared_counts.cpp qt_handovers.cpp)
target_link_libraries(race_stand_ins PRIVATE cairn_engine Qt6::Core)
