cairn_add_tests(studio_tests . LAUNCHER xvfb-run -a -s "-screen 0 1600x1000x24")
target_link_libraries(studio_tests PRIVATE cairn_widgets)
target_precompile_headers(studio_tests PRIVATE ${CAIRN_QT_HEADERS} <QSignalSpy> <QAbstractItemModelTester>)
