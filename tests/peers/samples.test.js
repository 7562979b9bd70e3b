// A client that was written for version 1 of the link must go on working with today's vehicle.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";

import { onboard, root, until } from "./support/cairn.js";
import { connect } from "./support/foxglove.js";

const sample = (name) => path.join(root, "tests/samples/1", name);
const frames = fs.readFileSync(sample("link.jsonl"), "utf8").trim().split("\n").map(JSON.parse);
const noticeIn = (list, op) => list.find((frame) => frame.notice?.op === op).notice;

/** A message may gain fields at its end; the types within it may not change. */
function assertExtends(now, then) {
  const [[ownNow, ...partsNow], [ownThen, ...partsThen]] = [now, then].map((schema) => schema.split(/^=+\n/m));
  assert.equal(ownNow.slice(0, ownThen.length), ownThen);
  for (const part of partsThen) assert.ok(partsNow.includes(part), part);
}

test("the vehicle offers all that version 1 did, and takes its requests", async (t) => {
  const drive = { site: sample("site.cairnpack"), vehicle: sample("onboard/vehicle.yaml") };
  const vehicle = await onboard(t, drive, ["--log", sample("onboard/sensors.mcap"), "--stay"]);
  const now = [];
  const link = await connect(t, vehicle.url, { onFrame: (frame) => now.push(frame) });
  await until("an estimate", () => link.latest("estimate"));

  assert.equal(link.info.metadata.cairn_protocol, "1");
  for (const key of Object.keys(noticeIn(frames, "serverInfo").metadata)) assert.ok(key in link.info.metadata, key);
  for (const then of noticeIn(frames, "advertise").channels) {
    const channel = noticeIn(now, "advertise").channels.find(({ topic }) => topic === then.topic);
    assert.equal(channel?.schemaName, then.schemaName);
    assertExtends(channel.schema, then.schema);
  }
  for (const then of noticeIn(frames, "advertiseServices").services)
    assert.equal(link.services.find(({ name }) => name === then.name)?.request.encoding, then.request.encoding);

  const calls = frames.filter((frame) => frame.service);
  assert.equal(calls.length, 5);
  for (const { service, request, answer } of calls) {
    const today = await link.call(service, request);
    assert.equal(today.accepted, answer.accepted, today.text);
    for (const key of Object.keys(answer)) assert.ok(key in today, `${service}: ${key}`);
  }
});
