#include "widgets/monitor/connection_box.hpp"

#include <QFormLayout>

#include "widgets/common/controls.hpp"
#include "widgets/common/text.hpp"
#include "widgets/monitor/known_vehicles.hpp"
#include "widgets/monitor/live_status.hpp"

namespace cairn::ui {

ConnectionBox::ConnectionBox()
    : address_(new QLineEdit(lastAddress())),
      token_(new QLineEdit),
      simulate_(makeButton(tr("Simulated vehicle"), "simulate")),
      forget_(makeButton(tr("Forget its certificate…"), "forgetCertificate")),
      review_(makeButton(tr("Review"), "reviewSimulated")),
      aboutSimulation_(makeLabel({}, Role::Muted)),
      vehicle_(makeLabel({}, Role::Title)),
      link_(makeLabel({}, Role::Muted)),
      form_(makeForm()),
      linkView_(makeLinkView()) {
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->addWidget(form_);
    column->addWidget(linkView_);
    display(std::nullopt, false);
}

QWidget* ConnectionBox::makeForm() {
    address_->setObjectName("address");
    address_->setPlaceholderText(tr("host:port"));
    token_->setObjectName("token");
    token_->setEchoMode(QLineEdit::Password);
    token_->setPlaceholderText(tr("Not needed on this computer"));
    QPushButton* go = makeButton(tr("Connect"), "connect", Role::Primary);
    connect(go, &QPushButton::clicked, this, [this] {
        const QString address = address_->text().trimmed();
        Q_EMIT connectRequested(address.isEmpty() ? "127.0.0.1" : address, token_->text().trimmed());
    });
    for (QLineEdit* edit : {address_, token_}) connect(edit, &QLineEdit::returnPressed, go, &QPushButton::click);
    connect(simulate_, &QPushButton::clicked, this, &ConnectionBox::simulateRequested);
    connect(forget_, &QPushButton::clicked, this, [this] { Q_EMIT forgetRequested(address_->text().trimmed()); });

    auto* form = new QFormLayout(new QWidget);
    form->setContentsMargins(0, 0, 0, 0);
    form->setVerticalSpacing(9);
    form->addRow(makeLabel(tr("Connect to a vehicle"), Role::Title));
    form->addRow(tr("Address"), address_);
    form->addRow(tr("Token"), token_);
    form->addRow(go);
    form->addRow(forget_);
    form->addItem(new QSpacerItem(0, 14));
    form->addRow(makeLabel(tr("No vehicle at hand?"), Role::Heading));
    form->addRow(aboutSimulation_);
    form->addRow(simulate_);
    return form->parentWidget();
}

QWidget* ConnectionBox::makeLinkView() {
    QPushButton* leave = makeButton(tr("Disconnect"), "disconnect");
    connect(leave, &QPushButton::clicked, this, &ConnectionBox::disconnectRequested);
    connect(review_, &QPushButton::clicked, this, &ConnectionBox::reviewRequested);
    review_->setToolTip(tr("End the simulated drive and open it in Review"));
    link_->setObjectName("linkState");
    vehicle_->setWordWrap(false);
    vehicle_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);

    auto* grid = new QGridLayout(new QWidget);
    grid->setContentsMargins(0, 0, 0, 0);
    grid->setColumnStretch(0, 1);
    grid->addWidget(vehicle_, 0, 0);
    grid->addWidget(review_, 0, 1);
    grid->addWidget(leave, 0, 2);
    grid->addWidget(link_, 1, 0, 1, 3);
    return grid->parentWidget();
}

void ConnectionBox::setSimulationPossible(bool possible) {
    simulate_->setEnabled(possible);
    aboutSimulation_->setText(possible ? tr("Watch a simulated one find its way over this site without GNSS.")
                                       : tr("Open a site or the demo, and a simulated one can drive over it."));
}

void ConnectionBox::display(const std::optional<MonitorUpdate>& link, bool simulated) {
    const bool refused = link && link->state == LinkState::Refused;
    form_->setVisible(!link || refused);
    linkView_->setVisible(link && !refused);
    forget_->setVisible(refused && link->problem.find("certificate") != std::string::npos &&
                        !savedFingerprint(address_->text()).empty());
    review_->setVisible(simulated);
    if (!link) return;

    vehicle_->setText(simulated ? tr("Simulated") : link->vehicle ? toQt(link->vehicle->name) : address_->text());
    const bool connected = link->state == LinkState::Connected;
    QStringList parts{connected ? (link->fingerprint.empty() ? tr("Connected") : tr("Encrypted")) : tr("Connecting…")};
    if (link->age) parts << tr("data %1 s old").arg(formatNumber(*link->age, 1));
    if (connected) parts << formatNumber(link->bytesPerSecond / 1000.0, 0) + " kB/s";
    link_->setText(parts.join(" · "));
    link_->setToolTip(plainToolTip(connected ? toQt(link->fingerprint) : toQt(link->problem)));
    setRole(link_, connected && link->age < LiveStatus::kStaleAfter ? Role::Muted : Role::Warning);
}

}  // namespace cairn::ui

#include "moc_connection_box.cpp"
