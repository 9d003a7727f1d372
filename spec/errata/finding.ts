export interface Finding {
  /** Kebab-case, and stable: results link to it. */
  readonly id: string;
  /** Disproved by the manual itself, said two ways, easily misread, or left out. */
  readonly kind: 'wrong' | 'conflict' | 'misread' | 'missing';
  /** The section, table or field. */
  readonly where: string;
  readonly pages: readonly number[];
  readonly printed: string;
  readonly finding: string;
  /** What the harness does about it. */
  readonly resolution?: string;
}
