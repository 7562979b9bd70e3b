#include <QCoreApplication>

#include "tests/support/test.hpp"

int main(int argc, char** argv) {
    const QCoreApplication application(argc, argv);
    return cairn::test::runRegisteredTests(argc, argv);
}
