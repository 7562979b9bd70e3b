// Cairn as a GNSS receiver, read by nmea-simple and node-mavlink.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import readline from "node:readline";
import { test } from "node:test";

import nmea from "nmea-simple";
import mavlink from "node-mavlink";

import { assertReplays, makeDrive, onboard, rowAt, scratch, trackOf, until } from "./support/cairn.js";
import { readStream, secondsOf } from "./support/mcap.js";
import { udpSocket } from "./support/ros.js";

const drive = makeDrive("--length", 300, "--no-lidar");
const address = (socket) => `udp:127.0.0.1:${socket.address().port}`;

/** GDAL's word on where the vehicle was at a time, and on its course against true north. */
function truthAt(time) {
  const { x, y, z, yaw } = rowAt(drive.truth, time);
  const input = `${x} ${y}\n${x + Math.cos(yaw)} ${y + Math.sin(yaw)}\n`;
  const lines = execFileSync("gdaltransform", ["-s_srs", "EPSG:32633", "-t_srs", "EPSG:4326"], {
    input,
    encoding: "utf8",
  });
  const [[longitude, latitude], ahead] = lines
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
  const { east, north } = offset({ latitude, longitude }, ahead[1], ahead[0]);
  return { latitude, longitude, height: z, heading: (Math.atan2(east, north) * 180) / Math.PI };
}

function offset(from, latitude, longitude) {
  const east = (longitude - from.longitude) * 111540 * Math.cos((from.latitude * Math.PI) / 180);
  return { east, north: (latitude - from.latitude) * 111220 };
}

function assertNear(truth, latitude, longitude, height) {
  const { east, north } = offset(truth, latitude, longitude);
  assert.ok(Math.hypot(east, north) < 3, `${east} m east and ${north} m north of the truth`);
  assert.ok(Math.abs(height - truth.height) < 1.5, `a height of ${height}, not ${truth.height}`);
}

const degreesBetween = (a, b) => Math.abs(((a - b + 900) % 360) - 180);

/** The current definition of message 296; node-mavlink 2.3 knows an older one by that number. */
class GlobalPositionSensor extends mavlink.MavLinkData {
  static MSG_ID = 296;
  static PAYLOAD_LENGTH = 41;
  static MAGIC_NUMBER = 158;
  static FIELDS = [
    ["timeUsec", 0, 8, "uint64_t"],
    ["processingTime", 8, 4, "uint32_t"],
    ["lat", 12, 4, "int32_t"],
    ["lon", 16, 4, "int32_t"],
    ["altEllipsoid", 20, 4, "float"],
    ["alt", 24, 4, "float"],
    ["eph", 28, 4, "float"],
    ["epv", 32, 4, "float"],
    ["id", 38, 1, "uint8_t"],
    ["source", 39, 1, "uint8_t"],
    ["flags", 40, 1, "uint8_t"],
  ].map(([name, at, size, type]) => new mavlink.MavLinkPacketField(name, name, at, false, size, type, ""));
}

/** Lists that fill with a port's messages of the given classes. A wrong checksum fails the test. */
function readMavlink(socket, ...classes) {
  const magicNumbers = Object.fromEntries(classes.map((type) => [type.MSG_ID, type.MAGIC_NUMBER]));
  const splitter = new mavlink.MavLinkPacketSplitter(
    {},
    { magicNumbers, onCrcError: () => assert.fail("a wrong CRC") },
  );
  const lists = classes.map(() => []);
  splitter.pipe(new mavlink.MavLinkPacketParser()).on("data", (packet) => {
    const index = classes.findIndex((type) => type.MSG_ID === packet.header.msgid);
    assert.ok(packet.protocol instanceof mavlink.MavLinkProtocolV2);
    lists[index].push(packet.protocol.data(packet.payload, classes[index]));
  });
  socket.on("message", (datagram) => splitter.write(datagram));
  return lists;
}

