// The monitor link, against Foxglove's own client.
import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

import {
  assertReplays,
  cairn,
  distance,
  makeDrive,
  onboard,
  rowAt,
  scratch,
  summaryOf,
  trackOf,
  until,
} from "./support/cairn.js";
import { connect, defaultTopics } from "./support/foxglove.js";
import { secondsOf } from "./support/mcap.js";
import { encode } from "./support/ros.js";

const drive = makeDrive("--length", 400, "--no-lidar");
const rehearse = (t, rate, ...flags) => onboard(t, drive, ["--log", drive.log, "--rate", rate, "--stay", ...flags]);
const [TRACKING, COASTING] = [0, 1];

test("every topic decodes by its definition, and GNSS that is held out is the reference", async (t) => {
  const standard = ["/tf", "/cairn/navsat", "/cairn/odometry/global", "/cairn/particle_poses"];
  const vehicle = await rehearse(t, 10, drive.start, "--no-gnss");
  const link = await connect(t, vehicle.url, { topics: [...defaultTopics, ...standard] });
  assert.equal(link.info.metadata.site_checksum, JSON.parse(cairn("map", "info", drive.site, "--json")).checksum);
  assert.equal(link.info.metadata.reference, "gnss");
  assert.ok(link.info.metadata.ROS_DISTRO && link.info.supportedEncodings[0] === "cdr", "viewers could not publish");

  await until("tracking", () => link.latest("estimate")?.status === TRACKING);
  await until("every topic", () =>
    Object.entries(link.got).every(([topic, got]) => got.length || topic === "/cairn/fix"),
  );
  const estimate = link.got["/cairn/estimate"].findLast(({ status }) => status === TRACKING);
  assert.ok(distance(estimate.pose.position, rowAt(drive.truth, secondsOf(estimate.stamp))) < 3);
  const reference = link.latest("reference");
  assert.ok(distance(reference.pose.position, rowAt(drive.truth, secondsOf(reference.stamp))) < 5);
  assert.ok(reference.median_error > 0 && reference.median_error < 5);
  const particles = link.latest("particles");
  const particle = {
    x: particles.origin_x + particles.scale * particles.x[0],
    y: particles.origin_y + particles.scale * particles.y[0],
  };
  assert.ok(distance(particle, rowAt(drive.truth, secondsOf(particles.stamp))) < 15);
  assert.ok(link.latest("health").sensors.some(({ topic, received }) => topic === "/imu/data" && received > 0));
});

test("commands are acknowledged and recorded, so that a replay gives the same track", async (t) => {
  const vehicle = await rehearse(t, 4, "--no-gnss", "--global");
  const link = await connect(t, vehicle.url);
  const afterSome = async (name, request) => {
    const seen = link.got["/cairn/estimate"].length;
    await until("estimates", () => link.got["/cairn/estimate"].length > seen + 2);
    return link.call(name, request);
  };
  const here = () => rowAt(drive.truth, secondsOf(link.latest("estimate").stamp));

  await until("an estimate", () => link.latest("estimate"));
  assert.ok((await link.call("/cairn/set_pose", here())).accepted);
  await until("coasting", () => link.got["/cairn/estimate"].some(({ status }) => status === COASTING));
  const offTheMap = await afterSome("/cairn/set_pose", { x: 0, y: 0, yaw: 0 });
  assert.ok(!offTheMap.accepted && /site|map/.test(offTheMap.text), offTheMap.text);
  assert.ok(!(await link.call("/cairn/set_pose", { ...here(), sigma: -1 })).accepted);
  assert.ok(!(await link.call("/cairn/set_cue", { cue: `\x1b[2J\n${"smell".repeat(9000)}`, on: true })).accepted);
  await until("the refusal in the log", () => vehicle.err.includes("smell"));
  assert.ok(!vehicle.err.includes("\x1b") && vehicle.err.split("\n").every((line) => line.length < 500));
  assert.ok((await afterSome("/cairn/set_cue", { cue: "contact", on: false })).accepted);
  assert.ok((await afterSome("/cairn/search", {})).accepted);

  const type = "geometry_msgs/msg/PoseWithCovarianceStamped";
  const channel = link.client.advertise({ topic: "/initialpose", encoding: "cdr", schemaName: type });
  link.client.sendMessage(channel, encode(type, { header: { frame_id: "map" }, pose: { pose: { position: here() } } }));
  await until("the click's acknowledgement", () => link.statuses.some(({ message }) => /pose is set/.test(message)));
  assert.ok((await afterSome("/cairn/set_gnss", { on: true })).accepted);
  await link.event("command", /GNSS is switched on/);
  await until("GNSS to be weighed", () => link.latest("estimate").gnss !== 0);

  assert.equal(await vehicle.end(), 0);
  assertReplays(drive.site, vehicle.run);
});

