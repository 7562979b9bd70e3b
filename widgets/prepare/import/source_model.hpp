#pragma once

#include <QAbstractTableModel>
#include <QImage>
#include <map>

#include "engine/site/inspect.hpp"
#include "widgets/common/jobs.hpp"

namespace cairn::ui {

/// Imagery in its colours, and heights on a ramp.
QImage previewOf(const MapFileInfo& info, SourceRole role);

/// A map file on its way into a site.
struct Source {
    std::filesystem::path path;
    std::optional<SourceRole> role = {};  // unset until the file has been looked at
    std::map<Question::Topic, QString> answers = {};
    std::map<Question::Topic, QStringList> choices = {};  // kept, so that an answer can be changed

    int reading = 0;  // the number of the inspection that is awaited; 0 for none
    SourceFile file = {};
    std::shared_ptr<const MapFileInfo> info = {};
    QImage preview = {};
    QString error = {};

    const Question* question(Question::Topic topic) const;
    bool needsAnswer() const;
    bool ready() const { return reading == 0 && info && error.isEmpty() && !needsAnswer(); }
};

/// The files to import. It inspects each in the background, again after each answer.
class SourceModel : public QAbstractTableModel {
    Q_OBJECT

public:
    enum Column { NameColumn, RoleColumn, StateColumn, ColumnCount };

    static QString titleOf(SourceRole role);

    const std::vector<Source>& sources() const { return sources_; }
    /// Returns the file's row; one that is listed already is read again.
    int add(const std::filesystem::path& path, std::optional<SourceRole> role = {},
            const std::map<Question::Topic, QString>& answers = {});
    void remove(int row);
    void clear();
    void setRole(int row, SourceRole role);
    /// An empty answer leaves the matter to the file.
    void setAnswer(int row, Question::Topic topic, const QString& answer);

    int rowCount(const QModelIndex& parent = {}) const override;
    int columnCount(const QModelIndex& parent = {}) const override;
    QVariant data(const QModelIndex& index, int role) const override;
    QVariant headerData(int section, Qt::Orientation orientation, int role) const override;

Q_SIGNALS:
    void changed();

private:
    static QString stateOf(const Source& source);
    void inspect(int row);
    void finish(int reading, const std::function<void(Source&)>& record);
    void announce(int row);

    std::vector<Source> sources_;
    int readings_ = 0;
    JobRunner jobs_;
};

}  // namespace cairn::ui
