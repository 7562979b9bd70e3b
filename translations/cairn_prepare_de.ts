<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="de">
<context>
    <name>appearance</name>
    <message>
        <source>What the sensor reports for each value on the map: yellow is likely. A narrow band tells places apart.</source>
        <translation>Was der Sensor zu jedem Kartenwert meldet: Gelb ist wahrscheinlich. Ein schmales Band unterscheidet Orte gut.</translation>
    </message>
    <message>
        <source>Appearance alone places a patch to %1 (median, held out; %2 patches).</source>
        <translation>Das Aussehen allein verortet einen Ausschnitt auf %1 (Median der Testdaten; %2 Ausschnitte).</translation>
    </message>
    <message>
        <source>Appearance</source>
        <translation>Aussehen</translation>
    </message>
    <message>
        <source>How the sensors&apos; view relates to the maps</source>
        <translation>Wie die Sicht der Sensoren mit den Karten zusammenhängt</translation>
    </message>
</context>
<context>
    <name>cairn::ui::AlignStep</name>
    <message>
        <source>Align</source>
        <translation>Ausrichten</translation>
    </message>
    <message>
        <source>Maps often lie metres apart. Bring one layer on to another.</source>
        <translation>Karten liegen oft Meter auseinander. Bringen Sie eine Ebene mit einer anderen zur Deckung.</translation>
    </message>
    <message>
        <source>Automatic</source>
        <translation>Automatisch</translation>
    </message>
    <message>
        <source>Nudge</source>
        <translation>Schieben</translation>
    </message>
    <message>
        <source>Points</source>
        <translation>Passpunkte</translation>
    </message>
    <message>
        <source>Apply</source>
        <translation>Anwenden</translation>
    </message>
    <message>
        <source>Move</source>
        <translation>Bewegen</translation>
    </message>
    <message>
        <source>Reference</source>
        <translation>Referenz</translation>
    </message>
    <message>
        <source>With the layers from the same files</source>
        <translation>Mit den Ebenen aus denselben Dateien</translation>
    </message>
    <message>
        <source>Swipe</source>
        <translation>Wischen</translation>
    </message>
    <message>
        <source>Blink</source>
        <translation>Blinken</translation>
    </message>
    <message>
        <source>Blend</source>
        <translation>Mischen</translation>
    </message>
    <message>
        <source>Share of the moving layer that is shown</source>
        <translation>Sichtbarer Anteil der bewegten Ebene</translation>
    </message>
    <message>
        <source>m</source>
        <translation>m</translation>
    </message>
    <message>
        <source>Search within</source>
        <translation>Suchradius</translation>
    </message>
    <message>
        <source>Find the shift</source>
        <translation>Versatz suchen</translation>
    </message>
    <message>
        <source>Against a file…</source>
        <translation>Zu einer Datei…</translation>
    </message>
    <message>
        <source>Find the shift against a map file that you trust more</source>
        <translation>Den Versatz zu einer verlässlicheren Kartendatei suchen</translation>
    </message>
    <message>
        <source>Choose the reference</source>
        <translation>Referenz wählen</translation>
    </message>
    <message>
        <source>Drag the layer on the map, use the arrow keys there, or type the shift below. The right button moves the map.</source>
        <translation>Ziehen Sie die Ebene auf der Karte, nutzen Sie dort die Pfeiltasten oder geben Sie den Versatz unten ein. Die rechte Taste bewegt die Karte.</translation>
    </message>
    <message>
        <source>Shift</source>
        <translation>Verschiebung</translation>
    </message>
    <message>
        <source>Shift, turn and scale</source>
        <translation>Ähnlichkeit</translation>
    </message>
    <message>
        <source>Affine</source>
        <translation>Affin</translation>
    </message>
    <message>
        <source>Fit</source>
        <translation>Modell</translation>
    </message>
    <message>
        <source>Import…</source>
        <translation>Importieren…</translation>
    </message>
    <message>
        <source>Remove pair</source>
        <translation>Paar entfernen</translation>
    </message>
    <message>
        <source>Add a control point</source>
        <translation>Passpunkt hinzufügen</translation>
    </message>
    <message>
        <source>East</source>
        <translation>Ost</translation>
    </message>
    <message>
        <source>North</source>
        <translation>Nord</translation>
    </message>
    <message>
        <source>Up</source>
        <translation>Höhe</translation>
    </message>
    <message>
        <source>Discard</source>
        <translation>Verwerfen</translation>
    </message>
    <message>
        <source>Forget what has not been applied</source>
        <translation>Verwirft, was noch nicht angewendet wurde</translation>
    </message>
    <message>
        <source>Take back the last</source>
        <translation>Letzte zurücknehmen</translation>
    </message>
    <message>
        <source>Discard the control points</source>
        <translation>Passpunkte verwerfen</translation>
    </message>
    <message>
        <source>An alignment has not been applied.</source>
        <translation>Eine Ausrichtung wurde noch nicht angewendet.</translation>
    </message>
    <message>
        <source>No layers</source>
        <translation>Keine Ebenen</translation>
    </message>
    <message>
        <source>This site has no layers to align.</source>
        <translation>Dieses Gebiet hat keine Ebenen zum Ausrichten.</translation>
    </message>
    <message>
        <source>Not applied</source>
        <translation>Nicht angewendet</translation>
    </message>
    <message>
        <source>Optional</source>
        <translation>Optional</translation>
    </message>
    <message>
        <source>Moved %1</source>
        <translation>Um %1 bewegt</translation>
    </message>
    <message>
        <source>Aligned</source>
        <translation>Ausgerichtet</translation>
    </message>
    <message>
        <source>Click a feature on the map, then where it belongs.</source>
        <translation>Klicken Sie auf ein Merkmal und dann dorthin, wo es hingehört.</translation>
    </message>
    <message>
        <source>Add one more pair to see the residuals.</source>
        <translation>Mit einem weiteren Paar sehen Sie die Restklaffen.</translation>
    </message>
    <message>
        <source>RMS residual: %1 m</source>
        <translation>Mittlere Restklaffe (RMS): %1 m</translation>
    </message>
    <message>
        <source>This layer lies where its files put it.</source>
        <translation>Diese Ebene liegt dort, wo ihre Dateien es angeben.</translation>
    </message>
    <message>
        <source>Moved so far: %1 m east, %2 m north, %3 m up. Last: %4.</source>
        <translation>Bisher bewegt: %1 m nach Osten, %2 m nach Norden, %3 m nach oben. Zuletzt: %4.</translation>
    </message>
    <message>
        <source>Finding the shift</source>
        <translation>Versatzsuche</translation>
    </message>
    <message>
        <source>No match to trust. %1</source>
        <translation>Keine verlässliche Übereinstimmung. %1</translation>
    </message>
    <message>
        <source>Found to ±%1 m, with %2 % confidence. Check it on the map, then apply it.</source>
        <translation>Auf ±%1 m gefunden, mit %2 % Konfidenz. Bitte auf der Karte prüfen und dann anwenden.</translation>
    </message>
    <message>
        <source>Remove a control point</source>
        <translation>Passpunkt entfernen</translation>
    </message>
    <message>
        <source>Import control points</source>
        <translation>Passpunkte importieren</translation>
    </message>
    <message>
        <source>Tables (*.csv *.txt)</source>
        <translation>Tabellen (*.csv *.txt)</translation>
    </message>
    <message>
        <source>Reading the control points</source>
        <translation>Lesen der Passpunkte</translation>
    </message>
    <message>
        <source>Align: %1</source>
        <translation>Ausrichten: %1</translation>
    </message>
    <message>
        <source>Take back “%1”? This cannot be redone.</source>
        <translation>„%1“ zurücknehmen? Das lässt sich nicht wiederherstellen.</translation>
    </message>
    <message>
        <source>Take back</source>
        <translation>Zurücknehmen</translation>
    </message>
    <message>
        <source>Taking back the alignment</source>
        <translation>Zurücknehmen der Ausrichtung</translation>
    </message>
