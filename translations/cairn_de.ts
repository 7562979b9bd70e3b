<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="de">
<context>
    <name>FileDialogs</name>
    <message>
        <source>All files (*)</source>
        <translation>Alle Dateien (*)</translation>
    </message>
</context>
<context>
    <name>BaseMap</name>
    <message>
        <source>Imagery</source>
        <translation>Luftbild</translation>
    </message>
    <message>
        <source>Elevation</source>
        <translation>Höhe</translation>
    </message>
    <message>
        <source>Hillshade</source>
        <translation>Schummerung</translation>
    </message>
    <message>
        <source>Treetops and roofs</source>
        <translation>Baumkronen und Dächer</translation>
    </message>
    <message>
        <source>Contours</source>
        <translation>Höhenlinien</translation>
    </message>
    <message>
        <source>No map data</source>
        <translation>Keine Kartendaten</translation>
    </message>
</context>
<context>
    <name>CloseUp</name>
    <message>
        <source>%1 m across</source>
        <translation>%1 m breit</translation>
    </message>
</context>
<context>
    <name>Exports</name>
    <message>
        <source>Exporting</source>
        <translation>Export</translation>
    </message>
    <message>
        <source>Saved %1</source>
        <translation>%1 wurde gespeichert</translation>
    </message>
    <message>
        <source>Export the report</source>
        <translation>Bericht exportieren</translation>
    </message>
    <message>
        <source>Export the map</source>
        <translation>Karte exportieren</translation>
    </message>
    <message>
        <source>Export the track</source>
        <translation>Spur exportieren</translation>
    </message>
</context>
<context>
    <name>FixEvidence</name>
    <message>
        <source>Seen</source>
        <translation>Gesehen</translation>
    </message>
    <message>
        <source>Map</source>
        <translation>Karte</translation>
    </message>
    <message>
        <source>Score</source>
        <translation>Güte</translation>
    </message>
    <message>
        <source>Taken: the %1 match passed every check.</source>
        <translation>Angenommen: Der Abgleich (%1) hat alle Prüfungen bestanden.</translation>
    </message>
    <message>
        <source>Refused (%1): %2</source>
        <translation>Abgelehnt (%1): %2</translation>
    </message>
    <message>
        <source>Score %1, next best %2, bound %3</source>
        <translation>Güte %1, nächstbeste %2, Schranke %3</translation>
    </message>
</context>
<context>
    <name>FixOverlay</name>
    <message>
        <source>Fix taken</source>
        <translation>Fix angenommen</translation>
    </message>
    <message>
        <source>Fix refused</source>
        <translation>Fix abgelehnt</translation>
    </message>
</context>
<context>
    <name>LayerMenu</name>
    <message>
        <source>&amp;Layers</source>
        <translation>&amp;Ebenen</translation>
    </message>
    <message>
        <source>There are no layers.</source>
        <translation>Es gibt keine Ebenen.</translation>
    </message>
    <message>
        <source>Opacity</source>
        <translation>Deckkraft</translation>
    </message>
</context>
<context>
    <name>LivePlots</name>
    <message>
        <source>No match with the map yet.</source>
        <translation>Noch kein Abgleich mit der Karte.</translation>
    </message>
    <message>
        <source>now</source>
        <translation>jetzt</translation>
    </message>
    <message>
        <source>running median</source>
        <translation>laufender Median</translation>
    </message>
    <message>
        <source>95 % bound</source>
        <translation>95-%-Schranke</translation>
    </message>
    <message>
        <source>No reference, so the error is unknown. Uncertainty</source>
        <translation>Keine Referenz, der Fehler ist unbekannt. Unsicherheit</translation>
    </message>
    <message>
        <source>Error: ATE</source>
        <translation>Fehler: ATE</translation>
    </message>
