// Kills, restarts, rotation and a full disk, with the recordings read by @mcap/core.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import {
  assertReplays,
  cairn,
  distance,
  makeDrive,
  onboard,
  scratch,
  summaryOf,
  trackOf,
  until,
} from "./support/cairn.js";
import { connect } from "./support/foxglove.js";
import { countIndexed, readStream, secondsOf } from "./support/mcap.js";

const drive = makeDrive("--length", 150);
const recordings = (run, stem) =>
  fs
    .readdirSync(run)
    .filter((name) => name.startsWith(`${stem}.`))
    .map((name) => path.join(run, name));

test("at rate 0 the vehicle gives the track of `localize`, in files rotated by size", async (t) => {
  const vehicle = await onboard(t, drive, ["--log", drive.log, "--rate", 0, "--rotate", 0.5, drive.start]);
  assert.equal((await vehicle.exited)[0], 0, vehicle.err);
  const offline = scratch("offline");
  cairn("localize", drive.site, drive.log, "--vehicle", drive.vehicle, drive.start, "-o", offline);
  assert.deepEqual(trackOf(vehicle.run), trackOf(offline));

  const files = recordings(vehicle.run, "sensors");
  const counts = await Promise.all(files.map(countIndexed));
  assert.ok(files.length > 2);
  assert.equal(
    counts.reduce((a, b) => a + b),
    await countIndexed(drive.log),
  );
  assertReplays(drive.site, vehicle.run);
  assert.throws(
    () => cairn("localize", drive.site, drive.log, "--vehicle", drive.vehicle, "-o", vehicle.run),
    /would be lost/,
  );
});

test("SIGTERM closes the run cleanly, and a second process may not share its folder", async (t) => {
  const vehicle = await onboard(t, drive, ["--log", drive.log, drive.start]);
  await until("some track", () => trackOf(vehicle.run).length > 10);
  await assert.rejects(onboard(t, drive, ["--log", drive.log], { run: vehicle.run }));
  assert.equal(await vehicle.end("SIGTERM"), 0);

  assert.ok(summaryOf(vehicle.run).complete);
  const { messages, finished } = readStream(path.join(vehicle.run, "run.mcap"));
  const estimates = messages.filter(({ topic }) => topic === "/cairn/estimate").map((message) => message.decode());
  const track = trackOf(vehicle.run);
  assert.ok(finished);
  assert.equal(estimates.length, track.length);
  assert.ok(distance(estimates.at(-1).pose.position, track.at(-1)) < 1e-3);
  assert.equal(await countIndexed(path.join(vehicle.run, "run.mcap")), messages.length);
});

test("after kill -9 the recording opens, and a restart resumes from the last pose, coasting", async (t) => {
  const vehicle = await onboard(t, drive, ["--log", drive.log, "--rate", 5, drive.start, "--no-gnss"]);
  await until("a stretch of the drive", () => trackOf(vehicle.run).length > 150);
  const flushed = trackOf(vehicle.run).at(-1);
  await until("the next flush", () => trackOf(vehicle.run).at(-1).time > flushed.time);
  await vehicle.end("SIGKILL");

  const track = trackOf(vehicle.run);
  for (const name of ["run.mcap", "sensors.mcap"]) {
    const { messages, finished } = readStream(path.join(vehicle.run, name));
    assert.ok(!finished && messages.at(-1).time >= flushed.time, name);
  }
  const replay = scratch("replay");
  cairn("localize", drive.site, vehicle.run, "-o", replay);
  assert.deepEqual(trackOf(replay).slice(0, 150), track.slice(0, 150));

  const restarted = await onboard(t, drive, ["--log", drive.log, "--no-gnss"], { run: vehicle.run });
  const [first] = await until("the new track", () => trackOf(vehicle.run).length > 0 && trackOf(vehicle.run));
  assert.equal(first.status, "coasting");
  assert.ok(distance(first, track.at(-1)) < 1 && distance(first, drive.truth[0]) > 5);
  assert.ok(first.var_x > track.at(-1).var_x);
  assert.equal(await restarted.end(), 0);
  assert.deepEqual(trackOf(path.join(vehicle.run, "earlier/1")), track);
});

test("a disk that takes no more raises an event, and localisation goes on", async (t) => {
  const launcher = ["prlimit", "--fsize=20000"];
  const vehicle = await onboard(t, drive, ["--log", drive.log, "--rate", 5, "--stay", drive.start], { launcher });
  const link = await connect(t, vehicle.url);
  const event = await link.event("recording", /cannot be written/);
  await until(
    "the drive's end",
    () => link.latest("estimate") && secondsOf(link.latest("estimate").stamp) > drive.truth.at(-1).time - 1,
  );
  assert.ok(secondsOf(event.stamp) < drive.truth.at(-1).time - 10);
  assert.ok(distance(link.latest("estimate").pose.position, drive.truth.at(-1)) < 3);
  assert.equal(await vehicle.end(), 0);
  assert.ok(fs.readFileSync(path.join(vehicle.run, "track.csv"), "utf8").endsWith("\n"));

  // The track ends where the disk filled, far behind the vehicle.
  const restarted = await onboard(t, drive, ["--log", drive.log, "--no-gnss"], { run: vehicle.run });
  assert.equal((await until("a new track", () => trackOf(vehicle.run)[0])).status, "lost");
  assert.match(restarted.err, /no pose to resume from/);
});

test("a damaged site is met at the start", async (t) => {
  const site = scratch("damaged.cairn");
  fs.cpSync(drive.site, site, { recursive: true });
  const layer = path.join(site, "layers", fs.readdirSync(path.join(site, "layers"))[0]);
  const bytes = fs.readFileSync(layer);
  fs.writeFileSync(layer, bytes.fill(0, bytes.length >> 1, (bytes.length >> 1) + 512));
  await assert.rejects(onboard(t, { ...drive, site }, ["--log", drive.log, drive.start]), /checksum|damaged/);
});

test("--keep bounds the sensor recordings", async (t) => {
  const vehicle = await onboard(t, drive, [
    "--log",
    drive.log,
    "--rate",
    0,
    "--stay",
    "--rotate",
    0.2,
    "--keep",
    1,
    drive.start,
  ]);
  await until("the log's end", () => vehicle.err.includes("log has ended"));
  await until("the oldest to go", () => !fs.existsSync(path.join(vehicle.run, "sensors.mcap")));
  assert.equal(await vehicle.end(), 0);
  assert.ok(recordings(vehicle.run, "sensors").length > 0 && fs.existsSync(path.join(vehicle.run, "run.mcap")));
});

test("wrong flags are met before the previous run is touched", async (t) => {
  const vehicle = await onboard(t, drive, ["--log", drive.log, drive.start]);
  await until("some track", () => trackOf(vehicle.run).length > 0);
  await vehicle.end();
  const before = fs.readdirSync(vehicle.run);
  const faults = [
    ["--start", "1,2,3"],
    ["--nmea-out", "serial:/dev/nowhere"],
    ["--px4", "carrier-pigeon"],
    ["--cues", "smell"],
  ];
  for (const flags of faults)
    assert.throws(
      () =>
        cairn(
          "onboard",
          drive.site,
          "--vehicle",
          drive.vehicle,
          "-o",
          vehicle.run,
          "--listen",
          "127.0.0.1:0",
          "--log",
          drive.log,
          ...flags,
        ),
      ({ status, stderr }) => status > 0 && stderr.trim().split("\n").length === 1,
    );
  assert.deepEqual(fs.readdirSync(vehicle.run), before);
});
