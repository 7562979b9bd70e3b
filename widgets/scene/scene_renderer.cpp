#include "widgets/scene/scene_renderer.hpp"

#include <vtkActor.h>
#include <vtkAutoInit.h>
#include <vtkCallbackCommand.h>
#include <vtkCamera.h>
#include <vtkCellArray.h>
#include <vtkFloatArray.h>
#include <vtkGenericOpenGLRenderWindow.h>
#include <vtkImageData.h>
#include <vtkLight.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkPolyDataMapper.h>
#include <vtkProperty.h>
#include <vtkRenderer.h>
#include <vtkTexture.h>
#include <vtkUnsignedCharArray.h>

#include <QOffscreenSurface>
#include <QOpenGLContext>
#include <algorithm>
#include <cstring>

VTK_MODULE_INIT(vtkRenderingOpenGL2)

namespace cairn::ui {
namespace {

constexpr std::size_t kParts = static_cast<std::size_t>(SceneRenderer::Part::Vehicle) + 1;

template <typename Array, typename Tuple>
vtkSmartPointer<Array> arrayOf(const std::vector<Tuple>& tuples) {
    auto array = vtkSmartPointer<Array>::New();
    array->SetNumberOfComponents(static_cast<int>(sizeof(Tuple) / sizeof(typename Array::ValueType)));
    array->SetNumberOfTuples(static_cast<vtkIdType>(tuples.size()));
    std::memcpy(array->GetPointer(0), tuples.data(), tuples.size() * sizeof(Tuple));
    return array;
}

void addCells(vtkPolyData& data, const Shape& shape) {
    vtkNew<vtkCellArray> cells;
    if (!shape.triangles.empty()) {
        for (const auto& corners : shape.triangles) cells->InsertNextCell({corners[0], corners[1], corners[2]});
        data.SetPolys(cells);
        return;
    }
    const int count = static_cast<int>(shape.vertices.size());
    cells->InsertNextCell(count);
    for (int index = 0; index < count; ++index) cells->InsertCellPoint(index);
    if (shape.line) {
        data.SetLines(cells);
    } else {
        data.SetVerts(cells);
    }
}

vtkSmartPointer<vtkPolyData> polyDataOf(const Shape& shape) {
    auto data = vtkSmartPointer<vtkPolyData>::New();
    vtkNew<vtkPoints> points;
    points->SetData(arrayOf<vtkFloatArray>(shape.vertices));
    data->SetPoints(points);
    addCells(*data, shape);
    if (!shape.vertexColours.empty()) {
        data->GetPointData()->SetScalars(arrayOf<vtkUnsignedCharArray>(shape.vertexColours));
    }
    if (!shape.texture.isNull()) data->GetPointData()->SetTCoords(arrayOf<vtkFloatArray>(shape.textureCoordinates));
    return data;
}

vtkSmartPointer<vtkTexture> textureOf(const QImage& picture) {
    if (picture.isNull()) return nullptr;
    vtkNew<vtkImageData> image;
    image->SetDimensions(picture.width(), picture.height(), 1);
    image->AllocateScalars(VTK_UNSIGNED_CHAR, 3);
    for (int row = 0; row < picture.height(); ++row) {
        std::memcpy(image->GetScalarPointer(0, row, 0), picture.constScanLine(row),
                    3 * static_cast<std::size_t>(picture.width()));
    }
    auto texture = vtkSmartPointer<vtkTexture>::New();
    texture->SetInputData(image);
    texture->InterpolateOn();
    texture->MipmapOn();
    texture->RepeatOff();
    texture->EdgeClampOn();
    return texture;
}

void dress(vtkProperty& look, const Shape& shape) {
    look.SetColor(shape.colour.redF(), shape.colour.greenF(), shape.colour.blueF());
    look.SetPointSize(shape.pixels);
    look.SetLineWidth(shape.pixels);
    look.SetLighting(!shape.triangles.empty());
    // Imagery brings its own shadows, so it needs less of the lamp's.
    const double ambient = shape.triangles.empty() ? 1.0 : shape.texture.isNull() ? 0.35 : 0.55;
    look.SetAmbient(ambient);
    look.SetDiffuse(shape.triangles.empty() ? 0.0 : 0.75);
}

void addSun(vtkRenderer& renderer) {
    vtkNew<vtkLight> sun;
    sun->SetLightTypeToSceneLight();
    sun->SetPosition(-1.0, 1.0, 1.3);
    sun->SetFocalPoint(0.0, 0.0, 0.0);
    renderer.AddLight(sun);
}

}  // namespace

struct SceneRenderer::State {
    QOffscreenSurface surface;
    QOpenGLContext context;
    vtkNew<vtkGenericOpenGLRenderWindow> window;
    vtkNew<vtkRenderer> world;
    vtkNew<vtkRenderer> marks;
    std::array<vtkNew<vtkActor>, kParts> actors;
    std::array<Vec3, kParts> origins;
    bool failed = false;