</context>
<context>
    <name>cairn::ui::AlignTool</name>
    <message>
        <source>Drag the layer, or press the arrow keys: a quarter cell, or with Shift a whole one.</source>
        <translation>Ebene ziehen oder Pfeiltasten drücken: eine Viertelzelle, mit Umschalt eine ganze.</translation>
    </message>
    <message>
        <source>Now click where that feature belongs. Esc cancels.</source>
        <translation>Klicken Sie nun dorthin, wo das Merkmal hingehört. Esc bricht ab.</translation>
    </message>
    <message>
        <source>%1: click a feature that you can also find on the reference.</source>
        <translation>%1: Klicken Sie auf ein Merkmal, das auch die Referenz zeigt.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::AreaForm</name>
    <message>
        <source>Level the seams</source>
        <translation>Nähte angleichen</translation>
    </message>
    <message>
        <source>Raise each file of heights to meet the finest without a step</source>
        <translation>Jede Höhendatei so anheben, dass sie ohne Stufe an die feinste anschließt</translation>
    </message>
    <message>
        <source>Area and resolution</source>
        <translation>Ausschnitt und Auflösung</translation>
    </message>
    <message>
        <source>Draw a crop box</source>
        <translation>Ausschnitt zeichnen</translation>
    </message>
    <message>
        <source>Keep all</source>
        <translation>Alles behalten</translation>
    </message>
    <message>
        <source>West</source>
        <translation>West</translation>
    </message>
    <message>
        <source>South</source>
        <translation>Süd</translation>
    </message>
    <message>
        <source>East</source>
        <translation>Ost</translation>
    </message>
    <message>
        <source>North</source>
        <translation>Nord</translation>
    </message>
    <message>
        <source>Chosen from the files</source>
        <translation>Aus den Dateien gewählt</translation>
    </message>
    <message>
        <source>EPSG:N, WKT, or the path of a raster whose CRS to take</source>
        <translation>EPSG:N, WKT oder der Pfad eines Rasters, dessen KBS gelten soll</translation>
    </message>
    <message>
        <source>Site CRS</source>
        <translation>KBS</translation>
    </message>
    <message>
        <source>m</source>
        <translation>m</translation>
    </message>
    <message>
        <source>Finest of the files</source>
        <translation>Feinste der Dateien</translation>
    </message>
    <message>
        <source>Image cells</source>
        <translation>Bildzellen</translation>
    </message>
    <message>
        <source>Height cells</source>
        <translation>Höhenzellen</translation>
    </message>
</context>
<context>
    <name>cairn::ui::ControlPointModel</name>
    <message>
        <source>Pair</source>
        <translation>Paar</translation>
    </message>
    <message>
        <source>Place on the layer</source>
        <translation>Ort auf der Ebene</translation>
    </message>
    <message>
        <source>Move east (m)</source>
        <translation>Nach Osten (m)</translation>
    </message>
    <message>
        <source>Move north (m)</source>
        <translation>Nach Norden (m)</translation>
    </message>
    <message>
        <source>Residual (m)</source>
        <translation>Restklaffe (m)</translation>
    </message>
</context>
<context>
    <name>cairn::ui::HeatMaps</name>
    <message>
        <source>%1 nats a cell</source>
        <translation>%1 nat je Zelle</translation>
    </message>
    <message>
        <source>%1 nats: not used</source>
        <translation>%1 nat: ungenutzt</translation>
    </message>
    <message>
        <source>Map: %1</source>
        <translation>Karte: %1</translation>
    </message>
    <message>
        <source>Sensor: %1</source>
        <translation>Sensor: %1</translation>
    </message>
