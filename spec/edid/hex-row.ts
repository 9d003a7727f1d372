/** One line of a hex dump. */
export interface HexRow {
  /** As printed, since its base is not known yet. */
  offset?: string;
  bytes: number[];
  spaced: boolean;
}

/** A line of hex with something else in it, which is more likely a slip than a heading. */
export interface DamagedRow {
  badWord: string;
}

const HEX_BYTES = /^(?:(?:0x|\$)?(?:[\da-f]{2})+h?|0x[\da-f])$/i;
const MARKED_OFFSET = /^(?:0x)?(?:([\da-f]{1,8})h? ?(?::\s|\|)|([\da-f]{3,8}):)/i;
const BARE_OFFSET = /^(?:0x)?([\da-f]{1,8})h?$/i;
const COMMENT = /#|\/\/|\/\*|(?:^|\s);/;
const SEPARATORS = /[\s,;:|"'\\{}[\]-]+/;
const BYTES_A_ROW = 16;

/** Undefined for a heading or other prose. A blank line, a rule or a comment gives no bytes. */
export function readHexRow(line: string): HexRow | DamagedRow | undefined {
  const code = withoutDecoration(line.trim());
  const marked = MARKED_OFFSET.exec(code);
  let offset = marked?.[1] ?? marked?.[2];
  let words = wordsOf(code.slice(marked?.[0].length));
  if (offset === undefined && startsWithOffset(words)) {
    offset = BARE_OFFSET.exec(words[0] ?? '')?.[1];
    words = words.slice(1);
  }
  const badWord = words.find((word) => !HEX_BYTES.test(word));
  if (badWord !== undefined) return isMostlyHex(words) ? { badWord } : undefined;
  return { offset, bytes: words.flatMap(bytesOf), spaced: words.length > 1 };
}

/** Drops the character column, comments, and a declaration such as `edid[] =`, `"EDID"=hex:` or `EDID:`. */
function withoutDecoration(line: string): string {
  const [code = ''] = withoutCharacterColumn(line)
    .replace(/\/\*[^*]*\*\//g, ' ')
    .split(COMMENT);
  return code
    .replace(/^[^=]*=(?:hex:)?(?=[\s{["']*(?:0x)?00)|^edid\s*:/i, '')
    .replace(/^[=_*~]{3,}$/, '')
    .trim();
}

/** hexdump and od fence the column; xxd and i2cdump set it after sixteen bytes and a gap. */
function withoutCharacterColumn(line: string): string {
  const fenced = /\s\s(?:\|.{1,16}\||>.{1,16}<)$/.exec(line);
  if (fenced) return line.slice(0, fenced.index);
  return /^([\da-f]{2,8}:(?: ?[\da-f]{2}){16})\s\s+.{1,16}$/i.exec(line)?.[1] ?? line;
}

function wordsOf(text: string): string[] {
  return text.split(SEPARATORS).filter((word) => word !== '');
}

/** An offset with no colon shows by being longer than the bytes after it, or by being a seventeenth word. */
function startsWithOffset([first = '', ...rest]: string[]): boolean {
  const digits = BARE_OFFSET.exec(first)?.[1];
  if (digits === undefined || rest.length === 0 || rest.some((word) => word.replace(/^0x/i, '').length > 2))
    return false;
  return digits.length > 2 || (rest.length === BYTES_A_ROW && digits.endsWith('0'));
}

function isMostlyHex(words: string[]): boolean {
  const text = words.join('').replace(/0x/gi, '');
  return text.length >= 16 && text.replace(/[^\da-f]/gi, '').length >= 0.85 * text.length;
}

function bytesOf(word: string): number[] {
  return [...Buffer.from(word.replace(/^(?:0x|\$)|h$/gi, '').padStart(2, '0'), 'hex')];
}
