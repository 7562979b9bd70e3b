// Makes the samples of tests/samples/ for a new version of the formats. Usage: node make_samples.js FOLDER
// Those of a released version are never made again.
import fs from "node:fs";
import path from "node:path";
import test from "node:test";

import { cairn, driveIn, onboard, until } from "./support/cairn.js";
import { connect, defaultTopics } from "./support/foxglove.js";

const output = path.resolve(process.argv[2]);
const [west, south, size] = [640000, 5500000, 48];
const height = (x, y) => 100 + 0.8 * Math.sin(x / 4) * Math.cos(y / 5) + 0.5 * Math.sin((x + 2 * y) / 7);
const isBush = (x, y) => Math.sin(x * 0.9) * Math.sin(y * 0.7 + x * 0.2) > 0.9 && Math.hypot(x - 24, y - 24) < 11;
const shade = (x, y) => 120 + 20 * Math.round(2 * Math.sin(x / 1.3 + Math.sin(y / 2)) * Math.cos(y / 1.7 + x / 9));
const colour = (x, y) => [shade(x, y), shade(x, y) + 10, 70];

/** Rows from the north of `value` at the cells' centres. */
const grid = (side, cell, value) =>
  Array.from({ length: side / cell }, (_, row) =>
    Array.from({ length: side / cell }, (_, column) => value((column + 0.5) * cell, side - (row + 0.5) * cell)),
  );

const lines = (file, rows) => fs.writeFileSync(file, rows.join("\n") + "\n");

function writeHeights(file, value) {
  const header = `ncols ${size}\nnrows ${size}\nxllcorner ${west}\nyllcorner ${south}\ncellsize 1`;
  lines(file, [header, ...grid(size, 1, (x, y) => value(x, y).toFixed(2)).map((row) => row.join(" "))]);
}

function writeRoute(file, angles, radius) {
  const places = angles.map((a) => [west + 24 + radius(a) * Math.cos(a), south + 24 + radius(a) * Math.sin(a)]);
  lines(file, ["x,y", ...places]);
}

const steps = (count) => Array.from({ length: count }, (_, i) => i * 0.3);

function makeSite() {
  writeHeights("dem.asc", height);
  writeHeights("dsm.asc", (x, y) => height(x, y) + (isBush(x, y) ? 2 : 0));
  const pixels = Buffer.from(grid(size, 0.5, colour).flat(2));
  fs.writeFileSync("image.ppm", Buffer.concat([Buffer.from(`P6\n${2 * size} ${2 * size}\n255\n`), pixels]));
  lines("image.wld", [0.5, 0, 0, -0.5, west + 0.25, south + size - 0.25]);
  const points = grid(12, 0.5, (x, y) => [west + x, south + y, height(x, y).toFixed(2), ...colour(x, y), 2]);
  lines("cloud.csv", ["x,y,z,red,green,blue,classification", ...points.flat()]);

  const sources = ["--image", "image.ppm", "--dem", "dem.asc", "--dsm", "dsm.asc", "--cloud", "cloud.csv"];
  cairn("map", "build", ...sources, "--source-crs", "EPSG:32633", "--vertical-datum", "DHHN2016", "-o", "site.cairn");
  cairn("map", "align", "site.cairn", "--layer", "cloud_ground", "--offset", "0.5,-0.25", "--raise", "0.125");
  writeRoute("survey.csv", steps(85), (a) => 16 + 2 * Math.sin(2.6 * a));
  cairn("simulate", "site.cairn", "--route", "survey.csv", "--speed", 2, "-o", "survey");
  console.log(cairn("calibrate", "survey/log.mcap", "--vehicle", "survey/vehicle.yaml", "-o", "vehicle.yaml"));
  console.log(cairn("train", "site.cairn", "survey/log.mcap", "--vehicle", "survey/vehicle.yaml"));
  cairn("map", "pack", "site.cairn", "-o", "site.cairnpack");
}

function makeDrive(folder, ...flags) {
  writeRoute("route.csv", steps(5), () => 16);
  cairn("simulate", "site.cairn", "--route", "route.csv", "--speed", 3, "--no-mishaps", "-o", folder, ...flags);
  return driveIn(folder, "site.cairn");
}

/** Keeps the first frames of each kind, with what Foxglove's libraries read in them. */
async function recordLink(t, drive) {
  const vehicle = await onboard(t, drive, [drive.start, "--log", drive.log, "--truth", drive.truthFile, "--stay"]);
  const frames = [];
  const link = await connect(t, vehicle.url, { onFrame: (frame) => frames.push(frame) });
  await until("every topic", () => defaultTopics.every((topic) => link.got[topic].length > 0));
  const [{ x, y, yaw }] = drive.truth;
  await link.call("/cairn/history", {});
  await link.call("/cairn/set_cue", { cue: "slope", on: false });
  await link.call("/cairn/set_gnss", { on: false });
  await link.call("/cairn/set_pose", { x, y, yaw, sigma: 4, yaw_sigma: 0.25 });
  await link.call("/cairn/search", {});
  await vehicle.end();
  const first = frames.filter((frame, i) => !frame.topic || frames.findIndex((f) => f.topic === frame.topic) === i);
  const plain = (_, value) =>
    typeof value === "bigint" ? Number(value) : ArrayBuffer.isView(value) ? [...value] : value;
  lines(
    "link.jsonl",
    first.map((frame) => JSON.stringify(frame, plain)),
  );
}

async function recordOnboardRun(t, drive) {
  const vehicle = await onboard(t, drive, [drive.start, "--log", drive.log, "--rate", 2], { run: "onboard" });
  const link = await connect(t, vehicle.url);
  await link.call("/cairn/set_cue", { cue: "slope", on: false });
  await vehicle.exited;
}

test("makes the samples", async (t) => {
  // Runs record absolute paths, so these say nothing of the machine.
  const work = "/tmp/cairn-samples";
  fs.mkdirSync(work);
  t.after(() => fs.rmSync(work, { recursive: true }));
  process.chdir(work);

  makeSite();
  const drive = makeDrive("drive");
  const inputs = [drive.site, drive.log, "--vehicle", drive.vehicle, drive.start, "--truth", drive.truthFile];
  cairn("localize", ...inputs, "--no-gnss", "--smooth", "--seed", 7, "--particles", 100, "-o", "run");
  await recordLink(t, drive);
  await recordOnboardRun(t, makeDrive("blind-drive", "--no-lidar"));
  for (const name of ["site.cairn", "site.cairnpack", "vehicle.yaml", "run", "onboard", "link.jsonl"])
    fs.cpSync(name, path.join(output, name), { recursive: true });
});