</context>
<context>
    <name>cairn::ui::ImportStep</name>
    <message>
        <source>Fetch maps of a place…</source>
        <translation>Karten eines Ortes laden…</translation>
    </message>
    <message>
        <source>Fetching replaces the maps in %1.</source>
        <translation>Das Laden ersetzt die Karten in %1.</translation>
    </message>
    <message>
        <source>Fetching maps</source>
        <translation>Karten werden geladen</translation>
    </message>
    <message>
        <source>To WGS 84: %1</source>
        <translation>Nach WGS 84: %1</translation>
    </message>
    <message>
        <source>Import</source>
        <translation>Import</translation>
    </message>
    <message>
        <source>Build a site from imagery, elevation models and point clouds.</source>
        <translation>Erstellen Sie ein Gebiet aus Luftbildern, Höhenmodellen und Punktwolken.</translation>
    </message>
    <message>
        <source>Build site</source>
        <translation>Gebiet erstellen</translation>
    </message>
    <message>
        <source>This site</source>
        <translation>Dieses Gebiet</translation>
    </message>
    <message>
        <source>Layer</source>
        <translation>Ebene</translation>
    </message>
    <message>
        <source>Cell</source>
        <translation>Zelle</translation>
    </message>
    <message>
        <source>Bands</source>
        <translation>Kanäle</translation>
    </message>
    <message>
        <source>Change its files…</source>
        <translation>Dateien ändern…</translation>
    </message>
    <message>
        <source>Unpack to change it…</source>
        <translation>Zum Ändern entpacken…</translation>
    </message>
    <message>
        <source>Files</source>
        <translation>Dateien</translation>
    </message>
    <message>
        <source>Add files…</source>
        <translation>Dateien hinzufügen…</translation>
    </message>
    <message>
        <source>Remove</source>
        <translation>Entfernen</translation>
    </message>
    <message>
        <source>Add map files</source>
        <translation>Kartendateien hinzufügen</translation>
    </message>
    <message>
        <source>Map files (%1)</source>
        <translation>Kartendateien (%1)</translation>
    </message>
    <message>
        <source>Save as</source>
        <translation>Speichern unter</translation>
    </message>
    <message>
        <source>Browse…</source>
        <translation>Wählen…</translation>
    </message>
    <message>
        <source>Save the site as</source>
        <translation>Gebiet speichern unter</translation>
    </message>
    <message>
        <source>Cairn sites (*.cairn)</source>
        <translation>Cairn-Gebiete (*.cairn)</translation>
    </message>
    <message>
        <source>Keep the site as it is</source>
        <translation>Gebiet unverändert lassen</translation>
    </message>
    <message>
        <source>The listed map files have not been built into a site.</source>
        <translation>Aus den aufgeführten Kartendateien wurde noch kein Gebiet erstellt.</translation>
    </message>
    <message>
        <source>Add files</source>
        <translation>Dateien wählen</translation>
    </message>
    <message>
        <source>Has a question</source>
        <translation>Offene Frage</translation>
    </message>
    <message>
        <source>Has a problem</source>
        <translation>Problem</translation>
    </message>
    <message>
        <source>Not built yet</source>
        <translation>Noch nicht erstellt</translation>
    </message>
    <message>
        <source>Rebuild site</source>
        <translation>Neu erstellen</translation>
    </message>
    <message>
        <source>%1 in %2</source>
        <translation>%1 in %2</translation>
    </message>
    <message>
        <source>Datum of heights: %1</source>
        <translation>Höhenbezug: %1</translation>
    </message>
    <message>
        <source>Working out the size…</source>
        <translation>Größe wird ermittelt…</translation>
    </message>
    <message>
        <source>Select %1 and settle it below the map, or remove it.</source>
        <translation>Wählen Sie %1 und klären Sie die Datei unter der Karte, oder entfernen Sie sie.</translation>
    </message>
    <message>
        <source>These files of the site are gone; add them from where they are now: %1</source>
        <translation>Diese Dateien des Gebiets fehlen; fügen Sie sie von ihrem neuen Ort hinzu: %1</translation>
    </message>
    <message>
        <source>%1 exists. Building replaces it, with its alignments and all that was learned in it.</source>
        <translation>%1 existiert bereits und wird samt Ausrichtungen und allem Gelernten ersetzt.</translation>
    </message>
    <message>
        <source>Replace</source>
        <translation>Ersetzen</translation>
    </message>
    <message>
        <source>Building the site</source>
        <translation>Erstellen des Gebiets</translation>
    </message>
    <message>
        <source>Unpack the site as</source>
        <translation>Gebiet entpacken nach</translation>
    </message>
    <message>
        <source>Unpacking the site</source>
        <translation>Entpacken des Gebiets</translation>
    </message>
    <message>
        <source>Cairn reads GeoTIFF and other rasters, and LAS, LAZ, PLY or PCD clouds. Imagery with an elevation model serves best; any one of them will do.</source>
        <translation>Cairn liest GeoTIFF und andere Raster sowie Punktwolken in LAS, LAZ, PLY oder PCD. Am besten sind Luftbild und Höhenmodell zusammen; eine Datei genügt.</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>Abbrechen</translation>
    </message>
    <message>
        <source>%1 in %2; %3 on disk before compression.</source>
        <translation>%1 in %2; unkomprimiert %3 auf dem Datenträger.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::ImportTool</name>
    <message>
        <source>Drag a box round the part to keep. Esc cancels.</source>
        <translation>Ziehen Sie einen Rahmen um den Teil, der bleiben soll. Esc bricht ab.</translation>
    </message>
    <message>
        <source>The files appear here once their place is known</source>
        <translation>Die Dateien erscheinen hier, sobald ihre Lage bekannt ist</translation>
    </message>
    <message>
        <source>Drop imagery, elevation models and point clouds here</source>
        <translation>Luftbilder, Höhenmodelle und Punktwolken hierher ziehen</translation>
    </message>
</context>
<context>
    <name>cairn::ui::MeshStep</name>
    <message>
        <source>Mesh</source>
        <translation>Netz</translation>
    </message>
    <message>
        <source>Drape the imagery over the terrain, to check the site in 3-D or to take it into other programs.</source>
        <translation>Legen Sie das Luftbild über das Gelände, um das Gebiet in 3D zu prüfen oder in andere Programme zu übernehmen.</translation>
    </message>
    <message>
        <source>m</source>
        <translation>m</translation>
    </message>
    <message>
        <source>No height is further than this from the mesh. A larger error makes fewer triangles.</source>
        <translation>Keine Höhe liegt weiter vom Netz entfernt. Ein größerer Fehler ergibt weniger Dreiecke.</translation>
    </message>
    <message>
        <source>None</source>
        <translation>Keine</translation>
    </message>
    <message>
        <source>Up to %1 pixels</source>
        <translation>Bis %1 Pixel</translation>
    </message>
    <message>
        <source>Heights</source>
        <translation>Höhen</translation>
    </message>
    <message>
        <source>Largest error</source>
        <translation>Größter Fehler</translation>
    </message>
    <message>
        <source>Texture</source>
        <translation>Textur</translation>
    </message>
    <message>
        <source>The mesh</source>
        <translation>Das Netz</translation>
    </message>
    <message>
        <source>Show in 3-D</source>
        <translation>In 3D zeigen</translation>
    </message>
    <message>
        <source>Export…</source>
        <translation>Exportieren…</translation>
    </message>
    <message>
        <source>Make mesh</source>
        <translation>Netz erzeugen</translation>
    </message>
    <message>
        <source>Needs heights</source>
        <translation>Höhen fehlen</translation>
    </message>
    <message>
        <source>This site has no heights. Add an elevation model or a cloud in Import.</source>
        <translation>Dieses Gebiet hat keine Höhen. Fügen Sie unter „Import“ ein Höhenmodell oder eine Punktwolke hinzu.</translation>
    </message>
    <message>
        <source>Optional</source>
        <translation>Optional</translation>
    </message>
    <message>
        <source>Within %1</source>
        <translation>Auf %1 genau</translation>
    </message>
    <message>
        <source>%1 triangles on %2 vertices</source>
        <translation>%1 Dreiecke mit %2 Ecken</translation>
    </message>
    <message>
        <source>Largest error: %1</source>
        <translation>Größter Fehler: %1</translation>
    </message>
    <message>
        <source>Texture: %1 × %2 pixels</source>
        <translation>Textur: %1 × %2 Pixel</translation>
    </message>
    <message>
        <source>Making the mesh</source>
        <translation>Erzeugen des Netzes</translation>
    </message>
    <message>
        <source>Export the mesh</source>
        <translation>Netz exportieren</translation>
    </message>
    <message>
        <source>Exporting the mesh</source>
        <translation>Export des Netzes</translation>
    </message>
    <message>
        <source>The mesh is in %1.</source>
        <translation>Das Netz liegt in %1.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::MountPicture</name>
    <message>
        <source>Picture of the mounts</source>
        <translation>Bild der Einbaulagen</translation>
    </message>
    <message>
        <source>The vehicle is drawn here once it has a wheel radius and a track.</source>
        <translation>Das Fahrzeug erscheint hier, sobald Radradius und Spurweite angegeben sind.</translation>
    </message>
    <message>
        <source>From above</source>
        <translation>Von oben</translation>
    </message>
    <message>
        <source>From the right</source>
        <translation>Von rechts</translation>
    </message>
