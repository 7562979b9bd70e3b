import foxglove from "@foxglove/ws-protocol";
import WebSocket from "ws";

import { until } from "./cairn.js";
import { readerOf } from "./mcap.js";

/** What the studio subscribes to. */
export const defaultTopics = ["estimate", "particles", "fix", "event", "health", "reference", "heartbeat"].map(
  (name) => `/cairn/${name}`,
);

/**
 * Connects Foxglove's own client, and gathers each topic's messages, decoded by the advertised definitions.
 * `onFrame` is told of each notice, message and call.
 */
export async function connect(test, url, { topics = defaultTopics, onFrame, ...options } = {}) {
  const socket = new WebSocket(url, [foxglove.FoxgloveClient.SUPPORTED_SUBPROTOCOL], options);
  const client = new foxglove.FoxgloveClient({ ws: socket });
  const link = {
    client,
    socket,
    closed: false,
    statuses: [],
    bytes: 0,
    got: Object.fromEntries(topics.map((topic) => [topic, []])),
  };
  const [subscriptions, answers] = [new Map(), new Map()];
  test.after(() => socket.terminate());

  socket.on("message", (frame) => (link.bytes += frame.byteLength ?? frame.length));
  if (onFrame) socket.on("message", (frame, binary) => binary || onFrame({ notice: JSON.parse(frame) }));
  client.on("error", (error) => (link.error = error));
  client.on("close", () => (link.closed = true));
  client.on("status", (status) => link.statuses.push(status));
  client.on("serverInfo", (info) => (link.info = info));
  client.on("advertiseServices", (services) => (link.services = services));
  client.on("serviceCallResponse", ({ callId, data }) =>
    answers.set(callId, JSON.parse(new TextDecoder().decode(data))),
  );
  client.on("advertise", (channels) => {
    for (const { id, topic, schema } of channels)
      if (topics.includes(topic)) subscriptions.set(client.subscribe(id), { topic, reader: readerOf(schema) });
  });
  client.on("message", ({ subscriptionId, data }) => {
    const { topic, reader } = subscriptions.get(subscriptionId);
    link.got[topic].push(reader.readMessage(new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice()));
    const cdr = () => Buffer.from(data.buffer, data.byteOffset, data.byteLength).toString("hex");
    onFrame?.({ topic, cdr: cdr(), decoded: link.got[topic].at(-1) });
  });

  let calls = 0;
  link.call = async (name, request) => {
    const service = link.services.find((offered) => offered.name === name);
    const bytes = request instanceof Uint8Array ? request : new TextEncoder().encode(JSON.stringify(request));
    const callId = ++calls;
    const data = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    client.sendServiceCallRequest({ serviceId: service.id, callId, encoding: service.request.encoding, data });
    const answer = await until(`the answer to ${name}`, () => answers.get(callId));
    onFrame?.({ service: name, request, answer });
    return answer;
  };
  link.latest = (name) => link.got[`/cairn/${name}`].at(-1);
  link.event = (kind, pattern = /./) =>
    until(`a ${kind} event`, () =>
      link.got["/cairn/event"].find((event) => event.kind === kind && pattern.test(event.text)),
    );

  await until("the vehicle's services", () => {
    if (link.error) throw link.error;
    return link.services;
  });
  return link;
}