test("a client that stops reading delays nobody, and a late one gets the track that it missed", async (t) => {
  const vehicle = await rehearse(t, 25, drive.start);
  const silent = await connect(t, vehicle.url);
  silent.socket.pause();
  const lively = await connect(t, vehicle.url);
  await lively.event("sensor", /log has ended/);
  await until("the whole track", () => trackOf(vehicle.run).at(-1).time > drive.truth.at(-1).time - 1);

  const late = await connect(t, vehicle.url);
  const missed = [];
  for (let request = {}; request;) {
    const page = await late.call("/cairn/history", request);
    missed.push(...page.estimates);
    request = page.next;
  }
  assert.ok(Math.abs(missed.length - (drive.truth.at(-1).time - drive.truth[0].time)) < 3);
  const [time, x, y] = missed[100];
  assert.ok(distance({ x, y }, rowAt(trackOf(vehicle.run), time / 1e9)) < 0.01);
  const heartbeat = await until(
    "the pose to age",
    () => late.latest("heartbeat")?.estimate_age > 1 && late.latest("heartbeat"),
  );
  assert.ok(heartbeat.uptime > heartbeat.estimate_age);
});

test("the default stream fits 100 kbit/s, even with results made at many times their usual rate", async (t) => {
  const seeing = makeDrive("--length", 300);
  const vehicle = await onboard(t, seeing, [
    "--log",
    seeing.log,
    "--rate",
    8,
    "--stay",
    seeing.start,
    "--truth",
    seeing.truthFile,
  ]);
  const link = await connect(t, vehicle.url);
  const frames = () => Object.values(link.got).flat().length;
  await until("the stream", () => link.latest("particles"));
  const began = { bytes: link.bytes, frames: frames(), uptime: link.latest("heartbeat").uptime };
  await until("eight seconds of it", () => link.latest("heartbeat").uptime > began.uptime + 8);
  const framing = 4 + 22 + 52; // WebSocket, TLS and TCP/IP, if each message had a packet of its own
  const bits = 8 * (link.bytes - began.bytes + framing * (frames() - began.frames));
  const rate = bits / (link.latest("heartbeat").uptime - began.uptime) / 1000;
  t.diagnostic(`${rate.toFixed(0)} kbit/s`);
  assert.ok(rate > 5 && rate < 100, `${rate} kbit/s`);
});

test("a foreign origin is refused, and one that was named is not", async (t) => {
  const vehicle = await rehearse(t, 1, "--allow-origin", "https://viewer.example");
  await assert.rejects(connect(t, vehicle.url, { origin: "https://foreign.example" }), /403/);
  await assert.rejects(connect(t, vehicle.url, { origin: "null" }), /403/);
  await assert.rejects(
    connect(t, vehicle.url, { origin: "http://foreign.example", headers: { host: "foreign.example" } }),
    /403/,
  );
  await connect(t, vehicle.url, { origin: "https://viewer.example" });
});

test("any address but loopback needs credentials", () => {
  const run = scratch("run");
  assert.throws(
    () =>
      cairn("onboard", drive.site, "--vehicle", drive.vehicle, "-o", run, "--log", drive.log, "--listen", "0.0.0.0:0"),
    (error) => error.status === 2 && /cairn credentials/.test(error.stderr),
  );
  assert.ok(!fs.existsSync(run));
});

test("with credentials, the link is TLS and needs the token", async (t) => {
  const folder = scratch("credentials");
  const printed = cairn("credentials", "-o", folder, "--host", "rover.example", "--host", "192.0.2.7");
  const [, token, fingerprint] = /token: (\S+)\nfingerprint: (\S+)/.exec(printed);
  assert.equal(fs.statSync(path.join(folder, "key.pem")).mode & 0o077, 0);
  const ca = fs.readFileSync(path.join(folder, "certificate.pem"));
  assert.equal(new X509Certificate(ca).fingerprint256, fingerprint);
  assert.match(new X509Certificate(ca).subjectAltName, /DNS:rover\.example, IP Address:192\.0\.2\.7/);

  const vehicle = await rehearse(t, 1, "--credentials", folder);
  const pinned = { ca };
  await assert.rejects(connect(t, vehicle.url, pinned), /401/);
  await assert.rejects(connect(t, `${vehicle.url}/?token=${"0".repeat(token.length)}`, pinned), /401/);
  await assert.rejects(connect(t, `${vehicle.url.replace("wss", "ws")}/?token=${token}`));
  await connect(t, `${vehicle.url}/?token=${token}`, pinned);
  await connect(t, vehicle.url, { ...pinned, headers: { authorization: `Bearer ${token}` } });
});