</context>
<context>
    <name>LiveStatus</name>
    <message>
        <source>Error</source>
        <translation>Fehler</translation>
    </message>
    <message>
        <source>Median</source>
        <translation>Median</translation>
    </message>
    <message>
        <source>Not connected</source>
        <translation>Nicht verbunden</translation>
    </message>
    <message>
        <source>Connect to a vehicle, or try a simulated one.</source>
        <translation>Verbinden Sie sich mit einem Fahrzeug oder probieren Sie ein simuliertes aus.</translation>
    </message>
    <message>
        <source>Refused</source>
        <translation>Abgelehnt</translation>
    </message>
    <message>
        <source>Waiting</source>
        <translation>Warten</translation>
    </message>
    <message>
        <source>Connected. The vehicle has sent no pose yet.</source>
        <translation>Verbunden. Das Fahrzeug hat noch keine Pose gesendet.</translation>
    </message>
    <message>
        <source>Connecting</source>
        <translation>Verbinden</translation>
    </message>
    <message>
        <source>The link is up, but the last pose is %1 old. It was: %2.</source>
        <translation>Die Verbindung steht, aber die letzte Pose ist %1 alt. Zustand zuletzt: %2.</translation>
    </message>
    <message>
        <source>Reconnecting. The last pose is %1 old. It was: %2.</source>
        <translation>Neuer Verbindungsversuch. Die letzte Pose ist %1 alt. Zustand zuletzt: %2.</translation>
    </message>
    <message>
        <source>No data</source>
        <translation>Keine Daten</translation>
    </message>
    <message>
        <source>Link lost</source>
        <translation>Getrennt</translation>
    </message>
    <message>
        <source>No site is open. Open the vehicle&apos;s, %1, to see the map.</source>
        <translation>Kein Gebiet ist geöffnet. Öffnen Sie das des Fahrzeugs, %1, um die Karte zu sehen.</translation>
    </message>
    <message>
        <source>The vehicle holds another site (%1). Open that one, or send this one from Prepare.</source>
        <translation>Das Fahrzeug hat ein anderes Gebiet (%1). Öffnen Sie jenes oder senden Sie dieses unter „Vorbereiten“.</translation>
    </message>
    <message>
        <source>The vehicle holds another site (%1) in other coordinates, so it is not drawn. Open that one.</source>
        <translation>Das Fahrzeug hat ein anderes Gebiet (%1) in anderen Koordinaten und wird daher nicht gezeichnet. Öffnen Sie jenes Gebiet.</translation>
    </message>
    <message>
        <source>The vehicle does not know where it is. Set its pose, or drive on over varied ground.</source>
        <translation>Das Fahrzeug weiß nicht, wo es ist. Setzen Sie seine Pose oder fahren Sie über abwechslungsreiches Gelände weiter.</translation>
    </message>
    <message>
        <source>GNSS disagrees with the terrain and may be spoofed. It is not being used.</source>
        <translation>GNSS widerspricht dem Gelände und ist möglicherweise gefälscht. Es wird nicht verwendet.</translation>
    </message>
    <message>
        <source>%1 is silent. Check the sensor and its driver.</source>
        <translation>%1 sendet nicht. Prüfen Sie den Sensor und seinen Treiber.</translation>
    </message>
</context>
<context>
    <name>LocalizeDialog</name>
    <message>
        <source>Log</source>
        <translation>Aufzeichnung</translation>
    </message>
    <message>
        <source>Vehicle</source>
        <translation>Fahrzeug</translation>
    </message>
    <message>
        <source>Reference</source>
        <translation>Referenz</translation>
    </message>
    <message>
        <source>Use GNSS where it can be trusted</source>
        <translation>GNSS verwenden, wo es vertrauenswürdig ist</translation>
    </message>
    <message>
        <source>Localise a log</source>
        <translation>Aufzeichnung lokalisieren</translation>
    </message>
    <message>
        <source>Optional: a true track to score against</source>
        <translation>Optional: eine wahre Spur zur Bewertung</translation>
    </message>
    <message>
        <source>Save the run as</source>
        <translation>Lauf speichern unter</translation>
    </message>
    <message>
        <source>Localise</source>
        <translation>Lokalisieren</translation>
    </message>
    <message>
        <source>Browse…</source>
        <translation>Durchsuchen …</translation>
    </message>
    <message>
        <source>Where it was given before</source>
        <translation>Wie zuvor angegeben</translation>
    </message>
    <message>
        <source>At the first GNSS fix, or else search</source>
        <translation>Beim ersten GNSS-Fix, sonst suchen</translation>
    </message>
    <message>
        <source>Click it on the map</source>
        <translation>Auf der Karte anklicken</translation>
    </message>
    <message>
        <source>Search the whole site</source>
        <translation>Im ganzen Gebiet suchen</translation>
    </message>
    <message>
        <source>Start</source>
        <translation>Start</translation>
    </message>
    <message>
        <source>No site is open, so this is dead reckoning alone.</source>
        <translation>Kein Gebiet ist geöffnet, daher gibt es nur Koppelnavigation.</translation>
    </message>
    <message>
        <source>Cues</source>
        <translation>Merkmale</translation>
    </message>
    <message>
        <source>Choose the log to localise.</source>
        <translation>Wählen Sie die Aufzeichnung, die lokalisiert werden soll.</translation>
    </message>
    <message>
        <source>Choose the vehicle&apos;s file, or make one in Prepare.</source>
        <translation>Wählen Sie die Fahrzeugdatei oder erstellen Sie eine unter „Vorbereiten“.</translation>
    </message>
    <message>
        <source>The reference is not there. Choose another, or leave it empty.</source>
        <translation>Die Referenz ist nicht vorhanden. Wählen Sie eine andere oder lassen Sie das Feld leer.</translation>
    </message>
    <message>
        <source>Name a folder for the run.</source>
        <translation>Geben Sie einen Ordner für den Lauf an.</translation>
    </message>
    <message>
        <source>%1 already holds a run.</source>
        <translation>%1 enthält bereits einen Lauf.</translation>
    </message>
    <message>
        <source>Replace it</source>
        <translation>Ersetzen</translation>
    </message>
</context>
<context>
    <name>Map</name>
    <message>
        <source>N</source>
        <comment>north</comment>
        <translation>N</translation>
    </message>
    <message>
        <source>Could not be read</source>
        <translation>Nicht lesbar</translation>
    </message>
    <message>
        <source>%1, every %2 m</source>
        <translation>%1, alle %2 m</translation>
    </message>
