import { format, type VideoTiming } from '../formats/index.js';
import { inRange, littleEndian } from '../infoframes/codes.js';
import { HDMI_OUI } from '../infoframes/vendor.js';
import { encodeDetailedTiming } from './detailed-timing.js';
import type { AudioDescriptor, DeepColour } from './edid.js';
import {
  AUDIO_RATES_HZ,
  AUDIO_SAMPLE_BITS,
  BASE,
  blockChecksum,
  CHECKSUM_OFFSET,
  CTA_DATA_BLOCKS_OFFSET,
  CTA_FLAG,
  DATA_BLOCK_TAG,
  DESCRIPTOR_TAG,
  EDID_BLOCK_BYTES,
  EXTENDED_TAG,
  EXTENSION_TAG,
  HDMI_FLAG,
  HDMI_PRESENT,
  HEADER,
  LINEAR_PCM,
  QUANTISATION_FLAG,
  TMDS_STEP_MHZ,
} from './layout.js';

/** With nothing given: a 1080p HDMI sink of two blocks with stereo, YCbCr, no deep colour and no Max_TMDS_Clock. */
export interface EdidOptions {
  /** Up to 13 ASCII characters. */
  name?: string;
  /** False makes a DVI sink: no HDMI block, and by default one block, no audio and no YCbCr. */
  hdmi?: boolean;
  /** 1 to 128. From 3 on, block 1 is a block map. */
  blocks?: number;
  /** The block that lists the capabilities. By default the last, so that only a source that reads on finds them. */
  capabilitiesBlock?: number;
  preferred?: VideoTiming;
  vics?: readonly number[];
  hdmiVics?: readonly number[];
  /** A multiple of 5. Null leaves the field out; 0 writes a zero. */
  maxTmdsMHz?: number | null;
  deepColour?: Partial<DeepColour>;
  supportsAi?: boolean;
  supports3d?: boolean;
  /** Pads the HDMI block to this many bytes (5 to 31). By default it is as short as its contents allow. */
  vsdbLength?: number;
  /** Vendor-specific blocks with these IEEE identifiers come before the HDMI one. */
  otherVendorOuis?: readonly number[];
  ycbcr444?: boolean;
  ycbcr422?: boolean;
  rgbQuantisationSelectable?: boolean;
  yccQuantisationSelectable?: boolean;
  /** Empty for a sink without audio. */
  audio?: readonly AudioDescriptor[];
  speakers?: number;
}

const DEFAULT_VICS = [16, 31, 4, 19, 5, 20, 32, 33, 34, 2, 3, 17, 18, 6, 7, 21, 22, 1];
const STEREO: AudioDescriptor = {
  formatCode: LINEAR_PCM,
  channels: 2,
  sampleRatesHz: [32_000, 44_100, 48_000],
  sampleBits: AUDIO_SAMPLE_BITS,
};

const SCREEN_MM = [1600, 900] as const;
/** "HIL", product 1, no serial number, made in 2020, EDID 1.3. */
const IDENTITY = [0x21, 0x2c, 1, 0, 0, 0, 0, 0, 0, 30, 1, 3];
/** Digital input, the size in cm, gamma 2.2, RGB, sRGB, the first timing preferred. */
const DISPLAY = [0x80, SCREEN_MM[0] / 10, SCREEN_MM[1] / 10, 120, 0x0e];
const SRGB_PRIMARIES = [0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54];
const ESTABLISHED_VGA = 0x20;
/** 23-241 Hz, 15-255 kHz, 600 MHz: wide enough for any format that the sink may list. */
const RANGE_LIMITS = [23, 241, 15, 255, 60, 0, 0x0a, ...Array<number>(6).fill(0x20)];
const PHYSICAL_ADDRESS = [0x10, 0x00];
const ALWAYS_UNDERSCANNED = 0x0a;
const MAX_PAYLOAD_BYTES = 31;

/** The EDID of a made-up sink. RangeError for options that no EDID can express. */
export function buildEdid(options: EdidOptions = {}): Uint8Array {
  const { hdmi = true, blocks = hdmi ? 2 : 1 } = options;
  inRange(hdmi ? 'blocks of an HDMI sink' : 'blocks', blocks, hdmi ? 2 : 1, 128);
  const { capabilitiesBlock = blocks - 1 } = options;
  inRange('capabilitiesBlock', capabilitiesBlock, Math.min(2, blocks - 1), blocks - 1);
  const contents = [baseBlock(options, blocks - 1)];
  if (blocks > 2) contents.push([EXTENSION_TAG.blockMap, ...Array<number>(blocks - 2).fill(EXTENSION_TAG.cta)]);
  while (contents.length < blocks) {
    contents.push(ctaBlock(options, contents.length === capabilitiesBlock ? dataBlocks(options) : []));
  }

  const bytes = new Uint8Array(blocks * EDID_BLOCK_BYTES);
  contents.forEach((content, number) => {
    if (content.length > CHECKSUM_OFFSET) throw new RangeError(`the options do not fit in block ${number}`);
    const block = bytes.subarray(number * EDID_BLOCK_BYTES);
    block.set(content);
    block[CHECKSUM_OFFSET] = blockChecksum(block);
  });
  return bytes;
}

