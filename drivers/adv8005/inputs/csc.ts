import {
  coefficientBits,
  CONVERTER_FIELDS,
  cscMatrixFor,
  type Conversion,
  type Converter,
  type CscMatrix,
} from '../../../spec/colour/index.js';
import { CSC_ROWS } from '../../../spec/tables/csc.js';
import type { FieldValues, Registers } from '../registers.js';

/** The six colour space converters (§2.2.12, pp. 83-98). */
export class Csc {
  constructor(private readonly chip: Registers) {}

  /** Uses the manual's row where it has a sound one, and works the coefficients out otherwise. */
  async load(converter: Converter, conversion: Conversion): Promise<void> {
    const row = CSC_ROWS.find(({ from, to }) => from === conversion.from && to === conversion.to);
    if (row?.erratum) this.chip.errata.add(row.erratum);
    await this.loadMatrix(converter, row && !row.erratum ? row : cscMatrixFor(conversion));
  }

  /** Also enables the converter. */
  async loadMatrix(converter: Converter, { mode, coefficients }: CscMatrix): Promise<void> {
    const fields = CONVERTER_FIELDS[converter];
    if (coefficients.length !== fields.coefficients.length) throw new RangeError('a CSC takes 12 coefficients');
    const values: FieldValues = { [fields.enable]: 1, [fields.mode]: mode };
    fields.coefficients.forEach((name, index) => (values[name] = coefficientBits(coefficients[index] ?? NaN)));
    await this.chip.write(values);
  }

  async disable(converter: Converter): Promise<void> {
    await this.chip.write({ [CONVERTER_FIELDS[converter].enable]: 0 });
  }
}
