# The style sheet and the icon, compiled into the studio.
add_library(cairn_resources OBJECT studio.qrc)
set_target_properties(cairn_resources PROPERTIES AUTORCC ON)
target_link_libraries(cairn_resources PRIVATE Qt6::Core)