</context>
<context>
    <name>MeasureTool</name>
    <message>
        <source>Click to measure, double-click to finish. Esc puts the ruler away.</source>
        <translation>Zum Messen klicken, zum Abschließen doppelklicken. Esc beendet das Messen.</translation>
    </message>
</context>
<context>
    <name>Menus</name>
    <message>
        <source>&amp;View</source>
        <translation>&amp;Ansicht</translation>
    </message>
    <message>
        <source>&amp;File</source>
        <translation>&amp;Datei</translation>
    </message>
    <message>
        <source>&amp;New site from maps</source>
        <translation>&amp;Neues Gebiet aus Karten</translation>
    </message>
    <message>
        <source>&amp;Open a site…</source>
        <translation>Gebiet ö&amp;ffnen …</translation>
    </message>
    <message>
        <source>Open a &amp;packed site…</source>
        <translation>Ge&amp;packtes Gebiet öffnen …</translation>
    </message>
    <message>
        <source>R&amp;ecent sites</source>
        <translation>&amp;Zuletzt geöffnete Gebiete</translation>
    </message>
    <message>
        <source>&amp;Close the site</source>
        <translation>Gebiet &amp;schließen</translation>
    </message>
    <message>
        <source>Open a &amp;run…</source>
        <translation>&amp;Lauf öffnen …</translation>
    </message>
    <message>
        <source>&amp;Localise a log…</source>
        <translation>&amp;Aufzeichnung lokalisieren …</translation>
    </message>
    <message>
        <source>Connect to a &amp;vehicle</source>
        <translation>Mit einem Fahrzeug &amp;verbinden</translation>
    </message>
    <message>
        <source>Try the &amp;demo</source>
        <translation>&amp;Demo ausprobieren</translation>
    </message>
    <message>
        <source>&amp;Quit</source>
        <translation>&amp;Beenden</translation>
    </message>
    <message>
        <source>&amp;Edit</source>
        <translation>&amp;Bearbeiten</translation>
    </message>
    <message>
        <source>&amp;Undo</source>
        <translation>&amp;Rückgängig</translation>
    </message>
    <message>
        <source>&amp;Redo</source>
        <translation>&amp;Wiederholen</translation>
    </message>
    <message>
        <source>&amp;Welcome</source>
        <translation>&amp;Willkommen</translation>
    </message>
    <message>
        <source>&amp;Prepare</source>
        <translation>&amp;Vorbereiten</translation>
    </message>
    <message>
        <source>&amp;Monitor</source>
        <translation>Ü&amp;berwachen</translation>
    </message>
    <message>
        <source>&amp;Review</source>
        <translation>&amp;Auswerten</translation>
    </message>
    <message>
        <source>Me&amp;asure</source>
        <translation>&amp;Messen</translation>
    </message>
    <message>
        <source>Zoom &amp;out</source>
        <translation>Ver&amp;kleinern</translation>
    </message>
    <message>
        <source>Zoom &amp;in</source>
        <translation>Verg&amp;rößern</translation>
    </message>
    <message>
        <source>Whole &amp;site</source>
        <translation>&amp;Ganzes Gebiet</translation>
    </message>
    <message>
        <source>Go to the &amp;vehicle</source>
        <translation>Zum &amp;Fahrzeug</translation>
    </message>
    <message>
        <source>&amp;3-D</source>
        <translation>&amp;3D</translation>
    </message>
    <message>
        <source>&amp;Close-up of the vehicle</source>
        <translation>&amp;Nahansicht des Fahrzeugs</translation>
    </message>
    <message>
        <source>&amp;Dark theme</source>
        <translation>&amp;Dunkles Design</translation>
    </message>
    <message>
        <source>La&amp;nguage</source>
        <translation>&amp;Sprache</translation>
    </message>
    <message>
        <source>As the desktop</source>
        <translation>Wie die Arbeitsumgebung</translation>
    </message>
    <message>
        <source>The language changes when the studio is next started.</source>
        <translation>Die Sprache ändert sich beim nächsten Start des Studios.</translation>
    </message>
    <message>
        <source>Messa&amp;ges…</source>
        <translation>Meld&amp;ungen …</translation>
    </message>
    <message>
        <source>&amp;Full screen</source>
        <translation>V&amp;ollbild</translation>
    </message>
    <message>
        <source>&amp;Help</source>
        <translation>&amp;Hilfe</translation>
    </message>
    <message>
        <source>&amp;Mouse and keys</source>
        <translation>&amp;Maus und Tasten</translation>
    </message>
    <message>
        <source>&amp;About Cairn</source>
        <translation>Über &amp;Cairn</translation>
    </message>
    <message>
        <source>Open a packed site</source>
        <translation>Gepacktes Gebiet öffnen</translation>
    </message>
    <message>
        <source>Open a site</source>
        <translation>Gebiet öffnen</translation>
    </message>
    <message>
        <source>Drag, or arrow keys</source>
        <translation>Ziehen oder Pfeiltasten</translation>
    </message>
    <message>
        <source>Move the map</source>
        <translation>Karte verschieben</translation>
    </message>
    <message>
        <source>Wheel, + and -</source>
        <translation>Mausrad, + und -</translation>
    </message>
    <message>
        <source>Zoom the map or a plot</source>
        <translation>Karte oder Diagramm zoomen</translation>
    </message>
    <message>
        <source>Right drag on a plot</source>
        <translation>Diagramm mit rechts ziehen</translation>
    </message>
    <message>
        <source>Move it; a double click shows all</source>
        <translation>Verschieben; ein Doppelklick zeigt alles</translation>
    </message>
    <message>
        <source>Click on the track or a fix</source>
        <translation>Klick auf die Spur oder einen Fix</translation>
    </message>
    <message>
        <source>Go to that moment</source>
        <translation>Zu diesem Zeitpunkt springen</translation>
    </message>
    <message>
        <source>Space</source>
        <translation>Leertaste</translation>
    </message>
    <message>
        <source>Play or pause</source>
        <translation>Abspielen oder anhalten</translation>
    </message>
    <message>
        <source>Comma, full stop</source>
        <translation>Komma, Punkt</translation>
    </message>
    <message>
        <source>Step back, step forward</source>
        <translation>Schritt zurück, Schritt vor</translation>
    </message>
    <message>
        <source>Slower, faster</source>
        <translation>Langsamer, schneller</translation>
    </message>
    <message>
        <source>Home, End</source>
        <translation>Pos1, Ende</translation>
    </message>
    <message>
        <source>Go to the start or the end</source>
        <translation>Zum Anfang oder Ende springen</translation>
    </message>
    <message>
        <source>Set the vehicle&apos;s pose, in Monitor</source>
        <translation>Pose des Fahrzeugs setzen, unter „Überwachen“</translation>
    </message>
    <message>
        <source>Mouse and keys</source>
        <translation>Maus und Tasten</translation>
    </message>
    <message>
        <source>About Cairn</source>
        <translation>Über Cairn</translation>
    </message>
    <message>
        <source>Terrain-referenced localisation for off-road vehicles.</source>
        <translation>Geländereferenzierte Lokalisierung für Geländefahrzeuge.</translation>
    </message>
    <message>
        <source>The German text is machine-translated. Messages from the engine are in English.</source>
        <translation>Der deutsche Text ist maschinell übersetzt. Meldungen des Rechenkerns sind auf Englisch.</translation>
    </message>