function baseBlock({ name = 'HIL sink', preferred = format('1080p60') }: EdidOptions, extensions: number): number[] {
  if (!/^[ -~]{1,13}$/.test(name)) throw new RangeError('name must be 1 to 13 ASCII characters');
  const descriptor = (tag: number, data: Iterable<number>): number[] => [0, 0, 0, tag, 0, ...data];
  return [
    ...HEADER,
    ...IDENTITY,
    ...DISPLAY,
    ...SRGB_PRIMARIES,
    ...[ESTABLISHED_VGA, 0, 0],
    ...Array<number>(BASE.descriptors - BASE.standardTimings).fill(1),
    ...encodeDetailedTiming(preferred, ...SCREEN_MM),
    ...descriptor(DESCRIPTOR_TAG.rangeLimits, RANGE_LIMITS),
    ...descriptor(DESCRIPTOR_TAG.name, Buffer.from(`${name}\n`.padEnd(13).slice(0, 13), 'ascii')),
    ...descriptor(DESCRIPTOR_TAG.dummy, new Uint8Array(13)),
    extensions,
  ];
}

function audioOf({ hdmi = true, audio = hdmi ? [STEREO] : [] }: EdidOptions): readonly AudioDescriptor[] {
  return audio;
}

function ctaBlock(options: EdidOptions, data: number[]): number[] {
  const { hdmi = true, ycbcr444 = hdmi, ycbcr422 = hdmi } = options;
  const flags = flagsOf(CTA_FLAG, { underscan: true, basicAudio: audioOf(options).length > 0, ycbcr444, ycbcr422 });
  const nativeTimings = 1;
  return [EXTENSION_TAG.cta, 3, CTA_DATA_BLOCKS_OFFSET + data.length, flags | nativeTimings, ...data];
}

function dataBlocks(options: EdidOptions): number[] {
  const { hdmi = true, vics = DEFAULT_VICS, otherVendorOuis = [], speakers = 1 } = options;
  const audio = audioOf(options);
  const quantisation = flagsOf(QUANTISATION_FLAG, {
    rgb: options.rgbQuantisationSelectable,
    ycc: options.yccQuantisationSelectable,
  });
  return [
    ...listBlocks(DATA_BLOCK_TAG.video, vics.map(videoDescriptor), MAX_PAYLOAD_BYTES),
    ...listBlocks(DATA_BLOCK_TAG.audio, audio.flatMap(audioDescriptor), 30),
    ...(audio.length > 0 ? dataBlock(DATA_BLOCK_TAG.speakers, [speakers, 0, 0]) : []),
    ...otherVendorOuis.flatMap((oui) => dataBlock(DATA_BLOCK_TAG.vendor, [...littleEndian('oui', oui, 3), 0, 0])),
    ...(hdmi ? dataBlock(DATA_BLOCK_TAG.vendor, hdmiPayload(options)) : []),
    ...dataBlock(DATA_BLOCK_TAG.extended, [EXTENDED_TAG.videoCapability, quantisation | ALWAYS_UNDERSCANNED]),
  ];
}

function hdmiPayload(options: EdidOptions): number[] {
  const { maxTmdsMHz = null, hdmiVics = [], supportsAi, supports3d, vsdbLength } = options;
  const flags = flagsOf(HDMI_FLAG, { ...options.deepColour, supportsAi });
  const clock = inRange(`maxTmdsMHz / ${TMDS_STEP_MHZ}`, (maxTmdsMHz ?? 0) / TMDS_STEP_MHZ, 0, 255);
  const payload = [...littleEndian('oui', HDMI_OUI, 3), ...PHYSICAL_ADDRESS];
  if (hdmiVics.length > 0 || supports3d) {
    const count = inRange('the number of hdmiVics', hdmiVics.length, 0, 7);
    payload.push(flags, clock, HDMI_PRESENT.video, supports3d ? 0x80 : 0, count << 5, ...hdmiVics);
  } else if (maxTmdsMHz !== null) {
    payload.push(flags, clock);
  } else if (flags !== 0) {
    payload.push(flags);
  }
  const length = inRange('vsdbLength', vsdbLength ?? payload.length, payload.length, MAX_PAYLOAD_BYTES);
  return [...payload, ...new Uint8Array(length - payload.length)];
}

function videoDescriptor(vic: number): number {
  return vic > 127 ? inRange('a VIC above 127', vic, 193, 253) : inRange('a VIC', vic, 1, 127);
}

function audioDescriptor({ formatCode, channels, sampleRatesHz, sampleBits }: AudioDescriptor): number[] {
  const mask = (all: number[], chosen: number[]): number =>
    chosen.reduce((bits, value) => {
      if (!all.includes(value)) throw new RangeError(`${value} is not one of ${all.join(', ')}`);
      return bits | (1 << all.indexOf(value));
    }, 0);
  return [
    (inRange('formatCode', formatCode, 1, 15) << 3) | (inRange('channels', channels, 1, 8) - 1),
    mask(AUDIO_RATES_HZ, sampleRatesHz),
    mask(AUDIO_SAMPLE_BITS, sampleBits),
  ];
}

function dataBlock(tag: number, payload: number[]): number[] {
  return [(tag << 5) | payload.length, ...payload];
}

/** As many data blocks as the list takes. */
function listBlocks(tag: number, list: number[], bytesEach: number): number[] {
  if (list.length === 0) return [];
  return [...dataBlock(tag, list.slice(0, bytesEach)), ...listBlocks(tag, list.slice(bytesEach), bytesEach)];
}

function flagsOf<Name extends string>(masks: Record<Name, number>, set: Partial<Record<Name, boolean>>): number {
  return (Object.keys(masks) as Name[]).reduce((flags, name) => flags | (set[name] ? masks[name] : 0), 0);
}
