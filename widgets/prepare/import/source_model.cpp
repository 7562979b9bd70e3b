#include "widgets/prepare/import/source_model.hpp"

#include <QRegularExpression>

#include "engine/site/sample.hpp"
#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

struct Inspection {
    SourceFile file;
    std::shared_ptr<const MapFileInfo> info;
    QImage preview;
};

template <typename ColourOf>
QImage paintCells(const Raster& raster, ColourOf colourOf) {
    QImage image(raster.grid.columns, raster.grid.rows, QImage::Format_ARGB32);
    for (int row = 0; row < image.height(); ++row) {
        for (int column = 0; column < image.width(); ++column) {
            image.setPixel(column, row, std::isnan(raster.at(column, row)) ? 0U : colourOf(column, row));
        }
    }
    return image;
}

/// Nothing within a file tells a surface model from a bare-earth one, but its name usually does.
SourceRole guessRole(const std::filesystem::path& path) {
    static const QRegularExpression kSurface("(^|[^a-z])(dsm|dom|mns|surface|canopy)([^a-z]|$)");
    const SourceRole role = likelyRole(path);
    return role == SourceRole::Dem && toQt(path.stem()).toLower().contains(kSurface) ? SourceRole::Dsm : role;
}

Inspection inspectSource(const Source& source, const Progress& progress) {
    SourceFile file{.path = source.path, .role = source.role ? *source.role : guessRole(source.path)};
    for (const auto& [topic, text] : source.answers) answer(file, topic, text.toStdString());
    file.overrideCrs = !file.crs.empty();
    const auto info = std::make_shared<const MapFileInfo>(inspectMapFile(file, progress));
    return {file, info, previewOf(*info, file.role)};
}

}  // namespace

QImage previewOf(const MapFileInfo& info, SourceRole role) {
    const Raster& raster = info.preview;
    if (raster.values.empty()) return {};
    if (role == SourceRole::Image || raster.bands >= 3) {
        const auto bands = displayBands(info.previewBands);
        return paintCells(raster, [&](int column, int row) {
            const auto level = [&](int band) {
                return static_cast<int>(std::fmax(raster.at(column, row, band), 0.0F));
            };
            return qRgb(level(bands[0]), level(bands[1]), level(bands[2]));
        });
    }
    float low = NAN;
    float high = NAN;
    for (const float height : raster.band(0)) {
        low = std::fmin(low, height);
        high = std::fmax(high, height);
    }
    return paintCells(raster, [&](int column, int row) {
        return rampColour(Ramp::Terrain, (raster.at(column, row) - low) / std::max(high - low, 0.1F));
    });
}

const Question* Source::question(Question::Topic topic) const {
    if (!info) return nullptr;
    const auto found = std::ranges::find(info->questions, topic, &Question::topic);
    return found == info->questions.end() ? nullptr : &*found;
}

bool Source::needsAnswer() const {
    return info && std::ranges::any_of(info->questions, [](const Question& open) { return !open.assumed; });
}

QString SourceModel::titleOf(SourceRole role) {
    switch (role) {
        case SourceRole::Image:
            return tr("Imagery");
        case SourceRole::Dem:
            return tr("Ground");
        case SourceRole::Dsm:
            return tr("Surface");
        case SourceRole::Cloud:
            return tr("Cloud");
    }
    return {};
}

int SourceModel::add(const std::filesystem::path& path, std::optional<SourceRole> role,
                     const std::map<Question::Topic, QString>& answers) {
    const int row = static_cast<int>(std::ranges::find(sources_, path, &Source::path) - sources_.begin());
    if (row == rowCount()) {
        beginInsertRows({}, row, row);
        sources_.push_back({.path = path, .role = role, .answers = answers});
        endInsertRows();
    }
    inspect(row);
    return row;
}

void SourceModel::remove(int row) {
    beginRemoveRows({}, row, row);
    sources_.erase(sources_.begin() + row);
    endRemoveRows();
    Q_EMIT changed();
}