</context>
<context>
    <name>MonitorWorkspace</name>
    <message>
        <source>Reference</source>
        <translation>Referenz</translation>
    </message>
    <message>
        <source>Forget the certificate of %1 only if you know that the vehicle was given a new one. Otherwise something else may be answering in its place.</source>
        <translation>Verwerfen Sie das Zertifikat von %1 nur, wenn Sie wissen, dass das Fahrzeug ein neues erhalten hat. Sonst antwortet womöglich etwas anderes an seiner Stelle.</translation>
    </message>
    <message>
        <source>Forget it</source>
        <translation>Verwerfen</translation>
    </message>
    <message>
        <source>The certificate of %1 is now pinned: %2</source>
        <translation>Das Zertifikat von %1 ist nun hinterlegt: %2</translation>
    </message>
    <message>
        <source>Simulating a drive</source>
        <translation>Simulation einer Fahrt</translation>
    </message>
    <message>
        <source>Stopping the simulated vehicle</source>
        <translation>Anhalten des simulierten Fahrzeugs</translation>
    </message>
    <message>
        <source>Sent. Waiting for the vehicle to answer…</source>
        <translation>Gesendet. Die Antwort des Fahrzeugs steht aus …</translation>
    </message>
    <message>
        <source>The vehicle accepted: %1</source>
        <translation>Vom Fahrzeug angenommen: %1</translation>
    </message>
    <message>
        <source>Not done: %1</source>
        <translation>Nicht ausgeführt: %1</translation>
    </message>
</context>
<context>
    <name>Notices</name>
    <message>
        <source>Dismiss</source>
        <translation>Schließen</translation>
    </message>
    <message>
        <source>Messages</source>
        <translation>Meldungen</translation>
    </message>
    <message>
        <source>There have been no messages.</source>
        <translation>Es gab keine Meldungen.</translation>
    </message>
</context>
<context>
    <name>Opener</name>
    <message>
        <source>%1 is not there. Check its name.</source>
        <translation>%1 ist nicht vorhanden. Prüfen Sie den Namen.</translation>
    </message>
    <message>
        <source>Opening</source>
        <translation>Öffnen</translation>
    </message>
    <message>
        <source>%1 is of no kind that Cairn knows. It opens sites, runs, logs, imagery, elevation models and point clouds.</source>
        <translation>Cairn kennt die Art von %1 nicht. Es öffnet Gebiete, Läufe, Aufzeichnungen, Luftbilder, Höhenmodelle und Punktwolken.</translation>
    </message>
    <message>
        <source>Go on without it</source>
        <translation>Verwerfen und fortfahren</translation>
    </message>
    <message>
        <source>Opening the site</source>
        <translation>Öffnen des Gebiets</translation>
    </message>
    <message>
        <source>Opening the run</source>
        <translation>Öffnen des Laufs</translation>
    </message>
    <message>
        <source>The run&apos;s site could not be opened, so there is no map. Open the site, then the run. %1</source>
        <translation>Das Gebiet des Laufs ließ sich nicht öffnen, daher fehlt die Karte. Öffnen Sie erst das Gebiet, dann den Lauf. %1</translation>
    </message>
    <message>
        <source>This run was made on another site, or before this one was changed.</source>
        <translation>Dieser Lauf entstand auf einem anderen Gebiet oder bevor dieses geändert wurde.</translation>
    </message>
    <message>
        <source>Making the demo</source>
        <translation>Erstellen der Demo</translation>
    </message>
    <message>
        <source>A simulated drive of %1 without GNSS: the median error is %2, where dead reckoning&apos;s is %3.</source>
        <translation>Eine simulierte Fahrt von %1 ohne GNSS: Der Median des Fehlers beträgt %2, bei Koppelnavigation %3.</translation>
    </message>
