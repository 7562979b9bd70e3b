// Usage: node decode_laz.js IN.laz OUT.las
// Unpacks a LAZ file with laz-perf, keeping its header and records but for the mark of compression.
import { readFileSync, writeFileSync } from "node:fs";
import lazPerfPackage from "laz-perf";

const [input, output] = process.argv.slice(2);
const packed = readFileSync(input);
const lazPerf = await lazPerfPackage.createLazPerf();

const packedPointer = lazPerf._malloc(packed.length);
lazPerf.HEAPU8.set(packed, packedPointer);
const reader = new lazPerf.LASZip();
reader.open(packedPointer, packed.length);

const length = reader.getPointLength();
const recordPointer = lazPerf._malloc(length);
const records = Buffer.alloc(reader.getCount() * length);
for (let at = 0; at < records.length; at += length) {
  reader.getPoint(recordPointer);
  records.set(lazPerf.HEAPU8.subarray(recordPointer, recordPointer + length), at);
}

const header = Buffer.from(packed.subarray(0, packed.readUInt32LE(96)));
header[104] &= 63;
if (header[25] >= 4) header.writeUInt32LE(0, 243); // the records after the points are not copied
writeFileSync(output, Buffer.concat([header, records]));