void SourceModel::clear() {
    beginResetModel();
    sources_.clear();
    endResetModel();
    jobs_.cancel();
    Q_EMIT changed();
}

void SourceModel::setRole(int row, SourceRole role) {
    Source& source = sources_.at(static_cast<std::size_t>(row));
    if (std::exchange(source.role, role) == role) return;
    source.answers.erase(role == SourceRole::Image ? Question::Topic::HeightUnit : Question::Topic::Bands);
    inspect(row);
}

void SourceModel::setAnswer(int row, Question::Topic topic, const QString& answer) {
    auto& answers = sources_.at(static_cast<std::size_t>(row)).answers;
    const auto before = answers;
    answers[topic] = answer.trimmed();
    if (answers[topic].isEmpty()) answers.erase(topic);
    if (answers != before) inspect(row);
}

void SourceModel::inspect(int row) {
    Source& source = sources_.at(static_cast<std::size_t>(row));
    const int reading = source.reading = ++readings_;
    const auto inspected = [this, reading](const Inspection& found) {
        finish(reading, [&found](Source& listed) {
            listed.role = found.file.role;
            listed.file = found.file;
            listed.info = found.info;
            listed.preview = found.preview;
            listed.error.clear();
            for (const Question& open : found.info->questions) {
                QStringList& choices = listed.choices[open.topic] = {};
                for (const std::string& choice : open.choices) choices.append(toQt(choice));
            }
        });
    };
    jobs_.run(
        {}, this, [source](const Progress& progress) { return inspectSource(source, progress); }, inspected,
        [this, reading](const QString& error) { finish(reading, [&error](Source& listed) { listed.error = error; }); });
    announce(row);
}

void SourceModel::finish(int reading, const std::function<void(Source&)>& record) {
    const auto found = std::ranges::find(sources_, reading, &Source::reading);
    if (found == sources_.end()) return;
    found->reading = 0;
    record(*found);
    announce(static_cast<int>(found - sources_.begin()));
}

void SourceModel::announce(int row) {
    Q_EMIT dataChanged(index(row, 0), index(row, ColumnCount - 1));
    Q_EMIT changed();
}

int SourceModel::rowCount(const QModelIndex& parent) const {
    return parent.isValid() ? 0 : static_cast<int>(sources_.size());
}

int SourceModel::columnCount(const QModelIndex& parent) const {
    return parent.isValid() ? 0 : ColumnCount;
}

QString SourceModel::stateOf(const Source& source) {
    if (source.reading != 0) return tr("Reading…");
    if (!source.error.isEmpty() || !source.info) return tr("Unusable");
    if (source.needsAnswer()) return tr("Question");
    return source.info->questions.empty() ? tr("Ready") : tr("Assumed");
}

QVariant SourceModel::data(const QModelIndex& index, int role) const {
    if (!index.isValid()) return {};
    const Source& source = sources_.at(static_cast<std::size_t>(index.row()));
    if (role == Qt::ToolTipRole) return plainToolTip(toQt(source.path));
    if (role == Qt::ForegroundRole && index.column() == StateColumn && source.reading == 0) {
        if (!source.error.isEmpty()) return theme().danger;
        const bool plain = source.ready() && source.info->questions.empty() && source.info->warnings.empty();
        return plain ? theme().good : theme().warning;
    }
    if (role != Qt::DisplayRole) return {};
    if (index.column() == NameColumn) return toQt(source.path.filename());
    if (index.column() == RoleColumn) return source.role ? titleOf(*source.role) : QString();
    return stateOf(source);
}

QVariant SourceModel::headerData(int section, Qt::Orientation orientation, int role) const {
    if (orientation != Qt::Horizontal || role != Qt::DisplayRole) return {};
    return QStringList{tr("File"), tr("Used as"), tr("State")}.value(section);
}

}  // namespace cairn::ui

#include "moc_source_model.cpp"
