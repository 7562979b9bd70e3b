#pragma once

#include <QProcess>
#include <clocale>
#include <locale>

#include "tests/support/test.hpp"

namespace cairn::test {

/// While it lives, this process and its children are in de_DE.UTF-8. The locale is compiled from Debian's `locales`
/// package into a scratch folder, which needs no rights. Throws rather than let a test pass in another locale.
class GermanLocale {
public:
    GermanLocale() {
        static const Scratch kFolder;
        static const int kStatus =
            QProcess::execute("localedef", {"-i", "de_DE", "-f", "UTF-8", (kFolder / kName).c_str()});
        if (kStatus != 0) throw std::runtime_error("localedef cannot make de_DE.UTF-8; install the package locales");
        qputenv("LOCPATH", (kFolder / "").c_str());
        qputenv("LC_ALL", kName);
        std::locale::global(std::locale(kName));  // which calls setlocale too
        if (*std::localeconv()->decimal_point != ',') throw std::runtime_error("the locale has no decimal comma");
    }
    GermanLocale(const GermanLocale&) = delete;

    ~GermanLocale() {
        qunsetenv("LOCPATH");
        qputenv("LC_ALL", variable_);
        std::locale::global(std::locale::classic());
        std::setlocale(LC_ALL, before_.c_str());
    }

private:
    static constexpr const char* kName = "de_DE.UTF-8";

    QByteArray variable_ = qgetenv("LC_ALL");
    std::string before_ = std::setlocale(LC_ALL, nullptr);
};

}  // namespace cairn::test