    bool openContext();
    bool startVtk();
    void assemble();
    void aim(const Orbit& orbit);
};

bool SceneRenderer::State::openContext() {
    QSurfaceFormat format;
    format.setRenderableType(QSurfaceFormat::OpenGL);
    format.setVersion(3, 2);
    format.setProfile(QSurfaceFormat::CoreProfile);
    context.setFormat(format);
    if (!context.create() || context.format().version() < format.version()) return false;
    surface.setFormat(context.format());
    surface.create();
    return context.makeCurrent(&surface);
}

bool SceneRenderer::State::startVtk() {
    vtkNew<vtkCallbackCommand> onError;
    onError->SetClientData(&failed);
    onError->SetCallback([](vtkObject*, unsigned long, void* flag, void*) { *static_cast<bool*>(flag) = true; });
    window->AddObserver(vtkCommand::ErrorEvent, onError);
    window->SetIsCurrent(true);
    window->SetOwnContext(0);
    window->SetMultiSamples(0);
    window->SetFrameBlitModeToNoBlit();
    window->OpenGLInitContext();
    if (failed) return false;
    window->OpenGLInitState();
    window->SetReadyForRendering(true);
    return !failed;
}

void SceneRenderer::State::assemble() {
    window->SetNumberOfLayers(2);
    window->AddRenderer(world);
    window->AddRenderer(marks);
    world->GradientBackgroundOn();
    marks->SetLayer(1);
    marks->SetActiveCamera(world->GetActiveCamera());
    addSun(*world);
    addSun(*marks);
    origins.fill(Vec3::Zero());
    for (std::size_t part = 0; part < kParts; ++part) {
        vtkNew<vtkPolyDataMapper> mapper;
        actors[part]->SetMapper(mapper);
        actors[part]->VisibilityOff();
        (static_cast<Part>(part) <= Part::Cloud ? world : marks)->AddActor(actors[part]);
    }
}

// The camera's focus is VTK's origin, so that what is looked at keeps a float's whole precision.
void SceneRenderer::State::aim(const Orbit& orbit) {
    for (std::size_t part = 0; part < kParts; ++part) {
        Vec3 position = origins[part] - orbit.focus;
        actors[part]->SetPosition(position.data());
    }
    const Vec3 eye = orbit.eye() - orbit.focus;
    vtkCamera* camera = world->GetActiveCamera();
    camera->SetFocalPoint(0.0, 0.0, 0.0);
    camera->SetPosition(eye.data());
    camera->SetViewUp(0.0, 0.0, 1.0);
    camera->SetViewAngle(degrees(Orbit::kFieldOfView));
    camera->SetClippingRange(orbit.distance / 20.0, orbit.distance * 500.0);
}

std::unique_ptr<SceneRenderer> SceneRenderer::create() {
    auto state = std::make_unique<State>();
    if (!state->openContext() || !state->startVtk()) return nullptr;
    state->assemble();
    return std::unique_ptr<SceneRenderer>(new SceneRenderer(std::move(state)));
}

SceneRenderer::SceneRenderer(std::unique_ptr<State> state) : state_(std::move(state)) {}

SceneRenderer::~SceneRenderer() {
    if (state_->context.makeCurrent(&state_->surface)) state_->window->Finalize();
}

void SceneRenderer::set(Part part, const Shape& shape) {
    const auto index = static_cast<std::size_t>(part);
    vtkActor* actor = state_->actors[index];
    const bool visible = shape.vertices.size() >= (shape.line ? 2U : 1U);
    actor->SetVisibility(visible);
    if (!visible) return;

    state_->context.makeCurrent(&state_->surface);  // a texture that is replaced frees its memory there
    state_->origins[index] = shape.origin;
    vtkPolyDataMapper::SafeDownCast(actor->GetMapper())->SetInputData(polyDataOf(shape));
    actor->SetTexture(textureOf(shape.texture));
    dress(*actor->GetProperty(), shape);
}

void SceneRenderer::setEdgesVisible(bool visible) {
    vtkProperty* look = state_->actors[static_cast<std::size_t>(Part::Terrain)]->GetProperty();
    look->SetEdgeColor(0.0, 0.0, 0.0);
    look->SetEdgeVisibility(visible);
}

QImage SceneRenderer::render(const QSize& size, const Orbit& orbit, const QColor& sky, const QColor& horizon) {
    if (size.isEmpty() || !state_->context.makeCurrent(&state_->surface)) return {};
    state_->aim(orbit);
    state_->world->SetBackground(horizon.redF(), horizon.greenF(), horizon.blueF());
    state_->world->SetBackground2(sky.redF(), sky.greenF(), sky.blueF());
    state_->window->SetSize(size.width(), size.height());
    state_->window->Render();

    vtkNew<vtkUnsignedCharArray> pixels;
    state_->window->GetPixelData(0, 0, size.width() - 1, size.height() - 1, /*front=*/1, pixels, /*right=*/0);
    const QImage upsideDown(pixels->GetPointer(0), size.width(), size.height(), 3 * size.width(),
                            QImage::Format_RGB888);
    return upsideDown.convertToFormat(QImage::Format_RGB32).mirrored();
}

}  // namespace cairn::ui