</context>
<context>
    <name>cairn::ui::PackStep</name>
    <message>
        <source>To be packed</source>
        <translation>Wird gepackt</translation>
    </message>
    <message>
        <source>Pack</source>
        <translation>Packen</translation>
    </message>
    <message>
        <source>Put the maps and all that was learned into one checksummed file for the vehicle.</source>
        <translation>Packen Sie die Karten und alles Gelernte in eine Datei mit Prüfsummen für das Fahrzeug.</translation>
    </message>
    <message>
        <source>Pack into a file…</source>
        <translation>In Datei packen…</translation>
    </message>
    <message>
        <source>Contents</source>
        <translation>Inhalt</translation>
    </message>
    <message>
        <source>The whole site</source>
        <translation>Das ganze Gebiet</translation>
    </message>
    <message>
        <source>Along the route</source>
        <translation>Entlang der Route</translation>
    </message>
    <message>
        <source>m</source>
        <translation>m</translation>
    </message>
    <message>
        <source>Area</source>
        <translation>Bereich</translation>
    </message>
    <message>
        <source>On each side</source>
        <translation>Auf jeder Seite</translation>
    </message>
    <message>
        <source>Send to the vehicle</source>
        <translation>An das Fahrzeug senden</translation>
    </message>
    <message>
        <source>host:port</source>
        <translation>Host:Port</translation>
    </message>
    <message>
        <source>Address</source>
        <translation>Adresse</translation>
    </message>
    <message>
        <source>Token</source>
        <translation>Token</translation>
    </message>
    <message>
        <source>Send…</source>
        <translation>Senden…</translation>
    </message>
    <message>
        <source>Not packed</source>
        <translation>Nicht gepackt</translation>
    </message>
    <message>
        <source>Out of date</source>
        <translation>Veraltet</translation>
    </message>
    <message>
        <source>With a route from Plan, you can pack only the ground along it.</source>
        <translation>Mit einer Route aus „Planen“ können Sie nur das Gelände entlang dieser Route packen.</translation>
    </message>
    <message>
        <source>Layers: %1.
The vehicle file is not part of the site: copy it to the vehicle yourself.</source>
        <translation>Ebenen: %1.
Die Fahrzeugdatei gehört nicht zum Gebiet: Kopieren Sie sie selbst auf das Fahrzeug.</translation>
    </message>
    <message>
        <source>none</source>
        <translation>keine</translation>
    </message>
    <message>
        <source>The site has changed since it was packed. Pack or send it again.</source>
        <translation>Das Gebiet wurde seit dem Packen geändert. Packen oder senden Sie es erneut.</translation>
    </message>
    <message>
        <source>Pack the site</source>
        <translation>Gebiet packen</translation>
    </message>
    <message>
        <source>Packed sites (*.cairnpack)</source>
        <translation>Gepackte Gebiete (*.cairnpack)</translation>
    </message>
    <message>
        <source>Packing the site</source>
        <translation>Packen des Gebiets</translation>
    </message>
    <message>
        <source>Packed %1 into %2.</source>
        <translation>%1 in %2 gepackt.</translation>
    </message>
    <message>
        <source>The vehicle at %1 will end its run and begin a new one on this site. It should be standing still.</source>
        <translation>Das Fahrzeug unter %1 beendet seinen Lauf und beginnt einen neuen in diesem Gebiet. Es sollte stillstehen.</translation>
    </message>
    <message>
        <source>Send</source>
        <translation>Senden</translation>
    </message>
    <message>
        <source>Sending the site</source>
        <translation>Senden des Gebiets</translation>
    </message>
    <message>
        <source>Sent</source>
        <translation>Gesendet</translation>
    </message>
    <message>
        <source>“%1” has checked the site and now uses it.</source>
        <translation>„%1“ hat das Gebiet geprüft und verwendet es nun.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::PlanStep</name>
    <message>
        <source>All cues together</source>
        <translation>Alle Merkmale zusammen</translation>
    </message>
    <message>
        <source>Plan</source>
        <translation>Planen</translation>
    </message>
    <message>
        <source>See where the terrain can hold the position, and try a route before driving it.</source>
        <translation>Sehen Sie, wo das Gelände die Position stützt, und erproben Sie eine Route vor der Fahrt.</translation>
    </message>
    <message>
        <source>Error</source>
        <translation>Fehler</translation>
    </message>
    <message>
        <source>m</source>
        <translation>m</translation>
    </message>
    <message>
        <source>Distance along the route (m)</source>
        <translation>Strecke entlang der Route (m)</translation>
    </message>
    <message>
        <source>Localisability</source>
        <translation>Lokalisierbarkeit</translation>
    </message>
    <message>
        <source>Map the expected error</source>
        <translation>Erwarteten Fehler kartieren</translation>
    </message>
    <message>
        <source>On the map</source>
        <translation>Auf der Karte</translation>
    </message>
    <message>
        <source>Export…</source>
        <translation>Exportieren…</translation>
    </message>
    <message>
        <source>Export the expected error</source>
        <translation>Erwarteten Fehler exportieren</translation>
    </message>
    <message>
        <source>Saved in %1.</source>
        <translation>Gespeichert in %1.</translation>
    </message>
    <message>
        <source>Route</source>
        <translation>Route</translation>
    </message>
    <message>
        <source>Draw</source>
        <translation>Zeichnen</translation>
    </message>
    <message>
        <source>Import…</source>
        <translation>Importieren…</translation>
    </message>
    <message>
        <source>Clear</source>
        <translation>Löschen</translation>
    </message>
    <message>
        <source>Save…</source>
        <translation>Speichern…</translation>
    </message>
    <message>
        <source>Edit the route</source>
        <translation>Route bearbeiten</translation>
    </message>
    <message>
        <source>Import a route</source>
        <translation>Route importieren</translation>
    </message>
    <message>
        <source>Routes (%1)</source>
        <translation>Routen (%1)</translation>
    </message>
    <message>
        <source>Clear the route</source>
        <translation>Route löschen</translation>
    </message>
    <message>
        <source>Rehearsal</source>
        <translation>Probefahrt</translation>
    </message>
    <message>
        <source>A simulated skid-steer vehicle drives the route without GNSS. Its world is exactly as mapped, so expect larger errors in the field.</source>
        <translation>Ein simuliertes Fahrzeug mit Radseitenlenkung fährt die Route ohne GNSS. Seine Welt gleicht genau der Karte; rechnen Sie im Gelände mit größeren Fehlern.</translation>
    </message>
    <message>
        <source>Open in Review</source>
        <translation>In der Auswertung öffnen</translation>
    </message>
    <message>
        <source>Rehearse</source>
        <translation>Probe fahren</translation>
    </message>
    <message>
        <source>The route has not been saved.</source>
        <translation>Die Route wurde nicht gespeichert.</translation>
    </message>
    <message>
        <source>Has a problem</source>
        <translation>Problem</translation>
    </message>
    <message>
        <source>No route</source>
        <translation>Keine Route</translation>
    </message>
    <message>
        <source>Scoring…</source>
        <translation>Wird bewertet…</translation>
    </message>
    <message>
        <source>Up to %1</source>
        <translation>Bis zu %1</translation>
    </message>
    <message>
        <source>About %1</source>
        <translation>Etwa %1</translation>
    </message>
    <message>
        <source>Left out: %1</source>
        <translation>Ausgelassen: %1</translation>
    </message>
    <message>
        <source>Median error %1, worst %2.</source>
        <translation>Fehler im Median %1, höchstens %2.</translation>
    </message>
    <message>
        <source>Draw one on the map, or import GPX, KML, GeoJSON or CSV.</source>
        <translation>Zeichnen Sie eine auf der Karte oder importieren Sie GPX, KML, GeoJSON oder CSV.</translation>
    </message>
    <message>
        <source>%1 long. Expect an error of %2, and at worst %3.</source>
        <translation>%1 lang. Zu erwarten ist ein Fehler von %2, schlimmstenfalls %3.</translation>
    </message>
    <message>
        <source>For %1 of it the terrain cannot hold the position.</source>
        <translation>Auf %1 davon stützt das Gelände die Position nicht.</translation>
    </message>
    <message>
        <source>Expected</source>
        <translation>Erwartet</translation>
    </message>
    <message>
        <source>In the rehearsal</source>
        <translation>Bei der Probefahrt</translation>
    </message>
    <message>
        <source>This route cannot be scored</source>
        <translation>Diese Route lässt sich nicht bewerten</translation>
    </message>
    <message>
        <source>Expected error</source>
        <translation>Erwarteter Fehler</translation>
    </message>
    <message>
        <source>Mapping the expected error</source>
        <translation>Kartieren des erwarteten Fehlers</translation>
    </message>
    <message>
        <source>Hidden</source>
        <translation>Ausgeblendet</translation>
    </message>
    <message>
        <source>Save the route</source>
        <translation>Route speichern</translation>
    </message>
    <message>
        <source>Rehearsing the route</source>
        <translation>Probefahrt</translation>
    </message>
    <message>
        <source>%1 alone</source>
        <translation>Nur %1</translation>
    </message>
