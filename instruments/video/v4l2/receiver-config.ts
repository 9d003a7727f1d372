import { z } from 'zod';
import { instrumentShape, wiringShape } from '../../instrument-type.js';
import { SINK_PORTS } from '../../roles/sink.js';
import { hasOneCable, maxTmdsSchema, ONE_CABLE, servesEdidSchema } from '../sink-rules.js';
import { pixelShape } from './pixel-format.js';
import { toolShape } from './tool.js';

export const receiverSchema = z
  .strictObject({
    type: z.literal('v4l2-receiver'),
    dialect: z.enum(['adv76xx', 'tc358743', 'parallel']).describe('Its driver; "parallel" is any capture on ttlOut'),
    ...toolShape,
    ...pixelShape,
    maxTmdsMHz: maxTmdsSchema(165),
    pad: z.int().nonnegative().default(0).describe('The input that holds the EDID'),
    edid: z.string().min(1).optional().describe("A file with the EDID to offer, in place of the harness's own"),
    edidBlocks: z.int().min(2).max(256).default(2).describe('The most EDID blocks that its driver takes'),
    debugfs: z.string().min(1).optional().describe('Its infoframes folder under /sys/kernel/debug/v4l2'),
    crops: z.boolean().default(false).describe('It can crop without scaling, which shortens a capture'),
    misprintsCts: z.boolean().default(true).describe('False for an adv76xx driver whose "Audio CTS" line is mended'),
    wiring: z.array(z.strictObject({ ...wiringShape(SINK_PORTS), servesEdid: servesEdidSchema })).min(1),
    ...instrumentShape,
  })
  .refine(({ dialect, wiring }) => wiring.every(({ port }) => (port === 'ttlOut') === (dialect === 'parallel')), {
    path: ['wiring'],
    message: 'a "parallel" capture goes on ttlOut, and an HDMI receiver on tx1 or tx2',
  })
  .refine(hasOneCable, ONE_CABLE);

export type ReceiverConfig = z.infer<typeof receiverSchema>;