async function freeTcpPort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function listenToAll(t, flags) {
  const [forNmea, forArduPilot, forPx4] = [await udpSocket(t), await udpSocket(t), await udpSocket(t)];
  const epochs = [];
  forNmea.on("message", (text) =>
    epochs.push(
      String(text)
        .trim()
        .split("\r\n")
        .map((line) => nmea.parseNmeaSentence(line)),
    ),
  );
  const [gpsInputs, heartbeats] = readMavlink(forArduPilot, mavlink.common.GpsInput, mavlink.minimal.Heartbeat);
  const [positions, px4Heartbeats] = readMavlink(forPx4, GlobalPositionSensor, mavlink.minimal.Heartbeat);
  const ports = ["--nmea-out", address(forNmea), "--ardupilot", address(forArduPilot), "--px4", address(forPx4)];
  const vehicle = await onboard(t, drive, ["--log", drive.log, "--stay", "--no-gnss", ...ports, ...flags]);
  return { vehicle, epochs, gpsInputs, heartbeats, positions, px4Heartbeats };
}

test("NMEA and MAVLink give the pose with its verdict, and no fix once the sensors stop", async (t) => {
  const { epochs, gpsInputs, heartbeats, positions } = await listenToAll(t, [
    drive.start,
    "--rate",
    12,
    "--geoid",
    47.5,
  ]);
  const tracked = await until("tracking", () => {
    const some = epochs.filter(([gga]) => gga.fixType === "fix");
    return some.length > 20 && some;
  });
  assert.ok(epochs.some(([gga, rmc]) => gga.fixType === "estimated" && rmc.faaMode === "E"));

  // The drive has halts, where a course means little.
  const [gga, rmc, gst] = tracked.findLast(([, { speedKnots }]) => speedKnots > 2);
  const truth = truthAt(rmc.datetime.getTime() / 1000);
  assertNear(truth, gga.latitude, gga.longitude, gga.altitudeMeters);
  assert.deepEqual([gga.geoidalSeperation, gga.horizontalDilution, rmc.status], [47.5, 1, "valid"]);
  assert.ok(rmc.speedKnots < 7 && degreesBetween(rmc.trackTrue, truth.heading) < 15);
  assert.ok(gst.latitudeError > 0 && gst.latitudeError <= gst.semiMajorError && gst.semiMajorError < 3);

  const input = gpsInputs.findLast(
    ({ satellitesVisible, ve, vn }) => satellitesVisible === 12 && Math.hypot(ve, vn) > 1,
  );
  const seconds = Number(input.timeUsec) / 1e6;
  const then = truthAt(seconds);
  assertNear(then, input.lat / 1e7, input.lon / 1e7, input.alt);
  assert.deepEqual([input.fixType, input.ignoreFlags], [3, 0]);
  assert.ok(Math.abs(input.timeWeek * 604800 + input.timeWeekMs / 1000 - (seconds - 315964800 + 18)) < 0.01);
  assert.ok(degreesBetween(input.yaw / 100, then.heading) < 4);
  assert.ok(degreesBetween((Math.atan2(input.ve, input.vn) * 180) / Math.PI, then.heading) < 15);
  assert.ok(heartbeats.length > 0);

  const position = positions.findLast(({ flags }) => flags === 0);
  assertNear(truthAt(Number(position.timeUsec) / 1e6), position.lat / 1e7, position.lon / 1e7, position.alt);
  assert.ok(Math.abs(position.altEllipsoid - position.alt - 47.5) < 0.01 && position.source === 4 && position.eph > 0);

  await until("no fix", () => epochs.at(-1)[0].fixType === "none" && gpsInputs.at(-1).fixType === 1);
  assert.ok(positions.every(({ lat, flags }) => Math.abs(lat) < 90e7 && flags === 0));
});

