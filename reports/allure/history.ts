import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { parseStored, writeWhole } from '../files.js';
import { FORMAT_VERSION, overallBench, versionSchema, type RunDetails } from '../record.js';

export const MAX_RUNS = 20;
/** Allure holds the whole history in memory, so larger runs keep fewer. */
const MAX_RESULTS = 60_000;
const MAX_MESSAGE = 200;

/** Allure's own record of a run, less the labels and traces that trends do not need. */
const pointSchema = z.looseObject({
  uuid: z.string(),
  timestamp: z.number(),
  testResults: z.record(
    z.string(),
    z.object({
      id: z.string(),
      name: z.string(),
      status: z.string(),
      historyId: z.string(),
      url: z.string(),
      environment: z.string().optional(),
      start: z.number().optional(),
      stop: z.number().optional(),
      duration: z.number().optional(),
      message: z
        .string()
        .transform((message) => message.slice(0, MAX_MESSAGE))
        .optional(),
    }),
  ),
});
const storedPointSchema = pointSchema.extend({ formatVersion: versionSchema });

type Point = z.output<typeof pointSchema>;

/** One file for each bench, or set of benches run together. */
export class History {
  private readonly file: string;

  constructor(
    folder: string,
    private readonly run: RunDetails,
  ) {
    const { name } = overallBench(run);
    const digest = createHash('sha256').update(name).digest('hex').slice(0, 8);
    this.file = join(folder, `${name.replace(/[^\w-]+/g, '-').slice(0, 60)}-${digest}.jsonl`);
  }

  /** Writes the runs before this one where Allure will read them. */
  lend(path: string): void {
    const earlier = this.others().filter(({ timestamp }) => timestamp <= Date.parse(this.run.startedAt));
    writeWhole(path, earlier.map(lineOf));
  }

  /** Keeps the run that Allure added there. A run that is reported again replaces itself. */
  takeBack(path: string): void {
    const added = parseStored(readFileSync(path, 'utf8').trimEnd().split('\n').at(-1) ?? '', pointSchema, path);
    const point = { ...added, uuid: this.run.id, timestamp: Date.parse(this.run.startedAt) };
    const newestFirst = [point, ...this.others()].sort((a, b) => b.timestamp - a.timestamp).slice(0, MAX_RUNS);
    let results = 0;
    const kept = newestFirst.filter(
      ({ testResults }, index) => (results += Object.keys(testResults).length) <= MAX_RESULTS || index === 0,
    );
    mkdirSync(dirname(this.file), { recursive: true });
    writeWhole(this.file, kept.reverse().map(lineOf));
  }

  private others(): Point[] {
    if (!existsSync(this.file)) return [];
    return readFileSync(this.file, 'utf8')
      .split('\n')
      .flatMap((text, index) => (text.trim() === '' ? [] : parseStored(text, storedPointSchema, this.file, index + 1)))
      .filter(({ uuid }) => uuid !== this.run.id);
  }
}

function lineOf(point: Point): string {
  return `${JSON.stringify({ formatVersion: FORMAT_VERSION, ...point })}\n`;
}