test("the stated limits hold, and nonsense harms nothing", async (t) => {
  const vehicle = await rehearse(t, 1, drive.start);
  const links = [];
  while (links.length < 8) links.push(await connect(t, vehicle.url));
  await assert.rejects(connect(t, vehicle.url), /503/);
  const [large, hasty, muddled, bossy, bystander] = links;

  large.socket.send(Buffer.alloc(256 * 1024 + 1));
  await until("a long message to end its connection", () => large.closed);
  for (let i = 0; i < 20000; ++i) hasty.socket.send('{"op":"unsubscribe","subscriptionIds":[]}');
  await until("a flood to end its connection", () => hasty.closed);

  const nonsense = [
    "{",
    "[]",
    '{"op":7}',
    '{"op":"subscribe","subscriptions":[{"id":99,"channelId":99}]}',
    "[".repeat(100000),
  ];
  nonsense.push(Buffer.alloc(0), Buffer.from([9]), Buffer.from([2, 1, 0, 0, 0, 1, 0, 0, 0, 255, 255, 255, 255]));
  for (const frame of nonsense) muddled.socket.send(frame);
  await until("a status for each", () => muddled.statuses.length === nonsense.length);

  const answers = await Promise.all(Array.from({ length: 40 }, () => bossy.call("/cairn/set_gnss", { on: true })));
  assert.ok(answers.some(({ text }) => /Too many commands/.test(text)));
  assert.ok((await bystander.call("/cairn/set_gnss", { on: false })).accepted);
});

function chunk(size, offset, data) {
  const head = Buffer.alloc(24);
  head.writeUInt8(1, 1);
  head.writeBigUInt64LE(BigInt(size), 4);
  head.writeBigUInt64LE(BigInt(offset), 12);
  head.writeUInt32LE(data.length, 20);
  return Buffer.concat([head, data]);
}

async function uploadBy(link, bytes) {
  let answer = { accepted: true };
  for (let at = 0; at < bytes.length && answer.accepted; at += 200000)
    answer = await link.call("/cairn/upload_site", chunk(bytes.length, at, bytes.subarray(at, at + 200000)));
  return answer;
}

test("a site of another place is taken only if the operator insists, and the vehicle can go back", async (t) => {
  const [far, packed] = [scratch("far.cairn"), scratch("far.cairnpack")];
  cairn("map", "build", "--crs", "EPSG:32719", "--bounds", "350000,6300000,350100,6300100", "-o", far);
  cairn("map", "pack", far, "-o", packed);
  const link = await connect(t, (await rehearse(t, 1, drive.start)).url);
  const home = link.info.metadata.site_checksum;
  await until("a pose", () => link.latest("estimate"));
  assert.match((await link.call("/cairn/previous_site", {})).text, /no other/);
  assert.match((await uploadBy(link, fs.readFileSync(packed))).text, /keeps its site.*insist/);
  assert.equal(link.info.metadata.site_checksum, home);
  assert.ok((await uploadBy(link, fs.readFileSync(packed))).accepted);
  assert.notEqual(link.info.metadata.site_checksum, home);
  assert.ok((await link.call("/cairn/previous_site", {})).accepted);
  assert.equal(link.info.metadata.site_checksum, home);
});

test("an upload is checked, has no say in where it lies, and begins a new run", async (t) => {
  const vehicle = await rehearse(t, 1, drive.start);
  const link = await connect(t, vehicle.url);
  const upload = (bytes) => uploadBy(link, bytes);
  const [cropped, packed] = [scratch("cropped.cairn"), scratch("site.cairnpack")];
  cairn("map", "crop", drive.site, "--bounds", "640002,5500002,640198,5500198", "-o", cropped);
  cairn("map", "pack", cropped, "-o", packed);
  const sound = fs.readFileSync(packed);
  const damaged = Buffer.from(sound);
  damaged[Math.floor(sound.length / 2)] ^= 0xff;

  assert.ok(!(await link.call("/cairn/upload_site", chunk(2 ** 40, 0, Buffer.from("x")))).accepted);
  assert.ok(!(await link.call("/cairn/upload_site", chunk(100, 50, Buffer.from("x")))).accepted);
  assert.ok(!(await upload(Buffer.from("../../outside"))).accepted);
  assert.ok(!(await upload(damaged)).accepted);
  await until("refused uploads to be removed", () => fs.readdirSync(path.join(vehicle.run, "sites")).length === 0);

  await until("an estimate", () => link.latest("estimate"));
  const former = link.info;
  const answer = await upload(sound);
  assert.ok(answer.accepted, answer.text);
  assert.notEqual(link.info.sessionId, former.sessionId);
  assert.notEqual(link.info.metadata.site_checksum, former.metadata.site_checksum);
  await until("the new run", () => trackOf(vehicle.run).length > 0);
  assert.equal(await vehicle.end(), 0);
  assert.equal(summaryOf(path.join(vehicle.run, "earlier/1")).site_checksum, former.metadata.site_checksum);
  assert.ok(distance(trackOf(vehicle.run)[0], trackOf(path.join(vehicle.run, "earlier/1")).at(-1)) < 3);

  const restarted = await onboard(t, drive, ["--log", drive.log], { run: vehicle.run });
  assert.equal((await connect(t, restarted.url)).info.metadata.site_checksum, link.info.metadata.site_checksum);
});
