// The proving ground's forest drive, played over DDS to the onboard process, against that trial's limits.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";

import { cairn, distance, driveIn, onboard, program, root, scratch, start, trackOf, until } from "./support/cairn.js";
import { freeDomain } from "./support/ros.js";

const provingGround = path.join(process.env.CAIRN_SHARED ?? path.join(root, "../shared"), "proving-ground/run");
const skip = !fs.existsSync(provingGround) && !process.env.CI && "SKIPPED: real data is missing; set CAIRN_SHARED.";

/** The track against the truth once per metre of travel, after the first 30 m, as the proving ground scores it. */
function samplesOf(track, truth) {
  const truthAt = new Map(truth.map((row) => [Math.round(20 * row.time), row]));
  const samples = [];
  for (const row of track) {
    const place = truthAt.get(Math.round(20 * row.time));
    if (!place || (samples.length && distance(place, samples.at(-1).place) < 1)) continue;
    const [x, y] = [row.x - place.x, row.y - place.y];
    const chiSquare =
      (row.var_y * x * x - 2 * row.cov_xy * x * y + row.var_x * y * y) / (row.var_x * row.var_y - row.cov_xy ** 2);
    samples.push({ place, error: Math.hypot(x, y), covered: chiSquare < 5.991, tracking: row.status === "tracking" });
  }
  return samples.slice(30);
}

test("the forest drive played live meets its limits", { skip }, async (t) => {
  const words = execFileSync(provingGround, ["forest", "--files"], { encoding: "utf8" }).trim().split(/\s+/);
  const [folder, survey] = words.slice(-2);
  const site = scratch("forest.cairn");
  cairn("map", "build", ...words.slice(1, -2), "-o", site);
  cairn("train", site, path.join(survey, "log.mcap"), "--vehicle", path.join(survey, "vehicle.yaml"));
  const drive = driveIn(folder, site);
  const [{ x, y, yaw }] = drive.truth;
  const click = `--start=${x + 2.1},${y - 2.1},${94 - (yaw * 180) / Math.PI}`;

  const domain = await freeDomain(t);
  const vehicle = await onboard(t, drive, [click, "--domain", domain]);
  const player = start(t, program("cairn"), ["play", drive.log, "--domain", domain, "--rate", 10, "--wait", 100]);
  assert.equal((await player.exited)[0], 0, player.err);
  const ended = () => trackOf(vehicle.run).at(-1)?.time > drive.truth.at(-1).time - 5;
  await until("the drive's end", async () => ended() || (await pause(1000))).catch(() =>
    assert.fail(`the track ends at ${trackOf(vehicle.run).at(-1)?.time}:\n${vehicle.err.slice(-1000)}`),
  );
  assert.equal(await vehicle.end(), 0);

  const samples = samplesOf(trackOf(vehicle.run), drive.truth);
  const errors = samples.map(({ error }) => error).sort((a, b) => a - b);
  const share = (holds) => samples.filter(holds).length / samples.length;
  const figures = {
    metres: samples.length,
    median: errors[Math.floor(0.5 * errors.length)],
    p95: errors[Math.floor(0.95 * errors.length)],
    coverage: share(({ covered }) => covered),
    tracking: share(({ tracking }) => tracking),
    misled: share(({ tracking, covered, error }) => tracking && !covered && error > 5),
  };
  const report = `${JSON.stringify(figures)} ${vehicle.err.match(/.*dropped.*/g)?.at(-1) ?? "nothing dropped"}`;
  t.diagnostic(report);
  assert.ok(figures.metres > 1000 && figures.median <= 0.4 && figures.p95 <= 2, report);
  assert.ok(figures.coverage >= 0.9 && figures.tracking >= 0.85 && figures.misled <= 0.01, report);
});