test("a vehicle that is lost reports no fix, and gives PX4 only its heartbeat", async (t) => {
  const { vehicle, epochs, gpsInputs, positions, px4Heartbeats } = await listenToAll(t, ["--global", "--cues", "none"]);
  await until(
    "a second of estimates",
    () => trackOf(vehicle.run).length > 10 && epochs.length > 10 && px4Heartbeats.length > 1,
  );
  assert.ok(epochs.every(([gga, rmc]) => gga.fixType === "none" && rmc.status === "warning"));
  assert.ok(gpsInputs.length > 0 && gpsInputs.every(({ fixType, lat }) => fixType === 1 && lat === 0));
  assert.equal(await vehicle.end(), 0);
  assert.deepEqual(positions, []);
});

test("as a second receiver it signs HIL_GPS and GPS_INPUT, and connects to an autopilot that listens", async (t) => {
  const key = scratch("key");
  fs.writeFileSync(key, "open sesame\r\n");
  const packets = [];
  const server = net.createServer((socket) =>
    socket
      .on("error", () => {})
      .pipe(new mavlink.MavLinkPacketSplitter({}, { onCrcError: () => assert.fail("a wrong CRC") }))
      .pipe(new mavlink.MavLinkPacketParser())
      .on("data", (packet) => packets.push(packet)),
  );
  t.after(() => server.close());
  const port = await freeTcpPort();
  const target = `tcp-client:127.0.0.1:${port}`;
  const flags = ["--px4-gps", target, "--ardupilot", target, "--gps-id", 1, "--mavlink-key", key];
  await onboard(t, drive, ["--log", drive.log, drive.start, "--rate", 4, "--stay", ...flags]);
  server.listen(port, "127.0.0.1");

  const fixOf = (type) =>
    packets
      .filter(({ header }) => header.msgid === type.MSG_ID)
      .map((packet) => packet.protocol.data(packet.payload, type))
      .find(({ satellitesVisible }) => satellitesVisible === 12);
  const gps = await until("HIL_GPS", () => fixOf(mavlink.common.HilGps));
  const truth = truthAt(Number(gps.timeUsec) / 1e6);
  assertNear(truth, gps.lat / 1e7, gps.lon / 1e7, gps.alt / 1000);
  assert.ok(gps.id === 1 && gps.fixType === 3 && gps.eph < 500 && degreesBetween(gps.yaw / 100, truth.heading) < 10);
  assert.equal((await until("GPS_INPUT", () => fixOf(mavlink.common.GpsInput))).gpsId, 1);
  assert.ok(packets.every(({ signature }) => signature.matches(mavlink.MavLinkPacketSignature.key("open sesame"))));
});

test("one vehicle's NMEA over TCP serves another as its receiver over UDP", async (t) => {
  const port = await freeTcpPort();
  await onboard(t, drive, ["--log", drive.log, drive.start, "--geoid", 40, "--nmea-out", `tcp:127.0.0.1:${port}`]);
  const stream = net.connect(port, "127.0.0.1").on("error", () => {});
  t.after(() => stream.destroy());

  const receiverPort = await freeTcpPort();
  const receiver = await onboard(t, drive, ["--log", drive.log, "--nmea-in", `udp:127.0.0.1:${receiverPort}`]);
  const relay = await udpSocket(t);
  const lines = readline.createInterface(stream).on("error", () => {});
  lines.on("line", (line) => relay.send(line, receiverPort, "127.0.0.1"));
  await until("the fixes to be used", () => trackOf(receiver.run).some(({ gnss }) => gnss === "used"));
  lines.close();
  assert.equal(await receiver.end(), 0);

  const { messages } = readStream(`${receiver.run}/sensors.mcap`);
  const fix = messages.findLast(({ type }) => type === "sensor_msgs/msg/NavSatFix").decode();
  assert.ok(Math.abs(fix.altitude - 40 - rowAt(drive.truth, secondsOf(fix.header.stamp)).z) < 4);
  assertReplays(drive.site, receiver.run);
});
