// An autopilot's sensors as node-mavlink encodes them, from a telemetry log and live.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";

import mavlink from "node-mavlink";

import { assertReplays, cairn, distance, makeDrive, onboard, rowAt, scratch, trackOf, until } from "./support/cairn.js";
import { freeDomain } from "./support/ros.js";

const drive = makeDrive("--length", 100, "--no-lidar");
const began = drive.truth[0].time;
const vehicleFile = scratch("vehicle.yaml");
fs.writeFileSync(
  vehicleFile,
  `wheels: {drive: differential, radius: 0.3, width: 0.25, track: 1.2, base: 1.0}
sensors:
  wheels: {topic: /autopilot/wheels, left: left, right: right}
  imus: [{topic: /autopilot/imu, xyz: [0, 0, 0]}]
  gnss: {topic: /autopilot/gnss, xyz: [0, 0, 0]}
`,
);

/** The drive as an autopilot would tell it, 100 s after it started: ahead, right and down against north, east and down. */
function telemetry() {
  const { Attitude, GpsRawInt, Gps2Raw, RawImu, WheelDistance } = mavlink.common;
  const frames = [];
  const rolled = [0, 0];
  drive.truth.slice(1).forEach((row, i) => {
    const before = drive.truth[i];
    const add = (type, fields, { system = 1, protocol = mavlink.MavLinkProtocolV2 } = {}) =>
      frames.push({
        time: row.time,
        bytes: new protocol(system, 1).serialize(Object.assign(new type(), fields), frames.length % 256),
      });
    const timeBootMs = Math.round(1000 * (row.time - began + 100));
    const timeUsec = BigInt(1000 * timeBootMs);
    const change = (name) => Math.atan2(Math.sin(row[name] - before[name]), Math.cos(row[name] - before[name]));
    const rate = (name) => change(name) / (row.time - before.time);
    const [sr, cr, sp, cp] = [Math.sin(row.roll), Math.cos(row.roll), Math.sin(row.pitch), Math.cos(row.pitch)];
    const [xacc, yacc, zacc] = [-sp, -sr * cp, -cr * cp].map((share) => Math.round(1000 * share));
    add(RawImu, { timeUsec, xacc, yacc, zacc }, { protocol: mavlink.MavLinkProtocolV1 });
    add(Attitude, {
      timeBootMs,
      roll: row.roll,
      pitch: -row.pitch,
      yaw: Math.PI / 2 - row.yaw,
      rollspeed: rate("roll") - sp * rate("yaw"),
      pitchspeed: -(cr * rate("pitch") + sr * cp * rate("yaw")),
      yawspeed: sr * rate("pitch") - cr * cp * rate("yaw"),
    });
    add(Attitude, { timeBootMs, roll: 3, yawspeed: 3 }, { system: 2 });
    const step = Math.hypot(distance(row, before), row.z - before.z);
    rolled[0] += step - 0.6 * change("yaw");
    rolled[1] += step + 0.6 * change("yaw");
    add(WheelDistance, { timeUsec, count: 2, distance: [...rolled, ...Array(14).fill(0)] });
    const place = { timeUsec, fixType: 3, lat: 496400000 + Math.round(90 * (row.y - drive.truth[0].y)) };
    place.lon = 169400000 + Math.round(139 * (row.x - drive.truth[0].x));
    add(GpsRawInt, { ...place, eph: 87, epv: 140, satellitesVisible: 12, hAcc: 500 });
    add(Gps2Raw, { ...place, eph: 100, epv: 100, satellitesVisible: 12 });
  });
  return frames;
}

function tlogOf(frames) {
  return Buffer.concat(
    frames.flatMap(({ time, bytes }, i) => {
      const stamp = Buffer.alloc(8);
      stamp.writeBigUInt64BE(BigInt(Math.round(1e6 * time) + 3000 * (i % 5)));
      return [stamp, bytes];
    }),
  );
}

test("a telemetry log is a log like any other, and Cairn's own fixes in it are no GNSS", () => {
  const [log, run] = [scratch("drive.tlog"), scratch("run")];
  fs.writeFileSync(log, tlogOf(telemetry()));
  assert.deepEqual(
    JSON.parse(cairn("inspect", log, "--json")).topics.map(({ name }) => name),
    ["/autopilot/gnss", "/autopilot/imu", "/autopilot/wheels"],
  );
  for (const flags of [[], ["--vehicle", vehicleFile]])
    assert.deepEqual(JSON.parse(cairn("check", log, "--json", ...flags)).findings, []);
  cairn("localize", drive.site, log, "--vehicle", vehicleFile, "--no-gnss", drive.start, "-o", run);
  const last = trackOf(run).at(-1);
  const truth = rowAt(drive.truth, last.time);
  assert.ok(distance(last, truth) < 1.5 && last.status === "tracking", JSON.stringify([last, truth]));
  assert.ok(Math.abs(last.pitch - truth.pitch) < 0.02 && Math.abs(last.roll - truth.roll) < 0.02);
});

test("damage to a telemetry log costs only the frames that it touches", () => {
  const [whole, damaged] = [scratch("whole.tlog"), scratch("damaged.tlog")];
  const bytes = tlogOf(telemetry());
  fs.writeFileSync(whole, bytes);
  fs.writeFileSync(damaged, bytes.fill(0xfd, 5000, 5300).subarray(0, -3));
  const [all, rest] = [whole, damaged].map((log) => JSON.parse(cairn("inspect", log, "--json")));
  assert.ok(rest.messages < all.messages && rest.messages > all.messages - 10);
  assert.deepEqual([all.damage.length, rest.damage.length], [0, 2]);
});

test("a rover with no ROS is followed from its autopilot's stream", async (t) => {
  const server = net.createServer().listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  const connected = once(server, "connection");
  const rover = { ...drive, vehicle: vehicleFile };
  const flags = ["--mavlink-in", `tcp-client:127.0.0.1:${server.address().port}`, "--domain", await freeDomain(t)];
  const vehicle = await onboard(t, rover, [...flags, drive.start, "--no-gnss"]);
  const [socket] = await connected;
  socket.on("error", () => {}).setNoDelay();
  socket.write(Buffer.from([7, 0xfd, 9, 0, 0xfe]));

  const seconds = 12;
  const start = Date.now();
  for (const { time, bytes } of telemetry().filter(({ time }) => time < began + seconds)) {
    const wait = start + 1000 * (time - began) - Date.now();
    if (wait > 0) await pause(wait);
    socket.write(bytes.subarray(0, 5));
    socket.write(bytes.subarray(5));
  }
  await until("the track", () => trackOf(vehicle.run).length > 10 * seconds - 15);
  assert.equal(await vehicle.end(), 0);
  const there = rowAt(drive.truth, began + seconds);
  assert.ok(distance(there, drive.truth[0]) > 4 && distance(trackOf(vehicle.run).at(-1), there) < 2.5);
  assertReplays(drive.site, vehicle.run);

  await assert.rejects(onboard(t, rover, [...flags, "--ardupilot", "tcp:127.0.0.1:0"]), /Cairn itself plays/);
});
