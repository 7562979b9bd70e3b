// ROS 2's wire protocol, against Fast DDS and the standard message definitions.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";

import {
  assertReplays,
  distance,
  makeDrive,
  median,
  onboard,
  program,
  rowAt,
  scratch,
  start,
  trackOf,
  until,
} from "./support/cairn.js";
import { connect } from "./support/foxglove.js";
import { readStream, secondsOf } from "./support/mcap.js";
import { encode, fastDds, freeDomain } from "./support/ros.js";

const drive = makeDrive("--length", 200, "--no-gnss");
const { messages } = readStream(drive.log);
const sensors = new Map(messages.map(({ topic, type }) => [topic, type]));
const began = drive.truth[0].time;
const during = (from, to) => messages.filter(({ time }) => time >= began + from && time < began + to);

/** Publishes in bursts, as a busy computer delivers, but never far ahead of what the vehicle has recorded. */
async function feed(node, poses, stretch, change = ({ data }) => data) {
  for (let at = 0; at < stretch.length; at += 40) {
    const seen = poses.length;
    for (const message of stretch.slice(at, at + 40)) node.write(message.topic, change(message));
    for (let waits = 0; poses.length < seen + 15 && waits < 200; ++waits) await pause(5);
    await pause(20);
  }
}

async function joinVehicle(t, flags, qos, described = drive) {
  const domain = await freeDomain(t);
  const node = fastDds(t, domain);
  for (const [topic, type] of sensors) node.publish(topic, type, qos(topic));
  const poses = node.subscribe("/cairn/odometry/local", "nav_msgs/msg/Odometry");
  const join = async () => {
    const vehicle = await onboard(t, described, flags, { env: { ROS_DOMAIN_ID: domain } });
    await node.matched("/cairn/odometry/local");
    return vehicle;
  };
  return { node, poses, join };
}

/** The pose of `child` in the plane, by a chain of two transforms. */
function chained({ translation: a, rotation: q }, { translation: b }) {
  const yaw = 2 * Math.atan2(q.z, q.w);
  return { x: a.x + Math.cos(yaw) * b.x - Math.sin(yaw) * b.y, y: a.y + Math.sin(yaw) * b.x + Math.cos(yaw) * b.y };
}

test("Fast DDS publishes sensors and RViz's click, and receives poses with their verdict", async (t) => {
  const { node, poses, join } = await joinVehicle(t, ["--global"], (topic) =>
    topic === "/imu/data" ? "best-effort" : "reliable",
  );
  const clickType = "geometry_msgs/msg/PoseWithCovarianceStamped";
  node.publish("/initialpose", clickType, "reliable");
  const global = node.subscribe("/cairn/odometry/global", "nav_msgs/msg/Odometry");
  const frames = node.subscribe("/tf", "tf2_msgs/msg/TFMessage");
  const fixes = node.subscribe("/cairn/navsat", "sensor_msgs/msg/NavSatFix", "best-effort");
  const particles = node.subscribe("/cairn/particle_poses", "geometry_msgs/msg/PoseArray");
  const diagnostics = node.subscribe("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray");
  const vehicle = await join();
  await node.matched(...sensors.keys(), "/initialpose", "/cairn/odometry/global", "/tf");

  await feed(node, poses, during(0, 1));
  await until("word that it is lost", () => poses.length && fixes.length && diagnostics.length);
  assert.deepEqual([global.length, fixes[0].status.status, diagnostics[0].status[0].message], [0, -1, "lost"]);
  assert.ok(frames.every(({ transforms }) => transforms.every(({ header }) => header.frame_id === "odom")));

  const { yaw, ...position } = rowAt(drive.truth, began + 0.8);
  const orientation = { x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) };
  node.write(
    "/initialpose",
    encode(clickType, { header: { frame_id: "map" }, pose: { pose: { position, orientation } } }),
  );
  await until("the click to be taken", () => vehicle.err.includes("pose is set"));
  await feed(node, poses, during(1, 45));
  await until("tracking", () =>
    diagnostics.some(({ status }) => status[0].message === "tracking" && status[0].level === 0),
  );

  const errors = global
    .slice(-500)
    .filter((_, i) => i % 10 === 0)
    .map(({ header, pose }) => distance(pose.pose.position, rowAt(drive.truth, secondsOf(header.stamp))));
  assert.ok(median(errors) < 1, `a median error of ${median(errors)} m`);
  const last = global.at(-20);
  assert.deepEqual([last.header.frame_id, last.child_frame_id], ["map", "base_link"]);
  assert.ok(last.pose.covariance[0] > 0 && last.pose.covariance[35] > 0 && last.twist.twist.linear.x > 0.5);
  const [body, odom] = frames.findLast(
    ({ transforms }) => secondsOf(transforms[0].header.stamp) === secondsOf(last.header.stamp),
  ).transforms;
  assert.deepEqual(
    [odom.header.frame_id, odom.child_frame_id, body.header.frame_id, body.child_frame_id],
    ["map", "odom", "odom", "base_link"],
  );
  assert.ok(distance(chained(odom.transform, body.transform), last.pose.pose.position) < 1e-3);
  assert.ok(
    fixes.some(
      // The hills are 100 m high, and the geoid there 44 m.
      ({ status, latitude, altitude }) =>
        status.status === 0 && Math.abs(latitude - 49.64) < 0.01 && Math.abs(altitude - 144) < 5,
    ),
  );
  assert.ok(particles.at(-1).poses.length > 50);

  // Stamps, not the bursts in which samples arrived, time the poses: 100 Hz, and no jump in the local one.
  const steps = poses.slice(1).map((pose, i) => ({
    seconds: secondsOf(pose.header.stamp) - secondsOf(poses[i].header.stamp),
    metres: distance(pose.pose.pose.position, poses[i].pose.pose.position),
  }));
  assert.ok(Math.abs(median(steps.map(({ seconds }) => seconds)) - 0.01) < 1e-3);
  assert.ok(steps.every(({ seconds, metres }) => seconds > 0 && metres < 0.05 + 5 * seconds));

  assert.equal(await vehicle.end(), 0);
  const scans = readStream(path.join(vehicle.run, "sensors.mcap")).messages.filter(({ topic }) => topic === "/points");
  assert.ok(scans.length > 20 && scans[0].decode().width > 0);
  assertReplays(drive.site, vehicle.run);
});

