#include "widgets/prepare/import/source_panel.hpp"

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

using Topic = Question::Topic;

constexpr int kPreviewSide = 190;

QString joined(const std::vector<std::string>& words, const QString& separator) {
    QStringList list;
    for (const std::string& word : words) list.append(toQt(word));
    return list.join(separator);
}

QString detected(const MapFileInfo& info, Topic topic) {
    if (topic == Topic::Crs) return info.crs ? toQt(info.crs->name()) : QString();
    if (topic == Topic::Bands) return joined(info.bands, ",");
    if (topic == Topic::HeightUnit) return toQt(info.heightUnit);
    return info.noData ? QString::number(*info.noData) : SourcePanel::tr("none");
}

bool concerns(Topic topic, SourceRole role) {
    if (topic == Topic::Bands) return role == SourceRole::Image;
    if (topic == Topic::HeightUnit) return role != SourceRole::Image;
    return topic == Topic::Crs || role != SourceRole::Cloud;
}

}  // namespace

SourcePanel::SourcePanel(SourceModel& model)
    : model_(model), preview_(makeLabel()), name_(makeLabel({}, Role::Heading)), role_(makeChoice("sourceRole")) {
    preview_->setObjectName("sourcePreview");
    preview_->setFixedWidth(kPreviewSide);
    preview_->setAlignment(Qt::AlignCenter);
    name_->setMinimumWidth(40);
    name_->setIndent(0);

    auto* words = new QWidget;
    QVBoxLayout* about = makeColumn(words);
    about->addWidget(name_);
    questions_ = addRemark(*about, "sourceQuestions");
    facts_ = addRemark(*about, "sourceFacts");
    about->addStretch();

    auto* settings = new QVBoxLayout;
    form_ = addForm(*settings);
    form_->setVerticalSpacing(8);
    settings->addStretch();
    role_->addItems({tr("Imagery"), tr("Ground: bare earth (DEM)"), tr("Surface: treetops and roofs (DSM)")});
    form_->addRow(tr("Use as"), role_);
    connect(role_, &QComboBox::activated, this, [this](int role) {
        if (row_ >= 0) model_.setRole(row_, static_cast<SourceRole>(role));
    });
    addAnswerRow(Topic::Crs, tr("CRS"), "sourceCrs");
    addAnswerRow(Topic::Bands, tr("Bands"), "sourceBands");
    addAnswerRow(Topic::HeightUnit, tr("Unit of heights"), "sourceHeightUnit");
    addAnswerRow(Topic::NoData, tr("No-data value"), "sourceNoData");

    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(14, 12, 14, 12);
    row->setSpacing(18);
    row->addWidget(preview_);
    row->addWidget(makeScrollable(words), 1);
    row->addLayout(settings, 1);
}

void SourcePanel::addAnswerRow(Topic topic, const QString& label, const char* name) {
    QComboBox* box = makeChoice(name);
    box->setEditable(true);
    box->setInsertPolicy(QComboBox::NoInsert);
    box->setCompleter(nullptr);
    const auto record = [this, topic, box] {
        if (row_ >= 0) model_.setAnswer(row_, topic, box->currentText());
    };
    connect(box, &QComboBox::activated, this, record);
    connect(box->lineEdit(), &QLineEdit::editingFinished, this, record);
    form_->addRow(label, box);
    answers_.push_back({topic, box});
}

void SourcePanel::showRow(int row) {
    row_ = row;
    if (row < 0) return;
    const Source& source = model_.sources().at(static_cast<std::size_t>(row));
    const bool anotherFile = std::exchange(shown_, source.path) != source.path;
    name_->setText(toQt(source.path.filename()));
    if (source.preview.isNull()) {
        preview_->setText(source.reading != 0 ? tr("Reading…") : tr("No preview"));
    } else {
        QPixmap picture = QPixmap::fromImage(source.preview.scaled(
            QSize(kPreviewSide, kPreviewSide) * devicePixelRatioF(), Qt::KeepAspectRatio, Qt::SmoothTransformation));
        picture.setDevicePixelRatio(devicePixelRatioF());
        preview_->setPixmap(picture);
    }
    const bool raster = source.role && source.role != SourceRole::Cloud;
    form_->setRowVisible(role_, raster);
    if (raster) role_->setCurrentIndex(static_cast<int>(*source.role));
    showFacts(source);
    showQuestions(source);
    for (const AnswerRow& answer : answers_) showAnswer(source, answer, anotherFile);
}

