// Runs Cairn's commands, and makes a small site with a simulated drive to run them on.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../../..", import.meta.url));
export const program = (name) => path.join(process.env.CAIRN_BIN ?? path.join(root, "build/bin"), name);

// DDS stays on loopback whatever the machine's own settings, and no service manager is spoken to.
process.env.ROS_LOCALHOST_ONLY = "1";
delete process.env.CYCLONEDDS_URI;
delete process.env.FASTRTPS_DEFAULT_PROFILES_FILE;
delete process.env.ROS_DISCOVERY_SERVER;
delete process.env.ROS_DISTRO;
delete process.env.ROS_STATIC_PEERS;
delete process.env.NOTIFY_SOCKET;

const scratchFolder = fs.mkdtempSync(path.join(os.tmpdir(), "cairn-peers-"));
process.on("exit", () => fs.rmSync(scratchFolder, { recursive: true, force: true }));
let scratchCount = 0;

/** A path that nothing else uses. */
export const scratch = (name) => path.join(scratchFolder, `${++scratchCount}-${name}`);

/** Runs a command to its end, and returns what it printed. A failure throws, with `status` and `stderr`. */
export const cairn = (...words) =>
  execFileSync(program("cairn"), words.map(String), { encoding: "utf8", stdio: "pipe" });

/**
 * Waits for a condition, with patience enough for a loaded machine.
 * @template T
 * @param {string} what
 * @param {() => T} condition
 * @returns {Promise<T>}
 */
export async function until(what, condition, seconds = Number(process.env.CAIRN_PATIENCE ?? 120)) {
  for (const deadline = Date.now() + 1000 * seconds; Date.now() < deadline; await pause(20)) {
    const result = await condition();
    if (result) return result;
  }
  assert.fail(`gave up waiting for ${what}`);
}

/** Starts a process that is killed, if need be, when the test ends. */
export function start(test, file, words, env = {}) {
  const child = spawn(file, words.map(String), { env: { ...process.env, ...env } });
  const running = { child, out: "", err: "", exited: once(child, "close") };
  child.stdout.on("data", (text) => (running.out += text));
  child.stderr.on("data", (text) => (running.err += text));
  running.end = async (signal = "SIGTERM") => {
    child.kill(signal);
    return (await running.exited)[0];
  };
  test.after(() => running.end("SIGKILL"));
  return running;
}

/** Starts `cairn onboard` and waits until it listens. `launcher` is a command to run it under. */
export async function onboard(test, drive, flags, { run = scratch("run"), env = {}, launcher = [] } = {}) {
  const inputs = [drive.site, "--vehicle", drive.vehicle, "-o", run, "--listen", "127.0.0.1:0", "--threads", 1];
  const [file, ...words] = [...launcher, program("cairn"), "onboard", ...inputs, ...flags];
  const vehicle = start(test, file, words, env);
  const [, url] = await until("the vehicle to listen", () => {
    assert.equal(vehicle.child.exitCode, null, vehicle.err);
    return /listening on (\S+)/.exec(vehicle.out);
  });
  return Object.assign(vehicle, { url, run });
}

/** The whole rows of a CSV file, as objects. */
export function readCsv(file) {
  if (!fs.existsSync(file)) return [];
  const [names, ...rows] = fs
    .readFileSync(file, "utf8")
    .split("\n")
    .slice(0, -1)
    .map((line) => line.split(","));
  return rows.map((row) =>
    Object.fromEntries(row.map((cell, i) => [names[i], isNaN(Number(cell)) ? cell : Number(cell)])),
  );
}

export const trackOf = (run) => readCsv(path.join(run, "track.csv"));
export const summaryOf = (run) => JSON.parse(fs.readFileSync(path.join(run, "summary.json"), "utf8"));
export const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
export const median = (values) => [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];

/** The row that is nearest in time. */
export const rowAt = (rows, time) => rows.reduce((a, b) => (Math.abs(b.time - time) < Math.abs(a.time - time) ? b : a));

/** A drive's folder, as `cairn simulate` and the proving ground write it, on a site. */
export function driveIn(folder, site) {
  const truthFile = path.join(folder, "truth.csv");
  const truth = readCsv(truthFile);
  const [{ x, y, yaw }] = truth;
  const start = `--start=${x},${y},${90 - (yaw * 180) / Math.PI}`;
  return {
    site,
    log: path.join(folder, "log.mcap"),
    vehicle: path.join(folder, "vehicle.yaml"),
    truthFile,
    truth,
    start,
  };
}

/** Hills in UTM zone 33N, far enough from its meridian that grid north is 1.5 degrees off true north. */
export function makeDrive(...flags) {
  const size = 200;
  const height = (x, y) =>
    100 + 1.5 * Math.sin(x / 9) * Math.cos(y / 13) + Math.sin((x + 2 * y) / 17) + 0.3 * Math.sin((x * y) / 700);
  const rows = Array.from({ length: size }, (_, y) =>
    Array.from({ length: size }, (_, x) => height(x, y).toFixed(3)).join(" "),
  );
  const [dem, site, folder] = [scratch("dem.asc"), scratch("site.cairn"), scratch("drive")];
  fs.writeFileSync(
    dem,
    `ncols ${size}\nnrows ${size}\nxllcorner 640000\nyllcorner 5500000\ncellsize 1\n${rows.join("\n")}\n`,
  );
  cairn("map", "build", "--dem", dem, "--source-crs", "EPSG:32633", "-o", site);
  cairn("simulate", site, "-o", folder, "--no-mishaps", ...flags);
  return driveIn(folder, site);
}

/** Asserts that localising an onboard run's recording gives its track again, byte for byte. */
export function assertReplays(site, run) {
  const replay = scratch("replay");
  cairn("localize", site, run, "-o", replay);
  const [live, again] = [run, replay].map((folder) => fs.readFileSync(path.join(folder, "track.csv"), "utf8"));
  assert.ok(live.split("\n").length > 10);
  assert.ok(live === again, "the replay's track differs");
}