test("a mount that was published once, before the vehicle started, is found", async (t) => {
  const unmounted = { ...drive, vehicle: scratch("vehicle.yaml") };
  const wheels = "wheels: {topic: /joint_states, left: [left_wheel], right: [right_wheel]}";
  const geometry = "wheels: {radius: 0.3, width: 0.25, track: 1.2, base: 1.0}";
  fs.writeFileSync(
    unmounted.vehicle,
    `name: unmounted\n${geometry}\nsensors:\n  ${wheels}\n  imus: [{topic: /imu/data}]\n`,
  );
  const { node, join } = await joinVehicle(t, [drive.start], () => "reliable", unmounted);
  const transform = { translation: { x: 0.125, y: 0.25, z: 0.75 }, rotation: { x: 0, y: 0, z: 0, w: 1 } };
  node.publish("/tf_static", "tf2_msgs/msg/TFMessage", "latched");
  node.write(
    "/tf_static",
    encode("tf2_msgs/msg/TFMessage", {
      transforms: [{ header: { frame_id: "base_link" }, child_frame_id: "imu", transform }],
    }),
  );

  const vehicle = await join();
  await node.matched("/imu/data", "/tf_static");
  const samples = messages.filter(({ topic }) => topic === "/imu/data");
  await until("a track", () => {
    node.write("/imu/data", samples.shift().data);
    return trackOf(vehicle.run).length > 0;
  });
  assert.match(fs.readFileSync(path.join(vehicle.run, "vehicle.yaml"), "utf8"), /0\.125, 0\.25, 0\.75/);
});

test("in a namespace, beside a node that owns odom, only map to odom is published", async (t) => {
  const domain = await freeDomain(t);
  const [node, robot] = [fastDds(t, domain), fastDds(t, domain)];
  const type = "tf2_msgs/msg/TFMessage";
  robot.publish("/rover/tf", type, "reliable");
  const frames = node.subscribe("/rover/tf", type);
  const fixed = node.subscribe("/rover/tf_static", type, "latched");
  const poses = node.subscribe("/rover/cairn/odometry/global", "nav_msgs/msg/Odometry");
  await onboard(t, drive, ["--log", drive.log, drive.start, "--domain", domain, "--namespace", "rover"]);

  const transform = { translation: { x: 7, y: -3, z: 0 }, rotation: { x: 0, y: 0, z: 0, w: 1 } };
  const theirs = encode(type, {
    transforms: [{ header: { frame_id: "odom" }, child_frame_id: "base_link", transform }],
  });
  const alone = ({ transforms }) => transforms.length === 1 && transforms[0].header.frame_id === "map";
  const { transforms } = await until("map to odom alone", () => {
    robot.write("/rover/tf", theirs);
    return frames.find(alone);
  });
  const stamp = secondsOf(transforms[0].header.stamp);
  const { pose } = await until("its pose", () => poses.find(({ header }) => secondsOf(header.stamp) === stamp));
  assert.ok(distance(chained(transforms[0].transform, transform), pose.pose.position) < 0.5);
  const [near] = (await until("the near frame", () => fixed[0])).transforms;
  assert.deepEqual([near.child_frame_id, near.transform.translation.x], ["map_near", 640100]);
});

