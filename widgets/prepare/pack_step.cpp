#include "widgets/prepare/pack_step.hpp"

#include <QTemporaryDir>

#include "engine/link/monitor/send_site.hpp"
#include "engine/site/crop.hpp"
#include "engine/site/pack.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/monitor/known_vehicles.hpp"

namespace cairn::ui {
namespace {

namespace fs = std::filesystem;

class Corridor : public MapOverlay {
public:
    Corridor(std::vector<Vec2> route, double margin) : route_(std::move(route)), margin_(margin) {}

    void paint(QPainter& painter, const MapTransform& view) override {
        QPolygonF line;
        for (const Vec2& waypoint : route_) line.append(view.toScreen(waypoint));
        QColor wash = ink::kEstimate;
        wash.setAlpha(90);
        painter.setPen(QPen(wash, 2.0 * margin_ / view.metresPerPixel, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
        painter.drawPolyline(line);
        drawHaloLine(painter, line, ink::kReference);
    }

    std::vector<LegendEntry> legend() const override {
        return {{PackStep::tr("To be packed"), ink::kEstimate, LegendEntry::Mark::Dot}};
    }

private:
    std::vector<Vec2> route_;
    double margin_;
};

fs::path packNameOf(const Site& site) {
    return site.path().stem().concat(".cairnpack");
}

}  // namespace

PackStep::PackStep(Shell& shell, const PlanStep& plan)
    : Step(shell, "packStep", tr("Pack"),
           tr("Put the maps and all that was learned into one checksummed file for the vehicle.")),
      plan_(plan) {
    addContents();
    addLink();
    outcome_ = addVerdict("packOutcome");
    connect(addMainButton(tr("Pack into a file…"), "packSite"), &QPushButton::clicked, this, &PackStep::packToFile);
    connect(&document(), &Document::siteChanged, this, [this] { redressMap(); });
}

PackStep::~PackStep() = default;

void PackStep::addContents() {
    addHeading(body(), tr("Contents"));
    extent_ = makeChoice("packExtent");
    extent_->addItems({tr("The whole site"), tr("Along the route")});
    margin_ = makeNumber("packMargin", 10.0, 10'000.0, 0, tr("m"));
    margin_->setValue(CropOptions{}.margin);
    margin_->setSingleStep(10.0);
    contents_ = addForm(body());
    contents_->addRow(tr("Area"), extent_);
    contents_->addRow(tr("On each side"), margin_);
    checklist_ = addRemark(body(), "packContents");

    const auto follow = [this] {
        redressMap();
        refresh();
    };
    connect(extent_, &QComboBox::activated, this, follow);
    connect(margin_, &QDoubleSpinBox::valueChanged, this, follow);
    connect(&plan_, &Step::changed, this, [this] { corridorOnly() ? redressMap() : extent_->setCurrentIndex(0); });
}

void PackStep::addLink() {
    addHeading(body(), tr("Send to the vehicle"));
    address_ = makeField("sendAddress", tr("host:port"));
    address_->setText(lastAddress());
    token_ = makeField("sendToken");
    token_->setEchoMode(QLineEdit::Password);
    QFormLayout* form = addForm(body());
    form->addRow(tr("Address"), address_);
    form->addRow(tr("Token"), token_);
    send_ = makeButton(tr("Send…"), "sendSite");
    body().addWidget(send_);
    connect(address_, &QLineEdit::textChanged, this, &Step::refresh);
    connect(send_, &QPushButton::clicked, this, &PackStep::send);
}

void PackStep::reset() {
    delivery_.reset();
}

StepSummary PackStep::progress() const {
    using State = StepSummary::State;
    if (!delivery_) return {State::Open, tr("Not packed")};
    if (delivery_->checksum != site()->checksum()) return {State::Attention, tr("Out of date")};
    return {State::Done, delivery_->brief};
}

void PackStep::updateControls() {
    const bool routed = plan_.route().size() >= 2;
    extent_->setEnabled(routed);
    extent_->setToolTip(routed ? QString() : tr("With a route from Plan, you can pack only the ground along it."));
    contents_->setRowVisible(margin_, corridorOnly());
    send_->setEnabled(!busy() && !address_->text().trimmed().isEmpty());

    QStringList layers;
    for (const std::string& name : site() ? site()->layerNames() : std::vector<std::string>())
        layers.append(layerTitle(name));
    say(checklist_, tr("Layers: %1.\nThe vehicle file is not part of the site: copy it to the vehicle yourself.")
                        .arg(layers.empty() ? tr("none") : layers.join(", ")));
    if (!delivery_ || !site()) return say(outcome_, {});
    if (delivery_->checksum == site()->checksum()) return say(outcome_, delivery_->sentence, Role::Good);
    say(outcome_, tr("The site has changed since it was packed. Pack or send it again."), Role::Warning);
}

void PackStep::dressMap() {
    if (!corridorOnly()) return;
    corridor_ = std::make_unique<Corridor>(plan_.route(), margin_->value());
    shell().map().addOverlay(corridor_.get());
}

bool PackStep::corridorOnly() const {
    return extent_->currentIndex() == 1 && plan_.route().size() >= 2;
}

PackStep::Packer PackStep::packer() const {
    const CropOptions corridor{.route = corridorOnly() ? plan_.route() : std::vector<Vec2>(),
                               .margin = margin_->value()};
    return [site = *site(), corridor](const fs::path& output, const Progress& progress) {
        if (corridor.route.empty()) return packSite(site, output, progress);
        const QTemporaryDir scratch;
        CropOptions crop = corridor;
        crop.output = toPath(scratch.filePath("corridor.cairn"));
        packSite(cropSite(site, crop, progress), output, progress);
    };
}

void PackStep::packToFile() {
    const auto path = askWhereToSave(this, tr("Pack the site"), tr("Packed sites (*.cairnpack)"),
                                     site()->path().parent_path() / packNameOf(*site()));
    if (!path) return;
    shell().jobs().run(
        tr("Packing the site"), this,
        [pack = packer(), path](const Progress& progress) {
            pack(*path, progress);
            return static_cast<double>(fs::file_size(*path));
        },
        [this, path, checksum = site()->checksum()](double bytes) {
            delivered({checksum, formatBytes(bytes),
                       tr("Packed %1 into %2.").arg(formatBytes(bytes), toQt(path->filename()))});
        });
}

void PackStep::send() {
    const QString address = address_->text().trimmed();
    const QString question =
        tr("The vehicle at %1 will end its run and begin a new one on this site. It should be standing still.");
    if (!confirm(this, question.arg(address), tr("Send"))) return;
    const MonitorAddress vehicle{address.toStdString(), token_->text().trimmed().toStdString(),
                                 savedFingerprint(address)};
    shell().jobs().run(
        tr("Sending the site"), this,
        [pack = packer(), name = packNameOf(*site()), vehicle](const Progress& progress) {
            const QTemporaryDir scratch;
            const fs::path packed = toPath(scratch.path()) / name;
            pack(packed, progress);
            return sendSite(vehicle, packed, progress);
        },
        [this, address, checksum = site()->checksum()](const SiteDelivery& sent) {
            saveLastAddress(address);
            if (!sent.fingerprint.empty()) saveFingerprint(address, sent.fingerprint);
            delivered({checksum, tr("Sent"), tr("“%1” has checked the site and now uses it.").arg(toQt(sent.vehicle))});
        });
}

void PackStep::delivered(Delivery delivery) {
    delivery_ = std::move(delivery);
    refresh();
}

}  // namespace cairn::ui

#include "moc_pack_step.cpp"