</context>
<context>
    <name>cairn::ui::PrepareWorkspace</name>
    <message>
        <source>%1 has no use for %2, which was left out.</source>
        <translation>„%1“ kann %2 nicht verwenden; die Datei wurde ausgelassen.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::RouteTool</name>
    <message>
        <source>Start</source>
        <translation>Start</translation>
    </message>
    <message>
        <source>Route</source>
        <translation>Route</translation>
    </message>
    <message>
        <source>Dead reckoning only</source>
        <translation>Nur Koppelnavigation</translation>
    </message>
    <message>
        <source>Click to add waypoints. Backspace removes the last; Enter or a double click ends.</source>
        <translation>Klicken setzt Wegpunkte. Die Rücktaste entfernt den letzten; Eingabe oder Doppelklick beendet.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::SceneView</name>
    <message>
        <source>3-D view</source>
        <translation>3D-Ansicht</translation>
    </message>
    <message>
        <source>The 3-D view needs OpenGL 3.2, which this display does not offer.
Install a graphics driver, such as Mesa, or carry on with the 2-D map.</source>
        <translation>Die 3D-Ansicht braucht OpenGL 3.2, das diese Anzeige nicht bietet.
Installieren Sie einen Grafiktreiber wie Mesa oder arbeiten Sie mit der 2D-Karte weiter.</translation>
    </message>
    <message>
        <source>Open or build a site to see it in 3-D.</source>
        <translation>Öffnen oder erstellen Sie ein Gebiet, um es in 3D zu sehen.</translation>
    </message>
    <message>
        <source>Whole site</source>
        <translation>Ganzes Gebiet</translation>
    </message>
    <message>
        <source>Follow vehicle</source>
        <translation>Fahrzeug folgen</translation>
    </message>
    <message>
        <source>Cloud</source>
        <translation>Punktwolke</translation>
    </message>
    <message>
        <source>The point cloud, or else the trees and buildings, round the middle of the view</source>
        <translation>Die Punktwolke, sonst Bäume und Gebäude, rund um die Mitte der Ansicht</translation>
    </message>
    <message>
        <source>Triangles</source>
        <translation>Dreiecke</translation>
    </message>
    <message>
        <source>This site has no heights to show.</source>
        <translation>Dieses Gebiet hat keine Höhen, die sich zeigen ließen.</translation>
    </message>
    <message>
        <source>N</source>
        <comment>north</comment>
        <translation>N</translation>
    </message>
    <message>
        <source>Drag to turn, drag with the right button or Shift to move, and scroll to zoom.</source>
        <translation>Ziehen dreht, Ziehen mit rechter Taste oder Umschalt verschiebt, das Mausrad zoomt.</translation>
    </message>
    <message>
        <source>Loading…</source>
        <translation>Wird geladen…</translation>
    </message>
</context>
<context>
    <name>cairn::ui::SensorModel</name>
    <message>
        <source>IMU</source>
        <translation>IMU</translation>
    </message>
    <message>
        <source>GNSS</source>
        <translation>GNSS</translation>
    </message>
    <message>
        <source>Lidar</source>
        <translation>Lidar</translation>
    </message>
    <message>
        <source>Camera</source>
        <translation>Kamera</translation>
    </message>
    <message>
        <source>Absolute</source>
        <translation>Absolut</translation>
    </message>
    <message>
        <source>Magnetic</source>
        <translation>Magnetisch</translation>
    </message>
    <message>
        <source>Relative</source>
        <translation>Relativ</translation>
    </message>
    <message>
        <source>Not given: the log&apos;s /tf_static is used, or else the body origin.</source>
        <translation>Nicht angegeben: Es gilt /tf_static aus der Aufzeichnung, sonst der Fahrzeugursprung.</translation>
    </message>
    <message>
        <source>Sensor</source>
        <translation>Sensor</translation>
    </message>
    <message>
        <source>Topic</source>
        <translation>Topic</translation>
    </message>
    <message>
        <source>x (m)</source>
        <translation>x (m)</translation>
    </message>
    <message>
        <source>y (m)</source>
        <translation>y (m)</translation>
    </message>
    <message>
        <source>z (m)</source>
        <translation>z (m)</translation>
    </message>
    <message>
        <source>Roll °</source>
        <translation>Rollen °</translation>
    </message>
    <message>
        <source>Pitch °</source>
        <translation>Nicken °</translation>
    </message>
    <message>
        <source>Yaw °</source>
        <translation>Gieren °</translation>
    </message>
    <message>
        <source>Heading</source>
        <translation>Kurs</translation>
    </message>
</context>
<context>
    <name>cairn::ui::SourceModel</name>
    <message>
        <source>Imagery</source>
        <translation>Luftbild</translation>
    </message>
    <message>
        <source>Ground</source>
        <translation>Gelände</translation>
    </message>
    <message>
        <source>Surface</source>
        <translation>Oberfläche</translation>
    </message>
    <message>
        <source>Cloud</source>
        <translation>Punktwolke</translation>
    </message>
    <message>
        <source>Reading…</source>
        <translation>Wird gelesen…</translation>
    </message>
    <message>
        <source>Unusable</source>
        <translation>Unbrauchbar</translation>
    </message>
    <message>
        <source>Question</source>
        <translation>Frage</translation>
    </message>
    <message>
        <source>Ready</source>
        <translation>Bereit</translation>
    </message>
    <message>
        <source>Assumed</source>
        <translation>Annahme</translation>
    </message>
    <message>
        <source>File</source>
        <translation>Datei</translation>
    </message>
    <message>
        <source>Used as</source>
        <translation>Rolle</translation>
    </message>
    <message>
        <source>State</source>
        <translation>Zustand</translation>
    </message>
