#include <QLibraryInfo>
#include <QMenuBar>
#include <QTranslator>
#include <QXmlStreamReader>

#include "tests/widgets/studio.hpp"
#include "widgets/common/text.hpp"
#include "widgets/shell/preferences.hpp"

namespace cairn::ui {
namespace {

struct Message {
    QByteArray context;
    QByteArray source;
    QByteArray comment = {};
    bool plural = false;
};

std::vector<Message> messagesOf(const QString& catalogue) {
    QFile file(catalogue);
    file.open(QFile::ReadOnly);
    std::vector<Message> messages;
    QByteArray context;
    for (QXmlStreamReader xml(&file); !xml.atEnd();) {
        if (xml.readNext() != QXmlStreamReader::StartElement) continue;
        if (xml.name() == u"name") context = xml.readElementText().toUtf8();
        if (xml.name() == u"message") messages.push_back({context, {}, {}, xml.attributes().hasAttribute("numerus")});
        if (xml.name() == u"source") messages.back().source = xml.readElementText().toUtf8();
        if (xml.name() == u"comment") messages.back().comment = xml.readElementText().toUtf8();
    }
    return messages;
}

QString germanOf(const Message& message) {
    for (const QTranslator* translator : qApp->findChildren<QTranslator*>()) {
        const QString text =
            translator->translate(message.context, message.source, message.comment, message.plural ? 2 : -1);
        if (!text.isEmpty()) return text;
    }
    return {};
}

QStringList placeholdersOf(const QString& text) {
    QStringList found;
    for (const auto& match : QRegularExpression("%L?[0-9n]").globalMatch(text)) found << match.captured();
    found.sort();
    return found;
}

}  // namespace

class TranslationTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void init() { installLanguage("de"); }
    void cleanup() { installLanguage("en"); }

    void everyTextInTheSourcesIsInGerman() {
        const test::Scratch scratch;
        const QString root = toQt(test::sourceFolder());
        const QString fresh = toQt(scratch / "fresh.ts");
        QCOMPARE(QProcess::execute(QLibraryInfo::path(QLibraryInfo::BinariesPath) + "/lupdate",
                                   {"-silent", "-tr-function-alias", "translate+=phrase", "-I", root, root + "/widgets",
                                    root + "/engine/cues", "-ts", fresh}),
                 0);
        const std::vector<Message> messages = messagesOf(fresh);
        QVERIFY(messages.size() > 200);
        QVERIFY(std::ranges::count(messages, QByteArray("Slope map"), &Message::source) > 0);
        QStringList faults;
        for (const Message& message : messages) {
            const QString german = germanOf(message);
            if (german.isEmpty() || placeholdersOf(german) != placeholdersOf(message.source)) {
                faults << message.context + ": " + message.source;
            }
        }
        QVERIFY2(faults.isEmpty(), qPrintable("Build update_translations, and translate: " + faults.join('\n')));
    }

    void theWindowIsGermanAndStillFitsASmallScreen() {
        test::Studio studio;
        QCOMPARE(studio.window.menuBar()->actions().front()->text(), "&Datei");
        QCOMPARE(formatMetres(1.5), "1,50 m");
        studio.user.screenshot("german-welcome");
        studio.user.press(Qt::Key_2, Qt::ControlModifier);
        QCOMPARE(studio.banner().headline, "Nicht verbunden");
        studio.user.screenshot("german-monitor");
        QCOMPARE(studio.window.size(), QSize(1366, 700));
    }
};

CAIRN_TEST(TranslationTest)

}  // namespace cairn::ui

#include "translation_test.moc"
