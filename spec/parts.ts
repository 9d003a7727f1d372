/** The four members of the family, by the suffix of ADV8005KBCZ-8A and so on (Table 1, page 15). */
export const PARTS = ['8A', '8N', '8B', '8C'] as const;
export type Part = (typeof PARTS)[number];

/** The blocks that not every part has. */
export type Block = 'tx2' | 'svsp' | 'encoder' | 'ttl-out' | 'rovi';

const BLOCKS: Record<Part, readonly Block[]> = {
  '8A': ['tx2', 'svsp', 'encoder', 'ttl-out', 'rovi'],
  '8N': ['tx2', 'svsp', 'encoder', 'ttl-out'],
  '8B': [],
  '8C': ['tx2', 'svsp'],
};

export function partHas(part: Part, block: Block): boolean {
  return BLOCKS[part].includes(block);
}
