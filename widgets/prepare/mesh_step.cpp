#include "widgets/prepare/mesh_step.hpp"

#include <fmt/format.h>

#include "engine/site/mesh.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

/// Changes when a mesh would, which the site's checksum also does for a model that is learned.
std::string stateOfLayers(const Site& site) {
    std::string state = site.path().string();
    for (const std::string& name : {kImageLayer, kGroundLayer, kSurfaceLayer}) {
        if (const auto layer = site.layer(name)) {
            const Vec3& offset = layer->info().offset;
            state +=
                fmt::format(" {} {} {} {}", offset.x(), offset.y(), offset.z(), site.alignmentHistory(name).size());
        }
    }
    return state;
}

QString countOf(std::size_t count) {
    return formatNumber(static_cast<double>(count), 0);
}

}  // namespace

MeshStep::MeshStep(Shell& shell)
    : Step(shell, "meshStep", tr("Mesh"),
           tr("Drape the imagery over the terrain, to check the site in 3-D or to take it into other programs.")),
      layer_(makeChoice("meshLayer")),
      maxError_(makeNumber("meshError", 0.01, 100.0, 2, tr("m"))),
      texture_(makeChoice("meshTexture")),
      result_(new QWidget) {
    maxError_->setValue(MeshOptions{}.maxError);
    maxError_->setToolTip(tr("No height is further than this from the mesh. A larger error makes fewer triangles."));
    texture_->addItem(tr("None"), 0);
    for (const int side : {1024, 2048, 4096, 8192}) texture_->addItem(tr("Up to %1 pixels").arg(side), side);
    texture_->setCurrentIndex(texture_->findData(MeshOptions{}.textureSide));
    QFormLayout* form = addForm(body());
    form->addRow(tr("Heights"), layer_);
    form->addRow(tr("Largest error"), maxError_);
    form->addRow(tr("Texture"), texture_);

    body().addWidget(result_);
    QVBoxLayout* column = makeColumn(result_);
    addHeading(*column, tr("The mesh"));
    facts_ = addRemark(*column, "meshFacts");
    QPushButton* show = makeButton(tr("Show in 3-D"), "showMesh");
    QPushButton* save = makeButton(tr("Export…"), "exportMesh");
    column->addLayout(makeRow({show, save}));

    connect(show, &QPushButton::clicked, this, [&shell] { shell.showScene(true); });
    connect(save, &QPushButton::clicked, this, &MeshStep::exportToFile);
    connect(addMainButton(tr("Make mesh"), "makeMesh"), &QPushButton::clicked, this, &MeshStep::makeMesh);
    connect(&document(), &Document::siteChanged, this, &MeshStep::followSite);
    connect(&document(), &Document::meshChanged, this, &Step::refresh);
    followSite();
}

void MeshStep::reset() {
    if (document().mesh()) document().setMesh(nullptr);
}

std::optional<Step::Need> MeshStep::need() const {
    if (!site() || site()->layer(kGroundLayer)) return Step::need();
    return Need{tr("Needs heights"), tr("This site has no heights. Add an elevation model or a cloud in Import.")};
}

StepSummary MeshStep::progress() const {
    const auto& mesh = document().mesh();
    if (!mesh) return {StepSummary::State::Open, tr("Optional")};
    return {StepSummary::State::Done, tr("Within %1").arg(formatMetres(mesh->error))};
}

void MeshStep::updateControls() {
    const auto& mesh = document().mesh();
    result_->setVisible(mesh != nullptr);
    if (!mesh) return;
    QStringList lines = {
        tr("%1 triangles on %2 vertices").arg(countOf(mesh->triangles.size()), countOf(mesh->vertices.size())),
        tr("Largest error: %1").arg(formatMetres(mesh->error))};
    if (!mesh->texture.empty()) {
        lines.append(tr("Texture: %1 × %2 pixels").arg(mesh->textureGrid.columns).arg(mesh->textureGrid.rows));
    }
    say(facts_, lines.join('\n'), Role::Body);
}

void MeshStep::followSite() {
    if (!site() || stateOfLayers(*site()) != meshedState_) reset();
    std::vector<std::pair<QString, std::string>> layers;
    for (const std::string& name : {kGroundLayer, kSurfaceLayer}) {
        if (site() && site()->layer(name)) layers.emplace_back(layerTitle(name), name);
    }
    setChoices(layer_, layers);
}

void MeshStep::makeMesh() {
    const MeshOptions options{
        .layer = chosenKey(layer_), .maxError = maxError_->value(), .textureSide = texture_->currentData().toInt()};
    shell().jobs().run(
        tr("Making the mesh"), this,
        [site = *site(), options](const Progress& progress) { return meshSite(site, options, progress); },
        [this, state = stateOfLayers(*site())](Mesh mesh) {
            if (!site() || stateOfLayers(*site()) != state) return;
            meshedState_ = state;
            document().setMesh(std::make_shared<const Mesh>(std::move(mesh)));
            if (isCurrent()) shell().showScene(true);
        });
}

void MeshStep::exportToFile() {
    const auto path = askWhereToSave(this, tr("Export the mesh"), "glTF (*.glb *.gltf);;Wavefront (*.obj);;PLY (*.ply)",
                                     site()->path().stem());
    if (!path) return;
    shell().jobs().run(
        tr("Exporting the mesh"), this,
        [mesh = document().mesh(), crs = site()->crs(), path](const Progress&) { exportMesh(*mesh, crs, *path); },
        [this, path] { shell().notify(Severity::Info, tr("The mesh is in %1.").arg(toQt(*path))); });
}

}  // namespace cairn::ui

#include "moc_mesh_step.cpp"
