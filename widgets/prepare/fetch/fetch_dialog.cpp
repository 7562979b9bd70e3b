#include "widgets/prepare/fetch/fetch_dialog.hpp"

#include <QDir>
#include <QStandardPaths>
#include <QTemporaryDir>

#include "engine/site/fetch/map_service.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/prepare/import/source_model.hpp"

namespace cairn::ui {
namespace {

constexpr double kFirstReach = 500.0;  // metres around a typed place

/// The key of a listed choice, or else what was typed.
std::string keyOrText(const QComboBox* box) {
    const int listed = box->findText(box->currentText());
    return (listed >= 0 ? box->itemData(listed).toString() : box->currentText().trimmed()).toStdString();
}

QComboBox* makeOpenChoice(const char* name, const std::vector<std::pair<QString, QString>>& choices) {
    QComboBox* box = makeChoice(name);
    box->setEditable(true);
    box->setInsertPolicy(QComboBox::NoInsert);
    box->setCompleter(nullptr);
    for (const auto& [label, key] : choices) box->addItem(label, key);
    return box;
}

}  // namespace

FetchDialog::FetchDialog(QWidget* parent) : QDialog(parent), map_(new WorldMap) {
    setObjectName("fetchDialog");
    setWindowTitle(tr("Fetch maps"));
    auto* side = new QWidget;
    side->setFixedWidth(340);
    QVBoxLayout* column = makeColumn(side);
    addPlace(*column);
    addSources(*column);
    column->addStretch();
    addActions(*column);
    auto* row = new QHBoxLayout(this);
    row->setSpacing(14);
    row->addWidget(map_, 1);
    row->addWidget(side);
    for (QPushButton* button : findChildren<QPushButton*>()) button->setAutoDefault(false);  // Enter ends a field

    connect(map_, &WorldMap::areaChanged, this, &FetchDialog::areaChanged);
    connect(folder_, &QLineEdit::textChanged, this, &FetchDialog::updateButtons);
    connect(this, &QDialog::finished, &jobs_, &JobRunner::cancel);
    resize(1100, 620);
    updateButtons();
}

void FetchDialog::addPlace(QVBoxLayout& column) {
    addHeading(column, tr("Place"));
    place_ = makeField("fetchPlace", tr("Latitude, longitude"));
    place_->setAccessibleName(place_->placeholderText());
    column.addWidget(place_);
    draw_ = makeButton(tr("Draw the area"), "drawFetchArea");
    draw_->setCheckable(true);
    QPushButton* imagery = makeButton(tr("Show imagery"), "showImagery");
    column.addLayout(makeRow({draw_, imagery}));
    area_ = addRemark(column, "fetchArea");
    say(area_, tr("Type the coordinates, or drag and zoom the map to the place."));
    connect(place_, &QLineEdit::returnPressed, this, &FetchDialog::goToTypedPlace);
    connect(draw_, &QPushButton::toggled, map_, &WorldMap::setDrawing);
    connect(imagery, &QPushButton::clicked, this, &FetchDialog::showImagery);
}

void FetchDialog::addSources(QVBoxLayout& column) {
    addHeading(column, tr("Sources"));
    const std::vector<std::pair<QString, QString>> general{{tr("The finest here"), ""}, {tr("None"), "none"}};
    demSource_ = makeOpenChoice("fetchDemSource", general);
    imageSource_ = makeOpenChoice("fetchImageSource", general);
    for (QComboBox* box : {demSource_, imageSource_}) box->setToolTip(tr("Choose a source, or type an address"));
    season_ = makeOpenChoice("fetchSeason", {{tr("Any"), ""},
                                             {tr("Spring"), "spring"},
                                             {tr("Summer"), "summer"},
                                             {tr("Autumn"), "autumn"},
                                             {tr("Winter"), "winter"}});
    imageCell_ = makeNumber("fetchImageCell", 0.0, 1000.0, 2, tr("m"));
    imageCell_->setSpecialValueText(tr("The source's own"));
    QFormLayout* form = addForm(column);
    form->addRow(tr("Heights"), demSource_);
    form->addRow(tr("Imagery"), imageSource_);
    form->addRow(tr("Season"), season_);
    form->addRow(tr("Image cells"), imageCell_);

    addHeading(column, tr("Save in"));
    folder_ = makeField("fetchFolder");
    folder_->setAccessibleName(tr("Save in"));
    QPushButton* browse = makeButton(tr("Browse…"), "browseFetchFolder");
    column.addLayout(makeRow({folder_, browse}));
    connect(folder_, &QLineEdit::textEdited, this, [this] { folder_->setProperty("chosen", true); });
    connect(browse, &QPushButton::clicked, this, [this] {
        const auto folder = askForFolder(this, tr("Save in"));
        if (!folder) return;
        folder_->setProperty("chosen", true);
        folder_->setText(toQt(*folder));
    });
    verdict_ = addRemark(column, "fetchVerdict");
    try {
        for (const MapService& service : knownMapServices())
            (service.heights ? demSource_ : imageSource_)->addItem(toQt(service.origin.source), toQt(service.name));
    } catch (const Error& error) {
        showError(error.what());
    }
}

void FetchDialog::addActions(QVBoxLayout& column) {
    size_ = makeButton(tr("Check the size"), "checkFetchSize");
    fetch_ = makeButton(tr("Fetch"), "startFetch", Role::Primary);
    QPushButton* cancel = makeButton(tr("Cancel"), "cancelFetch");
    column.addLayout(makeRow({size_, cancel, fetch_}));
    connect(size_, &QPushButton::clicked, this, &FetchDialog::showSize);
    connect(cancel, &QPushButton::clicked, this, &QDialog::reject);
    connect(fetch_, &QPushButton::clicked, this, &QDialog::accept);
}

FetchOptions FetchDialog::options() const {
    FetchOptions options{.area = map_->area().value_or(Bounds()),
                         .dem = {keyOrText(demSource_)},
                         .image = {keyOrText(imageSource_)},
                         .season = keyOrText(season_),
                         .output = toPath(QDir::home().absoluteFilePath(folder_->text().trimmed()))};
    if (imageCell_->value() > 0.0) options.image.cell = imageCell_->value();
    return options;
}

void FetchDialog::goToTypedPlace() {
    const std::optional<LatLon> place = parseLatLon(place_->text().toStdString());
    if (!place) return showError(tr("Type latitude and longitude in degrees, such as 47.30, 8.81."));
    const Bounds area = areaAround(std::array{Vec2(place->longitude, place->latitude)}, kFirstReach);
    map_->fit(area);
    map_->setArea(area);
}

void FetchDialog::areaChanged() {
    const Bounds area = *map_->area();
    const Vec2 size = metresAcross(area);
    say(area_,
        tr("%1 × %2 around %3°, %4°")
            .arg(formatMetres(size.x()), formatMetres(size.y()), formatNumber(area.centre().y(), 4),
                 formatNumber(area.centre().x(), 4)),
        Role::Body);
    say(verdict_, {});
    draw_->setChecked(false);
    if (!folder_->property("chosen").toBool())
        folder_->setText(
            QStandardPaths::writableLocation(QStandardPaths::DocumentsLocation) +
            QString("/Cairn/maps_%1_%2").arg(area.centre().y(), 0, 'f', 4).arg(area.centre().x(), 0, 'f', 4));
    updateButtons();
}

void FetchDialog::updateButtons() {
    size_->setEnabled(map_->area().has_value());
    fetch_->setEnabled(map_->area() && !folder_->text().trimmed().isEmpty());
}

void FetchDialog::showError(const QString& error) {
    say(verdict_, error, Role::Danger);
}

void FetchDialog::showImagery() {
    constexpr double kWidestView = 50'000.0;  // metres
    constexpr double kCellsAcross = 512.0;
    FetchOptions wanted = options();
    wanted.area = map_->shown();
    const double width = metresAcross(wanted.area).maxCoeff();
    if (width > kWidestView) return showError(tr("Zoom in further to see imagery."));
    wanted.dem.source = "none";
    wanted.image.cell = width / kCellsAcross;
    say(verdict_, tr("Asking the source…"));
    using Picture = std::pair<QImage, std::array<Vec2, 3>>;
    const auto work = [wanted](const Progress& progress) mutable {
        const QTemporaryDir folder;
        wanted.output = toPath(folder.path());
        const MapFileInfo info = inspectMapFile(SourceFile{fetchMaps(wanted, progress).front().file});
        const Bounds& box = info.bounds;
        std::array corners{Vec2(box.west, box.north), Vec2(box.east, box.north), Vec2(box.west, box.south)};
        info.crs->transform(corners, Crs::fromUserInput("EPSG:4326"));
        return Picture(previewOf(info, SourceRole::Image), corners);
    };
    const auto show = [this](const Picture& picture) {
        map_->setPicture(picture.first, picture.second);
        say(verdict_, {});
    };
    jobs_.run({}, this, work, show, [this](const QString& error) { showError(error); });
}

void FetchDialog::showSize() {
    FetchOptions wanted = options();
    wanted.dryRun = true;
    say(verdict_, tr("Asking the source…"));
    const auto show = [this](const std::vector<FetchedMap>& maps) {
        QStringList lines;
        for (const FetchedMap& map : maps) lines.append(toQt(map.estimate));
        say(verdict_, lines.join('\n'), Role::Body);
    };
    jobs_.run(
        {}, this, [wanted](const Progress& progress) { return fetchMaps(wanted, progress); }, show,
        [this](const QString& error) { showError(error); });
}

}  // namespace cairn::ui

#include "moc_fetch_dialog.cpp"
