import { spawnSync } from 'node:child_process';

/** What edid-decode prints. Its exit status only says whether the EDID conforms. */
export function edidDecode(args, input?) {
  const { error, stdout } = spawnSync('edid-decode', args, { input, encoding: 'utf8' });
  if (error) throw error;
  return stdout;
}

/** The first timing in edid-decode's text, with borders counted as porch. */
export function timingIn(text) {
  const [, width, height, scan, megahertz] = /(\d+)x(\d+)(i?) .*? ([\d.]+) MHz/.exec(text);
  const axis = (letter) => {
    const [, front, sync, back, polarity, border = 0] = new RegExp(
      `${letter}front +(\\d+) .sync +(\\d+) .back +(-?\\d+)(?: .pol (.))?(?: .border (\\d+))?`,
    ).exec(text);
    const name = letter.toLowerCase();
    return {
      [`${name}FrontPorch`]: Number(front) + Number(border),
      [`${name}Sync`]: Number(sync),
      [`${name}BackPorch`]: Number(back) + Number(border),
      ...(polarity && { [`${name}SyncPositive`]: polarity === 'P' }),
    };
  };
  return {
    pixelClockHz: Math.round(Number(megahertz) * 1e6),
    hActive: Number(width),
    vActive: Number(height) / (scan ? 2 : 1),
    interlaced: scan === 'i',
    ...axis('H'),
    ...axis('V'),
  };
}