</context>
<context>
    <name>ReviewWorkspace</name>
    <message>
        <source>Reference</source>
        <translation>Referenz</translation>
    </message>
    <message>
        <source>Error</source>
        <translation>Fehler</translation>
    </message>
    <message>
        <source>95 % bound</source>
        <translation>95-%-Schranke</translation>
    </message>
    <message>
        <source>Gap</source>
        <translation>Lücke</translation>
    </message>
    <message>
        <source>The recording holds nothing for this moment.</source>
        <translation>Die Aufzeichnung enthält nichts zu diesem Zeitpunkt.</translation>
    </message>
    <message>
        <source>Open a run</source>
        <translation>Lauf öffnen</translation>
    </message>
    <message>
        <source>Choose a log</source>
        <translation>Aufzeichnung wählen</translation>
    </message>
    <message>
        <source>Choose a reference track</source>
        <translation>Referenzspur wählen</translation>
    </message>
    <message>
        <source>Compare with a run</source>
        <translation>Mit einem Lauf vergleichen</translation>
    </message>
    <message>
        <source>Opening the run</source>
        <translation>Öffnen des Laufs</translation>
    </message>
    <message>
        <source>%1 is in other coordinates. Compare runs on the same site.</source>
        <translation>%1 liegt in anderen Koordinaten vor. Vergleichen Sie Läufe desselben Gebiets.</translation>
    </message>
    <message>
        <source>Localising</source>
        <translation>Lokalisierung</translation>
    </message>
</context>
<context>
    <name>RunPlots</name>
    <message>
        <source>Offset</source>
        <translation>Ablage</translation>
    </message>
    <message>
        <source>Yaw bias</source>
        <translation>Gierwinkelfehler</translation>
    </message>
    <message>
        <source>Effective particles</source>
        <translation>Wirksame Partikel</translation>
    </message>
    <message>
        <source>Slip</source>
        <translation>Schlupf</translation>
    </message>
    <message>
        <source>The absolute trajectory error (ATE): the distance from the reference, with no alignment.</source>
        <translation>Der absolute Trajektorienfehler (ATE): der Abstand zur Referenz, ohne Ausrichtung.</translation>
    </message>
    <message>
        <source>The relative pose error (RPE): the drift over the last stretch of this length.</source>
        <translation>Der relative Posenfehler (RPE): die Drift auf dem letzten Abschnitt dieser Länge.</translation>
    </message>
    <message>
        <source>The error along the track (positive ahead) and across it (positive to the left).</source>
        <translation>Der Fehler längs der Spur (positiv nach vorn) und quer dazu (positiv nach links).</translation>
    </message>
    <message>
        <source>N_eff: how many of the particles carry weight.</source>
        <translation>N_eff: wie viele der Partikel Gewicht tragen.</translation>
    </message>
    <message>
        <source>95 % bound</source>
        <translation>95-%-Schranke</translation>
    </message>
    <message>
        <source>The drive is too short.</source>
        <translation>Die Fahrt ist zu kurz.</translation>
    </message>
    <message>
        <source>Without a reference the error is unknown.</source>
        <translation>Ohne Referenz ist der Fehler unbekannt.</translation>
    </message>
    <message>
        <source>along</source>
        <translation>längs</translation>
    </message>
    <message>
        <source>across</source>
        <translation>quer</translation>
    </message>
    <message>
        <source>Error: ATE</source>
        <translation>Fehler: ATE</translation>
    </message>
    <message>
        <source>Drift: RPE</source>
        <translation>Drift: RPE</translation>
    </message>
    <message>
        <source>Drift: RPE over %1 m</source>
        <translation>Drift: RPE auf %1 m</translation>
    </message>
</context>
<context>
    <name>Status</name>
    <message>
        <source>Tracking</source>
        <translation>Geortet</translation>
    </message>
    <message>
        <source>Coasting</source>
        <translation>Koppelnd</translation>
    </message>
    <message>
        <source>Lost</source>
        <translation>Verloren</translation>
    </message>
</context>
<context>
    <name>StatusBanner</name>
    <message>
        <source>used</source>
        <translation>genutzt</translation>
    </message>
    <message>
        <source>refused</source>
        <translation>abgelehnt</translation>
    </message>
    <message>
        <source>none</source>
        <translation>keins</translation>
    </message>
    <message>
        <source>95 % bound</source>
        <translation>95-%-Schranke</translation>
    </message>
    <message>
        <source>GNSS</source>
        <translation>GNSS</translation>
    </message>
    <message>
        <source>Speed</source>
        <translation>Tempo</translation>
    </message>
    <message>
        <source>Heading</source>
        <translation>Kurs</translation>
    </message>