</context>
<context>
    <name>cairn::ui::SourcePanel</name>
    <message>
        <source>From %1 to %2 m high; half of it under %3°</source>
        <translation>%1 bis %2 m hoch; zur Hälfte flacher als %3°</translation>
    </message>
    <message>
        <source>none</source>
        <translation>keine</translation>
    </message>
    <message>
        <source>Imagery</source>
        <translation>Luftbild</translation>
    </message>
    <message>
        <source>Ground: bare earth (DEM)</source>
        <translation>Gelände: nackter Boden (DGM)</translation>
    </message>
    <message>
        <source>Surface: treetops and roofs (DSM)</source>
        <translation>Oberfläche: Wipfel und Dächer (DOM)</translation>
    </message>
    <message>
        <source>Use as</source>
        <translation>Verwenden als</translation>
    </message>
    <message>
        <source>CRS</source>
        <translation>KBS</translation>
    </message>
    <message>
        <source>Bands</source>
        <translation>Kanäle</translation>
    </message>
    <message>
        <source>Unit of heights</source>
        <translation>Höheneinheit</translation>
    </message>
    <message>
        <source>No-data value</source>
        <translation>Leerwert</translation>
    </message>
    <message>
        <source>Reading…</source>
        <translation>Wird gelesen…</translation>
    </message>
    <message>
        <source>No preview</source>
        <translation>Keine Vorschau</translation>
    </message>
    <message>
        <source>%1, %2 points</source>
        <translation>%1, %2 Punkte</translation>
    </message>
    <message>
        <source>%1, %2 × %3 cells of %4</source>
        <translation>%1, %2 × %3 Zellen vom Typ %4</translation>
    </message>
    <message>
        <source>Cell size: %1 %2</source>
        <translation>Zellgröße: %1 %2</translation>
    </message>
    <message>
        <source>Bands: %1</source>
        <translation>Kanäle: %1</translation>
    </message>
    <message>
        <source>CRS: %1, unit: %2</source>
        <translation>KBS: %1, Einheit: %2</translation>
    </message>
    <message>
        <source>CRS: none declared</source>
        <translation>KBS: nicht angegeben</translation>
    </message>
    <message>
        <source>Heights: %1, datum: %2</source>
        <translation>Höhen: %1, Bezug: %2</translation>
    </message>
    <message>
        <source>Cairn assumes “%1”; correct it on the right if that is wrong.</source>
        <translation>Cairn nimmt „%1“ an; korrigieren Sie das rechts, falls es nicht stimmt.</translation>
    </message>
    <message>
        <source>Choose or type the answer on the right.</source>
        <translation>Wählen Sie rechts die Antwort oder geben Sie sie ein.</translation>
    </message>
    <message>
        <source>Answer needed</source>
        <translation>Antwort nötig</translation>
    </message>
</context>
<context>
    <name>cairn::ui::Step</name>
    <message>
        <source>Imagery</source>
        <translation>Luftbild</translation>
    </message>
    <message>
        <source>Ground</source>
        <translation>Gelände</translation>
    </message>
    <message>
        <source>Surface</source>
        <translation>Oberfläche</translation>
    </message>
    <message>
        <source>Go on to the next step</source>
        <translation>Weiter zum nächsten Schritt</translation>
    </message>
    <message>
        <source>Needs a site</source>
        <translation>Gebiet fehlt</translation>
    </message>
    <message>
        <source>First build a site in Import, or open one.</source>
        <translation>Erstellen Sie zuerst unter „Import“ ein Gebiet oder öffnen Sie eines.</translation>
    </message>
    <message>
        <source>Site is packed</source>
        <translation>Gebiet ist gepackt</translation>
    </message>
    <message>
        <source>A packed site cannot be changed. Unpack it in Import first.</source>
        <translation>Ein gepacktes Gebiet lässt sich nicht ändern. Entpacken Sie es zuerst unter „Import“.</translation>
    </message>
    <message>
        <source>Needs a vehicle</source>
        <translation>Fahrzeug fehlt</translation>
    </message>
    <message>
        <source>First open or save a vehicle in the Vehicle step.</source>
        <translation>Öffnen oder speichern Sie zuerst im Schritt „Fahrzeug“ ein Fahrzeug.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::TrainResults</name>
    <message>
        <source>Held out</source>
        <translation>Testdaten</translation>
    </message>
    <message>
        <source>No drive was held out</source>
        <translation>Keine Fahrt diente als Test</translation>
    </message>
    <message>
        <source>Perfect</source>
        <translation>Ideal</translation>
    </message>
    <message>
        <source>Registration</source>
        <translation>Registrierung</translation>
    </message>
    <message>
        <source>Odometry</source>
        <translation>Odometrie</translation>
    </message>
    <message>
        <source>Drives</source>
        <translation>Fahrten</translation>
    </message>
    <message>
        <source>Layer</source>
        <translation>Ebene</translation>
    </message>
    <message>
        <source>Before: E, N (m)</source>
        <translation>Vorher: O, N (m)</translation>
    </message>
    <message>
        <source>After: E, N (m)</source>
        <translation>Nachher: O, N (m)</translation>
    </message>
    <message>
        <source>Sigma (m)</source>
        <translation>Sigma (m)</translation>
    </message>
    <message>
        <source>Fit (nats)</source>
        <translation>Güte (nat)</translation>
    </message>
    <message>
        <source>Verdict</source>
        <translation>Befund</translation>
    </message>
    <message>
        <source>Error in the length of a held-out stretch: %1 m before, %2 m after.</source>
        <translation>Längenfehler einer Teststrecke: vorher %1 m, nachher %2 m.</translation>
    </message>
    <message>
        <source>Log</source>
        <translation>Aufzeichnung</translation>
    </message>
    <message>
        <source>Driven</source>
        <translation>Gefahren</translation>
    </message>
    <message>
        <source>Usable</source>
        <translation>Nutzbar</translation>
    </message>
    <message>
        <source>Fixes used</source>
        <translation>Genutzte Positionen</translation>
    </message>
    <message>
        <source>Fixes left out</source>
        <translation>Verworfene Positionen</translation>
    </message>
    <message>
        <source>Predicted correction</source>
        <translation>Vorhergesagte Korrektur</translation>
    </message>
    <message>
        <source>True correction of the speed (%)</source>
        <translation>Wahre Korrektur der Geschwindigkeit (%)</translation>
    </message>
