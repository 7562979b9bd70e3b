set(CAIRN_QT_HEADERS
    <QAction> <QApplication> <QBoxLayout> <QButtonGroup> <QCheckBox> <QComboBox> <QDialog> <QDialogButtonBox>
    <QDoubleSpinBox> <QElapsedTimer> <QFileDialog> <QFormLayout> <QGroupBox> <QHeaderView> <QLabel> <QLineEdit>
    <QListWidget> <QMainWindow> <QMenu> <QMessageBox> <QMouseEvent> <QPainter> <QPainterPath> <QPointer> <QProgressBar>
    <QPushButton> <QScrollArea> <QSettings> <QSlider> <QSplitter> <QStackedWidget> <QTabWidget> <QTableWidget> <QTimer>
    <QToolButton> <QTreeWidget> <QUndoStack>
    CACHE INTERNAL "The Qt headers that the studio precompiles")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/widgets/scene/")
add_library(cairn_widgets STATIC ${sources})
cairn_automoc(cairn_widgets)
# oneTBB has a function named `emit`.
target_compile_definitions(cairn_widgets PUBLIC QT_NO_KEYWORDS)
target_link_libraries(cairn_widgets PUBLIC cairn_engine Qt6::Widgets)
target_precompile_headers(cairn_widgets PRIVATE ${CAIRN_COMMON_HEADERS} ${CAIRN_QT_HEADERS})
cairn_optimise_lightly(cairn_widgets)

add_subdirectory(../resources resources)
add_subdirectory(../translations translations)
target_sources(cairn_widgets INTERFACE $<TARGET_OBJECTS:cairn_resources> $<TARGET_OBJECTS:cairn_translations>)

if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/scene/CMakeLists.txt")
    add_subdirectory(scene)
endif()