</context>
<context>
    <name>StatusBar</name>
    <message>
        <source>Cancel</source>
        <translation>Abbrechen</translation>
    </message>
    <message>
        <source>E %1  N %2</source>
        <translation>O %1  N %2</translation>
    </message>
    <message>
        <source>datum unknown</source>
        <translation>Höhenbezug unbekannt</translation>
    </message>
    <message>
        <source>no height here</source>
        <translation>hier keine Höhe</translation>
    </message>
    <message>
        <source>height %1 m (%2)</source>
        <translation>Höhe %1 m (%2)</translation>
    </message>
</context>
<context>
    <name>Timeline</name>
    <message>
        <source>Timeline</source>
        <translation>Zeitleiste</translation>
    </message>
    <message>
        <source>Gap: %1</source>
        <translation>Lücke: %1</translation>
    </message>
</context>
<context>
    <name>Transport</name>
    <message>
        <source>Go to the start</source>
        <translation>Zum Anfang</translation>
    </message>
    <message>
        <source>Go to the end</source>
        <translation>Zum Ende</translation>
    </message>
    <message>
        <source>Slower</source>
        <translation>Langsamer</translation>
    </message>
    <message>
        <source>Faster</source>
        <translation>Schneller</translation>
    </message>
    <message>
        <source>Step back</source>
        <translation>Schritt zurück</translation>
    </message>
    <message>
        <source>Play or pause</source>
        <translation>Abspielen oder anhalten</translation>
    </message>
    <message>
        <source>Step forward</source>
        <translation>Schritt vor</translation>
    </message>
    <message>
        <source>Speed of playback</source>
        <translation>Wiedergabetempo</translation>
    </message>
    <message>
        <source>Accuracy</source>
        <translation>Genauigkeit</translation>
    </message>
    <message>
        <source>Filters</source>
        <translation>Filter</translation>
    </message>
</context>
<context>
    <name>VehicleOverlay</name>
    <message>
        <source>Last known position</source>
        <translation>Letzte bekannte Position</translation>
    </message>
    <message>
        <source>95 % ellipse</source>
        <translation>95-%-Ellipse</translation>
    </message>
    <message>
        <source>Particles</source>
        <translation>Partikel</translation>
    </message>
</context>
<context>
    <name>cairn::ui::ConnectionBox</name>
    <message>
        <source>Simulated vehicle</source>
        <translation>Simuliertes Fahrzeug</translation>
    </message>
    <message>
        <source>Forget its certificate…</source>
        <translation>Zertifikat verwerfen …</translation>
    </message>
    <message>
        <source>Review</source>
        <translation>Auswerten</translation>
    </message>
    <message>
        <source>host:port</source>
        <translation>Host:Port</translation>
    </message>
    <message>
        <source>Not needed on this computer</source>
        <translation>Auf diesem Rechner nicht nötig</translation>
    </message>
    <message>
        <source>Connect</source>
        <translation>Verbinden</translation>
    </message>
    <message>
        <source>Connect to a vehicle</source>
        <translation>Fahrzeug verbinden</translation>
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
        <source>No vehicle at hand?</source>
        <translation>Kein Fahrzeug zur Hand?</translation>
    </message>
    <message>
        <source>Disconnect</source>
        <translation>Trennen</translation>
    </message>
    <message>
        <source>End the simulated drive and open it in Review</source>
        <translation>Die simulierte Fahrt beenden und unter „Auswerten“ öffnen</translation>
    </message>
    <message>
        <source>Watch a simulated one find its way over this site without GNSS.</source>
        <translation>Sehen Sie zu, wie ein simuliertes ohne GNSS seinen Weg durch dieses Gebiet findet.</translation>
    </message>
    <message>
        <source>Open a site or the demo, and a simulated one can drive over it.</source>
        <translation>Öffnen Sie ein Gebiet oder die Demo, dann kann ein simuliertes darin fahren.</translation>
    </message>
    <message>
        <source>Simulated</source>
        <translation>Simuliert</translation>
    </message>
    <message>
        <source>Connected</source>
        <translation>Verbunden</translation>
    </message>
    <message>
        <source>Encrypted</source>
        <translation>Verschlüsselt</translation>
    </message>
    <message>
        <source>Connecting…</source>
        <translation>Verbinden …</translation>
    </message>
    <message>
        <source>data %1 s old</source>
        <translation>Daten %1 s alt</translation>
    </message>
</context>
<context>
    <name>cairn::ui::JobRunner</name>
    <message>
        <source>There is not enough memory. Close other programs, or work on a smaller area.</source>
        <translation>Der Arbeitsspeicher reicht nicht. Schließen Sie andere Programme oder bearbeiten Sie einen kleineren Bereich.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::MainWindow</name>
    <message>
        <source>%1 failed. %2</source>
        <translation>Fehlgeschlagen: %1. %2</translation>
    </message>
    <message>
        <source>Part of the map could not be read, and is crossed out. %1</source>
        <translation>Ein Teil der Karte war nicht lesbar und ist durchgekreuzt. %1</translation>
    </message>
    <message>
        <source>Try again</source>
        <translation>Erneut versuchen</translation>
    </message>
    <message>
        <source>Work is still going on, and would be cancelled.</source>
        <translation>Eine Aufgabe läuft noch und würde abgebrochen.</translation>
    </message>
    <message>
        <source>Quit anyway</source>
        <translation>Trotzdem beenden</translation>
    </message>
