import { encodeField, REGISTER_MAP, type FieldName } from '../../spec/registers/index.js';
import { formatScriptLine } from '../../spec/script/steps.js';

/** Whole-register writes that set these fields. Other fields in the same registers get their defaults. */
export function scriptLines(device: number, values: readonly (readonly [FieldName, number])[]): string[] {
  const writes = new Map<number, { value: number; names: string[] }>();
  for (const [name, fieldValue] of values) {
    for (const { address, mask, bits } of encodeField(REGISTER_MAP.field(name), fieldValue)) {
      const { value, names } = writes.get(address) ?? { value: REGISTER_MAP.resetByte(address), names: [] };
      writes.set(address, { value: (value & ~mask) | bits, names: [...names, name] });
    }
  }
  const assumed = values.some(([name]) => REGISTER_MAP.field(name).assumed !== undefined);
  return [
    ...(assumed ? ['; Some of these addresses are assumed: UG-707 does not print them. See `reg list`.'] : []),
    ...[...writes]
      .sort(([a], [b]) => a - b)
      .map(([address, { value, names }]) => formatScriptLine({ device, address, value }, names.join(', '))),
  ];
}
