import fs from "node:fs";

import { parse } from "@foxglove/rosmsg";
import { MessageReader } from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader, McapStreamReader } from "@mcap/core";
import { decompress } from "fzstd";

const decompressHandlers = { zstd: (bytes, size) => decompress(bytes, new Uint8Array(Number(size))) };

/** Reads messages by the definition that came with them. */
export const readerOf = (definition) => new MessageReader(parse(definition, { ros2: true }));

export const secondsOf = (stamp) => stamp.sec + stamp.nanosec / 1e9;

/** The messages of a file that may have been cut short, in the order in which they were stored. */
export function readStream(file) {
  const stream = new McapStreamReader({ decompressHandlers, validateCrcs: true });
  stream.append(fs.readFileSync(file));
  const [schemas, channels, messages] = [new Map(), new Map(), []];
  for (let record; (record = stream.nextRecord());) {
    if (record.type === "Schema")
      schemas.set(record.id, { ...record, reader: readerOf(Buffer.from(record.data).toString()) });
    if (record.type === "Channel") channels.set(record.id, record);
    if (record.type !== "Message") continue;
    const { topic, schemaId } = channels.get(record.channelId);
    const { name: type, reader } = schemas.get(schemaId);
    const data = new Uint8Array(record.data);
    messages.push({ topic, type, data, time: Number(record.logTime) / 1e9, decode: () => reader.readMessage(data) });
  }
  return { messages, finished: stream.done() };
}

/** Counts the messages by way of the file's index, which only a file that was closed has. */
export async function countIndexed(file) {
  const bytes = fs.readFileSync(file);
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable, decompressHandlers });
  let count = 0;
  for await (const message of reader.readMessages()) if (message.data.length > 0) ++count;
  return count;
}