</context>
<context>
    <name>cairn::ui::MapView</name>
    <message>
        <source>Map</source>
        <translation>Karte</translation>
    </message>
</context>
<context>
    <name>cairn::ui::PoseTool</name>
    <message>
        <source>The heading is missing: keep the button down and drag the way the vehicle faces.</source>
        <translation>Der Kurs fehlt: Halten Sie die Taste gedrückt und ziehen Sie in Fahrtrichtung.</translation>
    </message>
    <message>
        <source>Press where the vehicle is and drag the way it faces. Esc cancels.</source>
        <translation>Am Ort des Fahrzeugs drücken und in Fahrtrichtung ziehen. Esc bricht ab.</translation>
    </message>
</context>
<context>
    <name>cairn::ui::ReviewPanel</name>
    <message>
        <source>Median error</source>
        <translation>Median des Fehlers</translation>
    </message>
    <message>
        <source>95th percentile</source>
        <translation>95. Perzentil</translation>
    </message>
    <message>
        <source>Largest error</source>
        <translation>Größter Fehler</translation>
    </message>
    <message>
        <source>Final error</source>
        <translation>Fehler am Ende</translation>
    </message>
    <message>
        <source>Within the ellipse</source>
        <translation>In der Ellipse</translation>
    </message>
    <message>
        <source>Fixes taken</source>
        <translation>Fixe angenommen</translation>
    </message>
    <message>
        <source>Distance</source>
        <translation>Strecke</translation>
    </message>
    <message>
        <source>dead reckoning alone</source>
        <translation>nur Koppelnavigation</translation>
    </message>
    <message>
        <source>Time</source>
        <translation>Zeit</translation>
    </message>
    <message>
        <source>Status</source>
        <translation>Zustand</translation>
    </message>
    <message>
        <source>Error</source>
        <translation>Fehler</translation>
    </message>
    <message>
        <source>95 % bound</source>
        <translation>95-%-Schranke</translation>
    </message>
    <message>
        <source>Event</source>
        <translation>Ereignis</translation>
    </message>
    <message>
        <source>Cue</source>
        <translation>Merkmal</translation>
    </message>
    <message>
        <source>Verdict</source>
        <translation>Urteil</translation>
    </message>
    <message>
        <source>Score</source>
        <translation>Güte</translation>
    </message>
    <message>
        <source>Click a fix, here or on the map, to see why it was taken or refused.</source>
        <translation>Klicken Sie hier oder auf der Karte auf einen Fix, um zu sehen, warum er angenommen oder abgelehnt wurde.</translation>
    </message>
    <message>
        <source>Summary</source>
        <translation>Übersicht</translation>
    </message>
    <message>
        <source>Worst</source>
        <translation>Spitzen</translation>
    </message>
    <message>
        <source>Events</source>
        <translation>Ereignisse</translation>
    </message>
    <message>
        <source>Fixes</source>
        <translation>Fixe</translation>
    </message>
    <message>
        <source>Review a drive</source>
        <translation>Fahrt auswerten</translation>
    </message>
    <message>
        <source>Open a run that the vehicle recorded, or localise a raw log on this site. You can also drop either on the window.</source>
        <translation>Öffnen Sie einen Lauf des Fahrzeugs oder lokalisieren Sie eine Rohaufzeichnung in diesem Gebiet. Beides können Sie auch auf das Fenster ziehen.</translation>
    </message>
    <message>
        <source>Open a run…</source>
        <translation>Lauf öffnen …</translation>
    </message>
    <message>
        <source>Localise a log…</source>
        <translation>Aufzeichnung lokalisieren …</translation>
    </message>
    <message>
        <source>Export</source>
        <translation>Export</translation>
    </message>
    <message>
        <source>&amp;Report as HTML…</source>
        <translation>&amp;Bericht als HTML …</translation>
    </message>
    <message>
        <source>&amp;Map as PNG…</source>
        <translation>&amp;Karte als PNG …</translation>
    </message>
    <message>
        <source>&amp;Track as CSV, TUM, GPX, KML or GeoJSON…</source>
        <translation>&amp;Spur als CSV, TUM, GPX, KML oder GeoJSON …</translation>
    </message>
    <message>
        <source>Colour the track by status</source>
        <translation>Spur nach Zustand färben</translation>
    </message>
    <message>
        <source>Compare…</source>
        <translation>Vergleichen …</translation>
    </message>
    <message>
        <source>Close B</source>
        <translation>B schließen</translation>
    </message>
    <message>
        <source>Reference…</source>
        <translation>Referenz …</translation>
    </message>
    <message>
        <source>Run again with other cues…</source>
        <translation>Mit anderen Merkmalen wiederholen …</translation>
    </message>
    <message>
        <source>Localised by: %1.</source>
        <translation>Lokalisiert mit: %1.</translation>
    </message>
    <message>
        <source>The recording was cut short or is still being written.</source>
        <translation>Die Aufzeichnung brach ab oder wird noch geschrieben.</translation>
    </message>
    <message>
        <source>Colour the track by error</source>
        <translation>Spur nach Fehler färben</translation>
    </message>
    <message>
        <source>Colour the track by uncertainty</source>
        <translation>Spur nach Unsicherheit färben</translation>
    </message>
    <message>
        <source>No reference: the error is unknown.</source>
        <translation>Keine Referenz: Der Fehler ist unbekannt.</translation>
    </message>
    <message>
        <source>Scored against %1.</source>
        <translation>Bewertet anhand von %1.</translation>
    </message>
    <message>
        <source>Scored against GNSS that was held out.</source>
        <translation>Bewertet anhand von zurückgehaltenem GNSS.</translation>
    </message>
    <message>
        <source>Scored against the recorded reference.</source>
        <translation>Bewertet anhand der aufgezeichneten Referenz.</translation>
    </message>
    <message>
        <source>taken</source>
        <translation>angenommen</translation>
    </message>
    <message>
        <source>refused</source>
        <translation>abgelehnt</translation>
    </message>
    <message>
        <source>Root mean square</source>
        <translation>Quadratisches Mittel</translation>
    </message>
    <message>
        <source>Duration</source>
        <translation>Dauer</translation>
    </message>