void SourcePanel::showFacts(const Source& source) {
    if (!source.info) return say(facts_, {});
    const MapFileInfo& info = *source.info;
    QStringList lines;
    if (info.kind == MapFileKind::Cloud) {
        lines.append(tr("%1, %2 points").arg(toQt(info.format), formatNumber(static_cast<double>(info.points), 0)));
    } else {
        lines.append(tr("%1, %2 × %3 cells of %4")
                         .arg(toQt(info.format), formatNumber(info.columns, 0), formatNumber(info.rows, 0),
                              toQt(info.dataType)));
        lines.append(tr("Cell size: %1 %2").arg(locale().toString(std::abs(info.cell.x()), 'g', 4), toQt(info.unit)));
        lines.append(tr("Bands: %1").arg(joined(info.bands, ", ")));
    }
    lines.append(info.crs ? tr("CRS: %1, unit: %2").arg(toQt(info.crs->name()), toQt(info.unit))
                          : tr("CRS: none declared"));
    if (source.role != SourceRole::Image) {
        lines.append(tr("Heights: %1, datum: %2").arg(toQt(info.heightUnit), toQt(info.verticalDatum)));
    }
    if (info.heightRange && info.slopes) {
        lines.append(tr("From %1 to %2 m high; half of it under %3°")
                         .arg(formatNumber((*info.heightRange)[0], 1), formatNumber((*info.heightRange)[1], 1),
                              formatNumber(degrees((*info.slopes)[0]), 0)));
    }
    for (const MapOrigin& origin : info.origins) lines.append(toQt(origin.text()));
    say(facts_, lines.join('\n'));
}

void SourcePanel::showQuestions(const Source& source) {
    if (!source.error.isEmpty()) return say(questions_, source.error, Role::Danger);
    QStringList lines;
    for (const Question& open : source.info ? source.info->questions : std::vector<Question>()) {
        lines.append(sentence(open.text) + ' ' +
                     (open.assumed
                          ? tr("Cairn assumes “%1”; correct it on the right if that is wrong.").arg(toQt(*open.assumed))
                          : tr("Choose or type the answer on the right.")));
    }
    if (source.info) std::ranges::transform(source.info->warnings, std::back_inserter(lines), sentence);
    say(questions_, lines.join('\n'), Role::Warning);
}

void SourcePanel::showAnswer(const Source& source, const AnswerRow& row, bool anotherFile) {
    const Question* open = source.question(row.topic);
    form_->setRowVisible(row.box, open || (source.role && concerns(row.topic, *source.role)));
    const QString known = source.info ? detected(*source.info, row.topic) : QString();
    row.box->lineEdit()->setPlaceholderText(!open ? known : open->assumed ? toQt(*open->assumed) : tr("Answer needed"));
    if (row.box->lineEdit()->isModified() && row.box->hasFocus() && !anotherFile) return;

    const QSignalBlocker quiet(row.box);
    row.box->clear();
    if (source.choices.contains(row.topic)) {
        row.box->addItems(source.choices.at(row.topic));
    } else if (row.topic == Topic::HeightUnit) {
        row.box->addItems({"m", "ft", "us-ft", "dm", "cm", "mm", "terrain-rgb", "terrarium"});
    }
    row.box->setCurrentIndex(-1);
    row.box->setEditText(source.answers.contains(row.topic) ? source.answers.at(row.topic) : QString());
}

}  // namespace cairn::ui
