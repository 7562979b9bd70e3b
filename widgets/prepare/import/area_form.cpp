#include "widgets/prepare/import/area_form.hpp"

namespace cairn::ui {

AreaForm::AreaForm(ImportTool& tool) : tool_(tool) {
    QVBoxLayout* column = makeColumn(this);
    addHeading(*column, tr("Area and resolution"));
    addCrop(*column);
    addGrid(*column);
    setCrop({});
}

void AreaForm::addCrop(QVBoxLayout& column) {
    draw_ = makeButton(tr("Draw a crop box"), "drawCrop");
    draw_->setCheckable(true);
    whole_ = makeButton(tr("Keep all"), "clearCrop");
    column.addLayout(makeRow({draw_, whole_}));
    connect(draw_, &QPushButton::toggled, &tool_, &ImportTool::setCropping);
    connect(whole_, &QPushButton::clicked, this, [this] { setCrop({}); });
    connect(&tool_, &ImportTool::croppingEnded, this, [this] { setCrop(tool_.crop()); });

    edgeGrid_ = new QWidget;
    auto* grid = new QGridLayout(edgeGrid_);
    grid->setContentsMargins(0, 0, 0, 0);
    const std::array titles = {tr("West"), tr("South"), tr("East"), tr("North")};
    const std::array names = {"cropWest", "cropSouth", "cropEast", "cropNorth"};
    for (std::size_t edge = 0; edge < edges_.size(); ++edge) {
        edges_[edge] = makeNumber(names[edge], -1e9, 1e9, 0);
        edges_[edge]->setAccessibleName(titles[edge]);
        const int row = static_cast<int>(edge % 2);
        const int place = static_cast<int>(edge / 2) * 2;
        grid->addWidget(new QLabel(titles[edge]), row, place);
        grid->addWidget(edges_[edge], row, place + 1);
        connect(edges_[edge], &QDoubleSpinBox::valueChanged, this, [this] {
            setCrop(Bounds{edges_[0]->value(), edges_[1]->value(), edges_[2]->value(), edges_[3]->value()});
        });
    }
    column.addWidget(edgeGrid_);
}

void AreaForm::addGrid(QVBoxLayout& column) {
    QFormLayout* form = addForm(column);
    crs_ = makeField("siteCrs", tr("Chosen from the files"));
    crs_->setToolTip(tr("EPSG:N, WKT, or the path of a raster whose CRS to take"));
    form->addRow(tr("Site CRS"), crs_);
    connect(crs_, &QLineEdit::editingFinished, this, [this] {
        if (!crs_->isModified()) return;
        crs_->setModified(false);
        setCrop({});  // its numbers were in the other CRS
    });

    const auto addCell = [&](const QString& label, const char* name) {
        QDoubleSpinBox* box = makeNumber(name, 0.0, 1000.0, 2, tr("m"));
        box->setSpecialValueText(tr("Finest of the files"));
        connect(box, &QDoubleSpinBox::valueChanged, this, &AreaForm::edited);
        form->addRow(label, box);
        return box;
    };
    imageCell_ = addCell(tr("Image cells"), "imageCell");
    heightCell_ = addCell(tr("Height cells"), "heightCell");
    levelSeams_ = new QCheckBox(tr("Level the seams"));
    levelSeams_->setObjectName("levelSeams");
    levelSeams_->setToolTip(tr("Raise each file of heights to meet the finest without a step"));
    form->addRow(levelSeams_);
}

BuildOptions AreaForm::options() const {
    BuildOptions options{.crs = crs_->text().trimmed().toStdString(), .bounds = tool_.crop()};
    if (imageCell_->value() > 0.0) options.imageCell = imageCell_->value();
    if (heightCell_->value() > 0.0) options.elevationCell = heightCell_->value();
    options.finerOnTop = true;
    options.levelSeams = levelSeams_->isChecked();
    return options;
}

void AreaForm::setCrop(const std::optional<Bounds>& crop) {
    if (crop) {
        const std::array values = {crop->west, crop->south, crop->east, crop->north};
        for (std::size_t edge = 0; edge < edges_.size(); ++edge) setQuietly(edges_[edge], values[edge]);
    }
    edgeGrid_->setVisible(crop.has_value());
    whole_->setEnabled(crop.has_value());
    draw_->setChecked(false);
    tool_.setCrop(crop);
    Q_EMIT edited();
}

void AreaForm::setCrs(const QString& crs) {
    crs_->setText(crs);
    crs_->setCursorPosition(0);
}

void AreaForm::clear() {
    crs_->clear();
    levelSeams_->setChecked(false);
    setQuietly(imageCell_, 0.0);
    setQuietly(heightCell_, 0.0);
    setCrop({});
}

}  // namespace cairn::ui

#include "moc_area_form.cpp"