</context>
<context>
    <name>cairn::ui::VehiclePanel</name>
    <message>
        <source>Cue</source>
        <translation>Merkmal</translation>
    </message>
    <message>
        <source>State</source>
        <translation>Zustand</translation>
    </message>
    <message>
        <source>Trust</source>
        <translation>Vertrauen</translation>
    </message>
    <message>
        <source>Sensor</source>
        <translation>Sensor</translation>
    </message>
    <message>
        <source>Rate</source>
        <translation>Rate</translation>
    </message>
    <message>
        <source>Time</source>
        <translation>Zeit</translation>
    </message>
    <message>
        <source>Event</source>
        <translation>Ereignis</translation>
    </message>
    <message>
        <source>Set pose</source>
        <translation>Pose setzen</translation>
    </message>
    <message>
        <source>Health</source>
        <translation>Zustand</translation>
    </message>
    <message>
        <source>Events</source>
        <translation>Ereignisse</translation>
    </message>
    <message>
        <source>How sure you are of the pose, as one standard deviation</source>
        <translation>Wie sicher Sie sich der Pose sind, als eine Standardabweichung</translation>
    </message>
    <message>
        <source>Tell the vehicle where it is, by click and drag on the map (P)</source>
        <translation>Dem Fahrzeug durch Klicken und Ziehen auf der Karte sagen, wo es ist (P)</translation>
    </message>
    <message>
        <source>Search the whole site…</source>
        <translation>Im ganzen Gebiet suchen …</translation>
    </message>
    <message>
        <source>The vehicle will forget where it is, and be lost until the terrain tells it.</source>
        <translation>Das Fahrzeug vergisst, wo es ist, und bleibt verloren, bis das Gelände es verrät.</translation>
    </message>
    <message>
        <source>Search</source>
        <translation>Suchen</translation>
    </message>
    <message>
        <source>&amp;Use it where it can be trusted</source>
        <translation>&amp;Verwenden, wo es vertrauenswürdig ist</translation>
    </message>
    <message>
        <source>&amp;Ignore it</source>
        <translation>&amp;Ignorieren</translation>
    </message>
    <message>
        <source>in use</source>
        <translation>in Gebrauch</translation>
    </message>
    <message>
        <source>%1 received, %2 invalid, %3 too late, %4 dropped</source>
        <translation>%1 empfangen, %2 ungültig, %3 zu spät, %4 verworfen</translation>
    </message>
    <message>
        <source>silent for %1</source>
        <translation>seit %1 stumm</translation>
    </message>
    <message>
        <source>%1 unused</source>
        <translation>%1 ungenutzt</translation>
    </message>
    <message>
        <source>good</source>
        <translation>gut</translation>
    </message>
</context>
<context>
    <name>cairn::ui::WelcomePage</name>
    <message>
        <source>Or drop imagery, elevation models, point clouds, sites, runs or logs on this window.</source>
        <translation>Oder ziehen Sie Luftbilder, Höhenmodelle, Punktwolken, Gebiete, Läufe oder Aufzeichnungen auf dieses Fenster.</translation>
    </message>
    <message>
        <source>Know where your vehicle is, from the terrain alone.</source>
        <translation>Wissen, wo Ihr Fahrzeug ist – allein anhand des Geländes.</translation>
    </message>
    <message>
        <source>Start</source>
        <translation>Start</translation>
    </message>
    <message>
        <source>Recent sites</source>
        <translation>Zuletzt geöffnete Gebiete</translation>
    </message>
    <message>
        <source>%1 is no longer there.</source>
        <translation>%1 ist nicht mehr vorhanden.</translation>
    </message>
    <message>
        <source>Sites that you open will be listed here.</source>
        <translation>Geöffnete Gebiete erscheinen hier.</translation>
    </message>
</context>
</TS>