test("with ROS_DISTRO set, the node names itself in that distribution's layout", async (t) => {
  for (const [distribution, idBytes] of Object.entries({ humble: 24, jazzy: 16 })) {
    const domain = await freeDomain(t);
    const announcements = fastDds(t, domain).graph(idBytes);
    const flags = ["--log", drive.log, "--domain", domain, "--namespace", "/rover"];
    const vehicle = await onboard(t, drive, flags, { env: { ROS_DISTRO: distribution } });
    const { gid, nodes } = await until("an announcement", () => announcements[0]);
    assert.deepEqual([nodes[0].node_namespace, nodes[0].node_name, nodes[0].writers.length], ["/rover", "cairn", 7]);
    assert.ok(nodes[0].writers.every(({ data }) => data.subarray(0, 12).every((byte, i) => byte === gid.data[i])));
    await vehicle.end();
  }
});

test("a QoS mismatch, a wrong type and a missing publisher each appear beside their topic", async (t) => {
  const domain = await freeDomain(t);
  const node = fastDds(t, domain);
  node.publish("/imu/data", "sensor_msgs/msg/Imu", "exclusive");
  node.publish("/points", "sensor_msgs/msg/LaserScan", "reliable");
  const link = await connect(t, (await onboard(t, drive, ["--domain", domain])).url);
  const problem = (name) => link.latest("health")?.sensors.find(({ topic }) => topic === name)?.problem ?? "";
  await until(
    "the problems",
    () => /QoS mismatch.*OWNERSHIP/.test(problem("/imu/data")) && /LaserScan/.test(problem("/points")),
  );
  assert.match(problem("/joint_states"), /no publisher/);
  await link.event("sensor-silent");
});

test("a sensor that stops and a clock that steps each raise an event, and localisation goes on", async (t) => {
  const { node, poses, join } = await joinVehicle(t, [drive.start], () => "reliable");
  const vehicle = await join();
  const link = await connect(t, vehicle.url);
  await node.matched(...sensors.keys());
  const blind = (stretch) => stretch.filter(({ topic }) => topic !== "/points");
  await feed(node, poses, [...during(0, 8), ...blind(during(8, 16))]);
  await link.event("sensor-silent", /\/points/);

  const year = 365 * 86400;
  await feed(node, poses, blind(during(16, 24)), ({ data }) => {
    const later = Buffer.from(data);
    later.writeInt32LE(later.readInt32LE(4) + year, 4);
    return later;
  });
  await link.event("clock-step");
  await until("the end", () => secondsOf(link.latest("estimate").stamp) > began + year + 23);
  const { stamp, pose } = link.latest("estimate");
  assert.ok(distance(pose.position, rowAt(drive.truth, secondsOf(stamp) - year)) < 4);
  assert.ok(secondsOf(poses.at(-1).header.stamp) > began + year + 23);
  assert.equal(await vehicle.end(), 0);
  assertReplays(drive.site, vehicle.run);
});

test("`cairn play` publishes a recording that Fast DDS reads", async (t) => {
  const domain = await freeDomain(t);
  const node = fastDds(t, domain);
  const scans = node.subscribe("/points", "sensor_msgs/msg/PointCloud2");
  start(t, program("cairn"), ["play", drive.log, "--domain", domain, "--topic", "/points", "--wait", 100, "--rate", 2]);
  await until("scans", () => scans.length >= 5);
  const recorded = messages.filter(({ topic }) => topic === "/points").map((message) => message.decode());
  const original = recorded.find(({ header }) => secondsOf(header.stamp) === secondsOf(scans[4].header.stamp));
  assert.ok(Buffer.from(scans[4].data).equals(original.data));
});
