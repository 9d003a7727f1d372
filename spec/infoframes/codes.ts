/** The name that a field's code has in `names`, which lists them from code 0. */
export function nameOf<Name>(names: readonly Name[], code: number): Name | 'reserved' {
  return names[code] ?? 'reserved';
}

/** The code of a name. A name left out is code 0. */
export function codeOf<Name>(names: readonly Name[], name: Name | 'reserved' | undefined): number {
  if (name === undefined) return 0;
  const code = names.indexOf(name as Name);
  if (code < 0 || name === 'reserved') throw new RangeError(`${String(name)} is not one of ${names.join(', ')}`);
  return code;
}

/** Refuses a number that would spill into the neighbouring field. */
export function inRange(field: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${field} must be a whole number from ${min} to ${max}, not ${value}`);
}

export function littleEndian(field: string, value: number, bytes: number): number[] {
  inRange(field, value, 0, 256 ** bytes - 1);
  return Array.from({ length: bytes }, (_, index) => (value >>> (8 * index)) & 0xff);
}