</context>
<context>
    <name>cairn::ui::TrainStep</name>
    <message>
        <source>Survey drives</source>
        <translation>Messfahrten</translation>
    </message>
    <message>
        <source>Train</source>
        <translation>Trainieren</translation>
    </message>
    <message>
        <source>Learn from drives with GNSS how this site feels and looks to this vehicle.</source>
        <translation>Aus Fahrten mit GNSS lernen, wie dieses Fahrzeug das Gebiet spürt und sieht.</translation>
    </message>
    <message>
        <source>Add logs…</source>
        <translation>Dateien…</translation>
    </message>
    <message>
        <source>Folder…</source>
        <translation>Ordner…</translation>
    </message>
    <message>
        <source>Add a log that is a folder: a ROS 2 bag, or CSV files</source>
        <translation>Eine Aufzeichnung hinzufügen, die ein Ordner ist: ein ROS-2-Bag oder CSV-Dateien</translation>
    </message>
    <message>
        <source>Remove</source>
        <translation>Entfernen</translation>
    </message>
    <message>
        <source>Add survey drives</source>
        <translation>Messfahrten hinzufügen</translation>
    </message>
    <message>
        <source>Logs (*.mcap *.bag *.db3 *.csv)</source>
        <translation>Aufzeichnungen (*.mcap *.bag *.db3 *.csv)</translation>
    </message>
    <message>
        <source>What to learn</source>
        <translation>Was gelernt wird</translation>
    </message>
    <message>
        <source>Registration</source>
        <translation>Registrierung</translation>
    </message>
    <message>
        <source>Moves each layer to where GNSS puts it</source>
        <translation>Verschiebt jede Ebene an den Ort, den GNSS ergibt</translation>
    </message>
    <message>
        <source>Odometry</source>
        <translation>Odometrie</translation>
    </message>
    <message>
        <source>How the wheels slip on this terrain</source>
        <translation>Wie die Räder auf diesem Gelände rutschen</translation>
    </message>
    <message>
        <source>On the map</source>
        <translation>Auf der Karte</translation>
    </message>
    <message>
        <source>The site as it is</source>
        <translation>Das Gebiet, wie es ist</translation>
    </message>
    <message>
        <source>Imagery before registration</source>
        <translation>Luftbild vor der Registrierung</translation>
    </message>
    <message>
        <source>See warnings</source>
        <translation>Mit Warnungen</translation>
    </message>
    <message>
        <source>Trained</source>
        <translation>Trainiert</translation>
    </message>
    <message>
        <source>Optional</source>
        <translation>Optional</translation>
    </message>
    <message>
        <source>Drop logs on the window, or add them here. Without training, Cairn uses the cues that work from the maps alone.</source>
        <translation>Ziehen Sie Aufzeichnungen ins Fenster oder fügen Sie sie hier hinzu. Ohne Training nutzt Cairn die Merkmale, denen die Karten genügen.</translation>
    </message>
    <message>
        <source>Train again</source>
        <translation>Neu trainieren</translation>
    </message>
    <message>
        <source>Training again replaces what this site has learned for “%1”.</source>
        <translation>Erneutes Trainieren ersetzt, was dieses Gebiet für „%1“ gelernt hat.</translation>
    </message>
    <message>
        <source>Training</source>
        <translation>Training</translation>
    </message>
</context>
<context>
    <name>cairn::ui::VehicleForm</name>
    <message>
        <source>Add sensor…</source>
        <translation>Neuer Sensor…</translation>
    </message>
    <message>
        <source>Name</source>
        <translation>Name</translation>
    </message>
    <message>
        <source>Wheel radius</source>
        <translation>Radradius</translation>
    </message>
    <message>
        <source>Wheel width</source>
        <translation>Radbreite</translation>
    </message>
    <message>
        <source>Track</source>
        <translation>Spurweite</translation>
    </message>
    <message>
        <source>Wheelbase</source>
        <translation>Radstand</translation>
    </message>
    <message>
        <source>Wheel topic</source>
        <translation>Rad-Topic</translation>
    </message>
    <message>
        <source>Left joints</source>
        <translation>Gelenke links</translation>
    </message>
    <message>
        <source>Right joints</source>
        <translation>Gelenke rechts</translation>
    </message>
    <message>
        <source>Steering joints</source>
        <translation>Lenkgelenke</translation>
    </message>
    <message>
        <source>Skid-steer</source>
        <translation>Radseitenlenkung</translation>
    </message>
    <message>
        <source>Tracked</source>
        <translation>Kette</translation>
    </message>
    <message>
        <source>Differential</source>
        <translation>Differential</translation>
    </message>
    <message>
        <source>Ackermann</source>
        <translation>Ackermann</translation>
    </message>
    <message>
        <source>Drive</source>
        <translation>Antrieb</translation>
    </message>
    <message>
        <source>m</source>
        <translation>m</translation>
    </message>
    <message>
        <source>Not given</source>
        <translation>Nicht angegeben</translation>
    </message>
    <message>
        <source>Remove</source>
        <translation>Entfernen</translation>
    </message>
    <message>
        <source>x ahead, y left and z up, from the ground under the middle of the wheels.</source>
        <translation>x nach vorn, y nach links, z nach oben, vom Boden unter der Mitte der Räder aus.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::VehicleStep</name>
    <message>
        <source>The form</source>
        <translation>Das Formular</translation>
    </message>
    <message>
        <source>Vehicle</source>
        <translation>Fahrzeug</translation>
    </message>
    <message>
        <source>Describe the wheels and the sensors, or let a log with GNSS fill in the form.</source>
        <translation>Beschreiben Sie Räder und Sensoren, oder lassen Sie eine Aufzeichnung mit GNSS das Formular ausfüllen.</translation>
    </message>
    <message>
        <source>Open…</source>
        <translation>Öffnen…</translation>
    </message>
    <message>
        <source>Calibrate from logs…</source>
        <translation>Kalibrieren…</translation>
    </message>
    <message>
        <source>Save</source>
        <translation>Speichern</translation>
    </message>
    <message>
        <source>Save as…</source>
        <translation>Unter…</translation>
    </message>
    <message>
        <source>Open a vehicle</source>
        <translation>Fahrzeug öffnen</translation>
    </message>
    <message>
        <source>Vehicles (*.yaml *.yml)</source>
        <translation>Fahrzeuge (*.yaml *.yml)</translation>
    </message>
    <message>
        <source>Choose logs to calibrate from</source>
        <translation>Aufzeichnungen zum Kalibrieren wählen</translation>
    </message>
    <message>
        <source>Logs (*.mcap *.bag *.db3 *.csv)</source>
        <translation>Aufzeichnungen (*.mcap *.bag *.db3 *.csv)</translation>
    </message>
    <message>
        <source>What the logs revealed</source>
        <translation>Was die Aufzeichnungen ergaben</translation>
    </message>
    <message>
        <source>Quantity</source>
        <translation>Größe</translation>
    </message>
    <message>
        <source>Value</source>
        <translation>Wert</translation>
    </message>
    <message>
        <source>The vehicle has changes that are not saved.</source>
        <translation>Das Fahrzeug hat ungespeicherte Änderungen.</translation>
    </message>
    <message>
        <source>Not saved</source>
        <translation>Nicht gespeichert</translation>
    </message>
    <message>
        <source>None yet</source>
        <translation>Noch keines</translation>
    </message>
    <message>
        <source>Not saved yet.</source>
        <translation>Noch nicht gespeichert.</translation>
    </message>
    <message>
        <source>Saved in %1</source>
        <translation>Gespeichert in %1</translation>
    </message>
    <message>
        <source>Discard</source>
        <translation>Verwerfen</translation>
    </message>
    <message>
        <source>Opening the vehicle</source>
        <translation>Öffnen des Fahrzeugs</translation>
    </message>
    <message>
        <source>Calibrating</source>
        <translation>Kalibrierung</translation>
    </message>
    <message>
        <source>unchanged</source>
        <translation>unverändert</translation>
    </message>
    <message>
        <source>Save the vehicle</source>
        <translation>Fahrzeug speichern</translation>
    </message>
