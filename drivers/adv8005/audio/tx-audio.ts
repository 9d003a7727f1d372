import type { Tx } from '../../../spec/registers/index.js';
import { AUDIO_RATES_HZ, nBounds, recommendedN, type AudioRateHz } from '../../../spec/tables/acr.js';
import {
  I2S_FORMATS,
  SAMPLING_FREQUENCY_CODES,
  WORD_LENGTH_CODES,
  type I2sFormat,
} from '../../../spec/tables/audio-codes.js';
import type { Registers } from '../registers.js';
import { TxRegisters, type TxValues } from '../transmitter/tx-registers.js';

/** In the order of `audio_input_sel`'s codes (p. 219). */
const PIN_INPUTS = ['i2s', 'spdif', 'dsd', 'hbr'] as const;
const MCLK_RATIOS = [128, 256, 384, 512] as const;
/** CTA-861's CA for the usual speakers of two to eight channels. */
const SPEAKER_ALLOCATIONS = [0x00, 0x01, 0x03, 0x07, 0x0b, 0x0f, 0x13];
/** A few periods of the slowest ACR packet rate, 300 Hz (Equation 24). */
const ACR_SETTLE_MS = 10;

export interface AudioSetup {
  from: 'rx' | (typeof PIN_INPUTS)[number];
  /** For HBR, a quarter of the frame rate. */
  rateHz: AudioRateHz;
  /** Picks N from Tables 60 to 62. Without it N is that of their last line. */
  tmdsHz?: number;
  n?: number;
  /** Manual mode. Without it the chip counts CTS. */
  cts?: number;
  /** 2 unless told. */
  channels?: number;
  i2sFormat?: I2sFormat;
  /** 24 unless told. */
  sampleBits?: number;
  /** `audio_mode`, for DSD and HBR (Table 57, p. 220). */
  mode?: number;
  /** MCLK as a multiple of the rate. Without it the chip makes its own. */
  mclkRatio?: (typeof MCLK_RATIOS)[number];
}

function checkedN(n: number, rateHz: number): number {
  const { min, max } = nBounds(rateHz);
  if (n >= min && n <= max) return n;
  throw new RangeError(`N for ${rateHz} Hz must be from ${min} to ${max}, not ${n} (Equation 24, p. 230)`);
}

function inputValues({
  from,
  rateHz,
  i2sFormat = 'standard',
  sampleBits = 24,
  mode = 0,
  mclkRatio,
}: AudioSetup): TxValues {
  // §6.11.2, p. 219.
  if (from === 'rx')
    return { rx_aud_packet_sel: 1, mclk_ratio: 0, mclk_en: 1, audio_input_sel: 0, audio_mode: 0, audioif_sf: 0 };
  const wordLength = WORD_LENGTH_CODES.find(([bits]) => bits === sampleBits)?.[1];
  if (wordLength === undefined) throw new RangeError(`a sample has 16 to 24 bits, not ${sampleBits}`);
  return {
    rx_aud_packet_sel: 0,
    audio_input_sel: PIN_INPUTS.indexOf(from),
    audio_mode: mode,
    i2s_format: I2S_FORMATS.indexOf(i2sFormat),
    word_length: wordLength,
    mclk_en: mclkRatio !== undefined,
    mclk_ratio: MCLK_RATIOS.indexOf(mclkRatio ?? 256),
    audioif_sf: from === 'dsd' || from === 'hbr' ? AUDIO_RATES_HZ.indexOf(rateHz) + 1 : 0,
  };
}

/** One transmitter's audio (§6.11). Start the transmitter first: a low hot plug wipes these registers. */
export class TxAudio {
  private readonly registers: TxRegisters;

  constructor(
    private readonly chip: Registers,
    tx: Tx,
  ) {
    this.registers = new TxRegisters(chip, tx);
  }

  async start(setup: AudioSetup): Promise<void> {
    const { from, rateHz, tmdsHz, cts, channels = 2 } = setup;
    const allocation = SPEAKER_ALLOCATIONS[channels - 2];
    if (allocation === undefined) throw new RangeError(`HDMI carries 2 to 8 channels, not ${channels}`);
    const values: TxValues = {
      ...inputValues(setup),
      n: checkedN(setup.n ?? recommendedN(rateHz, tmdsHz), rateHz),
      cts_sel: cts !== undefined,
      cts_manual: cts ?? 0,
      i2s_sf: SAMPLING_FREQUENCY_CODES.get(rateHz),
      audioif_cc: channels - 1,
      audioif_ca: allocation,
      ...(from !== 'rx' && { i2s_en: 2 ** Math.ceil(channels / 2) - 1 }),
    };
    await this.registers.ensure(values);
    if (from !== 'rx') await this.chip.write({ audio_pins_ie: 0x7f, sclk_ie: 1, mclk_ie: 1, dsd_clk_ie: 1 });
    await this.settle();
  }

  /** Changes fields of this transmitter, then lets a fresh CTS be counted. */
  async set(values: TxValues): Promise<void> {
    await this.registers.write(values);
    await this.settle();
  }

  /** Moves an HBR burst's Pa and Pb to subpacket 0. Only the rising edge acts (§6.11.3.4, p. 228). */
  async alignBursts(): Promise<void> {
    await this.set({ papb_sync: 0 });
    await this.set({ papb_sync: 1 });
  }

  private settle(): Promise<void> {
    return this.chip.clock.sleep(ACR_SETTLE_MS, 'measurement');
  }
}
