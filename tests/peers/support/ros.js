import assert from "node:assert/strict";
import dgram from "node:dgram";
import { once } from "node:events";
import readline from "node:readline";

import rosmsg from "@foxglove/rosmsg";
import common from "@foxglove/rosmsg-msgs-common";
import { MessageReader, MessageWriter } from "@foxglove/rosmsg2-serialization";

import { program, start, until } from "./cairn.js";

/** The standard definition of a type such as "sensor_msgs/msg/Imu", followed by all that it might use. */
const definitionsOf = (type) => [common.ros2humble[type.replace("/msg/", "/")], ...Object.values(common.ros2humble)];

export const encode = (type, message) => new MessageWriter(definitionsOf(type)).writeMessage(message);

/** A UDP socket on loopback, closed when the test ends. */
export async function udpSocket(test, port = 0) {
  const socket = dgram.createSocket("udp4").bind(port, "127.0.0.1");
  test.after(() => socket.close());
  await once(socket, "listening");
  return socket;
}

/** A DDS domain that no other test is using: each holds the last port of its domain's range as a lock. */
export async function freeDomain(test) {
  for (let domain = 40; domain < 100; ++domain) {
    try {
      await udpSocket(test, 7400 + 250 * domain + 249);
      return domain;
    } catch (error) {
      assert.equal(error.code, "EADDRINUSE");
    }
  }
  assert.fail("no DDS domain is free");
}

/** A node on Fast DDS. */
export function fastDds(test, domain) {
  const { child } = start(test, program("fastdds_peer"), [domain]);
  const [matched, readers] = [new Set(), new Map()];
  child.stdin.on("error", () => {}); // it is killed while lines are still on their way
  child.stdout.removeAllListeners("data");
  readline.createInterface(child.stdout).on("line", (line) => {
    const [verb, topic, hex] = line.split(" ");
    if (verb === "matched") matched.add(topic);
    if (verb === "data") readers.get(topic)(new Uint8Array(Buffer.from(hex, "hex")));
  });
  const say = (...words) => child.stdin.write(`${words.join(" ")}\n`);
  const ddsType = (type) => `${type.replace("/msg/", "::msg::dds_::")}_`;
  return {
    publish: (topic, type, qos) => say("publish", `rt${topic}`, ddsType(type), qos),
    write: (topic, bytes) => say("write", `rt${topic}`, Buffer.from(bytes).toString("hex")),
    matched: (...topics) => until(`DDS to match ${topics}`, () => topics.every((topic) => matched.has(`rt${topic}`))),
    /** Returns a list that fills with the topic's messages. */
    subscribe(topic, type, qos = "reliable") {
      const [messages, reader] = [[], new MessageReader(definitionsOf(type))];
      readers.set(`rt${topic}`, (bytes) => messages.push(reader.readMessage(bytes)));
      say("subscribe", `rt${topic}`, ddsType(type), qos);
      return messages;
    },
    /** The same for the announcements from which `ros2 node list` is made. */
    graph(idBytes) {
      const definitions = [
        "rmw_dds_common/Gid gid\nrmw_dds_common/Node[] nodes",
        "MSG: rmw_dds_common/Node\nstring node_namespace\nstring node_name\nrmw_dds_common/Gid[] readers\nrmw_dds_common/Gid[] writers",
        `MSG: rmw_dds_common/Gid\nuint8[${idBytes}] data`,
      ].join(`\n${"=".repeat(80)}\n`);
      const [messages, reader] = [[], new MessageReader(rosmsg.parse(definitions, { ros2: true }))];
      readers.set("ros_discovery_info", (bytes) => messages.push(reader.readMessage(bytes)));
      say("subscribe", "ros_discovery_info", ddsType("rmw_dds_common/msg/ParticipantEntitiesInfo"), "latched");
      return messages;
    },
  };
}