</context>
<context>
    <name>cloud</name>
    <message>
        <source>Cloud</source>
        <translation>Punktwolke</translation>
    </message>
</context>
<context>
    <name>contact</name>
    <message>
        <source>Contact</source>
        <translation>Bodenkontakt</translation>
    </message>
</context>
<context>
    <name>image</name>
    <message>
        <source>Image</source>
        <translation>Bild</translation>
    </message>
</context>
<context>
    <name>slope</name>
    <message>
        <source>Slope</source>
        <translation>Neigung</translation>
    </message>
    <message>
        <source>Kernel</source>
        <translation>Kern</translation>
    </message>
    <message>
        <source>Length</source>
        <translation>Länge</translation>
    </message>
    <message>
        <source>Noise</source>
        <translation>Rauschen</translation>
    </message>
    <message>
        <source>Log likelihood</source>
        <translation>Log-Likelihood</translation>
    </message>
    <message>
        <source>The slope map rests on the elevation model alone.</source>
        <translation>Die Neigungskarte beruht allein auf dem Höhenmodell.</translation>
    </message>
    <message>
        <source>On stretches that it did not learn from, the map errs by %1 (%2 with no map), and %3 % of the slopes lie within its 95 % bounds.</source>
        <translation>Auf Strecken, aus denen sie nicht gelernt hat, irrt die Karte um %1 (%2 ohne Karte), und %3 % der Neigungen liegen in ihren 95-%-Grenzen.</translation>
    </message>
    <message>
        <source>Squared exponential</source>
        <translation>Quadratisch-exponentiell</translation>
    </message>
    <message>
        <source>Matérn 3/2</source>
        <translation>Matérn 3/2</translation>
    </message>
    <message>
        <source>Rational quadratic</source>
        <translation>Rational-quadratisch</translation>
    </message>
    <message>
        <source>Measured slope (°)</source>
        <translation>Gemessene Neigung (°)</translation>
    </message>
    <message>
        <source>Predicted slope</source>
        <translation>Vorhergesagte Neigung</translation>
    </message>
    <message>
        <source>The likeliest</source>
        <translation>Der wahrscheinlichste</translation>
    </message>
    <message>
        <source>The drives</source>
        <translation>Den Fahrten</translation>
    </message>
    <message>
        <source>The elevation model</source>
        <translation>Dem Höhenmodell</translation>
    </message>
    <message>
        <source>Slopes from</source>
        <translation>Neigungen aus</translation>
    </message>
    <message>
        <source>All that there is</source>
        <translation>Allem Vorhandenen</translation>
    </message>
    <message>
        <source>Slope map</source>
        <translation>Neigungskarte</translation>
    </message>
    <message>
        <source>The tilt that this vehicle feels at each place</source>
        <translation>Die Neigung, die dieses Fahrzeug an jedem Ort spürt</translation>
    </message>
    <message>
        <source>Uncertainty of the slope</source>
        <translation>Unsicherheit der Neigung</translation>
    </message>
</context>
<context>
    <name>cairn::ui::WorldMap</name>
    <message>
        <source>World map</source>
        <translation>Weltkarte</translation>
    </message>
</context>
<context>
    <name>cairn::ui::FetchDialog</name>
    <message>
        <source>Fetch maps</source>
        <translation>Karten laden</translation>
    </message>
    <message>
        <source>Place</source>
        <translation>Ort</translation>
    </message>
    <message>
        <source>Latitude, longitude</source>
        <translation>Breite, Länge</translation>
    </message>
    <message>
        <source>Draw the area</source>
        <translation>Gebiet zeichnen</translation>
    </message>
    <message>
        <source>Show imagery</source>
        <translation>Luftbild zeigen</translation>
    </message>
    <message>
        <source>Type the coordinates, or drag and zoom the map to the place.</source>
        <translation>Geben Sie die Koordinaten ein, oder ziehen und zoomen Sie die Karte zum Ort.</translation>
    </message>
    <message>
        <source>Sources</source>
        <translation>Quellen</translation>
    </message>
    <message>
        <source>The finest here</source>
        <translation>Die feinste hier</translation>
    </message>
    <message>
        <source>None</source>
        <translation>Keine</translation>
    </message>
    <message>
        <source>Choose a source, or type an address</source>
        <translation>Wählen Sie eine Quelle, oder geben Sie eine Adresse ein</translation>
    </message>
    <message>
        <source>Any</source>
        <translation>Beliebig</translation>
    </message>
    <message>
        <source>Spring</source>
        <translation>Frühling</translation>
    </message>
    <message>
        <source>Summer</source>
        <translation>Sommer</translation>
    </message>
    <message>
        <source>Autumn</source>
        <translation>Herbst</translation>
    </message>
    <message>
        <source>Winter</source>
        <translation>Winter</translation>
    </message>
    <message>
        <source>m</source>
        <translation>m</translation>
    </message>
    <message>
        <source>The source&apos;s own</source>
        <translation>Wie die Quelle</translation>
    </message>
    <message>
        <source>Heights</source>
        <translation>Höhen</translation>
    </message>
    <message>
        <source>Imagery</source>
        <translation>Luftbild</translation>
    </message>
    <message>
        <source>Season</source>
        <translation>Jahreszeit</translation>
    </message>
    <message>
        <source>Image cells</source>
        <translation>Bildzellen</translation>
    </message>
    <message>
        <source>Save in</source>
        <translation>Speichern in</translation>
    </message>
    <message>
        <source>Browse…</source>
        <translation>Durchsuchen…</translation>
    </message>
    <message>
        <source>Check the size</source>
        <translation>Größe prüfen</translation>
    </message>
    <message>
        <source>Fetch</source>
        <translation>Laden</translation>
    </message>
    <message>
        <source>Cancel</source>
        <translation>Abbrechen</translation>
    </message>
    <message>
        <source>Type latitude and longitude in degrees, such as 47.30, 8.81.</source>
        <translation>Geben Sie Breite und Länge in Grad ein, etwa 47,30 8,81.</translation>
    </message>
    <message>
        <source>%1 × %2 around %3°, %4°</source>
        <translation>%1 × %2 um %3°, %4°</translation>
    </message>
    <message>
        <source>Zoom in further to see imagery.</source>
        <translation>Zoomen Sie weiter hinein, um das Luftbild zu sehen.</translation>
    </message>
    <message>
        <source>Asking the source…</source>
        <translation>Die Quelle wird gefragt…</translation>
    </message>
</context>
</TS>
